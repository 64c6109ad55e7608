use super::Outcome;
use crate::account::Account;
use crate::arguments::{ChainArguments, Fitting, Input};
use crate::calibration::Calibration;
use crate::effects::EffectArguments;
use crate::output::Output;
use crate::pictures::Pictures;
use crate::waiting::{warn_beforehand, with_a_bar};
use anyhow::Result;
use cascade_report::Report;
use cascade_runtime::Effects;

/// Measure the masses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade fit 2+2+3 events.csv
  cascade fit 2+2+3 data.root --resolution 0.1,0.1,0.02,0.02 --unordered 1,2 --background fit
  cascade fit 3+2 run1.lhe.gz run2.lhe.gz --chain 1000021,1000024,1000022
  cascade fit \"t > b W, W > l nu\" tops.csv --fix W=80.4 --fix nu=0 --spin W=1
  cascade fit 2+2 pairs.csv --with 2+2 --resolution 0.12,0.02,0.12,0.02 --unordered 1,3 --missing-resolution 15
  cascade fit 2+2 jets.csv --with 2+2 --particles 'jet*,lep1,jet*,lep2' --response simulated.csv --background fit
  cascade fit 2+2+3 data.csv --resolution 0.1,0.1,0.02,0.02 --scale-error 0.02,0.02,0,0 \\
      --calibration simulated.csv --calibration-masses 500,400,150,100")]
pub struct Fit {
    #[command(flatten)]
    topology: ChainArguments,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    calibration: Calibration,
    #[command(flatten)]
    pictures: Pictures,
}

impl Fit {
    pub fn run(self, output: Output) -> Result<Outcome> {
        let chain = self.topology.find()?;
        let (mut account, has_samples) =
            (Account::default(), self.effects.has_files() || self.calibration.has_files());
        let effects = self.effects.apply(
            Effects::new(),
            (&self.input.read_options(None).optional_columns(true), Some(&*chain)),
            &mut account,
        )?;
        let files = self.input.read_options_for(Some(&*chain), &effects).optional_columns(has_samples);
        let (events, counts) = self.input.read(&files, &mut account)?;
        let options = self.calibration.apply(self.fitting.options(), &files, &mut account)?;
        account.check_mappings()?;

        warn_beforehand(&account, &events, &effects);
        let fit = with_a_bar(options.effects(effects.clone()), |options| chain.fit_with(&events, options))?;
        let mut fit = fit.map_err(|error| self.input.blame(error))?;
        fit.counts.include(&counts);
        output.result_from(&account, &fit, &fit)?;
        self.pictures.save(
            || Report::of_fit(&*chain, &events, &effects, &fit),
            Some(self.fitting.seed),
            &account.warnings,
        )?;
        Ok(Outcome::of(fit.status.has_result()))
    }
}
