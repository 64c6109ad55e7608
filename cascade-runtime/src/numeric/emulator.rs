//! Stands for a costly function near the points where that was worked out, and knows how well.
//!
//! It is a polyharmonic spline (Wendland 2005, Scattered Data Approximation, chapter 8):
//!
//! ```text
//! s(x) = a quadratic in x + Σ_j c_j φ(|x − x_j|),     φ(r) = −r⁵
//! ```
//!
//! with s(x_j) the known values, and c orthogonal to every quadratic. So a quadratic is met exactly, anything
//! smooth is approached as points are added, and there is no length scale to choose. Read as a Gaussian process,
//! the same equations give its error anywhere.

use super::frame::{Frame, append_quadratic};
use super::lanes::instructions;
use super::parallel::for_each_index;
use super::point::{Point, dot};
use super::statistics::mean;
use fearless_simd::dispatch;
use nalgebra::{DMatrix, DVector};

/// Every value may be missed by this much, in units of φ, so that two close points cannot make the spline ring.
const LEAST_SLACK: f64 = 1e-3;

pub(crate) struct Emulator {
    frame: Frame,
    /// The known points' coordinates, one point a row.
    places: DMatrix<f64>,
    /// The inverse of the equations, which takes the known values to the factors of the terms.
    inverse: DMatrix<f64>,
}

/// The emulator with the values of one function.
pub(crate) struct Emulated {
    emulator: Emulator,
    factors: DVector<f64>,
    /// The variance of the Gaussian process, in units of φ.
    variance: f64,
}

/// The terms of a quadratic, which is also the fewest points.
pub(crate) fn quadratic_terms(dimensions: usize) -> usize {
    (dimensions + 1) * (dimensions + 2) / 2
}

impl Emulator {
    /// Each point has a slack, the variance by which its value may be missed. None if they fix no quadratic.
    pub fn new(frame: Frame, points: &[Point], slacks: &[f64]) -> Option<Self> {
        let (count, dimensions) = (points.len(), frame.dimensions());
        (count > quadratic_terms(dimensions)).then_some(())?;
        let coordinates: Vec<_> = points.iter().map(|point| frame.coordinates(point)).collect();
        let places = DMatrix::from_fn(count, dimensions, |point, axis| coordinates[point][axis]);
        let mut emulator = Self { frame, places, inverse: DMatrix::zeros(0, 0) };

        let size = count + quadratic_terms(dimensions);
        let mut equations = DMatrix::zeros(size, size);
        for (index, place) in coordinates.iter().enumerate() {
            let mut terms = emulator.terms(place);
            terms[index] += LEAST_SLACK + slacks[index];
            equations.set_row(index, &terms.transpose());
            equations.set_column(index, &terms);
        }
        emulator.inverse = inverse(equations).filter(|inverse| inverse.sum().is_finite())?;
        Some(emulator)
    }

    /// φ of the distance to each known point, and then 1, the coordinates and their products.
    fn terms(&self, place: &[f64]) -> DVector<f64> {
        let count = self.places.nrows();
        let mut terms = Vec::with_capacity(count + quadratic_terms(place.len()));
        terms.resize(count, 0.0);
        dispatch!(instructions(), _ => {
            for (known, own) in self.places.as_slice().chunks(count).zip(place) {
                terms.iter_mut().zip(known).for_each(|(square, known)| *square += (known - own).powi(2));
            }
            terms.iter_mut().for_each(|square| *square *= -*square * square.sqrt());
        });
        append_quadratic(place, &mut terms);
        DVector::from_vec(terms)
    }

    /// The share of each known value in the value at a point, whatever the function.
    pub fn shares(&self, point: &[f64]) -> DVector<f64> {
        self.inverse.rows(0, self.places.nrows()) * self.terms(&self.frame.coordinates(point))
    }

    /// For the function with these values at the known points.
    pub fn of(self, values: &[f64]) -> Emulated {
        // Measuring from the mean keeps the digits of small differences.
        let (count, offset) = (values.len(), mean(values));
        let values = DVector::from_column_slice(values).add_scalar(-offset);
        let mut factors = self.inverse.columns(0, count) * &values;
        let spare = count - quadratic_terms(self.frame.dimensions());
        let variance = factors.rows(0, count).dot(&values).max(0.0) / spare as f64;
        factors[count] += offset;
        Emulated { emulator: self, factors, variance }
    }
}

impl Emulated {
    /// The value, and the error that it expects there.
    pub fn at(&self, point: &[f64]) -> (f64, f64) {
        let terms = self.emulator.terms(&self.emulator.frame.coordinates(point));
        let form = dispatch!(instructions(), _ => quadratic_form(self.emulator.inverse.as_slice(), terms.as_slice()));
        (terms.dot(&self.factors), (self.variance * form).abs().sqrt())
    }
}

/// On all cores, since a few hundred points make it a good part of a small fit.
fn inverse(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (size, factors) = (matrix.nrows(), matrix.lu());
    let unit = |index: usize| DVector::from_fn(size, |row, _| f64::from(row == index));
    let columns: Option<Vec<_>> =
        for_each_index(size, |index| factors.solve(&unit(index))).into_iter().collect();
    Some(DMatrix::from_columns(&columns?))
}

/// xᵀAx for a symmetric A. Eight sums side by side let the compiler use the dispatcher's instruction set.
#[inline(always)]
fn quadratic_form(matrix: &[f64], vector: &[f64]) -> f64 {
    let mut total = 0.0;
    for (index, column) in matrix.chunks_exact(vector.len()).enumerate() {
        let ((blocks, rest), (own_blocks, own_rest)) =
            (column[..index].as_chunks::<8>(), vector[..index].as_chunks::<8>());
        let mut sums = [0.0; 8];
        for (a, b) in blocks.iter().zip(own_blocks) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        let above = sums.iter().sum::<f64>() + dot(rest, own_rest);
        total += vector[index] * (2.0 * above + column[index] * vector[index]);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{normal, stream};
    use crate::numeric::whitening::Straightening;

    /// From so many points: the emulator, its real error and the one that it expects.
    fn emulate(function: impl Fn(&Point) -> f64, count: usize) -> (Emulated, f64, f64) {
        let mut rng = stream(1, 0);
        let cloud: Vec<Point> = (0..600).map(|_| (0..3).map(|_| normal(&mut rng)).collect()).collect();
        let frame = Frame::new(&cloud, &[0, 1, 2], Straightening::NONE).unwrap();
        let points = frame.spread_over(&cloud, &[], count);
        let values: Vec<_> = points.iter().map(&function).collect();
        let emulated = Emulator::new(frame, &points, &vec![0.0; points.len()]).unwrap().of(&values);
        let rms =
            |of: &dyn Fn(&Point) -> f64| mean(&Vec::from_iter(cloud.iter().map(|it| of(it).powi(2)))).sqrt();
        let (real, expected) = (rms(&|it| emulated.at(it).0 - function(it)), rms(&|it| emulated.at(it).1));
        (emulated, real, expected)
    }

    #[test]
    fn a_quadratic_is_met_exactly() {
        let (_, real, expected) = emulate(|x| 1e4 + x[0] - x[1] * x[2] - 2.0 * x[0] * x[0], 14);
        assert!(real < 1e-7 && expected < 1e-4, "{real}, {expected}");
    }

    #[test]
    fn its_error_falls_with_more_points_and_it_claims_nothing_far_away() {
        let skewed = |x: &Point| x[0] - (0.5 * x[0]).exp() - 0.5 * (x[1] - 0.2 * x[2] * x[2]).powi(2);
        let [few, many] = [30, 150].map(|count| emulate(skewed, count));
        assert!(many.1 < 0.3 * few.1, "{} and {}", few.1, many.1);
        for (emulated, real, expected) in [few, many] {
            assert!(real < 1.5 * expected && emulated.at(&[0.0, 0.0, 12.0]).1 > 2.0, "{real} for {expected}");
        }
    }
}
