use super::Outcome;
use crate::arguments::{Fitting, Input};
use crate::effects::EffectArguments;
use crate::output::Output;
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
        let mut reading = self.input.read(None, false)?;
        let effects =
            self.effects.apply(Effects::new(), &self.input.options.options(), &mut reading.warnings)?;
        let ranked = cascade_runtime::identify(
            cascade_topologies::all(),
            &reading.events,
            &self.fitting.options().effects(effects.clone()),
        );
        let mut ranked = ranked.map_err(|error| self.input.blame(error))?;
        ranked.include_counts(&reading.counts);
        output.result(&ranked, &ranked, &reading.warnings)?;
        self.pictures.save(
            || Report::of_identification(cascade_topologies::all(), &reading.events, &effects, &ranked),
            Some(self.fitting.seed),
            &reading.warnings,
        )?;
        Ok(Outcome::of(ranked.best.is_some()))
    }
}
