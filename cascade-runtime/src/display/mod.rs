//! Tables and text for results.

pub(crate) mod blocks;
mod counts;
mod fit;
pub(crate) mod flags;
mod identification;
mod reconstruction;
mod study;
mod systematics;
mod warning;
