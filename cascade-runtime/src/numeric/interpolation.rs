//! Planes and quadratics through a quantity across a cloud of points, by least squares.

use super::frame::append_quadratic;
use super::point::{Point, dot, thinned};
use super::whitening::{Straightening, Whitening};
use crate::numeric::sorting::Sort;
use nalgebra::{DMatrix, DVector};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Degree {
    Linear,
    Quadratic,
}

/// The degree of a polynomial, and the points that least squares takes for each of its terms.
#[derive(Clone, Copy)]
pub(crate) struct Design {
    degree: Degree,
    points_per_term: f64,
}

impl Design {
    /// For slopes alone.
    pub const LINEAR: Self = Self { degree: Degree::Linear, points_per_term: 1.6 };

    pub const fn quadratic(points_per_term: f64) -> Self {
        Self { degree: Degree::Quadratic, points_per_term }
    }
}

/// A polynomial in the whitened coordinates.
#[derive(Clone)]
pub(crate) struct Interpolation {
    straighten: Straightening,
    pub whitening: Whitening,
    degree: Degree,
    /// Where the quantities are to be worked out.
    pub points: Vec<Point>,
    /// Takes their values there, one point a column, to the coefficients of the terms.
    pub solution: DMatrix<f64>,
}

/// That through one quantity.
pub(crate) struct Polynomial {
    interpolation: Interpolation,
    coefficients: DVector<f64>,
}

impl Polynomial {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.coefficients.dot(&self.interpolation.terms(point))
    }
}

/// Without repeats, in order of one coordinate.
fn distinct(cloud: &[Point], along: usize) -> Vec<Point> {
    let mut distinct = cloud.to_vec();
    distinct.sort_rising(|point| point[along]);
    distinct.dedup();
    distinct
}

impl Interpolation {
    pub fn new(
        cloud: &[Point],
        free: &[usize],
        straighten: Straightening,
        Design { degree, points_per_term }: Design,
    ) -> Option<Self> {
        let whitening =
            Whitening::new(&Vec::from_iter(cloud.iter().map(|point| straighten.of(point))), free)?;
        let mut new =
            Self { straighten, whitening, degree, points: Vec::new(), solution: DMatrix::zeros(0, 0) };
        let mut distinct = distinct(cloud, free[0]);
        new.points = thinned(&distinct, (points_per_term * new.terms(&cloud[0]).len() as f64) as usize + 2);
        new.points.extend(distinct.pop());

        new.solved()
    }

    /// A plane through points on both sides of the centre along each axis, so that no curvature enters its slopes.
    /// They lie one standard deviation out, or as far as both are possible. The centre itself comes first.
    pub fn slopes(cloud: &[Point], free: &[usize], is_possible: impl Fn(&Point) -> bool) -> Option<Self> {
        let whitening = Whitening::new(cloud, free)?;
        let on_both_sides = |axis: usize| {
            let at =
                |halvings: i32| [1.0, -1.0].map(|sign| whitening.along(axis, sign * 0.5_f64.powi(halvings)));
            (0..10).map(at).find(|points| points.iter().all(&is_possible))
        };
        let mut points = (0..free.len()).map(on_both_sides).collect::<Option<Vec<_>>>()?.concat();
        points.insert(0, whitening.centre().clone());
        Self::plane_through(points, cloud, free)
    }

    /// A plane through these points, in the whitened coordinates of a cloud.
    pub fn plane_through(points: Vec<Point>, cloud: &[Point], free: &[usize]) -> Option<Self> {
        let (whitening, solution) = (Whitening::new(cloud, free)?, DMatrix::zeros(0, 0));
        Self { straighten: Straightening::NONE, whitening, degree: Degree::Linear, points, solution }.solved()
    }

    fn solved(self) -> Option<Self> {
        let design =
            DMatrix::from_columns(&Vec::from_iter(self.points.iter().map(|point| self.terms(point))));
        Some(Self { solution: (&design * design.transpose()).cholesky()?.solve(&design).transpose(), ..self })
    }

    /// 1, the coordinates, and their products.
    fn terms(&self, point: &[f64]) -> DVector<f64> {
        let y = &self.whitening.coordinates(&self.straighten.of(point));
        let mut terms = Vec::new();
        append_quadratic(y, &mut terms);
        if self.degree == Degree::Linear {
            terms.truncate(1 + y.len());
        }
        DVector::from_vec(terms)
    }

    /// For a quantity with these values at its points.
    pub fn of(&self, values: &DVector<f64>) -> Polynomial {
        Polynomial { interpolation: self.clone(), coefficients: self.solution.tr_mul(values) }
    }

    /// What the polynomial misses at each of its points, of a quantity with these values there.
    pub fn misses(&self, values: &DVector<f64>) -> Vec<f64> {
        let polynomial = self.of(values);
        self.points.iter().zip(values).map(|(point, value)| value - polynomial.at(point)).collect()
    }

    /// The root mean square of such misses, for each degree of freedom.
    pub fn misfit(&self, misses: &[f64]) -> f64 {
        let freedom = (self.points.len() - self.solution.ncols()).max(1);
        (dot(misses, misses) / freedom as f64).sqrt()
    }
}
