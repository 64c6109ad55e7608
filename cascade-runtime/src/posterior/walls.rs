//! Lines that run along the nearest walls of the allowed region.
//!
//! The posterior hugs the edges where several events touch the boundary at once: thin needles in
//! many directions, which no single covariance describes. A line that keeps its distance from the
//! nearest walls follows the needle that it is in. The walls are flattened here, which affects
//! only how good the lines are, never what is sampled.

use super::{Point, Target};
use crate::numeric::frame::Frame;
use crate::numeric::random::Random;
use nalgebra::Vector4;
use rand::RngExt;

/// The walls that are kept.
const COUNT: usize = 16;

/// A chord is cut off this many standard deviations from the centre.
const FARTHEST: f64 = 12.0;

/// A chord is lengthened by this share at each end, since the true walls are curved.
const OVERHANG: f64 = 0.003;

/// A wall this far behind the centre is that of a background event or a wrong order, and no obstacle.
const BEHIND: f64 = -0.5;

/// A line runs along a wall if the cosine to its normal is below this.
const PARALLEL: f64 = 1e-9;

type Distances = [f64; COUNT];

/// Works in coordinates where the recent points have zero mean and unit covariance.
pub(super) struct Walls {
    free: usize,
    frame: Frame,
    /// Each component of the unit normals, which point inwards.
    normals: [Distances; 4],
    offsets: Distances,
}

/// A line through a point, which lies at distance 0.
pub(super) struct Chord {
    pub direction: Vector4<f64>,
    pub ends: [f64; 2],
    /// The distance of each other wall at the point, and how fast it changes along the line.
    distances: Distances,
    rates: Distances,
    /// No more than `spare` other walls may come nearer than `threshold`.
    threshold: f64,
    spare: usize,
}

impl Walls {
    pub fn new(target: &Target, points: &[Point]) -> Option<Self> {
        let clearances = target.clearances?;
        let frame = Frame::new(points, target.prior.free())?;
        let at = |axis, distance| clearances(&frame.along(axis, distance)[..target.masses()]);
        let slopes = [0, 1, 2, 3].map(|axis| {
            at(axis, 1.0)
                .into_iter()
                .zip(at(axis, -1.0))
                .map(|(up, down)| (up - down) / 2.0)
                .collect::<Vec<_>>()
        });
        let walls = at(0, 0.0).into_iter().enumerate().map(|(event, clearance)| {
            let slope = Vector4::from_fn(|axis, _| slopes[axis][event]);
            (clearance / slope.norm(), slope.normalize())
        });
        let mut walls: Vec<_> =
            walls.filter(|(offset, _)| (BEHIND..f64::INFINITY).contains(offset)).collect();
        walls.sort_by(|a, b| a.0.total_cmp(&b.0));
        walls.resize(COUNT, (f64::MAX, Vector4::zeros()));
        Some(Self {
            free: target.prior.free().count(),
            frame,
            normals: [0, 1, 2, 3].map(|axis| std::array::from_fn(|wall| walls[wall].1[axis])),
            offsets: std::array::from_fn(|wall| walls[wall].0),
        })
    }

    #[inline(always)]
    fn along(&self, vector: &Vector4<f64>) -> Distances {
        std::array::from_fn(|wall| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|axis| self.normals[axis][wall] * vector[axis]);
            (a + b) + (c + d)
        })
    }

    /// A random line that runs along some of the nearest walls.
    ///
    /// Every point at which it [holds](Chord::holds_at) would pick the same line with the same
    /// chance, which keeps the walk reversible.
    pub fn chord(&self, point: &Point, rng: &mut Random) -> Option<Chord> {
        let place = self.frame.place(point);
        let mut distances = self.along(&place);
        distances.iter_mut().zip(self.offsets).for_each(|(distance, offset)| *distance += offset);

        let held = (self.free - 1).saturating_sub(usize::from(rng.random_ratio(1, 4)));
        let spare = [0, 1, 1, 2][rng.random_range(0..4)];
        let mut nearest = nearest(distances, held + spare);
        let mut direction =
            Vector4::from_fn(|axis, _| self.frame.movable[axis] * (rng.random::<f64>() - 0.5));
        let mut basis = [Vector4::zeros(); 3];
        let mut threshold = f64::NEG_INFINITY;
        for index in 0..held {
            nearest.swap(index, rng.random_range(index..held + spare));
            let normal = Vector4::from_fn(|axis, _| self.normals[axis][nearest[index]]);
            basis[index] = basis[..index]
                .iter()
                .fold(normal, |rest, axis| rest - axis * axis.dot(&rest))
                .try_normalize(1e-9)?;
            direction -= basis[index] * basis[index].dot(&direction);
            threshold = threshold.max(distances[nearest[index]]);
        }
        let direction = direction.try_normalize(1e-9)?;

        let middle = -place.dot(&direction);
        let rates = self.along(&direction);
        // Written without branches, which would be mispredicted half of the time.
        let crossings: Distances = std::array::from_fn(|wall| -distances[wall] / rates[wall]);
        let behind: Distances =
            std::array::from_fn(|wall| if rates[wall] > PARALLEL { -crossings[wall] } else { f64::MAX });
        let ahead: Distances =
            std::array::from_fn(|wall| if rates[wall] < -PARALLEL { crossings[wall] } else { f64::MAX });
        let [low, high] = [(middle - FARTHEST).max(-least(behind)), (middle + FARTHEST).min(least(ahead))];
        let overhang = OVERHANG * (high - low);
        let ends = [low - overhang, high + overhang];
        nearest[..held].iter().for_each(|&wall| distances[wall] = f64::MAX);
        (ends[0] < 0.0 && 0.0 < ends[1]).then(|| Chord {
            direction: self.frame.axes * direction,
            ends,
            distances,
            rates,
            threshold,
            spare,
        })
    }
}

impl Chord {
    /// Whether the walls that the line runs along are still among the nearest at this distance.
    #[inline]
    pub fn holds_at(&self, distance: f64) -> bool {
        let nearer =
            |wall: usize| usize::from(self.distances[wall] + distance * self.rates[wall] < self.threshold);
        (0..COUNT).map(nearer).sum::<usize>() <= self.spare
    }
}

#[inline(always)]
fn least(mut values: Distances) -> f64 {
    for half in [8, 4, 2, 1] {
        (0..half).for_each(|i| {
            values[i] = if values[i] < values[i + half] { values[i] } else { values[i + half] }
        });
    }
    values[0]
}

/// The indices of the `count` smallest distances. Each distance carries its index in its last bits.
#[inline(always)]
fn nearest(distances: Distances, count: usize) -> [usize; 5] {
    const INDEX: u64 = COUNT as u64 - 1;
    let mut tagged: Distances =
        std::array::from_fn(|wall| f64::from_bits(distances[wall].to_bits() & !INDEX | wall as u64));
    let mut indices = [0; 5];
    for index in &mut indices[..count] {
        let smallest = least(tagged);
        *index = (smallest.to_bits() & INDEX) as usize;
        tagged = tagged.map(|it| if it == smallest { f64::INFINITY } else { it });
    }
    indices
}
