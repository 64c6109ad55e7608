//! Tables: one cascade a row, four columns a visible.

pub(crate) mod delimited;
mod heading;
mod layout;
pub(crate) mod rows;
