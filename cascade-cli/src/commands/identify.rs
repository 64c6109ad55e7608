use super::Outcome;
use crate::account::Account;
use crate::arguments::{Fitting, Input};
use crate::effects::EffectArguments;
use crate::output::{Output, warn};
use crate::pictures::Pictures;
use anyhow::Result;
use cascade_report::Report;
use cascade_runtime::Effects;

/// Rank every chain with the file's number of visibles
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade identify events.csv")]
pub struct Identify {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    pictures: Pictures,
}

impl Identify {
    pub fn run(self, output: Output) -> Result<Outcome> {
        let (mut account, files) =
            (Account::default(), self.input.read_options(None).optional_columns(self.effects.has_files()));
        let effects = self.effects.apply(Effects::new(), (&files, None), &mut account)?;
        let (events, counts) = self.input.read(&files.ids(effects.needs_ids()), &mut account)?;
        account.check_mappings()?;
        account.warnings.iter().for_each(|warning| warn(warning));
        let ranked = cascade_runtime::identify(
            cascade_topologies::all(),
            &events,
            &self.fitting.options().effects(effects.clone()),
        );
        let mut ranked = ranked.map_err(|error| self.input.blame(error))?;
        ranked.include_counts(&counts);
        output.result_from(&account, &ranked, &ranked)?;
        self.pictures.save(
            || Report::of_identification(cascade_topologies::all(), &events, &effects, &ranked),
            Some(self.fitting.seed),
            &account.warnings,
        )?;
        Ok(Outcome::of(ranked.best.is_some()))
    }
}
