//! The sphere that the last stage leaves q, seen along a second vector U.

use super::line::Step;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;

/// Stands for the squared mass of a massless visible where it divides.
const NEARLY_MASSLESS: f64 = 1e-40;

/// On it U·Y_1 is flat between two ends, at which Y_1 lies in the plane of V_0 and U.
#[derive(Clone, Copy)]
pub(super) struct Sphere<S: Simd> {
    /// V_0·Y_1 and V_0².
    pub along_lowest: f64x8<S>,
    pub own: f64x8<S>,
    /// The lower end, and the upper one times V_0².
    pub least: f64x8<S>,
    pub far: f64x8<S>,
    /// √((U·V_0)² − U² V_0²).
    pub area: f64x8<S>,
}

/// The sphere's radius times √V_0².
#[inline(always)]
pub(super) fn radius<S: Simd>(lowest: &Step<S>, own: f64x8<S>, invisible: f64) -> f64x8<S> {
    (lowest.product * lowest.product - own * invisible).sqrt()
}

impl<S: Simd> Sphere<S> {
    /// From V_0², U·V_0 and U².
    #[inline(always)]
    pub fn new(
        lowest: &Step<S>,
        radius: f64x8<S>,
        [own, cross, square]: [f64x8<S>; 3],
        area: f64x8<S>,
    ) -> Self {
        let along_lowest = lowest.scale.mul_add(own, lowest.product);
        let far = along_lowest.mul_add(cross, radius * area);
        let least = (lowest.parent * area * area + along_lowest * along_lowest * square) / far;
        Self { along_lowest, own, least, far, area }
    }

    #[inline(always)]
    pub fn most(&self) -> f64x8<S> {
        self.far / self.own.max(NEARLY_MASSLESS)
    }

    /// ρ, the radius of the circle on which U·Y_1 has this value.
    #[inline(always)]
    pub fn rho(&self, product: f64x8<S>) -> f64x8<S> {
        ((product - self.least) * (self.far - self.own * product)).sqrt() / self.area
    }
}
