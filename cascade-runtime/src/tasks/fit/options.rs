//! What a user may choose about a fit.

use super::method::Method;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::error::{Error, check_sizes};
use crate::inference::parameters::{Parameter, Parameters};
use crate::inference::prior::Prior;
use crate::kinematics::spectrum::{Spectrum, particle_index};
use crate::numeric::progress::Progress;
use std::sync::Arc;

/// Options for [`Topology::fit_with`](crate::Topology::fit_with). The everyday fit needs none.
///
/// ```
/// # use cascade_runtime::FitOptions;
/// let options = FitOptions::new().max_mass(3000.0).fix("invisible", 0.0).seed(7);
/// ```
#[derive(Clone, Debug)]
pub struct FitOptions {
    pub(crate) method: Method,
    pub(crate) prior: Prior,
    pub(crate) max_mass: Option<f64>,
    fixed: Vec<(String, f64)>,
    /// Simulated events with their true masses.
    pub(crate) calibrations: Vec<(Arc<Events>, Spectrum)>,
    pub(crate) effects: Effects,
    pub(crate) seed: u64,
    pub(crate) draws: usize,
    pub(crate) progress: Progress,
    pub(crate) shortcuts: bool,
    /// Whether a rough evidence will do, so that the fit neither refines its sums nor widens its prior.
    pub(crate) is_a_trial: bool,
}

/// The default prior reaches this many times the largest visible mass.
const DEFAULT_REACH: f64 = 20.0;

/// A scale-free prior starts at this fraction of the largest visible mass, far below any parent.
const LEAST_SCALE: f64 = 1e-3;

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            prior: Prior::default(),
            max_mass: None,
            fixed: Vec::new(),
            calibrations: Vec::new(),
            effects: Effects::new(),
            seed: 0,
            draws: 1000,
            progress: Progress::default(),
            shortcuts: true,
            is_a_trial: false,
        }
    }
}

impl FitOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How to estimate the masses. The default is the posterior.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The prior on the masses. The default is flat, and a scale-free one suits a small sample better.
    #[must_use]
    pub fn prior(self, prior: Prior) -> Self {
        Self { prior, ..self }
    }

    /// The upper end of the prior.
    ///
    /// The default is 20 times the largest mass of the visibles together. It is widened a
    /// hundredfold if that settles a fit that was ruled out or ran away, as for a compressed spectrum.
    #[must_use]
    pub fn max_mass(self, mass: f64) -> Self {
        Self { max_mass: Some(mass), ..self }
    }

    /// Fixes the mass of the particle with this name. `M0`, `M1`, … count from the parent.
    #[must_use]
    pub fn fix(mut self, name: &str, mass: f64) -> Self {
        self.fixed.push((name.to_owned(), mass));
        self
    }

    /// The imperfections to allow for. The rounding of the momenta always is.
    #[must_use]
    pub fn effects(self, effects: Effects) -> Self {
        Self { effects, ..self }
    }

    /// Simulated events of these true masses, which are fitted like the data. What that fit is off by is taken off
    /// the result, and its errors are added. Call it once for each sample: several masses correct the slope too.
    #[must_use]
    pub fn calibration(mut self, events: Events, truth: &Spectrum) -> Self {
        self.calibrations.push((Arc::new(events), truth.clone()));
        self
    }

    /// The seed, which fixes the result whatever the number of threads. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The effective sample size to reach, from 100 to a million. The default of 1,000 gives
    /// medians to 4% of the error.
    #[must_use]
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Shows `watch` the name of each long step, and the fraction of it that is done.
    #[must_use]
    pub fn progress(self, watch: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress(Some(Arc::new(watch))), ..self }
    }

    /// Turns every emulator off, so that the real likelihood is worked out at every draw. That is slow, and
    /// serves to test the usual result.
    #[must_use]
    pub fn no_shortcuts(self) -> Self {
        Self { shortcuts: false, ..self }
    }

    pub(crate) fn trial(self, is_a_trial: bool) -> Self {
        Self { is_a_trial, ..self }
    }

    /// The options in words. Stored studies compare these texts, so a default adds nothing to them.
    pub(crate) fn describe(&self) -> String {
        let mut parts = vec![format!("method {}", self.method), format!("seed {}", self.seed)];
        parts.extend((self.prior != Prior::Flat).then(|| format!("prior {}", self.prior)));
        parts.extend(self.max_mass.map(|mass| format!("max mass {mass}")));
        parts.extend(self.fixed.iter().map(|(name, mass)| format!("{name} fixed at {mass}")));
        parts.extend(self.effects.describe());
        let calibrations = self.calibrations.iter();
        parts.extend(
            calibrations
                .map(|(events, truth)| format!("calibration of {} at {:?}", events.len(), truth.masses())),
        );
        parts.extend((!self.shortcuts).then(|| "no shortcuts".to_owned()));
        if self.draws != Self::default().draws {
            parts.push(format!("{} draws", self.draws));
        }
        parts.join("; ")
    }

    /// The same options for a sample of these masses. Those that are fixed take its values.
    pub(crate) fn fixed_at(&self, names: &[&str], truth: &[f64]) -> Self {
        let own = |(name, mass): &(String, f64)| {
            (name.clone(), particle_index(names, name).map_or(*mass, |index| truth[index]))
        };
        Self { fixed: self.fixed.iter().map(own).collect(), ..self.clone() }
    }

    /// Checks the options, and gives the parameters that they describe.
    pub(crate) fn parameters(
        &self,
        names: &[&str],
        events: &Events,
        nuisances: Vec<Parameter>,
    ) -> Result<Parameters, Error> {
        if !(100..=1_000_000).contains(&self.draws) {
            return Err(Error::invalid("draws", format!("{} is not from 100 to 1000000", self.draws)));
        }
        let fixed = self.fixed_masses(names)?;
        if fixed.iter().all(Option::is_some) {
            return Err(Error::invalid("fixed masses", "all are fixed, so there is nothing to fit"));
        }
        let heaviest_fixed = fixed.iter().flatten().next().copied().unwrap_or(0.0);
        let default = || round_up(DEFAULT_REACH * events.largest_visible_mass() + heaviest_fixed);
        let max_mass = self.max_mass.unwrap_or_else(default);
        check_sizes("max mass", self.max_mass.as_slice())?;
        if self.max_mass.is_some() && max_mass <= heaviest_fixed {
            return Err(Error::invalid(
                "max mass",
                format!("it must be above {heaviest_fixed:?} GeV, but is {max_mass:?}"),
            ));
        }
        let least = LEAST_SCALE * events.largest_visible_mass().min(max_mass);
        let masses: Vec<_> = names.iter().copied().zip(fixed).collect();
        Ok(Parameters::new(&masses, nuisances, self.prior, [least, max_mass]))
    }

    /// Only the effects and what steers the numerics.
    pub(crate) fn without_priors(&self) -> Self {
        let Self { effects, seed, progress, shortcuts, .. } = self.clone();
        Self { effects, seed, progress, shortcuts, ..Self::default() }
    }

    pub(crate) fn fixed_masses(&self, names: &[&str]) -> Result<Vec<Option<f64>>, Error> {
        let invalid = |problem: String| Error::invalid("fixed masses", problem);
        let mut fixed = vec![None; names.len()];
        for (name, mass) in &self.fixed {
            check_sizes("fixed masses", &[*mass])?;
            let index = particle_index(names, name).map_err(invalid)?;
            if fixed[index].replace(*mass).is_some() {
                return Err(invalid(format!("`{name}` is fixed twice")));
            }
            if *mass == 0.0 && index + 1 < names.len() {
                return Err(invalid(format!("`{name}` decays, so it cannot be massless")));
            }
        }
        Spectrum::new(&fixed.iter().flatten().copied().collect::<Vec<_>>())?;
        Ok(fixed)
    }
}

/// Up to two significant digits, so that the printed prior is the one used.
pub(crate) fn round_up(value: f64) -> f64 {
    format!("{:.1e}", value * 1.05).parse().unwrap_or(value)
}
