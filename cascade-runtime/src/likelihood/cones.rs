//! The cone coefficients of a sample, laid out for the vector kernel.

use super::edge::Edge;
use super::kernel::{Parameters, Swept};
use crate::derived::{ConeFormulas, Derived};
use crate::events::{in_units, mass_squared};
use crate::numeric::lanes::{Packed, WIDTH};
use crate::{Error, Events, Momentum, Topology};
use fearless_simd::Level;

/// A blur is felt within this many of its widths.
const FRINGE: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct Cones {
    pub formulas: &'static ConeFormulas,
    pub level: Level,
    /// Blocks of eight events, one vector a coefficient. Zeros fill up the last block.
    vectors: Vec<Packed>,
    len: usize,
    largest_s: f64,
    /// The blur of each clearance. Empty for exact events.
    pub widths: Vec<f64>,
}

/// The cone coefficients of one event, in multiples of `unit`.
pub(crate) fn coefficients(
    chain: &Derived,
    formulas: &ConeFormulas,
    event: &[Momentum],
    unit: f64,
) -> Vec<f64> {
    let mut coefficients = vec![0.0; formulas.coefficient_count];
    (formulas.coefficients)(&chain.invariants_of(&in_units(event, unit)), &mut coefficients);
    coefficients
}

/// Each event's ρ in GeV, with the sign of ρ².
///
/// # Errors
/// If the events do not suit the chain.
pub fn boundary_distances(chain: &dyn Topology, events: &Events, masses: &[f64]) -> Result<Vec<f64>, Error> {
    let unit = events.unit();
    let cones = Cones::new(chain.derived(), events, unit)?;
    let clearances = cones.clearances(&masses.iter().map(|mass| mass / unit).collect::<Vec<_>>());
    let distance = |(clearance, event): (f64, _)| {
        (clearance.abs() / (4.0 * mass_squared(event))).sqrt().copysign(clearance) * unit * unit
    };
    Ok(clearances.into_iter().zip(events.iter()).map(distance).collect())
}

impl Cones {
    pub fn new(chain: &'static Derived, events: &Events, unit: f64) -> Result<Self, Error> {
        chain.check_events(events)?;
        let formulas = chain.cone_formulas()?;
        let mut cones = Self {
            formulas,
            level: Level::new(),
            vectors: Vec::new(),
            len: 0,
            largest_s: 0.0,
            widths: Vec::new(),
        };
        for (index, event) in events.iter().enumerate() {
            let coefficients = coefficients(chain, formulas, event, unit);
            if coefficients[0] <= 0.0 || !coefficients.iter().all(|value| value.is_finite()) {
                return Err(Error::degenerate(index));
            }
            cones.push(&coefficients);
        }
        Ok(cones)
    }

    fn push(&mut self, coefficients: &[f64]) {
        let start = self.len / WIDTH * coefficients.len();
        self.vectors.resize(start + coefficients.len(), Packed::default());
        for (vector, &coefficient) in self.vectors[start..].iter_mut().zip(coefficients) {
            vector.0[self.len % WIDTH] = coefficient;
        }
        self.len += 1;
        self.largest_s = self.largest_s.max(coefficients[0]);
    }

    pub fn subset(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut subset = Self { vectors: Vec::new(), len: 0, largest_s: 0.0, widths: Vec::new(), ..*self };
        let mut coefficients = Vec::new();
        for index in indices {
            coefficients.splice(.., self.event(index));
            subset.push(&coefficients);
            subset.widths.extend(self.widths.get(index));
        }
        subset
    }

    pub fn len(&self) -> usize {
        self.len
    }

    fn event(&self, index: usize) -> impl Iterator<Item = f64> {
        let count = self.formulas.coefficient_count;
        self.vectors[index / WIDTH * count..][..count].iter().map(move |vector| vector.0[index % WIDTH])
    }

    pub fn parameters(&self, masses: &[f64]) -> Parameters {
        let mut parameters = Parameters::default();
        (self.formulas.parameters)(masses, &mut parameters);
        parameters
    }

    /// 4sρ² of one event, without vector instructions.
    pub fn clearance(&self, index: usize, parameters: &Parameters) -> f64 {
        // Only the rows of the first four stages enter.
        let mut event = [0.0; 13];
        event.iter_mut().zip(self.event(index)).for_each(|(slot, value)| *slot = value);
        (self.formulas.clearance)(&event, parameters)
    }

    /// The events that the masses do not allow, the worst first.
    pub fn violators(&self, masses: &[f64]) -> Vec<usize> {
        let parameters = self.parameters(masses);
        let forward = |index| self.event(index).next().map_or(0.0, |s| parameters[0] - s);
        let margins =
            (0..self.len).map(|index| (self.clearance(index, &parameters).min(forward(index)), index));
        let mut violators: Vec<_> = margins.filter(|(margin, _)| *margin <= 0.0).collect();
        violators.sort_by(|a, b| a.0.total_cmp(&b.0));
        violators.into_iter().map(|(_, index)| index).collect()
    }

    pub fn is_blurred(&self) -> bool {
        !self.widths.is_empty()
    }

    /// The clearance within which an event's blur is felt.
    pub fn fringe(&self, index: usize) -> f64 {
        self.widths.get(index).map_or(0.0, |width| FRINGE * width)
    }

    /// Σ ln of each event's blurred edge, or `None` if an event lies on the backward cone.
    pub fn log_blurred_edges(&self, masses: &[f64], edge: &Edge) -> Option<f64> {
        let parameters = self.parameters(masses);
        let (mut sum, mut product) = (0.0, 1.0_f64);
        for (index, width) in self.widths.iter().enumerate() {
            let clearance = self.clearance(index, &parameters);
            product *= if Edge::is_clear(clearance / width) {
                clearance
            } else {
                sum += edge.log(clearance / width);
                *width
            };
            if !(1e-150..1e150).contains(&product) {
                sum += edge.power * std::mem::replace(&mut product, 1.0).ln();
            }
        }
        let forward = self.largest_s.powi(2) < parameters[0] * parameters[1];
        Some(sum + edge.power * product.ln()).filter(|sum| forward && sum.is_finite())
    }

    /// Measured from the outside of any blur.
    pub fn clearances(&self, masses: &[f64]) -> Vec<f64> {
        let parameters = self.parameters(masses);
        (0..self.len).map(|index| self.clearance(index, &parameters) + self.fringe(index)).collect()
    }

    /// Σ ln 4sρ², or `None` if an event lies outside the allowed region.
    pub fn log_clearance(&self, masses: &[f64]) -> Option<f64> {
        let parameters = self.parameters(masses);
        // ρ² is positive on the backward cone too, which s < (M_0 − m)² excludes.
        if self.largest_s >= parameters[0] {
            return None;
        }
        let log_of = |index| self.clearance(index, &parameters).ln();
        let swept = self.formulas.sweep.map(|sweep| sweep(self.level, &self.vectors, self.len, &parameters));
        let sum = match swept {
            Some(Swept::Outside) => return None,
            Some(Swept::Inside(sum)) => sum,
            Some(Swept::OutOfRange) | None => (0..self.len).map(log_of).sum(),
        };
        sum.is_finite().then_some(sum)
    }
}
