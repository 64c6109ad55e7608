//! One module a command.

mod completions;
mod density;
mod endpoints;
mod extract;
mod fit;
mod formulas;
mod identify;
mod inspect;
mod reconstruct;
mod sample;
mod study;

use crate::output::Output;
use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    Fit(fit::Fit),
    Identify(identify::Identify),
    Reconstruct(reconstruct::Reconstruct),
    Sample(sample::Sample),
    Extract(extract::Extract),
    Density(density::Density),
    Endpoints(endpoints::Endpoints),
    Formulas(formulas::Formulas),
    Study(study::Study),
    Merge(study::Merge),
    Inspect(inspect::Inspect),
    Completions(completions::Completions),
}

/// Whether a command that had good input found an answer.
pub enum Outcome {
    Result,
    NoResult,
}

impl Outcome {
    fn of(has_result: bool) -> Self {
        if has_result { Self::Result } else { Self::NoResult }
    }
}

impl Command {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        match self {
            Self::Fit(command) => return command.run(output),
            Self::Identify(command) => return command.run(output),
            Self::Reconstruct(command) => return command.run(output),
            Self::Study(command) => return command.run(output),
            Self::Merge(command) => return command.run(output),
            Self::Endpoints(command) => command.run(output),
            Self::Inspect(command) => command.run(output),
            Self::Completions(command) => command.run(),
            Self::Sample(command) => command.run(output),
            Self::Extract(command) => command.run(output),
            Self::Density(command) => command.run(output),
            Self::Formulas(command) => command.run(output),
        }
        .map(|()| Outcome::Result)
    }
}
