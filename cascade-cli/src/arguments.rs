//! Arguments that several commands share.

use anyhow::{Result, anyhow, ensure};
use cascade_runtime::__private::{Names, number};
use cascade_runtime::{Effects, FitOptions, Method, Prior, Simulation, Spectrum, Topology};
use cascade_topologies::Chain;
use clap::Args;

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
    /// The masses in GeV, from the parent down to the invisible particle, or by name as in t=173,W=80.4,nu=0
    #[arg(long, required = true, value_name = "M,M,…", allow_hyphen_values = true)]
    masses: Vec<String>,
}

impl Masses {
    pub fn spectrum(&self, names: &Names) -> Result<Spectrum> {
        spectrum("masses", &self.masses.join(","), names)
    }
}

/// The error for a flag's value.
pub fn refusal(flag: &str, text: &str, problem: &str) -> anyhow::Error {
    anyhow!("invalid value '{text}' for --{flag}: {problem}")
}

pub fn spectrum(flag: &str, text: &str, names: &Names) -> Result<Spectrum> {
    Ok(Spectrum::new(&names.masses(text).map_err(|problem| refusal(flag, text, &problem))?)?)
}

pub fn visible_masses(texts: &[String], names: &Names) -> Result<Option<Vec<f64>>> {
    let text = (!texts.is_empty()).then(|| texts.join(","));
    let masses =
        |text: String| names.visible_masses(&text).map_err(|it| refusal("visible-masses", &text, &it));
    text.map(masses).transpose()
}

/// What the particles may be called, with any chain and the names that a table has for its visibles.
pub fn names(chain: Option<&dyn Topology>, particles: &[String]) -> Names {
    let (heavies, visibles) = chain.map(|it| (it.mass_names(), it.visible_names())).unwrap_or_default();
    Names::new(&heavies, &visibles, particles)
}

/// A spectrum to generate from.
#[derive(Args)]
pub struct Truth {
    #[command(flatten)]
    masses: Masses,

    /// The visibles' masses in GeV, in order of emission or by name [default: massless]
    #[arg(long, value_name = "M,M,…", allow_hyphen_values = true)]
    visible_masses: Vec<String>,
}

impl Truth {
    pub fn spectrum(&self, names: &Names) -> Result<Spectrum> {
        let spectrum = self.masses.spectrum(names)?;
        match visible_masses(&self.visible_masses, names)? {
            Some(visibles) => Ok(spectrum.with_visible_masses(&visibles)?),
            None => Ok(spectrum),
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

    /// The effective number of posterior draws to reach
    #[arg(long, value_name = "N", default_value = "1000")]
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
