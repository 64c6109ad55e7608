//! Every posterior is tested for the shape of its pair masses, and told what a misfit would do to it.

use super::estimate::Estimate;
use super::problem::Problem;
use super::result::{Fit, ShapeCheck};
use super::status::Status;
use super::warning::Warning;
use crate::kinematics::momentum::Momentum;
use crate::model::shape::check::ScoreTest;
use crate::model::shape::earlier::Earlier;
use crate::model::spin_basis::SpinBasis;
use crate::numeric::point::Point;

/// Below this p-value the fit warns. Below the next it is a poor fit, if a mass would move by more than its error.
/// A right model meets them once in 300 and once in 3,000 fits.
const SUSPECT: f64 = 3e-3;
const REJECTED: f64 = 3e-4;

/// At most so many events are tested, and so many draws stand for the posterior.
const EVENTS_TESTED: usize = 20_000;
const DRAWS_USED: usize = 500;

pub(super) fn check(problem: &Problem, fit: &mut Fit) {
    if !fit.status.has_result() || fit.draws.is_empty() {
        return;
    }
    let Some(check) = test(problem, fit) else { return };
    if check.p_value < SUSPECT {
        let in_errors = |(mass, shift): (&Estimate, &f64)| {
            let [low, high] = mass.interval68?;
            (high > low).then(|| (mass.name.clone(), *shift, 2.0 * shift.abs() / (high - low)))
        };
        let moved =
            fit.masses.iter().zip(&check.shifts).filter_map(in_errors).max_by(|a, b| a.2.total_cmp(&b.2));
        if check.p_value < REJECTED && moved.as_ref().is_some_and(|(.., errors)| *errors > 1.0) {
            fit.status = Status::PoorFit;
        }
        let (particles, p_value, remedies) =
            (check.particles, check.p_value, remedies(problem, check.particles));
        fit.warnings.push(Warning::WrongShape { particles, p_value, moved, remedies });
    }
    fit.shape_check = Some(check);
}

fn test(problem: &Problem, fit: &Fit) -> Option<ShapeCheck> {
    let effects = fit.with_fitted_angles(problem.options.effects.clone());
    let basis = SpinBasis::new(&effects.angles(problem.names).ok()?).ok()?;
    let tested: Vec<_> = (0..fit.events).step_by(fit.events.div_ceil(EVENTS_TESTED)).collect();
    let events: Vec<Vec<Momentum>> =
        tested.iter().map(|&event| fit.likeliest_order(event, &problem.events[event])).collect();
    let given = problem.events.effective_weights().unwrap_or_default();
    let weight = |&event: &usize| {
        given.get(event).unwrap_or(&1.0) * fit.signal_probabilities.get(event).unwrap_or(&1.0)
    };
    let weights: Vec<_> = tested.iter().map(weight).collect();

    let draws = fit.draws.iter().step_by(fit.draws.len().div_ceil(DRAWS_USED));
    let cloud: Vec<_> = draws.map(|draw| Point::from_slice(draw)).collect();
    let free = &problem.parameters.free;
    let earlier = Earlier { cloud: &cloud, free, events: &events, weights: &weights };
    let test = ScoreTest::new(problem.chain, &effects, &basis, &earlier, problem.options.seed)?;

    // A posterior that has run away has no error to move by.
    let shifts = (test.p_value < SUSPECT && fit.status == Status::Ok).then(|| test.shifts()).flatten();
    let particles = test.worst_pair.map(|visible| visible + 1);
    Some(ShapeCheck { p_value: test.p_value, particles, shifts: shifts.unwrap_or_default().into_vec() })
}

/// The options that could explain a misfit in the mass of these two visibles, the likeliest first.
fn remedies(problem: &Problem, particles: [usize; 2]) -> Vec<String> {
    let effects = &problem.options.effects;
    let stage_of =
        |number: usize| problem.chain.emissions().position(|emitted| emitted.contains(&(number - 1)));
    let [first, last] = particles.map(|number| stage_of(number).unwrap_or(0));
    let is_isotropic = |heavy: &usize| problem.angles.iter().all(|(known, _)| known != heavy);
    let between = (first + 1..=last).filter(is_isotropic);
    let others = (1..problem.chain.stages())
        .filter(|heavy| is_isotropic(heavy) && !(first + 1..=last).contains(heavy));
    let spins: Vec<_> = between.chain(others).map(|heavy| format!("{}=1", problem.names[heavy])).collect();

    let remedies = [
        (!spins.is_empty()).then(|| format!("`spin` {} for a spin correlation", spins.join(","))),
        (!effects.has_free_shape()).then(|| "`shape` free for cuts or a matrix element".to_owned()),
        Some("another `resolution`, `background` or chain".to_owned()),
    ];
    remedies.into_iter().flatten().collect()
}
