//! A finely integrated likelihood at a small part of its cost.
//!
//! Across a narrow posterior ln L is a cubic, which a hundred spectra give. Across a wider one that
//! still holds for what it differs from a coarse integral by.

use super::likelihood::Mixture;
use super::signal::Signal;
use crate::kinematics::spectrum::log_gaps;
use crate::model::climb::quadrature::{Allotment, Quadrature};
use crate::model::interface::Model;
use crate::numeric::interpolation::{Degree, Design, Interpolation, Straightening};
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre, thinned};
use crate::numeric::statistics::{log_sum, mean};
use nalgebra::DVector;

/// The root mean square error in ln L that the cubic may leave.
const TOLERANCE: f64 = 0.06;

/// A quadratic may leave this much, so that the cubic serves nearly all draws.
const MOST_SKEW: f64 = 0.25;

/// Far out the third powers would make a false peak. So the cubic serves only within this much of the quadratic.
const TRUSTED: f64 = 1.5;

/// So many of the final draws check it, and may be off by this root mean square.
const CHECKED: usize = 16;
const TOLERANCE_OF_THE_CHECK: f64 = 0.25;

/// A spectrum holds no weight where ln L has fallen by this much.
const NEGLIGIBLE: f64 = 12.0;

/// With so many spectra for each term, what it leaves changes a width by under 1%.
const DESIGN: Design = Design { degree: Degree::Cubic, points_per_term: 3.5 };
const FEWEST_PER_TERM: usize = 2;

/// The coarse signal is tried with these fractions of each arrangement's points.
const THINNINGS: [usize; 3] = [64, 8, 4];

pub(crate) struct Shortcut<'a> {
    fine: &'a Mixture<'a>,
    coarse: Option<Signal<'a>>,
    interpolation: Interpolation,
    /// The coefficients of the fine ln L less the coarse one, and those of a quadratic for the same.
    correction: DVector<f64>,
    quadratic: DVector<f64>,
}

impl<'a> Shortcut<'a> {
    /// The distinct points that a cloud in so many dimensions must have.
    pub fn fewest_spectra(dimensions: usize) -> usize {
        FEWEST_PER_TERM * (dimensions + 1) * (dimensions + 2) * (dimensions + 3) / 6
    }

    /// The cheapest that holds across the cloud, if any does. `counts` are the fine points, and none goes below `fewest`.
    pub fn new(
        fine: &'a Mixture<'a>,
        cloud: &[Point],
        free: &[usize],
        counts: &[usize],
        fewest: usize,
    ) -> Option<Self> {
        let straightening = Straightening { function: log_gaps, count: fine.sample.chains.masses() };
        let interpolation = Interpolation::new(cloud, free, straightening, DESIGN)?;
        let spectra = interpolation.points.len();
        (spectra >= Self::fewest_spectra(free.len())).then_some(())?;
        let logs = |log: &(dyn Fn(&Point) -> f64 + Sync)| {
            DVector::from_vec(parallel::for_each(&interpolation.points, log))
        };
        let fine_logs = logs(&|masses| fine.log_likelihood(masses));
        let quadratic = interpolation.with_degree(Degree::Quadratic)?;

        let fewer = |factor: usize| Vec::from_iter(counts.iter().map(|count| (count / factor).max(fewest)));
        let mut choices: Vec<_> = [Vec::new()].into_iter().chain(THINNINGS.map(fewer)).collect();
        choices.dedup();
        choices.retain(|choice| 2 * choice.iter().sum::<usize>() <= counts.iter().sum());
        choices.iter().find_map(|counts| {
            let quadrature = Quadrature { points: Allotment::Each(counts), replica: 0, blur: 0.0 };
            let coarse = (!counts.is_empty()).then(|| fine.signal.remade(&centre(cloud), quadrature));
            let missed = &fine_logs - logs(&|masses| coarse_log(fine, coarse.as_ref(), masses));
            let shortcut = Self {
                fine,
                coarse,
                interpolation: interpolation.clone(),
                correction: interpolation.solution.tr_mul(&missed),
                quadratic: quadratic.solution.tr_mul(&missed),
            };
            (interpolation.misfit(&missed) < TOLERANCE && quadratic.misfit(&missed) < MOST_SKEW)
                .then_some(shortcut)
        })
    }

    /// Whether it costs next to nothing.
    pub fn is_a_polynomial(&self) -> bool {
        self.coarse.is_none()
    }

    /// Whether the fine likelihood agrees with it on these draws.
    pub fn holds_on(&self, draws: &[Point]) -> bool {
        let squared_error = |it: &Point| (self.log_likelihood(it) - self.fine.log_likelihood(it)).powi(2);
        mean(&parallel::for_each(&thinned(draws, CHECKED), squared_error)).sqrt() < TOLERANCE_OF_THE_CHECK
    }

    /// None where only the fine likelihood can be trusted.
    fn estimate(&self, masses: &[f64]) -> Option<f64> {
        let terms = self.interpolation.terms(masses);
        let cubic = self.correction.dot(&terms);
        let quadratic = self.quadratic.dot(&terms.rows(0, self.quadratic.len()));
        if self.interpolation.reaches(&terms) && (cubic - quadratic).abs() < TRUSTED {
            return Some(coarse_log(self.fine, self.coarse.as_ref(), masses) + cubic);
        }
        // Far in the tail a skewed ln L lies below the higher of the two.
        let higher = cubic.max(quadratic);
        (self.is_a_polynomial() && higher < self.correction[0] - NEGLIGIBLE).then_some(higher)
    }
}

fn coarse_log(fine: &Mixture, coarse: Option<&Signal>, masses: &[f64]) -> f64 {
    coarse.map_or(0.0, |coarse| log_sum(&fine.node_logs(masses, &coarse.ratios(masses))))
}

impl Model for Shortcut<'_> {
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        self.estimate(masses).unwrap_or_else(|| self.fine.log_likelihood(masses))
    }

    fn constant(&self) -> f64 {
        self.fine.constant()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nuisance::grid::fixed_fraction;
    use crate::model::nuisance::nodes::{Nodes, Size};
    use crate::model::sample::Sample;
    use crate::numeric::random::stream;
    use crate::numeric::statistics::variance;
    use crate::prelude::*;

    #[test]
    fn it_equals_the_fine_likelihood_across_a_narrow_and_a_wide_posterior() {
        let (chain, masses) = (crate::tests::named("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
        let effects = Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02]);
        for (count, is_a_polynomial) in [(300, true), (15, false)] {
            let simulation = crate::Simulation::new().effects(effects.clone());
            let events = chain
                .simulate(&Spectrum::new(&masses).unwrap(), count, &simulation, &mut seeded_rng(1))
                .unwrap()
                .events;
            let draws = chain
                .fit_with(&events, &FitOptions::new().effects(effects.clone()).draws(300))
                .unwrap()
                .draws;
            let draws: Vec<_> = draws.iter().map(|draw| Point::from_slice(draw)).collect();

            let sample = Sample::new(chain.chains(), &events, &[], &effects, &[], 0).unwrap();
            let nodes =
                Nodes::new(vec![fixed_fraction(1e-4)], 0, Size { nodes: 1, angular: 1 }, &mut stream(0, 0));
            let signal =
                Signal::new(&sample, (0..count).collect(), &centre(&draws), Quadrature::even(256, 0.0));
            let fine = Mixture::new(signal, nodes);
            let shortcut = Shortcut::new(&fine, &draws[..400], &[0, 1, 2, 3], &vec![256; count], 8).unwrap();
            let errors: Vec<_> = draws[400..600]
                .iter()
                .map(|it| shortcut.log_likelihood(it) - fine.log_likelihood(it))
                .collect();
            assert_eq!(shortcut.is_a_polynomial(), is_a_polynomial);
            assert!(variance(&errors).sqrt() < 2.0 * TOLERANCE, "{count}: {}", variance(&errors).sqrt());

            assert!(shortcut.holds_on(&draws));

            // Further out it is still close, or both are negligible.
            let middle = centre(&draws);
            let negligible = fine.log_likelihood(&middle) - 8.0;
            for (draw, factor) in draws[..150].iter().zip([2.0, 4.0, 8.0].into_iter().cycle()) {
                let far = Point::from_iter(draw.iter().zip(&middle).map(|(a, b)| b + factor * (a - b)));
                if Spectrum::new(&far).is_ok() {
                    let (quick, right) = (shortcut.log_likelihood(&far), fine.log_likelihood(&far));
                    assert!(
                        (quick - right).abs() < TRUSTED || quick.max(right) < negligible,
                        "{quick}, {right}"
                    );
                }
            }
            let mut wrong = shortcut;
            wrong.correction[1] += 0.5;
            assert!(!wrong.holds_on(&draws));
        }
    }
}
