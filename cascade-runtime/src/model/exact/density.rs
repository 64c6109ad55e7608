//! The density of single events, straight from D, N and F. It is the plain twin of the kernel.

use super::measure::log_measure;
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::cones::Cones;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::{Momentum, in_units, mass_squared};
use crate::kinematics::spectrum::Spectrum;
use crate::kinematics::volume::Cluster;

/// The factors of the likelihood of one event, L = Θ\[D\] N F, as in the paper's tables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Factors {
    /// The domain factors that hold visibles only.
    pub visible_domain: Vec<f64>,
    /// The domain factor that depends on the spectrum.
    pub skeleton: f64,
    /// N.
    pub normalisation: f64,
    /// F, or `None` if the spectrum cannot produce the event.
    pub spectrum_factor: Option<f64>,
}

/// Evaluates event after event, and keeps the volumes while the visibles' masses stay the same.
struct Evaluator<'a> {
    chain: &'a Derived,
    masses: Vec<f64>,
    visible_masses: Vec<f64>,
    ratios: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    fn new(chain: &'a Derived, spectrum: &Spectrum, unit: f64) -> Result<Self, Error> {
        spectrum.check_length(chain)?;
        let masses = spectrum.masses().iter().map(|mass| mass / unit).collect();
        Ok(Self { chain, masses, visible_masses: Vec::new(), ratios: Vec::new() })
    }

    fn factors(&mut self, event: &[Momentum]) -> Result<Factors, Error> {
        let (formulas, masses) = (self.chain.likelihood_formulas()?, &self.masses);
        if !event.iter().map(Momentum::mass).eq(self.visible_masses.iter().copied()) {
            self.visible_masses = event.iter().map(Momentum::mass).collect();
            let stages = self.chain.emissions().zip(masses.windows(2));
            let ratio = |(emitted, pair): (_, &[f64])| {
                Cluster::new(&self.visible_masses[emitted]).volume(pair[0], pair[1]).recip()
            };
            self.ratios = stages.map(ratio).collect();
        }
        let invariants = self.chain.invariants_of(event);
        let mut visible_domain = vec![0.0; formulas.domain_count];
        (formulas.visible_domain)(&invariants, &mut visible_domain);
        let skeleton = (self.chain.cone_formulas()?.skeleton)(&invariants, masses);
        // The skeleton factor is positive on the backward cone too, where the energy is negative.
        let forward = mass_squared(event) < (masses[0] - masses[masses.len() - 1]).powi(2);
        let allowed = skeleton > 0.0 && forward && self.ratios.iter().all(|ratio| ratio.is_finite());
        Ok(Factors {
            visible_domain,
            skeleton,
            normalisation: (formulas.normalisation)(&invariants),
            spectrum_factor: allowed.then(|| (formulas.spectrum_factor)(&invariants, masses, &self.ratios)),
        })
    }
}

/// The events with the spectrum's visible masses, if it has any.
fn adapted(chain: &Derived, events: &Events, spectrum: &Spectrum) -> Result<Events, Error> {
    events.check_plainly_against(chain)?;
    match spectrum.visible_masses() {
        Some(masses) => events.clone().with_visible_masses(masses),
        None => Ok(events.clone()),
    }
}

pub(crate) fn factors(chain: &Derived, event: &[Momentum], spectrum: &Spectrum) -> Result<Factors, Error> {
    let events = adapted(chain, &Events::new(event.len(), event.to_vec())?, spectrum)?;
    let factors = Evaluator::new(chain, spectrum, 1.0)?.factors(&events[0])?;
    if factors.normalisation.is_finite() { Ok(factors) } else { Err(Error::degenerate(0)) }
}

pub(crate) fn log_densities(
    chain: &Derived,
    events: &Events,
    spectrum: &Spectrum,
) -> Result<Vec<Option<f64>>, Error> {
    let (standard_form, formulas) = (chain.likelihood_formulas()?, chain.cone_formulas()?);
    let events = adapted(chain, events, spectrum)?;
    let unit = events.unit();
    let mut evaluator = Evaluator::new(chain, spectrum, unit)?;
    let log_density = |(index, event): (usize, &[Momentum])| {
        let scaled = in_units(event, unit);
        let factors = evaluator.factors(&scaled)?;
        let reduced = (standard_form.reduced_normalisation)(&chain.invariants_of(&scaled));
        let log_normalisation = reduced.ln() + log_measure(chain, formulas, event, unit);
        if !log_normalisation.is_finite() {
            return Err(Error::degenerate(index));
        }
        Ok(factors.spectrum_factor.map(|factor| log_normalisation + factor.ln()))
    };
    events.iter().enumerate().map(log_density).collect()
}

/// Each event's ρ in GeV, with the sign of ρ².
///
/// # Errors
/// If the events do not suit the chain.
pub fn boundary_distances(
    chain: &'static Derived,
    events: &Events,
    masses: &[f64],
) -> Result<Vec<f64>, Error> {
    events.check_plainly_against(chain)?;
    let unit = events.unit();
    let scaled: Vec<_> = masses.iter().map(|mass| mass / unit).collect();
    let margins = Cones::new(chain, events.iter(), unit)?.margins(&scaled);
    // The margin is 4sρ².
    let distance = |(margin, event): (f64, _)| {
        (margin.abs() / (4.0 * mass_squared(event))).sqrt().copysign(margin) * unit * unit
    };
    Ok(margins.into_iter().zip(events.iter()).map(distance).collect())
}
