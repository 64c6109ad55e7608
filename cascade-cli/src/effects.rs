//! The arguments that describe imperfect data, made from the library's list of them.

use crate::account::Account;
use crate::arguments::refusal;
use anyhow::Result;
use cascade_io::ReadOptions;
use cascade_runtime::__private::{EFFECT_OPTIONS, EffectOption, Names, OptionValue, flag};
use cascade_runtime::{Effects, Topology};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use std::path::PathBuf;

/// The effects of a fit or a sample, or with `TRUE` those that a study simulates in their place.
#[derive(Default)]
pub struct EffectArguments<const TRUE: bool = false> {
    texts: Vec<(&'static EffectOption, Vec<String>)>,
    files: Vec<(&'static EffectOption, PathBuf)>,
}

impl<const TRUE: bool> EffectArguments<TRUE> {
    /// Each option with its flag.
    fn options() -> impl Iterator<Item = (&'static EffectOption, String)> {
        let offered = EFFECT_OPTIONS.iter().filter(|option| !TRUE || option.has_true_value);
        offered.map(|option| (option, Self::flag(option)))
    }

    fn flag(option: &EffectOption) -> String {
        format!("{}{}", if TRUE { "true-" } else { "" }, flag(option.name))
    }

    /// With the numbers in place of `--widths header`.
    pub fn with_header_widths(
        mut self,
        widths: impl FnOnce() -> Result<Vec<f64>, cascade_io::Error>,
    ) -> Result<Self> {
        let asked =
            self.texts.iter_mut().find(|(option, texts)| option.name == "widths" && texts == &["header"]);
        if let Some((_, texts)) = asked {
            *texts = widths()?.iter().map(|width| format!("{width:?}")).collect();
        }
        Ok(self)
    }

    pub fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    /// Sets those that were given. Files are read with the given options, and a simulation as one of any given chain.
    pub fn apply(
        &self,
        mut effects: Effects,
        (files, chain): (&ReadOptions, Option<&dyn Topology>),
        names: &Names,
        account: &mut Account,
    ) -> Result<Effects> {
        for (option, texts) in &self.texts {
            effects = option
                .set(effects, texts, names)
                .map_err(|problem| refusal(&Self::flag(option), &texts.join(" "), &problem))?;
        }
        for (option, path) in &self.files {
            let files = match option.value {
                OptionValue::Simulation(_) => {
                    chain.into_iter().fold(files.clone().truth(true), ReadOptions::topology)
                }
                _ => files.clone(),
            };
            effects = option.set_sample(effects, account.read(&[path], &files)?.0);
        }
        Ok(effects)
    }
}

impl<const TRUE: bool> Args for EffectArguments<TRUE> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::options().map(|(option, name)| {
            let help = match TRUE {
                true => format!("What to simulate in place of --{}", flag(option.name)),
                false => option.help.to_owned(),
            };
            let argument = Arg::new(name.clone()).long(name).value_name(option.value_name).help(help);
            match option.value {
                OptionValue::Sample(_) | OptionValue::Simulation(_) => {
                    argument.value_parser(value_parser!(PathBuf))
                }
                OptionValue::Text(_) => argument.action(ArgAction::Append).allow_hyphen_values(true),
            }
            .help_heading("Imperfect data")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const TRUE: bool> FromArgMatches for EffectArguments<TRUE> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Self::default();
        for (option, name) in Self::options() {
            match option.value {
                OptionValue::Sample(_) | OptionValue::Simulation(_) => {
                    given.files.extend(matches.get_one(&name).cloned().map(|it| (option, it)))
                }
                OptionValue::Text(_) => {
                    given.texts.extend(matches.get_many(&name).map(|it| (option, it.cloned().collect())))
                }
            }
        }
        Ok(given)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}
