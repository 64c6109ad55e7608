//! The ascent to a peak, and the cloud of points at its top.

use super::importance::{Adapted, adapt};
use super::target::Target;
use super::walker::{Guide, Moves, Walker};
use crate::model::interface::Boundary;
use crate::numeric::point::{Point, centre, column, thinned};
use crate::numeric::random::Random;
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::{mean, variance};

/// A walker has arrived after so many calm rounds in a row.
const CALM_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 150;
pub(super) const DRAWS_PER_ROUND: usize = 40;

/// Without an outline, the first moves take this fraction of each parameter's natural step.
const FIRST_STEP: f64 = 0.01;

/// Peaks within so many of their summed standard deviations are one.
const SAME_PEAK: f64 = 3.0;

#[derive(Clone)]
pub(crate) struct Peak {
    /// Never empty.
    pub points: Vec<Point>,
    /// Their mean log-density.
    pub height: f64,
}

impl Peak {
    /// A peak whose log-density stays this far below the best one's holds no posterior weight.
    pub const HOPELESS: f64 = 18.0;

    /// So many points show a posterior's shape well enough.
    pub const POINTS: usize = 400;

    pub fn around(points: Vec<Point>) -> Self {
        Self { points, height: f64::NEG_INFINITY }
    }

    /// Those that may hold posterior weight and are not one with a higher, the highest first.
    pub fn distinct(mut peaks: Vec<Self>) -> Vec<Self> {
        peaks.sort_rising(|it| -it.height);
        let mut kept: Vec<Self> = Vec::new();
        for peak in peaks {
            if kept
                .iter()
                .all(|higher| peak.height > higher.height - Self::HOPELESS && !higher.overlaps(&peak))
            {
                kept.push(peak);
            }
        }
        kept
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
    pub fn ascend(&self, target: &Target, mut rng: Random) -> Self {
        if target.model.boundary() == Boundary::Smooth
            && let Some(Adapted { points, height, has_arrived: true }) = adapt(target, &self.points, &mut rng)
        {
            return Self { points, height };
        }
        self.walk(target, rng)
    }

    /// As [`ascend`](Self::ascend) on a smooth target, but content with coming nearer.
    pub fn approach(&self, target: &Target, mut rng: Random) -> Self {
        match adapt(target, &self.points, &mut rng) {
            Some(Adapted { points, height, .. }) => Self { points, height },
            None => self.walk(target, rng),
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
            let (points, height) = walker.walk(target, &guide, DRAWS_PER_ROUND, 1);
            // Down a thin, curved ridge a walker gains so slowly that only its drift shows it to be on its way.
            let is_calm = height < best + 0.5 && !drifts(&peak.points, &points, target.parameters.free[0]);
            (peak, calm) = (Self { points, height }, if is_calm { calm + 1 } else { 0 });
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
}

/// Whether one parameter has moved between two rounds by more than it spreads within them.
fn drifts(before: &[Point], after: &[Point], index: usize) -> bool {
    let [before, after] = [before, after].map(|points| column(points, index));
    (mean(&after) - mean(&before)).powi(2) > variance(&before) + variance(&after)
}
