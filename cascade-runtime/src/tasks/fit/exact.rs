//! The posterior of events that are perfect but for their rounding: find the allowed region, then walk in it.
//!
//! A large sample leaves a peak too narrow to reach from afar. So a small part of it goes first,
//! and each part four times as large starts from the peak of the last.

use super::annealing::conclude;
use super::goodness::check_boundary;
use super::method::Method;
use super::options::FitOptions;
use super::problem::Problem;
use super::result::Fit;
use super::warning::Warning;
use crate::data::rounding::Rounding;
use crate::inference::ensemble::Ensemble;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::posterior::Posterior;
use crate::inference::target::Target;
use crate::kinematics::region::Finding;
use crate::model::exact::likelihood::Likelihood;
use crate::model::exact::local::Local;
use crate::model::interface::Model;
use crate::numeric::point::{Point, centre};
use std::borrow::Cow;

/// The sweeps to allow for each effective draw. Ten are usual.
const PATIENCE: usize = 400;

/// Crossing a long, thin ridge takes as long however few draws are wanted.
const LEAST_SWEEPS: usize = 400_000;

/// The first part has at most so many events, and each further one so many times as many.
const FIRST_PART: usize = 200;
const GROWTH: usize = 4;

/// Rounding is ignored if it would touch the boundary in fewer fits than this.
const RARELY: f64 = 0.01;

pub(super) fn fit(problem: &Problem, whole: &Likelihood, parameters: &Parameters) -> Fit {
    let (found, is_rounded) = match problem.search_region(whole.cones(), parameters) {
        Finding::Allowed(masses) => (masses, rounding_matters(problem)),
        Finding::WithinRounding(masses) => (masses, true),
        Finding::Excluded(events) => return problem.ruled_out(parameters, &events),
        Finding::Unknown => return problem.no_result(parameters, Warning::NoSpectrumFound),
    };
    let inside = lifted(found.into(), &Target { model: whole, parameters });
    let Some((likelihood, ensemble)) = warm_up(problem, whole, parameters, &inside, is_rounded) else {
        return problem.no_result(parameters, Warning::NoSpectrumFound);
    };
    let posterior = sample(&likelihood, parameters, ensemble, problem.options);
    let mut fit = conclude(problem, &Target { model: &*likelihood, parameters }, &posterior);
    if fit.status.has_result() {
        check_boundary(problem, &mut fit, &likelihood, parameters, &posterior.draws);
    }
    if !problem.weights.is_empty() && problem.options.method == Method::Posterior {
        fit.warnings.push(Warning::NoSandwich);
    }
    fit
}

/// Whether any event is likely to lie within its rounding of the boundary. The fraction of events
/// within a distance d of it goes as d^((4 − k) / 2).
fn rounding_matters(problem: &Problem) -> bool {
    let near = problem.events.relative_step().powf(2.0 - problem.chain.stages() as f64 / 2.0);
    problem.events.rounding() != Rounding::NONE && problem.events.len() as f64 * near > RARELY
}

/// Gives the likelihood of all events, blurred by their rounding if that matters, and walkers on its peak.
fn warm_up<'a>(
    problem: &Problem,
    whole: &'a Likelihood,
    parameters: &Parameters,
    inside: &Point,
    is_rounded: bool,
) -> Option<(Cow<'a, Likelihood>, Ensemble)> {
    let (count, mut strides) = (problem.events.len(), vec![1]);
    while count > FIRST_PART * strides[0] {
        strides.insert(0, GROWTH * strides[0]);
    }
    // The blur of rounding depends on the masses, so it is worked out once more at the peak.
    strides.extend(is_rounded.then_some(1));

    let (mut part, mut ensemble) = (Cow::Borrowed(whole), None::<Ensemble>);
    for stride in strides {
        let outline = ensemble.take().map(|ensemble| ensemble.recent).unwrap_or_default();
        let indices: Vec<_> = (0..count).step_by(stride).collect();
        part = if stride > 1 { Cow::Owned(whole.subset(&indices)) } else { Cow::Borrowed(whole) };
        if is_rounded {
            let pilot = if outline.is_empty() { inside.clone() } else { centre(&outline) };
            part.to_mut().blur(problem.events, &indices, &pilot);
        }
        let local =
            problem.options.shortcuts.then(|| Local::new(&part, &parameters.free, &outline)).flatten();
        let target = Target { model: local.as_ref().map_or(&*part as &dyn Model, |local| local), parameters };
        let start = entry(&target, &outline, inside);
        ensemble = start.map(|start| Ensemble::warm_up(&target, &start, &outline, problem.options.seed));
    }
    Some((part, ensemble?))
}

/// With the local quadratic, unless that turns out not to hold where the final draws lie.
fn sample(
    likelihood: &Likelihood,
    parameters: &Parameters,
    ensemble: Ensemble,
    options: &FitOptions,
) -> Posterior {
    let wanted = options.draws;
    let patience = PATIENCE.max(LEAST_SWEEPS / wanted);
    if options.shortcuts
        && let Some(local) = Local::new(likelihood, &parameters.free, &ensemble.recent)
    {
        let posterior = ensemble.clone().draw(&Target { model: &local, parameters }, wanted, patience);
        if local.holds_on(&posterior.draws, 1.0) {
            return posterior;
        }
    }
    ensemble.draw(&Target { model: likelihood, parameters }, wanted, patience)
}

/// The cone program leaves a free invisible particle massless. This gives it as much mass as the
/// events and the prior allow at the same δ, to within a factor of two.
fn lifted(masses: Point, target: &Target) -> Point {
    if !target.parameters.all_masses_are_free() {
        return masses;
    }
    let lifts =
        (0..f64::MANTISSA_DIGITS as i32).map(|halvings| target.parameters.max_mass() / 2_f64.powi(halvings));
    let mut candidates = lifts.map(|lift| masses.iter().map(|mass| mass.hypot(lift)).collect::<Point>());
    candidates.find(|masses| target.log_density(masses).is_finite()).unwrap_or_else(|| masses.clone())
}

/// The best point of the outline, or else the first allowed point on the way from it to `inside`.
fn entry(target: &Target, outline: &[Point], inside: &Point) -> Option<Point> {
    let best_at = |halvings: i32| {
        let moved = |point| between(target.parameters, point, inside, 0.5_f64.powi(halvings));
        Peak::around(outline.iter().step_by(8).map(moved).collect()).best(target)
    };
    let nearest = (0..f64::MANTISSA_DIGITS as i32).rev().find_map(best_at);
    nearest.or_else(|| target.log_density(inside).is_finite().then(|| inside.clone()))
}

/// A fraction of the way between two spectra. The way is straight in δ and m, where the region is convex.
fn between(parameters: &Parameters, from: &Point, to: &Point, fraction: f64) -> Point {
    let last = from.len() - 1;
    let mix = |from: f64, to: f64| from + fraction * (to - from);
    let delta = |masses: &Point, heavy: usize| masses[heavy].powi(2) - masses[last].powi(2);
    let invisible = mix(from[last], to[last]);
    let mass = |heavy: usize| (mix(delta(from, heavy), delta(to, heavy)) + invisible * invisible).sqrt();
    (0..=last).map(|heavy| parameters.all[heavy].fixed.unwrap_or_else(|| mass(heavy))).collect()
}
