//! The likelihood of one kind's objects in a simulated event, given its true particles.
//!
//! ```text
//! L = Σ_matchings  Π_found W(object | particle)  Π_lost (1 − efficiency)  Π_spare intensity  exp(−mean spares)  /  P
//! ```
//!
//! P is the chance that the event has enough objects to be in the table. No cut in ΔR decides which object is whose, so
//! the far tail of the transfer function is not cut off, and a spare object near a lost particle does not widen it.

use crate::data::objects::Object;
use crate::data::response::selection::Gate;
use crate::data::response::spares::Spares;
use crate::data::response::transfer::Transfer;
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::kinematics::polar::Polar;
use crate::numeric::point::Point;
use crate::numeric::sorting::Sort;

/// A particle is tried with so many of the nearest objects, within this ΔR.
const NEAREST: usize = 2;
const CONE: f64 = 1.0;

/// These keep a wild object, or one that could hardly have passed the cuts, from deciding the fit.
const LEAST_DENSITY: f64 = 1e-6;
const LEAST_CHANCE: f64 = 1e-3;

pub(super) struct SimulatedEvent {
    pub objects: Vec<Object>,
    /// The visibles, and then any invisible particles.
    pub truth: Vec<Momentum>,
    pub missing: Option<Transverse>,
    pub weight: f64,
}

impl SimulatedEvent {
    pub fn objects_for(&self, places: &[usize]) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| places.contains(&object.place))
    }
}

pub(super) struct Example {
    particles: Vec<Polar>,
    objects: Vec<Polar>,
    gate: Gate,
    /// ln of the pT below which the list would not have an object.
    floor: f64,
    /// Each particle with each object that it may have left, or with none.
    fates: Vec<(usize, Option<usize>)>,
    /// Each has the index of a fate for each particle.
    matchings: Vec<Vec<usize>>,
}

impl Example {
    /// A particle can be lost only in a starred family.
    pub fn new(event: &SimulatedEvent, places: &[usize], gate: Gate, is_family: bool) -> Self {
        let particles: Vec<_> = places.iter().map(|&place| Polar::of(&event.truth[place])).collect();
        let objects: Vec<_> = event.objects_for(places).map(|object| Polar::of(&object.momentum)).collect();
        let (mut fates, mut matchings) = (Vec::<(usize, Option<usize>)>::new(), vec![Vec::<usize>::new()]);
        for (particle, truth) in particles.iter().enumerate() {
            let separation = |&object: &usize| truth.squared_separation(objects[object]);
            let mut near: Vec<_> = (0..objects.len()).filter(|it| separation(it) < CONE * CONE).collect();
            near.sort_rising(separation);
            let first = fates.len();
            fates.extend(near.into_iter().take(NEAREST).map(|object| (particle, Some(object))));
            fates.extend(is_family.then_some((particle, None)));

            let is_free = |matching: &[usize], fate: usize| {
                fates[fate].1.is_none() || matching.iter().all(|&other| fates[other].1 != fates[fate].1)
            };
            let longer = |matching: &Vec<usize>| {
                let free = (first..fates.len()).filter(|&fate| is_free(matching, fate));
                Vec::from_iter(free.map(|fate| [matching, &[fate][..]].concat()))
            };
            matchings = matchings.iter().flat_map(longer).collect();
        }
        let floor = if is_family { gate.floor(objects.iter().copied()) } else { gate.min_pt.ln() };
        Self { particles, objects, gate, floor, fates, matchings }
    }

    pub fn is_matched(&self) -> bool {
        !self.matchings.is_empty()
    }

    fn efficiencies(&self, transfer: &Transfer, threshold: f64) -> Point {
        self.particles.iter().map(|&it| transfer.efficiency(it, threshold, self.gate.max_eta)).collect()
    }

    /// The weight of each matching, over that of all objects as spare ones.
    fn weights(
        &self,
        transfer: &Transfer,
        spares: Option<&Spares>,
        listed: &[f64],
    ) -> impl Iterator<Item = f64> {
        let of_fate = |&(particle, object): &(usize, Option<usize>)| match object.map(|it| self.objects[it]) {
            None => 1.0 - listed[particle],
            Some(object) => {
                let density: f64 = transfer.densities(self.particles[particle], object).iter().sum();
                (LEAST_DENSITY + density) / spares.map_or(1.0, |spares| spares.intensity(object))
            }
        };
        let of_fates: Vec<_> = self.fates.iter().map(of_fate).collect();
        self.matchings.iter().map(move |matching| matching.iter().map(|&fate| of_fates[fate]).product())
    }

    pub fn log_likelihood(&self, transfer: &Transfer, spares: Option<&Spares>) -> f64 {
        let (threshold, listed) = (self.gate.min_pt.ln(), self.efficiencies(transfer, self.floor));
        let sum: f64 = self.weights(transfer, spares, &listed).sum();
        let Some(spares) = spares else {
            return (sum / (LEAST_CHANCE + listed.iter().product::<f64>())).ln();
        };

        let passing = if self.floor > threshold { self.efficiencies(transfer, threshold) } else { listed };
        let of_spares: f64 = self.objects.iter().map(|&object| spares.intensity(object).ln()).sum();
        let selected = LEAST_CHANCE + chance_of_enough(&passing, spares, self.gate.fewest);
        (sum / selected).ln() + of_spares - spares.harder_than(self.floor)
    }

    /// The index of each particle's object in the likeliest matching.
    pub fn likeliest(&self, transfer: &Transfer, spares: Option<&Spares>) -> Vec<Option<usize>> {
        let listed = self.efficiencies(transfer, self.floor);
        let best =
            self.weights(transfer, spares, &listed).zip(&self.matchings).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(vec![None; self.particles.len()], |(_, it)| {
            it.iter().map(|&fate| self.fates[fate].1).collect()
        })
    }
}

/// That particles with these efficiencies and the spare objects give so many objects or more.
fn chance_of_enough(efficiencies: &[f64], spares: &Spares, fewest: usize) -> f64 {
    let mut of_count = vec![1.0];
    for efficiency in efficiencies {
        of_count.push(0.0);
        for count in (0..of_count.len() - 1).rev() {
            of_count[count + 1] += of_count[count] * efficiency;
            of_count[count] *= 1.0 - efficiency;
        }
    }
    let with_spares =
        |(count, chance): (usize, &f64)| chance * spares.chance_of_at_least(fewest.saturating_sub(count));
    of_count.iter().enumerate().map(with_spares).sum()
}
