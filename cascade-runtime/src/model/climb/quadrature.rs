//! How finely the integral is done.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Allotment<'a> {
    Even(usize),
    /// For each event and each of its orders.
    Each(&'a [usize]),
}

impl Allotment<'_> {
    pub fn of(self, arrangement: usize) -> usize {
        match self {
            Self::Even(count) => count,
            Self::Each(counts) => counts[arrangement],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadrature<'a> {
    /// Powers of two, from eight up, or none for an order that is not wanted.
    pub points: Allotment<'a>,
    /// Each replica of the same integral has other points.
    pub replica: usize,
    /// A least relative error for all energies, which widens the peaks for a search.
    pub blur: f64,
}

impl Quadrature<'_> {
    /// For the events whose orders start at this one.
    pub fn starting_at(self, arrangement: usize) -> Self {
        match self.points {
            Allotment::Even(_) => self,
            Allotment::Each(counts) => Self { points: Allotment::Each(&counts[arrangement..]), ..self },
        }
    }

    pub fn even(points: usize, blur: f64) -> Self {
        Self { points: Allotment::Even(points), replica: 0, blur }
    }
}
