//! What a user may choose about a fit.

use crate::error::check_sizes;
use crate::posterior::Prior;
use crate::{Effects, Error, Events, Method, Spectrum};

/// Options for [`Topology::fit_with`](crate::Topology::fit_with). The everyday fit needs none.
///
/// ```
/// # use cascade_runtime::FitOptions;
/// let options = FitOptions::new().max_mass(3000.0).fix("invisible", 0.0).seed(7);
/// ```
#[derive(Clone, Debug)]
pub struct FitOptions {
    pub(crate) method: Method,
    pub(crate) max_mass: Option<f64>,
    fixed: Vec<(String, f64)>,
    pub(crate) effects: Effects,
    pub(crate) seed: u64,
    pub(crate) draws: usize,
}

/// The default prior reaches this many times the largest visible mass.
const DEFAULT_REACH: f64 = 20.0;

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            max_mass: None,
            fixed: Vec::new(),
            effects: Effects::new(),
            seed: 0,
            draws: 1000,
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

    /// The upper end of the flat prior.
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

    /// The options in words. Stored studies compare these texts, so a default adds nothing to them.
    pub(crate) fn describe(&self) -> String {
        let mut parts = vec![format!("method {}", self.method), format!("seed {}", self.seed)];
        parts.extend(self.max_mass.map(|mass| format!("max mass {mass}")));
        parts.extend(self.fixed.iter().map(|(name, mass)| format!("{name} fixed at {mass}")));
        parts.extend(self.effects.describe());
        if self.draws != Self::default().draws {
            parts.push(format!("{} draws", self.draws));
        }
        parts.join("; ")
    }

    /// Checks the options, and gives the prior that they describe.
    pub(crate) fn prior(&self, names: &[&str], events: &Events) -> Result<Prior, Error> {
        if !(100..=1_000_000).contains(&self.draws) {
            return Err(Error::invalid("draws", format!("{} is not from 100 to 1000000", self.draws)));
        }
        let fixed = self.fixed_masses(names)?;
        let heaviest_fixed = fixed.iter().flatten().next().copied().unwrap_or(0.0);
        let default = || round_up(DEFAULT_REACH * events.largest_visible_mass() + heaviest_fixed);
        let max_mass = self.max_mass.unwrap_or_else(default);
        check_sizes("max mass", self.max_mass.as_slice())?;
        if self.max_mass.is_some() && max_mass <= heaviest_fixed {
            return Err(Error::invalid(
                "max mass",
                format!("it must be above {heaviest_fixed} GeV, but is {max_mass}"),
            ));
        }
        Ok(Prior { max_mass, fixed })
    }

    fn fixed_masses(&self, names: &[&str]) -> Result<Vec<Option<f64>>, Error> {
        let invalid = |problem: String| Error::invalid("fixed masses", problem);
        let mut fixed = vec![None; names.len()];
        for (name, mass) in &self.fixed {
            check_sizes("fixed masses", &[*mass])?;
            let by_number = || (0..names.len()).find(|index| *name == format!("M{index}"));
            let Some(index) = names.iter().position(|known| known == name).or_else(by_number) else {
                return Err(invalid(format!(
                    "no particle is called `{name}`: choose from {}",
                    names.join(", ")
                )));
            };
            if fixed[index].replace(*mass).is_some() {
                return Err(invalid(format!("`{name}` is fixed twice")));
            }
            if *mass == 0.0 && index + 1 < names.len() {
                return Err(invalid(format!("`{name}` decays, so it cannot be massless")));
            }
        }
        if fixed.iter().all(Option::is_some) {
            return Err(invalid("all are fixed, so there is nothing to fit".to_owned()));
        }
        Spectrum::new(&fixed.iter().flatten().copied().collect::<Vec<_>>())?;
        Ok(fixed)
    }
}

/// Up to two significant digits, so that the printed prior is the one used.
pub(crate) fn round_up(value: f64) -> f64 {
    format!("{:.1e}", value * 1.05).parse().unwrap_or(value)
}
