//! The summed ln L, prepared for the vector kernel.

use super::edges::Edges;
use super::measure::log_measure;
use crate::data::events::Events;
use crate::data::nudges::Nudges;
use crate::error::Error;
use crate::kinematics::cones::Cones;
use crate::kinematics::derived::{ConeFormulas, Derived};
use crate::kinematics::momentum::{Momentum, in_units};
use crate::kinematics::volume::Volumes;
use crate::model::interface::{Boundary, Model};
use nalgebra::DVector;
use std::fmt;

/// Longer chains have no density.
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
#[derive(Clone)]
pub struct Likelihood {
    chain: &'static Derived,
    formulas: &'static ConeFormulas,
    pub(crate) unit: f64,
    pub(super) edges: Edges,
    total_weight: f64,
    volumes: Volumes,
    /// The terms that do not depend on the spectrum.
    constant: f64,
}

impl fmt::Debug for Likelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Likelihood of {} events of {}", self.cones().len(), self.chain.topology)
    }
}

impl Likelihood {
    /// `weights` are empty if all events count alike.
    pub(crate) fn new(chain: &'static Derived, events: &Events, weights: &[f64]) -> Result<Self, Error> {
        chain.likelihood_formulas()?;
        events.check_plainly_against(chain)?;
        let (formulas, unit) = (chain.cone_formulas()?, events.unit());
        let edges = Edges::new(Cones::new(chain, events.iter(), unit)?, chain.stages(), weights.to_vec());
        let weighted = events.iter().zip(weights.iter().copied().chain(std::iter::repeat(1.0)));
        let mut constant = 0.0;
        for (index, (event, weight)) in weighted.clone().enumerate() {
            let factor = (formulas.event_factor)(&chain.invariants_of(&in_units(event, unit)));
            constant += weight * (factor.ln() + log_measure(chain, formulas, event, unit));
            if !constant.is_finite() {
                return Err(Error::degenerate(index));
            }
        }
        let volumes = Volumes::new(chain, weighted, unit);
        Ok(Self { chain, formulas, unit, total_weight: edges.total_weight(), edges, volumes, constant })
    }

    /// Σ ln L at masses listed from the parent down.
    ///
    /// It is −∞ unless they form a spectrum of this chain that can produce every event.
    pub fn log(&self, masses: &[f64]) -> f64 {
        let stages = self.chain.stages();
        if masses.len() != stages + 1 || !masses.is_sorted_by(|a, b| a > b) || masses[stages] < 0.0 {
            return f64::NEG_INFINITY;
        }
        self.constant + self.log_likelihood(masses)
    }

    pub(crate) fn cones(&self) -> &Cones {
        &self.edges.cones
    }

    /// The masses in multiples of the unit.
    #[inline]
    pub(crate) fn scaled(&self, masses: &[f64]) -> [f64; MAX_STAGES + 1] {
        let per_unit = self.unit.recip();
        std::array::from_fn(|index| masses.get(index).map_or(0.0, |mass| mass * per_unit))
    }

    pub(super) fn volume_term(&self, scaled: &[f64]) -> f64 {
        let term = self.total_weight * self.volumes.factor(scaled).ln();
        if term.is_finite() { term } else { f64::NEG_INFINITY }
    }

    /// Some of the events, as a guide to where the peak of all lies.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        let edges = self.edges.subset(indices);
        Self { total_weight: edges.total_weight(), edges, volumes: self.volumes.clone(), ..*self }
    }

    /// Blurs each margin by what rounding does to it near these masses. `indices` say which events it holds.
    pub(crate) fn blur(&mut self, events: &Events, indices: &[usize], masses: &[f64]) {
        let (nudges, parameters) = (Nudges::new(events), self.cones().parameters(&self.scaled(masses)));
        let margin = |event: &[Momentum]| {
            DVector::from_element(
                1,
                (self.formulas.margin)(&self.chain.cone_of(event, self.unit), &parameters),
            )
        };
        let blur = |&index: &usize| nudges.covariance(index, margin)[0].sqrt().max(f64::MIN_POSITIVE);
        self.edges.blurs = indices.iter().map(blur).collect();
    }

    /// The same likelihood on another instruction set, for tests and benchmarks.
    #[doc(hidden)]
    pub fn on_level(mut self, level: fearless_simd::Level) -> Self {
        self.edges.cones.level = level;
        self
    }
}

impl Model for Likelihood {
    #[inline]
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        let scaled = self.scaled(masses);
        match self.edges.log(&scaled) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            edges => edges + self.volume_term(&scaled),
        }
    }

    fn constant(&self) -> f64 {
        self.constant
    }

    fn boundary(&self) -> Boundary {
        Boundary::of_exact_events(self.chain.stages())
    }

    fn ends_at_its_margins(&self) -> bool {
        true
    }

    fn margins(&self, masses: &[f64]) -> Vec<f64> {
        self.edges.margins(&self.scaled(masses))
    }
}
