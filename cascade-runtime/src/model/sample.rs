//! A sample with imperfections, and all of its likelihood that does not depend on the spectrum.

use super::background;
use super::exact::measure::log_measure;
use super::mass_sets::MassSets;
use super::spin_basis::SpinBasis;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::data::orders::Arrangements;
use crate::error::Error;
use crate::kinematics::derived::{ConeFormulas, Derived};
use crate::kinematics::momentum::{Momentum, in_units, mass_squared};
use crate::numeric::statistics::quantiles;

pub(crate) struct Sample<'a> {
    pub chain: &'static Derived,
    pub formulas: &'static ConeFormulas,
    pub effects: &'a Effects,
    pub arrangements: Arrangements<'a>,
    pub unit: f64,
    /// Event after event and order after order, in multiples of the unit.
    arranged: Vec<Vec<Momentum>>,
    /// Empty if all events count alike.
    pub weights: &'a [f64],
    /// The background's density at each event.
    pub background: Vec<f64>,
    pub basis: SpinBasis,
    pub(super) mass_sets: MassSets,
    /// Σ ln of the background's density in GeV, which the likelihood is measured from.
    pub constant: f64,
    pub seed: u64,
}

impl<'a> Sample<'a> {
    pub fn new(
        chain: &'static Derived,
        events: &'a Events,
        weights: &'a [f64],
        effects: &'a Effects,
        basis: SpinBasis,
        seed: u64,
    ) -> Result<Self, Error> {
        let (formulas, unit) = (chain.cone_formulas()?, events.unit());
        let arrangements = Arrangements::new(events, effects);
        let all = arrangements.of(&Vec::from_iter(0..events.len()));
        let arranged: Vec<_> = all
            .into_iter()
            .map(|(event, order)| in_units(&arrangements.arranged(event, order), unit))
            .collect();
        let background = background::densities(&arranged, &arrangements.orders, effects, unit, seed);
        if let Some(index) = background.iter().position(|density| !density.is_normal()) {
            return Err(Error::degenerate(index));
        }
        let log_density = |event: usize| {
            let log =
                background[event].ln() + log_measure(chain, formulas, &arrangements.arranged(event, 0), unit);
            weights.get(event).unwrap_or(&1.0) * log
        };
        let constant = (0..events.len()).map(log_density).sum();
        let mass_sets = MassSets::new(chain, formulas, &arranged);
        Ok(Self {
            chain,
            formulas,
            effects,
            arrangements,
            unit,
            arranged,
            weights,
            background,
            basis,
            mass_sets,
            constant,
            seed,
        })
    }

    pub fn len(&self) -> usize {
        self.background.len()
    }

    pub fn orders(&self) -> usize {
        self.arrangements.orders.len()
    }

    pub fn weight(&self, event: usize) -> f64 {
        self.weights.get(event).copied().unwrap_or(1.0)
    }

    /// An event in one of the orders, in multiples of the unit.
    pub fn arranged(&self, event: usize, order: usize) -> &[Momentum] {
        &self.arranged[event * self.orders() + order]
    }

    /// A visible mass in GeV that background events do not inflate.
    pub fn typical_mass(&self) -> f64 {
        let squares: Vec<_> = (0..self.len()).map(|event| mass_squared(self.arranged(event, 0))).collect();
        quantiles(&squares, [0.8])[0].sqrt() * self.unit
    }

    /// The relative error of a visible's energy, both in multiples of the unit.
    pub fn relative_error(&self, visible: usize, energy: f64) -> f64 {
        self.effects.relative_error(visible, energy * self.unit)
    }
}
