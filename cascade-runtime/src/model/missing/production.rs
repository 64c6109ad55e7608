//! The density of the production, split into a factor for each parent and a Gaussian between the two.
//!
//! The two rapidities split so exactly. For h(k), each parent takes the root of h at its own pT beyond half the
//! mean sum. Those two differ from ±k by the error of the sum, and the Gaussian of that error allows for it.

use crate::data::production::Production;
use crate::data::recoil::TrueSum;
use crate::kinematics::momentum::Transverse;
use crate::model::climb::parents::Parent;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Tile, for_rows};
use std::f64::consts::{LOG2_E, PI, TAU};

/// For one event at one point of the fit, in multiples of the unit.
pub(super) struct Factors {
    /// Each parent's share of the mean summed pT.
    share: Transverse,
    /// A parent's own factor is (1 + k²/knee)^(−power) exp(−steepness k² − narrowness y²), where k is its pT beyond that share.
    per_knee: f64,
    power: f64,
    steepness: f64,
    narrowness: f64,
    /// For each side, what turns k_x, k_y and y into coordinates in which the Gaussian is 2^(−distance²).
    scales: [[f64; 3]; 2],
    pub normalisation: f64,
}

impl Factors {
    /// `mass` is the parents' mean mass.
    pub fn new(production: Production, sum: TrueSum, mass: f64, is_pair: bool) -> Self {
        let (resolution, knee) = (sum.spread, production.knee() * mass * mass);
        let (spread, scale) = (production.rapidity_spread, (0.5 * LOG2_E).sqrt());
        let gaussian = 1.0 / (TAU * resolution * resolution);
        let lone = Self {
            share: sum.mean,
            per_knee: knee.recip(),
            power: 0.0,
            // With no partner, the Gaussian is its own.
            steepness: 0.5 / (resolution * resolution),
            narrowness: 0.5 / (spread * spread),
            scales: [[0.0; 3]; 2],
            normalisation: gaussian / (TAU.sqrt() * spread),
        };
        if !is_pair {
            return lone;
        }
        let (a, correlation) = (production.power(), production.correlation);
        // The variance of one rapidity given the other.
        let variance = spread * spread * (1.0 - correlation * correlation);
        let along = scale * (correlation.abs() / variance).sqrt();
        // The two k differ by the error of the missing momentum, which lowers the mean of their factors by this fraction.
        // That narrows the Gaussian, so it is widened by as much.
        let loss = resolution * resolution / knee * a * (a - 1.0) / (2.0 * (a + 1.0));
        let across = scale / (resolution * (1.0 + loss).sqrt());
        let of_pt = (a - 1.0) / (PI * knee);
        Self {
            share: sum.mean.map(|it| 0.5 * it),
            power: 0.5 * a,
            steepness: 0.0,
            narrowness: lone.narrowness / (1.0 + correlation.abs()),
            scales: [[across, across, along], [-across, -across, along * correlation.signum()]],
            normalisation: gaussian * of_pt / (TAU * spread * variance.sqrt()),
            ..lone
        }
    }

    /// Weighs parents of the first or the second side by their own factors. In place of each momentum it leaves
    /// the three coordinates, and the sum of the weights, which is zero for an impossible parent.
    pub fn apply(&self, tile: Tile, parent: &mut Parent, side: usize) {
        let (scales, [shared_x, shared_y]) = (self.scales[side], self.share);
        for_rows!(rows in tile => {
            let [energy, px, py, pz] = &parent.momentum;
            let (kx, ky) = (rows.get(px) + -shared_x, rows.get(py) + -shared_y);
            let (forward, backward) = (rows.get(energy) + rows.get(pz), rows.get(energy) - rows.get(pz));
            let rapidity = (forward / backward).ln() * 0.5;
            let k_squared = kx.fused(kx, ky * ky);
            let of_pt = (k_squared * self.per_knee + 1.0).ln() * self.power + k_squared * self.steepness;
            let fall = rapidity * rapidity * self.narrowness + of_pt;
            // The climb takes all boosts as equally likely, in d³P / (2E M²), which is d²P_T dy / 2M².
            let factor = (fall * LOG2_E).halved() * rows.get(&parent.mass_squared) * 2.0;

            let mut total = rows.all(0.0);
            for weights in &mut parent.weights {
                rows.set(weights, rows.get(weights) * factor);
                total = total + rows.get(weights);
            }
            let total = total.where_finite().where_positive(forward).where_positive(backward);
            let values = [kx * scales[0], ky * scales[1], rapidity * scales[2], total.where_positive(fall + 1.0)];
            for (column, value) in parent.momentum.iter_mut().zip(values) {
                rows.set(column, value);
            }
        });
    }
}
