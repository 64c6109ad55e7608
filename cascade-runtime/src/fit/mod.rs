//! Measuring the masses: find the allowed region, then sample the posterior in it.

mod annealing;
mod display;
mod endpoints;
mod method;
mod options;
mod result;
mod summary;
mod warning;

pub use method::Method;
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

/// A best spectrum has run away if its parent is above this share of the largest mass.
const AT_THE_EDGE: f64 = 0.98;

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
    chain.cone_formulas()?;
    chain.check_events(events)?;
    let prior = options.prior(names, events)?;
    let problem = Problem { chain, names, events, options };
    if matches!(options.method, Method::Endpoints | Method::MassiveEndpoints) {
        return problem.fit_endpoints(&prior);
    }
    let likelihood = Likelihood::new(chain, events)?;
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
            return self.no_result(prior, Warning::NoSpectrumFound);
        };
        let target = Target {
            log_likelihood: &|masses| likelihood.varying(masses),
            clearances: Some(&|masses| likelihood.clearances(masses)),
            prior,
        };
        let posterior = Posterior::sample(&target, &start, self.options.effective_draws, self.options.seed);
        match self.options.method {
            Method::Likelihood => self.maximise(&target, prior, &posterior, likelihood.constant),
            _ => summary::summarise(self, prior, &posterior),
        }
    }

    /// A result that is one spectrum, without intervals.
    fn point_estimate(&self, prior: &Prior, masses: &[f64]) -> Fit {
        let fixed = |index: usize| prior.fixed[index].is_some();
        let mass = |index: usize| Estimate::point(self.names[index].to_owned(), masses[index], fixed(index));
        let gap = |index: usize| {
            Estimate::point(
                self.gap_name(index),
                masses[index - 1] - masses[index],
                fixed(index - 1) && fixed(index),
            )
        };
        let mut fit = Fit {
            masses: (0..masses.len()).map(mass).collect(),
            gaps: (1..masses.len()).map(gap).collect(),
            ..self.outcome(prior, Status::Ok)
        };
        if !fixed(0) && masses[0] > AT_THE_EDGE * prior.max_mass {
            fit.status = Status::Runaway;
            fit.warnings.push(Warning::Runaway { max_mass: prior.max_mass });
        }
        fit
    }

    fn no_result(&self, prior: &Prior, reason: Warning) -> Fit {
        Fit { warnings: vec![reason], ..self.outcome(prior, Status::NotConverged) }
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
            method: self.options.method,
            status,
            masses: Vec::new(),
            gaps: Vec::new(),
            correlations: Vec::new(),
            effective_sample_size: None,
            quality_of_fit: None,
            log_likelihood: None,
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
