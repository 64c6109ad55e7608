//! A finely integrated likelihood at the cost of a coarse one.
//!
//! Across a narrow posterior the two differ by little more than a quadratic, which a few spectra give.

use super::likelihood::Mixture;
use super::signal::Signal;
use crate::kinematics::spectrum::log_gaps;
use crate::model::climb::quadrature::Quadrature;
use crate::model::interface::Model;
use crate::numeric::interpolation::{Design, Interpolation, Straightening};
use crate::numeric::point::{Point, centre};
use crate::numeric::statistics::log_sum;
use nalgebra::DVector;
use rayon::prelude::*;

/// The root mean square error in ln L that the quadratic may leave.
const TOLERANCE: f64 = 0.08;

/// With so many spectra for each term, what it leaves changes a width by under 1%.
const DESIGN: Design = Design::quadratic(6.0);

pub(crate) struct Shortcut<'a> {
    fine: &'a Mixture<'a>,
    coarse: Signal<'a>,
    /// Those of the coarse signal.
    pub points: usize,
    interpolation: Interpolation,
    /// The coefficients of the fine ln L less the coarse one.
    correction: DVector<f64>,
}

impl<'a> Shortcut<'a> {
    /// With the first of these numbers of points that holds across the cloud, if any does.
    pub fn new(fine: &'a Mixture<'a>, cloud: &[Point], free: &[usize], choices: &[usize]) -> Option<Self> {
        choices.first()?;
        let straightening = Straightening { function: log_gaps, count: fine.sample.chains.masses() };
        let interpolation = Interpolation::new(cloud, free, straightening, DESIGN)?;
        let (spectra, terms) = interpolation.solution.shape();
        (spectra >= 2 * terms).then_some(())?;
        let logs = |model: &dyn Model| {
            let logs = interpolation.points.par_iter().map(|masses| model.log_likelihood(masses));
            DVector::from_vec(logs.collect())
        };
        let fine_logs = logs(fine);
        choices.iter().find_map(|&points| {
            let coarse = fine.signal.remade(&centre(cloud), Quadrature { points, replica: 0, blur: 0.0 });
            let correction = DVector::zeros(terms);
            let mut shortcut =
                Self { fine, coarse, points, interpolation: interpolation.clone(), correction };
            shortcut.correction = interpolation.solution.tr_mul(&(&fine_logs - logs(&shortcut)));
            let variance = (&fine_logs - logs(&shortcut)).norm_squared() / (spectra - terms) as f64;
            (variance.sqrt() < TOLERANCE).then_some(shortcut)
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
