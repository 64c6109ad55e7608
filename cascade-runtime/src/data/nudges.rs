//! What the rounding of an event's momenta can do to a quantity.

use super::events::Events;
use crate::kinematics::momentum::Momentum;
use nalgebra::{DMatrix, DVector};

/// The relative error that working out a coefficient may leave, even from exact momenta.
const ARITHMETIC_ERROR: f64 = 1e-11;

/// Copies of an event, each with one stored number moved by a whole step of the rounding.
pub(crate) struct Nudges<'a> {
    events: &'a Events,
    /// Where a mass is not common to all events, it is as uncertain as the energy it came from.
    common_masses: Vec<Option<f64>>,
}

impl<'a> Nudges<'a> {
    pub fn new(events: &'a Events) -> Self {
        Self { events, common_masses: events.visible_masses() }
    }

    fn of(&self, index: usize) -> impl Iterator<Item = Vec<Momentum>> {
        let event = &self.events[index];
        let numbers = (0..event.len()).flat_map(|visible| (0..4).map(move |component| (visible, component)));
        numbers.filter_map(move |(visible, component)| {
            let Momentum { energy, mut p, mut mass } = event[visible];
            let steps = self.events.rounding().steps(&event[visible]);
            match component {
                0 if self.common_masses[visible].is_some() => return None,
                0 => mass = (mass * mass + 2.0 * energy * steps.iter().sum::<f64>()).sqrt(),
                _ => p[component - 1] += steps[component],
            }
            let mut nudged = event.to_vec();
            nudged[visible] = Momentum::on_shell(mass, p);
            Some(nudged)
        })
    }

    /// A bound on the change of each entry of `matrix` under rounding, with a factor two to spare.
    pub fn tolerance(&self, index: usize, matrix: impl Fn(&[Momentum]) -> DMatrix<f64>) -> DMatrix<f64> {
        let central = matrix(&self.events[index]);
        let arithmetic = central.abs() * ARITHMETIC_ERROR;
        self.of(index).fold(arithmetic, |sum, nudged| sum + (matrix(&nudged) - &central).abs())
    }

    /// The covariance that rounding gives to some quantities of an event.
    pub fn covariance(&self, index: usize, quantities: impl Fn(&[Momentum]) -> DVector<f64>) -> DMatrix<f64> {
        let central = quantities(&self.events[index]);
        let mut covariance = DMatrix::zeros(central.len(), central.len());
        for nudged in self.of(index) {
            let shift = quantities(&nudged) - &central;
            // An even spread over one step has a twelfth of its square as variance.
            covariance.ger(1.0 / 12.0, &shift, &shift, 1.0);
        }
        covariance
    }
}
