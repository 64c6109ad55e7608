//! How the missing momentum and the parents' summed pT follow from the particles of an event.
//!
//! ```text
//! missing = Σ invisibles + Σ share (true − measured) + Σ_lost share true + noise
//! Σ parents = recoil − Σ spare objects
//! ```
//!
//! A share is near 1 for a detector's error, and near 0 for radiation, which is seen elsewhere. So each Gaussian of a
//! transfer function has its own. The recoil is against all that the table does not list.

use super::transfer::GAUSSIANS;
use crate::numeric::maximum::Maximum;
use crate::numeric::random::{Random, normal};
use crate::numeric::student::Student;
use nalgebra::DVector;

/// The noise is a Student's t of 6 degrees of freedom, and the recoil one of 2, as Pythia's showered pairs have them.
pub(crate) const NOISE_POWER: f64 = 4.0;
pub(crate) const RECOIL_POWER: f64 = 2.0;

/// Each kind has a share for each Gaussian, and then one for a lost particle.
pub(super) const SHARES: usize = GAUSSIANS + 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Balance {
    /// In GeV.
    pub noise: Student,
    pub recoil: Student,
    pub(super) shares: Maximum,
    /// The relative error of the two widths.
    pub(super) width_error: f64,
}

impl Balance {
    /// That of a particle of this kind, which one of the Gaussians has measured or else is lost.
    pub fn share(&self, kind: usize, gaussian: Option<usize>) -> f64 {
        self.shares.point[kind * SHARES + gaussian.unwrap_or(GAUSSIANS)]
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
