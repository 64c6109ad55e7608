//! One module a command.

mod density;
mod fit;
mod formulas;
mod sample;

use crate::output::Output;
use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    Fit(fit::Fit),
    Sample(sample::Sample),
    Density(density::Density),
    Formulas(formulas::Formulas),
}

/// Whether a command that had good input found an answer.
pub enum Outcome {
    Result,
    NoResult,
}

impl Command {
    pub fn run(self, output: Output) -> Result<Outcome> {
        match self {
            Self::Fit(command) => return command.run(output),
            Self::Sample(command) => command.run(output),
            Self::Density(command) => command.run(output),
            Self::Formulas(command) => command.run(output),
        }
        .map(|()| Outcome::Result)
    }
}
