//! A reconstruction as the lines of a table, in the order of the input.

use crate::cascades::Origin;
use cascade_runtime::{Events, Permutation, Reconstructed, Reconstruction};
use std::sync::Arc;

/// Stands in a permutation for a particle that has left no object.
const LOST: &str = "lost";

const COMPONENTS: [&str; 4] = ["E", "px", "py", "pz"];

/// The cells of one column.
#[derive(Clone, Debug)]
pub enum Cells {
    /// Events' numbers.
    Counts(Vec<i64>),
    /// An empty cell is an empty text.
    Texts(Vec<String>),
    /// An empty cell is NaN.
    Numbers(Vec<f64>),
}

/// Each event of the input has one line, or one for each draw.
pub struct Lines {
    draws: usize,
    /// The number of the input's events that have their lines.
    done: u64,
    events: Vec<i64>,
    permutations: Vec<String>,
    /// The density, the two probabilities and the momenta, with their names.
    numbers: Vec<(String, Vec<f64>)>,
}

impl Lines {
    /// For the particles of this result, with so many draws or none.
    pub fn new(like: &Reconstruction, draws: usize) -> Self {
        let mut names =
            ["log_density", "signal_probability", "permutation_probability"].map(str::to_owned).to_vec();
        for [mass, side] in &like.heavy_particles {
            for component in COMPONENTS {
                names.push(format!("M{mass}_{side}_{component}"));
                names.extend((draws == 0).then(|| format!("M{mass}_{side}_{component}_error")));
            }
        }
        let numbers = names.into_iter().map(|name| (name, Vec::new())).collect();
        Self { draws, done: 0, events: Vec::new(), permutations: Vec::new(), numbers }
    }

    pub(super) fn len(&self) -> usize {
        self.events.len()
    }

    /// Gives the next event of the input empty lines, unless so many have theirs already.
    pub(super) fn skip_towards(&mut self, events: u64) -> bool {
        let is_behind = self.done < events;
        if is_behind {
            self.add(self.done, &[], None);
        }
        is_behind
    }

    /// Those of a whole result, whose counts are those of the input. Without origins, that is the events themselves.
    pub fn add_all(&mut self, result: &Reconstruction, events: &Events, origins: &[Origin]) {
        for (index, own) in result.events.iter().enumerate() {
            let origin = origins.get(index).cloned().unwrap_or_else(|| Origin::unknown(events, index));
            while self.skip_towards(origin.event) {}
            self.add(origin.event, &origin.names, own.as_ref());
        }
        while self.skip_towards(result.counts.events_read) {}
    }

    /// For the input's event that has so many before it.
    pub(super) fn add(&mut self, event: u64, names: &[Arc<str>], result: Option<&Reconstructed>) {
        self.done = event + 1;
        let Some(result) = result else {
            return (0..self.draws.max(1)).for_each(|_| self.push(String::new(), Vec::new()));
        };
        let mut push = |permutation: &Permutation, momenta: Vec<f64>| {
            let first = [result.log_density, result.signal_probability, permutation.probability];
            self.push(spelled(permutation, names), [&first[..], &momenta].concat());
        };
        if result.draws.is_empty() {
            let both = result.momenta.iter().flatten().zip(result.errors.iter().flatten());
            push(&result.permutation, both.flat_map(|(&mean, &error)| [mean, error]).collect());
        }
        result.draws.iter().for_each(|draw| push(&draw.permutation, draw.momenta.concat()));
    }

    fn push(&mut self, permutation: String, numbers: Vec<f64>) {
        self.events.push(self.done as i64);
        self.permutations.push(permutation);
        let cells = numbers.into_iter().chain(std::iter::repeat(f64::NAN));
        self.numbers.iter_mut().zip(cells).for_each(|((_, column), cell)| column.push(cell));
    }

    /// Takes out the lines so far, as named columns.
    pub fn take(&mut self) -> Vec<(String, Cells)> {
        let numbers =
            self.numbers.iter_mut().map(|(name, own)| (name.clone(), Cells::Numbers(std::mem::take(own))));
        let mut columns: Vec<_> = numbers.collect();
        columns.insert(2, ("permutation".to_owned(), Cells::Texts(std::mem::take(&mut self.permutations))));
        columns.insert(0, ("event".to_owned(), Cells::Counts(std::mem::take(&mut self.events))));
        columns
    }
}

/// Objects without names are numbered from 1.
fn spelled(permutation: &Permutation, names: &[Arc<str>]) -> String {
    let name = |object: &Option<usize>| match *object {
        Some(index) => names.get(index).map_or_else(|| (index + 1).to_string(), |name| name.to_string()),
        None => LOST.to_owned(),
    };
    Vec::from_iter(permutation.objects.iter().map(name)).join(" ")
}

impl Origin {
    /// For events that are their own input. A family's objects are numbered from the hardest down.
    fn unknown(events: &Events, index: usize) -> Self {
        let (roster, objects) = (events.roster(), events.objects(index));
        let name = |column: usize| {
            let place = objects[column].place;
            let harder = objects[..column].iter().filter(|other| other.place == place).count();
            let name = roster.0.get(place)?;
            Some(
                name.strip_suffix('*')
                    .map_or(name.clone(), |family| format!("{family}{}", harder + 1))
                    .into(),
            )
        };
        Self { event: index as u64, names: (0..objects.len()).filter_map(name).collect() }
    }
}
