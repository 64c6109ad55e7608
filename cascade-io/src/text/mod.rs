//! Text, however it was compressed, encoded or broken into lines.

pub(crate) mod foreign;
mod gzip;
mod lines;
pub(crate) mod number;
mod source;

pub(crate) use lines::Lines;
pub(crate) use source::Source;
