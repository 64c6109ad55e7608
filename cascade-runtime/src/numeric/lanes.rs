//! Arithmetic that reads the same on one number and on a vector of them.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8};
use std::ops::{Add, Div, Mul, Neg, Sub};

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
}

impl Lanes for f64 {
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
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
}

/// A formula on these needs no dispatch, so it can be called through a pointer.
impl Lanes for Packed {
    #[inline(always)]
    fn root(self) -> Self {
        Self(self.0.map(f64::sqrt))
    }
}

impl Packed {
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

impl Neg for Packed {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Packed {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }

        impl $operator<f64> for Packed {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self([other; WIDTH]))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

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
