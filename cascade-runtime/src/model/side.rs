//! One chain of each event, with every choice of the visibles that may stand in it.
//!
//! Many orders of a whole event put the same visibles into a chain, which is then worked out once.

use super::mass_sets::MassSets;
use super::spin_basis::SpinBasis;
use super::thresholds::chance_of_open_decays;
use crate::data::effects::Effects;
use crate::data::effects::angles::angles_of;
use crate::data::events::Events;
use crate::data::orders::Arrangements;
use crate::data::response::Response;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::{Momentum, in_units};
use crate::numeric::point::Point;
use crate::numeric::statistics::mean;
use std::ops::Range;

pub(crate) struct Side<'a> {
    pub branch: Branch,
    pub chain: &'static Derived,
    /// Its own widths, resolution and angles.
    pub effects: Effects,
    pub basis: SpinBasis,
    pub events: &'a Events,
    pub unit: f64,
    pub seed: u64,
    pub response: Option<&'a Response>,
    /// Whether the production of its parent is modelled.
    pub is_produced: bool,
    /// For each table of permutations, which of its own orders each order of the whole event has.
    own_orders: Vec<Vec<usize>>,
    /// For each event its table, and the indices of its arrangements.
    of_events: Vec<(usize, Range<usize>)>,
    /// Event after event and own order after own order: the event's columns, and their momenta in multiples of the unit.
    columns: Vec<Vec<usize>>,
    arranged: Vec<Vec<Momentum>>,
    mass_sets: MassSets,
    /// In multiples of the unit: the width of each mass, and for each stage the mean of its visibles' summed masses.
    pub widths: Point,
    emitted_masses: Point,
}

impl<'a> Side<'a> {
    /// The effects and the angles are those of the whole event.
    pub fn new(
        branch: Branch,
        (arrangements, unit): (&Arrangements<'a>, f64),
        effects: &'a Effects,
        angles: &[(usize, Angular)],
        seed: u64,
    ) -> Result<Self, Error> {
        let events = arrangements.events;
        let (firsts, own_orders): (Vec<_>, _) =
            arrangements.tables.iter().map(|table| distinct_orders(branch, &table.orders)).unzip();
        let (mut columns, mut arranged, mut of_events) = (Vec::new(), Vec::new(), Vec::new());
        for event in 0..events.len() {
            let table = arrangements.table_of(event);
            of_events.push((table, columns.len()..columns.len() + firsts[table].len()));
            for &order in &firsts[table] {
                columns.push(Vec::from_iter(arrangements.columns(event, order))[branch.visibles()].to_vec());
                arranged.push(in_units(&arrangements.arranged(event, order)[branch.visibles()], unit));
            }
        }
        let own_effects = effects.of_branch(branch);
        let emitted_mass = |emitted: Range<usize>| {
            let sum = |visibles: &Vec<Momentum>| visibles[emitted.clone()].iter().map(Momentum::mass).sum();
            mean(&Vec::from_iter(arranged.iter().map(sum)))
        };
        Ok(Self {
            branch,
            chain: branch.chain,
            widths: (0..=branch.chain.stages()).map(|heavy| own_effects.width(heavy) / unit).collect(),
            emitted_masses: branch.chain.emissions().map(emitted_mass).collect(),
            effects: own_effects,
            basis: SpinBasis::new(Chains::single(branch.chain), &angles_of(branch, angles))?,
            events,
            unit,
            seed,
            response: effects.response.as_deref(),
            is_produced: effects.are_in_the_laboratory(),
            own_orders,
            of_events,
            mass_sets: MassSets::new(branch.chain, &arranged),
            columns,
            arranged,
        })
    }

    /// The number of an event's own orders.
    pub fn orders(&self, event: usize) -> usize {
        self.of_events[event].1.len()
    }

    /// Which of them each order of the whole event has.
    pub fn own_orders(&self, event: usize) -> &[usize] {
        &self.own_orders[self.of_events[event].0]
    }

    /// That of an event in one of its own orders, among all arrangements.
    pub fn index(&self, event: usize, order: usize) -> usize {
        self.of_events[event].1.start + order
    }

    /// The number of all arrangements.
    pub fn len(&self) -> usize {
        self.arranged.len()
    }

    /// Each of these events with each own order.
    pub fn arrangements(&self, events: &[usize]) -> Vec<(usize, usize)> {
        events.iter().flat_map(|&event| (0..self.orders(event)).map(move |order| (event, order))).collect()
    }

    pub fn columns(&self, event: usize, order: usize) -> &[usize] {
        &self.columns[self.index(event, order)]
    }

    pub fn arranged(&self, event: usize, order: usize) -> &[Momentum] {
        &self.arranged[self.index(event, order)]
    }

    /// Its own masses at a point, in multiples of the unit.
    pub fn masses(&self, point: &[f64]) -> Point {
        point[self.branch.masses()].iter().map(|mass| mass / self.unit).collect()
    }

    /// What normalises the density at its own masses, for the index of an arrangement. It is zero if a decay is closed.
    pub fn volume_factor(&self, masses: &[f64]) -> impl Fn(usize) -> f64 + use<'_> {
        let of_phase_space = self.mass_sets.at(masses, &self.widths);
        let open = match self.effects.has_widths() {
            true => chance_of_open_decays(masses, &self.widths, &self.emitted_masses),
            false => 1.0,
        };
        let per_open = if open > 0.0 { open.recip() } else { 0.0 };
        move |arrangement| of_phase_space(arrangement) * per_open
    }

    /// The relative error of a visible's energy, which is in multiples of the unit. With a response it is the mean
    /// of the Gaussians that the points choose from.
    pub fn relative_error(&self, visible: usize, energy: f64) -> f64 {
        match self.response {
            Some(response) => response.kind(self.branch.first_visible + visible).transfer.line_width(),
            None => self.effects.relative_error(visible, energy * self.unit),
        }
    }
}

/// The orders that first fill this chain in each way, and for every order, which of those it is like.
fn distinct_orders(branch: Branch, orders: &[Vec<usize>]) -> (Vec<usize>, Vec<usize>) {
    let (mut firsts, mut likes) = (Vec::<usize>::new(), Vec::new());
    for (index, order) in orders.iter().enumerate() {
        let like =
            firsts.iter().position(|&first| orders[first][branch.visibles()] == order[branch.visibles()]);
        likes.push(like.unwrap_or(firsts.len()));
        firsts.extend(like.is_none().then_some(index));
    }
    (firsts, likes)
}
