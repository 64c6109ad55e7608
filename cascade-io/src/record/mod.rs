//! Generators' event records: particles with links to their mothers.

pub(crate) mod cascades;
mod fields;
pub(crate) mod hepmc;
pub(crate) mod lhe;
pub(crate) mod particles;
pub(crate) mod selection;
mod units;

use crate::Unit;
use crate::error::{Fault, Place};
use crate::tally::Tally;

/// Ten times a central heavy-ion collision with its history.
const MAX_PARTICLES: usize = 2_000_000;

pub(crate) type Visitor<'a> = dyn FnMut(&Record, &mut Tally) -> Result<(), String> + 'a;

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
    /// Whether it enters the collision, and so has products but no decay.
    pub incoming: bool,
    pub status: i32,
    pub p: [f64; 3],
    pub energy: f64,
    pub mass: f64,
    /// Its mother, if it has exactly one.
    pub mother: Option<usize>,
}

impl Record {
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
        let number = tally.events + tally.skipped + 1;
        let visited = read.and_then(|()| {
            if number <= units::EVENTS_CHECKED {
                units::check(self, tally);
            }
            visit(self, tally).map_err(|problem| Fault::at(start, problem))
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
