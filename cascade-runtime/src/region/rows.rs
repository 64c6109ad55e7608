//! An event's cone as a matrix, and how far the rounding of its momenta can move it.

use crate::derived::Derived;
use crate::likelihood::cones::coefficients;
use crate::{Events, Momentum};
use nalgebra::DMatrix;

/// The matrix that takes (δ_0, …, δ_(k−1), 1) to the components of q, one row a stage.
pub(crate) fn components(chain: &Derived, event: &[Momentum], unit: f64) -> DMatrix<f64> {
    let formulas = chain.cone.as_ref().expect("the events were checked against the chain");
    let stages = chain.stages();
    let coefficients = coefficients(chain, formulas, event, unit);
    let (s, mut rest) = (coefficients[0], coefficients[1..].iter());
    let mut rows = DMatrix::zeros(stages, stages + 1);
    (rows[(0, 0)], rows[(0, stages)]) = (1.0, -s);
    for row in 1..stages {
        for (column, &coefficient) in (0..=row).chain([stages]).zip(rest.by_ref()) {
            rows[(row, column)] = coefficient;
        }
    }
    rows / (2.0 * s.sqrt())
}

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

    pub fn of(&self, index: usize) -> impl Iterator<Item = Vec<Momentum>> {
        let event = &self.events[index];
        let places = (0..event.len()).flat_map(|visible| (0..4).map(move |component| (visible, component)));
        places.filter_map(move |(visible, component)| {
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
}

/// The relative error that working out a coefficient may leave, even from exact momenta.
const ARITHMETIC_ERROR: f64 = 1e-11;
