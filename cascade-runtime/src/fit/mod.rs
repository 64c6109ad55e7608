//! Measuring the masses: find the allowed region, then sample the posterior in it.

mod display;
mod options;
mod result;
mod summary;
mod warning;

pub use options::FitOptions;
pub use result::{Estimate, Exclusion, Fit, Status};
pub use warning::Warning;

use crate::derived::Derived;
use crate::posterior::{Posterior, Prior, Target};
use crate::region::Region;
use crate::region::program::Verdict;
use crate::{Error, Events, Likelihood};

/// A compressed spectrum lies far above its visibles' masses, and so beyond the default prior.
const WIDENING: f64 = 100.0;

/// What is being fitted.
struct Problem<'a> {
    chain: &'static Derived,
    names: &'a [&'a str],
    events: &'a Events,
    options: &'a FitOptions,
}

pub(crate) fn fit(
    chain: &'static Derived,
    names: &[&str],
    events: &Events,
    options: &FitOptions,
) -> Result<Fit, Error> {
    let likelihood = Likelihood::new(chain, events)?;
    let prior = options.prior(names, events)?;
    let problem = Problem { chain, names, events, options };
    let first = problem.posterior(&likelihood, &prior);
    if options.max_mass.is_some() || !matches!(first.status, Status::Runaway | Status::RuledOut) {
        return Ok(first);
    }
    let wider = problem.posterior(&likelihood, &Prior { max_mass: WIDENING * prior.max_mass, ..prior });
    let better = wider.status == Status::Ok
        || (first.status == Status::RuledOut && wider.status != Status::NotConverged);
    Ok(if better { wider } else { first })
}

impl Problem<'_> {
    fn posterior(&self, likelihood: &Likelihood, prior: &Prior) -> Fit {
        let start = match Region::new(self.chain, self.events, prior).search() {
            Verdict::Inside(masses) => off_the_edges(masses, likelihood, prior),
            Verdict::Empty(events) => return self.ruled_out(prior, &events),
            Verdict::Unknown => None,
        };
        let Some(start) = start else {
            return Fit {
                warnings: vec![Warning::NoSpectrumFound],
                ..self.outcome(prior, Status::NotConverged)
            };
        };
        let target = Target { log_likelihood: &|masses| likelihood.varying(masses), prior };
        let posterior = Posterior::sample(&target, &start, self.options.effective_draws, self.options.seed);
        summary::summarise(self, prior, &posterior)
    }

    fn ruled_out(&self, prior: &Prior, events: &[usize]) -> Fit {
        let events = events.iter().map(|index| index + 1).collect();
        let exclusion = Some(Exclusion { events, max_mass: prior.max_mass });
        Fit { exclusion, warnings: vec![Warning::RuledOut], ..self.outcome(prior, Status::RuledOut) }
    }

    /// A result with nothing in it yet.
    fn outcome(&self, prior: &Prior, status: Status) -> Fit {
        Fit {
            topology: self.chain.topology,
            events: self.events.len(),
            status,
            masses: Vec::new(),
            gaps: Vec::new(),
            correlations: Vec::new(),
            effective_sample_size: None,
            max_mass: prior.max_mass,
            exclusion: None,
            warnings: Vec::new(),
            draws: Vec::new(),
        }
    }

    /// The name of the gap above a mass.
    fn gap_name(&self, below: usize) -> String {
        format!("{} - {}", self.names[below - 1], self.names[below])
    }
}

/// The cone program leaves a free invisible particle massless. This gives it as much mass as the
/// events and the prior allow at the same δ, to within a factor of two.
fn off_the_edges(masses: Vec<f64>, likelihood: &Likelihood, prior: &Prior) -> Option<Vec<f64>> {
    let all_free = prior.free().count() == masses.len();
    let lifts = (0..60).filter(|_| all_free).map(|halvings| prior.max_mass / 2_f64.powi(halvings));
    let mut candidates =
        lifts.chain([0.0]).map(|lift| masses.iter().map(|mass| mass.hypot(lift)).collect::<Vec<_>>());
    candidates.find(|masses| prior.contains(masses) && likelihood.varying(masses).is_finite())
}
