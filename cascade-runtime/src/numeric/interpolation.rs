//! Quantities that change slowly across a cloud of points, interpolated there.

use super::point::{Point, copy_of, dot, thinned};
use super::whitening::Whitening;
use crate::numeric::sorting::Sort;
use nalgebra::{DMatrix, DVector};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Degree {
    Linear,
    Quadratic,
    Cubic,
}

/// The degree of a polynomial, and the points that least squares takes for each of its terms.
#[derive(Clone, Copy)]
pub(crate) struct Design {
    pub degree: Degree,
    pub points_per_term: f64,
}

impl Design {
    /// For slopes alone.
    pub const LINEAR: Self = Self { degree: Degree::Linear, points_per_term: 1.6 };

    pub const fn quadratic(points_per_term: f64) -> Self {
        Self { degree: Degree::Quadratic, points_per_term }
    }
}

/// A polynomial is trusted within so many standard deviations of the cloud that it was made on.
const REACH: f64 = 6.0;

/// The bulk of a cloud in d dimensions ends this far beyond √d standard deviations.
const BULK: f64 = 0.7;

/// Coordinates in which the quantities are nearly linear. A free index keeps its place.
#[derive(Clone, Copy)]
pub(crate) struct Straightening {
    /// It acts on so many of a point's first values, and the rest stay as they are.
    pub function: fn(&[f64]) -> Point,
    pub count: usize,
}

impl Straightening {
    pub const NONE: Self = Self { function: copy_of, count: 0 };

    fn of(self, point: &[f64]) -> Point {
        let mut straight = (self.function)(&point[..self.count]);
        straight.extend_from_slice(&point[self.count..]);
        straight
    }
}

/// A polynomial in the whitened coordinates.
#[derive(Clone)]
pub(crate) struct Interpolation {
    straighten: Straightening,
    pub whitening: Whitening,
    pub degree: Degree,
    /// Where the quantities are to be worked out.
    pub points: Vec<Point>,
    /// Takes their values there, one point a column, to the coefficients of the terms.
    pub solution: DMatrix<f64>,
}

/// The point of a cloud that is nearest to its centre. The centre itself may lie off a thin, curved cloud.
pub(crate) fn most_central<'a>(cloud: &'a [Point], free: &[usize], straighten: Straightening) -> &'a Point {
    let straight: Vec<_> = cloud.iter().map(|point| straighten.of(point)).collect();
    let Some(whitening) = Whitening::new(&straight, free) else { return &cloud[0] };
    let distances = straight.iter().map(|point| whitening.coordinates(point)).map(|it| dot(&it, &it));
    distances.zip(cloud).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&cloud[0], |(_, point)| point)
}

/// Without repeats, in order of one coordinate.
pub(crate) fn distinct(cloud: &[Point], along: usize) -> Vec<Point> {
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

    /// With as many points, each picked from the bulk of the cloud where the earlier ones say least.
    /// A quantity's roughness then does several times less to the coefficients.
    pub fn spread_out(mut self, cloud: &[Point]) -> Option<Self> {
        let dimensions = self.whitening.dimensions();
        let is_in_bulk =
            |terms: &DVector<f64>| terms.rows(1, dimensions).norm() < (dimensions as f64).sqrt() + BULK;
        let candidates: Vec<_> = cloud
            .iter()
            .map(|point| (point, self.terms(point)))
            .filter(|(_, terms)| is_in_bulk(terms))
            .collect();
        let (size, mut picked) = (self.solution.ncols(), Vec::new());
        // That of the coefficients, from next to no knowledge on.
        let mut covariance = DMatrix::identity(size, size) * 1e3;
        for _ in 0..self.points.len() {
            let unpicked = candidates.iter().filter(|(point, _)| !picked.contains(*point));
            let variances = unpicked.map(|(point, terms)| (terms.dot(&(&covariance * terms)), *point, terms));
            let (variance, point, terms) = variances.max_by(|a, b| a.0.total_cmp(&b.0))?;
            let gain = &covariance * terms;
            covariance.ger(-1.0 / (1.0 + variance), &gain, &gain, 1.0);
            picked.push(point.clone());
        }
        self.points = picked;
        self.solved()
    }

    /// A plane through points on both sides of the centre along each axis, so that no curvature enters its slopes.
    /// They lie one standard deviation out, or as far as both are possible.
    pub fn slopes(cloud: &[Point], free: &[usize], is_possible: impl Fn(&Point) -> bool) -> Option<Self> {
        let whitening = Whitening::new(cloud, free)?;
        let on_both_sides = |axis: usize| {
            let at =
                |halvings: i32| [1.0, -1.0].map(|sign| whitening.along(axis, sign * 0.5_f64.powi(halvings)));
            (0..10).map(at).find(|points| points.iter().all(&is_possible))
        };
        let points = (0..free.len()).map(on_both_sides).collect::<Option<Vec<_>>>()?.concat();
        let solution = DMatrix::zeros(0, 0);
        Self { straighten: Straightening::NONE, whitening, degree: Degree::Linear, points, solution }.solved()
    }

    fn solved(self) -> Option<Self> {
        let design =
            DMatrix::from_columns(&Vec::from_iter(self.points.iter().map(|point| self.terms(point))));
        Some(Self { solution: (&design * design.transpose()).cholesky()?.solve(&design).transpose(), ..self })
    }

    /// 1, the coordinates, and their products.
    pub fn terms(&self, point: &[f64]) -> DVector<f64> {
        let y = &self.whitening.coordinates(&self.straighten.of(point));
        let mut terms = Vec::with_capacity(self.solution.ncols());
        terms.push(1.0);
        terms.extend_from_slice(y);
        let pairs = || (0..y.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        if self.degree >= Degree::Quadratic {
            pairs().for_each(|(i, j)| terms.push(y[i] * y[j]));
        }
        if self.degree == Degree::Cubic {
            pairs().for_each(|(i, j)| terms.extend(y[..=j].iter().map(|third| y[i] * y[j] * third)));
        }
        DVector::from_vec(terms)
    }

    /// Of another degree, on the same points.
    pub fn with_degree(&self, degree: Degree) -> Option<Self> {
        Self { degree, ..self.clone() }.solved()
    }

    /// The root mean square of what the polynomial misses of a quantity with these values at its points.
    pub fn misfit(&self, values: &DVector<f64>) -> f64 {
        let coefficients = self.solution.tr_mul(values);
        let misses =
            self.points.iter().zip(values).map(|(point, value)| value - coefficients.dot(&self.terms(point)));
        let freedom = (self.points.len() - coefficients.len()).max(1);
        (misses.map(|miss| miss * miss).sum::<f64>() / freedom as f64).sqrt()
    }

    /// Those terms, or None beyond the reach.
    pub fn terms_at(&self, point: &[f64]) -> Option<DVector<f64>> {
        Some(self.terms(point)).filter(|terms| self.reaches(terms))
    }

    /// Whether it is trusted at the point with these terms.
    pub fn reaches(&self, terms: &DVector<f64>) -> bool {
        terms.rows(1, self.whitening.dimensions()).norm() < REACH
    }
}
