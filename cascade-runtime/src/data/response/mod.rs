//! What a detector makes of true particles, as it is learnt from a simulation.
//!
//! Each true visible goes through the [transfer function](transfer) of its kind. A starred family also has
//! [spare objects](spares), and may lose a particle. The [selection] then keeps what a table would list, and the
//! [balance] ties that list to the missing momentum. Densities of objects are ones in ln pT, η and φ.

pub(crate) mod balance;
pub(crate) mod learn;
mod parameters;
pub(crate) mod radiation;
pub(crate) mod selection;
pub(crate) mod spares;
pub(crate) mod transfer;

use super::objects::Roster;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::polar::Polar;
use crate::numeric::maximum::Maximum;
use crate::numeric::random::{Random, normal};
use balance::{Balance, Share};
use nalgebra::DVector;
use parameters::Parameters;
use radiation::Radiation;
use selection::Selection;
use spares::Spares;
use std::f64::consts::TAU;
use transfer::Transfer;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Response {
    pub roster: Roster,
    pub kinds: Vec<Kind>,
    /// For each place, the index of its kind and the mass of its true particle.
    pub kind_of: Vec<usize>,
    pub visible_masses: Vec<f64>,
    pub selection: Selection,
    /// None unless the simulation has the invisible particles.
    pub balance: Option<Balance>,
    /// The simulated events that it was learnt from, and the pole masses of their heavy particles, if known.
    pub events: usize,
    pub masses: Vec<f64>,
}

/// Visibles that the detector treats alike.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Kind {
    pub name: String,
    pub places: Vec<usize>,
    pub transfer: Transfer,
    /// These two are a starred family's alone.
    pub spares: Option<Spares>,
    pub losses: Option<Losses>,
    /// Each true particle of the simulation, with the object that it most probably became.
    pub matches: Vec<Match>,
    /// The range of pT in GeV that the simulation covers, but for a few objects at each end.
    pub covered: [f64; 2],
    /// The numbers behind the transfer function and the spare objects, with their errors.
    parameters: Parameters,
    fitted: Maximum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Match {
    pub truth: Momentum,
    pub object: Option<Momentum>,
    pub weight: f64,
}

/// Where an integral looks for a lost particle: logistic curves in ln pT and η, about those of the simulation's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Losses {
    centre: f64,
    widths: [f64; 2],
}

impl Kind {
    /// Measured over true pT, for each particle that has an object.
    pub fn ratios(&self) -> Vec<f64> {
        self.matches.iter().filter_map(|it| Some(it.object?.pt() / it.truth.pt())).collect()
    }
}

impl Losses {
    /// With its density.
    pub fn draw(&self, uniform: &mut impl FnMut() -> f64) -> (Polar, f64) {
        let [(log_pt, of_pt), (eta, of_eta)] = self.widths.map(|width| {
            let below = uniform();
            (width * (below / (1.0 - below)).ln(), below * (1.0 - below) / width)
        });
        (Polar { log_pt: self.centre + log_pt, eta, phi: TAU * uniform() }, of_pt * of_eta / TAU)
    }
}

impl Response {
    pub fn kind(&self, place: usize) -> &Kind {
        &self.kinds[self.kind_of[place]]
    }

    /// The starred families, each with the index of its kind.
    pub fn families(&self) -> impl Iterator<Item = (usize, &Spares)> {
        self.kinds.iter().enumerate().filter_map(|(index, kind)| Some((index, kind.spares.as_ref()?)))
    }

    /// What the particle in this place adds to the missing momentum, if one of the Gaussians has measured it or else it is lost.
    pub fn share(&self, place: usize, gaussian: Option<usize>) -> Share {
        self.balance.as_ref().map_or(Share::default(), |it| it.share(self.kind_of[place], gaussian))
    }

    pub fn radiation(&self) -> Option<&Radiation> {
        self.balance.as_ref()?.radiation.as_ref()
    }

    /// That of the recoil, in an event that has so many spare objects of each kind.
    pub fn widening(&self, spares: impl Fn(usize) -> usize) -> f64 {
        self.radiation().map_or(1.0, |radiation| radiation.widening(spares(radiation.kind)))
    }

    /// One that another simulation of the same size might have given.
    pub fn varied(&self, rng: &mut Random) -> Self {
        let mut varied = self.clone();
        for kind in &mut varied.kinds {
            let deviates = DVector::from_fn(kind.fitted.point.len(), |_, _| normal(rng));
            let point = &kind.fitted.point + &kind.fitted.spread * deviates;
            let (mut transfer, spares) = kind.parameters.at(point.as_slice());
            // With the same chances, an integral keeps its points and changes smoothly.
            transfer.chances = kind.transfer.chances;
            (kind.transfer, kind.spares) = (transfer, spares);
        }
        varied.balance = self.balance.as_ref().map(|balance| balance.varied(rng));
        varied
    }
}
