//! The quantities in which the formulas are written.

use super::determinant::lambda;
use crate::algebra::{Expressions, NodeId, Symbol, Term, Visibles};
use crate::graph::DecayGraph;
use std::ops::Range;

pub(crate) const DIMENSIONS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Kinematics<'g> {
    pub decay: &'g DecayGraph,
    pub graph: &'g Expressions,
}

impl<'g> Kinematics<'g> {
    pub fn new(decay: &'g DecayGraph, graph: &'g Expressions) -> Self {
        let kinematics = Self { decay, graph };
        // Terms print in order of creation: π, then the masses from the top down.
        graph.pi();
        for heavy in 0..=decay.stages() {
            kinematics.mass(heavy).squared();
        }
        kinematics
    }

    pub fn mass(self, heavy: usize) -> Term<'g> {
        self.graph.symbol(Symbol::Mass(heavy))
    }

    /// The squared mass of consecutive visibles.
    pub fn invariant(self, visibles: Range<usize>) -> Term<'g> {
        match visibles.is_empty() {
            true => self.graph.number(0),
            false => self.graph.symbol(Symbol::Invariant(visibles.into())),
        }
    }

    /// Where each Q_i starts among the visibles, ending with their number for Q_k = 0.
    pub fn stage_cuts(self) -> Vec<usize> {
        (0..=self.decay.stages()).map(|heavy| self.decay.visibles_below(heavy).start).collect()
    }

    /// The number of independent Q_i.
    pub fn rank(self) -> usize {
        self.decay.stages().min(DIMENSIONS)
    }

    /// λ of the origin, the independent heavy particles and the invisible one.
    pub fn skeleton_factor(self) -> Term<'g> {
        self.skeleton(&(0..self.rank()).chain([self.decay.stages()]).collect::<Vec<_>>())
    }

    /// λ of the origin and the momenta of these heavy particles.
    pub fn skeleton(self, heavies: &[usize]) -> Term<'g> {
        let cuts = self.stage_cuts();
        lambda(self.graph, heavies.len(), |i, j| match i {
            0 => self.mass(heavies[j - 1]).squared(),
            _ => self.invariant(cuts[heavies[i - 1]]..cuts[heavies[j - 1]]),
        })
    }

    /// Every invariant in terms of masses and dot products. No term is negative, so none cancels.
    pub fn invariant_definitions(self) -> Vec<(Visibles, NodeId)> {
        let (graph, count) = (self.graph, self.decay.visibles());
        let mut definitions = Vec::new();
        for first in 0..count {
            let mut so_far = graph.number(0);
            for last in first..count {
                let dots = graph.sum((first..last).map(|other| graph.symbol(Symbol::Dot(other, last))));
                let body = so_far + graph.symbol(Symbol::VisibleMass(last)).squared() + dots + dots;
                definitions.push(((first..last + 1).into(), body.id));
                so_far = body.called('s', format!("{}_{}", first + 1, last + 1));
            }
        }
        definitions
    }
}
