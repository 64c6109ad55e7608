use super::Outcome;
use crate::account::Account;
use crate::arguments::{ChainArguments, Fitting};
use crate::calibration::Calibration;
use crate::effects::EffectArguments;
use crate::input::Input;
use crate::output::Output;
use crate::pictures::Pictures;
use crate::waiting::{warn_beforehand, with_a_bar};
use anyhow::Result;
use cascade_report::Report;
use cascade_runtime::Status;

/// Measure the masses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade fit 2+2+3 events.csv
  cascade fit 2+2+3 data.root --resolution 0.1,0.1,0.02,0.02 --unordered 1,2 --background fit
  cascade fit 3+2 run1.lhe.gz run2.lhe.gz --chain 1000021,1000024,1000022 --widths header
  cascade fit \"t > b W, W > l nu\" tops.csv --fix W=80.4 --fix nu=0 --spin W=1
  cascade fit \"t > b W, W > l nu\" pairs.csv --with 2+2 --resolution b=0.12,l=0.02 --unordered b --missing-resolution 15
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
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let chain = self.topology.find()?;
        let (mut account, names) = (Account::default(), self.input.options.names(Some(&*chain)));
        let (effects, files) =
            self.input.prepare(Some(&*chain), (self.effects, self.calibration.has_files()), &mut account)?;
        let (events, counts) = self.input.read(&files, &mut account)?;
        let options = self.calibration.apply(self.fitting.options(), (&files, &names), &mut account)?;
        account.check_mappings()?;

        warn_beforehand(&account, &events, &effects);
        let fit = with_a_bar(options.effects(effects.clone()), |options| chain.fit_with(&events, options))?;
        let mut fit = fit.map_err(|error| self.input.blame(error))?;
        fit.counts.include(&counts);
        if fit.status == Status::RuledOut {
            account.warnings.extend(self.input.better_fit(&files));
        }
        output.result_from(&account, &fit, &fit)?;
        self.pictures.save(
            output,
            || Report::of_fit(&*chain, &events, &effects, &fit),
            Some(self.fitting.seed),
            &account.warnings,
        )?;
        Ok(Outcome::of(fit.status.has_result()))
    }
}
