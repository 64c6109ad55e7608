//! What can be done with a chain.

use super::fit::options::FitOptions;
use super::fit::result::Fit;
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::derived::Derived;
use crate::kinematics::endpoints::{self, Endpoint};
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::model::exact::density::{self, Factors};
use crate::model::exact::likelihood::Likelihood;
use crate::simulate::sampler;
use crate::simulate::simulation::{Simulated, Simulation};
use rand::Rng;

/// A decay chain with its derived formulas. Only [`cascade!`](crate::cascade) implements it.
pub trait Topology: Send + Sync {
    #[doc(hidden)]
    fn derived(&self) -> &'static Derived;

    /// The daughters of each stage, such as `2+2+3`.
    fn name(&self) -> &'static str {
        self.derived().topology
    }

    /// The number of decays.
    fn stages(&self) -> usize {
        self.derived().stages()
    }

    /// The number of visible particles.
    fn visibles(&self) -> usize {
        self.derived().visibles()
    }

    /// The names of the heavy particles, from the parent to the invisible one.
    fn mass_names(&self) -> Vec<&str> {
        self.derived().mass_names.to_vec()
    }

    /// The names of the visibles, in order of emission.
    fn visible_names(&self) -> Vec<&str> {
        self.derived().visible_names.to_vec()
    }

    /// The derived formulas as plain text.
    fn text(&self) -> String {
        self.derived().text.to_owned()
    }

    /// The derived formulas as a LaTeX document.
    fn latex(&self) -> String {
        self.derived().latex.to_owned()
    }

    /// Draws unweighted events, in the rest frame of the parent and without spin correlations.
    ///
    /// # Errors
    /// If the spectrum does not suit the chain, a decay is closed, or memory runs out.
    fn sample(&self, spectrum: &Spectrum, count: usize, rng: &mut dyn Rng) -> Result<Events, Error> {
        sampler::sample(self.derived(), spectrum, count, rng)
    }

    /// As [`sample`](Self::sample), with a moving parent, imperfections and the heavy particles' momenta.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or if the options make no sense.
    fn simulate(
        &self,
        spectrum: &Spectrum,
        count: usize,
        options: &Simulation,
        rng: &mut dyn Rng,
    ) -> Result<Simulated, Error> {
        options.run(self.derived(), &self.mass_names(), spectrum, count, rng)
    }

    /// The largest squared mass of every subset of two or more visibles.
    ///
    /// # Errors
    /// If the spectrum does not suit the chain, or a decay is closed.
    fn endpoints(&self, spectrum: &Spectrum) -> Result<Vec<Endpoint>, Error> {
        endpoints::endpoints(self.derived(), spectrum)
    }

    /// The paper's D, N and F for one event.
    ///
    /// # Errors
    /// As [`log_densities`](Self::log_densities).
    fn factors(&self, event: &[Momentum], spectrum: &Spectrum) -> Result<Factors, Error> {
        density::factors(self.derived(), event, spectrum)
    }

    /// ln L of each event, or `None` for an event that the spectrum cannot produce.
    ///
    /// The visibles' masses are those of the spectrum if it has them, else those of the events.
    ///
    /// # Errors
    /// If the chain has no density, the events or the spectrum do not suit it, or an event is degenerate.
    fn log_densities(&self, events: &Events, spectrum: &Spectrum) -> Result<Vec<Option<f64>>, Error> {
        density::log_densities(self.derived(), events, spectrum)
    }

    /// Prepares the events once, for fast evaluation of their summed ln L at many spectra.
    /// Each event counts once, whatever its weight.
    ///
    /// # Errors
    /// As [`log_densities`](Self::log_densities).
    fn likelihood(&self, events: &Events) -> Result<Likelihood, Error> {
        Likelihood::new(self.derived(), events, &[])
    }

    /// Measures the masses. It needs no start values.
    ///
    /// # Errors
    /// If the events do not suit the chain. Read [`Fit::status`] too.
    fn fit(&self, events: &Events) -> Result<Fit, Error> {
        self.fit_with(events, &FitOptions::new())
    }

    /// Measures the masses, with options.
    ///
    /// # Errors
    /// If the events or the options do not suit the chain. Read [`Fit::status`] too.
    fn fit_with(&self, events: &Events, options: &FitOptions) -> Result<Fit, Error> {
        super::fit::fit(self.derived(), &self.mass_names(), events, options)
    }
}
