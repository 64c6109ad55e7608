//! Coordinates in which a curved cloud of points is round, and the choice of points that stand for it.

use super::point::{Point, dot, squared_distance};
use super::whitening::{Straightening, Whitening};
use nalgebra::{DMatrix, DVector};

/// The cloud is straightened, and then has zero mean and unit covariance.
#[derive(Clone)]
pub(crate) struct Frame {
    straightening: Straightening,
    whitening: Whitening,
}

impl Frame {
    /// None if the cloud spans no volume.
    pub fn new(cloud: &[Point], free: &[usize], straightening: Straightening) -> Option<Self> {
        let straight: Vec<_> = cloud.iter().map(|point| straightening.of(point)).collect();
        Some(Self { straightening, whitening: Whitening::new(&straight, free)? })
    }

    pub fn dimensions(&self) -> usize {
        self.whitening.dimensions()
    }

    pub fn coordinates(&self, point: &[f64]) -> Point {
        self.whitening.coordinates(&self.straightening.of(point))
    }

    /// The distance from the centre, in standard deviations.
    pub fn radius(&self, point: &[f64]) -> f64 {
        let coordinates = self.coordinates(point);
        dot(&coordinates, &coordinates).sqrt()
    }

    /// How far another cloud reaches from the centre: its root mean square along the axis where that is largest.
    pub fn reach_of(&self, cloud: &[Point]) -> f64 {
        let places: Vec<_> = cloud.iter().map(|point| self.coordinates(point)).collect();
        let along = |axis: usize| places.iter().map(|place| place[axis].powi(2)).sum::<f64>();
        ((0..self.dimensions()).map(along).fold(0.0, f64::max) / cloud.len() as f64).sqrt()
    }

    /// So many points of a cloud that fix a quadratic well: each is where those before it say the least of one.
    pub fn poised(&self, cloud: &[Point], count: usize) -> Vec<Point> {
        let terms_at = |point: &Point| {
            let mut terms = Vec::new();
            append_quadratic(&self.coordinates(point), &mut terms);
            DVector::from_vec(terms)
        };
        let terms = DMatrix::from_columns(&cloud.iter().map(terms_at).collect::<Vec<_>>());
        // The covariance of the coefficients times each point's terms, from next to no knowledge on.
        let (mut gains, mut picked) = (&terms * 1e4, Vec::new());
        for _ in 0..count {
            let (index, variance) = gains.component_mul(&terms).row_sum_tr().argmax();
            let gain = gains.column(index).into_owned();
            gains.ger(-1.0 / (1.0 + variance), &gain, &terms.tr_mul(&gain), 1.0);
            picked.push(cloud[index].clone());
        }
        picked
    }

    /// So many points of a cloud that fill the room between the known ones.
    ///
    /// Every other one is the farthest from all before it, which reaches the tails. The rest are typical.
    pub fn spread_over(&self, cloud: &[Point], known: &[Point], count: usize) -> Vec<Point> {
        let places: Vec<_> = cloud.iter().map(|point| self.coordinates(point)).collect();
        let mut gaps = vec![f64::INFINITY; cloud.len()];
        let narrow = |gaps: &mut [f64], taken: &[f64]| {
            gaps.iter_mut()
                .zip(&places)
                .for_each(|(gap, place)| *gap = gap.min(squared_distance(place, taken)));
        };
        known.iter().for_each(|point| narrow(&mut gaps, &self.coordinates(point)));

        let mut picked = Vec::new();
        for turn in 0..count {
            // A typical point is the best of a few, so that none falls on top of another.
            let first = turn * cloud.len() / count;
            let choices = if turn % 2 == 0 { first..cloud.len().min(first + 3) } else { 0..cloud.len() };
            let farthest = choices.max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
            if let Some(index) = farthest.filter(|&index| gaps[index] > 0.0) {
                narrow(&mut gaps, &places[index]);
                picked.push(cloud[index].clone());
            }
        }
        picked
    }
}

/// 1, the coordinates, and their products.
pub(crate) fn append_quadratic(place: &[f64], terms: &mut Vec<f64>) {
    terms.push(1.0);
    terms.extend_from_slice(place);
    (0..place.len()).for_each(|i| terms.extend(place[..=i].iter().map(|other| place[i] * other)));
}

/// The point of a cloud that is nearest to its centre. The centre itself may lie off a thin, curved cloud.
pub(crate) fn most_central<'a>(
    cloud: &'a [Point],
    free: &[usize],
    straightening: Straightening,
) -> &'a Point {
    let Some(frame) = Frame::new(cloud, free, straightening) else { return &cloud[0] };
    let radii = cloud.iter().map(|point| frame.radius(point));
    radii.zip(cloud).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&cloud[0], |(_, point)| point)
}
