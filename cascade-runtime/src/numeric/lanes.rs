//! Arithmetic that reads the same on one number and on a vector of them.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

/// The lanes of a vector.
pub(crate) const WIDTH: usize = 8;

/// The values of one vector in memory, on a cache line of their own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Packed(pub [f64; WIDTH]);

/// The operations that generated formulas use.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `self * factor + addend`, in one instruction where the CPU has it.
    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    /// The square root.
    fn root(self) -> Self;

    /// One over it.
    fn inverse(self) -> Self;

    /// One over its root.
    #[inline(always)]
    fn inverse_root(self) -> Self {
        self.root().inverse()
    }
}

impl Lanes for f64 {
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        self.recip()
    }
}

impl<S: Simd> Lanes for f64x8<S> {
    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        self.recip()
    }
}

impl Packed {
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

/// The best instruction set of this CPU, or the one that `CASCADE_SIMD` names, such as `avx2`, if the CPU has it.
pub(crate) fn instructions() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        let wanted = std::env::var("CASCADE_SIMD").unwrap_or_default();
        let named = levels().into_iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
        named.map_or_else(Level::new, |(_, level)| level)
    });
    *CHOSEN
}

/// Every instruction set that this CPU offers, with its name, so that each can be tested.
pub fn levels() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let offered = [
        best.as_sse2().map(|it| ("SSE2", Level::Sse2(it))),
        best.as_avx2().map(|it| ("AVX2", Level::Avx2(it))),
        best.as_avx512().map(|it| ("AVX-512", Level::Avx512(it))),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let offered = [Some(("native", best))];
    offered.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    /// Or a run that is meant for a lower level would pass at the best one.
    #[test]
    fn a_level_that_is_asked_for_is_one_of_this_cpu() {
        let names = Vec::from_iter(super::levels().into_iter().map(|(name, _)| name));
        let wanted = std::env::var("CASCADE_SIMD").unwrap_or_else(|_| names[0].to_owned());
        assert!(names.iter().any(|name| name.eq_ignore_ascii_case(&wanted)), "{wanted} is none of {names:?}");
    }
}
