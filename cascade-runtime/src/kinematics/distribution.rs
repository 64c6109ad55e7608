//! The measured quantities in which a fit's shape is judged.

use super::chains::Chains;
use super::momentum::{Momentum, Transverse, missing_pt};

/// A measured quantity. Visibles are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Distribution {
    /// The mass of two visibles.
    Mass([usize; 2]),
    /// The transverse momentum of one.
    Pt(usize),
    /// The missing transverse momentum.
    MissingPt,
}

impl Distribution {
    /// The masses of all pairs within a chain, and on request all transverse momenta.
    pub(crate) fn all(chains: Chains, with_pt: bool) -> Vec<Self> {
        let mut all = Vec::new();
        for own in chains.branches().map(|branch| branch.visibles()) {
            all.extend(own.clone().flat_map(|a| (a + 1..own.end).map(move |b| Self::Mass([a + 1, b + 1]))));
        }
        if with_pt {
            all.extend((1..=chains.visibles()).map(Self::Pt).chain([Self::MissingPt]));
        }
        all
    }

    /// Its square in an event whose parents have this summed pT. That of a mass counts from its threshold.
    pub(crate) fn square(self, event: &[Momentum], summed_pt: Transverse) -> f64 {
        match self {
            Self::Mass(numbers) => {
                let [a, b] = numbers.map(|number| &event[number - 1]);
                2.0 * (a.dot(b) - a.mass * b.mass).max(0.0)
            }
            Self::Pt(number) => event[number - 1].pt().powi(2),
            Self::MissingPt => missing_pt(summed_pt, event).iter().map(|it| it * it).sum(),
        }
    }

    /// The one whose value it takes if the visibles stand in this order.
    pub(crate) fn permuted(self, order: &[usize]) -> Self {
        match self {
            Self::Mass(numbers) => {
                let [a, b] = numbers.map(|number| order[number - 1] + 1);
                Self::Mass([a.min(b), a.max(b)])
            }
            Self::Pt(number) => Self::Pt(order[number - 1] + 1),
            Self::MissingPt => self,
        }
    }
}
