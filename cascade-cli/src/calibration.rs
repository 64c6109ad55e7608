//! The arguments that name simulated samples of known masses.

use crate::account::Account;
use crate::arguments::spectrum;
use crate::input::column;
use anyhow::{Context, Result, bail, ensure};
use cascade_io::{ReadOptions, Unit};
use cascade_runtime::__private::Names;
use cascade_runtime::FitOptions;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Calibration {
    /// A simulated sample of known masses, which is read and fitted like the data. Its offsets are taken off and its
    /// errors added; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Calibration")]
    calibration: Vec<PathBuf>,

    /// That sample's true masses in GeV, from the parent down or by name; once for each sample
    #[arg(long, value_name = "M,M,…", allow_hyphen_values = true, help_heading = "Calibration")]
    calibration_masses: Vec<String>,

    /// The unit of the samples' momenta, if it is not that of the data
    #[arg(long, value_name = "UNIT", requires = "calibration", help_heading = "Calibration")]
    calibration_unit: Option<Unit>,

    /// What the samples' columns mean, beyond --columns
    #[arg(long, value_name = "MEANING=NAME,…", value_delimiter = ',', value_parser = column, requires = "calibration", help_heading = "Calibration")]
    calibration_columns: Vec<(String, String)>,
}

impl Calibration {
    pub fn has_files(&self) -> bool {
        !self.calibration.is_empty()
    }

    /// Reads the samples into the options.
    pub fn apply(
        &self,
        mut options: FitOptions,
        (files, names): (&ReadOptions, &Names),
        account: &mut Account,
    ) -> Result<FitOptions> {
        let (samples, spectra) = (self.calibration.len(), self.calibration_masses.len());
        ensure!(
            samples == spectra,
            "each --calibration needs its own --calibration-masses, but they are given {samples} and {spectra} times"
        );
        let mut files = self.calibration_unit.into_iter().fold(files.clone(), ReadOptions::unit);
        for (meaning, name) in &self.calibration_columns {
            files = files.column(meaning, name);
        }
        for (path, truth) in self.calibration.iter().zip(&self.calibration_masses) {
            let truth = spectrum("calibration-masses", truth, names).context("--calibration-masses")?;
            let (events, _) = account.read(&[path], &files).context("--calibration")?;
            let absent = account.columns.last().map_or(&[][..], |table| &table.absent);
            if let Some((_, name)) = self.calibration_columns.iter().find(|(_, name)| absent.contains(name)) {
                bail!("--calibration-columns: {} has no column {name:?}", path.display());
            }
            options = options.calibration(events, &truth);
        }
        Ok(options)
    }
}
