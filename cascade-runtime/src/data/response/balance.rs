//! How the missing momentum and the parents' summed pT follow from the particles of an event.
//!
//! ```text
//! missing = Σ invisibles + Σ [share (true − measured) + offset measured] + Σ_lost share true + noise
//! Σ parents = recoil
//! ```
//!
//! A share is near 1 for a detector's error, and near 0 for radiation, which is seen elsewhere. So each Gaussian of a
//! transfer function has its own. Its offset takes out the Gaussian's mean loss, which is mostly radiation.
//!
//! The recoil is drawn first, and the [spare jets](super::radiation) then balance what was measured. Some of those are
//! the visibles' own radiation, so a balance against the true parents would favour particles that have lost nothing.

use super::radiation::Radiation;
use super::transfer::GAUSSIANS;
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::numeric::maximum::Maximum;
use crate::numeric::random::{Random, normal};
use crate::numeric::student::Student;
use nalgebra::DVector;

/// Those of Student's distributions, as Pythia's showered pairs have them for each number of spare jets.
pub(crate) const NOISE_POWER: f64 = 4.0;
pub(crate) const RECOIL_POWER: f64 = 8.0 / 3.0;

/// Each kind has a share for each Gaussian, one for a lost particle, and then an offset for each Gaussian.
pub(super) const SHARES: usize = FIRST_OFFSET + GAUSSIANS;
pub(super) const FIRST_OFFSET: usize = GAUSSIANS + 1;

/// What one particle adds to the missing momentum, as multiples of its true and its measured pT.
#[derive(Clone, Copy, Default)]
pub(crate) struct Share {
    pub of_truth: f64,
    pub of_object: f64,
}

impl Share {
    pub fn of(self, truth: &Momentum, object: &Momentum) -> Transverse {
        [0, 1].map(|axis| self.of_truth * truth.p[axis] + self.of_object * object.p[axis])
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Balance {
    /// In GeV.
    pub noise: Student,
    pub recoil: Student,
    /// None without a starred name.
    pub(super) radiation: Option<Radiation>,
    pub(super) shares: Maximum,
    /// The relative error of the two widths.
    pub(super) width_error: f64,
}

impl Balance {
    /// That of a particle of this kind, which one of the Gaussians has measured or else is lost.
    pub fn share(&self, kind: usize, gaussian: Option<usize>) -> Share {
        let own = &self.shares.point.as_slice()[kind * SHARES..];
        let of_truth = own[gaussian.unwrap_or(GAUSSIANS)];
        Share {
            of_truth,
            of_object: gaussian.map_or(0.0, |gaussian| own[FIRST_OFFSET + gaussian] - of_truth),
        }
    }

    pub(super) fn varied(&self, rng: &mut Random) -> Self {
        let mut varied = self.clone();
        varied.shares.point +=
            &self.shares.spread * DVector::from_fn(self.shares.point.len(), |_, _| normal(rng));
        [varied.noise, varied.recoil] =
            [self.noise, self.recoil].map(|it| it.scaled((self.width_error * normal(rng)).exp()));
        varied
    }
}
