//! One walker's climb, and the cloud of points at its top.

use super::walker::{Guide, Sweep, Walker};
use super::{Point, Target, centre};
use crate::derived::MAX_MASSES;
use crate::numeric::random::{Random, normal};
use crate::numeric::statistics::{mean, variance};

/// A walker has arrived once this many rounds in a row have brought it no higher.
const CALM_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 150;
pub(super) const DRAWS_PER_ROUND: usize = 40;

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

    pub fn at(point: Point) -> Self {
        Self::around(vec![point])
    }

    pub fn around(points: Vec<Point>) -> Self {
        Self { points, height: f64::NEG_INFINITY }
    }

    /// The highest of some of its points, if any is possible.
    pub fn best(&self, target: &Target) -> Option<Point> {
        let heights = self
            .points
            .iter()
            .step_by(self.points.len().div_ceil(20))
            .map(|point| (target.log_density(point), *point));
        heights
            .filter(|(height, _)| height.is_finite())
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, point)| point)
    }

    /// The peak of another target that is reached from here.
    pub fn climb(&self, target: &Target, rng: Random) -> Self {
        match self.best(target) {
            Some(start) => Self::climbed_by(&mut Walker::new(target, start, rng), target, &self.points),
            None => Self::around(self.points.clone()),
        }
    }

    /// Walks in rounds, each guided by the last. `outline` is an earlier guess at the shape, if it has several points.
    pub(super) fn climbed_by(walker: &mut Walker, target: &Target, outline: &[Point]) -> Self {
        let mut peak =
            Self::around(if outline.len() > 1 { outline.to_vec() } else { jostled(target, walker) });
        let (mut best, mut calm) = (f64::NEG_INFINITY, 0);
        for _ in 0..MAX_ROUNDS {
            (peak.points, peak.height) =
                walker.walk(target, &Guide::new(target, &peak.points, Sweep::CAUTIOUS), DRAWS_PER_ROUND, 1);
            calm = if peak.height > best + 0.5 { 0 } else { calm + 1 };
            best = best.max(peak.height);
            if calm == CALM_ROUNDS {
                break;
            }
        }
        peak
    }

    /// The mean and the spread of each mass and of each gap.
    fn extents(&self) -> impl Iterator<Item = (f64, f64)> {
        let masses = (0..MAX_MASSES).map(|i| self.points.iter().map(|point| point[i]).collect::<Vec<_>>());
        let gaps = (1..MAX_MASSES).map(|i| self.points.iter().map(|point| point[i - 1] - point[i]).collect());
        masses.chain(gaps).map(|values| (mean(&values), variance(&values).sqrt()))
    }

    fn is_within(&self, other: &Self, deviations: f64) -> bool {
        self.extents()
            .zip(other.extents())
            .all(|(a, b)| (a.0 - b.0).abs() <= deviations * (a.1 + b.1) + 1e-14 * a.0.abs())
    }

    /// Whether the two are one and the same.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.is_within(other, 3.0)
    }

    pub fn surrounds(&self, other: &Self) -> bool {
        self.is_within(&Self::at(centre(&other.points)), 3.0)
    }
}

/// Points around the walker, a hundredth of each gap away.
fn jostled(target: &Target, walker: &mut Walker) -> Vec<Point> {
    let start = walker.point;
    let nearby = |_| {
        let mut point = start;
        target.prior.free().for_each(|i| {
            point[i] += 0.01 * (start[i.max(1) - 1] - start[i.max(1)]) * normal(&mut walker.rng)
        });
        point
    };
    (0..DRAWS_PER_ROUND).map(nearby).collect()
}
