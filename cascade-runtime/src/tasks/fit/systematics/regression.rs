//! The line through the samples of a calibration, by least squares with a Gaussian prior on its tilt.
//!
//! With that prior a noisy slope is not believed, and a single sample's unknown slope enters the error.

use super::line::{Line, gaps};
use crate::numeric::random::normal_quantile;
use crate::numeric::statistics::variance;
use nalgebra::{DMatrix, DVector};

/// The prior spread of a gap's slope about 1, which covers a response that is off by a tenth or two.
/// The next is that of its slope in any other gap, about 0.
const OWN_SLOPE: f64 = 0.15;
const CROSS_SLOPE: f64 = 0.02;

pub(super) struct Regression {
    free: Vec<usize>,
    /// The true gaps of each sample, and their mean.
    truths: Vec<DVector<f64>>,
    pivot: DVector<f64>,
    /// One for each gap.
    rows: Vec<Row>,
}

/// Its unknowns are the gap's offset, and then its slope in each gap.
struct Row {
    /// The prior spread of each slope.
    spreads: DVector<f64>,
    covariance: DMatrix<f64>,
    /// Takes each sample's offset to the unknowns.
    solution: DMatrix<f64>,
}

impl Regression {
    /// Each sample has its true masses and its posterior draws. None if those do not spread.
    pub fn new(free: &[usize], samples: &[(&[f64], &[Vec<f64>])]) -> Option<Self> {
        let truths: Vec<_> = samples.iter().map(|(truth, _)| gaps(free, truth)).collect();
        let pivot = truths.iter().sum::<DVector<f64>>() / truths.len() as f64;
        let terms = Vec::from_iter(truths.iter().map(|truth| (truth - &pivot).insert_row(0, 1.0)));
        let terms = DMatrix::from_columns(&terms);

        let row = |gap: usize| {
            let mut weighted = terms.clone();
            for (mut own, (_, draws)) in weighted.column_iter_mut().zip(samples) {
                own /= variance(&Vec::from_iter(draws.iter().map(|draw| gaps(free, draw)[gap])));
            }
            let spreads =
                DVector::from_fn(free.len(), |other, _| if other == gap { OWN_SLOPE } else { CROSS_SLOPE });
            let prior = DMatrix::from_diagonal(&spreads.map(|spread| spread.powi(-2)).insert_row(0, 0.0));
            let covariance = (&weighted * terms.transpose() + prior).cholesky()?.inverse();
            Some(Row { spreads, solution: &covariance * weighted, covariance })
        };
        let rows = (0..free.len()).map(row).collect::<Option<_>>()?;
        Some(Self { free: free.to_vec(), truths, pivot, rows })
    }

    /// Through one fitted spectrum of each sample, with the prior centred on a slope of 1.
    pub fn central_line(&self, fitted: &[Vec<f64>]) -> Line {
        self.drawn_line(fitted, &mut || 0.5)
    }

    /// With the prior's centre drawn from the prior. If the spectra are posterior draws, the line is one too.
    pub fn drawn_line(&self, fitted: &[Vec<f64>], uniform: &mut impl FnMut() -> f64) -> Line {
        let offsets = fitted.iter().zip(&self.truths).map(|(fitted, truth)| gaps(&self.free, fitted) - truth);
        let offsets = DMatrix::from_columns(&offsets.collect::<Vec<_>>());
        let unknowns = self.rows.iter().zip(offsets.row_iter()).map(|(row, offsets)| {
            let pull_of_the_prior =
                row.spreads.map(|spread| normal_quantile(uniform()) / spread).insert_row(0, 0.0);
            (&row.solution * offsets.transpose() + &row.covariance * pull_of_the_prior).transpose()
        });
        let unknowns = DMatrix::from_rows(&unknowns.collect::<Vec<_>>());
        let offset = unknowns.column(0).into_owned();
        Line { free: self.free.clone(), pivot: self.pivot.clone(), offset, tilt: unknowns.remove_column(0) }
    }

    /// Whether the samples' masses differ, and yet no slope is known much better than from its prior.
    pub fn is_in_vain(&self) -> bool {
        let is_measured =
            |(gap, row): (usize, &Row)| row.covariance[(gap + 1, gap + 1)].sqrt() < 0.9 * OWN_SLOPE;
        self.truths.iter().any(|truth| *truth != self.truths[0])
            && !self.rows.iter().enumerate().any(is_measured)
    }
}
