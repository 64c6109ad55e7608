//! A finely integrated likelihood at the cost of a coarse one.
//!
//! Across a narrow posterior the two differ by little more than a quadratic, which a few spectra give.

use super::likelihood::Mixture;
use super::signal::Signal;
use crate::kinematics::spectrum::log_gaps;
use crate::model::climb::integral::Quadrature;
use crate::model::interface::Model;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::{Point, centre, thinned};
use crate::numeric::statistics::{log_sum, mean};
use nalgebra::DVector;
use rayon::prelude::*;

/// The root mean square error in ln L that is allowed, at so many spectra that the quadratic has not seen.
/// It moves a quantile by a few hundredths of an error at most.
const TOLERANCE: f64 = 0.08;
const SPECTRA_CHECKED: usize = 16;

pub(crate) struct Shortcut<'a> {
    fine: &'a Mixture<'a>,
    coarse: Signal<'a>,
    interpolation: Interpolation,
    /// The coefficients of the fine ln L less the coarse one.
    correction: DVector<f64>,
}

impl<'a> Shortcut<'a> {
    /// With the first of these numbers of points that holds across the cloud, if any does.
    pub fn new(fine: &'a Mixture<'a>, cloud: &[Point], free: &[usize], choices: &[usize]) -> Option<Self> {
        choices.first()?;
        let interpolation = Interpolation::new(cloud, free, log_gaps, true)?;
        let (fitted, checked) = (interpolation.points.clone(), thinned(cloud, SPECTRA_CHECKED));
        let logs = |model: &dyn Model, spectra: &[Point]| {
            DVector::from_vec(spectra.par_iter().map(|masses| model.log_likelihood(masses)).collect())
        };
        let (fine_fitted, fine_checked) = (logs(fine, &fitted), logs(fine, &checked));
        choices.iter().find_map(|&points| {
            let coarse = fine.signal.remade(&centre(cloud), Quadrature { points, replica: 0, blur: 0.0 });
            let correction = DVector::zeros(interpolation.solution.ncols());
            let mut shortcut = Self { fine, coarse, interpolation: interpolation.clone(), correction };
            shortcut.correction = interpolation.solution.tr_mul(&(&fine_fitted - logs(&shortcut, &fitted)));
            let errors = (logs(&shortcut, &checked) - &fine_checked).map(|error| error * error);
            (mean(errors.as_slice()).sqrt() < TOLERANCE).then_some(shortcut)
        })
    }
}

impl Model for Shortcut<'_> {
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        let Some(terms) = self.interpolation.terms_at(masses) else {
            return self.fine.log_likelihood(masses);
        };
        let coarse = log_sum(&self.fine.node_logs(masses, &self.coarse.ratios(masses)));
        coarse + self.correction.dot(&terms)
    }

    fn constant(&self) -> f64 {
        self.fine.constant()
    }
}
