//! Errors beside the data's statistics: those of the energy scales, of a response, of its integrals and of a calibration.
//!
//! Other fits show how each moves the masses. Every posterior draw is then moved by a draw of each.

mod calibration;
mod doubts;
mod line;
mod misfit;
mod regression;
mod scales;
mod shifts;

use super::estimate::Estimate;
use super::method::Method;
use super::options::FitOptions;
use super::parts::Systematic;
use super::result::Fit;
use super::summary::{correlations, gaps_above, limit_the_invisible_mass};
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::spectrum::is_in_order;
use crate::numeric::point::column;
use crate::numeric::random::{Purpose, Quasirandom};
use calibration::Samples;
use line::Line;
use shifts::{Shifts, Ways};

/// Refuses at once what would otherwise fail after a long fit.
pub(super) fn check(chains: Chains, data: &Events, options: &FitOptions) -> Result<(), Error> {
    let has_any = !options.calibrations.is_empty() || !options.effects.scales().is_empty();
    if has_any && options.method != Method::Posterior {
        return Err(Error::invalid(
            "method",
            "a `calibration` or a `scale_error` needs the posterior's intervals",
        ));
    }
    calibration::check(chains, data, options)
}

/// `refit` fits other events of the same chains, with their statistical errors alone. `responses` has the masses' shifts
/// under responses that another simulation might have given, if any.
pub(super) fn add(
    fit: &mut Fit,
    events: &Events,
    options: &FitOptions,
    responses: Vec<Vec<f64>>,
    refit: &impl Fn(&Events, &FitOptions) -> Result<Fit, Error>,
) -> Result<(), Error> {
    if !fit.status.has_result() || fit.draws.is_empty() {
        return Ok(());
    }
    let samples = Samples::fit(fit, options, refit)?;
    let mut shifts = scales::shifts(fit, events, options, refit)?;
    for (name, draws) in [("response", responses), ("integration", fit.integration_errors.clone())] {
        shifts
            .extend((!draws.is_empty()).then(|| Shifts { name: name.to_owned(), ways: Ways::Draws(draws) }));
    }
    if samples.is_none() && shifts.is_empty() {
        return Ok(());
    }
    let line = samples.as_ref().map_or_else(Line::default, Samples::central_line);
    let sources = Sources {
        samples,
        line,
        shifts,
        sequence: Quasirandom::new(&mut Purpose::Systematics.stream(options.seed, 0)),
    };

    let (uncalibrated, centre) = (fit.masses.clone(), fit.model_masses());
    let moved = |is_on: &dyn Fn(usize) -> bool, draws: &[Vec<f64>]| {
        let moved = draws.iter().enumerate().map(|(index, draw)| sources.moved(draw, index, is_on));
        // A draw that loses its order lies beyond the prior.
        let in_order: Vec<_> = moved.filter(|masses| is_in_order(masses)).collect();
        (2 * in_order.len() > draws.len()).then_some(in_order).ok_or_else(out_of_order)
    };
    let alone = |(source, name): (usize, String)| {
        let draws = moved(&|other| other == source, &vec![centre.clone(); fit.draws.len()])?;
        let error = |index| Estimate::from_draws(String::new(), &column(&draws, index), false).error();
        Ok(Systematic { name, errors: (0..centre.len()).map(error).collect() })
    };
    fit.systematics = sources.names().enumerate().map(alone).collect::<Result<_, Error>>()?;
    let (statistical, total) = (moved(&|_| false, &fit.draws)?, moved(&|_| true, &fit.draws)?);
    restate(fit, &statistical, total);
    if let Some(samples) = &sources.samples {
        fit.calibration = Some(samples.describe(fit, &sources.line, uncalibrated));
        doubts::add(fit, samples, &sources.line);
    }
    Ok(())
}

fn out_of_order() -> Error {
    let problem =
        "it leaves the masses out of order: check `calibration_masses`, and the samples' unit and selection";
    Error::invalid("calibration", problem)
}

/// They are numbered with the shifts first, and the calibration last.
struct Sources {
    shifts: Vec<Shifts>,
    samples: Option<Samples>,
    /// That of the samples' medians.
    line: Line,
    sequence: Quasirandom,
}

impl Sources {
    fn names(&self) -> impl Iterator<Item = String> {
        let calibration = self.samples.iter().map(|_| "calibration".to_owned());
        self.shifts.iter().map(|source| source.name.clone()).chain(calibration)
    }

    /// Calibrates the draw with this index. Sources that are not on stay at their central values.
    fn moved(&self, draw: &[f64], index: usize, is_on: impl Fn(usize) -> bool) -> Vec<f64> {
        let (mut masses, mut uniform) = (draw.to_vec(), self.sequence.point(index));
        for (_, own) in self.shifts.iter().enumerate().filter(|(source, _)| is_on(*source)) {
            own.apply(&mut masses, &mut uniform);
        }
        match self.samples.as_ref().filter(|_| is_on(self.shifts.len())) {
            Some(samples) => samples.drawn_line(&mut uniform).true_masses(&masses),
            None => self.line.true_masses(&masses),
        }
    }
}

/// The values are those of the statistical draws, so an error never moves them.
fn restate(fit: &mut Fit, statistical: &[Vec<f64>], total: Vec<Vec<f64>>) {
    let restated = |old: &Estimate, draws: [Vec<f64>; 2]| {
        let [own, all] = draws.map(|draws| Estimate::from_draws(old.name.clone(), &draws, old.fixed));
        Estimate { value: own.value, statistical_interval68: own.interval68, ..all }
    };
    for (index, mass) in fit.masses.iter_mut().enumerate() {
        let new = restated(mass, [statistical, &total].map(|draws| column(draws, index)));
        for mode in &mut fit.modes {
            mode.masses[index].transform(|value| value + new.value - mass.value);
        }
        *mass = new;
    }
    for (index, gap) in fit.gaps.iter_mut().enumerate() {
        *gap = restated(gap, [statistical, &total].map(|draws| gaps_above(draws, index + 1)));
    }
    let columns: Vec<_> = (0..fit.masses.len()).map(|index| column(&total, index)).collect();
    (fit.correlations, fit.draws) = (correlations(&columns), total);
    limit_the_invisible_mass(fit);
    if let Some(best) = fit.modes.first_mut() {
        best.masses.clone_from(&fit.masses);
    }
}
