//! The fitted masses as a linear function of the true ones.
//!
//! The function is one of the gaps below the free masses, since those are what a detector's response scales:
//!
//! ```text
//! fitted = true + offset + tilt (true − pivot)
//! ```

use nalgebra::{DMatrix, DVector};

/// The default changes nothing.
#[derive(Default)]
pub(super) struct Line {
    pub free: Vec<usize>,
    pub pivot: DVector<f64>,
    pub offset: DVector<f64>,
    pub tilt: DMatrix<f64>,
}

/// Each free mass less the next lighter one. The invisible mass stands for itself.
pub(super) fn gaps(free: &[usize], masses: &[f64]) -> DVector<f64> {
    DVector::from_fn(free.len(), |place, _| masses[free[place]] - masses.get(free[place] + 1).unwrap_or(&0.0))
}

impl Line {
    /// Those that would be fitted as these. The invisible mass is never negative, but the order may be lost.
    pub fn true_masses(&self, fitted: &[f64]) -> Vec<f64> {
        let beyond = gaps(&self.free, fitted) - &self.offset - &self.pivot;
        let size = self.free.len();
        let solved =
            (DMatrix::identity(size, size) + &self.tilt).try_inverse().map(|inverse| inverse * &beyond);
        let true_gaps = solved.unwrap_or(beyond) + &self.pivot;
        let mut masses = fitted.to_vec();
        for (&index, gap) in self.free.iter().zip(&true_gaps).rev() {
            masses[index] = gap + masses.get(index + 1).unwrap_or(&0.0);
        }
        masses.last_mut().into_iter().for_each(|invisible| *invisible = invisible.max(0.0));
        masses
    }

    /// How fast the fitted gap below a mass follows the true one.
    pub fn slope(&self, index: usize) -> f64 {
        self.free.binary_search(&index).map_or(1.0, |place| 1.0 + self.tilt[(place, place)])
    }
}
