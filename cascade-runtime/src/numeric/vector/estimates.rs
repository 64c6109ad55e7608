//! Inverses and inverse roots to twelve bits or more, where the CPU has them.
//!
//! With a step of Newton's method they are several times as fast as a division or a root.

use fearless_simd::prelude::*;

macro_rules! estimate {
    ($name:ident($native:ident): $($level:ident $vector:ident $intrinsic:ident),*) => {
        #[inline(always)]
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
        pub(super) fn $name<S: Simd>(x: S::$native) -> Option<S::$native> {
            $(
                #[cfg(target_arch = "x86_64")]
                if let fearless_simd::Level::$level(simd) = x.token().level() {
                    use fearless_simd::{$level, $vector};
                    fearless_simd::kernel!(
                        #[inline(always)]
                        fn estimate(simd: $level, x: $vector<$level>) -> $vector<$level> {
                            std::arch::x86_64::$intrinsic(x.into()).simd_into(simd)
                        }
                    );
                    let rough = estimate(simd, $vector::from_slice(simd, x.as_slice()));
                    return Some(S::$native::from_slice(x.token(), rough.as_slice()));
                }
            )*
            None
        }
    };
}

estimate!(inverse(f32s): Avx512 f32x16 _mm512_rcp14_ps, Avx2 f32x8 _mm256_rcp_ps);
estimate!(inverse_root(f32s): Avx512 f32x16 _mm512_rsqrt14_ps, Avx2 f32x8 _mm256_rsqrt_ps);
estimate!(double_inverse_root(f64s): Avx512 f64x8 _mm512_rsqrt14_pd);
