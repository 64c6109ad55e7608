//! Quantities that change slowly across a cloud of points, interpolated there.

use super::point::{Point, dot, thinned};
use super::whitening::Whitening;
use nalgebra::{DMatrix, DVector};

/// The degree of a polynomial, and the points that least squares takes for each of its terms.
#[derive(Clone, Copy)]
pub(crate) struct Design {
    pub is_quadratic: bool,
    pub points_per_term: f64,
}

impl Design {
    /// For slopes alone.
    pub const LINEAR: Self = Self { is_quadratic: false, points_per_term: 1.6 };

    pub const fn quadratic(points_per_term: f64) -> Self {
        Self { is_quadratic: true, points_per_term }
    }
}

/// A polynomial is trusted within so many standard deviations of the cloud that it was made on.
const REACH: f64 = 6.0;

/// Coordinates in which the quantities are nearly linear. A free index keeps its place.
pub(crate) type Straightening = fn(&[f64]) -> Point;

/// A polynomial of the first or second degree in the whitened coordinates.
#[derive(Clone)]
pub(crate) struct Interpolation {
    straighten: Straightening,
    pub whitening: Whitening,
    is_quadratic: bool,
    /// Where the quantities are to be worked out.
    pub points: Vec<Point>,
    /// Takes their values there, one point a column, to the coefficients of the terms.
    pub solution: DMatrix<f64>,
}

/// The point of a cloud that is nearest to its centre. The centre itself may lie off a thin, curved cloud.
pub(crate) fn most_central<'a>(cloud: &'a [Point], free: &[usize], straighten: Straightening) -> &'a Point {
    let straight: Vec<_> = cloud.iter().map(|point| straighten(point)).collect();
    let Some(whitening) = Whitening::new(&straight, free) else { return &cloud[0] };
    let distances = straight.iter().map(|point| whitening.coordinates(point)).map(|it| dot(&it, &it));
    distances.zip(cloud).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&cloud[0], |(_, point)| point)
}

impl Interpolation {
    pub fn new(
        cloud: &[Point],
        free: &[usize],
        straighten: Straightening,
        Design { is_quadratic, points_per_term }: Design,
    ) -> Option<Self> {
        let whitening = Whitening::new(&Vec::from_iter(cloud.iter().map(|point| straighten(point))), free)?;
        let mut new =
            Self { straighten, whitening, is_quadratic, points: Vec::new(), solution: DMatrix::zeros(0, 0) };
        let mut distinct = cloud.to_vec();
        distinct.sort_by(|a, b| a[free[0]].total_cmp(&b[free[0]]));
        distinct.dedup();
        new.points = thinned(&distinct, (points_per_term * new.terms(&cloud[0]).len() as f64) as usize + 2);
        new.points.extend(distinct.pop());

        let design = DMatrix::from_columns(&Vec::from_iter(new.points.iter().map(|point| new.terms(point))));
        new.solution = (&design * design.transpose()).cholesky()?.solve(&design).transpose();
        Some(new)
    }

    /// 1, the coordinates, and their products.
    pub fn terms(&self, point: &[f64]) -> DVector<f64> {
        let y = &self.whitening.coordinates(&(self.straighten)(point));
        let products =
            (0..y.len()).filter(|_| self.is_quadratic).flat_map(|i| (0..=i).map(move |j| y[i] * y[j]));
        DVector::from_vec([1.0].into_iter().chain(y.iter().copied()).chain(products).collect())
    }

    /// Those terms, or None beyond the reach.
    pub fn terms_at(&self, point: &[f64]) -> Option<DVector<f64>> {
        Some(self.terms(point)).filter(|terms| terms.rows(1, self.whitening.dimensions()).norm() < REACH)
    }
}
