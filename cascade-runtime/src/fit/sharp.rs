//! The posterior of events that are perfect but for their rounding: find the allowed region, then walk in it.
//!
//! A large sample leaves a peak too narrow to climb from afar. So a small part of it goes first,
//! and each part four times as large starts from the peak of the last.

use super::{Fit, Problem, Warning};
use crate::likelihood::local::Local;
use crate::numeric::statistics::mean;
use crate::posterior::{Ensemble, Point, Prior, Target, centre, point};
use crate::region::{Finding, Region};
use crate::{Likelihood, Momentum, Rounding};
use std::borrow::Cow;

/// The sweeps to allow for each effective draw.
const PATIENCE: usize = 400;

const FIRST_PART: usize = 200;
const GROWTH: usize = 4;

/// Rounding is ignored if it would touch the boundary in fewer fits than this.
const RARELY: f64 = 0.01;

impl Problem<'_> {
    pub(super) fn fit_sharp(&self, likelihood: &Likelihood, prior: &Prior) -> Fit {
        let (found, rounded) = match Region::new(self.chain, self.events, &likelihood.cones, prior).search() {
            Finding::Allowed(masses) => (masses, self.rounding_matters()),
            Finding::WithinRounding(masses) => (masses, true),
            Finding::Excluded(events) => return self.ruled_out(prior, &events),
            Finding::Unknown => return self.no_result(prior, Warning::NoSpectrumFound),
        };
        let (inside, count) = (off_the_edges(found, likelihood, prior), self.events.len());
        let strides =
            std::iter::successors(Some(1), |stride| (count > FIRST_PART * stride).then_some(stride * GROWTH));
        // The blur of rounding depends on the masses, so it is worked out once more at the peak.
        let strides: Vec<usize> = rounded.then_some(1).into_iter().chain(strides).collect();
        let (mut part, mut climbed) = (Cow::Borrowed(likelihood), None::<Ensemble>);
        for stride in strides.into_iter().rev() {
            let earlier = climbed.take().map(|ensemble| ensemble.recent).unwrap_or_default();
            part = if stride > 1 {
                Cow::Owned(likelihood.subset((0..count).step_by(stride)))
            } else {
                Cow::Borrowed(likelihood)
            };
            if rounded {
                let pilot = if earlier.is_empty() { point(&inside) } else { centre(&earlier) };
                part.to_mut().blur(self.events, (0..count).step_by(stride), &pilot[..inside.len()]);
            }
            climbed = with_target(&part, prior, &earlier, |target| {
                Some(Ensemble::warm_up(
                    target,
                    entry(target, &earlier, &inside)?,
                    &earlier,
                    self.options.seed,
                ))
            });
        }
        let Some(ensemble) = climbed else { return self.no_result(prior, Warning::NoSpectrumFound) };
        let (mut fit, posterior) = with_target(&part, prior, &ensemble.recent.clone(), |target| {
            let posterior = ensemble.sample(target, self.options.draws, PATIENCE);
            (self.conclude(target, &posterior, likelihood.constant), posterior)
        });
        if fit.status.has_result() {
            self.check_goodness(&mut fit, &part, prior, &posterior.draws);
        }
        fit
    }

    /// Whether any event is likely to lie within its rounding of the boundary. The share of events
    /// within a distance d of it goes as d^((4 − k) / 2).
    fn rounding_matters(&self) -> bool {
        let rounding = self.events.rounding();
        let relative_step =
            |momentum: &Momentum| rounding.steps(momentum).into_iter().fold(0.0, f64::max) / momentum.energy;
        let step = mean(&self.events.iter().flatten().take(100).map(relative_step).collect::<Vec<_>>());
        rounding != Rounding::NONE
            && self.events.len() as f64 * step.powf(2.0 - self.chain.stages() as f64 / 2.0) > RARELY
    }
}

/// Runs `work` on the likelihood, made local to the points where that serves.
fn with_target<T>(
    likelihood: &Likelihood,
    prior: &Prior,
    points: &[Point],
    work: impl FnOnce(&Target) -> T,
) -> T {
    match Local::new(likelihood, prior, points) {
        Some(local) => work(&Target {
            log_likelihood: &|it| local.varying(it),
            clearances: Some(&|it| local.clearances(it)),
            prior,
        }),
        None => {
            let clearances = |masses: &[f64]| likelihood.clearances(masses);
            work(&Target {
                log_likelihood: &|it| likelihood.varying(it),
                clearances: Some(&clearances),
                prior,
            })
        }
    }
}

/// The cone program leaves a free invisible particle massless. This gives it as much mass as the
/// events and the prior allow at the same δ, to within a factor of two.
fn off_the_edges(masses: Vec<f64>, likelihood: &Likelihood, prior: &Prior) -> Vec<f64> {
    let all_free = prior.free().count() == masses.len();
    let lifts = (0..60).filter(|_| all_free).map(|halvings| prior.max_mass / 2_f64.powi(halvings));
    let mut candidates = lifts.map(|lift| masses.iter().map(|mass| mass.hypot(lift)).collect::<Vec<_>>());
    candidates
        .find(|masses| prior.contains(masses) && likelihood.varying(masses).is_finite())
        .unwrap_or_else(|| masses.clone())
}

/// The best of the earlier points, or else the first allowed point on the way from them to `inside`.
/// That way is straight in δ and m, where the region is convex.
fn entry(target: &Target, earlier: &[Point], inside: &[f64]) -> Option<Point> {
    let invisible = inside.len() - 1;
    let towards_inside = |from: &Point, share: f64| {
        let mix = |of: &dyn Fn(&[f64]) -> f64| of(from) + share * (of(inside) - of(from));
        let mass = mix(&|masses| masses[invisible]);
        let heavy =
            |i: usize| (mix(&|masses| masses[i].powi(2) - masses[invisible].powi(2)) + mass * mass).sqrt();
        point(&(0..=invisible).map(|i| target.prior.fixed[i].unwrap_or_else(|| heavy(i))).collect::<Vec<_>>())
    };
    let best_at = |share: f64| {
        let moved = earlier
            .iter()
            .step_by(8)
            .map(|from| towards_inside(from, share))
            .map(|it| (target.log_density(&it), it));
        moved.filter(|(height, _)| height.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let nearest = (0..=50).rev().find_map(|halvings| best_at(0.5_f64.powi(halvings))).map(|(_, best)| best);
    nearest.or(Some(point(inside)).filter(|inside| target.log_density(inside).is_finite()))
}
