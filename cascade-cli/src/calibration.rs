//! The arguments that name simulated samples of known masses.

use anyhow::{Context, Result, ensure};
use cascade_io::ReadOptions;
use cascade_runtime::__private::number;
use cascade_runtime::{FitOptions, Spectrum};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Calibration {
    /// A simulated sample of known masses, which is read and fitted like the data. Its offsets are taken off and its
    /// errors added; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Calibration")]
    calibration: Vec<PathBuf>,

    /// That sample's true masses in GeV, from the parent down; once for each sample
    #[arg(long, value_name = "M,M,…", allow_hyphen_values = true, value_parser = spectrum, help_heading = "Calibration")]
    calibration_masses: Vec<Spectrum>,
}

fn spectrum(text: &str) -> Result<Spectrum, String> {
    let masses: Vec<_> = text.split(',').map(number).collect::<Result<_, _>>()?;
    Spectrum::new(&masses).map_err(|error| error.to_string())
}

impl Calibration {
    /// Reads the samples into the options, and passes on the warnings of their files.
    pub fn apply(
        &self,
        mut options: FitOptions,
        files: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<FitOptions> {
        let (samples, spectra) = (self.calibration.len(), self.calibration_masses.len());
        ensure!(
            samples == spectra,
            "each --calibration needs its own --calibration-masses, but they are given {samples} and {spectra} times"
        );
        for (path, truth) in self.calibration.iter().zip(&self.calibration_masses) {
            let reading = cascade_io::read(&[path], files).context("--calibration")?;
            warnings.extend(reading.warnings);
            options = options.calibration(reading.events, truth);
        }
        Ok(options)
    }
}
