//! The scatter of a peak between samples, where that is not the posterior's width (Langenbruch, arXiv:1911.01303).
//!
//! With the events' weights w and their slopes g of ln L, the peak has the covariance
//!
//! ```text
//! H⁻¹ K H⁻¹,     K = Σ w² g gᵀ
//! ```
//!
//! where the curvature H is 1 in the posterior's whitened coordinates. That splits into two steps by J = Σ w g gᵀ,
//! which is H if the model is right. The weights alone make the covariance J^(−1/2) K J^(−1/2). In that ratio the
//! noise of the slopes cancels, equal weights change nothing, and a mass that only its prior holds keeps its width.
//! A model that misses the events' shape multiplies the widths by J^(1/2) too.

use crate::numeric::point::{Point, column, shift};
use crate::numeric::statistics::quantiles;
use crate::numeric::whitening::Whitening;
use nalgebra::{DMatrix, DVector};

pub(crate) struct Sandwich {
    pub of_weights: Stretch,
    /// It follows the first, and never narrows.
    pub of_a_misfit: Stretch,
}

/// A linear map of the draws about their medians.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretch {
    matrix: DMatrix<f64>,
    /// The most by which it widens any direction, or 1.
    pub widening: f64,
}

/// A function of a symmetric matrix.
fn of_eigenvalues(matrix: DMatrix<f64>, function: impl Fn(f64) -> f64) -> Option<DMatrix<f64>> {
    let mut eigen = matrix.try_symmetric_eigen(1e-12, 1000)?;
    eigen.eigenvalues.apply(|value| *value = function(*value));
    Some(eigen.recompose()).filter(|result| result.sum().is_finite())
}

impl Sandwich {
    /// `slopes` has each event's in a row, along the axes of the posterior's whitening.
    /// None if negative weights leave no positive curvature, or the events are too few for one.
    pub fn new(whitening: &Whitening, slopes: &DMatrix<f64>, weights: &[f64]) -> Option<Self> {
        let mut weighted = slopes.clone();
        weighted.row_iter_mut().zip(weights).for_each(|(mut own, weight)| own *= *weight);
        let (j, k) = (weighted.tr_mul(slopes), weighted.tr_mul(&weighted));
        let inverse_root = of_eigenvalues(j.clone(), |value| value.sqrt().recip())?;
        let of_weights = of_eigenvalues(&inverse_root * k * &inverse_root, f64::sqrt)?;
        let of_a_misfit = of_eigenvalues(j, |value| value.max(1.0).sqrt())?;
        Some(Self {
            of_weights: Stretch::new(whitening, of_weights),
            of_a_misfit: Stretch::new(whitening, of_a_misfit),
        })
    }
}

impl Stretch {
    /// From a symmetric matrix in whitened coordinates.
    fn new(whitening: &Whitening, whitened: DMatrix<f64>) -> Self {
        let image_of = |index: usize| {
            let mut moved = whitening.centre().clone();
            moved[index] += 1.0;
            let stretched = &whitened * DVector::from_column_slice(&whitening.coordinates(&moved));
            DVector::from_column_slice(&whitening.displacement(stretched.as_slice()))
        };
        let matrix = DMatrix::from_columns(&Vec::from_iter((0..whitening.centre().len()).map(image_of)));
        Self { matrix, widening: whitened.symmetric_eigenvalues().max().max(1.0) }
    }

    /// Draws that it takes beyond the prior are left out, as the posterior would leave them out.
    pub fn apply(&self, draws: &[Point], is_possible: impl Fn(&[f64]) -> bool) -> Vec<Point> {
        let medians: Point =
            (0..self.matrix.ncols()).map(|index| quantiles(&column(draws, index), [0.5])[0]).collect();
        let stretched = |draw: &Point| {
            let offsets = DVector::from_fn(draw.len(), |index, _| draw[index] - medians[index]);
            let mut moved = medians.clone();
            shift(&mut moved, 1.0, (&self.matrix * offsets).as_slice());
            moved
        };
        draws.iter().map(stretched).filter(|draw| is_possible(draw)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{normal, stream};
    use crate::numeric::statistics::variance;

    /// Half of the events measure each parameter, with the weights 4 and 1/4. So the errors double and halve.
    #[test]
    fn each_direction_follows_the_weights_of_the_events_that_measure_it() {
        let mut rng = stream(1, 0);
        let draws: Vec<_> = (0..20_000)
            .map(|_| Point::from_slice(&[5.0 + normal(&mut rng), 7.0, 3.0 * normal(&mut rng)]))
            .collect();
        let whitening = Whitening::new(&draws, &[0, 2]).unwrap();
        let weights = [4.0, 4.0, 0.25, 0.25];
        let slopes = DMatrix::from_row_slice(4, 2, &[0.5, 0.0, -0.5, 0.0, 0.0, 1.0, 0.0, -1.0]);
        let sandwich = Sandwich::new(&whitening, &slopes, &weights).unwrap();
        let widths = |stretch: &Stretch| {
            let stretched = stretch.apply(&draws, |_| true);
            [0, 1, 2].map(|index| variance(&column(&stretched, index)).sqrt())
        };
        // J is 2 and 1/2.
        for (stretch, expected) in
            [(&sandwich.of_weights, [2.0, 0.0, 1.5]), (&sandwich.of_a_misfit, [2_f64.sqrt(), 0.0, 3.0])]
        {
            assert!(widths(stretch).iter().zip(expected).all(|(found, it)| (found - it).abs() <= 0.03 * it));
            assert!((stretch.widening - expected[0]).abs() < 1e-9);
        }
        assert!(Sandwich::new(&whitening, &slopes, &[-4.0, 1.0, 1.0, 1.0]).is_none());
    }
}
