//! The likelihood of perfectly measured events, for chains of up to three stages.

pub(crate) mod cones;
mod density;
pub(crate) mod kernel;
pub(crate) mod local;
pub(crate) mod volume;

pub use density::Factors;
pub(crate) use density::{factors, log_densities};

use crate::derived::{Derived, LikelihoodFormulas};
use crate::events::in_units;
use crate::{Error, Events, Momentum};
use cones::Cones;
use volume::StageVolume;

const MAX_STAGES: usize = 3;

/// The summed log-likelihood of a sample, prepared for evaluation at many spectra.
///
/// ```
/// # use cascade_runtime::prelude::*;
/// let chain = cascade!(3+3);
/// let events = chain.sample(&Spectrum::new(&[500.0, 300.0, 100.0])?, 50, &mut seeded_rng(1))?;
/// let likelihood = chain.likelihood(&events)?;
/// assert!(likelihood.log(&[500.0, 300.0, 100.0]) > likelihood.log(&[600.0, 300.0, 100.0]));
/// assert_eq!(likelihood.log(&[350.0, 300.0, 100.0]), f64::NEG_INFINITY);
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Likelihood {
    formulas: &'static LikelihoodFormulas,
    /// Masses in GeV are multiplied by this power of two.
    scale: f64,
    pub(crate) cones: Cones,
    volumes: Vec<StageVolume>,
    /// The terms that do not depend on the spectrum.
    pub(crate) constant: f64,
}

/// Turns ln(L / J) from multiples of `unit` to GeV. It has the dimension of 1 / (s ds dΦ_v).
fn log_unit_factor(chain: &Derived, unit: f64) -> f64 {
    -2.0 * chain.visibles() as f64 * unit.ln()
}

impl Likelihood {
    pub(crate) fn new(chain: &'static Derived, events: &Events) -> Result<Self, Error> {
        let formulas = chain.likelihood_formulas()?;
        let unit = events.unit();
        let cones = Cones::new(chain, events, unit)?;
        let mut constant = events.len() as f64 * log_unit_factor(chain, unit);
        for (index, event) in events.iter().enumerate() {
            let factor = (formulas.event_factor)(&chain.invariants_of(&in_units(event, unit)));
            // J is common to all chains and spectra, so a coplanar event can do without it.
            let measure = Some((formulas.measure)(&chain.invariants_of(event))).filter(|it| it.is_normal());
            constant += (factor * measure.unwrap_or(1.0)).ln();
            if !constant.is_finite() {
                return Err(Error::degenerate(index));
            }
        }
        let volumes = chain.emissions().map(|emitted| {
            let masses =
                |event: &[Momentum]| event[emitted.clone()].iter().map(|it| it.mass / unit).collect();
            StageVolume::new(events.iter().map(masses))
        });
        Ok(Self { formulas, scale: unit.recip(), cones, volumes: volumes.collect(), constant })
    }

    /// Σ ln L at masses listed from the parent down.
    ///
    /// It is −∞ unless they form a spectrum of this chain that can produce every event.
    pub fn log(&self, masses: &[f64]) -> f64 {
        self.constant + self.varying(masses)
    }

    /// Σ ln L without its constant, which would swamp small differences in a large sample.
    pub(crate) fn varying(&self, masses: &[f64]) -> f64 {
        let stages = self.volumes.len();
        if masses.len() != stages + 1 || !masses.is_sorted_by(|a, b| a > b) || masses[stages] < 0.0 {
            return f64::NEG_INFINITY;
        }
        let scaled = self.scaled(masses);
        match self.boundary_term(&self.cones, &scaled) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            boundary => boundary + self.volume_term(&scaled),
        }
    }

    #[inline]
    pub(crate) fn scaled(&self, masses: &[f64]) -> [f64; MAX_STAGES + 1] {
        std::array::from_fn(|index| masses.get(index).map_or(0.0, |mass| mass * self.scale))
    }

    /// Σ ln ρ^(2−k) over some of the events, but for a constant.
    #[inline]
    fn boundary_term(&self, cones: &Cones, scaled: &[f64]) -> f64 {
        let power = 1.0 - self.volumes.len() as f64 / 2.0;
        cones.log_clearance(scaled).map_or(f64::NEG_INFINITY, |log| power * log)
    }

    fn volume_term(&self, scaled: &[f64]) -> f64 {
        let mut ratios = [0.0; MAX_STAGES];
        for (stage, volume) in self.volumes.iter().enumerate() {
            ratios[stage] = volume.ratio(scaled[stage], scaled[stage + 1]);
        }
        let term = self.cones.len() as f64 * (self.formulas.volume_factor)(scaled, &ratios).ln();
        if term.is_finite() { term } else { f64::NEG_INFINITY }
    }

    /// Every so many events, as a guide to where the peak of all lies.
    pub(crate) fn every(&self, stride: usize) -> Self {
        Self {
            cones: self.cones.subset((0..self.cones.len()).step_by(stride)),
            volumes: self.volumes.clone(),
            ..*self
        }
    }

    /// The same likelihood on another instruction set, for tests and benchmarks.
    #[doc(hidden)]
    pub fn on_level(mut self, level: fearless_simd::Level) -> Self {
        self.cones.level = level;
        self
    }
}
