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
use crate::numeric::point::{Point, centre};
use crate::numeric::statistics::log_sum;
use nalgebra::DVector;

/// The root mean square error in ln L that the cubic may leave.
const TOLERANCE: f64 = 0.06;

/// A quadratic may leave this much. The third powers then cannot make a false peak within their reach.
const MOST_SKEW: f64 = 0.25;

/// With so many spectra for each term, what it leaves changes a width by under 1%.
const DESIGN: Design = Design { degree: Degree::Cubic, points_per_term: 3.5 };
const FEWEST_PER_TERM: usize = 2;

/// The coarse signal is tried with these fractions of each arrangement's points.
const THINNINGS: [usize; 3] = [64, 8, 4];

pub(crate) struct Shortcut<'a> {
    fine: &'a Mixture<'a>,
    coarse: Option<Signal<'a>>,
    interpolation: Interpolation,
    /// The coefficients of the fine ln L less the coarse one.
    correction: DVector<f64>,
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
        let (spectra, terms) = interpolation.solution.shape();
        (spectra >= Self::fewest_spectra(free.len())).then_some(())?;
        let logs = |model: &dyn Model| {
            DVector::from_vec(parallel::for_each(&interpolation.points, |masses| {
                model.log_likelihood(masses)
            }))
        };
        let (fine_logs, quadratic) = (logs(fine), interpolation.with_degree(Degree::Quadratic)?);

        let thinned = |factor: usize| Vec::from_iter(counts.iter().map(|count| (count / factor).max(fewest)));
        let mut choices: Vec<_> = [Vec::new()].into_iter().chain(THINNINGS.map(thinned)).collect();
        choices.dedup();
        choices.retain(|choice| 2 * choice.iter().sum::<usize>() <= counts.iter().sum());
        choices.iter().find_map(|counts| {
            let quadrature = Quadrature { points: Allotment::Each(counts), replica: 0, blur: 0.0 };
            let coarse = (!counts.is_empty()).then(|| fine.signal.remade(&centre(cloud), quadrature));
            let correction = DVector::zeros(terms);
            let mut shortcut = Self { fine, coarse, interpolation: interpolation.clone(), correction };
            let missed = &fine_logs - logs(&shortcut);
            shortcut.correction = interpolation.solution.tr_mul(&missed);
            (interpolation.misfit(&missed) < TOLERANCE && quadratic.misfit(&missed) < MOST_SKEW)
                .then_some(shortcut)
        })
    }

    /// Whether it costs next to nothing.
    pub fn is_a_polynomial(&self) -> bool {
        self.coarse.is_none()
    }
}

impl Model for Shortcut<'_> {
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        let Some(terms) = self.interpolation.terms_at(masses) else {
            return self.fine.log_likelihood(masses);
        };
        let coarse =
            self.coarse.as_ref().map(|coarse| log_sum(&self.fine.node_logs(masses, &coarse.ratios(masses))));
        coarse.unwrap_or(0.0) + self.correction.dot(&terms)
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
        for (count, is_a_polynomial) in [(300, true), (40, false)] {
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
        }
    }
}
