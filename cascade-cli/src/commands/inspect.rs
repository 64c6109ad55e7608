use crate::input::FileOptions;
use crate::output::Output;
use anyhow::Result;
use std::path::PathBuf;

/// List what a file holds: its format, its events and their chains
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade inspect events.lhe.gz")]
pub struct Inspect {
    /// Any file that `fit` reads, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    options: FileOptions,
}

impl Inspect {
    pub fn run(self, output: &Output) -> Result<()> {
        let inspection = cascade_io::inspect(&self.file, &self.options.options(None)?)?;
        output.result(&inspection, &inspection, &[])
    }
}
