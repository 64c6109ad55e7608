use super::Outcome;
use crate::arguments::{ChainArgument, Fitting, Input};
use crate::effects::EffectArguments;
use crate::output::Output;
use crate::pictures::Pictures;
use anyhow::Result;
use cascade_report::Report;
use cascade_runtime::{Effects, Topology};

/// Measure the masses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade fit 2+2+3 events.csv
  cascade fit 2+2+3 data.root --resolution 0.1,0.1,0.02,0.02 --unordered 1,2 --background fit
  cascade fit 3+2 run1.lhe.gz run2.lhe.gz --chain 1000021,1000024,1000022
  cascade fit \"t > b W, W > l nu\" tops.csv --fix W=80.4 --fix nu=0 --spin W=1")]
pub struct Fit {
    #[command(flatten)]
    topology: ChainArgument,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    pictures: Pictures,
}

impl Fit {
    pub fn run(self, output: Output) -> Result<Outcome> {
        let chain = self.topology.find()?;
        let mut reading = self.input.read(Some(&chain))?;
        let effects =
            self.effects.apply(Effects::new(), &self.input.options.options(), &mut reading.warnings)?;
        let mut fit = chain
            .fit_with(&reading.events, &self.fitting.options().effects(effects.clone()))
            .map_err(|error| self.input.blame(error))?;
        fit.counts.include(&reading.counts);
        output.result(&fit, &fit, &reading.warnings)?;
        self.pictures.save(
            || Report::of_fit(&chain, &reading.events, &effects, &fit),
            Some(self.fitting.seed),
            &reading.warnings,
        )?;
        Ok(Outcome::of(fit.status.has_result()))
    }
}
