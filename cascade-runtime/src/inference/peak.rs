//! The climb to a peak, and the cloud of points at its top.

use super::importance::{Adapted, adapt, sample};
use super::parameters::Parameters;
use super::target::Target;
use super::walker::{Guide, Moves, Walker};
use crate::model::interface::Boundary;
use crate::numeric::point::{Point, centre, column, point_of, shift, thinned};
use crate::numeric::random::{Random, normal};
use crate::numeric::statistics::{mean, variance};
use crate::numeric::whitening::Whitening;
use nalgebra::DMatrix;

/// A walker has arrived once so many rounds in a row have raised its mean log-density by less than the next.
const CALM_ROUNDS: usize = 3;
const CALM_GAIN: f64 = 0.5;
const MAX_ROUNDS: usize = 150;
pub(super) const DRAWS_PER_ROUND: usize = 40;

/// Without an outline, the first moves take this fraction of each parameter's natural step.
const FIRST_STEP: f64 = 0.01;

/// Peaks within so many of their summed standard deviations are one.
const SAME_PEAK: f64 = 3.0;

/// A peak is well within an outline at this root mean square distance from its centre, in its standard deviations.
const WELL_WITHIN: f64 = 1.9;

/// So many points make a fresh outline.
const REDRAWN: usize = 400;

#[derive(Clone)]
pub(crate) struct Peak {
    /// Never empty.
    pub points: Vec<Point>,
    /// Their mean log-density.
    pub height: f64,
}

impl Peak {
    /// A peak whose log-density stays this far below the best one's holds no posterior weight.
    pub const HOPELESS: f64 = 15.0;

    pub fn around(points: Vec<Point>) -> Self {
        Self { points, height: f64::NEG_INFINITY }
    }

    /// A first guess: possible points around one, at this fraction of each parameter's natural step.
    pub fn near(target: &Target, point: Point, fraction: f64, rng: &mut Random) -> Self {
        let others = (0..DRAWS_PER_ROUND).map(|_| target.nearby(&point, fraction, rng));
        Self::around(
            [point.clone()].into_iter().chain(others.filter(|it| target.parameters.contains(it))).collect(),
        )
    }

    /// The highest of some of its points, if any is possible.
    pub fn best(&self, target: &Target) -> Option<Point> {
        let some = thinned(&self.points, DRAWS_PER_ROUND / 2);
        let heights = some.into_iter().map(|point| (target.log_density(&point), point));
        let best = heights.filter(|(height, _)| height.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, point)| point)
    }

    /// The peak of another target that is reached from here.
    pub fn climb(&self, target: &Target, mut rng: Random) -> Self {
        if target.model.boundary() == Boundary::Smooth
            && let Some(Adapted { points, height, has_arrived: true }) = adapt(target, &self.points, &mut rng)
        {
            return Self { points, height };
        }
        self.walk(target, rng)
    }

    /// As [`climb`](Self::climb) on a smooth target, but content with coming nearer.
    pub fn approach(&self, target: &Target, mut rng: Random) -> Self {
        match adapt(target, &self.points, &mut rng) {
            Some(Adapted { points, height, .. }) => Self { points, height },
            None => self.walk(target, rng),
        }
    }

    /// With a truer outline, for a target that costs little.
    pub fn sharpened(self, target: &Target, seed: u64) -> Self {
        match sample(target, &self.points, REDRAWN, seed) {
            Some(posterior) => Self { points: posterior.draws, ..self },
            None => self,
        }
    }

    fn walk(&self, target: &Target, rng: Random) -> Self {
        match self.best(target) {
            Some(start) => Self::walked_by(&mut Walker::new(target, start, rng), target, &self.points),
            None => Self::around(self.points.clone()),
        }
    }

    /// Walks in rounds, each guided by the last. `outline` is an earlier guess at the shape, if it has several points.
    pub(super) fn walked_by(walker: &mut Walker, target: &Target, outline: &[Point]) -> Self {
        let mut peak = Self::around(match outline {
            [] | [_] => (0..DRAWS_PER_ROUND)
                .map(|_| target.nearby(&walker.point, FIRST_STEP, &mut walker.rng))
                .collect(),
            _ => outline.to_vec(),
        });
        let (mut best, mut calm) = (f64::NEG_INFINITY, 0);
        for _ in 0..MAX_ROUNDS {
            let guide = Guide::new(target, &peak.points, Moves::cautious(target));
            (peak.points, peak.height) = walker.walk(target, &guide, DRAWS_PER_ROUND, 1);
            calm = if peak.height > best + CALM_GAIN { 0 } else { calm + 1 };
            best = best.max(peak.height);
            if calm == CALM_ROUNDS {
                break;
            }
        }
        peak
    }

    pub fn centre(&self) -> Point {
        centre(&self.points)
    }

    /// Fresh Gaussian points within the prior. Their spread is its own, with a part of an earlier outline's.
    pub fn redrawn(&self, earlier: &Self, parameters: &Parameters, rng: &mut Random) -> Option<Self> {
        let mut step = self.centre();
        shift(&mut step, -1.0, &earlier.centre());
        let mut both = thinned(&earlier.points, self.points.len() / 2);
        both.iter_mut().for_each(|point| shift(point, 1.0, &step));
        both.extend_from_slice(&self.points);

        let whitening = Whitening::new(&both, &parameters.free)?;
        let draws =
            (0..10 * REDRAWN).map(|_| whitening.point(&point_of(parameters.free.len(), |_| normal(rng))));
        let points: Vec<_> = draws.filter(|point| parameters.contains(point)).take(REDRAWN).collect();
        (points.len() == REDRAWN).then_some(Self { points, height: self.height })
    }

    /// The mean and the spread of each parameter, and of each difference between neighbours.
    fn extents(&self) -> impl Iterator<Item = (f64, f64)> {
        let count = self.points[0].len();
        let own = (0..count).map(|index| column(&self.points, index));
        let gaps =
            (1..count).map(|index| self.points.iter().map(|point| point[index - 1] - point[index]).collect());
        own.chain(gaps).map(|values| (mean(&values), variance(&values).sqrt() + 1e-14 * mean(&values).abs()))
    }

    /// Whether the two are one and the same.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.extents().zip(other.extents()).all(|(a, b)| (a.0 - b.0).abs() <= SAME_PEAK * (a.1 + b.1))
    }

    /// Whether in every direction it lies well within an earlier outline. Then nothing at that one's edge has held it back.
    pub fn is_outlined_by(&self, earlier: &Self, free: &[usize]) -> bool {
        let Some(whitening) = Whitening::new(&earlier.points, free) else { return false };
        let whitened = self.points.iter().flat_map(|point| whitening.coordinates(point));
        let offsets = DMatrix::from_iterator(free.len(), self.points.len(), whitened);
        let mean_squares =
            (&offsets * offsets.transpose() / self.points.len() as f64).symmetric_eigenvalues();
        mean_squares.max() <= WELL_WITHIN.powi(2)
    }
}
