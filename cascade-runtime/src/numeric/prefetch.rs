//! Bringing memory into the cache ahead of its use.

/// The bytes that a cache fetches at a time.
const LINE: usize = 64;

/// Memory that will soon be written. Fetching it line by line during other work hides the wait for it.
pub(crate) struct Upcoming<'a, T> {
    values: &'a [T],
    fetched: usize,
}

impl<'a, T> Upcoming<'a, T> {
    pub fn new(values: &'a [T]) -> Self {
        Self { values, fetched: 0 }
    }

    /// Asks for so many more lines, where the CPU has a way to.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn fetch(&mut self, level: fearless_simd::Level, lines: usize) {
        let end = size_of_val(self.values).min(self.fetched + lines * LINE);
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = level.as_sse2() {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            fearless_simd::kernel!(
                #[inline(always)]
                fn fetch_line(_simd: Sse2, address: *const i8) {
                    _mm_prefetch::<_MM_HINT_T1>(address);
                }
            );
            while self.fetched < end {
                fetch_line(simd, self.values.as_ptr().cast::<i8>().wrapping_add(self.fetched));
                self.fetched += LINE;
            }
        }
    }
}
