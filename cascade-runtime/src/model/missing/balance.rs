//! With a response, what joins two parents: the production, the recoil and the noise of the missing momentum.
//!
//! ```text
//! h((P_i − P_j) / 2)  g(y_i, y_j)  recoil(P_i + P_j)  noise(missing − u_i − u_j)
//! ```
//!
//! u is what a side's invisible particle and its visibles' errors put into the missing momentum. All three transverse
//! factors are Student's distributions, so their product is one power of two.

use super::cloud::{Coordinates, Junction};
use super::listed::Listed;
use super::production::Rapidities;
use crate::data::laboratory::Laboratory;
use crate::data::response::balance::{NOISE_POWER, RECOIL_POWER};
use crate::model::climb::parents::Parent;
use crate::model::sample::Sample;
use crate::numeric::lanes::Lanes;
use crate::numeric::student::Student;
use crate::numeric::tile::{Tile, for_rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;

/// A parent beyond so many widths of the recoil or the noise would overflow single precision, and adds nothing.
const FARTHEST: f64 = 1e3;

/// For one event at one point of the fit.
pub(super) struct Balanced<'a> {
    listed: &'a Listed,
    rapidities: Rapidities,
    /// What turns a pT and a missing pT into multiples of the roots of their knees.
    per_recoil: f64,
    per_noise: f64,
    /// The part of the recoil's knee that is a search's blur, and so the same with any spare jets.
    blurred: f64,
    /// These two are for a recoil that no spare jets widen or narrow.
    junction: Tails,
    normalisation: f64,
}

/// The factor between two parents.
#[derive(Clone, Copy)]
pub(super) struct Tails {
    /// What turns the squared sum of their coordinates into a multiple of the recoil's knee.
    narrowing: f32,
    /// These give h as a function of the squared difference.
    per_knee: f32,
    power: f32,
}

impl<'a> Balanced<'a> {
    /// `mass` is the parents' mean mass in multiples of the unit, and `blur` what a search adds to both widths, in GeV.
    pub fn new(sample: &Sample, listed: &'a Listed, laboratory: Laboratory, mass: f64, blur: f64) -> Self {
        let (production, is_pair) = (laboratory.production, sample.chains.is_pair());
        let in_units = |width: Student| width.blurred(blur).scaled(sample.unit.recip());
        let balance = sample.effects.response.as_ref().and_then(|response| response.balance.as_ref());
        let (recoil, noise) = (in_units(laboratory.recoil()), balance.map(|it| in_units(it.noise)));
        let k = is_pair.then(|| Student { knee: production.knee() * mass * mass, power: production.power() });
        let rapidities = Rapidities::new(production, is_pair);
        let heights: f64 = [Some(recoil), noise, k].into_iter().flatten().map(Student::height).product();
        Self {
            listed,
            blurred: 1.0 - laboratory.recoil().scaled(sample.unit.recip()).knee / recoil.knee,
            normalisation: heights * rapidities.normalisation,
            rapidities,
            per_recoil: recoil.knee.sqrt().recip(),
            per_noise: noise.map_or(0.0, |noise| noise.knee.sqrt().recip()),
            junction: Tails {
                narrowing: 1.0,
                per_knee: k.map_or(0.0, |k| 0.25 * recoil.knee / k.knee) as f32,
                power: k.map_or(0.0, |k| k.power) as f32,
            },
        }
    }

    fn narrowing(&self, order: usize) -> f64 {
        (self.blurred + (1.0 - self.blurred) * self.listed.widenings[order].powi(2)).recip()
    }

    pub fn weight(&self, order: usize) -> f64 {
        self.normalisation * self.narrowing(order) * self.listed.weights[order]
    }

    pub fn junction(&self, order: usize) -> Tails {
        Tails { narrowing: self.narrowing(order) as f32, ..self.junction }
    }

    /// Weighs parents of the first or the second side by their rapidity, and gives them their coordinates.
    pub fn apply(&self, tile: Tile, parent: &mut Parent, side: usize) {
        let missing = if side == 0 { self.listed.missing } else { [0.0; 2] };
        for_rows!(rows in tile => {
            let (x, y) = (rows.get(&parent.momentum[1]) * self.per_recoil, rows.get(&parent.momentum[2]) * self.per_recoil);
            let noise_x = (rows.get(&parent.missing[0]) + -missing[0]) * self.per_noise;
            let noise_y = (rows.get(&parent.missing[1]) + -missing[1]) * self.per_noise;
            let room = -(x.abs() + y.abs() + noise_x.abs() + noise_y.abs()) + FARTHEST;
            self.rapidities.weigh(rows, parent, side, [x, y], rows.all(0.0));
            parent.keep_where_positive(rows, room);
            rows.set(&mut parent.missing[0], noise_x);
            rows.set(&mut parent.missing[1], noise_y);
        });
    }
}

impl Junction for Tails {
    const COORDINATES: usize = 5;

    #[inline(always)]
    fn fall<S: Simd>(self, first: &Coordinates<S>, second: &Coordinates<S>) -> Vector<f32, S> {
        const { assert!(NOISE_POWER / 3.0 == RECOIL_POWER / 2.0) };
        let (&[x, y, rapidity, noise_x, noise_y], one) = (second, second[0].with(1.0));
        let (recoil_x, recoil_y) = (x + first[0], y + first[1]);
        let (noise_x, noise_y) = (noise_x + first[3], noise_y + first[4]);
        let (k_x, k_y, apart) = (x - first[0], y - first[1], rapidity - first[2]);

        let recoil = recoil_x.fused(recoil_x, recoil_y * recoil_y).fused(x.like(self.narrowing), one);
        let noise = noise_x.fused(noise_x, noise_y.fused(noise_y, one));
        let k = k_x.fused(k_x, k_y * k_y).fused(x.like(self.per_knee), one);
        let fall = k.rough_log2().fused(x.like(self.power), apart * apart);
        let both = noise * recoil;
        (both * both * noise).rough_log2().fused(x.with(NOISE_POWER / 3.0), fall)
    }
}

#[cfg(test)]
mod tests {
    use super::super::cloud::{Cloud, PairSum};
    use super::*;
    use crate::numeric::lanes::levels;
    use crate::numeric::random::stream;
    use rand::RngExt;

    #[test]
    fn the_sum_over_pairs_equals_a_plain_one_at_every_level() {
        let (tails, mut rng) = (Tails { narrowing: 3.0, per_knee: 0.2, power: 3.5 }, stream(1, 0));
        let [first, second] = [21, 37].map(|len| {
            let point = |_| {
                Vec::from_iter((0..6).map(|axis| rng.random_range(if axis < 5 { -2.0 } else { 0.0 }..2.0)))
            };
            Vec::from_iter((0..len).map(point))
        });
        let term = |a: &[f32], b: &[f32]| {
            let square = |axis: usize, sign: f32| f64::from((a[axis] + sign * b[axis]).powi(2));
            let recoil = (1.0 + 3.0 * (square(0, 1.0) + square(1, 1.0))).powf(-RECOIL_POWER);
            let noise = (1.0 + square(3, 1.0) + square(4, 1.0)).powf(-NOISE_POWER);
            let k = (1.0 + 0.2 * (square(0, -1.0) + square(1, -1.0))).powf(-3.5);
            f64::from(a[5] * b[5]) * recoil * noise * k * (-square(2, -1.0)).exp2()
        };
        let plain: f64 = first.iter().flat_map(|a| second.iter().map(|b| term(a, b))).sum();
        for (name, level) in levels() {
            let (clouds, mut sum) =
                ([&first, &second].map(|points| Cloud::of(points, Tails::COORDINATES)), [0.0]);
            PairSum::new(level).add(tails, clouds.each_ref(), 1.0, &mut sum);
            assert!((sum[0] / plain - 1.0).abs() < 3e-3, "{name}: {sum:?} for {plain}");
        }
    }
}
