//! Each `cascade!` compiles kernels of its own, so the unit tests share theirs.

use crate::{Topology, cascade};

#[rustfmt::skip]
static CHAINS: &[&dyn Topology] = &[
    &cascade!(2),
    &cascade!(2+2),
    &cascade!(2+2+2),
    &cascade!(2+2+2+2),
    &cascade!(2+2+2+2+2),
    &cascade!(2+2+2+2+2+2),
    &cascade!(2+2+2+3),
    &cascade!(2+2+3),
    &cascade!(2+3),
    &cascade!(2+3+2+2+3),
    &cascade!(3),
    &cascade!(3+2+2),
    &cascade!(3+2+2+2),
    &cascade!(3+2+3),
    &cascade!(3+2+4),
    &cascade!(3+3),
    &cascade!(4),
    &cascade!(6),
];

pub(crate) fn named(topology: &str) -> &'static dyn Topology {
    *CHAINS.iter().find(|chain| chain.name() == topology).unwrap()
}
