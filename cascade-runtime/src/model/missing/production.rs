//! The density of the production, split into a factor for each parent and a Gaussian between the two.

use crate::data::laboratory::Laboratory;
use crate::kinematics::momentum::Transverse;
use crate::model::climb::parents::Parent;
use crate::numeric::elementary::{exp, ln};
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use std::f64::consts::{LOG2_E, PI, TAU};

/// No factor falls below exp of this.
const LEAST_LOG: f64 = -300.0;

/// At one point of the fit, in multiples of the unit.
pub(super) struct Factors {
    /// Each parent's fraction of the summed pT.
    fraction: f64,
    /// A parent's own factor is (1 + k²/M²)^(−power) exp(−steepness k² − narrowness y²), where k is its pT beyond that fraction.
    per_mass_squared: f64,
    power: f64,
    steepness: f64,
    narrowness: f64,
    /// For each side, what turns k_x, k_y and y into coordinates in which the Gaussian is 2^(−distance²).
    scales: [[f64; 3]; 2],
    pub normalisation: f64,
}

impl Factors {
    /// `mass` is the parents' mean mass.
    pub fn new(Laboratory { production, resolution }: Laboratory, mass: f64, is_pair: bool) -> Self {
        let (spread, scale) = (production.rapidity_spread, (0.5 * LOG2_E).sqrt());
        let (across, gaussian) = (scale / resolution, 1.0 / (TAU * resolution * resolution));
        let lone = Self {
            fraction: 1.0,
            per_mass_squared: mass.powi(-2),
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
        let loss = (resolution / mass).powi(2) * a * (a - 1.0) / (2.0 * (a + 1.0));
        let of_pt = (1.0 + loss) * (a - 1.0) / (PI * mass * mass);
        Self {
            fraction: 0.5,
            power: 0.5 * a,
            steepness: 0.0,
            narrowness: lone.narrowness / (1.0 + correlation.abs()),
            scales: [[across, across, along], [-across, -across, along * correlation.signum()]],
            normalisation: gaussian * of_pt / (TAU * spread * variance.sqrt()),
            ..lone
        }
    }

    /// The coordinates of some parents of the first or the second side, and their own factors.
    #[inline(always)]
    pub fn of<S: Simd>(
        &self,
        parent: &Parent<S>,
        side: usize,
        summed_pt: Transverse,
    ) -> ([f64x8<S>; 3], f64x8<S>) {
        let [energy, px, py, pz] = parent.momentum;
        let (kx, ky) = (px - self.fraction * summed_pt[0], py - self.fraction * summed_pt[1]);
        let rapidity = ln((energy + pz) / (energy - pz)) * 0.5;
        let k_squared = kx.mul_add(kx, ky * ky);
        let of_pt =
            ln(k_squared.mul_add(self.per_mass_squared, 1.0)).mul_add(self.power, k_squared * self.steepness);
        let log = -(rapidity * rapidity).mul_add(self.narrowness, of_pt);
        // The climb takes all boosts as equally likely, in d³P / (2E M²), which is d²P_T dy / 2M².
        let factor = exp(log.max(LEAST_LOG)) * parent.mass_squared * 2.0;
        let ([x, y, z], is_real) = (self.scales[side], energy.simd_gt(pz.abs()));
        ([kx * x, ky * y, rapidity * z], is_real.select(factor, f64x8::splat(energy.simd, 0.0)))
    }
}
