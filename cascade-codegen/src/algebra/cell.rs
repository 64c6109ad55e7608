//! What the vector kernels read and write. The names are those of the runtime's fields.

/// A column of a tile, or a number that all its rows share. Levels count from the last stage up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cell {
    /// Of the climb: a number of the event, a level's pole, its step, and what belongs to no level.
    Point(Number),
    Pole(usize, &'static str),
    Step(usize, &'static str),
    Ascent(&'static str),
    InvisibleSquare,
    Cosine(usize),
    /// Of the sampler: one of a list of masses.
    Given(&'static str, usize),
    /// A visible's direction, and the fraction of its stage's kinetic energy that it leaves.
    Direction(usize, usize),
    Left(usize),
    /// Its E, px, py or pz.
    Momentum(usize, usize),
}

/// What the climb needs of an event. V_j is the sum of the visibles of level j.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Number {
    /// The factor of L / J that no mass enters.
    Factor,
    /// √((V_0·V_1)² − V_0² V_1²), or 1 for a single stage.
    Area,
    /// V_i·V_j, for i ≥ j.
    Product(usize, usize),
    /// For a level above the second: the factors of V_0 and V_1 in its V, and its two components across their plane.
    Component(usize, usize),
}

impl Number {
    /// In the order in which they are stored.
    pub fn all(stages: usize) -> impl Iterator<Item = Self> {
        let products =
            (0..stages).flat_map(|level| (0..=level).map(move |lower| Self::Product(level, lower)));
        let components = (2..stages).flat_map(|level| (0..4).map(move |axis| Self::Component(level, axis)));
        [Self::Factor, Self::Area].into_iter().chain(products).chain(components)
    }
}
