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

/// Lines are drawn from a curve with the integral x / √(c + x²), or x / (1 + |x|) for a Breit–Wigner,
/// since these invert cheaply. This c keeps the weights the most even.
const CURVE_WIDTH_SQUARED: f64 = 2.5;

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
    /// The Breit–Wigner's integral over its reach.
    pub cauchy_norm: f64,
}

/// The stage at one value of its line.
#[derive(Clone, Copy)]
pub(super) struct Step<S: Simd> {
    /// s, the true over the drawn momenta.
    pub scale: f64x8<S>,
    /// The parent's true squared mass.
    pub parent: f64x8<S>,
    /// V·Y.
    pub product: f64x8<S>,
    pub weight: f64x8<S>,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl<S: Simd> Line<S> {
    /// Where the line must be for this V·Y.
    #[inline(always)]
    pub fn deviation(&self, product: f64x8<S>) -> f64x8<S> {
        let gap = self.parent - self.heir;
        match self.kind {
            // The root of V²/w² + 2 V·Y / w = gap, for w = 1/s.
            LineKind::Scale => {
                (product + product.mul_add(product, self.own * gap).sqrt() - gap) / (gap * self.width)
            }
            LineKind::Mass => (self.own + product * 2.0 - gap) / self.width,
        }
    }

    /// Its weight is the line's density, with the Jacobian of the true momenta.
    #[inline(always)]
    fn step(&self, x: f64x8<S>) -> Step<S> {
        match self.kind {
            LineKind::Scale => {
                let (ratio, gap) = (x.mul_add(self.width, 1.0), self.parent - self.heir);
                let scale = ratio.recip();
                let mut weight = exp(x * x * -0.5) * TAU.sqrt().recip();
                for _ in 0..=self.visibles {
                    weight *= scale;
                }
                let weight = gap.simd_gt(0.0).select(weight, weight * 0.0);
                Step { scale, parent: self.parent, product: (gap * ratio - self.own * scale) * 0.5, weight }
            }
            LineKind::Mass => {
                let parent = x.mul_add(self.width, self.parent);
                let weight = (x.mul_add(x, 1.0) * self.cauchy_norm).recip();
                Step { scale: x * 0.0 + 1.0, parent, product: (parent - self.heir - self.own) * 0.5, weight }
            }
        }
    }

    #[inline(always)]
    pub fn reach(&self) -> f64 {
        match self.kind {
            LineKind::Scale => GAUSSIAN_REACH,
            LineKind::Mass => BREIT_WIGNER_REACH,
        }
    }

    /// The integral of the curve that lines are drawn from, up to x within the reach.
    #[inline(always)]
    pub fn integral(&self, x: f64x8<S>) -> f64x8<S> {
        let x = x.max(-self.reach()).min(self.reach());
        match self.kind {
            LineKind::Scale => x / x.mul_add(x, CURVE_WIDTH_SQUARED).sqrt(),
            LineKind::Mass => x / (x.abs() + 1.0),
        }
    }

    /// A draw at a fraction of the way between two such integrals.
    #[inline(always)]
    pub fn draw(&self, [low, high]: [f64x8<S>; 2], fraction: f64x8<S>) -> Step<S> {
        let range = (high - low).max(0.0);
        let integral = range.mul_add(fraction, low);
        let (x, slope) = match self.kind {
            LineKind::Scale => {
                let stretch = (-integral).mul_add(integral, 1.0).sqrt().recip();
                let x_per_integral = stretch * CURVE_WIDTH_SQUARED.sqrt();
                (integral * x_per_integral, x_per_integral * stretch * stretch)
            }
            LineKind::Mass => {
                let stretch = (-integral.abs() + 1.0).recip();
                (integral * stretch, stretch * stretch)
            }
        };
        let step = self.step(x);
        Step { weight: step.weight * range * slope, ..step }
    }

    /// The step that meets this V·Y, weighted by the delta function of the mass shell.
    #[inline(always)]
    pub fn meet(&self, product: f64x8<S>) -> Step<S> {
        let x = self.deviation(product);
        let step = self.step(x.max(-self.reach()).min(self.reach()));
        let shell_per_x = match self.kind {
            LineKind::Scale => {
                self.width * step.scale * step.scale * step.scale.mul_add(self.own, product) * 2.0
            }
            LineKind::Mass => self.width,
        };
        let weight = x.abs().simd_lt(self.reach()).select(step.weight / shell_per_x, self.width * 0.0);
        Step { weight, ..step }
    }
}
