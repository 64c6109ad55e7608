//! A sample with imperfections, and all of its likelihood that does not depend on the spectrum.

use super::background::{self, Data};
use super::climb::points::GRAIN;
use super::exact::measure::log_measure;
use super::missing::listed::Listed;
use super::precision::Precision;
use super::side::Side;
use super::spin_basis::SpinBasis;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::data::orders::{Arrangements, spans};
use crate::data::recoil::Recoil;
use crate::data::spin::Angular;
use crate::data::symmetry::Symmetry;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::{Transverse, mass_scale, mass_squared};
use crate::numeric::point::evenly_spaced;
use crate::numeric::progress::Progress;
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::quantiles;
use std::ops::Range;

/// Where events have more orders than this, a search takes fewer of them, down to half.
const ORDERS_SEARCHED: usize = 64;

pub(crate) struct Sample<'a> {
    pub chains: Chains,
    pub sides: Vec<Side<'a>>,
    pub effects: &'a Effects,
    pub arrangements: Arrangements<'a>,
    /// For each table of the arrangements and each of its orders, the first equivalent one.
    pub equivalents: Vec<Vec<usize>>,
    pub unit: f64,
    /// The parents' summed pT in GeV. Empty unless the missing momentum is used.
    pub summed_pts: Vec<Transverse>,
    pub recoil: Recoil,
    /// In GeV.
    pub median_missing: f64,
    /// Those of each event. Empty without a response.
    pub lists: Vec<Listed>,
    /// Empty if all events count alike.
    pub weights: &'a [f64],
    /// The background's density at each event.
    pub background: Vec<f64>,
    pub basis: SpinBasis,
    /// Σ ln of the background's density in GeV, which the likelihood is measured from.
    pub constant: f64,
    pub precision: Precision,
    pub seed: u64,
    pub progress: Progress,
    /// Whether an emulator may stand for what is costly.
    pub takes_shortcuts: bool,
}

/// What the signal's density takes from a sample as a whole.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    unit: f64,
    recoil: Recoil,
}

impl<'a> Sample<'a> {
    pub fn new(
        chains: Chains,
        events: &'a Events,
        weights: &'a [f64],
        effects: &'a Effects,
        angles: &[(usize, Angular)],
        seed: u64,
    ) -> Result<Self, Error> {
        let summed_pts = if effects.uses_missing() { events.summed_pts() } else { Vec::new() };
        let setting = Setting { unit: events.unit(), recoil: Recoil::fit(&summed_pts) };
        let mut sample = Self { weights, ..Self::within(setting, chains, events, effects, angles, seed)? };
        sample.background = background::learn(&sample.data())(&sample.data());
        if let Some(index) = sample.background.iter().position(|density| !density.is_normal()) {
            return Err(Error::degenerate(index));
        }
        let log_density = |event: usize| sample.background[event].ln() + sample.log_measure(event);
        sample.constant = (0..events.len()).map(|event| sample.weight(event) * log_density(event)).sum();
        Ok(sample)
    }

    /// Events in the setting of a sample, without weights. Their background's density is 1.
    pub fn within(
        Setting { unit, recoil }: Setting,
        chains: Chains,
        events: &'a Events,
        effects: &'a Effects,
        angles: &[(usize, Angular)],
        seed: u64,
    ) -> Result<Self, Error> {
        let arrangements = Arrangements::new(events, effects);
        let side = |branch| Side::new(branch, (&arrangements, unit), effects, angles, seed);
        let symmetry = Symmetry::new(chains, effects);
        Ok(Self {
            chains,
            equivalents: arrangements.tables.iter().map(|table| symmetry.firsts(&table.orders)).collect(),
            basis: SpinBasis::new(chains, angles)?,
            sides: chains.branches().map(side).collect::<Result<_, _>>()?,
            effects,
            lists: effects.response.as_ref().map_or(Vec::new(), |it| Listed::all(&arrangements, it, unit)),
            arrangements,
            unit,
            recoil,
            summed_pts: if effects.uses_missing() { events.summed_pts() } else { Vec::new() },
            median_missing: if effects.uses_missing() { events.median_missing() } else { 0.0 },
            weights: &[],
            background: vec![1.0; events.len()],
            constant: 0.0,
            precision: Precision::of(effects),
            seed,
            progress: Progress::default(),
            takes_shortcuts: true,
        })
    }

    pub fn setting(&self) -> Setting {
        Setting { unit: self.unit, recoil: self.recoil }
    }

    /// As the background takes it.
    pub fn data(&self) -> Data<'_> {
        let Self { chains, effects, ref arrangements, ref summed_pts, unit, seed, .. } = *self;
        Data { chains, effects, arrangements, summed_pts, unit, seed }
    }

    /// One chain's density is one of its invariants. That of a pair or with the missing momentum is one in Π d³p / 2E.
    /// With a response only the missing momentum has a unit.
    pub fn log_measure(&self, event: usize) -> f64 {
        match &self.chains.first.cone {
            _ if self.effects.has_response() => {
                -2.0 * f64::from(self.effects.uses_missing()) * self.unit.ln()
            }
            Some(formulas) if !self.chains.is_pair() && !self.effects.uses_missing() => {
                log_measure(self.chains.first, formulas, &self.arrangements.arranged(event, 0), self.unit)
            }
            _ => -2.0 * self.chains.visibles() as f64 * self.unit.ln(),
        }
    }

    pub fn len(&self) -> usize {
        self.arrangements.events.len()
    }

    /// At most so many of its events, evenly spaced. With starred names they are those with the fewest orders, since
    /// the number of objects says little of the masses and sets the cost.
    pub fn for_a_search(&self, count: usize) -> Vec<usize> {
        if !self.arrangements.events.roster().has_stars() {
            return evenly_spaced(self.len(), count).collect();
        }
        let mut events = self.all_events();
        events.sort_stably_by_key(|&event| self.arrangements.count(event));
        let affordable =
            self.spans(&events).take_while(|orders| orders.end <= count * ORDERS_SEARCHED).count();
        events.truncate(affordable.clamp(count.div_ceil(2), count));
        events
    }

    /// Where the orders of each of these events stand, in a list of them all.
    pub fn spans(&self, events: &[usize]) -> impl Iterator<Item = Range<usize>> {
        spans(events.iter().map(|&event| self.arrangements.count(event)))
    }

    /// For each of an event's orders, the first that is equivalent to it. Only that one is worked out.
    pub fn equivalents(&self, event: usize) -> &[usize] {
        &self.equivalents[self.arrangements.table_of(event)]
    }

    /// The number of orders that each of an event's stands for. It is zero for all but the first of equivalent ones.
    pub fn multiplicities(&self, event: usize) -> Vec<f64> {
        let mut multiplicities = vec![0.0; self.arrangements.count(event)];
        self.equivalents(event).iter().for_each(|&first| multiplicities[first] += 1.0);
        multiplicities
    }

    pub fn all_events(&self) -> Vec<usize> {
        (0..self.len()).collect()
    }

    /// Whether its events' densities are integrals, and not just the ideal ones with their rounding.
    pub fn has_integrals(&self) -> bool {
        self.effects.smear() || self.effects.are_in_the_laboratory()
    }

    /// Whether those of all chains are, so that the likelihood has no boundary.
    pub fn is_all_smeared(&self) -> bool {
        self.effects.are_in_the_laboratory() || self.sides.iter().all(|side| side.effects.smear())
    }

    /// Whether each point of the likelihood sums over pairs of parents, or simulates events.
    pub fn is_costly(&self) -> bool {
        self.effects.are_in_the_laboratory() || self.effects.has_free_shape()
    }

    /// The fewest points of those that show a peak. Each stage past the third is met by only some of them.
    pub fn fewest_points(&self) -> usize {
        GRAIN << self.chains.first.stages().saturating_sub(3).min(3)
    }

    pub fn weight(&self, event: usize) -> f64 {
        self.weights.get(event).copied().unwrap_or(1.0)
    }

    /// A mass in GeV of the first chain's visibles, which neither background nor a wrong assignment inflates.
    pub fn typical_mass(&self) -> f64 {
        let side = &self.sides[0];
        let square = |event: usize, order: usize| match side.arranged(event, order) {
            lone @ [_] => mass_scale(lone).powi(2),
            several => mass_squared(several),
        };
        let least = |event: usize| {
            let orders = if self.chains.is_pair() { side.orders(event) } else { 1 };
            let has_no_spares =
                |&order: &usize| side.columns(event, order).iter().all(|&it| it < self.chains.visibles());
            (1..orders)
                .filter(has_no_spares)
                .map(|order| square(event, order))
                .fold(square(event, 0), f64::min)
        };
        quantiles(&Vec::from_iter((0..self.len()).map(least)), [0.8])[0].sqrt() * self.unit
    }

    /// The least median pT in GeV of any visible. None unless the events are known to be in the laboratory.
    pub fn softest_pt(&self) -> Option<f64> {
        if !self.effects.are_in_the_laboratory() {
            return None;
        }
        let median = |side: &Side, visible: usize| {
            let pts = (0..self.len()).map(|event| side.arranged(event, 0)[visible].pt());
            quantiles(&Vec::from_iter(pts), [0.5])[0] * self.unit
        };
        let places = self.sides.iter().flat_map(|side| (0..side.chain.visibles()).map(move |it| (side, it)));
        let medians = places.map(|(side, visible)| median(side, visible)).filter(|&pt| pt > 0.0);
        medians.reduce(f64::min)
    }
}
