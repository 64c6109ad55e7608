//! The equations of one event, in the squared masses x_i = M_i².
//!
//! The first four on-shell conditions fix q. That q² = m² is one equation, and each further
//! stage gives one more, which is linear.

use crate::Momentum;
use crate::derived::Derived;
use crate::events::mass_squared;
use crate::region::rows::components;
use nalgebra::{DMatrix, DVector};

const DIMENSIONS: usize = 4;

#[derive(Clone)]
pub(super) struct Equations {
    /// From (δ, 1) to the components of q, and to the misfit of each further squared mass.
    rows: DMatrix<f64>,
    /// Turns the residuals into independent ones of unit variance.
    whitening: DMatrix<f64>,
}

impl Equations {
    /// Until it is told better, it trusts each equation less the more the masses move it.
    pub fn new(chain: &Derived, event: &[Momentum], unit: f64) -> Self {
        let mut rows = components(chain, event, unit);
        rows.rows_range_mut(DIMENSIONS..).scale_mut(2.0 * mass_squared(event).sqrt() / unit);
        let sizes = DVector::from_fn(rows.nrows() - 3, |equation, _| match equation {
            0 => rows.rows(0, DIMENSIONS).norm_squared(),
            _ => rows.row(equation + 3).norm(),
        });
        Self { rows, whitening: DMatrix::from_diagonal(&sizes.map(f64::recip)) }
    }

    pub fn components(&self, squares: &DVector<f64>) -> DVector<f64> {
        let invisible = squares.len() - 1;
        let mut deltas = squares.add_scalar(-squares[invisible]);
        deltas[invisible] = 1.0;
        &self.rows * deltas
    }

    /// Each is a difference of squared masses.
    pub fn residuals(&self, squares: &DVector<f64>) -> DVector<f64> {
        let q = self.components(squares);
        let mut residuals = q.rows_range(3..).into_owned();
        residuals[0] = q[0] * q[0] - q.rows(1, 3).norm_squared() - squares[squares.len() - 1];
        residuals
    }

    pub fn pulls(&self, squares: &DVector<f64>) -> DVector<f64> {
        &self.whitening * self.residuals(squares)
    }

    /// The derivatives of the pulls by the squared masses.
    pub fn slopes(&self, squares: &DVector<f64>) -> DMatrix<f64> {
        let (q, invisible) = (self.components(squares), squares.len() - 1);
        let mut slopes = self.rows.rows_range(3..).into_owned();
        let lowered =
            DVector::from_fn(DIMENSIONS, |axis, _| if axis == 0 { 2.0 * q[0] } else { -2.0 * q[axis] });
        slopes.set_row(0, &lowered.tr_mul(&self.rows.rows(0, DIMENSIONS)));
        slopes.set_column(invisible, &-slopes.columns(0, invisible).column_sum());
        slopes[(0, invisible)] -= 1.0;
        &self.whitening * slopes
    }

    /// Takes the residuals' covariance from copies of the event, each moved by one step of its rounding.
    pub fn weigh(&mut self, nudged: impl Iterator<Item = Self>, squares: &DVector<f64>) {
        let central = self.residuals(squares);
        let shifts: Vec<_> = nudged.map(|copy| copy.residuals(squares) - &central).collect();
        let shifts = DMatrix::from_columns(&shifts);
        // An even spread over one step has a twelfth of its square as variance.
        let mut covariance = &shifts * shifts.transpose() / 12.0;
        covariance.set_diagonal(&(covariance.diagonal() * (1.0 + 1e-6)));
        let inverse = covariance.cholesky().and_then(|it| it.unpack().try_inverse());
        // An event that rounding could make degenerate says nothing.
        self.whitening = inverse.filter(|it| it.sum().is_finite()).unwrap_or_else(|| &self.whitening * 0.0);
    }
}
