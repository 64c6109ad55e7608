use super::Outcome;
use crate::account::Account;
use crate::arguments::{ChainArguments, Fitting, Masses};
use crate::effects::EffectArguments;
use crate::input::Input;
use crate::output::{Output, tell, warn};
use crate::waiting::with_a_bar;
use anyhow::Result;
use cascade_runtime::__private::with_flags;
use cascade_runtime::{Events, FitOptions, Reconstructor};
use std::path::{Path, PathBuf};

/// The options of a fit that given masses leave nothing to do.
const OF_A_FIT_ALONE: [&str; 5] = ["method", "prior", "max_mass", "fix", "no_shortcuts"];

/// Write each event's density, permutation and heavy particles' momenta at given masses
#[derive(clap::Args)]
#[command(mut_args(|it| if OF_A_FIT_ALONE.contains(&it.get_id().as_str()) { it.hide(true) } else { it }))]
#[command(mut_arg("draws", |it| it.default_value(None).help("Write so many draws from each event's posterior, in place of its means and errors")))]
#[command(after_help = "Examples:
  cascade reconstruct 2+2 pairs.csv --with 2+2 --masses 172.5,80.4,0 -o tops.csv \\
      --resolution 0.12,0.02,0.12,0.02 --unordered 1,3 --missing-resolution 15
  cascade reconstruct 2+2 jets.csv --with 2+2 --masses 172.5,80.4,0 -o draws.parquet --draws 100 \\
      --particles 'jet*,lep1,jet*,lep2' --response simulated.csv")]
pub struct Reconstruct {
    #[command(flatten)]
    topology: ChainArguments,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    masses: Masses,

    /// The table to write: .csv, .tsv or .parquet, with .gz to compress, or - for CSV on standard output
    #[arg(short, long, value_name = "TABLE", default_value = "-")]
    output: PathBuf,

    /// Events to learn the production and any background or spin from, so that several files get the same
    /// density [default: the input's first 1000]
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,

    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    effects: EffectArguments,
}

impl Reconstruct {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let (chain, mut account) = (self.topology.find()?, Account::default());
        let masses = self.masses.spectrum(&self.input.options.names(Some(&*chain)))?;
        let draws = self.fitting.draws_each()?;
        let (effects, files) =
            self.input.prepare(Some(&*chain), (self.effects, self.reference.is_some()), &mut account)?;
        let reference = self.reference.as_ref().map(|path| account.read(&[path], &files)).transpose()?;

        let written = with_a_bar(self.fitting.options().effects(effects), |options: &FitOptions| {
            cascade_io::reconstruct(&self.input.files, &files, &self.output, |first: &Events| -> Result<_> {
                let reference = reference.as_ref().map_or(first, |(events, _)| events);
                let reconstructor = Reconstructor::new(&*chain, &masses, reference, options)?;
                reconstructor.blank().warnings.iter().for_each(|it| warn(&with_flags(&it.to_string())));
                Ok(reconstructor.draws(draws))
            })
        })??;
        account.add(&written.warnings, written.columns);
        account.check_mappings()?;

        let summary = written.summary;
        if self.output == Path::new("-") {
            account.warnings.iter().for_each(|warning| warn(warning));
            tell(&summary.counts);
        } else {
            output.result_from(&account, &summary, &summary)?;
        }
        Ok(Outcome::of(summary.counts.cascades_used > summary.counts.unexplained))
    }
}
