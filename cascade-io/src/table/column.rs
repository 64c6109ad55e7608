//! One column's numbers, in GeV or in radians.

use super::heading::{Stated, words_and_unit};
use super::name::Name;
use crate::error::Fault;
use crate::{ReadOptions, Unit};

/// An azimuth in radians stays below this, also when 2π is rounded up.
const FULL_TURN: f64 = 6.3;

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    /// The unit that its numbers are taken in, unless they have none.
    pub unit: Option<Stated>,
    /// Whether its name or the user says so.
    pub unit_is_stated: bool,
}

fn stated_in(name: &Name) -> Option<Stated> {
    words_and_unit(&name.read_as).1.as_deref().and_then(Stated::parse)
}

impl Column {
    pub fn plain(index: usize) -> Self {
        Self { index, unit: None, unit_is_stated: false }
    }

    pub fn energy(index: usize, names: &[Name], options: &ReadOptions) -> Self {
        let in_name = stated_in(&names[index]).filter(|unit| matches!(unit, Stated::Energy(_)));
        let stated = options.unit.map(Stated::Energy).or(in_name);
        Self { index, unit: stated.or(Some(Stated::Energy(Unit::GeV))), unit_is_stated: stated.is_some() }
    }

    pub fn angle(index: usize, names: &[Name]) -> Self {
        let stated = stated_in(&names[index]).filter(|unit| matches!(unit, Stated::Angle(..)));
        Self { index, unit: stated.or(Some(Stated::RADIAN)), unit_is_stated: stated.is_some() }
    }

    pub fn converted(&self, stored: f64) -> f64 {
        match self.unit {
            Some(Stated::Energy(unit)) => unit.to_gev(stored),
            Some(Stated::Angle(_, radians)) => stored * radians,
            None => stored,
        }
    }

    /// An angle of no stated unit must be one in radians.
    pub fn check_azimuth(&self, stored: f64) -> Result<(), Fault> {
        match stored.abs() {
            size if size < FULL_TURN || self.unit_is_stated => Ok(()),
            size if size > 360.0 => Err(Fault::new(format!("phi = {stored:?} exceeds 2π"))),
            // Skipping these rows would keep those whose angles happen to be small.
            _ => Err(Fault::new(format!(
                "phi = {stored:?} exceeds 2π: if the angles are in degrees, add `[deg]` to their names, and else `[rad]`"
            ))
            .fatal()),
        }
    }
}
