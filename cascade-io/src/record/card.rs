//! The widths and spins in a parameter card, as the SUSY Les Houches Accord has them (hep-ph/0311123, arXiv:0712.3311).

use super::particles::name;
use crate::text::number::real;
use std::collections::BTreeMap;

/// Widths that differ by less than this fraction give the same line shape, for any sample that a fit can take.
const SAME_WIDTH: f64 = 0.05;

/// No model has more particles, so a file that goes on listing them cannot fill the memory.
const MOST_PARTICLES: usize = 100_000;

/// The entry of a `QNUMBERS` block that has 2J + 1.
const SPIN_STATES: &str = "2";

#[derive(Clone, Debug, Default)]
pub(crate) struct Card {
    /// For each id, the least and the largest in GeV. Files that are joined have a card each.
    widths: BTreeMap<u32, [f64; 2]>,
    pub spin_states: BTreeMap<u32, u32>,
    /// The particle whose quantum numbers are being listed.
    described: Option<u32>,
}

fn id(text: &str) -> Option<u32> {
    text.parse().ok().map(i32::unsigned_abs)
}

fn spanning(one: [f64; 2], other: [f64; 2]) -> [f64; 2] {
    [one[0].min(other[0]), one[1].max(other[1])]
}

impl Card {
    /// Any line from outside the events. Most belong to no card.
    pub fn take(&mut self, line: &str) {
        let mut words = line.split('#').next().unwrap_or("").split_ascii_whitespace();
        let (Some(first), Some(second)) = (words.next(), words.next()) else { return };
        let third = words.next().unwrap_or("");
        if first.eq_ignore_ascii_case("block") {
            self.described = id(third).filter(|_| second.eq_ignore_ascii_case("qnumbers"));
        } else if first.eq_ignore_ascii_case("decay") {
            self.described = None;
            // MadGraph gives a width the sign of its particle's mass.
            if let (Some(id), Ok(width)) = (id(second), real(third)) {
                self.add_widths(id, [width.abs(); 2]);
            }
        } else if let (SPIN_STATES, Some(id), Ok(states)) = (first, self.described, second.parse())
            && self.spin_states.len() < MOST_PARTICLES
        {
            self.spin_states.entry(id).or_insert(states);
        }
    }

    fn add_widths(&mut self, id: u32, range: [f64; 2]) {
        if self.widths.len() < MOST_PARTICLES {
            self.widths.entry(id).and_modify(|known| *known = spanning(*known, range)).or_insert(range);
        }
    }

    /// Takes in the widths of another file's.
    pub fn join(&mut self, other: &Self) {
        other.widths.iter().for_each(|(&id, &range)| self.add_widths(id, range));
    }

    /// The one width of the particles that may take a place in the chain.
    pub fn width(&self, ids: &[u32]) -> Result<f64, String> {
        let mut range = [f64::INFINITY, 0.0];
        for &id in ids {
            let own = self.widths.get(&id);
            let own = own
                .ok_or_else(|| format!("the header has no line `DECAY {id}` with a width of {}", name(id)))?;
            range = spanning(range, *own);
        }
        let [least, largest] = range;
        if largest - least > SAME_WIDTH * largest {
            let names = Vec::from_iter(ids.iter().map(|&id| name(id))).join(" or ");
            return Err(format!("the widths of {names} range from {least:?} to {largest:?} GeV"));
        }
        Ok(f64::midpoint(least, largest))
    }
}
