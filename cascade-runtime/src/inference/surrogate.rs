//! A stand-in for a posterior with a singular boundary, made of polynomials alone.
//!
//! Each margin is a quadratic in the squared masses. The stand-in has the nearest facets exactly, and
//! one more quadratic for all that is smooth.

use super::target::Target;
use crate::model::interface::Boundary;
use crate::numeric::interpolation::{Design, Interpolation};
use crate::numeric::point::{Point, point_of};
use crate::numeric::sorting::Sort;
use crate::numeric::whitening::{Straightening, Whitening};
use nalgebra::{DMatrix, DVector};

/// The most free masses, which three stages have. Fewer leave the last coordinates at zero.
pub(super) const DIMENSIONS: usize = 4;

/// The most facets and the fewest. Further ones hardly touch the posterior.
pub(super) const FACETS: usize = 24;
const FEWEST_FACETS: usize = DIMENSIONS + 1;

/// If the smooth part misses more than this of the log-density, too few excursions would be accepted.
const TOLERATED_MISFIT: f64 = 0.4;

const DESIGN: Design = Design::quadratic(6.0);

/// The factors of 1, of the coordinates, and of their products.
pub(super) type Quadratic = [f32; (DIMENSIONS + 1) * (DIMENSIONS + 2) / 2];

pub(super) type Coordinates = [f32; DIMENSIONS];

pub(super) struct Surrogate {
    /// Of the squared masses.
    whitening: Whitening,
    /// The margins, with a unit slope at the centre.
    pub facets: Vec<Quadratic>,
    /// ln of the density but for the margins. It is zero at the centre.
    pub smooth: Quadratic,
    /// For any three facets, the line along which they all run at the centre. Fewer dimensions ignore the last ones.
    edges: Vec<Coordinates>,
}

fn squares(masses: &[f64]) -> Point {
    point_of(masses.len(), |index| masses[index] * masses[index])
}

/// ln of the volume in squared masses of a unit volume in the masses, but for a constant.
pub(super) fn log_stretch(target: &Target, masses: &[f64]) -> f64 {
    target.parameters.free.iter().map(|&index| masses[index]).product::<f64>().ln()
}

impl Surrogate {
    /// Across a cloud of draws. None if it would not serve there.
    pub fn new(target: &Target, cloud: &[Point]) -> Option<Self> {
        let free = &target.parameters.free;
        (target.model.boundary() == Boundary::Singular).then_some(())?;
        (target.model.ends_at_its_margins() && (2..=DIMENSIONS).contains(&free.len())).then_some(())?;
        let straightening = Straightening { function: squares, count: target.parameters.masses };
        let design = Interpolation::new(cloud, free, straightening, DESIGN)?;
        let margins = design.points.iter().map(|point| DVector::from_vec(target.model.margins(point)));
        let margins = DMatrix::from_columns(&margins.collect::<Vec<_>>());

        let quadratics = &margins * &design.solution;
        let steepness = |event: usize| quadratics.view((event, 1), (1, free.len())).norm();
        let distances = (0..margins.nrows()).map(|event| (quadratics[(event, 0)] / steepness(event), event));
        let mut nearest: Vec<_> = distances.filter(|(distance, _)| distance.is_finite()).collect();
        nearest.sort_rising(|it| it.0);
        nearest.truncate(FACETS);

        let smooth = DVector::from_fn(design.points.len(), |index, _| {
            let of_margins = nearest.iter().map(|&(_, event)| margins[(event, index)].ln());
            let point = &design.points[index];
            target.log_density(point) - log_stretch(target, point) + 0.5 * of_margins.sum::<f64>()
        });
        let smooth = smooth.add_scalar(-smooth.mean());
        (nearest.len() >= FEWEST_FACETS && design.misfit(&design.misses(&smooth)) < TOLERATED_MISFIT)
            .then_some(())?;

        let facet = |&(_, event): &(f64, usize)| {
            padded((quadratics.row(event) / steepness(event)).as_slice(), free.len())
        };
        let (facets, mut smooth): (Vec<_>, _) = (
            nearest.iter().map(facet).collect(),
            padded(design.solution.tr_mul(&smooth).as_slice(), free.len()),
        );
        smooth[0] = 0.0;
        Some(Self { edges: edges(&facets, free.len()), facets, smooth, whitening: design.whitening })
    }

    pub fn dimensions(&self) -> usize {
        self.whitening.dimensions()
    }

    pub fn coordinates(&self, masses: &[f64]) -> Coordinates {
        let coordinates = self.whitening.coordinates(&squares(masses));
        std::array::from_fn(|axis| coordinates.get(axis).map_or(0.0, |&it| it as f32))
    }

    /// One is NaN if its square is negative.
    pub fn masses(&self, coordinates: Coordinates) -> Point {
        let squares = self.whitening.point(&coordinates.map(f64::from)[..self.dimensions()]);
        point_of(squares.len(), |index| squares[index].sqrt())
    }

    /// For the facets a, b and c at (a × FACETS + b) × FACETS + c. It is zero if they fix no line.
    #[inline(always)]
    pub fn edge(&self, index: usize) -> Coordinates {
        self.edges[index]
    }
}

/// From the coefficients in so many dimensions.
fn padded(coefficients: &[f64], dimensions: usize) -> Quadratic {
    let mut quadratic = Quadratic::default();
    for (index, &coefficient) in coefficients.iter().enumerate() {
        quadratic[if index > dimensions { index + DIMENSIONS - dimensions } else { index }] =
            coefficient as f32;
    }
    quadratic
}

fn edges(facets: &[Quadratic], dimensions: usize) -> Vec<Coordinates> {
    // An unused coordinate is held still as a facet would hold it.
    let normal = |place: usize, facet: usize| -> Coordinates {
        std::array::from_fn(|axis| match place + 1 < dimensions {
            true => facets.get(facet).map_or(0.0, |facet| facet[1 + axis]),
            false => f32::from(axis == place + 1),
        })
    };
    let edge = |index: usize| {
        let (a, b, c) = (
            normal(0, index / FACETS / FACETS),
            normal(1, index / FACETS % FACETS),
            normal(2, index % FACETS),
        );
        let area = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
        let volume = |i: usize, j: usize, k: usize| c[i] * area(j, k) - c[j] * area(i, k) + c[k] * area(i, j);
        let edge = [volume(1, 2, 3), -volume(0, 2, 3), volume(0, 1, 3), -volume(0, 1, 2)];
        let length = edge.iter().map(|it| it * it).sum::<f32>().sqrt();
        edge.map(|it| if length > f32::EPSILON { it / length } else { 0.0 })
    };
    (0..FACETS.pow(3)).map(edge).collect()
}
