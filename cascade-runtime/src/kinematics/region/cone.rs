//! One event's cone, over the variables of a cone program.

use nalgebra::{DMatrix, DVector};

/// The points z of a box at which `rows · (z, 1)` = (t, x, y, …) has t ≥ |(x, y, …)|.
pub(crate) struct Cone {
    pub event: usize,
    pub rows: DMatrix<f64>,
}

impl Cone {
    pub fn at(&self, point: &[f64]) -> DVector<f64> {
        &self.rows * DVector::from_column_slice(point).push(1.0)
    }

    /// t − |(x, y, …)|.
    pub fn margin(&self, point: &[f64]) -> f64 {
        let image = self.at(point);
        image[0] - image.rows_range(1..).norm()
    }
}
