//! The signal without the missing momentum: the product of the chains' own densities.

use crate::data::orders::spans;
use crate::model::climb::integral::Climb;
use crate::model::climb::quadrature::Quadrature;
use crate::model::hypothesis::{Hypothesis, SideHypothesis};
use crate::model::interface::Boundary;
use crate::model::rounded::Rounded;
use crate::model::sample::Sample;
use crate::model::side::Side;

/// Below this a search's blur is linear, as rounding is.
const LINEAR_BLUR: f64 = 1e-3;

pub(super) struct Sides<'a> {
    sample: &'a Sample<'a>,
    events: Vec<usize>,
    /// That of each side.
    methods: Vec<Method<'a>>,
}

enum Method<'a> {
    Climb(Climb<'a>),
    Rounded(Rounded<'a>),
}

impl<'a> Sides<'a> {
    pub fn new(sample: &'a Sample<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let method = |side: &'a Side<'a>| match &side.chain.cone {
            Some(formulas) if !side.effects.smear() && quadrature.blur <= LINEAR_BLUR => {
                Method::Rounded(Rounded::new(side, formulas, events, &side.masses(pilot), quadrature.blur))
            }
            _ => Method::Climb(Climb::new(side, events, &side.masses(pilot), quadrature)),
        };
        Self { sample, events: events.to_vec(), methods: sample.sides.iter().map(method).collect() }
    }

    /// For each event, each order and each component.
    pub fn ratios(&self, hypothesis: &Hypothesis) -> Vec<f64> {
        let (sample, events) = (self.sample, &self.events);
        // The orders of an event without a starred name are equally likely.
        let per_background =
            |event: usize| sample.arrangements.of(event).priors[0] / sample.background[event];
        let first_ratios = self.densities(0, hypothesis, per_background);
        let [first, second] = &sample.sides[..] else { return first_ratios };
        let second_densities = self.densities(1, hypothesis, |_| 1.0);

        let mut ratios = Vec::with_capacity(first_ratios.len() * second.basis.components());
        let [ours, theirs] = [first, second].map(|side| side.basis.components());
        let [of_first, of_second] = [first, second]
            .map(|side| spans(events.iter().map(move |&it| side.orders(it) * side.basis.components())));
        for ((&event, of_first), of_second) in events.iter().zip(of_first).zip(of_second) {
            let (first_ratios, second_densities) = (&first_ratios[of_first], &second_densities[of_second]);
            for (own, other) in first.own_orders(event).iter().zip(second.own_orders(event)) {
                for ratio in &first_ratios[own * ours..][..ours] {
                    ratios.extend(second_densities[other * theirs..][..theirs].iter().map(|it| ratio * it));
                }
            }
        }
        ratios
    }

    /// One side's for each event, own order and component, times a factor for each event.
    fn densities(&self, index: usize, hypothesis: &Hypothesis, factor: impl Fn(usize) -> f64) -> Vec<f64> {
        let side = &self.sample.sides[index];
        let SideHypothesis { masses, volume_factor } = &hypothesis.sides[index];
        let mut densities = match &self.methods[index] {
            Method::Climb(climb) => climb.densities(masses),
            Method::Rounded(rounded) => rounded.densities(masses),
        };
        let mut arrangements = densities.chunks_mut(side.basis.components());
        for &event in &self.events {
            let common = factor(event);
            for (order, components) in arrangements.by_ref().take(side.orders(event)).enumerate() {
                let factor = volume_factor(side.index(event, order)) * common;
                components.iter_mut().for_each(|density| *density *= factor);
            }
        }
        densities
    }

    fn rounded(&self) -> impl Iterator<Item = (&Side<'a>, &Rounded<'a>)> {
        let methods = self.sample.sides.iter().zip(&self.methods);
        methods.filter_map(
            |(side, method)| if let Method::Rounded(it) = method { Some((side, it)) } else { None },
        )
    }

    pub fn boundary(&self) -> Boundary {
        let mut own = self.rounded().map(|(side, _)| Boundary::of_exact_events(side.chain.stages()));
        own.find(|boundary| *boundary != Boundary::Smooth).unwrap_or(Boundary::Smooth)
    }

    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        self.rounded().flat_map(|(side, rounded)| rounded.margins(&side.masses(masses))).collect()
    }
}
