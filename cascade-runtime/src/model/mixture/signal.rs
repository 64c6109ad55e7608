//! The signal's density over the background's.

use super::sides::Sides;
use crate::model::climb::quadrature::Quadrature;
use crate::model::interface::Boundary;
use crate::model::missing::signal::MissingSignal;
use crate::model::sample::Sample;
use crate::numeric::point::{dot, shift};

pub(crate) struct Signal<'a> {
    pub(super) sample: &'a Sample<'a>,
    /// The events that it holds.
    events: Vec<usize>,
    method: Method<'a>,
}

enum Method<'a> {
    Sides(Sides<'a>),
    Missing(Box<MissingSignal<'a>>),
}

/// The efficiency of each component. None unless the fit models cuts.
pub(super) struct Efficiencies(Option<Vec<f64>>);

impl Efficiencies {
    /// That of the density with these coefficients, which must be divided by it.
    pub fn of(&self, coefficients: &[f64]) -> f64 {
        self.0.as_ref().map_or(1.0, |efficiencies| dot(efficiencies, coefficients))
    }
}

impl<'a> Signal<'a> {
    /// The pilot spectrum sets the blur of rounding, and chooses the climb's lines.
    pub fn new(sample: &'a Sample<'a>, events: Vec<usize>, pilot: &[f64], quadrature: Quadrature) -> Self {
        let method = match sample.effects.uses_missing() {
            true => Method::Missing(Box::new(MissingSignal::anywhere(sample, &events, pilot, quadrature))),
            false => Method::Sides(Sides::new(sample, &events, pilot, quadrature)),
        };
        Self { sample, events, method }
    }

    /// From one that holds all events.
    pub fn with_missing(sample: &'a Sample<'a>, signal: MissingSignal<'a>) -> Self {
        Self { sample, events: (0..sample.len()).collect(), method: Method::Missing(Box::new(signal)) }
    }

    /// Those of its events, or none if all count alike.
    pub(super) fn weights(&self) -> Vec<f64> {
        self.events.iter().filter_map(|&event| self.sample.weights.get(event).copied()).collect()
    }

    /// Whether it holds only near the outline that it was made for.
    pub fn is_interpolated(&self) -> bool {
        matches!(&self.method, Method::Missing(missing) if missing.is_interpolated())
    }

    pub(super) fn into_events(self) -> Vec<usize> {
        self.events
    }

    /// That of the same events, worked out anew.
    pub fn remade(&self, pilot: &[f64], quadrature: Quadrature) -> Self {
        Self::new(self.sample, self.events.clone(), pilot, quadrature)
    }

    /// For each event, each of its orders and each component. An event's orders add up to its ratio.
    pub fn ratios_by_order(&self, masses: &[f64]) -> Vec<f64> {
        match &self.method {
            Method::Sides(sides) => sides.ratios_by_order(&self.events, masses),
            Method::Missing(missing) => missing.ratios_by_order(masses),
        }
    }

    /// For each event and each component.
    pub fn ratios(&self, masses: &[f64]) -> Vec<f64> {
        if let Method::Missing(missing) = &self.method
            && let Some(ratios) = missing.interpolated(masses)
        {
            return ratios;
        }
        let by_order = self.ratios_by_order(masses);
        if self.sample.orders() == 1 { by_order } else { self.summed(&by_order) }
    }

    pub(super) fn efficiencies(&self, point: &[f64]) -> Efficiencies {
        Efficiencies(if let Method::Missing(missing) = &self.method {
            missing.efficiencies(point)
        } else {
            None
        })
    }

    /// Adds up each event's orders.
    pub fn summed(&self, by_order: &[f64]) -> Vec<f64> {
        let components = self.sample.basis.components();
        let mut sums = vec![0.0; by_order.len() / self.sample.orders()];
        for (sums, event) in
            sums.chunks_mut(components).zip(by_order.chunks(self.sample.orders() * components))
        {
            event.chunks(components).for_each(|order| shift(sums, 1.0, order));
        }
        sums
    }

    pub fn boundary(&self) -> Boundary {
        if let Method::Sides(sides) = &self.method { sides.boundary() } else { Boundary::Smooth }
    }

    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        if let Method::Sides(sides) = &self.method { sides.margins(masses) } else { Vec::new() }
    }
}
