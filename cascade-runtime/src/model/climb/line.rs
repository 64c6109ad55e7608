//! One stage's mass shell, (Y + sV)² = M², as a relation between its line and the product V·Y.
//!
//! Y is the heavy particle below, and V the stage's visibles. A line is measured as x: the distance
//! from its centre in standard deviations, or in half widths.

use super::errors::LineKind;
use crate::data::effects::BREIT_WIGNER_REACH;
use crate::numeric::elementary::exp;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use std::f64::consts::TAU;

/// A Gaussian line ends at so many standard deviations.
const GAUSSIAN_REACH: f64 = 5.0;

/// Lines are drawn from a curve with the integral x / √(c + x²), or x / (c + |x|) for a Breit–Wigner,
/// since these invert cheaply. Each c is wide enough for the events that only a tail explains.
const GAUSSIAN_CURVE: f64 = 2.5;
const CAUCHY_CURVE: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Line<S: Simd> {
    pub kind: LineKind,
    /// The number of the stage's visibles.
    pub visibles: usize,
    /// Y² and V².
    pub heir: f64x8<S>,
    pub own: f64x8<S>,
    /// For a scale, the parent's true squared mass and the relative error. For a mass, the pole's square and MΓ.
    pub parent: f64x8<S>,
    pub width: f64x8<S>,
    /// The height of a Breit–Wigner whose integral over its reach is 1.
    pub cauchy_height: f64,
}

/// The stage at one value of its line.
#[derive(Clone, Copy)]
pub(super) struct Step<S: Simd> {
    /// s, the true over the drawn momenta, and w = 1/s.
    pub scale: f64x8<S>,
    pub ratio: f64x8<S>,
    /// The parent's true squared mass.
    pub parent: f64x8<S>,
    /// V·Y.
    pub product: f64x8<S>,
    pub weight: f64x8<S>,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl<S: Simd> Line<S> {
    /// Where the line must be for this V·Y, as x times a unit, and that unit. The kernel's time goes into
    /// divisions and roots, so they are put off or shared wherever they can be.
    #[inline(always)]
    fn deviation(&self, product: f64x8<S>) -> [f64x8<S>; 2] {
        let gap = self.parent - self.heir;
        match self.kind {
            // The root of V²/w² + 2 V·Y / w = gap, for w = 1/s.
            LineKind::Scale => {
                let is_massless = self.own.simd_eq(0.0).all_true();
                let root =
                    if is_massless { product.abs() } else { product.mul_add(product, self.own * gap).sqrt() };
                [product + root - gap, gap * self.width]
            }
            LineKind::Mass => [self.own + product * 2.0 - gap, self.width],
        }
    }

    /// At x, where a scale has the value `scale`. Its weight is a Gaussian line's density, with the
    /// Jacobian of the true momenta.
    #[inline(always)]
    fn scale_step(&self, x: f64x8<S>, scale: f64x8<S>) -> Step<S> {
        let (ratio, gap) = (x.mul_add(self.width, 1.0), self.parent - self.heir);
        let mut weight = exp(x * x * -0.5) * TAU.sqrt().recip();
        for _ in 0..self.visibles {
            weight *= scale;
        }
        let weight = gap.simd_gt(0.0).select(weight, weight * 0.0);
        Step {
            scale,
            ratio,
            parent: self.parent,
            product: (gap * ratio - self.own * scale) * 0.5,
            weight: weight * scale,
        }
    }

    #[inline(always)]
    fn mass_step(&self, x: f64x8<S>, weight: f64x8<S>) -> Step<S> {
        let (parent, one) = (x.mul_add(self.width, self.parent), self.width * 0.0 + 1.0);
        Step {
            scale: one,
            ratio: one,
            parent,
            product: (parent - self.heir - self.own) * 0.5,
            weight: weight * self.cauchy_height,
        }
    }

    /// The integral of the curve that lines are drawn from, up to the end of the reach.
    #[inline(always)]
    pub fn whole_integral(&self) -> f64 {
        match self.kind {
            LineKind::Scale => GAUSSIAN_REACH / (GAUSSIAN_REACH * GAUSSIAN_REACH + GAUSSIAN_CURVE).sqrt(),
            LineKind::Mass => BREIT_WIGNER_REACH / (BREIT_WIGNER_REACH + CAUCHY_CURVE),
        }
    }

    /// That integral up to where the line meets this V·Y.
    #[inline(always)]
    pub fn integral(&self, product: f64x8<S>) -> f64x8<S> {
        let [x, unit] = self.deviation(product);
        let integral = match self.kind {
            LineKind::Scale => x / x.mul_add(x, unit * unit * GAUSSIAN_CURVE).sqrt(),
            LineKind::Mass => x / unit.mul_add(CAUCHY_CURVE, x.abs()),
        };
        integral.max(-self.whole_integral()).min(self.whole_integral())
    }

    /// A draw at a fraction of the way between two such integrals. Its weight has the slope of x in the integral.
    #[inline(always)]
    pub fn draw(&self, [low, high]: [f64x8<S>; 2], fraction: f64x8<S>) -> Step<S> {
        let range = (high - low).max(0.0);
        let integral = range.mul_add(fraction, low);
        match self.kind {
            LineKind::Scale => {
                // x = rise / root, and s = root / (root + σ rise).
                let (rise, root) =
                    (integral * GAUSSIAN_CURVE.sqrt(), (-integral).mul_add(integral, 1.0).sqrt());
                let moved = rise.mul_add(self.width, root);
                let shared = (root * moved).recip();
                let per_root = shared * moved;
                let step = self.scale_step(rise * per_root, root * root * shared);
                Step {
                    weight: step.weight * range * per_root * per_root * per_root * GAUSSIAN_CURVE.sqrt(),
                    ..step
                }
            }
            LineKind::Mass => {
                // x = rise / rest, and the weight is c / (rest² (1 + x²)).
                let (rise, rest) = (integral * CAUCHY_CURVE, -integral.abs() + 1.0);
                let squares = rise.mul_add(rise, rest * rest);
                let shared = (rest * squares).recip();
                self.mass_step(rise * squares * shared, range * rest * shared * CAUCHY_CURVE)
            }
        }
    }

    /// The step that meets this V·Y, weighted by the delta function of the mass shell.
    #[inline(always)]
    pub fn meet(&self, product: f64x8<S>) -> Step<S> {
        let [x, unit] = self.deviation(product);
        let x = x / unit;
        let (step, shell_per_x, reach) = match self.kind {
            LineKind::Scale => {
                let step = self.scale_step(
                    x.max(-GAUSSIAN_REACH).min(GAUSSIAN_REACH),
                    x.mul_add(self.width, 1.0).recip(),
                );
                (
                    step,
                    self.width * step.scale * step.scale * step.scale.mul_add(self.own, product) * 2.0,
                    GAUSSIAN_REACH,
                )
            }
            LineKind::Mass => (self.mass_step(x, x.mul_add(x, 1.0).recip()), self.width, BREIT_WIGNER_REACH),
        };
        Step { weight: x.abs().simd_lt(reach).select(step.weight / shell_per_x, self.width * 0.0), ..step }
    }
}
