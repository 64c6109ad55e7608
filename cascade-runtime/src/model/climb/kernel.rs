//! The climb itself, for eight points at a time.
//!
//! Y_0 = q, and Y_(j+1) = Y_j + s_j V_j is the parent of level j. The lowest level leaves q a sphere,
//! the second a circle, and the third two points. Higher levels have no freedom left.

use super::errors::{Level, LineKind};
use super::line::{Line, Step};
use super::points::{CAUCHY_DEVIATE, LINE_WIDTH, PER_LEVEL, UNIFORM};
use super::sphere::{Sphere, radius};
use crate::data::effects::BREIT_WIGNER_REACH;
use crate::kinematics::derived::MAX_MASSES;
use crate::model::side::Side;
use crate::numeric::lanes::Packed;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use std::f64::consts::TAU;

/// What becomes of the points that have climbed to the top.
pub(super) trait Summit<S: Simd> {
    /// Whether it needs q itself. If so it takes over a single stage's sphere, and tells the two signs of φ apart.
    const LOCATES: bool;
    /// The draws around each circle that a third level meets.
    const AZIMUTHS: usize;

    /// Their weights are the ascent's components. With three levels or more, `across` is the part of q
    /// across the plane of V_0 and V_1, times that of V_2.
    fn take(&mut self, ascent: &Ascent<S>, across: [f64x8<S>; 2]);
}

/// The kernel's view of one spectrum and one block of points.
pub(super) struct Ascent<'a, S: Simd> {
    pub simd: S,
    pub side: &'a Side<'a>,
    pub levels: &'a [Level],
    /// M² and MΓ of Y_0, Y_1, …
    pub poles: [f64; MAX_MASSES],
    half_widths: [f64; MAX_MASSES],
    cauchy_height: f64,
    has_widths: bool,
    pub block: &'a [Packed],
    /// The steps so far.
    pub steps: [Step<S>; MAX_MASSES],
    pub sphere: Sphere<S>,
    pub components: Vec<f64x8<S>>,
    /// The arguments and the results of the derived decay angles.
    products: [Packed; 2 * MAX_MASSES],
    squares: [Packed; MAX_MASSES],
    cosines: [Packed; MAX_MASSES],
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl<'a, S: Simd> Ascent<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, side: &'a Side<'a>, levels: &'a [Level], masses: &[f64]) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        let mut ascent = Self {
            simd,
            side,
            levels,
            poles: [0.0; MAX_MASSES],
            half_widths: [0.0; MAX_MASSES],
            cauchy_height: 0.5 / BREIT_WIGNER_REACH.atan(),
            has_widths: side.effects.has_widths(),
            block: &[],
            steps: [Step { scale: zero, ratio: zero, parent: zero, product: zero, weight: zero }; MAX_MASSES],
            sphere: Sphere { along_lowest: zero, own: zero, least: zero, far: zero, area: zero },
            components: vec![zero; side.basis.components()],
            products: Default::default(),
            squares: Default::default(),
            cosines: Default::default(),
        };
        for (height, (heavy, mass)) in masses.iter().enumerate().rev().enumerate() {
            ascent.poles[height] = mass * mass;
            ascent.half_widths[height] = mass * side.effects.width(heavy) / side.unit;
        }
        ascent
    }

    #[inline(always)]
    pub fn splat(&self, value: f64) -> f64x8<S> {
        f64x8::splat(self.simd, value)
    }

    /// V_i·V_j, for i ≥ j.
    #[inline(always)]
    pub fn gram(&self, i: usize, j: usize) -> f64x8<S> {
        self.block[2 + i * (i + 1) / 2 + j].load(self.simd)
    }

    /// The factor of V_0 or V_1 in a higher V_j, or one of its two components across their plane.
    #[inline(always)]
    pub fn component(&self, level: usize, axis: usize) -> f64x8<S> {
        let products = self.levels.len() * (self.levels.len() + 1) / 2;
        self.block[2 + products + 4 * (level - 2) + axis].load(self.simd)
    }

    #[inline(always)]
    fn drawn(&self, level: usize, what: usize) -> f64x8<S> {
        self.block[self.side.chain.climb_count + PER_LEVEL * level + what].load(self.simd)
    }

    /// The true squared mass of Y_j, once the levels below it are done.
    #[inline(always)]
    pub fn square(&self, height: usize) -> f64x8<S> {
        if height == 0 { self.splat(self.poles[0]) } else { self.steps[height - 1].parent }
    }

    #[inline(always)]
    fn line(&self, level: usize) -> Line<S> {
        let (pole, half_width) = (self.poles[level + 1], self.half_widths[level + 1]);
        let (kind, visibles) = (self.levels[level].line, self.levels[level].visibles.len());
        let (parent, width) = match kind {
            LineKind::Scale => {
                (self.drawn(level, CAUCHY_DEVIATE).mul_add(half_width, pole), self.drawn(level, LINE_WIDTH))
            }
            LineKind::Mass => (self.splat(pole), self.splat(half_width)),
        };
        let (heir, own) = (self.square(level), self.gram(level, level));
        Line { kind, visibles, heir, own, parent, width, cauchy_height: self.cauchy_height }
    }

    /// Takes a block of points up the chain, starting with the lowest two levels.
    #[inline(always)]
    pub fn climb<T: Summit<S>>(&mut self, block: &'a [Packed], summit: &mut T) {
        self.block = block;
        // V_0·q is least when the two move together.
        let (line, own, invisible) = (self.line(0), self.gram(0, 0), self.poles[0]);
        let allowed = [line.integral((own * invisible).sqrt()), self.splat(line.whole_integral())];
        let lowest = line.draw(allowed, self.drawn(0, UNIFORM));
        self.steps[0] = lowest;
        let (radius, nowhere) = (radius(&lowest, own, invisible), [self.splat(0.0); 2]);
        let weight = self.block[0].load(self.simd) * lowest.weight;
        if self.levels.len() == 1 {
            let weight =
                if T::LOCATES { weight * lowest.ratio } else { weight * radius * lowest.ratio / own };
            return self.add(weight, nowhere, summit);
        }

        let area = self.block[1].load(self.simd);
        self.sphere = Sphere::new(&lowest, radius, [own, self.gram(1, 0), self.gram(1, 1)], area);
        let line = self.line(1);
        let allowed = [line.integral(self.sphere.least), line.integral(self.sphere.most())];
        let second = line.draw(allowed, self.drawn(1, UNIFORM));
        self.steps[1] = second;
        let weight = weight * second.weight * lowest.ratio * second.ratio;
        if self.levels.len() == 2 {
            return self.add(weight, nowhere, summit);
        }
        if weight.simd_gt(0.0).any_true() {
            self.circle(weight, self.sphere.along_lowest, self.sphere.rho(second.product), summit);
        }
    }

    /// V_j·Y_j but for the part of q across the plane.
    #[inline(always)]
    fn product_in_plane(&self, level: usize, along_lowest: f64x8<S>) -> f64x8<S> {
        let mut product =
            self.component(level, 0) * along_lowest + self.component(level, 1) * self.steps[1].product;
        for lower in 1..level {
            product = self.steps[lower].scale.mul_add(self.gram(level, lower), product);
        }
        product
    }

    /// Around the circle of radius ρ, V_2·Y_2 = centre + amplitude cos φ.
    #[inline(always)]
    fn circle<T: Summit<S>>(
        &mut self,
        weight: f64x8<S>,
        along_lowest: f64x8<S>,
        rho: f64x8<S>,
        summit: &mut T,
    ) {
        let (centre, amplitude) = (self.product_in_plane(2, along_lowest), rho * self.component(2, 2));
        let line = self.line(2);
        let allowed = [line.integral(centre - amplitude), line.integral(centre + amplitude)];
        if (weight * (allowed[1] - allowed[0])).simd_gt(0.0).all_false() {
            return;
        }
        for azimuth in 0..T::AZIMUTHS {
            // The draws slow down at both ends, which cancels the 1 / sin φ there.
            let t = (self.drawn(2, UNIFORM) + azimuth as f64) * (T::AZIMUTHS as f64).recip();
            let third = line.draw(allowed, t * t * t.mul_add(-2.0, 3.0));
            let pace = t * (-t + 1.0) * (6.0 / (T::AZIMUTHS as f64 * TAU));
            self.steps[2] = third;

            let cosine_part = third.product - centre;
            let sine_part = ((amplitude - cosine_part) * (amplitude + cosine_part)).sqrt();
            let weight = weight * third.weight * pace * third.ratio / sine_part;
            // Only a higher level or the laboratory tells the two signs of φ apart.
            let signs: &[f64] = if self.levels.len() == 3 && !T::LOCATES { &[1.0] } else { &[1.0, -1.0] };
            for &sign in signs {
                let weight = weight * (signs.len() as f64).recip();
                let across = [cosine_part, sine_part * sign];
                let weight = self.higher_levels(weight, along_lowest, across);
                self.add(weight, across, summit);
            }
        }
    }

    /// `across` is the part of q across the plane, times that of V_2.
    #[inline(always)]
    fn higher_levels(
        &mut self,
        mut weight: f64x8<S>,
        along_lowest: f64x8<S>,
        across: [f64x8<S>; 2],
    ) -> f64x8<S> {
        for level in 3..self.levels.len() {
            let turning = self.component(level, 2) * across[0] + self.component(level, 3) * across[1];
            let product = self.product_in_plane(level, along_lowest) + turning / self.component(2, 2);
            self.steps[level] = self.line(level).meet(product);
            weight *= self.steps[level].weight;
        }
        weight
    }

    /// Hands on the points whose steps are all done. An impossible one has a weight of zero or NaN.
    #[inline(always)]
    fn add(&mut self, weight: f64x8<S>, across: [f64x8<S>; 2], summit: &mut impl Summit<S>) {
        let weight = if self.has_widths { weight * self.off_shell_volume_factor() } else { weight };
        let (counts, zero) = (weight.simd_gt(0.0) & weight.simd_lt(f64::MAX), self.splat(0.0));
        if self.side.basis.is_isotropic() {
            self.components[0] = counts.select(weight, zero);
            summit.take(self, across);
        } else if counts.any_true() {
            self.work_out_cosines();
            let mut cosines = [zero; MAX_MASSES];
            for (cosine, packed) in cosines.iter_mut().zip(&self.cosines).take(self.levels.len() - 1) {
                let value = packed.load(self.simd);
                *cosine = value.is_finite().select(value.max(-1.0).min(1.0), zero);
            }
            self.side.basis.evaluate(&cosines, counts.select(weight, zero), &mut self.components);
            summit.take(self, across);
        }
    }

    /// 1 / (M_0² Π Φ_i) at the true masses over that at the poles. For n visibles, Φ goes as
    /// (M_i² − M_(i+1)²)^(2n − 1) / M_i² times a factor that hardly changes across a width.
    #[inline(always)]
    fn off_shell_volume_factor(&self) -> f64x8<S> {
        let (mut above, mut below) = (self.splat(1.0), self.splat(1.0));
        for (level, stage) in self.levels.iter().enumerate() {
            let gap = self.square(level + 1) - self.square(level);
            for _ in 1..2 * stage.visibles.len() {
                above *= self.poles[level + 1] - self.poles[level];
                below *= gap;
            }
            if level > 0 {
                above *= self.square(level);
                below *= self.poles[level];
            }
        }
        above / below
    }

    /// The derived formulas count stages and masses from the parent down.
    #[inline(always)]
    fn work_out_cosines(&mut self) {
        self.squares[self.levels.len()].0 = self.square(0).to_array();
        for (level, &Level { stage, .. }) in self.levels.iter().enumerate() {
            let Step { scale, parent, .. } = self.steps[level];
            self.squares[stage].0 = parent.to_array();
            self.products[2 * stage].0 = (self.gram(level, level) * scale * scale).to_array();
            if level > 0 {
                self.products[2 * stage + 1].0 =
                    (self.gram(level, level - 1) * scale * self.steps[level - 1].scale).to_array();
            }
        }
        (self.side.chain.packed_decay_cosines)(&self.products, &self.squares, &mut self.cosines);
    }
}
