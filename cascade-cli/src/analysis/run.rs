//! From a file to the arguments that it stands for.

use super::{CHAIN, COMMANDS, FILES, command, is_path, key};
use anyhow::{Context, Result, anyhow, ensure};
use cascade_io::__private::{Analysis, Given, Setting};
use cascade_runtime::__private::nearest_or_all;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, FromArgMatches};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Run the command in an analysis file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade fit 2+2+3 events.csv --fix invisible=100 --save-analysis analysis.toml
  cascade run analysis.toml --seed 2 --report fit.html")]
pub struct Run {
    /// It has format = 1, the command, the chain, the files, and any flag as a key. Its paths start from its folder
    #[arg(value_name = "FILE.toml")]
    pub path: PathBuf,

    /// Flags of that command, and event files, which take the place of the file's own
    #[arg(value_name = "FLAGS", trailing_var_arg = true, allow_hyphen_values = true)]
    flags: Vec<OsString>,
}

impl Run {
    pub const NAME: &str = "run";

    pub fn among(matches: &ArgMatches) -> Option<Self> {
        Self::from_arg_matches(matches.subcommand_matches(Self::NAME)?).ok()
    }

    /// Those of the file's command. `typed` are those of this one.
    pub fn arguments(&self, program: &Command, typed: &ArgMatches) -> Result<ArgMatches> {
        let (analysis, file) = (Analysis::read(&self.path)?, self.path.display());
        let own = command(program, &analysis.command).with_context(|| {
            format!(
                "{file}: it cannot run {:?}: {}",
                analysis.command,
                nearest_or_all(&analysis.command, &COMMANDS)
            )
        })?;
        let takes = |id: &str| own.get_arguments().any(|argument| argument.get_id() == id);
        ensure!(
            analysis.chain.is_some() || !takes(CHAIN),
            "{file}: it needs a line such as chain = \"2+2+3\""
        );
        ensure!(
            analysis.chain.is_none() || takes(CHAIN),
            "{file}: {} takes no 'chain', and the flag --chain has the key 'chain-ids'",
            analysis.command
        );
        ensure!(analysis.files.is_empty() || takes(FILES), "{file}: {} reads no 'files'", analysis.command);

        let start = ["cascade", &analysis.command].into_iter().chain(analysis.chain.as_deref());
        let (start, flags) = (Vec::from_iter(start.map(OsString::from)), self.flags_with_the_general(typed));
        let overrides = program.clone().ignore_errors(true).try_get_matches_from(start.iter().chain(&flags));
        let overrides = overrides.ok().and_then(|mut all| all.remove_subcommand()).map(|(_, own)| own);
        let is_overridden = |id: &str| {
            overrides.as_ref().is_some_and(|it| it.value_source(id) == Some(ValueSource::CommandLine))
        };

        let mut words = start.clone();
        if takes(FILES) && !is_overridden(FILES) {
            words.extend(analysis.files.iter().map(|name| self.resolved(name)));
        }
        for setting in &analysis.settings {
            let refusal = |problem: String| setting.refusal(&self.path, &problem);
            let argument = argument_for(setting, &own).map_err(refusal)?;
            let own_words = self.words(setting, argument).map_err(refusal)?;
            match program.clone().try_get_matches_from(start.iter().chain(&own_words)) {
                Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                    Err(refusal(cause(&error)))?
                }
                _ if is_overridden(argument.get_id().as_str()) => {}
                _ => words.extend(own_words),
            }
        }
        program.clone().try_get_matches_from(words.into_iter().chain(flags)).map_err(|error| {
            match error.kind() {
                ErrorKind::DisplayHelp => error.exit(),
                _ => anyhow!("{file}: {}", cause(&error)),
            }
        })
    }

    /// The program takes its general flags for itself, wherever they stand before the others.
    fn flags_with_the_general(&self, typed: &ArgMatches) -> Vec<OsString> {
        let json = typed.get_flag("json").then(|| "--json".to_owned());
        let threads = typed.get_one::<u16>("threads").map(|count| format!("--threads={count}"));
        json.into_iter().chain(threads).map(OsString::from).chain(self.flags.iter().cloned()).collect()
    }

    fn words(&self, setting: &Setting, argument: &Arg) -> Result<Vec<OsString>, String> {
        let flag = format!("--{}", argument.get_long().unwrap_or_default());
        let with_value = |text: &String| {
            let mut word = OsString::from(format!("{flag}="));
            word.push(if is_path(argument) { self.resolved(text) } else { text.into() });
            word
        };
        match (&setting.given, argument.get_action().takes_values()) {
            (Given::Switch(false), _) => Ok(Vec::new()),
            (Given::Switch(true), false) => Ok(vec![flag.as_str().into()]),
            (Given::Switch(true), true) => Err("expected a value in place of true".to_owned()),
            (Given::Texts(_), false) => Err("expected true or false, without quotation marks".to_owned()),
            (Given::Texts(texts), true) => Ok(texts.iter().map(with_value).collect()),
        }
    }

    /// It must not look like a flag.
    fn resolved(&self, name: &str) -> OsString {
        let path = Analysis::resolved(&self.path, name);
        let is_like_a_flag = name != "-" && path.to_string_lossy().starts_with('-');
        if is_like_a_flag { Path::new(".").join(path) } else { path }.into()
    }
}

fn argument_for<'a>(setting: &Setting, command: &'a Command) -> Result<&'a Arg, String> {
    command.get_arguments().find(|argument| key(argument) == Some(&setting.key)).ok_or_else(|| {
        let keys: Vec<_> = ["command", "chain", "files"]
            .into_iter()
            .chain(command.get_arguments().filter_map(key))
            .collect();
        format!("{} has no such option: {}", command.get_name(), nearest_or_all(&setting.key, &keys))
    })
}

/// The message on one line, without the usage.
fn cause(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    Vec::from_iter(lines.filter(|line| !line.is_empty())).join(" ").trim_start_matches("error: ").to_owned()
}
