//! The `cascade` program: arguments and presentation only.

mod account;
mod arguments;
mod calibration;
mod commands;
mod effects;
mod output;
mod pictures;
mod waiting;

use anyhow::Context;
use cascade_runtime::__private::with_flags;
use clap::Parser;
use commands::{Command, Outcome};
use output::Output;
use std::process::ExitCode;

/// Measures the masses in a cascade decay that ends in an invisible particle.
///
/// Masses are in GeV, from the parent down. The exit code is 0 for a result, 1 for none and 2
/// for bad input.
#[derive(Parser)]
#[command(
    name = "cascade",
    version,
    after_help = "Examples:
  cascade sample 2+2+3 --masses 500,400,150,100 -o events.csv
  cascade fit 2+2+3 events.csv --report fit.html
  cascade identify events.csv"
)]
struct Program {
    #[command(subcommand)]
    command: Command,

    /// Print JSON instead of a table
    #[arg(long, global = true, help_heading = "General")]
    json: bool,

    /// Threads to use, which never change the result [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "General", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn main() -> ExitCode {
    match run(Program::parse()) {
        Ok(Outcome::Result) => ExitCode::SUCCESS,
        Ok(Outcome::NoResult) => ExitCode::from(1),
        Err(error) => {
            output::tell(with_flags(&format!("error: {error:#}")));
            ExitCode::from(2)
        }
    }
}

fn run(program: Program) -> anyhow::Result<Outcome> {
    if let Some(threads) = program.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().context("--threads")?;
    }
    program.command.run(Output { json: program.json })
}
