//! The fitted masses as a linear function of the true ones.

use nalgebra::{DMatrix, DVector};

/// fitted = true + offset + tilt (true − pivot), for the free masses. The default changes nothing.
#[derive(Default)]
pub(super) struct Line {
    pub free: Vec<usize>,
    pub pivot: DVector<f64>,
    pub offset: DVector<f64>,
    pub tilt: DMatrix<f64>,
}

impl Line {
    /// Those that would be fitted as these. None is negative.
    pub fn true_masses(&self, fitted: &[f64]) -> Vec<f64> {
        let size = self.free.len();
        let beyond = DVector::from_fn(size, |place, _| fitted[self.free[place]]) - &self.offset - &self.pivot;
        let solved =
            (DMatrix::identity(size, size) + &self.tilt).try_inverse().map(|inverse| inverse * &beyond);
        let mut masses = fitted.to_vec();
        for (&index, mass) in self.free.iter().zip(&(solved.unwrap_or(beyond) + &self.pivot)) {
            masses[index] = *mass;
        }
        masses.into_iter().map(|mass| mass.max(0.0)).collect()
    }

    /// How fast a fitted mass follows its own true one.
    pub fn slope(&self, index: usize) -> f64 {
        self.free.binary_search(&index).map_or(1.0, |place| 1.0 + self.tilt[(place, place)])
    }
}
