//! The outputs of a vector kernel.

use crate::algebra::{Cell, NodeId, Term};

/// Each column with its new value.
pub(crate) type Assignments = Vec<(Cell, NodeId)>;

pub(super) fn assigned<'g>(values: impl IntoIterator<Item = (Cell, Term<'g>)>) -> Assignments {
    values.into_iter().map(|(cell, term)| (cell, term.id)).collect()
}
