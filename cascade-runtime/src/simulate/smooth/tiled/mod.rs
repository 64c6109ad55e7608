//! The [smooth events](super) of a detector with Gaussian errors and soft cuts, a tile at a time.
//!
//! An efficiency takes hundreds of them for each measured event. [`SmoothSimulation`](super::SmoothSimulation) is the plain twin.

mod cuts;
mod decay;
mod deviates;
mod momenta;
pub(crate) mod productions;
#[cfg(test)]
mod tests;

use super::Templates;
use crate::data::effects::Effects;
use crate::data::laboratory::Laboratory;
use crate::data::production::Production;
use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::derived::MAX_MASSES;
use crate::numeric::lanes::Lanes;
use crate::numeric::random::Quasirandom;
use crate::numeric::tile::{Column, TILE, Tile, for_rows};
use decay::{Heavy, Stage};
use deviates::Deviates;
use momenta::{Four, Momenta};
use productions::Productions;

pub(crate) struct SmoothTile<'a> {
    tile: Tile,
    chains: Chains,
    effects: &'a Effects,
    templates: Templates<'a>,
    deviates: Deviates,
    /// From each event's template: the visibles' masses, the measured summed pT, and its chance to be in the recoil's tail.
    masses: Vec<Column<f32>>,
    summed_pt: [Column<f32>; 2],
    in_the_tail: Column<f32>,
}

/// As [`Weighted`](super::Weighted). The numbers of an event without weight mean nothing.
pub(crate) struct WeightedTile {
    pub cosines: [Column<f32>; 2 * MAX_MASSES],
    pub weights: Column<f32>,
    pub acceptance: Column<f32>,
    visibles: Vec<Momenta>,
}

impl<'a> SmoothTile<'a> {
    /// The tile with this number in a sequence.
    pub fn new(
        tile: Tile,
        (chains, effects): (Chains, &'a Effects),
        templates: Templates<'a>,
        production: Production,
        (sequence, number): (Quasirandom, usize),
    ) -> Self {
        let mut new = Self {
            tile,
            chains,
            effects,
            templates,
            deviates: Deviates::draw(tile, chains, production, &mut sequence.tile(number, tile.instructions)),
            masses: vec![Column::default(); chains.visibles()],
            summed_pt: Default::default(),
            in_the_tail: Column::default(),
        };
        for row in 0..TILE {
            let template = (number * TILE + row) % templates.events.len();
            for (masses, visible) in new.masses.iter_mut().zip(&templates.events[template]) {
                masses.0[row] = visible.mass as f32;
            }
            let summed_pt = templates.summed_pt(template);
            [new.summed_pt[0].0[row], new.summed_pt[1].0[row]] = summed_pt.map(|it| it as f32);
            new.in_the_tail.0[row] = templates.recoil.tail_probability(summed_pt) as f32;
        }
        new
    }

    pub fn into_productions(self) -> Productions {
        self.deviates.productions
    }

    /// Room for its events.
    pub fn room(&self) -> WeightedTile {
        let ((cosines, weights, acceptance), visibles) = (Default::default(), self.chains.visibles());
        WeightedTile { cosines, weights, acceptance, visibles: vec![Momenta::default(); visibles] }
    }

    /// Its events at a point of a fit, which has this laboratory. They keep the production that they were drawn with.
    pub fn simulate(&self, point: &[f64], laboratory: Laboratory, events: &mut WeightedTile) {
        events.weights = Column::filled(1.0);
        let (pts, mut cauchy) = (self.parents_pts(point, laboratory), self.deviates.cauchy.iter());
        for (side, branch) in self.chains.branches().enumerate() {
            let unstable = branch.masses().take(branch.chain.stages()).zip(cauchy.by_ref());
            let heavy =
                |(index, deviates)| Heavy::new(self.tile, point[index], self.effects.width(index), deviates);
            let mut heavies: Vec<_> = unstable.map(heavy).collect();
            heavies.push(Heavy::stable(point[branch.masses().end - 1]));

            self.decay(
                branch,
                &heavies,
                (&mut events.cosines[side * MAX_MASSES..], &mut events.visibles),
                &mut events.weights,
            );
            let parent = self.parent(&heavies[0].mass, &pts[side], &self.deviates.sinhs[side]);
            for index in branch.visibles() {
                self.observe(index, (&parent, &heavies[0].mass), &mut events.visibles[index]);
            }
        }
        events.acceptance =
            cuts::acceptance(self.tile, &self.effects.cuts, &events.visibles, &self.summed_pt);
    }

    /// They share a true sum that is drawn about the measured one.
    fn parents_pts(&self, point: &[f64], laboratory: Laboratory) -> [[Column<f32>; 2]; 2] {
        let [core, tail] = self.templates.recoil.lambdas(laboratory.resolution);
        let (share, pole) =
            if self.chains.is_pair() { (0.5, self.chains.parent_mass(point)) } else { (1.0, 0.0) };
        let [mut first, mut second] = [[Column::default(); 2]; 2];
        for_rows!(rows in self.tile => {
            let lambda = rows.get(&self.in_the_tail) * (tail - core) + core;
            let spread = lambda.root() * laboratory.resolution;
            for axis in 0..2 {
                let sum = lambda * rows.get(&self.summed_pt[axis]) + spread * rows.get(&self.deviates.of_the_sum[axis]);
                let k = rows.get(&self.deviates.k[axis]) * pole;
                rows.set(&mut first[axis], sum * share + k);
                rows.set(&mut second[axis], sum * share - k);
            }
        });
        [first, second]
    }

    fn parent(&self, mass: &Column<f32>, pt: &[Column<f32>; 2], sinh: &Column<f32>) -> Momenta {
        let mut parent = Momenta::default();
        for_rows!(rows in self.tile => {
            let (mass, x, y) = (rows.get(mass), rows.get(&pt[0]), rows.get(&pt[1]));
            let (transverse_mass, sinh) = (mass.fused(mass, x.fused(x, y * y)).root(), rows.get(sinh));
            let energy = transverse_mass * (sinh * sinh + 1.0).root();
            parent.set(rows, Four { energy, p: [x, y, transverse_mass * sinh] });
        });
        parent
    }

    /// One chain, in its parent's rest frame.
    fn decay(
        &self,
        branch: Branch,
        heavies: &[Heavy],
        (cosines, visibles): (&mut [Column<f32>], &mut [Momenta]),
        weights: &mut Column<f32>,
    ) {
        let (mut heavy, mut above) = (Momenta::default(), 0..0);
        heavy.0[0] = heavies[0].mass;
        for (stage, emitted) in branch.chain.emissions().enumerate() {
            let own = branch.first_visible + emitted.start..branch.first_visible + emitted.end;
            let (masses, splits) = (&self.masses[own.clone()], &self.deviates.splits[own.clone()]);
            let decay = Stage { parent: &heavies[stage], daughter: &heavies[stage + 1], masses, splits };
            decay.decay(self.tile, &mut heavy, &mut visibles[own.clone()], weights);
            if stage > 0 && self.effects.reshape() {
                let around = [heavies[stage - 1], heavies[stage], heavies[stage + 1]];
                cosines[stage - 1] =
                    decay::cosines(self.tile, &around, [&visibles[above], &visibles[own.clone()]]);
            }
            above = own;
        }
    }

    /// Takes one visible from its parent's rest frame to the laboratory, and measures its energy.
    fn observe(&self, index: usize, (parent, parent_mass): (&Momenta, &Column<f32>), visible: &mut Momenta) {
        for_rows!(rows in self.tile => {
            visible.set(rows, visible.get(rows).boosted(parent.get(rows), rows.get(parent_mass)));
        });
        let errors = self.effects.relative_errors(index, self.tile, &visible.0[0]);
        for_rows!(rows in self.tile => {
            let (truth, mass) = (visible.get(rows), rows.get(&self.masses[index]));
            let error = truth.energy * rows.get(&errors) * rows.get(&self.deviates.of_energies[index]);
            let kinetic = (truth.energy - mass + error).abs();
            let stretch = (kinetic * (kinetic + mass * 2.0) / truth.spatial_dot(truth)).root();
            visible.set(rows, truth.stretched(mass + kinetic, stretch));
        });
    }
}
