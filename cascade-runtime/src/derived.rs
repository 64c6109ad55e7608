//! The table that `cascade!` fills for each chain. All that the runtime knows of a chain is here.

#![allow(missing_docs, reason = "the generated code documents itself")]

use crate::likelihood::kernel::Sweep;
use crate::{Error, Events, Momentum};
use std::ops::Range;

/// One more than the most stages that the macro accepts.
pub(crate) const MAX_MASSES: usize = 9;

#[derive(Debug)]
pub struct Derived {
    pub topology: &'static str,
    pub daughters: &'static [usize],
    pub mass_names: &'static [&'static str],
    pub visible_names: &'static [&'static str],
    pub text: &'static str,
    pub latex: &'static str,
    pub invariants: fn(&[Momentum], &mut [f64]),
    pub likelihood: Option<LikelihoodFormulas>,
    pub cone: Option<ConeFormulas>,
    pub endpoints: fn(&[f64], &mut [f64]),
    pub endpoint_groups: &'static [EndpointGroup],
}

/// Subsets that share an endpoint when the visibles are massless. Each has one bit a visible.
#[derive(Debug)]
pub struct EndpointGroup {
    pub subsets: &'static [u16],
    /// Whether `endpoints` fills in this group's value.
    pub closed: bool,
}

#[derive(Debug)]
pub struct LikelihoodFormulas {
    pub domain_count: usize,
    pub visible_domain: fn(&[f64], &mut [f64]),
    pub skeleton: fn(&[f64], &[f64]) -> f64,
    pub normalisation: fn(&[f64]) -> f64,
    pub spectrum_factor: fn(&[f64], &[f64], &[f64]) -> f64,
}

#[derive(Debug)]
pub struct ConeFormulas {
    pub coefficient_count: usize,
    pub coefficients: fn(&[f64], &mut [f64]),
    pub changes: fn(&[f64], &[f64], &mut [f64]),
    pub measure: fn(&[f64]) -> f64,
    pub event_factor: fn(&[f64]) -> f64,
    pub volume_factor: fn(&[f64], &[f64]) -> f64,
    pub parameters: fn(&[f64], &mut [f64]),
    pub clearance: fn(&[f64], &[f64]) -> f64,
    /// Only chains with a density have a vector kernel.
    pub sweep: Option<Sweep>,
}

impl Derived {
    pub(crate) fn stages(&self) -> usize {
        self.daughters.len()
    }

    pub fn visibles(&self) -> usize {
        self.visible_names.len()
    }

    /// The visibles of each stage.
    pub fn emissions(&self) -> impl Iterator<Item = Range<usize>> {
        self.daughters.iter().scan(0, |next, daughters| {
            let first = std::mem::replace(next, *next + daughters - 1);
            Some(first..*next)
        })
    }

    pub(crate) fn invariant_count(&self) -> usize {
        self.visibles() * (self.visibles() + 1) / 2
    }

    pub(crate) fn invariants_of(&self, event: &[Momentum]) -> Vec<f64> {
        let mut invariants = vec![0.0; self.invariant_count()];
        (self.invariants)(event, &mut invariants);
        invariants
    }

    pub(crate) fn cone_formulas(&self) -> Result<&ConeFormulas, Error> {
        self.cone.as_ref().ok_or(Error::SingleVisible)
    }

    pub(crate) fn likelihood_formulas(&self) -> Result<&LikelihoodFormulas, Error> {
        self.cone_formulas()?;
        self.likelihood.as_ref().ok_or(Error::NoDensity { topology: self.topology })
    }

    pub(crate) fn check_events(&self, events: &Events) -> Result<(), Error> {
        let (topology, expected, found) = (self.topology, self.visibles(), events.visibles());
        if expected != found {
            return Err(Error::VisibleCount { topology, expected, found });
        }
        if events.is_empty() { Err(Error::NoEvents) } else { Ok(()) }
    }
}
