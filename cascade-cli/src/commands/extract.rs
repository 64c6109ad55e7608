use super::sample::report_table;
use crate::account::Account;
use crate::arguments::ChainArguments;
use crate::effects::EffectArguments;
use crate::input::Input;
use crate::output::Output;
use anyhow::Result;
use cascade_runtime::{Effects, measure};
use std::path::PathBuf;

/// The effects that given events cannot get.
const NOT_OF_A_DETECTOR: [&str; 9] = [
    "widths",
    "background",
    "background-sample",
    "spin",
    "angular",
    "shape",
    "response",
    "max-candidates",
    "opposite",
];

/// Write a generator's cascades or pairs as a table, through a resolution, cuts and an unknown order
#[derive(clap::Args)]
#[command(mut_args(|it| if NOT_OF_A_DETECTOR.contains(&it.get_id().as_str()) { it.hide(true) } else { it }))]
#[command(after_help = "Example:
  cascade extract 2+2 ttbar.lhe.gz --with 2+2 --chain 6,24,12/14 -o tops.csv \\
      --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --min-pt 30,20,30,20 --unordered 1,3")]
pub struct Extract {
    #[command(flatten)]
    topology: ChainArguments,
    #[command(flatten)]
    input: Input,

    /// The table to write: .csv, .tsv or .parquet, with .gz to compress, or - for CSV on standard output
    #[arg(short, long, value_name = "TABLE", default_value = "-")]
    output: PathBuf,

    /// The seed, which fixes the errors and the order
    #[arg(long, default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    effects: EffectArguments,
}

impl Extract {
    pub fn run(self, output: &Output) -> Result<()> {
        let (chain, mut account) = (self.topology.find()?, Account::default());
        let (files, names) =
            (self.input.read_options(Some(&*chain))?, self.input.options.names(Some(&*chain)));
        let effects = self.effects.apply(Effects::new(), (&files, None), &names, &mut account)?;
        let files = files.missing(effects.uses_missing()).keep_missing(true);
        let (truth, read) = self.input.read(&files, &mut account)?;
        let (events, mut counts) = measure(&*chain, &truth, &effects, self.seed)?;
        counts.include(&read);
        cascade_io::write_events(&self.output, &events)?;
        report_table(output, &*chain, &events, &self.output, Some(&counts), &account)
    }
}
