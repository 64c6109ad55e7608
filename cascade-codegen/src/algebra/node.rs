//! The kinds of node in the expression graph.

use super::cell::Cell;
use std::ops::Range;

pub(crate) type Rational = num_rational::Ratio<i128>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Pi,
    Symbol(Symbol),
    /// Two or more distinct terms, in order of id, each with its weight.
    Sum(Vec<(NodeId, Rational)>),
    /// A number times distinct bases, in order of id, each with a whole or half exponent.
    /// With no bases it is a plain number.
    Product(Rational, Vec<(NodeId, Rational)>),
    /// Computes as its body and prints as its label. Simplification does not look inside.
    Named(Label, NodeId),
}

/// An input of a generated function. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    /// M_i.
    Mass(usize),
    /// M_i², where it is an input of its own.
    MassSquared(usize),
    VisibleMass(usize),
    /// p_i·p_j.
    Dot(usize, usize),
    /// A visible's E, px, py or pz.
    Component(usize, usize),
    /// The squared mass of consecutive visibles.
    Invariant(Visibles),
    /// P_i·P_j of one stage or two neighbouring ones, where P_i is the sum of a stage's visibles.
    StageProduct(usize, usize),
    /// f_n of a stage: its phase-space volume with massless daughters over its true volume.
    VolumeRatio(usize),
    /// The squared mass of all visibles. With the next two, it is what the kernel stores for an event.
    S,
    /// The factor of one δ in a row of the cone.
    Slope {
        row: usize,
        heavy: usize,
    },
    Offset {
        row: usize,
    },
    /// (M_0 − m)². With the next two, it is what the kernel takes from a spectrum.
    GapSquared,
    /// (M_0 + m)².
    SumSquared,
    /// δ_i = M_i² − m².
    Delta(usize),
    Cell(Cell),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    /// λ_n with its arguments.
    Lambda(usize, Vec<NodeId>),
    /// A letter with a subscript, such as G_01.
    Letter(char, String),
    /// For what is printed as code alone.
    Word(String),
}

/// A set of visibles, with bit i for the visible of index i.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Visibles(pub u16);

impl Visibles {
    pub fn indices(self) -> impl Iterator<Item = usize> {
        (0..u16::BITS as usize).filter(move |index| self.0 >> index & 1 == 1)
    }
}

impl From<Range<usize>> for Visibles {
    fn from(range: Range<usize>) -> Self {
        Self(range.map(|index| 1 << index).sum())
    }
}
