//! One line a chain. Add a line to teach the program a new one.

use cascade_runtime::{Topology, cascade};

/// It can only be fitted with the missing momentum, so it stands apart.
pub(crate) static SINGLE_VISIBLE: &dyn Topology = &cascade!(2);

#[rustfmt::skip]
pub(crate) static CATALOGUE: &[&dyn Topology] = &[
    // Two visibles
    &cascade!(2+2),
    &cascade!(3),
    // Three visibles
    &cascade!(2+2+2),
    &cascade!(2+3),
    &cascade!(3+2),
    &cascade!(4),
    // Four visibles
    &cascade!(2+2+2+2),
    &cascade!(2+2+3),
    &cascade!(2+3+2),
    &cascade!(2+4),
    &cascade!(3+2+2),
    &cascade!(3+3),
    &cascade!(4+2),
    &cascade!(5),
    // Five visibles
    &cascade!(2+2+2+2+2),
    &cascade!(2+2+2+3),
    &cascade!(2+2+3+2),
    &cascade!(2+2+4),
    &cascade!(2+3+2+2),
    &cascade!(2+3+3),
    &cascade!(2+4+2),
    &cascade!(2+5),
    &cascade!(3+2+2+2),
    &cascade!(3+2+3),
    &cascade!(3+3+2),
    &cascade!(3+4),
    &cascade!(4+2+2),
    &cascade!(4+3),
    &cascade!(5+2),
    &cascade!(6),
];
