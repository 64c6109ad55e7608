//! The likelihood of perfectly measured events, for chains of up to three stages.

pub(crate) mod cones;
mod density;
pub(crate) mod edge;
pub(crate) mod kernel;
pub(crate) mod local;
pub(crate) mod response;
pub(crate) mod volume;

pub use density::Factors;
pub(crate) use density::{factors, log_densities};

use crate::derived::{ConeFormulas, Derived};
use crate::events::in_units;
use crate::{Error, Events, Momentum};
use cones::Cones;
use nalgebra::Matrix4;
use response::{Place, Position, Probe, steps_in_units};
use std::f64::consts::PI;
use volume::Volumes;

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
    chain: &'static Derived,
    pub(crate) unit: f64,
    /// One over the unit.
    scale: f64,
    pub(crate) cones: Cones,
    volumes: Volumes,
    /// The terms that do not depend on the spectrum.
    pub(crate) constant: f64,
}

/// Turns ln(L / J) from multiples of `unit` to GeV. It has the dimension of 1 / (s ds dΦ_v).
pub(crate) fn log_unit_factor(chain: &Derived, unit: f64) -> f64 {
    -2.0 * chain.visibles() as f64 * unit.ln()
}

/// ln J. It is common to all chains and spectra, so a coplanar event can do without it.
pub(crate) fn log_measure(chain: &Derived, formulas: &ConeFormulas, event: &[Momentum]) -> f64 {
    let measure = match event {
        // Δ_4 is the square of this determinant, and loses twice as many digits in a nearly coplanar event.
        [_, _, _, _] => {
            2.0 * PI * PI
                / Matrix4::from_fn(|row, column| event[column].components()[row]).lu().determinant().abs()
        }
        _ => (formulas.measure)(&chain.invariants_of(event)),
    };
    if measure.is_normal() { measure.ln() } else { 0.0 }
}

impl Likelihood {
    pub(crate) fn new(chain: &'static Derived, events: &Events) -> Result<Self, Error> {
        chain.likelihood_formulas()?;
        let formulas = chain.cone_formulas()?;
        let unit = events.unit();
        let cones = Cones::new(chain, events, unit)?;
        let mut constant = events.len() as f64 * log_unit_factor(chain, unit);
        for (index, event) in events.iter().enumerate() {
            let factor = (formulas.event_factor)(&chain.invariants_of(&in_units(event, unit)));
            constant += factor.ln() + log_measure(chain, formulas, event);
            if !constant.is_finite() {
                return Err(Error::degenerate(index));
            }
        }
        let volumes = Volumes::new(chain, formulas, events.iter(), unit);
        Ok(Self { chain, unit, scale: unit.recip(), cones, volumes, constant })
    }

    /// Σ ln L at masses listed from the parent down.
    ///
    /// It is −∞ unless they form a spectrum of this chain that can produce every event.
    pub fn log(&self, masses: &[f64]) -> f64 {
        self.constant + self.varying(masses)
    }

    /// Σ ln L without its constant, which would swamp small differences in a large sample.
    pub(crate) fn varying(&self, masses: &[f64]) -> f64 {
        let stages = self.chain.stages();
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
        let stages = self.chain.stages();
        let term = match cones.is_blurred() {
            true => cones.log_blurred_edges(scaled, edge::Edge::of(stages)),
            false => cones.log_clearance(scaled).map(|log| (1.0 - stages as f64 / 2.0) * log),
        };
        term.unwrap_or(f64::NEG_INFINITY)
    }

    fn volume_term(&self, scaled: &[f64]) -> f64 {
        Some(self.cones.len() as f64 * self.volumes.factor(scaled).ln())
            .filter(|term| term.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }

    /// How far each event is from its wall, on any scale.
    pub(crate) fn clearances(&self, masses: &[f64]) -> Vec<f64> {
        self.cones.clearances(&self.scaled(masses))
    }

    /// Some of the events, as a guide to where the peak of all lies.
    pub(crate) fn subset(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        Self { cones: self.cones.subset(indices), volumes: self.volumes.clone(), ..*self }
    }

    /// Blurs the wall of each of its events by what rounding does to it near these masses.
    pub(crate) fn blur(&mut self, events: &Events, indices: impl Iterator<Item = usize>, masses: &[f64]) {
        let (place, common) = (Place::new(masses, self.unit), events.visible_masses());
        let mut probe = Probe::new(self.chain, self.cones.formulas);
        let width = |index: usize| {
            probe.set(in_units(&events[index], self.unit));
            let steps =
                |visible: usize| steps_in_units(events.rounding(), &events[index][visible], self.unit);
            let responses =
                probe.to_rounding(&Position::new(&probe.coefficients, &place), steps, |visible| {
                    common[visible].is_some()
                });
            responses
                .iter()
                .map(|response| response.clearance.powi(2))
                .sum::<f64>()
                .sqrt()
                .max(f64::MIN_POSITIVE)
        };
        self.cones.widths = indices.map(width).collect();
    }

    /// The same likelihood on another instruction set, for tests and benchmarks.
    #[doc(hidden)]
    pub fn on_level(mut self, level: fearless_simd::Level) -> Self {
        self.cones.level = level;
        self
    }
}
