//! Commands as analysis files. Every key follows from the command's own flags, so a new flag needs nothing here.

mod invocation;
mod record;
mod run;

pub use invocation::Invocation;
pub use record::Record;
pub use run::Run;

use clap::{Arg, Args, Command, ValueHint, value_parser};
use std::path::PathBuf;

/// Those that a file can hold.
const COMMANDS: [&str; 9] =
    ["fit", "identify", "reconstruct", "sample", "extract", "density", "endpoints", "study", "merge"];

/// The ids of the two arguments without a flag.
const CHAIN: &str = "description";
const FILES: &str = "files";

const SAVE: &str = "save-analysis";

/// Adds `run` and `--save-analysis`.
pub fn added_to(mut program: Command) -> Command {
    let save = Arg::new(SAVE).long(SAVE).value_name("FILE.toml").value_parser(value_parser!(PathBuf));
    let save = save.help("Also write this command as a file for `cascade run`").help_heading("General");
    for name in COMMANDS {
        program = program.mut_subcommand(name, |command| command.arg(save.clone()));
    }
    program.subcommand(Run::augment_args(Command::new(Run::NAME)))
}

/// One of the commands, with the flags that all of them take.
fn command(program: &Command, name: &str) -> Option<Command> {
    let mut program = program.clone();
    program.build();
    program.find_subcommand(name).filter(|_| COMMANDS.contains(&name)).cloned()
}

/// It is the flag's name, except that `chain` stands for the chain itself.
fn key(argument: &Arg) -> Option<&str> {
    match argument.get_long()? {
        "help" | SAVE => None,
        "chain" => Some("chain-ids"),
        flag => Some(flag),
    }
}

fn is_path(argument: &Arg) -> bool {
    argument.get_value_hint() == ValueHint::AnyPath
}
