//! Fisher scoring: Newton's method with the spread of the events' own slopes as the curvature.
//!
//! That needs only first derivatives and is never negative, so it serves a likelihood that is costly and rough.

use super::parameters::Parameters;
use super::peak::{DRAWS_PER_ROUND, Peak};
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::{Random, normal};
use crate::numeric::whitening::Whitening;
use nalgebra::{DMatrix, DVector};

/// A step goes at most so many standard deviations, and widens the outline by at most the next factor.
pub(crate) const LONGEST_STEP: f64 = 12.0;
const MOST_WIDENING: f64 = 3.0;

/// Scoring has arrived when it moves by less than so many standard deviations, and takes at most so many steps.
const ARRIVED: f64 = 1.5;
const MAX_STEPS: usize = 15;

impl Peak {
    /// A first outline to score from: possible points at this fraction of a natural step around one.
    pub fn for_scoring(parameters: &Parameters, point: Point, fraction: f64, rng: &mut Random) -> Self {
        let steps = in_natural_steps(parameters, &point);
        let draw = |_| {
            let deviates = DVector::from_fn(parameters.free.len(), |_, _| fraction * normal(rng));
            let mut moved = point.clone();
            for (&index, change) in parameters.free.iter().zip(&steps.solve_upper_triangular(&deviates)?) {
                moved[index] += change;
            }
            parameters.contains(&moved).then_some(moved)
        };
        let others = Vec::from_iter((0..DRAWS_PER_ROUND).filter_map(draw));
        Self::around([vec![point], others].concat())
    }

    /// The peak that scoring reaches from here. `slopes` gives those across an outline. A step that leads downhill
    /// has gone too far, and is taken again at half its length.
    pub fn scored(
        self,
        parameters: &Parameters,
        mut slopes: impl FnMut(&[Point]) -> Option<Score>,
        mut rng: Random,
    ) -> Self {
        let mut peak = Self::around(self.points);
        let Some(mut best) = slopes(&peak.points) else { return peak };
        let mut longest = LONGEST_STEP;
        for _ in 0..MAX_STEPS {
            let Some((points, distance)) = best.step(parameters, longest, &mut rng) else { break };
            if distance < ARRIVED {
                return Self { points, height: best.height };
            }
            match slopes(&points).filter(|next| next.height > best.height) {
                Some(next) => {
                    peak = Self { points, height: next.height };
                    (best, longest) = (next, LONGEST_STEP.min(2.0 * longest));
                }
                None => longest = 0.5 * distance,
            }
        }
        peak
    }
}

/// The slopes of ln L at the centre of an outline, along the axes of its whitening.
pub(crate) struct Score {
    pub whitening: Whitening,
    /// ln of the posterior at the centre. Any other probe's would depend on the outline's width.
    height: f64,
    /// Those of the whole sample and of the prior.
    pub gradient: DVector<f64>,
    pub of_the_prior: DVector<f64>,
    /// The events' own beyond their mean, one event a row, and the sum of their squares.
    pub slopes: DMatrix<f64>,
    pub information: DMatrix<f64>,
}

impl Score {
    /// `total` is ln L at the centre. `logs` has each event's weighted part of ln L in a row, with a column for each probe.
    pub fn new(probes: Interpolation, parameters: &Parameters, total: f64, logs: &DMatrix<f64>) -> Self {
        let mut slopes = (logs * &probes.solution).remove_column(0);
        let priors = DVector::from_vec(probes.points.iter().map(|it| parameters.log_prior(it)).collect());
        let height = total + priors[0];
        let of_the_prior = probes.solution.tr_mul(&priors).remove_row(0);
        let (gradient, mean) = (slopes.row_sum_tr(), slopes.row_mean());
        slopes.row_iter_mut().for_each(|mut own| own -= &mean);
        Self {
            whitening: probes.whitening,
            height,
            gradient,
            of_the_prior,
            information: slopes.tr_mul(&slopes),
            slopes,
        }
    }

    /// The Gaussian outline that one step leads to, and that step's length in its standard deviations, up to the longest.
    pub fn step(&self, parameters: &Parameters, longest: f64, rng: &mut Random) -> Option<(Vec<Point>, f64)> {
        let whitening = &self.whitening;
        let factor = (&self.information + self.least_curvature(parameters)).cholesky()?.unpack();
        // From standard deviations of the new outline to those of the old one.
        let axes = factor.clone().try_inverse()?.transpose();
        let pull = axes.tr_mul(&(&self.gradient + &self.of_the_prior)).cap_magnitude(longest);

        // The step is shortened until the prior leaves a tenth of the draws.
        let outline = [1.0, 0.5, 0.25, 0.1, 0.0].into_iter().find_map(|length| {
            let draw = |_| whitening.point((&axes * pull.map(|pull| length * pull + normal(rng))).as_slice());
            let possible = (0..10 * Peak::POINTS).map(draw).filter(|point| parameters.contains(point));
            Some(Vec::from_iter(possible.take(Peak::POINTS))).filter(|points| points.len() == Peak::POINTS)
        })?;
        let moved = factor.tr_mul(&DVector::from_column_slice(&whitening.coordinates(&centre(&outline))));
        Some((outline, moved.norm()))
    }

    /// Where the data say nothing, an outline spreads over a natural step at most.
    fn least_curvature(&self, parameters: &Parameters) -> DMatrix<f64> {
        let (centre, size) = (self.whitening.centre(), parameters.free.len());
        let axes = DMatrix::from_fn(size, size, |parameter, axis| {
            let index = parameters.free[parameter];
            self.whitening.along(axis, 1.0)[index] - centre[index]
        });
        let steps = in_natural_steps(parameters, centre) * axes;
        DMatrix::identity(size, size) / MOST_WIDENING.powi(2) + steps.tr_mul(&steps)
    }
}

/// From a move of the free parameters to its size in natural steps. A mass counts by the gap below it, and the
/// invisible one by the widest gap. So two close masses can go far together.
fn in_natural_steps(parameters: &Parameters, point: &[f64]) -> DMatrix<f64> {
    let gaps = Vec::from_iter(point[..parameters.masses].windows(2).map(|two| two[0] - two[1]));
    let step = |index: usize| match gaps.get(index) {
        Some(&gap) => gap,
        None if index < parameters.masses => gaps.iter().copied().fold(0.0, f64::max),
        None => parameters.natural_step(index, point),
    };
    let free = &parameters.free;
    DMatrix::from_fn(free.len(), free.len(), |row, column| {
        let (own, other) = (free[row], free[column]);
        let is_next_mass = other == own + 1 && other < parameters.masses;
        (f64::from(other == own) - f64::from(is_next_mass)) / step(own)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::prior::Prior;
    use crate::numeric::point::column;
    use crate::numeric::random::stream;
    use crate::numeric::statistics::{mean, variance};

    /// Each of 300 events sees the first mass at 100 with a logistic error, and adds a term of its own to ln L.
    fn logistic(
        parameters: &Parameters,
        outline: &[Point],
        more: impl Fn(usize, &[f64]) -> f64,
    ) -> Option<Score> {
        let probes = Interpolation::slopes(outline, &parameters.free, |point| parameters.contains(point))?;
        let log = |event: usize, probe: usize| {
            let (quantile, point) = ((event as f64 + 0.5) / 300.0, &probes.points[probe]);
            let seen = 100.0 + (quantile / (1.0 - quantile)).ln();
            more(event, point) - 2.0 * (0.5 * (seen - point[0])).cosh().ln()
        };
        let logs = DMatrix::from_fn(300, probes.points.len(), log);
        Some(Score::new(probes, parameters, logs.column(0).sum(), &logs))
    }

    /// The gap of 0.001 is a hundredth of the first mass's error, and the tolerance is three of those errors.
    #[test]
    fn two_close_masses_go_far_together() {
        let masses = [("X", None), ("Y", None), ("Z", Some(0.0))];
        let parameters = Parameters::new(&masses, Vec::new(), Prior::Flat, [0.0, 1000.0]);
        let of_the_gap = |event: usize, point: &[f64]| {
            let seen = [0.0009, 0.0011][event % 2];
            -0.5 * ((point[0] - point[1] - seen) / 0.0001).powi(2)
        };
        let (spectrum, mut rng) = (Point::from_slice(&[95.001, 95.0, 0.0]), stream(1, 0));
        let start = Peak::for_scoring(&parameters, spectrum, 0.01, &mut rng);
        let reached = start.scored(&parameters, |outline| logistic(&parameters, outline, of_the_gap), rng);
        assert!((reached.centre()[0] - 100.0).abs() < 0.3, "{:?}", reached.centre());
    }

    /// Far from a logistic peak all events have the same slope, so each full step would overshoot it.
    #[test]
    fn scoring_reaches_a_peak_from_afar_and_outlines_it() {
        let parameters =
            Parameters::new(&[("X", None), ("Y", Some(0.0))], Vec::new(), Prior::Flat, [0.0, 1000.0]);
        let slopes = |outline: &[Point]| logistic(&parameters, outline, |_, _| 0.0);
        for start in [60.0, 95.0, 130.0] {
            let outline = [start - 0.5, start, start + 0.5].map(|mass| Point::from_slice(&[mass, 0.0]));
            let reached = Peak::around(outline.to_vec()).scored(&parameters, slopes, stream(1, 0));
            // Each event has an information of a third, so the error is 0.1.
            let masses = column(&reached.points, 0);
            let (centre, width) = (mean(&masses), variance(&masses).sqrt());
            assert!(
                (centre - 100.0).abs() < 0.1 && (width - 0.1).abs() < 0.02,
                "{start}: {centre} ± {width}"
            );
        }
    }
}
