//! Coordinates for the shape of an event, in which the invariant measure is known.
//!
//! The visibles leave one by one. Each split has a kinetic energy and, from the second on, angles
//! to the visibles before it. All are mapped onto the whole line.

use crate::kinematics::momentum::{Momentum, mass_squared};
use crate::kinematics::volume::triangle;
use std::f64::consts::PI;

/// Keeps events that are coplanar, collinear, at rest or along the beams at finite coordinates.
pub(super) const TINY: f64 = 1e-9;

/// The coordinates, and the logarithm of the volume in s ds dΦ_v of a unit volume in them.
pub(super) fn coordinates(event: &[Momentum]) -> (Vec<f64>, f64) {
    let rest: Vec<_> = (0..event.len()).map(|first| mass_squared(&event[first..]).sqrt()).collect();
    // The first split's direction is free, and so is the second's azimuth.
    let (mut coordinates, mut volume) = (Vec::new(), (4.0 * PI * rest[0] * rest[0]).ln());
    for (split, pair) in rest.windows(2).enumerate() {
        let (mass, visible) = (pair[0].max(TINY), event[split].mass);
        let kinetic = (mass - pair[1] - visible).max(TINY);
        coordinates.push(kinetic.ln());
        volume += (triangle(kinetic, visible, pair[1]).sqrt() * kinetic / (4.0 * mass)).ln();

        let along = |index: usize| event[split..].iter().map(|it| it.dot(&event[index])).sum::<f64>() / mass;
        let spatial = |a: usize, b: usize| along(a) * along(b) - event[a].dot(&event[b]);
        let bounded = |cosine: f64| if cosine.is_nan() { 0.0 } else { cosine.clamp(TINY - 1.0, 1.0 - TINY) };
        let cosine = |a: usize, b: usize| bounded(spatial(a, b) / (spatial(a, a) * spatial(b, b)).sqrt());
        if split >= 1 {
            let polar = cosine(split, split - 1);
            coordinates.push(polar.atanh());
            volume += (2.0 * PI * (1.0 - polar * polar)).ln();
        }
        if split >= 2 {
            let [polar, axis] = [cosine(split, split - 1), cosine(split - 1, split - 2)];
            let sines = ((1.0 - polar * polar) * (1.0 - axis * axis)).sqrt();
            let turn = bounded((cosine(split, split - 2) - polar * axis) / sines).acos() / PI;
            coordinates.push((turn / (1.0 - turn)).ln());
            volume += (turn * (1.0 - turn)).ln();
        }
    }
    (coordinates, volume)
}
