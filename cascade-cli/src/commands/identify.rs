use super::Outcome;
use crate::account::Account;
use crate::arguments::Fitting;
use crate::effects::EffectArguments;
use crate::input::Input;
use crate::output::Output;
use crate::pictures::Pictures;
use crate::waiting::{warn_beforehand, with_a_bar};
use anyhow::Result;
use cascade_report::Report;
use cascade_runtime::identify;

/// Rank every chain with the file's number of visibles
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade identify events.csv
  cascade identify pairs.csv --pair --resolution 0.12,0.02,0.12,0.02 --unordered 1,3 --missing-resolution 15")]
pub struct Identify {
    #[command(flatten)]
    input: Input,

    /// Each event holds the same chain twice: rank every chain that has half the visibles
    #[arg(long)]
    pair: bool,

    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    pictures: Pictures,
}

impl Identify {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let mut account = Account::default();
        let (effects, files) = self.input.prepare(None, (self.effects, false), &mut account)?;
        let (events, counts) = self.input.read(&files.pair(self.pair), &mut account)?;
        account.check_mappings()?;

        warn_beforehand(&account, &events, &effects);
        let chains = cascade_topologies::rivals(self.pair);
        let options = self.fitting.options().effects(effects.clone());
        let ranked = with_a_bar(options, |options| identify(chains, &events, options))?;
        let mut ranked = ranked.map_err(|error| self.input.blame(error))?;
        ranked.include_counts(&counts);
        output.result_from(&account, &ranked, &ranked)?;
        self.pictures.save(
            output,
            || Report::of_identification(chains, &events, &effects, &ranked),
            Some(self.fitting.seed),
            &account.warnings,
        )?;
        Ok(Outcome::of(ranked.best.is_some()))
    }
}
