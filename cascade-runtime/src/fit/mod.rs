//! Measuring the masses: the choice of method, and what all methods share.

mod annealing;
mod display;
mod endpoints;
mod goodness;
mod imperfect;
mod long_chain;
mod method;
mod options;
mod result;
mod sharp;
mod summary;
mod warning;

pub use method::Method;
pub use options::FitOptions;
pub(crate) use options::round_up;
pub use result::{Assignments, Estimate, Exclusion, Fit, Mode, Status};
pub use warning::Warning;

use crate::derived::Derived;
use crate::events::Distinct;
use crate::imperfect::Model;
use crate::likelihood::cones::Cones;
use crate::memory::check_memory;
use crate::posterior::{Posterior, Prior, Target};
use crate::{Counts, Error, Events, Likelihood};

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
    let distinct = Distinct::new(events);
    let mut fit = fit_distinct(chain, names, &distinct.events, options).map_err(|error| match error {
        Error::BadEvent { index, problem } => Error::BadEvent { index: distinct.given_index(index), problem },
        other => other,
    })?;
    fit.restore_repeats(&distinct);
    Ok(fit)
}

/// About the most memory that a fit takes for each event.
fn bytes_per_event(chain: &Derived, options: &FitOptions) -> usize {
    let stages = chain.stages();
    match (options.effects.blur(), options.effects.are_absent()) {
        (true, _) => 50_000 * stages,
        (false, false) => 1000 * stages * options.effects.orders(),
        (false, true) if stages > 3 => 200 * stages,
        (false, true) => 250,
    }
}

fn fit_distinct(
    chain: &'static Derived,
    names: &[&str],
    events: &Events,
    options: &FitOptions,
) -> Result<Fit, Error> {
    let prior = options.prior(names, events)?;
    options.effects.check(chain.stages(), chain.visibles())?;
    options.effects.check_resolution(events)?;
    check_memory(events.len(), bytes_per_event(chain, options))?;
    let problem = Problem { chain, names, events, options };
    if matches!(options.method, Method::Endpoints | Method::MassiveEndpoints) {
        return match options.effects.are_absent() {
            true => problem.fit_endpoints(&prior),
            false => Err(Error::invalid(
                "method",
                "the endpoint fits cannot allow for widths, resolution, background or unknown order",
            )),
        };
    }
    if !options.effects.are_absent() {
        let model = Model::new(chain, events, &options.effects, options.seed)?;
        return Ok(widening(options, prior, |prior| problem.fit_imperfect(&model, prior)));
    }
    if chain.likelihood.is_none() && options.method == Method::Posterior {
        let cones = Cones::new(chain, events, events.unit())?;
        return Ok(widening(options, prior, |prior| problem.solve_constraints(&cones, prior)));
    }
    let likelihood = Likelihood::new(chain, events)?;
    Ok(widening(options, prior, |prior| problem.fit_sharp(&likelihood, prior)))
}

/// Fits again under a wider prior if the default one may be what stands in the way.
fn widening(options: &FitOptions, prior: Prior, fit: impl Fn(&Prior) -> Fit) -> Fit {
    let first = fit(&prior);
    if options.max_mass.is_some() || (!first.masses.is_empty() && first.status != Status::Runaway) {
        return first;
    }
    let wider = fit(&Prior { max_mass: WIDENING * prior.max_mass, ..prior });
    let better = wider.status == Status::Ok
        || (first.status == Status::RuledOut && wider.status != Status::NotConverged);
    if better { wider } else { first }
}

impl Problem<'_> {
    /// `constant` is what the target leaves out of ln L.
    fn conclude(&self, target: &Target, posterior: &Posterior, constant: f64) -> Fit {
        if self.options.method == Method::Likelihood {
            return self.maximise(target, posterior, constant);
        }
        let evidence = posterior.evidence(target, self.options.seed);
        Fit {
            log_evidence: evidence.map(|it| it.log + constant),
            log_evidence_error: evidence.map(|it| it.error),
            ..summary::summarise(self, target.prior, posterior)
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
            counts: Counts::all_used(self.events.len()),
            method: self.options.method,
            status,
            masses: Vec::new(),
            gaps: Vec::new(),
            correlations: Vec::new(),
            effective_sample_size: None,
            quality_of_fit: None,
            log_likelihood: None,
            log_evidence: None,
            log_evidence_error: None,
            constraints: None,
            modes: Vec::new(),
            goodness_of_fit: None,
            background: None,
            signal_probabilities: Vec::new(),
            assignments: None,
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
