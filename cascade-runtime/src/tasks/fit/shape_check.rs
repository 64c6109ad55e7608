//! Every posterior is tested for the shape of its events, and told what a misfit would do to it.

use super::estimate::Estimate;
use super::parts::ShapeCheck;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::warning::Warning;
use crate::data::effects::MissingResolution;
use crate::inference::peak::Peak;
use crate::kinematics::chains::Chains;
use crate::kinematics::distribution::Distribution;
use crate::kinematics::momentum::{Momentum, summed_pt};
use crate::model::shape::check::{ScoreTest, Tested};
use crate::model::spin_basis::SpinBasis;
use crate::simulate::smooth::Templates;
use std::ops::Range;

/// Below this p-value the fit warns. Below the next it is a poor fit, if a mass would move by more than its error.
/// A right model meets them once in 300 and once in 3,000 fits.
pub(super) const SUSPECT: f64 = 3e-3;
pub(super) const REJECTED: f64 = 3e-4;

/// At most so many events are tested.
const EVENTS_TESTED: usize = 20_000;

pub(super) fn check(problem: &Problem, fit: &mut Fit) {
    if !fit.status.has_result() || fit.draws.is_empty() {
        return;
    }
    let Some(check) = test(problem, fit) else {
        // One visible alone has no shape to test.
        fit.warnings.extend(
            (problem.chain.visibles() > 1 || problem.options.effects.are_in_the_laboratory())
                .then_some(Warning::ShapeUntested),
        );
        return;
    };
    if check.p_value < SUSPECT {
        let in_errors = |(mass, shift): (&Estimate, &f64)| {
            (mass.error() > 0.0).then(|| (mass.name.clone(), *shift, shift.abs() / mass.error()))
        };
        let moved =
            fit.masses.iter().zip(&check.shifts).filter_map(in_errors).max_by(|a, b| a.2.total_cmp(&b.2));
        if check.p_value < REJECTED && moved.as_ref().is_some_and(|(.., errors)| *errors > 1.0) {
            fit.status = Status::PoorFit;
        }
        let (distribution, p_value, remedies) =
            (check.distribution, check.p_value, remedies(problem, check.distribution));
        fit.warnings.push(Warning::WrongShape { distribution, p_value, moved, remedies });
    }
    fit.shape_check = Some(check);
}

fn test(problem: &Problem, fit: &Fit) -> Option<ShapeCheck> {
    let effects = fit.with_fitted_angles(problem.options.effects.clone());
    let basis = SpinBasis::new(problem.chains, &effects.angles(problem.names).ok()?).ok()?;
    let tested: Vec<_> = (0..fit.events).step_by(fit.events.div_ceil(EVENTS_TESTED)).collect();
    let events: Vec<Vec<Momentum>> =
        tested.iter().map(|&event| fit.in_typical_order(event, &problem.events[event])).collect();
    let missing = problem.events.missing().filter(|_| effects.uses_missing()).unwrap_or_default();
    let summed =
        |(&event, visibles): (&usize, &Vec<Momentum>)| Some(summed_pt(*missing.get(event)?, visibles));
    let summed_pts: Vec<_> = tested.iter().zip(&events).filter_map(summed).collect();
    let given = problem.events.effective_weights().unwrap_or_default();
    let weight = |&event: &usize| given.get(event).unwrap_or(&1.0) * fit.whole_signal(event);
    let weights: Vec<_> = tested.iter().map(weight).collect();

    let cloud = fit.cloud(Peak::POINTS);
    let (free, measured) = (&problem.parameters.free, Templates::new(&events, &summed_pts));
    let tested = Tested { chains: problem.chains, cloud: &cloud, free, measured, weights: &weights };
    let test = ScoreTest::new(&effects, &basis, &tested, problem.options.seed)?;
    let p_value = test.residual.p_value();

    // A posterior that has run away has no error to move by.
    let shifts = (p_value < SUSPECT && fit.status == Status::Ok).then(|| test.shifts()).flatten();
    let shifts = shifts.into_iter().flatten().take(fit.masses.len()).collect();
    Some(ShapeCheck { p_value, distribution: test.worst, shifts, residual: test.residual })
}

/// The intermediate particles whose decay angles shape a distribution directly.
fn particles_behind(chains: Chains, distribution: Distribution) -> Range<usize> {
    let Distribution::Mass(numbers) = distribution else { return 0..0 };
    let stage_of = |number: usize| {
        let branch = chains.branches().find(|branch| branch.visibles().contains(&(number - 1)))?;
        let own =
            branch.chain.emissions().position(|it| it.contains(&(number - 1 - branch.first_visible)))?;
        Some(branch.first_mass + own)
    };
    let [first, last] = numbers.map(|number| stage_of(number).unwrap_or(0));
    first + 1..last + 1
}

/// The options that could explain a misfit in this distribution, the likeliest first.
fn remedies(problem: &Problem, distribution: Distribution) -> Vec<String> {
    let (effects, behind) = (&problem.options.effects, particles_behind(problem.chains, distribution));
    let others = (1..problem.chain.stages()).filter(|heavy| !behind.contains(heavy));
    let is_isotropic = |heavy: &usize| problem.angles.iter().all(|(known, _)| known != heavy);
    let isotropic = behind.clone().chain(others).filter(is_isotropic);
    let spins: Vec<_> = isotropic.map(|heavy| format!("{}=1", problem.names[heavy])).collect();

    let is_transverse = effects.are_in_the_laboratory() && behind.is_empty();
    let remedies = [
        is_transverse.then(|| "stating all cuts with `min_pt`, `max_eta` and `min_dr`".to_owned()),
        (is_transverse && matches!(effects.missing, Some(MissingResolution::Stated(_))))
            .then(|| "`missing_resolution` fit".to_owned()),
        (!spins.is_empty()).then(|| format!("`spin` {} for a spin correlation", spins.join(","))),
        (!effects.has_free_shape()
            && !effects.has_response()
            && matches!(distribution, Distribution::Mass(_)))
        .then(|| "`shape` free for cuts or a matrix element".to_owned()),
        (!effects.has_response()).then(|| "another `resolution`, `background` or chain".to_owned()),
        effects
            .has_response()
            .then(|| "a `response` more like the data, a `calibration`, or another chain".to_owned()),
    ];
    remedies.into_iter().flatten().collect()
}
