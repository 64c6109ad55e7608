//! The density of the production, split into a factor for each parent and a Gaussian between the two.
//!
//! The two rapidities split so exactly. For h(k), each parent takes the root of h at its own pT beyond half the
//! mean sum. Those two differ from ±k by the error of the sum, and the Gaussian of that error allows for it.

use crate::data::production::Production;
use crate::data::recoil::TrueSum;
use crate::kinematics::momentum::Transverse;
use crate::model::climb::parents::Parent;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Rows, Tile, for_rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;
use std::f64::consts::{LOG2_E, PI, TAU};

/// The Gaussian of the rapidities. A parent's own factor is exp(−narrowness y²).
pub(super) struct Rapidities {
    narrowness: f64,
    /// For each side, what turns y into a coordinate in which the rest is 2^(−distance²).
    scales: [f64; 2],
    pub normalisation: f64,
}

/// For one event at one point of the fit, in multiples of the unit.
pub(super) struct Factors {
    rapidities: Rapidities,
    /// Each parent's share of the mean summed pT.
    share: Transverse,
    /// A parent's own factor is (1 + k²/knee)^(−power) exp(−steepness k²), where k is its pT beyond that share.
    per_knee: f64,
    power: f64,
    steepness: f64,
    /// For each side, what turns k into coordinates in which the Gaussian is 2^(−distance²).
    scales: [f64; 2],
    pub normalisation: f64,
    /// The sum, if it is that of one parent alone.
    pub measured_parent: Option<TrueSum>,
}

impl Rapidities {
    pub fn new(production: Production, is_pair: bool) -> Self {
        let (spread, correlation) = (production.rapidity_spread, production.correlation);
        let narrowness = 0.5 / (spread * spread);
        if !is_pair {
            return Self { narrowness, scales: [0.0; 2], normalisation: (TAU.sqrt() * spread).recip() };
        }
        // The variance of one rapidity given the other.
        let variance = spread * spread * (1.0 - correlation * correlation);
        let scale = (0.5 * LOG2_E * correlation.abs() / variance).sqrt();
        Self {
            narrowness: narrowness / (1.0 + correlation.abs()),
            scales: [scale, scale * correlation.signum()],
            normalisation: (TAU * spread * variance.sqrt()).recip(),
        }
    }

    /// Weighs parents by their own factor and by exp(−fall). In place of each momentum it leaves the two transverse
    /// coordinates, that of the rapidity, and the sum of the weights, which is zero for an impossible parent.
    #[inline(always)]
    pub fn weigh<S: Simd>(
        &self,
        rows: Rows<f32, S>,
        parent: &mut Parent,
        side: usize,
        [x, y]: [Vector<f32, S>; 2],
        fall: Vector<f32, S>,
    ) {
        let [energy, _, _, pz] = &parent.momentum;
        let (forward, backward) = (rows.get(energy) + rows.get(pz), rows.get(energy) - rows.get(pz));
        let rapidity = (forward / backward).ln() * 0.5;
        let fall = rapidity * rapidity * self.narrowness + fall;
        // The climb takes all boosts as equally likely, in d³P / (2E M²), which is d²P_T dy / 2M².
        let factor = (fall * LOG2_E).halved() * rows.get(&parent.mass_squared) * 2.0;

        let mut total = rows.all(0.0);
        for weights in &mut parent.weights {
            rows.set(weights, rows.get(weights) * factor);
            total = total + rows.get(weights);
        }
        let total = total.where_finite().where_positive(forward).where_positive(backward);
        let values = [x, y, rapidity * self.scales[side], total.where_positive(fall + 1.0)];
        for (column, value) in parent.momentum.iter_mut().zip(values) {
            rows.set(column, value);
        }
    }
}

impl Factors {
    /// `mass` is the parents' mean mass.
    pub fn new(production: Production, sum: TrueSum, mass: f64, is_pair: bool) -> Self {
        let (resolution, knee) = (sum.spread, production.knee() * mass * mass);
        let rapidities = Rapidities::new(production, is_pair);
        let lone = Self {
            share: sum.mean,
            per_knee: knee.recip(),
            power: 0.0,
            // With no partner, the Gaussian is its own.
            steepness: 0.5 / (resolution * resolution),
            scales: [0.0; 2],
            normalisation: rapidities.normalisation / (TAU * resolution * resolution),
            measured_parent: (!is_pair).then_some(sum),
            rapidities,
        };
        if !is_pair {
            return lone;
        }
        let a = production.power();
        // The two k differ by the error of the missing momentum, which lowers the mean of their factors by this fraction.
        // That narrows the Gaussian, so it is widened by as much.
        let loss = resolution * resolution / knee * a * (a - 1.0) / (2.0 * (a + 1.0));
        let across = (0.5 * LOG2_E / (1.0 + loss)).sqrt() / resolution;
        Self {
            share: sum.mean.map(|it| 0.5 * it),
            power: 0.5 * a,
            steepness: 0.0,
            scales: [across, -across],
            normalisation: lone.normalisation * (a - 1.0) / (PI * knee),
            ..lone
        }
    }

    /// Weighs parents of the first or the second side by their own factors, and gives them their coordinates.
    pub fn apply(&self, tile: Tile, parent: &mut Parent, side: usize) {
        let (scale, [shared_x, shared_y]) = (self.scales[side], self.share);
        for_rows!(rows in tile => {
            let (kx, ky) = (rows.get(&parent.momentum[1]) + -shared_x, rows.get(&parent.momentum[2]) + -shared_y);
            let k_squared = kx.fused(kx, ky * ky);
            let fall = (k_squared * self.per_knee + 1.0).ln() * self.power + k_squared * self.steepness;
            self.rapidities.weigh(rows, parent, side, [kx * scale, ky * scale], fall);
        });
    }
}
