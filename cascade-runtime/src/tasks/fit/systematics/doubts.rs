//! The warnings that a calibration raises, and the one that it can settle.

use super::calibration::{Sample, Samples};
use super::line::Line;
use super::misfit;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::shape_check::{REJECTED, SUSPECT};
use crate::tasks::fit::status::Status;
use crate::tasks::fit::warning::Warning;
use std::mem::discriminant;

/// A result is far from the samples beyond this fraction of their mass, and a sample from its truth beyond the next.
const FAR: f64 = 0.1;
const LARGE_OFFSET: f64 = 0.25;

/// Either must also lie beyond the errors by so many of them.
const MARGIN: f64 = 2.0;

/// A sample may miss the line by so many of its errors.
const OFF_THE_LINE: f64 = 3.5;

/// The samples clearly show a misfit if they are off in its direction by so many standard errors.
const CLEARLY: f64 = 3.0;

/// `fit` is calibrated already.
pub(super) fn add(fit: &mut Fit, samples: &Samples, line: &Line) {
    let numbered = || (1..).zip(&samples.all);
    let doubts = [
        far_from_all(fit, samples),
        numbered().find_map(|(number, sample)| large_offset(number, sample)),
        numbered().find_map(|(number, sample)| off_the_line(number, sample, line)),
        samples.regression.is_in_vain().then_some(Warning::NoSlope),
    ];
    let passed_on: Vec<_> =
        numbered().flat_map(|(number, sample)| own_warnings(number, sample, fit)).collect();
    fit.warnings.extend(doubts.into_iter().flatten().chain(passed_on));
    judge_the_shape(fit, samples);
}

/// Those of a sample's fit, but for its shape and for the kinds that the data's fit has too.
fn own_warnings(number: usize, sample: &Sample, data: &Fit) -> impl Iterator<Item = Warning> {
    let is_news = |own: &&Warning| {
        !matches!(own, Warning::WrongShape { .. })
            && data.warnings.iter().all(|it| discriminant(it) != discriminant(own))
    };
    let news = sample.fit.warnings.iter().filter(is_news);
    news.map(move |warning| Warning::OfCalibration { sample: number, warning: Box::new(warning.clone()) })
}

/// The calibration's own error grows with the distance, so it is no excuse for it.
fn is_beyond(mass: &Estimate, truth: f64, fraction: f64) -> bool {
    let error = if mass.statistical_interval68.is_some() { mass.statistical_error() } else { mass.error() };
    (mass.value - truth).abs() > fraction * truth + MARGIN * error
}

fn far_from_all(fit: &Fit, samples: &Samples) -> Option<Warning> {
    fit.masses.iter().enumerate().find_map(|(index, mass)| {
        let truths = || samples.all.iter().map(|sample| sample.truth[index]);
        let nearest = mass.value.clamp(truths().reduce(f64::min)?, truths().reduce(f64::max)?);
        is_beyond(mass, nearest, FAR).then(|| Warning::FarFromCalibration {
            name: mass.name.clone(),
            mass: mass.value,
            nearest,
        })
    })
}

fn large_offset(number: usize, sample: &Sample) -> Option<Warning> {
    let mut masses = sample.fit.masses.iter().zip(&sample.truth);
    let (mass, &truth) = masses.find(|(mass, truth)| is_beyond(mass, **truth, LARGE_OFFSET))?;
    Some(Warning::LargeOffset { sample: number, name: mass.name.clone(), fitted: mass.value, truth })
}

fn off_the_line(number: usize, sample: &Sample, line: &Line) -> Option<Warning> {
    let calibrated = line.true_masses(&sample.fit.model_masses());
    sample.fit.masses.iter().enumerate().find_map(|(index, mass)| {
        let (calibrated, truth) = (calibrated[index], sample.truth[index]);
        let is_off = (calibrated - truth).abs() * line.slope(index) > OFF_THE_LINE * mass.error();
        is_off.then(|| Warning::SamplesDisagree {
            sample: number,
            name: mass.name.clone(),
            calibrated,
            truth,
        })
    })
}

/// A misfit is calibrated away only if the simulation clearly shows it too, and differs from the data in nothing else.
fn judge_the_shape(fit: &mut Fit, samples: &Samples) {
    let Some(p_value) = fit.calibration.as_ref().and_then(|it| it.p_value) else { return };
    let is_shown = samples.show_the_misfit(fit).is_some_and(|errors| errors > CLEARLY);
    if p_value < SUSPECT {
        fit.warnings.push(Warning::UnlikeTheSimulation { p_value });
    }
    let any_is_poor = samples.all.iter().any(|it| it.fit.status == Status::PoorFit);
    if p_value < REJECTED {
        if any_is_poor && fit.status == Status::Ok {
            fit.status = Status::PoorFit;
        }
    } else if is_shown {
        excuse(fit, p_value);
    } else if misfit::is_seen_in(fit) && p_value >= SUSPECT {
        fit.warnings.push(Warning::MisfitNotShown);
    }
}

/// Data that are somewhat unlike the simulation keep their own warning.
fn excuse(fit: &mut Fit, p_value: f64) {
    let input_is_in_doubt = fit.warnings.iter().any(|it| matches!(it, Warning::DoubtfulMissing { .. }));
    if fit.status == Status::PoorFit && !input_is_in_doubt {
        fit.status = Status::Ok;
    }
    for warning in fit.warnings.iter_mut().filter(|_| p_value >= SUSPECT) {
        if let Warning::WrongShape { distribution, .. } = *warning {
            *warning = Warning::CalibratedMisfit { distribution };
        }
    }
}
