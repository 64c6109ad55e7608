//! The densities of a few events, with their integration points in memory.

use super::sides::Sides;
use crate::model::climb::quadrature::{Allotment, Quadrature};
use crate::model::hypothesis::Hypothesis;
use crate::model::interface::Boundary;
use crate::model::missing::integral::Joined;
use crate::model::sample::Sample;
use crate::numeric::point::{Point, shift};
use std::ops::Range;

/// How the densities are integrated.
#[derive(Clone)]
pub(crate) struct Integration {
    /// A point near the peak. It sets the blur of rounding, and chooses the climb's lines.
    pub pilot: Point,
    /// The points of one replica, for each event and each of its orders.
    pub counts: Vec<usize>,
    /// The numbers of one replica or of two. Each has other points.
    pub replicas: Range<usize>,
    /// A least relative error for all energies, which widens the peaks for a search.
    pub blur: f64,
    /// About the background's fraction. A ratio that is well below it hardly matters.
    pub floor: f64,
}

impl Integration {
    /// One replica with the fewest points, for these events.
    pub fn coarse(sample: &Sample, events: &[usize], pilot: &[f64], blur: f64) -> Self {
        let counts = vec![sample.fewest_points(); sample.spans(events).last().map_or(0, |own| own.end)];
        Self { pilot: pilot.into(), counts, replicas: 0..1, blur, floor: 0.0 }
    }
}

pub(super) struct Batch<'a> {
    sample: &'a Sample<'a>,
    events: Vec<usize>,
    replicas: Vec<Kind<'a>>,
    floor: f64,
    has_equivalents: bool,
}

enum Kind<'a> {
    Apart(Sides<'a>),
    Joined(Joined<'a>),
}

impl<'a> Batch<'a> {
    /// The events' counts start at the index `first`.
    pub fn new(sample: &'a Sample<'a>, events: &[usize], integration: &Integration, first: usize) -> Self {
        let Integration { pilot, counts, replicas, blur, floor } = integration;
        let multiplicities = events.iter().flat_map(|&event| sample.multiplicities(event));
        let wanted = |(times, &count): (f64, &usize)| if times > 0.0 { count } else { 0 };
        let counts: Vec<_> = multiplicities.zip(&counts[first..]).map(wanted).collect();
        let points = Allotment::Each(&counts);
        let kind = |replica| {
            let quadrature = Quadrature { points, replica, blur: *blur };
            match sample.effects.are_in_the_laboratory() {
                true => Kind::Joined(Joined::new(sample, events, pilot, quadrature)),
                false => Kind::Apart(Sides::new(sample, events, pilot, quadrature)),
            }
        };
        Self {
            sample,
            events: events.to_vec(),
            replicas: replicas.clone().map(kind).collect(),
            floor: *floor,
            has_equivalents: counts.contains(&0),
        }
    }

    /// For each event, each of its orders and each component.
    pub fn ratios(&self, hypothesis: &Hypothesis) -> Vec<f64> {
        let of = |kind: &Kind| {
            self.with_equivalents(match kind {
                Kind::Apart(sides) => sides.ratios(hypothesis),
                Kind::Joined(joined) => joined.ratios(hypothesis),
            })
        };
        let mut ratios = of(&self.replicas[0]);
        if let Some(other) = self.replicas.get(1) {
            let (components, second) = (self.sample.basis.components(), of(other));
            for orders in self.sample.spans(&self.events) {
                let own = orders.start * components..orders.end * components;
                self.average(&mut ratios[own.clone()], &second[own]);
            }
        }
        ratios
    }

    /// Gives each order the ratios of the first equivalent one. That leaves two like chains' components swapped,
    /// which their shared coefficients cannot tell.
    fn with_equivalents(&self, mut ratios: Vec<f64>) -> Vec<f64> {
        if self.has_equivalents {
            let components = self.sample.basis.components();
            for (&event, orders) in self.events.iter().zip(self.sample.spans(&self.events)) {
                let own = &mut ratios[orders.start * components..];
                for (order, &first) in self.sample.equivalents(event).iter().enumerate() {
                    own.copy_within(first * components..(first + 1) * components, order * components);
                }
            }
        }
        ratios
    }

    /// Takes the mean of one event's two replicas. The logarithm of a noisy sum is too low by half its relative
    /// variance, which their difference shows, so the mean is raised by that much.
    fn average(&self, first: &mut [f64], second: &[f64]) {
        let components = self.sample.basis.components() as f64;
        let [one, other] = [&*first, second].map(|ratios| ratios.iter().sum::<f64>() / components);
        let (signal, density) = (one.midpoint(other), self.floor + one.midpoint(other));
        if signal > 0.0 {
            let bias = 0.5 * (0.5 * (one - other) / density).powi(2);
            let factor = 1.0 + density * bias * (1.0 + 0.5 * bias) / signal;
            shift(first, 1.0, second);
            first.iter_mut().for_each(|sum| *sum *= 0.5 * factor);
        }
    }

    fn sides(&self) -> Option<&Sides<'a>> {
        if let Kind::Apart(sides) = &self.replicas[0] { Some(sides) } else { None }
    }

    pub fn boundary(&self) -> Boundary {
        self.sides().map_or(Boundary::Smooth, Sides::boundary)
    }

    pub fn margins(&self, point: &[f64]) -> Vec<f64> {
        self.sides().map_or(Vec::new(), |sides| sides.margins(point))
    }
}
