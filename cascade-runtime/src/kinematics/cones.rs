//! The cone coefficients of a sample, laid out for the vector kernel.

use super::derived::{ConeFormulas, Derived};
use super::kernel::{ConeParameters, LogSum};
use super::momentum::Momentum;
use crate::error::Error;
use crate::numeric::lanes::{Packed, WIDTH, instructions};
use crate::numeric::sorting::Sort;
use fearless_simd::Level;

/// Those of s and of the first four rows, which are all that the margin needs.
const COEFFICIENTS_IN_MARGIN: usize = 13;

/// Masses are in multiples of the unit that it was made with.
#[derive(Clone, Debug)]
pub(crate) struct Cones {
    formulas: &'static ConeFormulas,
    pub level: Level,
    /// Blocks of eight events, one vector a coefficient. Zeros fill up the last block.
    vectors: Vec<Packed>,
    len: usize,
    pub largest_s: f64,
}

/// Whether these are the coefficients of a well-defined cone.
pub(crate) fn is_regular(cone: &[f64]) -> bool {
    cone[0] > 0.0 && cone.iter().all(|value| value.is_finite())
}

impl ConeFormulas {
    #[inline]
    pub(crate) fn parameters_of(&self, masses: &[f64]) -> ConeParameters {
        let mut parameters = ConeParameters::default();
        (self.parameters)(masses, &mut parameters);
        parameters
    }
}

impl Cones {
    pub fn new<'a>(
        chain: &'static Derived,
        events: impl Iterator<Item = &'a [Momentum]>,
        unit: f64,
    ) -> Result<Self, Error> {
        let formulas = chain.cone_formulas()?;
        let mut cones = Self { formulas, level: instructions(), vectors: Vec::new(), len: 0, largest_s: 0.0 };
        for (index, event) in events.enumerate() {
            let cone = chain.cone_of(event, unit);
            if !is_regular(&cone) {
                return Err(Error::degenerate(index));
            }
            cones.push(&cone);
        }
        Ok(cones)
    }

    fn push(&mut self, cone: &[f64]) {
        let start = self.len / WIDTH * cone.len();
        self.vectors.resize(start + cone.len(), Packed::default());
        for (vector, &coefficient) in self.vectors[start..].iter_mut().zip(cone) {
            vector.0[self.len % WIDTH] = coefficient;
        }
        self.len += 1;
        self.largest_s = self.largest_s.max(cone[0]);
    }

    pub fn subset(&self, indices: &[usize]) -> Self {
        let mut subset = Self { vectors: Vec::new(), len: 0, largest_s: 0.0, ..*self };
        let mut cone = Vec::new();
        for &index in indices {
            cone.splice(.., self.event(index));
            subset.push(&cone);
        }
        subset
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The coefficients of one event.
    pub fn event(&self, index: usize) -> impl Iterator<Item = f64> {
        let count = self.formulas.coefficient_count;
        self.vectors[index / WIDTH * count..][..count].iter().map(move |vector| vector.0[index % WIDTH])
    }

    pub fn parameters(&self, masses: &[f64]) -> ConeParameters {
        self.formulas.parameters_of(masses)
    }

    /// 4sρ² of one event, without vector instructions.
    pub fn margin(&self, index: usize, parameters: &ConeParameters) -> f64 {
        let mut cone = [0.0; COEFFICIENTS_IN_MARGIN];
        cone.iter_mut().zip(self.event(index)).for_each(|(slot, value)| *slot = value);
        (self.formulas.margin)(&cone, parameters)
    }

    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        let parameters = self.parameters(masses);
        (0..self.len).map(|index| self.margin(index, &parameters)).collect()
    }

    /// The events that the masses do not allow, the worst first.
    pub fn violators(&self, masses: &[f64]) -> Vec<usize> {
        let parameters = self.parameters(masses);
        let forward = |index| self.event(index).next().map_or(0.0, |s| parameters[0] - s);
        let margins = (0..self.len).map(|index| (self.margin(index, &parameters).min(forward(index)), index));
        let mut violators: Vec<_> = margins.filter(|(margin, _)| *margin <= 0.0).collect();
        violators.sort_rising(|it| it.0);
        violators.into_iter().map(|(_, index)| index).collect()
    }

    /// Σ ln 4sρ², or `None` if an event lies outside the allowed region.
    #[inline]
    pub fn log_margin(&self, masses: &[f64]) -> Option<f64> {
        let parameters = self.parameters(masses);
        // ρ² is positive on the backward cone too, which s < (M_0 − m)² excludes.
        if self.largest_s >= parameters[0] {
            return None;
        }
        let kernel = self.formulas.sum_of_logs;
        let sum = match kernel.map(|kernel| kernel(self.level, &self.vectors, self.len, &parameters)) {
            Some(LogSum::Outside) => return None,
            Some(LogSum::Inside(sum)) => sum,
            Some(LogSum::OutOfRange) | None => self.margins(masses).into_iter().map(f64::ln).sum(),
        };
        sum.is_finite().then_some(sum)
    }
}
