//! Lines that run along the nearest facets of the allowed region. Each event gives it one facet.
//!
//! The posterior hugs the edges where several facets meet: thin needles in many directions, which
//! no single covariance describes. A line that keeps its distance from the nearest facets follows
//! the needle that it is in. Facets are flattened here, which affects only how good the lines are,
//! never what is sampled.

use super::target::Target;
use crate::numeric::point::{Point, dot, point_of};
use crate::numeric::random::Random;
use crate::numeric::sorting::Sort;
use crate::numeric::whitening::Whitening;
use rand::RngExt;

/// The facets that are kept. Further ones hardly touch the posterior.
const COUNT: usize = 16;

/// A line runs along at most so many, and chooses them among a few more.
const MOST_HELD: usize = 8;
pub(super) const SPARE: [usize; 4] = [0, 1, 1, 2];

/// A chord is cut off this many standard deviations from the centre.
const FARTHEST: f64 = 12.0;

/// A chord is lengthened by this fraction at each end, since the true facets are curved.
const OVERHANG: f64 = 0.003;

/// A facet this far behind the centre is that of a background event or a wrong order, and no obstacle.
const BEHIND: f64 = -0.5;

/// A line runs along a facet if the cosine to its normal is below this.
const PARALLEL: f64 = 1e-9;

/// One number a facet.
type Distances = [f64; COUNT];

/// Works in coordinates where the recent points have zero mean and unit covariance.
pub(super) struct Facets {
    whitening: Whitening,
    /// Each component of the unit normals, which point inwards.
    normals: Vec<Distances>,
    offsets: Distances,
}

/// A line through a point, which lies at distance 0.
pub(super) struct Chord {
    pub direction: Point,
    pub ends: [f64; 2],
    /// The distance of each other facet at the point, and how fast it changes along the line.
    distances: Distances,
    rates: Distances,
    /// No more than `spare` other facets may come nearer than `threshold`.
    threshold: f64,
    spare: usize,
}

impl Facets {
    pub fn new(target: &Target, points: &[Point]) -> Option<Self> {
        let whitening = Whitening::new(points, &target.parameters.free)?;
        let slopes_along = |axis| {
            let [up, down] =
                [1.0, -1.0].map(|distance| target.model.margins(&whitening.along(axis, distance)));
            up.into_iter().zip(down).map(|(up, down)| (up - down) / 2.0).collect()
        };
        let slopes: Vec<Vec<f64>> = (0..whitening.dimensions()).map(slopes_along).collect();
        let steepness = |event: usize| slopes.iter().map(|slopes| slopes[event].powi(2)).sum::<f64>().sqrt();
        let margins = target.model.margins(whitening.centre()).into_iter().enumerate();
        let distances = margins.map(|(event, margin)| (margin / steepness(event), event));
        let mut nearest: Vec<_> =
            distances.filter(|(distance, _)| (BEHIND..f64::INFINITY).contains(distance)).collect();
        nearest.sort_rising(|it| it.0);

        let (mut normals, mut offsets) = (vec![[0.0; COUNT]; slopes.len()], [f64::MAX; COUNT]);
        for (facet, &(distance, event)) in nearest.iter().take(COUNT).enumerate() {
            offsets[facet] = distance;
            normals
                .iter_mut()
                .zip(&slopes)
                .for_each(|(normals, slopes)| normals[facet] = slopes[event] / steepness(event));
        }
        Some(Self { whitening, normals, offsets })
    }

    /// `start` plus each normal's product with a vector.
    #[inline(always)]
    fn along(&self, vector: &[f64], mut start: Distances) -> Distances {
        for (normals, component) in self.normals.iter().zip(vector) {
            start = std::array::from_fn(|facet| start[facet] + normals[facet] * component);
        }
        start
    }

    /// A random line that runs along some of the nearest facets.
    ///
    /// Every point at which it [holds](Chord::holds_at) would pick the same line with the same
    /// chance, which keeps the walk reversible.
    #[inline(always)]
    pub fn chord(&self, point: &[f64], rng: &mut Random) -> Option<Chord> {
        let whitened = self.whitening.coordinates(point);
        let mut distances = self.along(&whitened, self.offsets);

        // Mostly the line is an edge, but one time in four it may turn within a plane.
        let held = (whitened.len() - 1).min(MOST_HELD).saturating_sub(usize::from(rng.random_ratio(1, 4)));
        let spare = SPARE[rng.random_range(0..SPARE.len())];
        let mut chosen = nearest(distances, held + spare);
        (0..held).for_each(|index| chosen.swap(index, rng.random_range(index..held + spare)));
        let chosen = &chosen[..held];
        let direction = self.direction_along(chosen, rng)?;

        let rates = self.along(&direction, [0.0; COUNT]);
        let ends = ends(&distances, &rates, -dot(&whitened, &direction));
        let threshold = chosen.iter().map(|&facet| distances[facet]).fold(f64::NEG_INFINITY, f64::max);
        chosen.iter().for_each(|&facet| distances[facet] = f64::MAX);
        let direction = self.whitening.displacement(&direction);
        (ends[0] < 0.0 && 0.0 < ends[1]).then_some(Chord {
            direction,
            ends,
            distances,
            rates,
            threshold,
            spare,
        })
    }

    /// A random unit vector that is orthogonal to these facets' normals.
    #[inline(always)]
    fn direction_along(&self, facets: &[usize], rng: &mut Random) -> Option<Point> {
        // Vectors of a fixed length stay in registers.
        match self.normals.len() {
            ..=4 => self.gram_schmidt::<4>(facets, rng),
            _ => self.gram_schmidt::<COUNT>(facets, rng),
        }
    }

    /// Turns the first `N` coordinates, and leaves any others alone.
    #[inline(always)]
    fn gram_schmidt<const N: usize>(&self, facets: &[usize], rng: &mut Random) -> Option<Point> {
        let size = self.normals.len();
        let remove = |vector: &mut [f64; N], (axis, per_square): &([f64; N], f64)| {
            let overlap = dot(axis, vector) * per_square;
            *vector = std::array::from_fn(|index| vector[index] - overlap * axis[index]);
        };
        let mut direction =
            std::array::from_fn(|axis| if axis < size { rng.random::<f64>() - 0.5 } else { 0.0 });
        let mut basis = [([0.0; N], 0.0); N];
        for (index, &facet) in facets.iter().enumerate() {
            let mut normal =
                std::array::from_fn(|axis| self.normals.get(axis).map_or(0.0, |normals| normals[facet]));
            basis[..index].iter().for_each(|earlier| remove(&mut normal, earlier));
            let square = Some(dot(&normal, &normal)).filter(|square| *square > PARALLEL * PARALLEL)?;
            basis[index] = (normal, square.recip());
            remove(&mut direction, &basis[index]);
        }
        let per_length =
            Some(dot(&direction, &direction).sqrt()).filter(|length| *length > PARALLEL)?.recip();
        Some(point_of(size, |axis| direction.get(axis).map_or(0.0, |component| component * per_length)))
    }
}

impl Chord {
    /// Whether the facets that the line runs along are still among the nearest at this distance.
    #[inline]
    pub fn holds_at(&self, distance: f64) -> bool {
        let is_nearer = |facet: usize| self.distances[facet] + distance * self.rates[facet] < self.threshold;
        (0..COUNT).map(|facet| usize::from(is_nearer(facet))).sum::<usize>() <= self.spare
    }
}

/// Where a line first meets a facet in each direction. It is nearest to the centre at `middle`.
#[inline(always)]
fn ends(distances: &Distances, rates: &Distances, middle: f64) -> [f64; 2] {
    // Written without branches, which would be mispredicted half of the time.
    let crossings: Distances = std::array::from_fn(|facet| -distances[facet] / rates[facet]);
    let behind =
        std::array::from_fn(|facet| if rates[facet] > PARALLEL { -crossings[facet] } else { f64::MAX });
    let ahead =
        std::array::from_fn(|facet| if rates[facet] < -PARALLEL { crossings[facet] } else { f64::MAX });
    let [low, high] = [(middle - FARTHEST).max(-least(behind)), (middle + FARTHEST).min(least(ahead))];
    let overhang = OVERHANG * (high - low);
    [low - overhang, high + overhang]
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
fn nearest(distances: Distances, count: usize) -> [usize; COUNT] {
    const INDEX: u64 = COUNT as u64 - 1;
    let mut tagged: Distances =
        std::array::from_fn(|facet| f64::from_bits(distances[facet].to_bits() & !INDEX | facet as u64));
    let mut indices = [0; COUNT];
    for index in &mut indices[..count] {
        let smallest = least(tagged);
        *index = (smallest.to_bits() & INDEX) as usize;
        tagged = tagged.map(|it| if it == smallest { f64::INFINITY } else { it });
    }
    indices
}
