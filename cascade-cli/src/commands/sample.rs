use crate::account::Account;
use crate::arguments::{ChainArguments, Motion, Truth};
use crate::effects::EffectArguments;
use crate::input::TableOptions;
use crate::output::{Output, tell, warn};
use anyhow::Result;
use cascade_runtime::{Counts, Effects, Events, Topology, seeded_rng};
use serde_json::json;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Write unweighted events
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade sample 2+2+3 --masses 500,400,150,100 -n 100 -o events.csv")]
pub struct Sample {
    #[command(flatten)]
    topology: ChainArguments,
    #[command(flatten)]
    truth: Truth,

    /// The number of events
    #[arg(short = 'n', long, value_name = "N", default_value = "100")]
    events: NonZeroUsize,

    /// The file to write: .csv, .tsv, .parquet or .lhe, with .gz to compress, or - for CSV on standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    #[command(flatten)]
    motion: Motion,

    /// The seed, which fixes the events
    #[arg(long, default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    tables: TableOptions,
}

impl Sample {
    pub fn run(self, output: &Output) -> Result<()> {
        let chain = self.topology.find()?;
        let (mut account, names) = (Account::default(), self.tables.names(Some(&*chain)));
        let effects = self.effects.apply(
            Effects::new(),
            (&self.tables.options(), Some(&*chain)),
            &names,
            &mut account,
        )?;
        effects.check_all_are_stated()?;
        let options = self.motion.simulation(effects);
        let simulated = chain.simulate(
            &self.truth.spectrum(&names)?,
            self.events.get(),
            &options,
            &mut seeded_rng(self.seed),
        )?;
        cascade_io::write_cascades(&self.output, &*chain, &simulated)?;
        report_table(output, &*chain, &simulated.events, &self.output, None, &account)
    }
}

/// Says what was written, unless the events themselves have gone to standard output.
pub fn report_table(
    output: &Output,
    chain: &dyn Topology,
    events: &Events,
    file: &Path,
    counts: Option<&Counts>,
    account: &Account,
) -> Result<()> {
    if file == Path::new("-") {
        account.warnings.iter().for_each(|warning| warn(warning));
        counts.into_iter().for_each(tell);
        return Ok(());
    }
    let (chains, count, file) = (chain.chains(), events.len(), file.display().to_string());
    let with = chains.second.map(|second| second.topology);
    let mut json = json!({ "topology": chain.name(), "with": with, "events": count, "file": file });
    let mut text = format!("wrote {count} events of {chains} to {file}");
    if let Some(counts) = counts {
        (json["counts"], text) = (json!(counts), format!("{counts}\n{text}"));
    }
    output.result_from(account, text, json)
}
