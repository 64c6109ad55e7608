//! The density to draw from.

use super::chart::Chart;
use super::parameters::Parameters;
use crate::model::interface::Model;
use crate::numeric::point::Point;
use crate::numeric::random::{Random, normal};

#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub model: &'a dyn Model,
    pub parameters: &'a Parameters,
}

impl Target<'_> {
    /// ln of likelihood times prior, without their constants.
    #[inline]
    pub fn log_density(&self, point: &[f64]) -> f64 {
        match self.parameters.contains(point) {
            true => self.model.log_likelihood(point) + self.parameters.log_prior(point),
            false => f64::NEG_INFINITY,
        }
    }

    pub(super) fn charts(&self) -> Vec<Chart> {
        let ratios = Chart::Ratios { masses: self.parameters.masses };
        if self.parameters.all_masses_are_free() { vec![Chart::Plain, ratios] } else { vec![Chart::Plain] }
    }

    /// A random point near another, at this fraction of each parameter's natural step.
    pub(super) fn nearby(&self, point: &Point, fraction: f64, rng: &mut Random) -> Point {
        let mut moved = point.clone();
        for &index in &self.parameters.free {
            moved[index] += fraction * self.parameters.natural_step(index, point) * normal(rng);
        }
        moved
    }
}
