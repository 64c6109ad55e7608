//! The table that `cascade!` fills for each chain. All that the runtime knows of a chain is here.

#![allow(missing_docs, reason = "the generated code documents itself")]

use super::ascent::ClimbTile;
use super::kernel::SumOfLogs;
use super::momentum::{Momentum, in_units, total};
use super::splits::DecayTile;
use crate::error::Error;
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
    pub volume_factor: fn(&[f64], &[f64]) -> f64,
    pub climb_count: usize,
    pub climb: fn(&[Momentum], &mut [f64]),
    pub climb_single: ClimbTile<f32>,
    pub climb_double: ClimbTile<f64>,
    /// From P_1², P_1·P_2, P_2², … of the stages' visibles and the squared masses.
    pub decay_cosines: fn(&[f64], &[f64], &mut [f64]),
    pub decays: DecayTile,
    pub massless_decays: DecayTile,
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

/// The indices of the visibles in a subset, which has one bit for each.
pub(crate) fn members(subset: u16) -> impl Iterator<Item = usize> + Clone {
    (0..u16::BITS as usize).filter(move |index| subset >> index & 1 == 1)
}

#[derive(Debug)]
pub struct LikelihoodFormulas {
    pub domain_count: usize,
    pub visible_domain: fn(&[f64], &mut [f64]),
    pub normalisation: fn(&[f64]) -> f64,
    pub reduced_normalisation: fn(&[f64]) -> f64,
    pub spectrum_factor: fn(&[f64], &[f64], &[f64]) -> f64,
}

#[derive(Debug)]
pub struct ConeFormulas {
    pub coefficient_count: usize,
    pub coefficients: fn(&[f64], &mut [f64]),
    pub skeleton: fn(&[f64], &[f64]) -> f64,
    pub skeleton_per_margin: fn(&[f64]) -> f64,
    pub measure: fn(&[Momentum], &[f64]) -> f64,
    pub event_factor: fn(&[f64]) -> f64,
    pub parameters: fn(&[f64], &mut [f64]),
    pub margin: fn(&[f64], &[f64]) -> f64,
    /// The vector kernel, for up to three stages.
    pub sum_of_logs: Option<SumOfLogs>,
    /// For four stages and more.
    pub equations: Option<EquationFormulas>,
}

#[derive(Debug)]
pub struct EquationFormulas {
    pub residuals: fn(&[f64], &[f64], &mut [f64]),
    pub residual_slopes: fn(&[f64], &[f64], &mut [f64]),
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

    pub fn invariants_of(&self, event: &[Momentum]) -> Vec<f64> {
        let mut invariants = vec![0.0; self.visibles() * (self.visibles() + 1) / 2];
        (self.invariants)(event, &mut invariants);
        invariants
    }

    /// The coefficients of an event's cone, in multiples of `unit`. A single visible has none.
    pub fn cone_of(&self, event: &[Momentum], unit: f64) -> Vec<f64> {
        let Some(formulas) = &self.cone else { return Vec::new() };
        let mut coefficients = vec![0.0; formulas.coefficient_count];
        (formulas.coefficients)(&self.invariants_of(&in_units(event, unit)), &mut coefficients);
        coefficients
    }

    /// cos θ of X_1 … X_(k−1), in an event of these masses.
    pub fn cosines_of(&self, event: &[Momentum], masses: &[f64]) -> [f64; MAX_MASSES] {
        let (mut products, mut above) = ([0.0; 2 * MAX_MASSES], Momentum::default());
        for (stage, emitted) in self.emissions().enumerate() {
            let own = total(&event[emitted]);
            products[2 * stage] = own.mass * own.mass;
            if stage > 0 {
                products[2 * stage - 1] = own.dot(&above);
            }
            above = own;
        }
        let (mut squares, mut cosines) = ([0.0; MAX_MASSES], [0.0; MAX_MASSES]);
        squares.iter_mut().zip(masses).for_each(|(square, mass)| *square = mass * mass);
        (self.decay_cosines)(&products, &squares, &mut cosines);
        cosines.map(|cosine| if cosine.is_nan() { 0.0 } else { cosine.clamp(-1.0, 1.0) })
    }

    pub(crate) fn cone_formulas(&self) -> Result<&ConeFormulas, Error> {
        self.cone.as_ref().ok_or(Error::SingleVisible)
    }

    pub(crate) fn likelihood_formulas(&self) -> Result<&LikelihoodFormulas, Error> {
        self.cone_formulas()?;
        self.likelihood.as_ref().ok_or(Error::NoDensity { topology: self.topology })
    }
}
