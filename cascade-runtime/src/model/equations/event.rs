//! The equations of one event, in the squared masses.
//!
//! The first four on-shell conditions fix q. That q² = m² is one equation, and each further
//! stage gives one more, which is linear.

use crate::kinematics::derived::{Derived, EquationFormulas};
use crate::kinematics::momentum::Momentum;
use nalgebra::{DMatrix, DVector};

/// Variances grow by this fraction, so that a nearly singular covariance can be inverted.
const RIDGE: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct Equations {
    formulas: &'static EquationFormulas,
    cone: Vec<f64>,
    /// Turns the residuals into independent ones of unit variance.
    pub whitening: DMatrix<f64>,
}

impl Equations {
    /// In multiples of the unit.
    pub fn new(chain: &Derived, formulas: &'static EquationFormulas, event: &[Momentum], unit: f64) -> Self {
        let count = chain.stages() - 3;
        Self { formulas, cone: chain.cone_of(event, unit), whitening: DMatrix::identity(count, count) }
    }

    /// Whether q has positive energy: δ_0 > s.
    pub fn is_forward(&self, squares: &[f64]) -> bool {
        squares[0] - squares[squares.len() - 1] > self.cone[0]
    }

    pub fn residuals(&self, squares: &[f64]) -> DVector<f64> {
        let mut residuals = DVector::zeros(self.whitening.nrows());
        (self.formulas.residuals)(&self.cone, squares, residuals.as_mut_slice());
        residuals
    }

    /// The residuals as differences of squared masses. The first is the margin, 4s (q² − m²).
    pub fn misfits(&self, squares: &[f64]) -> DVector<f64> {
        let mut misfits = self.residuals(squares);
        misfits[0] /= 4.0 * self.cone[0];
        misfits
    }

    pub fn pulls(&self, squares: &[f64]) -> DVector<f64> {
        &self.whitening * self.residuals(squares)
    }

    /// The derivatives of the pulls by the squared masses.
    pub fn slopes(&self, squares: &[f64]) -> DMatrix<f64> {
        let mut slopes = DMatrix::zeros(self.whitening.nrows(), squares.len());
        (self.formulas.residual_slopes)(&self.cone, squares, slopes.as_mut_slice());
        &self.whitening * slopes
    }

    /// Before any spectrum is known, an equation is trusted less the more the masses can move it.
    pub fn weigh_by_size(&mut self) {
        let masses = self.whitening.nrows() + 4;
        let mut sizes = DVector::zeros(self.whitening.nrows());
        for heavy in 0..masses {
            let slopes =
                self.slopes(DVector::from_fn(masses, |index, _| f64::from(index == heavy)).as_slice());
            sizes += slopes.column(heavy).abs();
        }
        self.whitening = DMatrix::from_diagonal(&sizes.map(f64::recip));
    }

    pub fn weigh_by_covariance(&mut self, mut covariance: DMatrix<f64>) {
        covariance.set_diagonal(&(covariance.diagonal() * (1.0 + RIDGE)));
        let inverse = covariance.cholesky().and_then(|it| it.unpack().try_inverse());
        match inverse.filter(|it| it.sum().is_finite()) {
            Some(whitening) => self.whitening = whitening,
            // An event that rounding could make degenerate says nothing.
            None => self.whitening.fill(0.0),
        }
    }
}
