//! The posterior of perfectly measured events: find the allowed region, then walk in it.
//!
//! A large sample leaves a peak too narrow to climb from afar. So a small part of it goes first,
//! and each part four times as large starts from the peak of the last.

use super::{Fit, Problem, Warning};
use crate::Likelihood;
use crate::likelihood::local::Local;
use crate::posterior::{Ensemble, Point, Prior, Target, point};
use crate::region::{Finding, Region};

const FIRST_PART: usize = 200;
const GROWTH: usize = 4;

impl Problem<'_> {
    pub(super) fn fit_sharp(&self, likelihood: &Likelihood, prior: &Prior) -> Fit {
        let inside = match Region::new(self.chain, self.events, &likelihood.cones, prior).search() {
            Finding::Allowed(masses) => off_the_edges(masses, likelihood, prior),
            Finding::Excluded(events) => return self.ruled_out(prior, &events),
            Finding::WithinRounding(_) | Finding::Unknown => None,
        };
        let Some(inside) = inside else { return self.no_result(prior, Warning::NoSpectrumFound) };

        let strides = std::iter::successors(Some(1), |stride| {
            (self.events.len() > FIRST_PART * stride).then_some(stride * GROWTH)
        });
        let mut climbed: Option<Ensemble> = None;
        for stride in strides.collect::<Vec<usize>>().into_iter().rev() {
            let part = (stride > 1).then(|| likelihood.every(stride));
            let earlier = climbed.map(|ensemble| ensemble.recent).unwrap_or_default();
            climbed = Some(with_target(part.as_ref().unwrap_or(likelihood), prior, &earlier, |target| {
                Ensemble::warm_up(target, entry(target, &earlier, &inside), &earlier, self.options.seed)
            }));
        }
        let ensemble = climbed.expect("the whole sample is the last part");
        with_target(likelihood, prior, &ensemble.recent.clone(), |target| {
            self.conclude(target, &ensemble.sample(target, self.options.effective_draws), likelihood.constant)
        })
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
            let clearances = |masses: &[f64]| likelihood.cones.clearances(&likelihood.scaled(masses));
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
fn off_the_edges(masses: Vec<f64>, likelihood: &Likelihood, prior: &Prior) -> Option<Vec<f64>> {
    let all_free = prior.free().count() == masses.len();
    let lifts = (0..60).filter(|_| all_free).map(|halvings| prior.max_mass / 2_f64.powi(halvings));
    let mut candidates =
        lifts.chain([0.0]).map(|lift| masses.iter().map(|mass| mass.hypot(lift)).collect::<Vec<_>>());
    candidates.find(|masses| prior.contains(masses) && likelihood.varying(masses).is_finite())
}

/// The best of the earlier points, or else the first allowed point on the way from them to `inside`.
/// That way is straight in δ and m, where the region is convex.
fn entry(target: &Target, earlier: &[Point], inside: &[f64]) -> Point {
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
    (0..=50)
        .rev()
        .find_map(|halvings| best_at(0.5_f64.powi(halvings)))
        .map_or_else(|| point(inside), |(_, best)| best)
}
