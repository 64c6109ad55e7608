//! Arithmetic that reads the same on one number and on a vector of them.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8};
use std::ops::{Add, Mul, Neg, Sub};

pub(crate) const WIDTH: usize = 8;

/// The values of one vector in memory, on a cache line of their own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Packed(pub [f64; WIDTH]);

/// The operations that the generated kernel uses.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// `self * factor + addend`, in one instruction where the CPU has it.
    fn fused(self, factor: Self, addend: Self) -> Self;
}

impl Lanes for f64 {
    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }
}

impl<S: Simd> Lanes for f64x8<S> {
    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }
}

/// Every instruction set that this CPU offers, with its name, so that each can be tested.
pub fn levels() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let offered = [
        best.as_sse2().map(|it| ("SSE2", Level::Sse2(it))),
        best.as_sse4_2().map(|it| ("SSE4.2", Level::Sse4_2(it))),
        best.as_avx2().map(|it| ("AVX2", Level::Avx2(it))),
        best.as_avx512().map(|it| ("AVX-512", Level::Avx512(it))),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let offered = [Some(("native", best))];
    offered.into_iter().flatten().collect()
}
