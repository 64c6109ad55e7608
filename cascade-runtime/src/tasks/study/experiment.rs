//! Running the toys of a study.

use super::toys::{Study, Toy};
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::random::stream;
use crate::simulate::simulation::Simulation;
use crate::tasks::fit::options::FitOptions;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use crate::tasks::identify::identify;
use crate::tasks::topology::Topology;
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

    /// Also ranks these chains on each toy, to count how often each is chosen. They must include the true one,
    /// so the rivals of a pair are pairs.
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
        let spectra = self.truth.of_branches(self.chain.chains())?;
        let visible_masses: Vec<_> = spectra.iter().filter_map(Spectrum::visible_masses).flatten().collect();
        let learnt = self.with_learnt_responses()?;
        let finished = toys.into_par_iter().map(|number| {
            let toy = learnt.toy(number);
            toy.as_ref().map_or(true, |toy| watch(toy).is_continue()).then_some(toy)
        });
        let rivals = self.rivals.iter().filter(|rival| rival.visibles() == self.chain.visibles());
        let rivals: Vec<_> = rivals.map(|rival| rival.name()).collect();
        let ranked =
            if rivals.is_empty() { String::new() } else { format!("; ranked among {}", rivals.join(" ")) };
        let simulated: String = self.simulation.describe().map(|phrase| format!("; {phrase}")).collect();
        Ok(Study {
            topology: self.chain.chains().to_string(),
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

    fn with_learnt_responses(&self) -> Result<Self, Error> {
        let mut learnt = self.clone();
        for effects in [&mut learnt.options.effects, &mut learnt.simulation.effects] {
            *effects = effects.learn(self.chain.chains())?;
        }
        Ok(learnt)
    }

    fn toy(&self, number: u64) -> Result<Toy, Error> {
        let mut rng = stream(self.options.seed, number);
        let options = self.options.clone().seed(rng.next_u64());
        let mut simulation = self.simulation.clone();
        // A learnt response is off by its errors, which the fit's intervals include.
        if let Some(response) = &self.simulation.effects.response {
            simulation.effects = simulation.effects.with_response(response.varied(&mut rng));
        }
        let events = self.chain.simulate(&self.truth, self.events, &simulation, &mut rng)?.events;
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
        "{count} are beyond the limit of {limit} in one run: raise it with `max_toys`, or run parts with `first_toy`"
    );
    Err(Error::invalid("toys", problem))
}
