//! The arguments that name event files and say how to read them.

use crate::account::Account;
use crate::arguments::{names, visible_masses};
use crate::effects::EffectArguments;
use crate::output::typed_command;
use anyhow::{Result, anyhow};
use cascade_io::{ChainIds, ReadOptions, Unit};
use cascade_runtime::__private::{Names, number};
use cascade_runtime::{Counts, Effects, Events, Topology};
use clap::Args;
use std::path::PathBuf;

/// Those that a response or a background sample needs too.
#[derive(Args)]
pub struct TableOptions {
    /// The unit of the momenta: MeV, GeV or TeV [default: the file's, or GeV]
    #[arg(long, help_heading = "Files")]
    unit: Option<Unit>,

    /// Say what a table's columns mean, such as E1=jet_energy
    #[arg(long, value_name = "MEANING=NAME,…", value_delimiter = ',', value_parser = column, help_heading = "Files")]
    columns: Vec<(String, String)>,

    /// The table's particles to use, in order of emission, such as jet1,jet2,lep1. With jet*, any jet can take that place
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', help_heading = "Files")]
    particles: Vec<String>,

    /// The tree to read from a ROOT file
    #[arg(long, value_name = "NAME", help_heading = "Files")]
    tree: Option<String>,

    /// Skip bad events, and count them
    #[arg(long, help_heading = "Files")]
    skip_bad: bool,

    /// Let every cascade count once, whatever its weight
    #[arg(long, help_heading = "Files")]
    ignore_weights: bool,
}

#[derive(Args)]
pub struct FileOptions {
    /// Select cascades by their heavy particles; a/b lets one place take either id
    #[arg(
        long,
        alias = "chain-ids",
        value_name = "PDG,PDG,…",
        allow_hyphen_values = true,
        help_heading = "Files"
    )]
    chain: Option<ChainIds>,

    #[command(flatten)]
    table: TableOptions,

    /// The visibles' masses in GeV, in order of emission or by name [default: read from the events]
    #[arg(long, value_name = "M,M,…", allow_hyphen_values = true, help_heading = "Files")]
    visible_masses: Vec<String>,

    /// The most cascades to keep [default: 5000000]
    #[arg(long, value_name = "N", help_heading = "Files")]
    max_cascades: Option<u64>,

    /// The most gigabytes to go through without finding a cascade [default: 2]
    #[arg(long, value_name = "GB", value_parser = number, help_heading = "Files")]
    max_gap: Option<f64>,
}

pub fn column(text: &str) -> Result<(String, String), String> {
    let (meaning, name) = text.split_once('=').ok_or("expected MEANING=NAME, such as E1=jet_energy")?;
    Ok((meaning.trim().to_owned(), name.trim().to_owned()))
}

impl TableOptions {
    pub fn names(&self, chain: Option<&dyn Topology>) -> Names {
        names(chain, &self.particles)
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new().skip_bad(self.skip_bad).ignore_weights(self.ignore_weights);
        options = self.unit.into_iter().fold(options, ReadOptions::unit);
        options = self.tree.iter().fold(options, |options, name| options.tree(name));
        options = self.particles.iter().fold(options, |options, name| options.particle(name));
        self.columns.iter().fold(options, |options, (meaning, name)| options.column(meaning, name))
    }
}

impl FileOptions {
    pub fn names(&self, chain: Option<&dyn Topology>) -> Names {
        self.table.names(chain)
    }

    /// Any chain only lends its names.
    pub fn options(&self, chain: Option<&dyn Topology>) -> Result<ReadOptions> {
        let mut options = self.chain.iter().cloned().fold(self.table.options(), ReadOptions::chain);
        let masses = visible_masses(&self.visible_masses, &self.names(chain))?;
        options = masses.as_deref().into_iter().fold(options, ReadOptions::visible_masses);
        options = self.max_cascades.into_iter().fold(options, ReadOptions::max_cascades);
        Ok(self.max_gap.into_iter().fold(options, ReadOptions::max_gap))
    }
}

#[derive(Args)]
pub struct Input {
    /// Les Houches, HepMC, CSV, TSV, Parquet or ROOT, plain or gzipped, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub options: FileOptions,
}

impl Input {
    pub fn read_options(&self, chain: Option<&dyn Topology>) -> Result<ReadOptions> {
        Ok(chain.into_iter().fold(self.options.options(chain)?, ReadOptions::topology))
    }

    /// The effects of a fit, and how to read its events: with the missing momentum and the ids, if the effects need them.
    /// If it has other samples, a mapping of columns need not hold for every table.
    pub fn prepare(
        &self,
        chain: Option<&dyn Topology>,
        (given, has_other_samples): (EffectArguments, bool),
        account: &mut Account,
    ) -> Result<(Effects, ReadOptions)> {
        let files = self.read_options(chain)?.optional_columns(has_other_samples || given.has_files());
        let given = given.with_header_widths(|| cascade_io::header_widths(&self.files, &files))?;
        let of_samples = self.options.options(chain)?.optional_columns(true);
        let effects =
            given.apply(Effects::new(), (&of_samples, chain), &self.options.names(chain), account)?;
        let files = files.missing(effects.uses_missing()).ids(effects.needs_ids());
        Ok((effects, files))
    }

    pub fn read(&self, options: &ReadOptions, account: &mut Account) -> Result<(Events, Counts)> {
        account.read(&self.files, options)
    }

    /// The fit that `inspect` suggests for a generator's file, unless that is the one that was typed.
    pub fn better_fit(&self, options: &ReadOptions) -> Option<String> {
        let file = self.files.first().filter(|file| file.is_file())?;
        let inspection = cascade_io::inspect(file, options).ok()?;
        inspection.advice().filter(|_| inspection.command != Some(typed_command()))
    }

    /// Names the file in an error that its events caused.
    pub fn blame(&self, error: cascade_runtime::Error) -> anyhow::Error {
        let files: Vec<_> = self.files.iter().map(|file| file.display().to_string()).collect();
        match error {
            cascade_runtime::Error::BadEvent { .. } => {
                anyhow!("{}, among the cascades read: {error}", files.join(" + "))
            }
            _ => error.into(),
        }
    }
}
