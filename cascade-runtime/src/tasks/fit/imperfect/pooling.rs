//! Where each likelihood is costly, no check is thrown away: the draws move to the mean of all so far.
//!
//! The first likelihood gives the posterior its shape, which takes many points. A check takes few and adds a plane.
//! So more checks are the cheapest way to a finer result, and their spread shows what noise is left.

use super::shortcut::{Checked, Drawing, Drawn};
use crate::numeric::statistics::mean;

/// The most likelihoods in one mean.
pub(super) const MOST_POOLED: usize = 8;

/// What a check costs, in rounds.
const PRICE: f64 = 0.3;

/// The shift of its check is what two such means would differ by. It comes with draws of the masses' errors in GeV.
pub(super) fn pooled<'a>(
    drawing: &Drawing<'a>,
    mut drawn: Drawn<'a>,
    tolerance: f64,
) -> Option<(Checked<'a>, Vec<Vec<f64>>)> {
    // What each check says of one likelihood: the worst mass's variance, and the error of each.
    let (mut variances, mut errors) = (Vec::new(), Vec::new());
    loop {
        let so_far = variances.len() + 1;
        let Checked { drawn: before, fresh, mut check } = drawing.check(drawn, so_far);
        let weight = 1.0 / (so_far + 1) as f64;
        let Some(plane) = check.correction(weight) else {
            return Some((Checked { drawn: before, fresh, check }, Vec::new()));
        };
        drawn = drawing.correct(before, plane)?;

        // The rest of the difference's variance is that of the mean so far.
        variances.push(check.shift.powi(2) * (1.0 - weight));
        errors.push(scaled(&check.moves, (1.0 - weight).sqrt()));
        check.shift = (2.0 * weight * mean(&variances)).sqrt();

        let price = PRICE * drawing.plan.effort;
        let can_pass =
            check.reshaping < tolerance && so_far + 1 < MOST_POOLED && drawing.budget.affords(price);
        if check.error() < tolerance || !can_pass {
            let of_the_mean = errors.iter().map(|own| scaled(own, weight.sqrt())).collect();
            return Some((Checked { drawn, fresh, check }, of_the_mean));
        }
        drawing.budget.spend(price);
    }
}

fn scaled(moves: &[f64], factor: f64) -> Vec<f64> {
    moves.iter().map(|own| factor * own).collect()
}
