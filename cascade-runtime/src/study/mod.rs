//! Pseudo-experiments: sample, fit, and compare with the truth.

mod display;
mod summary;

pub use summary::{Choice, Direction, MassSummary, Summary};

use crate::numeric::random::stream;
use crate::{Error, Events, Fit, FitOptions, Simulation, Spectrum, Status, Topology, identify};
use rand::Rng;
use rayon::prelude::*;
use std::ops::{ControlFlow, Range};

/// A day's work for the quickest fits.
const DEFAULT_MAX_TOYS: u64 = 1_000_000;

/// How to run pseudo-experiments.
///
/// ```
/// use cascade_runtime::{Experiment, prelude::*};
///
/// let chain = cascade!(2+2+2);
/// let experiment = Experiment::new(&chain, Spectrum::new(&[500.0, 350.0, 200.0, 100.0])?, 100);
/// // Ranges of toys can run anywhere, and merge into the same study.
/// let study = experiment.run(0..3)?.merge(experiment.run(3..5)?)?;
/// assert_eq!(study, experiment.run(0..5)?);
/// println!("{}", study.summary());
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct Experiment<'a> {
    chain: &'a dyn Topology,
    truth: Spectrum,
    events: usize,
    options: FitOptions,
    simulation: Simulation,
    rivals: &'a [&'a dyn Topology],
    max_toys: u64,
}

/// The results of pseudo-experiments.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The chain, such as `2+2+3`.
    pub topology: String,
    /// The names of the masses.
    pub names: Vec<String>,
    /// The true masses.
    pub truth: Vec<f64>,
    /// The number of events in each toy.
    pub events: usize,
    /// The seed and all other choices that shape a toy. Only studies with equal settings merge.
    pub settings: String,
    /// In order of their numbers.
    pub toys: Vec<Toy>,
}

/// One pseudo-experiment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Toy {
    /// With the study's seed, it fixes the events and the fit.
    pub number: u64,
    /// How the fit ended.
    pub status: Status,
    /// The fitted masses, or none.
    pub values: Vec<f64>,
    /// The 68% interval of each mass, if the method gives any.
    pub intervals68: Vec<[f64; 2]>,
    /// The 95% interval of each mass, if the method gives any.
    pub intervals95: Vec<[f64; 2]>,
    /// The chain that came first and its probability, if chains were ranked.
    pub chosen: Option<(String, f64)>,
}

impl Toy {
    /// For studies that make their own events.
    #[doc(hidden)]
    pub fn of(number: u64, fit: &Fit) -> Self {
        Self {
            values: fit.masses.iter().map(|mass| mass.value).collect(),
            intervals68: fit.masses.iter().filter_map(|mass| mass.interval68).collect(),
            intervals95: fit.masses.iter().filter_map(|mass| mass.interval95).collect(),
            ..Self::new(number, fit.status)
        }
    }

    /// A toy without masses, for readers of stored studies to fill.
    #[doc(hidden)]
    pub fn new(number: u64, status: Status) -> Self {
        Self {
            number,
            status,
            values: Vec::new(),
            intervals68: Vec::new(),
            intervals95: Vec::new(),
            chosen: None,
        }
    }
}

impl<'a> Experiment<'a> {
    /// Toys of so many events, drawn from the true spectrum. The fits never see it.
    pub fn new(chain: &'a dyn Topology, truth: Spectrum, events: usize) -> Self {
        Self {
            chain,
            truth,
            events,
            options: FitOptions::new(),
            simulation: Simulation::new(),
            rivals: &[],
            max_toys: DEFAULT_MAX_TOYS,
        }
    }

    /// The options of each fit. Their seed is the seed of the whole study.
    #[must_use]
    pub fn options(self, options: FitOptions) -> Self {
        Self { options, ..self }
    }

    /// How the toys are made. The fits allow only for the effects in their own options.
    #[must_use]
    pub fn simulation(self, simulation: Simulation) -> Self {
        Self { simulation, ..self }
    }

    /// Also ranks these chains on each toy, to count how often each is chosen. They must include the true one.
    #[must_use]
    pub fn identify_among(self, rivals: &'a [&'a dyn Topology]) -> Self {
        Self { rivals, ..self }
    }

    /// The most toys that one run may have. The default of a million catches a mistyped number.
    #[must_use]
    pub fn max_toys(self, max_toys: u64) -> Self {
        Self { max_toys, ..self }
    }

    /// Runs the toys with these numbers, on all cores.
    ///
    /// # Errors
    /// If the spectrum or the options do not suit the chain, or there are too many toys.
    pub fn run(&self, toys: Range<u64>) -> Result<Study, Error> {
        self.run_watched(toys, |_| ControlFlow::Continue(()))
    }

    /// As [`run`](Self::run), but shows each finished toy to `watch`, which may end the study early.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_watched(
        &self,
        toys: Range<u64>,
        watch: impl Fn(&Toy) -> ControlFlow<()> + Sync,
    ) -> Result<Study, Error> {
        check_toys(toys.end.saturating_sub(toys.start), Some(self.max_toys))?;
        let visible_masses = self.truth.open_decays(self.chain.derived())?;
        let finished = toys.into_par_iter().map(|number| {
            let toy = self.toy(number);
            toy.as_ref().map_or(true, |toy| watch(toy).is_continue()).then_some(toy)
        });
        let rivals = self.rivals.iter().filter(|rival| rival.visibles() == self.chain.visibles());
        let rivals: Vec<_> = rivals.map(|rival| rival.name()).collect();
        let ranked =
            if rivals.is_empty() { String::new() } else { format!("; ranked among {}", rivals.join(" ")) };
        let simulated: String = self.simulation.describe().map(|phrase| format!("; {phrase}")).collect();
        Ok(Study {
            topology: self.chain.name().to_owned(),
            names: self.chain.mass_names().into_iter().map(str::to_owned).collect(),
            truth: self.truth.masses().to_vec(),
            events: self.events,
            settings: format!(
                "{}; visible masses {visible_masses:?}{simulated}{ranked}",
                self.options.describe()
            ),
            toys: finished.while_some().collect::<Result<_, _>>()?,
        })
    }

    fn toy(&self, number: u64) -> Result<Toy, Error> {
        let mut rng = stream(self.options.seed, number);
        let options = self.options.clone().seed(rng.next_u64());
        let events = self.chain.simulate(&self.truth, self.events, &self.simulation, &mut rng)?.events;
        let (fit, chosen) = match self.analyse(&events, &options) {
            // One event in many millions is coplanar to the last digit. Its toy counts as failed.
            Err(Error::BadEvent { .. }) => return Ok(Toy::new(number, Status::NotConverged)),
            fit => fit?,
        };
        Ok(Toy { chosen, ..Toy::of(number, &fit) })
    }

    /// The true chain's fit, and the chain that comes first.
    fn analyse(&self, events: &Events, options: &FitOptions) -> Result<(Fit, Option<(String, f64)>), Error> {
        if self.rivals.is_empty() {
            return Ok((self.chain.fit_with(events, options)?, None));
        }
        let ranked = identify(self.rivals, events, options)?;
        let chosen = ranked.best.map(str::to_owned).zip(ranked.ranking[0].probability);
        let own = ranked.ranking.into_iter().find(|candidate| candidate.fit.topology == self.chain.name());
        Ok((
            own.ok_or_else(|| Error::invalid("chains", "those to rank do not include the true one"))?.fit,
            chosen,
        ))
    }
}

/// Refuses more toys than the limit, or than the default one.
pub fn check_toys(count: u64, limit: Option<u64>) -> Result<(), Error> {
    let limit = limit.unwrap_or(DEFAULT_MAX_TOYS);
    if count <= limit {
        return Ok(());
    }
    let problem = format!(
        "{count} are beyond the limit of {limit} in one run: raise it with --max-toys, or run parts with --first-toy"
    );
    Err(Error::invalid("toys", problem))
}

impl Study {
    /// Joins two parts of one study.
    ///
    /// # Errors
    /// If they were run with different settings, or share a toy.
    pub fn merge(mut self, mut other: Self) -> Result<Self, Error> {
        let mut toys = std::mem::take(&mut self.toys);
        toys.append(&mut other.toys);
        if self != other {
            let setup = |it: &Self| {
                format!("{} at {:?} with {} events ({})", it.topology, it.truth, it.events, it.settings)
            };
            return Err(Error::invalid(
                "studies",
                format!("one is of {}, but another of {}", setup(&self), setup(&other)),
            ));
        }
        toys.sort_by_key(|toy| toy.number);
        match toys.windows(2).find(|pair| pair[0].number == pair[1].number) {
            Some(pair) => Err(Error::invalid("studies", format!("toy {} occurs twice", pair[0].number))),
            None => Ok(Self { toys, ..self }),
        }
    }
}
