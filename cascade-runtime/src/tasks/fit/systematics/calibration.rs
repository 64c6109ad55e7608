//! The fits of simulated samples, and the line through them.

use super::line::Line;
use super::misfit;
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::point::dot;
use crate::numeric::statistics::variance;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::options::FitOptions;
use crate::tasks::fit::parts::{Calibration, CalibrationSample};
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use nalgebra::{DMatrix, DVector};

/// A slope is used only if its error is below this. Dividing by a looser one would give wild masses.
const LOOSEST_SLOPE: f64 = 0.3;

/// A line is refused if in some direction the fitted masses follow the true ones more slowly than this.
const LEAST_SLOPE: f64 = 0.25;

/// The samples do not differ in a direction whose spread is below this fraction of their masses.
const SAME_MASSES: f64 = 1e-6;

pub(super) struct Sample {
    pub truth: Vec<f64>,
    pub fit: Fit,
    /// They add up to 1.
    pub weight: f64,
}

pub(super) struct Samples {
    pub all: Vec<Sample>,
    free: Vec<usize>,
    /// The weighted mean of their true free masses.
    pivot: DVector<f64>,
    /// The principal axes of those masses along which a slope is measured, and whether they have no other.
    axes: Vec<DVector<f64>>,
    pub has_every_slope: bool,
}

fn refusal(number: usize, problem: impl std::fmt::Display) -> Error {
    Error::invalid("calibration", format!("sample {number}: {problem}"))
}

pub(super) fn check(chains: Chains, options: &FitOptions) -> Result<(), Error> {
    for (number, (events, truth)) in (1..).zip(&options.calibrations) {
        let (expected, found) = (chains.masses(), truth.masses().len());
        if expected != found {
            return Err(refusal(number, format!("{chains} has {expected} masses, but {found} are given")));
        }
        let suits =
            events.check_against_all(chains).and_then(|()| options.effects.check_missing(chains, events));
        suits.map_err(|error| refusal(number, error))?;
    }
    Ok(())
}

impl Samples {
    /// Fits them as the data were. None if there are none. A misfit in any widens them all, and the data's fit too.
    pub fn fit(
        data: &mut Fit,
        options: &FitOptions,
        refit: &impl Fn(&Events, &FitOptions) -> Result<Fit, Error>,
    ) -> Result<Option<Self>, Error> {
        if options.calibrations.is_empty() {
            return Ok(None);
        }
        let names: Vec<_> = data.masses.iter().map(|mass| mass.name.as_str()).collect();
        let mut fits = Vec::new();
        for (number, (events, truth)) in (1..).zip(&options.calibrations) {
            let mut own = options.fixed_at(&names, truth.masses());
            own.progress = options.progress.within(format!("calibration {number}"));
            let fit = refit(events, &own).map_err(|error| refusal(number, error))?;
            if !fit.status.has_result() || fit.status == Status::Runaway {
                let causes: String = fit.warnings.iter().map(|warning| format!("; {warning}")).collect();
                return Err(refusal(number, format!("its own fit ends as {}{causes}", fit.status)));
            }
            fits.push(fit);
        }
        let free = (0..names.len()).filter(|&index| !data.masses[index].fixed).collect();
        if fits.iter().chain([&*data]).any(misfit::is_seen_in) {
            fits.iter_mut().chain([data]).for_each(misfit::allow_for);
        }
        let sample = |(fit, (_, truth)): (Fit, &(_, Spectrum))| {
            let variance: f64 = fit.masses.iter().map(|mass| mass.error().powi(2)).sum();
            Sample { truth: truth.masses().to_vec(), fit, weight: variance.max(f64::MIN_POSITIVE).recip() }
        };
        let all = fits.into_iter().zip(&options.calibrations).map(sample).collect();
        Self::new(all, free).map(Some)
    }

    fn new(mut all: Vec<Sample>, free: Vec<usize>) -> Result<Self, Error> {
        let total: f64 = all.iter().map(|sample| sample.weight).sum();
        all.iter_mut().for_each(|sample| sample.weight /= total);
        let mut new = Self { all, free, pivot: DVector::default(), axes: Vec::new(), has_every_slope: true };
        new.pivot = new.all.iter().map(|sample| new.free_of(&sample.truth) * sample.weight).sum();

        let spread_of = |sample: &Sample| new.lever(sample) * new.lever(sample).transpose() * sample.weight;
        let spread = new.all.iter().map(spread_of).sum::<DMatrix<f64>>().symmetric_eigen();
        for (axis, squared_spread) in spread.eigenvectors.column_iter().zip(&spread.eigenvalues) {
            if *squared_spread > (SAME_MASSES * new.pivot.norm()).powi(2) {
                match new.slope_error(&axis.into()) < LOOSEST_SLOPE {
                    true => new.axes.push(axis.into()),
                    false => new.has_every_slope = false,
                }
            }
        }
        let tilt = new.central_line().tilt;
        match new.axes.iter().map(|axis| 1.0 + axis.dot(&(&tilt * axis))).find(|slope| *slope < LEAST_SLOPE) {
            Some(slope) => Err(Error::invalid(
                "calibration",
                format!(
                    "the fitted masses follow the true ones with a slope of {slope:.2}: check that \
                     `calibration_masses` come in the order of the samples"
                ),
            )),
            None => Ok(new),
        }
    }

    fn free_of(&self, masses: &[f64]) -> DVector<f64> {
        DVector::from_fn(self.free.len(), |place, _| masses[self.free[place]])
    }

    fn lever(&self, sample: &Sample) -> DVector<f64> {
        self.free_of(&sample.truth) - &self.pivot
    }

    /// The factor of each sample in a slope along this axis, by weighted least squares.
    fn slope_factors(&self, axis: &DVector<f64>) -> Vec<f64> {
        let levers: Vec<_> = self.all.iter().map(|sample| self.lever(sample).dot(axis)).collect();
        let weighted: Vec<_> =
            self.all.iter().zip(&levers).map(|(sample, lever)| sample.weight * lever).collect();
        weighted.iter().map(|own| own / dot(&weighted, &levers)).collect()
    }

    fn slope_error(&self, axis: &DVector<f64>) -> f64 {
        let part = |(sample, factor): (&Sample, f64)| {
            variance(&Vec::from_iter(
                sample.fit.draws.iter().map(|draw| factor * self.free_of(draw).dot(axis)),
            ))
        };
        self.all.iter().zip(self.slope_factors(axis)).map(part).sum::<f64>().sqrt()
    }

    /// Through the samples' medians.
    pub fn central_line(&self) -> Line {
        self.line(|sample| sample.fit.model_masses())
    }

    /// Through one draw of each sample.
    pub fn drawn_line(&self, uniform: &mut impl FnMut() -> f64) -> Line {
        self.line(|Sample { fit, .. }| fit.draws[(uniform() * fit.draws.len() as f64) as usize].clone())
    }

    fn line(&self, mut fitted: impl FnMut(&Sample) -> Vec<f64>) -> Line {
        let offset_of = |sample: &Sample| self.free_of(&fitted(sample)) - self.free_of(&sample.truth);
        let offsets = DMatrix::from_columns(&Vec::from_iter(self.all.iter().map(offset_of)));
        let mut tilt = DMatrix::zeros(self.free.len(), self.free.len());
        for axis in &self.axes {
            tilt += &offsets * DVector::from_vec(self.slope_factors(axis)) * axis.transpose();
        }
        let offset = offsets * DVector::from_vec(self.all.iter().map(|sample| sample.weight).collect());
        Line { free: self.free.clone(), pivot: self.pivot.clone(), offset, tilt }
    }

    pub fn describe(&self, data: &Fit, line: &Line, uncalibrated: Vec<Estimate>) -> Calibration {
        let sample = |Sample { truth, fit, .. }: &Sample| CalibrationSample {
            events: fit.events,
            truth: truth.clone(),
            masses: fit.masses.clone(),
            status: fit.status,
            warnings: fit.warnings.clone(),
        };
        let slopes = (0..uncalibrated.len()).map(|index| line.slope(index)).collect();
        let samples = self.all.iter().map(sample).collect();
        Calibration { uncalibrated, slopes, p_value: self.p_value(data), samples }
    }

    /// Whether the model misses the data's shape as it misses theirs.
    fn p_value(&self, data: &Fit) -> Option<f64> {
        let checks = self.all.iter().map(|sample| sample.fit.shape_check.as_ref());
        let theirs: Vec<_> = checks.map(|check| Some(&check?.residual)).collect::<Option<_>>()?;
        Some(data.shape_check.as_ref()?.residual.beyond(&theirs).p_value())
    }
}
