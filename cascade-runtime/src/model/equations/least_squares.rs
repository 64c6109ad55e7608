//! The squared masses that meet the events' equations best.

use super::event::Equations;
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// A descent may evaluate the equations so often for each free mass.
const PATIENCE: usize = 30;

pub(super) struct LeastSquares<'a> {
    pub events: &'a [Equations],
    pub squares: DVector<f64>,
    pub free: &'a [usize],
}

impl LeastSquares<'_> {
    pub fn pulls(&self) -> DVector<f64> {
        let of_event = |event: &Equations| Vec::from(event.pulls(self.squares.as_slice()).data);
        DVector::from_vec(self.events.iter().flat_map(of_event).collect())
    }

    /// The derivatives of the pulls by the free squared masses.
    pub fn slopes(&self) -> DMatrix<f64> {
        let each = self.squares.len() - 4;
        let mut slopes = DMatrix::zeros(each * self.events.len(), self.free.len());
        for (index, event) in self.events.iter().enumerate() {
            let own = event.slopes(self.squares.as_slice()).select_columns(self.free);
            slopes.rows_mut(index * each, each).copy_from(&own);
        }
        slopes
    }

    /// Goes downhill until no step gains any more. The caller judges where it ends by the pulls.
    pub fn descend(self) -> Self {
        LevenbergMarquardt::new().with_xtol(f64::EPSILON).with_patience(PATIENCE).minimize(self).0
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for LeastSquares<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, free_squares: &DVector<f64>) {
        self.free.iter().zip(free_squares).for_each(|(&index, &square)| self.squares[index] = square);
    }

    fn params(&self) -> DVector<f64> {
        self.squares.select_rows(self.free)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.pulls())
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        Some(self.slopes())
    }
}
