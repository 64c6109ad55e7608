//! Arguments that several commands share.

use crate::account::Account;
use anyhow::{Result, anyhow, ensure};
use cascade_io::{ChainIds, ReadOptions, Unit};
use cascade_runtime::__private::number;
use cascade_runtime::{Counts, Effects, Events, FitOptions, Method, Prior, Simulation, Spectrum, Topology};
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

/// One chain, or two.
#[derive(Args)]
pub struct ChainArguments {
    #[command(flatten)]
    first: ChainArgument,

    /// The event's second chain: the same one, or a tail of it. Its visibles are numbered on from the first's
    #[arg(long, value_name = "CHAIN")]
    with: Option<String>,
}

impl ChainArguments {
    pub fn find(&self) -> Result<Box<dyn Topology>> {
        Ok(cascade_topologies::find_with(&self.first.description, self.with.as_deref())?)
    }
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
    #[arg(long, value_name = "PDG,PDG,…", allow_hyphen_values = true, help_heading = "Files")]
    chain: Option<ChainIds>,

    #[command(flatten)]
    table: TableOptions,

    /// The visibles' masses in GeV, in order of emission [default: read from the events]
    #[arg(long, value_name = "M,M,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number, help_heading = "Files")]
    visible_masses: Option<Vec<f64>>,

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
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new().skip_bad(self.skip_bad).ignore_weights(self.ignore_weights);
        options = self.unit.into_iter().fold(options, ReadOptions::unit);
        options = self.tree.iter().fold(options, |options, name| options.tree(name));
        options = self.particles.iter().fold(options, |options, name| options.particle(name));
        self.columns.iter().fold(options, |options, (meaning, name)| options.column(meaning, name))
    }
}

impl FileOptions {
    pub fn options(&self) -> ReadOptions {
        let mut options = self.chain.iter().cloned().fold(self.table.options(), ReadOptions::chain);
        options = self.visible_masses.as_deref().into_iter().fold(options, ReadOptions::visible_masses);
        options = self.max_cascades.into_iter().fold(options, ReadOptions::max_cascades);
        self.max_gap.into_iter().fold(options, ReadOptions::max_gap)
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
    pub fn read_options(&self, topology: Option<&dyn Topology>) -> ReadOptions {
        topology.into_iter().fold(self.options.options(), ReadOptions::topology)
    }

    /// With the missing momentum and the ids, if these effects need them.
    pub fn read_options_for(&self, topology: Option<&dyn Topology>, effects: &Effects) -> ReadOptions {
        self.read_options(topology).missing(effects.uses_missing()).ids(effects.needs_ids())
    }

    pub fn read(&self, options: &ReadOptions, account: &mut Account) -> Result<(Events, Counts)> {
        account.read(&self.files, options)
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

#[derive(Args)]
pub struct Fitting {
    /// posterior, or the paper's likelihood or endpoints, or massive-endpoints
    #[arg(long, default_value_t)]
    method: Method,

    /// flat in the masses, or scale-free, which suits a few events
    #[arg(long, default_value_t)]
    prior: Prior,

    /// The upper end of the prior, in GeV [default: scales with the data]
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = number)]
    max_mass: Option<f64>,

    /// Fix a mass, by its particle's name or as M0, M1, …; repeatable
    #[arg(long, value_name = "NAME=M", value_delimiter = ',', value_parser = fixed_mass)]
    fix: Vec<(String, f64)>,

    /// The effective number of posterior draws to reach [default: 1000]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,

    /// Work out the real likelihood at every draw, with no emulator. It is slow, and tests the usual result
    #[arg(long)]
    no_shortcuts: bool,

    /// The seed, which fixes the result
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

fn fixed_mass(text: &str) -> Result<(String, f64), String> {
    let (name, mass) = text.rsplit_once('=').ok_or("expected NAME=MASS, such as invisible=0")?;
    Ok((name.trim().to_owned(), number(mass)?))
}

impl Fitting {
    /// What `--draws` means for a reconstruction. Zero stands for none.
    pub fn draws_each(&self) -> Result<usize> {
        ensure!(self.draws != Some(0), "--draws: give 1 or more, or leave it out for the means and errors");
        Ok(self.draws.unwrap_or(0))
    }

    pub fn options(&self) -> FitOptions {
        let mut options = FitOptions::new().method(self.method).prior(self.prior).seed(self.seed);
        options = self.max_mass.into_iter().fold(options, FitOptions::max_mass);
        options = self.draws.into_iter().fold(options, FitOptions::draws);
        options = if self.no_shortcuts { options.no_shortcuts() } else { options };
        self.fix.iter().fold(options, |options, (name, mass)| options.fix(name, *mass))
    }
}

#[derive(Args)]
pub struct Motion {
    /// Move the parent: each component of its momentum is Gaussian with this many masses as spread
    #[arg(long, value_name = "SPREAD", default_value = "0", num_args = 0..=1, default_missing_value = "1", value_parser = number)]
    boost: f64,

    /// The parents' rapidity spread, and for a pair their median pT / mass, their rapidity correlation and
    /// perhaps the tail of that pT [default for pairs and with --missing-resolution: 1,0.6,0.3]
    #[arg(long, value_name = "Y,PT,C", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    production: Option<Vec<f64>>,
}

impl Motion {
    pub fn simulation(&self, effects: Effects) -> Simulation {
        let simulation = Simulation::new().boost(self.boost).effects(effects);
        self.production.as_deref().into_iter().fold(simulation, Simulation::production)
    }
}
