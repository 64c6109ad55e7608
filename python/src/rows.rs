//! An event's spare objects, ids and truth as plain tuples, which Python can slice and pickle.

use cascade_runtime::__private::{Object, Row};
use cascade_runtime::Momentum;

/// The mass, px, py and pz.
type PlainMomentum = [f64; 4];

/// The visibles' ids, each spare object's place, id and momentum, and the truth.
pub type PlainRow = (Vec<i32>, Vec<(usize, i32, PlainMomentum)>, Vec<PlainMomentum>);

fn plain_momentum(momentum: &Momentum) -> PlainMomentum {
    let [_, px, py, pz] = momentum.components();
    [momentum.mass(), px, py, pz]
}

fn momentum([mass, px, py, pz]: PlainMomentum) -> Momentum {
    Momentum::from_mass(mass, px, py, pz)
}

pub fn plain_row(events: &cascade_runtime::Events, event: usize) -> PlainRow {
    let objects = events.objects(event);
    let (visibles, spares) = objects.split_at(events.visibles());
    (
        visibles.iter().map(|visible| visible.id).collect(),
        spares.iter().map(|spare| (spare.place, spare.id, plain_momentum(&spare.momentum))).collect(),
        events.truth(event).iter().map(plain_momentum).collect(),
    )
}

pub fn row((ids, spares, truth): PlainRow) -> Row {
    let spare = |(place, id, own)| Object { place, id, momentum: momentum(own) };
    Row {
        ids,
        spares: spares.into_iter().map(spare).collect(),
        truth: truth.into_iter().map(momentum).collect(),
    }
}
