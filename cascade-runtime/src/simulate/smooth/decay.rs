//! One cascade at rest, from random numbers that do not depend on its masses.

use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::volume::breakup;
use std::f64::consts::TAU;

/// The random numbers of one visible.
#[derive(Clone, Copy, Default)]
pub(super) struct Split {
    pub direction: [f64; 3],
    /// The fraction of the stage's kinetic energy that is left after it.
    pub left: f64,
    pub energy_deviate: f64,
}

/// Fills in the momenta of visibles that have their masses, and gives the phase-space weight.
pub(super) fn decay(
    chain: &Derived,
    masses: &[f64],
    splits: &[Split],
    visibles: &mut [Momentum],
) -> Option<f64> {
    let (mut rest, mut weight) = (Momentum::on_shell(masses[0], [0.0; 3]), 1.0);
    for (stage, emitted) in chain.emissions().enumerate() {
        let mut threshold =
            masses[stage + 1] + visibles[emitted.clone()].iter().map(|it| it.mass).sum::<f64>();
        let kinetic = Some(masses[stage] - threshold).filter(|kinetic| *kinetic > 0.0)?;
        let (mut before, count) = (1.0, emitted.len() as f64);
        for index in emitted.clone() {
            let (split, mass) = (splits[index], visibles[index].mass);
            threshold -= mass;
            let rest_mass = threshold + kinetic * split.left;
            let size = breakup(kinetic * (before - split.left), mass, rest_mass);
            if count > 1.0 {
                // Measured against even steps, the weight hardly depends on the masses.
                let evenly_left = (emitted.end - 1 - index) as f64 / count;
                weight *= size / breakup(kinetic / count, mass, threshold + kinetic * evenly_left);
            }
            visibles[index] = Momentum::on_shell(mass, split.direction.map(|it| it * size)).boosted(&rest);
            let p = [0, 1, 2].map(|axis| rest.p[axis] - visibles[index].p[axis]);
            rest = Momentum { energy: rest.energy - visibles[index].energy, p, mass: rest_mass };
            before = split.left;
        }
    }
    weight.is_finite().then_some(weight)
}

pub(super) fn direction(height: f64, turn: f64) -> [f64; 3] {
    let ((sin, cos), radius) = ((TAU * turn).sin_cos(), 2.0 * (height * (1.0 - height)).sqrt());
    [radius * cos, radius * sin, 2.0 * height - 1.0]
}
