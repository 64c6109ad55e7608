//! A single stage leaves the parent P a sphere, of which a collider makes only a small patch.
//!
//! For an observer who moves along the beams with the visibles V, let P have x along V, y across it and z along
//! the beams. With v and μ as the momentum and the energy of V there, the sphere is
//!
//! ```text
//! μ E = V·P + v x,     y² + z² = ρ² = (x − least) (range − x + least) V² / μ²,     y = ρ sin φ
//! ```
//!
//! and all x and φ are equally likely. Both are drawn so that the parent's pT lies near where it is expected.

use crate::data::recoil::TrueSum;
use crate::numeric::lanes::Lanes;
use crate::numeric::vector::Vector;
use fearless_simd::Simd;
use std::f64::consts::PI;

/// A parent whose pT is not measured is looked for within about this fraction of its mass.
const BROAD: f64 = 0.5;

/// One whose pT is measured is looked for within about so many errors.
const NARROW: f64 = 1.5;

/// Where the parent's pT is expected, in multiples of the unit.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub centre: [f64; 2],
    pub width: f64,
}

impl Aim {
    pub fn new(measured: Option<TrueSum>, mass: f64) -> Self {
        match measured {
            Some(sum) => Self { centre: sum.mean, width: NARROW * sum.spread },
            None => Self { centre: [0.0; 2], width: BROAD * mass },
        }
    }
}

pub(super) struct Sphere<S: Simd> {
    /// V², V·P, M², μ and v.
    pub own: Vector<f32, S>,
    pub along: Vector<f32, S>,
    pub square: Vector<f32, S>,
    pub energy: Vector<f32, S>,
    pub momentum: Vector<f32, S>,
    /// The parent's momentum in the rest frame of V, times the mass of V.
    pub radius: Vector<f32, S>,
    /// The x and the y that are aimed at, and how closely.
    pub centre: [Vector<f32, S>; 2],
    pub width: f64,
}

/// One parent on the half with z > 0.
pub(super) struct Place<S: Simd> {
    pub energy: Vector<f32, S>,
    pub y: Vector<f32, S>,
    pub z: Vector<f32, S>,
    /// Its mean over the uniform numbers is 1.
    pub weight: Vector<f32, S>,
}

impl<S: Simd> Sphere<S> {
    /// For two uniform numbers.
    #[inline(always)]
    pub fn place(&self, [for_x, for_y]: [Vector<f32, S>; 2]) -> Place<S> {
        let Self { own, along, square, energy, momentum, radius, centre, width } = *self;
        let least = (square * energy * energy - along * along) / along.fused(momentum, radius * energy);
        // The range of a massless visible is endless, so it is taken times V².
        let (range, offset) = (radius * energy * 2.0, least - centre[0]);
        let ends = [rise(offset, own.with(width)), rise(own.fused(offset, range), own * width)];
        let (from_centre, x_stretch) = drawn(ends, for_x, own.with(width));
        let excess = from_centre - offset;
        let rho = (excess * (range - own * excess)).root() / energy;

        // t = tan(φ/2) runs from −1 to 1, and 2ρt is about y.
        let ends = [rho * -2.0, rho * 2.0].map(|end| end - centre[1]);
        let (from_centre, y_stretch) =
            drawn([rise(ends[0], own.with(width)), rise(ends[1], own.with(width))], for_y, own.with(width));
        let t = (from_centre + centre[1]) / (rho * 2.0);
        let shrink = t.fused(t, t.with(1.0)).inverse();
        Place {
            energy: momentum.fused(least + excess, along) / energy,
            y: rho * t * shrink * 2.0,
            z: rho * (-(t * t) + 1.0) * shrink,
            weight: (own / range * x_stretch) * (y_stretch * shrink / (rho * PI)),
        }
    }
}

/// Student's distribution with two degrees of freedom has heavy tails, and needs only roots. This is its integral
/// from the centre, which runs from −1 to 1.
#[inline(always)]
fn rise<S: Simd>(offset: Vector<f32, S>, width: Vector<f32, S>) -> Vector<f32, S> {
    offset * offset.fused(offset, width * width).inverse_root()
}

/// An offset between those with these two rises, and its derivative by the uniform number.
#[inline(always)]
fn drawn<S: Simd>(
    [low, high]: [Vector<f32, S>; 2],
    uniform: Vector<f32, S>,
    width: Vector<f32, S>,
) -> (Vector<f32, S>, Vector<f32, S>) {
    let rise = (high - low).fused(uniform, low);
    let stretch = ((-rise + 1.0) * (rise + 1.0)).inverse_root();
    (width * rise * stretch, width * (high - low) * stretch * stretch * stretch)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lanes::levels;
    use fearless_simd::dispatch;

    /// A function of x, y and z.
    type Moment = fn([f64; 3]) -> f64;

    /// A parent of 1 decays to visibles of 0.4 with a momentum of 0.7, and an invisible particle of 0.2.
    fn mean_over_a_grid<S: Simd>(simd: S, aim: Aim, of: Moment) -> f64 {
        const STEPS: usize = 200;
        let all = |value: f64| Vector::<f32, S>::splat(simd, value);
        let sphere = Sphere {
            own: all(0.16),
            along: all(0.56),
            square: all(1.0),
            energy: all(0.65_f64.sqrt()),
            momentum: all(0.7),
            radius: all((0.56_f64.powi(2) - 0.16).sqrt()),
            centre: aim.centre.map(all),
            width: aim.width,
        };
        let term = |index: usize| {
            let steps = [index / STEPS, index % STEPS];
            let place = sphere.place(steps.map(|step| all((step as f64 + 0.5) / STEPS as f64)));
            let [energy, y, z, weight] = [place.energy, place.y, place.z, place.weight].map(|vector| {
                let mut values = [0.0; 16];
                vector.store(&mut values);
                f64::from(values[0])
            });
            let x = (0.65_f64.sqrt() * energy - 0.56) / 0.7;
            assert!((energy * energy - x * x - y * y - z * z - 1.0).abs() < 1e-3);
            weight * of([x, y, z])
        };
        (0..STEPS * STEPS).map(term).sum::<f64>() / (STEPS * STEPS) as f64
    }

    /// In the visibles' rest frame the parent has a momentum p with p² = 0.96, which is isotropic.
    #[test]
    fn any_aim_gives_the_means_of_an_even_sphere_at_every_level() {
        let moments: [(Moment, f64); 4] =
            [(|_| 1.0, 1.0), (|[x, ..]| x, 2.45), (|[_, y, _]| y, 0.0), (|[.., z]| z * z, 0.32)];
        for aim in [Aim { centre: [2.0, 0.0], width: 3.0 }, Aim { centre: [1.5, -0.4], width: 1.0 }] {
            for ((name, level), (of, expected)) in
                levels().into_iter().flat_map(|it| moments.map(|own| (it, own)))
            {
                let mean = dispatch!(level, simd => mean_over_a_grid(simd, aim, of));
                assert!((mean - expected).abs() < 0.01, "{name}: {mean} for {expected}");
            }
        }
    }
}
