//! The likelihood of imperfect data, for any chain.
//!
//! Each event is background or signal, the signal is summed over the orders of its visibles, and
//! each order is integrated over its true energies and masses. `docs/imperfect-data.md` has the method.

mod integral;
mod replicas;
mod search;
mod share;
mod soft;
mod vectors;

pub(crate) use integral::Integral;
pub(crate) use search::peaks;

use crate::background::{EXAMPLES, Shape};
use crate::derived::{ConeFormulas, Derived};
use crate::effects::Share;
use crate::endpoints::members;
use crate::events::{in_units, mass_squared};
use crate::likelihood::volume::Volumes;
use crate::likelihood::{log_measure, log_unit_factor};
use crate::numeric::random::{Random, stream};
use crate::numeric::statistics::quantiles;
use crate::{Effects, Error, Events, Momentum};
use rand::RngExt;
use std::ops::Range;

/// Without a background, this share of strays still keeps one wild event from deciding the fit.
const STRAY_SHARE: f64 = 1e-4;

/// So many events stand for all in the phase-space volumes, where the visibles' masses vary.
const EVENTS_IN_VOLUMES: usize = 32;

/// What does not depend on the spectrum.
pub(crate) struct Model<'a> {
    chain: &'static Derived,
    formulas: &'static ConeFormulas,
    events: &'a Events,
    effects: &'a Effects,
    unit: f64,
    /// A visible mass that background events do not inflate.
    typical_mass: f64,
    /// Each order lists which column stands in each place of the chain.
    pub orders: Vec<Vec<usize>>,
    /// For each event, its columns with each unordered group sorted, so that their order in the file is forgotten.
    sorted: Vec<Vec<usize>>,
    /// The background's density at each event.
    background: Vec<f64>,
    share: Share,
    /// For each group of subsets, a squared mass that its endpoint must surely reach.
    least_endpoints: Vec<f64>,
    /// For each stage, its lightest visibles and the widths on both sides. Closer to its threshold, a decay
    /// would reshape the Breit–Wigners.
    least_gaps: Vec<f64>,
    /// What the likelihood leaves out of ln L.
    pub constant: f64,
    seed: u64,
}

/// All ways to permute the columns within their groups, the identity first.
fn orders(effects: &Effects, visibles: usize) -> Vec<Vec<usize>> {
    let mut orders = vec![(0..visibles).collect::<Vec<_>>()];
    for group in effects.groups() {
        for (count, &place) in group.iter().enumerate() {
            let known = orders.clone();
            for &earlier in &group[..count] {
                orders.extend(known.iter().cloned().map(|mut order| {
                    order.swap(earlier, place);
                    order
                }));
            }
        }
    }
    orders
}

fn sorted_columns(effects: &Effects, event: &[Momentum]) -> Vec<usize> {
    let mut columns: Vec<_> = (0..event.len()).collect();
    for group in effects.groups() {
        let mut by_energy = group.clone();
        by_energy.sort_by_key(|&column| event[column].components().map(f64::to_bits));
        group.into_iter().zip(by_energy).for_each(|(place, column)| columns[place] = column);
    }
    columns
}

impl<'a> Model<'a> {
    pub fn new(
        chain: &'static Derived,
        events: &'a Events,
        effects: &'a Effects,
        seed: u64,
    ) -> Result<Self, Error> {
        let formulas = chain.cone_formulas()?;
        let sorted: Vec<_> = events.iter().map(|event| sorted_columns(effects, event)).collect();
        let in_order = || {
            events
                .iter()
                .zip(&sorted)
                .map(|(event, columns)| columns.iter().map(|&it| event[it]).collect::<Vec<_>>())
        };
        let [typical_mass] =
            quantiles(&in_order().map(|event| mass_squared(&event).sqrt()).collect::<Vec<_>>(), [0.8]);
        let unit = events.unit();
        let constant =
            in_order().map(|event| log_measure(chain, formulas, &event) + log_unit_factor(chain, unit)).sum();
        let share =
            effects.background.filter(|it| *it != Share::Fixed(0.0)).unwrap_or(Share::Fixed(STRAY_SHARE));
        let orders = orders(effects, chain.visibles());
        let mut model = Self {
            chain,
            formulas,
            events,
            effects,
            unit,
            typical_mass,
            orders,
            sorted,
            background: Vec::new(),
            least_endpoints: Vec::new(),
            least_gaps: Vec::new(),
            share,
            constant,
            seed,
        };
        model.least_endpoints =
            chain.endpoint_groups.iter().map(|group| model.least_endpoint(group.subsets[0])).collect();
        model.least_gaps =
            chain.emissions().enumerate().map(|(stage, emitted)| model.least_gap(stage, emitted)).collect();
        model.background = model.background_densities();
        if let Some(index) = model.background.iter().position(|density| !density.is_normal()) {
            return Err(Error::degenerate(index));
        }
        model.constant += model.background.iter().map(|density| density.ln()).sum::<f64>();
        Ok(model)
    }

    fn len(&self) -> usize {
        self.events.len()
    }

    /// The columns of an event that stand in each place, in one of the orders.
    fn columns(&self, event: usize, order: usize) -> impl Iterator<Item = usize> {
        self.orders[order].iter().map(move |&place| self.sorted[event][place])
    }

    /// An event in one of the orders, in multiples of the unit.
    fn arranged(&self, event: usize, order: usize) -> Vec<Momentum> {
        self.columns(event, order)
            .map(|column| self.events[event][column].scaled(self.unit.recip()))
            .collect()
    }

    fn background_densities(&self) -> Vec<f64> {
        let mut rng = stream(self.seed, u64::MAX - 1);
        let example = |rng: &mut Random| -> Vec<_> {
            let any_order = |rng: &mut Random| rng.random_range(0..self.orders.len());
            if let Some(sample) = &self.effects.background_sample {
                let event = in_units(&sample[rng.random_range(0..sample.len())], self.unit);
                return self.orders[any_order(rng)].iter().map(|&column| event[column]).collect();
            }
            // Event mixing: each visible comes from another event, as far as there are others.
            let mut sources = Vec::new();
            while sources.len() < self.chain.visibles() {
                sources.extend(
                    Some(rng.random_range(0..self.len()))
                        .filter(|it| !sources.contains(it) || sources.len() >= self.len()),
                );
            }
            sources
                .into_iter()
                .enumerate()
                .map(|(place, event)| self.arranged(event, any_order(rng))[place])
                .collect()
        };
        let examples: Vec<_> = (0..EXAMPLES).map(|_| example(&mut rng)).collect();
        let shape = Shape::learn(
            &examples,
            self.effects.background_sample.as_ref().map_or(2 * self.len(), |it| it.len() / 2),
        );
        let mut densities = vec![0.0; self.len()];
        for order in 0..self.orders.len() {
            let own = shape
                .densities(&(0..self.len()).map(|event| self.arranged(event, order)).collect::<Vec<_>>());
            densities
                .iter_mut()
                .zip(own)
                .for_each(|(density, own)| *density += own / self.orders.len() as f64);
        }
        densities
    }

    /// For a pair, half of what most events exceed in every order. Larger subsets add nothing to that.
    fn least_endpoint(&self, subset: u16) -> f64 {
        let [first, second] = members(subset).collect::<Vec<_>>()[..] else { return 0.0 };
        let least = |event: usize| {
            let arrangements = (0..self.orders.len()).map(|order| self.arranged(event, order));
            arrangements.map(|event| event[first].dot(&event[second])).fold(f64::INFINITY, f64::min)
        };
        let signal = if let Share::Fixed(share) = self.share { 1.0 - share } else { 0.4 };
        quantiles(&(0..self.len()).map(least).collect::<Vec<_>>(), [signal / 2.0])[0]
    }

    fn least_gap(&self, stage: usize, emitted: Range<usize>) -> f64 {
        let arrangements =
            (0..self.len()).flat_map(|event| (0..self.orders.len()).map(move |order| (event, order)));
        let mass =
            |(event, order)| self.arranged(event, order)[emitted.clone()].iter().map(Momentum::mass).sum();
        let widths = self.effects.width(stage) + self.effects.width(stage + 1);
        arrangements.map(mass).fold(f64::INFINITY, f64::min) + widths / self.unit
    }

    /// The volume factor is unbounded as a gap closes, and would outweigh the tail of any blur.
    /// This keeps such spectra out: their endpoints lie below most of the events.
    fn is_plausible(&self, scaled: &[f64]) -> bool {
        let mut endpoints = vec![0.0; self.least_endpoints.len()];
        (self.chain.endpoints)(scaled, &mut endpoints);
        let is_open = |(stage, threshold): (usize, &f64)| scaled[stage] - scaled[stage + 1] > *threshold;
        endpoints.iter().zip(&self.least_endpoints).all(|(endpoint, least)| endpoint >= least)
            && self.least_gaps.iter().enumerate().all(is_open)
    }

    fn scaled(&self, masses: &[f64]) -> Vec<f64> {
        masses.iter().map(|mass| mass / self.unit).collect()
    }

    /// The volumes of some events and orders whose visibles fit into these masses' decays.
    fn volumes_open_at(&self, masses: &[f64]) -> Option<Volumes> {
        let scaled = self.scaled(masses);
        let arrangements = (0..self.len())
            .flat_map(|event| (0..self.orders.len()).map(move |order| self.arranged(event, order)));
        let open = arrangements.filter(|event| {
            let mut decays = self.chain.emissions().zip(scaled.windows(2));
            decays.all(|(emitted, pair)| {
                event[emitted].iter().map(Momentum::mass).sum::<f64>() < pair[0] - pair[1]
            })
        });
        let open: Vec<_> = open.take(EVENTS_IN_VOLUMES).collect();
        (!open.is_empty())
            .then(|| Volumes::new(self.chain, self.formulas, open.iter().map(Vec::as_slice), 1.0))
    }
}
