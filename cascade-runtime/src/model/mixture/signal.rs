//! The signal's density over the background's, by one of two methods.

use crate::model::climb::integral::{Climb, Quadrature};
use crate::model::interface::Boundary;
use crate::model::rounded::Rounded;
use crate::model::sample::Sample;
use crate::numeric::point::Point;

/// Below this a search's blur is linear, as rounding is.
const LINEAR_BLUR: f64 = 1e-3;

pub(super) struct Signal<'a> {
    sample: &'a Sample<'a>,
    /// The events that it holds.
    events: Vec<usize>,
    method: Method<'a>,
}

enum Method<'a> {
    Climb(Climb<'a>),
    Rounded(Rounded<'a>),
}

fn scaled(sample: &Sample, masses: &[f64]) -> Point {
    masses.iter().map(|mass| mass / sample.unit).collect()
}

impl<'a> Signal<'a> {
    pub fn new(sample: &'a Sample<'a>, events: Vec<usize>, pilot: &[f64], quadrature: Quadrature) -> Self {
        let pilot = scaled(sample, pilot);
        let method = match sample.effects.smear() || quadrature.blur > LINEAR_BLUR {
            true => Method::Climb(Climb::new(sample, &events, &pilot, quadrature)),
            false => Method::Rounded(Rounded::new(sample, &events, &pilot, quadrature.blur)),
        };
        Self { sample, events, method }
    }

    /// That of the same events, worked out anew.
    pub fn remade(&self, pilot: &[f64], quadrature: Quadrature) -> Self {
        Self::new(self.sample, self.events.clone(), pilot, quadrature)
    }

    /// For each event, each of its orders and each component. An event's orders add up to its ratio.
    pub fn ratios_by_order(&self, masses: &[f64]) -> Vec<f64> {
        let (sample, scaled) = (self.sample, scaled(self.sample, masses));
        let mut ratios = match &self.method {
            Method::Climb(climb) => climb.densities(&scaled),
            Method::Rounded(rounded) => rounded.densities(&scaled),
        };
        let (orders, volume_factor) = (sample.orders(), sample.mass_sets.at(&scaled));
        let mut arrangements = ratios.chunks_mut(sample.basis.components());
        for &event in &self.events {
            let per_background = (sample.background[event] * orders as f64).recip();
            for (order, components) in arrangements.by_ref().take(orders).enumerate() {
                let factor = volume_factor(event * orders + order) * per_background;
                components.iter_mut().for_each(|ratio| *ratio *= factor);
            }
        }
        ratios
    }

    /// For each event and each component.
    pub fn ratios(&self, masses: &[f64]) -> Vec<f64> {
        let by_order = self.ratios_by_order(masses);
        if self.sample.orders() == 1 { by_order } else { self.summed(&by_order) }
    }

    /// Adds up each event's orders.
    pub fn summed(&self, by_order: &[f64]) -> Vec<f64> {
        let components = self.sample.basis.components();
        let events = by_order.chunks(self.sample.orders() * components);
        let summed =
            |event: &'_ [f64], component: usize| event[component..].iter().step_by(components).sum::<f64>();
        events.flat_map(|event| (0..components).map(move |component| summed(event, component))).collect()
    }

    pub fn boundary(&self) -> Boundary {
        match self.method {
            Method::Climb(_) => Boundary::Smooth,
            Method::Rounded(_) => Boundary::of_exact_events(self.sample.chain.stages()),
        }
    }

    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        match &self.method {
            Method::Climb(_) => Vec::new(),
            Method::Rounded(rounded) => rounded.margins(&scaled(self.sample, masses)),
        }
    }
}
