//! The `cascade` program: arguments and presentation only.

mod account;
mod analysis;
mod arguments;
mod calibration;
mod commands;
mod effects;
mod input;
mod output;
mod pictures;
mod waiting;

use anyhow::Context;
use cascade_runtime::__private::with_flags;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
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
  cascade identify events.csv
  cascade run analysis.toml"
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

/// With `run`, which stands for another command, and the flag that writes its file.
fn program() -> clap::Command {
    analysis::added_to(Program::command())
}

fn main() -> ExitCode {
    match start(&program().get_matches()) {
        Ok(Outcome::Result) => ExitCode::SUCCESS,
        Ok(Outcome::NoResult) => ExitCode::from(1),
        Err(error) => {
            output::tell(with_flags(&format!("error: {error:#}")));
            ExitCode::from(2)
        }
    }
}

fn start(matches: &ArgMatches) -> anyhow::Result<Outcome> {
    let Some(file) = analysis::Run::among(matches) else { return run(matches) };
    run(&file.arguments(&program(), matches)?).with_context(|| file.path.display().to_string())
}

fn run(matches: &ArgMatches) -> anyhow::Result<Outcome> {
    let given = analysis::Invocation::among(program, matches);
    given.iter().try_for_each(analysis::Invocation::save)?;
    let program = Program::from_arg_matches(matches)?;
    if let Some(threads) = program.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().context("--threads")?;
    }
    let record = given.and_then(|it| it.record());
    program.command.run(&Output { json: program.json, record })
}
