//! Arguments that several commands share.

use anyhow::{Result, anyhow};
use cascade_io::Reading;
use cascade_runtime::{FitOptions, Method, Spectrum};
use cascade_topologies::Chain;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct ChainArgument {
    /// The chain: 2+2+3, or "go > q sq, sq > q n2, n2 > l l n1"
    #[arg(value_name = "TOPOLOGY")]
    pub description: String,
}

impl ChainArgument {
    pub fn find(&self) -> Result<Chain> {
        Ok(cascade_topologies::find(&self.description)?)
    }
}

/// Parses one value of a comma-separated list.
pub fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| "expected a finite number".to_owned())
}

#[derive(Args)]
pub struct Masses {
    /// The masses in GeV, from the parent down to the invisible particle
    #[arg(long, required = true, value_name = "M,M,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    masses: Vec<f64>,
}

impl Masses {
    pub fn spectrum(&self) -> Result<Spectrum> {
        Ok(Spectrum::new(&self.masses)?)
    }
}

/// A spectrum to generate from.
#[derive(Args)]
pub struct Truth {
    #[command(flatten)]
    masses: Masses,

    /// The visibles' masses in GeV, in order of emission [default: massless]
    #[arg(long, value_name = "M,M,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    visible_masses: Option<Vec<f64>>,
}

impl Truth {
    pub fn spectrum(&self) -> Result<Spectrum> {
        let spectrum = self.masses.spectrum()?;
        match &self.visible_masses {
            Some(visibles) => Ok(spectrum.with_visible_masses(visibles)?),
            None => Ok(spectrum),
        }
    }
}

#[derive(Args)]
pub struct Input {
    /// The events: CSV, plain or gzipped, or - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// The visibles' masses in GeV, in order of emission [default: read from the events]
    #[arg(long, value_name = "M,M,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    visible_masses: Option<Vec<f64>>,
}

impl Input {
    pub fn read(&self) -> Result<Reading> {
        let mut reading = cascade_io::read(&self.file)?;
        if let Some(masses) = &self.visible_masses {
            for (place, (given, found)) in masses.iter().zip(reading.events.visible_masses()).enumerate() {
                if let Some(found) = found.filter(|found| (found - given).abs() > 0.01 * found + 1e-3) {
                    let number = place + 1;
                    reading.warnings.push(format!(
                        "visible {number} is given {given} GeV, but weighs {found:.4} GeV in the events"
                    ));
                }
            }
            reading.events = reading.events.with_visible_masses(masses)?;
        }
        Ok(reading)
    }

    /// Names the file in an error that its events caused.
    pub fn blame(&self, error: cascade_runtime::Error) -> anyhow::Error {
        use cascade_runtime::Error::{BadEvent, VisibleCount};
        match error {
            BadEvent { .. } | VisibleCount { .. } => anyhow!("{}: {error}", self.file.display()),
            _ => error.into(),
        }
    }
}

#[derive(Args)]
pub struct Fitting {
    /// posterior, or the paper's likelihood or endpoints, or massive-endpoints
    #[arg(long, default_value_t)]
    method: Method,

    /// The upper end of the flat prior, in GeV [default: scales with the data]
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = number)]
    max_mass: Option<f64>,

    /// Fix a mass, by its particle's name or as M0, M1, …; repeatable
    #[arg(long, value_name = "NAME=M", value_delimiter = ',', value_parser = fixed_mass)]
    fix: Vec<(String, f64)>,

    /// The effective number of posterior draws to reach [default: 1000]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,

    /// The seed, which fixes the result
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn fixed_mass(text: &str) -> Result<(String, f64), String> {
    let (name, mass) = text.rsplit_once('=').ok_or("expected NAME=MASS, such as invisible=0")?;
    Ok((name.trim().to_owned(), number(mass)?))
}

impl Fitting {
    pub fn options(&self) -> FitOptions {
        let mut options = FitOptions::new().method(self.method).seed(self.seed);
        options = self.max_mass.into_iter().fold(options, FitOptions::max_mass);
        options = self.draws.into_iter().fold(options, FitOptions::effective_draws);
        self.fix.iter().fold(options, |options, (name, mass)| options.fix(name, *mass))
    }
}
