//! The warnings that a calibration raises, and the one that it can settle.

use super::calibration::{Sample, Samples};
use super::line::Line;
use crate::numeric::point::shift;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use crate::tasks::fit::warning::Warning;

/// A result is far from the samples beyond this fraction of their mass, and a sample from its truth beyond the next.
const FAR: f64 = 0.1;
const LARGE_OFFSET: f64 = 0.25;

/// Either must also lie beyond the errors by so many of them.
const MARGIN: f64 = 2.0;

/// A sample may miss the line by so many of its errors.
const OFF_THE_LINE: f64 = 3.5;

/// `fit` is calibrated already.
pub(super) fn add(fit: &mut Fit, samples: &Samples, line: &Line) {
    let numbered = || (1..).zip(&samples.all);
    let doubts = [
        far_from_all(fit, samples),
        numbered().find_map(|(number, sample)| large_offset(number, sample)),
        numbered().find_map(|(number, sample)| off_the_line(number, sample, line)),
        (!samples.has_every_slope).then_some(Warning::NoSlope),
    ];
    fit.warnings.extend(doubts.into_iter().flatten());
    excuse_a_shared_misfit(fit, samples);
}

fn is_beyond(mass: &Estimate, truth: f64, fraction: f64) -> bool {
    (mass.value - truth).abs() > fraction * truth + MARGIN * mass.error()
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

/// A misfit is no fault of the result if allowing for it would move the samples as far as the data, within the margin.
fn excuse_a_shared_misfit(fit: &mut Fit, samples: &Samples) {
    let shifts_of =
        |fit: &Fit| fit.shape_check.as_ref().map(|it| it.shifts.clone()).filter(|it| !it.is_empty());
    let Some(mut left) = shifts_of(fit) else { return };
    let misfits: Vec<_> =
        samples.all.iter().filter_map(|it| Some((it.weight, shifts_of(&it.fit)?))).collect();
    let total: f64 = misfits.iter().map(|(weight, _)| weight).sum();
    misfits.iter().for_each(|(weight, shifts)| shift(&mut left, -weight / total, shifts));
    if misfits.is_empty()
        || fit.masses.iter().zip(left).any(|(mass, left)| left.abs() > MARGIN * mass.error())
    {
        return;
    }
    for warning in &mut fit.warnings {
        if let Warning::WrongShape { distribution, .. } = *warning {
            *warning = Warning::CalibratedMisfit { distribution };
        }
    }
    if fit.status == Status::PoorFit {
        fit.status = Status::Ok;
    }
}
