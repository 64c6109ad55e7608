//! The fits of simulated samples, and the line through them.

use super::line::Line;
use super::misfit;
use super::regression::Regression;
use crate::data::events::{Events, OTHER_UNIT};
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::spectrum::Spectrum;
use crate::model::shape::residual::Residual;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::options::FitOptions;
use crate::tasks::fit::parts::{Calibration, CalibrationSample};
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;

/// A line is refused if a fitted gap follows the true one more slowly than this.
const LEAST_SLOPE: f64 = 0.25;

pub(super) struct Sample {
    pub truth: Vec<f64>,
    pub fit: Fit,
}

pub(super) struct Samples {
    pub all: Vec<Sample>,
    pub regression: Regression,
}

fn refusal(number: usize, problem: impl std::fmt::Display) -> Error {
    Error::invalid("calibration", format!("sample {number}: {problem}"))
}

pub(super) fn check(chains: Chains, data: &Events, options: &FitOptions) -> Result<(), Error> {
    for (number, (events, truth)) in (1..).zip(&options.calibrations) {
        let (expected, found) = (chains.masses(), truth.masses().len());
        if expected != found {
            return Err(refusal(number, format!("{chains} has {expected} masses, but {found} are given")));
        }
        let suits = (events.check_against_all(chains))
            .and_then(|()| options.effects.check_missing(chains, events))
            .and_then(|()| options.effects.check_objects(chains, events));
        suits.map_err(|error| refusal(number, error))?;
        check_unit(events, data, truth).map_err(|problem| {
            refusal(number, format!("{problem}: give each its own `unit` or `calibration_unit`"))
        })?;
    }
    Ok(())
}

fn check_unit(sample: &Events, data: &Events, truth: &Spectrum) -> Result<(), String> {
    sample.check_unit_against(data)?;
    let (visibles, parent) = (sample.typical_visible_mass(), truth.masses()[0]);
    // The visibles weigh less than their parent, and those of a pair not much more.
    match visibles > OTHER_UNIT * parent && sample.visibles() > 1 {
        true => Err(format!(
            "its visibles typically weigh {visibles:.1e} GeV together, far more than its parent, so it seems to be in \
             another unit, such as MeV"
        )),
        false => Ok(()),
    }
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
        let free: Vec<_> = (0..names.len()).filter(|&index| !data.masses[index].fixed).collect();
        if fits.iter().chain([&*data]).any(misfit::is_seen_in) {
            fits.iter_mut().chain([data]).for_each(misfit::allow_for);
        }
        let sample =
            |(fit, (_, truth)): (Fit, &(_, Spectrum))| Sample { truth: truth.masses().to_vec(), fit };
        Self::new(fits.into_iter().zip(&options.calibrations).map(sample).collect(), &free).map(Some)
    }

    fn new(all: Vec<Sample>, free: &[usize]) -> Result<Self, Error> {
        let samples: Vec<_> = all.iter().map(|sample| (&sample.truth[..], &sample.fit.draws[..])).collect();
        let regression = Regression::new(free, &samples)
            .ok_or_else(|| Error::invalid("calibration", "a sample's fitted masses have no error"))?;
        let new = Self { all, regression };
        let line = new.central_line();
        match free.iter().map(|&index| line.slope(index)).find(|slope| *slope < LEAST_SLOPE) {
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

    /// Through the samples' medians.
    pub fn central_line(&self) -> Line {
        self.regression.central_line(&Vec::from_iter(self.all.iter().map(|sample| sample.fit.model_masses())))
    }

    /// Through one draw of each sample.
    pub fn drawn_line(&self, uniform: &mut impl FnMut() -> f64) -> Line {
        let draw =
            |Sample { fit, .. }: &Sample| fit.draws[(uniform() * fit.draws.len() as f64) as usize].clone();
        let draws: Vec<_> = self.all.iter().map(draw).collect();
        self.regression.drawn_line(&draws, uniform)
    }

    pub fn describe(&self, data: &Fit, line: &Line, uncalibrated: Vec<Estimate>) -> Calibration {
        let sample = |Sample { truth, fit }: &Sample| CalibrationSample {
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
        Some(data.shape_check.as_ref()?.residual.beyond(&self.residuals()?).p_value())
    }

    /// By how many standard errors they show the data's misfit.
    pub fn show_the_misfit(&self, data: &Fit) -> Option<f64> {
        Some(data.shape_check.as_ref()?.residual.shown_by(&self.residuals()?))
    }

    fn residuals(&self) -> Option<Vec<&Residual>> {
        self.all.iter().map(|sample| Some(&sample.fit.shape_check.as_ref()?.residual)).collect()
    }
}
