//! A three-momentum as ln pT, η and φ, in which a detector's response is simple.

use super::momentum::{Momentum, Transverse};
use std::f64::consts::TAU;

/// Keeps a momentum along the beams at finite coordinates, in GeV.
const LEAST_PT: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Polar {
    pub log_pt: f64,
    pub eta: f64,
    pub phi: f64,
}

impl Polar {
    pub fn of(momentum: &Momentum) -> Self {
        let ([px, py, pz], pt) = (momentum.p, momentum.pt().max(LEAST_PT));
        Self { log_pt: pt.ln(), eta: (pz / pt).asinh(), phi: py.atan2(px) }
    }

    pub fn with_mass(self, mass: f64) -> Momentum {
        let ([px, py], pt) = self.transverse();
        Momentum::on_shell(mass, [px, py, pt * self.eta.sinh()])
    }

    fn transverse(self) -> (Transverse, f64) {
        let (pt, (sin, cos)) = (self.log_pt.exp(), self.phi.sin_cos());
        ([pt * cos, pt * sin], pt)
    }

    /// ΔR², for angles within a turn of each other.
    pub fn squared_separation(self, other: Self) -> f64 {
        let turn = (self.phi - other.phi).abs();
        (self.eta - other.eta).powi(2) + turn.min(TAU - turn).powi(2)
    }
}
