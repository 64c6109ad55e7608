//! One stage's mass shell, (Y + sV)² = M², as a relation between its line and the product V·Y.
//!
//! Y is the heavy particle below, and V the stage's visibles. A line is measured as x: the distance
//! from its centre in standard deviations, or in half widths.

use super::errors::LineKind;
use super::points::Drawn;
use crate::kinematics::ascent::{Pole, Step};
use crate::kinematics::breit_wigner;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Rows, Tile, for_rows};
use crate::numeric::vector::{Real, Vector};
use fearless_simd::Simd;
use std::f64::consts::{LOG2_E, TAU};
use std::sync::LazyLock;

/// A Gaussian line ends at so many standard deviations.
const GAUSSIAN_REACH: f64 = 5.0;

/// Lines are drawn from a curve with the integral x / √(c + x²), or x / (c + |x|) for a Breit–Wigner,
/// since these invert cheaply. Each c is wide enough for the events that only a tail explains.
const GAUSSIAN_CURVE: f64 = 2.5;
const CAUCHY_CURVE: f64 = 3.0;

/// Nearer than this fraction to an end of the half circle, rounding would swamp sin φ. The integrand is flat there.
const NEAREST_END: f64 = 0.01;

/// A circle moves x by at least this much to either side, or rounding would swamp a nearly coplanar event.
/// That changes its density by a quarter of a percent at most.
const LEAST_AMPLITUDE: f64 = 0.1;

static CAUCHY_HEIGHT: LazyLock<f64> = LazyLock::new(breit_wigner::height);

/// A V·Y beyond any line's reach, whose square is still a number in single precision.
pub(super) const FAR: f64 = 1e15;

/// Where to draw between a line's ends.
#[derive(Clone, Copy)]
pub(super) enum Draw {
    /// At the point's own uniform number.
    Evenly,
    /// Within one of so many parts of a half circle. The draws slow down at its ends, which cancels the 1 / sin φ there.
    Azimuth { index: usize, count: usize },
}

pub(super) struct Line<'a, T: Real> {
    pub tile: Tile,
    pub kind: LineKind,
    pub pole: Pole,
    pub drawn: Drawn<'a, T>,
    /// Of the level below: how far Y² is from its pole, and the weight so far.
    pub offset_below: &'a Column<T>,
    pub weight_below: &'a Column<T>,
}

/// The standard normal density, times a constant.
#[inline(always)]
fn gaussian<T: Real, S: Simd>(x: Vector<T, S>, constant: f64) -> Vector<T, S> {
    (x * (0.5 * LOG2_E) * x).halved_times(constant / TAU.sqrt())
}

impl<T: Real> Line<'_, T> {
    /// Finds the part of the line that lies between the step's ends.
    pub fn confine(&self, step: &mut Step<T>, is_a_circle: bool) {
        for_rows!(rows in self.tile => {
            let gap = self.centre(rows, step);
            if is_a_circle {
                let [low, high] = [rows.get(&step.low), rows.get(&step.high)];
                let lack = self.unit(rows, gap).fused(rows.all(0.5 * LEAST_AMPLITUDE), (low - high) * 0.5).max(rows.all(0.0));
                rows.set(&mut step.low, low - lack);
                rows.set(&mut step.high, high + lack);
            }
            let start = self.integral(rows, gap, rows.get(&step.low));
            let range = self.integral(rows, gap, rows.get(&step.high).min(rows.all(FAR))) - start;
            rows.set(&mut step.start, start);
            rows.set(&mut step.range, range.max(rows.all(0.0)));
        });
    }

    /// Takes a step within that part. Its weight has the slope of x in the integral.
    pub fn draw(&self, step: &mut Step<T>, draw: Draw) {
        let [first, per_part, pace, height] = match draw {
            Draw::Evenly => [0.0, 1.0, 1.0, *CAUCHY_HEIGHT],
            Draw::Azimuth { index, count } => {
                let per_part = (count as f64).recip();
                [index as f64 * per_part, per_part, 6.0 * per_part / TAU, *CAUCHY_HEIGHT]
            }
        }
        .map(T::of);
        for_rows!(rows in self.tile => {
            let (mut fraction, range) = (rows.get(self.drawn.uniform), rows.get(&step.range));
            let mut weight = rows.get(self.weight_below) * range;
            if let Draw::Azimuth { .. } = draw {
                let t = fraction.fused(range.like(per_part), range.like(first));
                let t = t.max(rows.all(NEAREST_END)).min(rows.all(1.0 - NEAREST_END));
                fraction = t * t * t.fused(rows.all(-2.0), rows.all(3.0));
                weight = weight * (-t).fused(t, t) * range.like(pace);
            }
            let integral = range.fused(fraction, rows.get(&step.start));
            let density = match self.kind {
                LineKind::Scale => self.draw_scale(rows, step, integral),
                LineKind::Mass => self.draw_mass(rows, step, integral) * range.like(height),
            };
            rows.set(&mut step.weight, weight * density);
        });
    }

    /// Takes the step that meets its V·Y, weighted by the delta function of the mass shell.
    pub fn meet(&self, step: &mut Step<T>) {
        let height = *CAUCHY_HEIGHT;
        for_rows!(rows in self.tile => {
            let (gap, product) = (self.centre(rows, step), rows.get(&step.product));
            let (distance, unit) = (self.distance(rows, gap, product), self.unit(rows, gap));
            let x = distance / unit;
            let (density, reach) = match self.kind {
                LineKind::Scale => {
                    let width = rows.get(self.drawn.width);
                    let scale = x.fused(width, rows.all(1.0)).inverse();
                    rows.set(&mut step.scale, scale);
                    let shell_per_x = width * scale * scale.fused(rows.get(self.drawn.own), product) * 2.0;
                    ((gaussian(x, 1.0) / shell_per_x).where_positive(gap), GAUSSIAN_REACH)
                }
                LineKind::Mass => {
                    self.move_parent(rows, step, distance);
                    (x.fused(distance, unit).inverse() * height, breit_wigner::REACH)
                }
            };
            let density = density.where_positive(-x.abs() + reach);
            rows.set(&mut step.weight, rows.get(self.weight_below) * density);
        });
    }

    // The rest is inlined into those, which are compiled for each instruction set.

    /// The gap at the line's centre. Beside a scale, the parent's mass was drawn beforehand.
    #[inline(always)]
    fn centre<S: Simd>(&self, rows: Rows<T, S>, step: &mut Step<T>) -> Vector<T, S> {
        self.move_parent(rows, step, rows.get(self.drawn.cauchy_deviate) * self.pole.half_width)
    }

    /// Puts the parent's squared mass so far from its pole, and gives the gap.
    #[inline(always)]
    fn move_parent<S: Simd>(
        &self,
        rows: Rows<T, S>,
        step: &mut Step<T>,
        offset: Vector<T, S>,
    ) -> Vector<T, S> {
        let gap = offset - rows.get(self.offset_below) + self.pole.gap;
        rows.set(&mut step.offset, offset);
        rows.set(&mut step.square, offset + self.pole.square);
        rows.set(&mut step.gap, gap);
        gap
    }

    /// The change of 2 V·Y for a unit of x, near the centre.
    #[inline(always)]
    fn unit<S: Simd>(&self, rows: Rows<T, S>, gap: Vector<T, S>) -> Vector<T, S> {
        match self.kind {
            LineKind::Scale => gap * rows.get(self.drawn.width),
            LineKind::Mass => rows.all(self.pole.half_width),
        }
    }

    /// Where the line must be for this V·Y, as x times that unit.
    #[inline(always)]
    fn distance<S: Simd>(&self, rows: Rows<T, S>, gap: Vector<T, S>, product: Vector<T, S>) -> Vector<T, S> {
        let own = rows.get(self.drawn.own);
        match self.kind {
            // The root of V²/w² + 2 V·Y / w = gap, for w = 1/s.
            LineKind::Scale => product + product.fused(product, own * gap).root() - gap,
            LineKind::Mass => product.fused(rows.all(2.0), own - gap),
        }
    }

    /// That of the curve, up to where the line meets this V·Y or its reach ends.
    #[inline(always)]
    fn integral<S: Simd>(&self, rows: Rows<T, S>, gap: Vector<T, S>, product: Vector<T, S>) -> Vector<T, S> {
        let (distance, unit) = (self.distance(rows, gap, product), self.unit(rows, gap));
        match self.kind {
            LineKind::Scale => {
                let reach = unit * GAUSSIAN_REACH;
                let distance = distance.max(-reach).min(reach);
                (distance * distance.fused(distance, unit * unit * GAUSSIAN_CURVE).inverse_root())
                    .where_positive(gap)
            }
            LineKind::Mass => {
                let reach = unit * breit_wigner::REACH;
                let distance = distance.max(-reach).min(reach);
                distance / unit.fused(rows.all(CAUCHY_CURVE), distance.abs())
            }
        }
    }

    #[inline(always)]
    fn draw_scale<S: Simd>(
        &self,
        rows: Rows<T, S>,
        step: &mut Step<T>,
        integral: Vector<T, S>,
    ) -> Vector<T, S> {
        let stretch = (-integral).fused(integral, rows.all(1.0)).inverse_root();
        let x = integral * GAUSSIAN_CURVE.sqrt() * stretch;
        let ratio = x.fused(rows.get(self.drawn.width), rows.all(1.0));
        let scale = ratio.inverse();
        rows.set(&mut step.scale, scale);
        rows.set(
            &mut step.product,
            (-rows.get(self.drawn.own)).fused(scale, rows.get(&step.gap) * ratio) * 0.5,
        );
        gaussian(x, GAUSSIAN_CURVE.sqrt()) * (stretch * stretch * stretch)
    }

    #[inline(always)]
    fn draw_mass<S: Simd>(
        &self,
        rows: Rows<T, S>,
        step: &mut Step<T>,
        integral: Vector<T, S>,
    ) -> Vector<T, S> {
        let (rise, rest) = (integral * CAUCHY_CURVE, -integral.abs() + 1.0);
        let gap = self.move_parent(rows, step, rise / rest * self.pole.half_width);
        rows.set(&mut step.product, (gap - rows.get(self.drawn.own)) * 0.5);
        // The slope c / rest², over 1 + x².
        rise.fused(rise, rest * rest).inverse() * CAUCHY_CURVE
    }
}
