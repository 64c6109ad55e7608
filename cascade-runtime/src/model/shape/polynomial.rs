//! Quantities that change slowly with the masses, interpolated across the posterior.

use crate::numeric::point::{Point, dot, thinned};
use crate::numeric::whitening::Whitening;
use nalgebra::{DMatrix, DVector};

/// Least squares takes so many spectra for each term.
const SPECTRA_PER_TERM: f64 = 1.6;

/// A polynomial is trusted within so many standard deviations of the cloud that it was made on.
const REACH: f64 = 7.0;

/// A polynomial of the first or second degree in the whitened masses.
pub(super) struct Interpolation {
    pub whitening: Whitening,
    is_quadratic: bool,
    /// Where the quantities are to be worked out.
    pub spectra: Vec<Point>,
    /// Takes their values there, one spectrum a column, to the coefficients of the terms.
    pub solution: DMatrix<f64>,
}

impl Interpolation {
    pub fn new(cloud: &[Point], free: &[usize], is_quadratic: bool) -> Option<Self> {
        let whitening = Whitening::new(cloud, free)?;
        let mut new = Self { whitening, is_quadratic, spectra: Vec::new(), solution: DMatrix::zeros(0, 0) };
        let terms = new.terms(new.whitening.centre()).len();
        let mut distinct = cloud.to_vec();
        distinct.sort_by(|a, b| a[free[0]].total_cmp(&b[free[0]]));
        distinct.dedup();
        new.spectra = thinned(&distinct, (SPECTRA_PER_TERM * terms as f64) as usize + 2);

        let design =
            DMatrix::from_columns(&Vec::from_iter(new.spectra.iter().map(|masses| new.terms(masses))));
        new.solution = (&design * design.transpose()).cholesky()?.solve(&design).transpose();
        Some(new)
    }

    pub fn reaches(&self, masses: &[f64]) -> bool {
        let coordinates = self.whitening.coordinates(masses);
        dot(&coordinates, &coordinates) < REACH * REACH
    }

    /// 1, the coordinates, and their products.
    pub fn terms(&self, masses: &[f64]) -> DVector<f64> {
        let y = &self.whitening.coordinates(masses);
        let products =
            (0..y.len()).filter(|_| self.is_quadratic).flat_map(|i| (0..=i).map(move |j| y[i] * y[j]));
        DVector::from_vec([1.0].into_iter().chain(y.iter().copied()).chain(products).collect())
    }
}
