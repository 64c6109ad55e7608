//! The arguments that ask for a report or its plots.

use crate::analysis::Record;
use crate::output::{Output, typed_command};
use anyhow::{Context, Result};
use cascade_io::write_atomically;
use cascade_report::Report;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Pictures")]
pub struct Pictures {
    /// Write one self-contained page with the results and their plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Save the plots as SVG files in this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

impl Pictures {
    /// The report is drawn only if it is asked for.
    pub fn save(
        &self,
        output: &Output,
        report: impl FnOnce() -> Report,
        seed: Option<u64>,
        warnings: &[String],
    ) -> Result<()> {
        if self.report.is_none() && self.plots.is_none() {
            return Ok(());
        }
        let report =
            report().with_flags().with_analysis(output.record.iter().flat_map(Record::blocks).collect());
        if let Some(path) = &self.report {
            write_atomically(path, |out| {
                out.write_all(report.html(&typed_command(), seed, warnings).as_bytes())
            })?;
        }
        if let Some(folder) = &self.plots {
            std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
            for (name, svg) in report.plots() {
                write_atomically(&folder.join(format!("{name}.svg")), |out| out.write_all(svg.as_bytes()))?;
            }
        }
        Ok(())
    }
}
