//! The memory of a sample's momenta.
//!
//! Fresh memory costs a fault for each page, and for a large sample that is more than drawing its events does.
//! Linux has pages that are 512 times as large, but often gives them only to a mapping that asks for them.

use crate::kinematics::momentum::Momentum;
use memmap2::MmapMut;
use std::fmt;
use std::ops::{Deref, DerefMut};

/// An allocator keeps smaller blocks than this for reuse, which beats any fresh memory.
const LEAST_MAPPED_BYTES: usize = 32 << 20;

pub(crate) enum Store {
    Allocated(Vec<Momentum>),
    Mapped(MmapMut),
}

impl Store {
    /// So many momenta that are all zero. None where large pages are not to be had, or would gain nothing.
    pub fn in_large_pages(momenta: usize) -> Option<Self> {
        let bytes =
            momenta.checked_mul(size_of::<Momentum>()).filter(|bytes| *bytes >= LEAST_MAPPED_BYTES)?;
        large_pages(bytes).map(Self::Mapped)
    }

    pub fn extend(&mut self, more: &[Momentum]) {
        match self {
            Self::Allocated(momenta) => momenta.extend_from_slice(more),
            Self::Mapped(_) => *self = Self::Allocated([self, more].concat()),
        }
    }
}

#[cfg(target_os = "linux")]
fn large_pages(bytes: usize) -> Option<MmapMut> {
    MmapMut::map_anon(bytes).ok().filter(|pages| pages.advise(memmap2::Advice::HugePage).is_ok())
}

#[cfg(not(target_os = "linux"))]
fn large_pages(_bytes: usize) -> Option<MmapMut> {
    None
}

impl From<Vec<Momentum>> for Store {
    fn from(momenta: Vec<Momentum>) -> Self {
        Self::Allocated(momenta)
    }
}

impl Deref for Store {
    type Target = [Momentum];

    #[inline]
    fn deref(&self) -> &[Momentum] {
        match self {
            Self::Allocated(momenta) => momenta,
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes),
        }
    }
}

impl DerefMut for Store {
    fn deref_mut(&mut self) -> &mut [Momentum] {
        match self {
            Self::Allocated(momenta) => momenta,
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

impl Clone for Store {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl PartialEq for Store {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;
    use crate::tests::named;

    #[test]
    fn a_sample_large_enough_to_be_mapped_is_that_of_a_slice_and_can_be_joined() {
        let (chain, spectrum) = (named("2+2"), Spectrum::new(&[173.0, 80.0, 0.0]).unwrap());
        let count = LEAST_MAPPED_BYTES / size_of::<Momentum>() / 2 + 7;
        let events = chain.sample(&spectrum, count, &mut seeded_rng(1)).unwrap();
        let mut momenta = vec![Momentum::default(); 2 * count];
        chain.sample_into(&spectrum, &mut momenta, &mut seeded_rng(1)).unwrap();
        assert!(events == Events::exact(2, momenta.clone()) && events.clone() == events);

        let first = events.subset(&[0]);
        momenta.extend_from_slice(&first[0]);
        assert!(Events::joined(vec![events, first]) == Some(Events::exact(2, momenta)));
    }
}
