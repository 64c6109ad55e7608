//! From a command's arguments to the analysis that they describe.

use super::record::Record;
use super::{CHAIN, FILES, SAVE, command, is_path, key};
use anyhow::{Context, Result};
use cascade_io::__private::{Analysis, Given, Setting};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use std::path::{Path, PathBuf};

/// These never change a result.
const GENERAL: [&str; 2] = ["json", "threads"];

/// The paths that are written, not read.
const OUTPUTS: [&str; 4] = ["output", "report", "plots", "toys-csv"];

pub struct Invocation<'a> {
    command: Command,
    matches: &'a ArgMatches,
}

impl<'a> Invocation<'a> {
    /// None for a command that no file can hold, and if no file, report or JSON asks for it.
    pub fn among(program: fn() -> Command, matches: &'a ArgMatches) -> Option<Self> {
        let (name, matches) = matches.subcommand()?;
        (has(matches, SAVE) || is_recorded(matches)).then_some(())?;
        Some(Self { command: command(&program(), name)?, matches })
    }

    /// Writes the options that were given, if that is asked for.
    pub fn save(&self) -> Result<()> {
        let Some(file) = self.matches.get_one::<PathBuf>(SAVE) else { return Ok(()) };
        let is_given = |argument: &Arg| {
            self.matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        let folder = real_folder(file).with_context(|| format!("cannot write {}", file.display()))?;
        Ok(self.analysis(is_given, |path| seen_from(&folder, path)).write(file)?)
    }

    /// For a report or JSON: with the defaults too, and the checksum of each input.
    pub fn record(&self) -> Option<Record> {
        is_recorded(self.matches).then_some(())?;
        let analysis = self.analysis(|_| true, str::to_owned);
        let is_read =
            |argument: &&Arg| is_path(argument) && key(argument).is_some_and(|key| !OUTPUTS.contains(&key));
        let paths = |id: &str| self.matches.try_get_many::<PathBuf>(id).ok().flatten().into_iter().flatten();
        let samples = self.command.get_arguments().filter(is_read).flat_map(|it| paths(it.get_id().as_str()));
        Some(Record::new(analysis, paths(FILES).chain(samples)))
    }

    fn analysis(&self, is_wanted: impl Fn(&Arg) -> bool, path_of: impl Fn(&str) -> String) -> Analysis {
        let setting = |argument: &Arg| {
            let key = key(argument).filter(|key| !GENERAL.contains(key) && is_wanted(argument))?;
            let id = argument.get_id().as_str();
            let given = match argument.get_action().takes_values() {
                false => Given::Switch(self.matches.get_flag(id)),
                true if is_path(argument) => {
                    Given::Texts(self.values(id)?.concat().iter().map(|it| path_of(it)).collect())
                }
                true => Given::Texts(self.values(id)?.iter().map(|parts| parts.join(",")).collect()),
            };
            Some(Setting { key: key.to_owned(), given, place: None })
        };
        Analysis {
            command: self.command.get_name().to_owned(),
            chain: self.values(CHAIN).and_then(|values| values.concat().pop()),
            files: self.values(FILES).unwrap_or_default().concat().iter().map(|it| path_of(it)).collect(),
            settings: self.command.get_arguments().filter_map(setting).collect(),
        }
    }

    /// As they were typed, for each time that the argument was given.
    fn values(&self, id: &str) -> Option<Vec<Vec<String>>> {
        let occurrences = self.matches.try_get_raw_occurrences(id).ok()??;
        Some(
            occurrences
                .map(|parts| parts.map(|part| part.to_string_lossy().into_owned()).collect())
                .collect(),
        )
    }
}

fn has(matches: &ArgMatches, id: &str) -> bool {
    matches.try_contains_id(id).unwrap_or(false)
}

fn is_recorded(matches: &ArgMatches) -> bool {
    matches.get_flag("json") || has(matches, "report")
}

/// Without links, through which `..` would lead elsewhere.
fn real_folder(file: &Path) -> std::io::Result<PathBuf> {
    Path::new(".").join(file.parent().unwrap_or(Path::new(""))).canonicalize()
}

/// A relative path as it reads from another folder.
fn seen_from(folder: &Path, given: &str) -> String {
    let path = Path::new(given);
    if given == "-" || path.is_absolute() {
        return given.to_owned();
    }
    let real = real_folder(path).ok().zip(path.file_name()).map(|(own, name)| own.join(name));
    let relative =
        real.or(std::path::absolute(path).ok()).and_then(|real| pathdiff::diff_paths(real, folder));
    relative.map_or(given.to_owned(), |it| it.to_string_lossy().into_owned())
}
