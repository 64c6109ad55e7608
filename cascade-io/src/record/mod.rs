//! Generators' event records: particles with links to their mothers.

pub(crate) mod card;
pub(crate) mod cascade;
pub(crate) mod census;
mod emission;
pub(crate) mod family;
mod fields;
pub(crate) mod hepmc;
mod joint;
pub(crate) mod kind;
pub(crate) mod lhe;
pub(crate) mod particles;
pub(crate) mod selection;
pub(crate) mod survey;
mod units;

use crate::Unit;
use crate::error::{Fault, Place};
use crate::tally::Tally;

/// Ten times a central heavy-ion collision with its history.
const MAX_PARTICLES: usize = 2_000_000;

/// The limits of the macro.
const MAX_STAGES: usize = 8;
const MAX_VISIBLES: usize = 12;

/// A list that is usually short enough to need no allocation.
pub(crate) type Few<T> = smallvec::SmallVec<[T; 4]>;

pub(crate) type Visitor<'a> = dyn FnMut(&Record, &mut Tally) -> Result<(), Fault> + 'a;

/// One event.
pub(crate) struct Record {
    pub particles: Vec<Particle>,
    pub weight: Option<f64>,
    pub unit: Unit,
}

/// Its numbers are as the file has them.
#[derive(Clone, Copy)]
pub(crate) struct Particle {
    pub id: i32,
    pub incoming: bool,
    pub status: i32,
    pub p: [f64; 3],
    pub energy: f64,
    pub mass: f64,
    /// Its mother, if it has exactly one.
    pub mother: Option<usize>,
}

impl Particle {
    fn components(&self) -> [f64; 4] {
        [self.energy, self.p[0], self.p[1], self.p[2]]
    }
}

impl Record {
    /// A sole incoming particle decays, while two collide.
    fn sole_incoming(&self) -> Option<usize> {
        let mut incoming = (0..self.particles.len()).filter(|&index| self.particles[index].incoming);
        incoming.next().filter(|_| incoming.next().is_none())
    }

    fn new(unit: Unit) -> Self {
        Self { particles: Vec::new(), weight: None, unit }
    }

    /// Counts an event that began at `start`, and shows it to the visitor if it was read well.
    fn hand_over(
        &self,
        read: Result<(), Fault>,
        start: Place,
        tally: &mut Tally,
        visit: &mut Visitor,
    ) -> Result<(), Fault> {
        let number = tally.read() + 1;
        let visited = read.and_then(|()| {
            if number <= units::EVENTS_CHECKED {
                units::check(self, tally);
            }
            visit(self, tally).map_err(|fault| Fault { place: Some(start), ..fault })
        });
        tally.count(
            visited
                .map_err(|fault| Fault { problem: format!("in event {number}, {}", fault.problem), ..fault }),
        )
    }
}

fn check_size(count: usize) -> Result<usize, String> {
    match count {
        0..=MAX_PARTICLES => Ok(count),
        _ => Err(format!(
            "{count} entries are beyond the limit of {MAX_PARTICLES} particles or vertices an event"
        )),
    }
}
