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
use crate::model::precision::Precision;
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
    let integration = Precision::of(&options.effects).states_its_noise.then_some("integration");
    for (name, draws) in [(Some("response"), responses), (integration, fit.integration_errors.clone())] {
        let name = name.map(str::to_owned);
        shifts.extend((!draws.is_empty()).then_some(Shifts { name, ways: Ways::Draws(draws) }));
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
    let alone = |(source, name): (usize, &str)| {
        let (_, draws) = sources.in_order(&vec![centre.clone(); fit.draws.len()], |other| other == source)?;
        let error = |index| Estimate::from_draws(String::new(), &column(&draws, index), false).error();
        Ok(Systematic { name: name.to_owned(), errors: (0..centre.len()).map(error).collect() })
    };
    fit.systematics = sources.listed().map(alone).collect::<Result<_, Error>>()?;
    let is_unlisted = |source: usize| sources.listed().all(|(listed, _)| listed != source);
    let (_, statistical) = sources.in_order(&fit.draws, is_unlisted)?;
    let (kept, total) = sources.in_order(&fit.draws, |_| true)?;
    fit.nuisance_draws = kept.iter().filter_map(|&index| fit.nuisance_draws.get(index).cloned()).collect();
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
    /// The number and the name of each that has one.
    fn listed(&self) -> impl Iterator<Item = (usize, &str)> {
        let calibration = self.samples.iter().map(|_| Some("calibration"));
        let names = self.shifts.iter().map(|source| source.name.as_deref()).chain(calibration);
        names.enumerate().filter_map(|(source, name)| Some((source, name?)))
    }

    /// The moved draws and their indices. One that loses its order lies beyond the prior, and is left out.
    fn in_order(
        &self,
        draws: &[Vec<f64>],
        is_on: impl Fn(usize) -> bool,
    ) -> Result<(Vec<usize>, Vec<Vec<f64>>), Error> {
        let moved = draws.iter().enumerate().map(|(index, draw)| (index, self.moved(draw, index, &is_on)));
        let (indices, kept): (Vec<_>, Vec<_>) = moved.filter(|(_, masses)| is_in_order(masses)).unzip();
        if 2 * kept.len() > draws.len() { Ok((indices, kept)) } else { Err(out_of_order()) }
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
    let are_listed = !fit.systematics.is_empty();
    let restated = |old: &Estimate, draws: [Vec<f64>; 2]| {
        let [own, all] = draws.map(|draws| Estimate::from_draws(old.name.clone(), &draws, old.fixed));
        Estimate { value: own.value, statistical_interval68: own.interval68.filter(|_| are_listed), ..all }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::statistics::variance;
    use crate::prelude::*;
    use crate::tests::named;

    /// The tolerance is several times what the sequence of deviates leaves.
    #[test]
    fn small_integration_noise_widens_the_errors_unlisted_and_each_draw_keeps_its_nuisances() {
        let (chain, spectrum) = (named("2+2+3"), Spectrum::new(&[500.0, 400.0, 150.0, 100.0]).unwrap());
        let events = chain.sample(&spectrum, 100, &mut seeded_rng(1)).unwrap();
        let mut fit = chain.fit(&events).unwrap();
        // Each is told by its first mass, which the noise leaves alone.
        fit.draws = (0..4000).map(|it| vec![500.0 + f64::from(it), 400.0, 20.0, 10.0]).collect();
        fit.nuisance_draws = (0..4000).map(|it| vec![f64::from(it)]).collect();
        fit.integration_errors = vec![vec![0.0, 1.0, 10.0, 0.0], vec![0.0, 7.0, 10.0, 0.0]];
        add(&mut fit, &events, &FitOptions::new(), Vec::new(), &|_, _| unreachable!()).unwrap();

        assert!(fit.systematics.is_empty() && fit.masses[1].statistical_interval68.is_none());
        assert!((3300..3430).contains(&fit.draws.len()), "one in six loses its order");
        assert!(fit.draws.iter().zip(&fit.nuisance_draws).all(|(draw, rest)| draw[0] == 500.0 + rest[0]));
        // Losing the lowest sixth takes 37% from the variance of the third mass, and 24% from that of the second.
        assert!((variance(&column(&fit.draws, 1)) / (25.0 * 0.76) - 1.0).abs() < 0.05);
    }
}
