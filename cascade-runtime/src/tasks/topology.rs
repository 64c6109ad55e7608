//! What can be done with a chain.

use super::fit::options::FitOptions;
use super::fit::result::Fit;
use crate::data::events::{Events, count_events};
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::derived::Derived;
use crate::kinematics::endpoints::{self, Endpoint};
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::model::exact::density::{self, Factors};
use crate::model::exact::likelihood::Likelihood;
use crate::simulate::sampler;
use crate::simulate::simulation::{Simulated, Simulation};
use rand::Rng;

/// A decay chain with its derived formulas. Only [`cascade!`](crate::cascade) and [`Pair`] implement it.
pub trait Topology: Send + Sync {
    #[doc(hidden)]
    fn derived(&self) -> &'static Derived;

    #[doc(hidden)]
    fn chains(&self) -> Chains {
        Chains::single(self.derived())
    }

    /// Events that hold this chain and a second one, which is the same or a tail of it and shares its masses.
    ///
    /// ```
    /// use cascade_runtime::prelude::*;
    ///
    /// let pair = cascade!(2+2+3).with(&cascade!(2+3))?;
    /// assert_eq!((pair.visibles(), pair.mass_names().len()), (7, 4));
    /// assert!(cascade!(2+2+3).with(&cascade!(2+2)).is_err());
    /// # Ok::<(), cascade_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the second chain is anything else.
    fn with(&self, second: &dyn Topology) -> Result<Pair, Error> {
        Pair::new(self.chains(), self.mass_names(), self.visible_names(), second)
    }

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
        self.chains().visibles()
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
    /// A pair moves as [`Simulation::production`] says.
    ///
    /// # Errors
    /// If the spectrum does not suit the chain, a decay is closed, or memory runs out.
    fn sample(&self, spectrum: &Spectrum, count: usize, rng: &mut dyn Rng) -> Result<Events, Error> {
        sample(self.chains(), self.mass_names(), spectrum, count, rng)
    }

    /// As [`sample`](Self::sample), into momenta that the caller keeps, event after event. For a million events that
    /// is faster, since new memory takes time to map.
    ///
    /// ```
    /// use cascade_runtime::prelude::*;
    ///
    /// let (chain, mut rng) = (cascade!(2+3), seeded_rng(1));
    /// let mut momenta = vec![Momentum::default(); 1000 * chain.visibles()];
    /// chain.sample_into(&Spectrum::new(&[500.0, 300.0, 100.0])?, &mut momenta, &mut rng)?;
    /// assert!(momenta.chunks(3).all(|event| (event[0].components()[0] - 160.0).abs() < 1e-9));
    /// # Ok::<(), cascade_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or if the momenta do not divide into events.
    fn sample_into(
        &self,
        spectrum: &Spectrum,
        momenta: &mut [Momentum],
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        sample_into(self.chains(), self.mass_names(), spectrum, momenta, rng)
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
        options.run(self.chains(), &self.mass_names(), spectrum, count, rng)
    }

    /// The largest squared mass of every subset of two or more visibles of one chain.
    ///
    /// # Errors
    /// If the spectrum does not suit the chain, or a decay is closed.
    fn endpoints(&self, spectrum: &Spectrum) -> Result<Vec<Endpoint>, Error> {
        endpoints::endpoints(self.chains(), spectrum)
    }

    /// The paper's D, N and F for one event.
    ///
    /// # Errors
    /// As [`log_densities`](Self::log_densities).
    fn factors(&self, event: &[Momentum], spectrum: &Spectrum) -> Result<Factors, Error> {
        density::factors(self.chains().only()?, event, spectrum)
    }

    /// ln L of each event, or `None` for an event that the spectrum cannot produce.
    ///
    /// The visibles' masses are those of the spectrum if it has them, else those of the events.
    ///
    /// # Errors
    /// If the chain is a pair or has no density, the events or the spectrum do not suit it, or an event is degenerate.
    fn log_densities(&self, events: &Events, spectrum: &Spectrum) -> Result<Vec<Option<f64>>, Error> {
        density::log_densities(self.chains().only()?, events, spectrum)
    }

    /// Prepares the events once, for fast evaluation of their summed ln L at many spectra.
    /// Each event counts once, whatever its weight.
    ///
    /// # Errors
    /// As [`log_densities`](Self::log_densities).
    fn likelihood(&self, events: &Events) -> Result<Likelihood, Error> {
        Likelihood::new(self.chains().only()?, events, &[])
    }

    /// Measures the masses. It needs no start values.
    ///
    /// # Errors
    /// If the events do not suit the chain. Read [`Fit::status`] too.
    fn fit(&self, events: &Events) -> Result<Fit, Error> {
        fit_by_default(self.chains(), self.mass_names(), events)
    }

    /// Measures the masses, with options.
    ///
    /// # Errors
    /// If the events or the options do not suit the chain. Read [`Fit::status`] too.
    fn fit_with(&self, events: &Events, options: &FitOptions) -> Result<Fit, Error> {
        super::fit::fit(self.chains(), &self.mass_names(), events, options)
    }
}

// A trait's own methods are compiled anew for every chain, so they only pass their work on.

fn sample(
    chains: Chains,
    names: Vec<&str>,
    spectrum: &Spectrum,
    count: usize,
    rng: &mut dyn Rng,
) -> Result<Events, Error> {
    match chains.is_pair() {
        true => Ok(Simulation::new().run(chains, &names, spectrum, count, rng)?.events),
        false => sampler::sample(chains.first, spectrum, count, rng),
    }
}

fn sample_into(
    chains: Chains,
    names: Vec<&str>,
    spectrum: &Spectrum,
    momenta: &mut [Momentum],
    rng: &mut dyn Rng,
) -> Result<(), Error> {
    let count = count_events(momenta, chains.visibles())?;
    if !chains.is_pair() {
        return sampler::sample_into(chains.first, spectrum, momenta, rng);
    }
    let events = sample(chains, names, spectrum, count, rng)?;
    momenta.iter_mut().zip(events.iter().flatten()).for_each(|(place, drawn)| *place = *drawn);
    Ok(())
}

fn fit_by_default(chains: Chains, names: Vec<&str>, events: &Events) -> Result<Fit, Error> {
    super::fit::fit(chains, &names, events, &FitOptions::new())
}

/// Two chains in one event, from [`Topology::with`]. The second one's visibles are numbered on from the
/// first one's, and take its names if they have none. Its name, stages, masses and formulas are those of the first.
#[derive(Clone, Debug)]
pub struct Pair {
    chains: Chains,
    mass_names: Vec<String>,
    visible_names: Vec<String>,
}

impl Pair {
    fn new(
        first: Chains,
        mass_names: Vec<&str>,
        visible_names: Vec<&str>,
        second: &dyn Topology,
    ) -> Result<Self, Error> {
        let chains = first.with(second.chains())?;
        // A visible without a name takes that of its like in the first chain, or else is numbered on.
        let skipped = first.visibles() - second.visibles();
        let is_unnamed = |name: &str, index: usize| name == (index + 1).to_string();
        let named = |(index, name): (usize, &str)| match visible_names[skipped + index] {
            _ if !is_unnamed(name, index) => name.to_owned(),
            like if !is_unnamed(like, skipped + index) => like.to_owned(),
            _ => (first.visibles() + index + 1).to_string(),
        };
        let own = visible_names.iter().map(|&name| name.to_owned());
        let visible_names = own.chain(second.visible_names().into_iter().enumerate().map(named)).collect();
        Ok(Self { chains, mass_names: mass_names.into_iter().map(str::to_owned).collect(), visible_names })
    }
}

impl Topology for Pair {
    fn derived(&self) -> &'static Derived {
        self.chains.first
    }

    fn chains(&self) -> Chains {
        self.chains
    }

    fn mass_names(&self) -> Vec<&str> {
        self.mass_names.iter().map(String::as_str).collect()
    }

    fn visible_names(&self) -> Vec<&str> {
        self.visible_names.iter().map(String::as_str).collect()
    }
}
