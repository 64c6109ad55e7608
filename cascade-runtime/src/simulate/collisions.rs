//! True events in the laboratory: one cascade or two, whose parents move.

use super::decays::Decays;
use crate::data::production::{Deviates, Production};
use crate::error::Error;
use crate::kinematics::momentum::{Momentum, Transverse, summed_pt};
use crate::numeric::random::{Random, normal};
use rand::RngExt;
use rand::seq::IndexedRandom;

/// Radiation gives each component of the parents' summed pT about this fraction of their mass.
pub(super) const RADIATION: f64 = 0.1;

/// How the parents move.
pub(super) enum Motion<'a> {
    /// Each on its own, with this many masses as the spread of each component.
    Gaussian(f64),
    /// As a fit assumes. Their summed pT is one of those given, if there are any.
    Produced(Production, &'a [Transverse]),
}

/// An endless supply of events.
pub(super) struct Collisions<'a> {
    pub cascades: Vec<Decays>,
    pub motion: Motion<'a>,
    /// The mean of the parents' pole masses.
    pub pole: f64,
}

impl Collisions<'_> {
    /// Moves on to the next event.
    pub fn draw(&mut self, rng: &mut Random) -> Result<(), Error> {
        self.draw_with(None, rng)
    }

    /// The same, where the parents' summed pT may be set.
    pub fn draw_with(&mut self, summed: Option<Transverse>, rng: &mut Random) -> Result<(), Error> {
        self.cascades.iter_mut().try_for_each(|cascade| cascade.draw(rng))?;
        let masses: Vec<_> = self.cascades.iter().map(|cascade| cascade.heavies[0].mass).collect();
        let motions = match self.motion {
            Motion::Gaussian(spread) => masses
                .iter()
                .map(|_| Momentum::on_shell(1.0, [(); 3].map(|()| spread * normal(rng))))
                .collect(),
            Motion::Produced(production, given) => {
                let given = summed.or_else(|| given.choose(rng).copied());
                let summed = given.unwrap_or_else(|| [(); 2].map(|()| RADIATION * self.pole * normal(rng)));
                let (hardness, turn) = (1.0 - rng.random::<f64>(), rng.random());
                let deviates = Deviates { hardness, turn, rapidities: [normal(rng), normal(rng)] };
                production.draw(deviates).motions(&masses, self.pole, summed).to_vec()
            }
        };
        self.cascades.iter_mut().zip(&motions).for_each(|(cascade, motion)| cascade.boost(motion));
        Ok(())
    }

    pub fn visibles(&self) -> Vec<Momentum> {
        self.cascades.iter().flat_map(|cascade| &cascade.visibles).copied().collect()
    }

    pub fn invisibles(&self) -> impl Iterator<Item = Momentum> {
        self.cascades.iter().filter_map(|cascade| cascade.heavies.last().copied())
    }

    /// That of the parents.
    pub fn summed_pt(&self) -> Transverse {
        self.cascades.iter().fold([0.0; 2], |sum, cascade| summed_pt(sum, &cascade.heavies[..1]))
    }
}
