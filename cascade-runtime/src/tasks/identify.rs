//! Which chain made the data.

use super::fit::method::Method;
use super::fit::options::{FitOptions, round_up};
use super::fit::result::Fit;
use super::fit::status::Status;
use super::fit::warning::Warning;
use super::fit::with_a_learnt_response;
use super::topology::Topology;
use crate::data::counts::Counts;
use crate::data::events::Events;
use crate::error::Error;
use crate::inference::prior::Prior;
use crate::numeric::parallel;
use crate::numeric::sorting::Sort;

/// The data decide when one chain has at least this probability.
const DECISIVE: f64 = 0.95;

/// It must also lead by so many times the numerical error of the evidences.
const CLEAR_LEAD: f64 = 2.0;

/// A chain's trial is not refined if its ln evidence is this far behind another's, and so many of their errors more.
const HOPELESS_LEAD: f64 = 30.0;
const HOPELESS_ERRORS: f64 = 5.0;

/// If a chain is measured beyond the default prior, the common prior reaches this many times as far.
const HEADROOM: f64 = 3.0;

/// The chains, ranked. It prints as a table, and its [`warnings`](Self::warnings) print apart.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Identification {
    /// The first of the ranking, unless no chain has a result.
    pub best: Option<&'static str>,
    /// Whether the best chain has a probability of 95% beyond any numerical doubt and is no poor fit, and no chain
    /// is left untested.
    pub decided: bool,
    /// The number of cascades used.
    pub events: usize,
    /// What became of the events that were given.
    pub counts: Counts,
    /// The prior on the masses, which is the same for all chains.
    pub prior: Prior,
    /// Its upper end.
    pub max_mass: f64,
    /// The best first, and those that are ruled out last.
    pub ranking: Vec<Candidate>,
    /// What the user should know before quoting the result.
    pub warnings: Vec<Warning>,
}

/// One chain in the ranking.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Candidate {
    /// Its fit, with the evidence or the proof of exclusion.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub fit: Fit,
    /// Its probability, with all chains equally likely beforehand. `None` if it could not be weighed.
    pub probability: Option<f64>,
}

/// Fits each of the chains that has the events' number of visibles, and ranks them.
///
/// A chain of four or more stages whose constraints hold with equations to spare comes first: it
/// predicts the events exactly. The others, and all chains if the options have effects, are ranked by
/// their Bayesian evidence. Widths apply to each chain from its parent down, and a spin to each
/// chain that has an intermediate particle of that name. The chains may be [pairs](Topology::with), if all have
/// as many visibles in their first chain.
///
/// ```
/// use cascade_runtime::{identify, prelude::*};
///
/// let truth = cascade!(2+2+2);
/// let events = truth.sample(&Spectrum::new(&[500.0, 350.0, 200.0, 100.0])?, 100, &mut seeded_rng(1))?;
/// let ranked = identify(&[&cascade!(2+3), &cascade!(3+2), &truth], &events, &FitOptions::new())?;
/// assert_eq!(ranked.best, Some("2+2+2"));
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
///
/// # Errors
/// If no chain suits the events, or the options choose a method other than the posterior or fix
/// a mass that not all chains have.
pub fn identify(
    chains: &[&dyn Topology],
    events: &Events,
    options: &FitOptions,
) -> Result<Identification, Error> {
    let chains = rivals(chains, events)?;
    if options.method != Method::Posterior {
        return Err(Error::invalid(
            "method",
            "chains are ranked by their evidence, which needs the posterior",
        ));
    }
    if !options.calibrations.is_empty() || !options.effects.scales().is_empty() {
        return Err(Error::invalid(
            "chains",
            "their ranking cannot allow for a `calibration` or a `scale_error`: give those to the fit of the best one",
        ));
    }
    options.effects.check_spins_apply(&chains.iter().map(|chain| chain.mass_names()).collect::<Vec<_>>())?;
    let options = &with_one_response(&chains, events, options)?;
    let fit = |chain: &dyn Topology, options: &FitOptions| {
        let mut own = for_chain(options, chain);
        own.progress = options.progress.within(chain.name().to_owned());
        chain.fit_with(events, &own)
    };
    // A wrong chain explains many events only by their tails, whose sums in the laboratory are costly to refine.
    let has_trials = options.effects.are_in_the_laboratory();
    let trial = options.clone().trial(has_trials);
    let trials = for_each_chain(&chains, |index| fit(chains[index], &trial))?;
    let is_outclassed =
        |index: usize| has_trials && trials.iter().any(|other| outclasses(other, &trials[index]));
    let fits = for_each_chain(&chains, |index| {
        let stands = !has_trials || is_outclassed(index) || is_settled(&trials[index]);
        if stands { Ok(trials[index].clone()) } else { fit(chains[index], options) }
    })?;

    // Each fit may have widened the default prior for itself, but evidences need a common one.
    let narrowest = options.parameters(&chains[0].mass_names(), events, Vec::new())?.max_mass();
    let measured_beyond = fits
        .iter()
        .filter(|fit| matches!(fit.status, Status::Ok | Status::PoorFit) && fit.max_mass > narrowest);
    let reaches = measured_beyond
        .filter_map(|fit| Some(round_up(HEADROOM * fit.masses[0].interval95?[1]).min(fit.max_mass)));
    let max_mass = reaches.fold(narrowest, f64::max);
    let common = options.clone().max_mass(max_mass);
    let refit = |index: usize| {
        let first = &fits[index];
        let stands =
            first.max_mass == max_mass || (first.status == Status::RuledOut && first.max_mass > max_mass);
        if stands {
            Ok(first.clone())
        } else {
            fit(chains[index], &common.clone().trial(is_outclassed(index)))
        }
    };
    Ok(rank(for_each_chain(&chains, refit)?, max_mass))
}

fn for_each_chain(
    chains: &[&dyn Topology],
    fit: impl Fn(usize) -> Result<Fit, Error> + Sync,
) -> Result<Vec<Fit>, Error> {
    parallel::for_each_index(chains.len(), fit).into_iter().collect()
}

/// Whether a trial has passed its checks, so that a full fit would add nothing.
fn is_settled(trial: &Fit) -> bool {
    matches!(trial.status, Status::Ok | Status::PoorFit)
        && !trial.warnings.iter().any(|warning| matches!(warning, Warning::LostPeaks { .. }))
}

/// Whether no finer sum could bring the second chain near the first.
fn outclasses(leader: &Fit, other: &Fit) -> bool {
    let evidence = |fit: &Fit| fit.log_evidence.zip(fit.log_evidence_error);
    let Some(((best, own_error), (log, error))) = evidence(leader).zip(evidence(other)) else { return false };
    best - log > HOPELESS_LEAD + HOPELESS_ERRORS * error.hypot(own_error)
}

/// The chains that suit the events. Their densities must be those of the same measured quantities.
fn rivals<'a>(chains: &[&'a dyn Topology], events: &Events) -> Result<Vec<&'a dyn Topology>, Error> {
    let visibles = events.visibles();
    if visibles == 1 {
        return Err(Error::SingleVisible);
    }
    let suited: Vec<_> = chains.iter().copied().filter(|chain| chain.visibles() == visibles).collect();
    let Some(first) = suited.first().map(|chain| chain.chains()) else {
        let are_pairs = chains.iter().any(|chain| chain.chains().is_pair());
        let (what, remedy) = match are_pairs {
            true => ("the pairs", ""),
            false if visibles.is_multiple_of(2) => ("those", ": if they hold two chains, give `pair`"),
            false => ("those", ""),
        };
        let problem = format!("none of {what} to try has {visibles} visibles, as the events do{remedy}");
        return Err(Error::invalid("chains", problem));
    };
    let mut all = suited.iter().map(|chain| chain.chains());
    match all.find(|other| other.first.visibles() != first.first.visibles()) {
        Some(other) => Err(Error::invalid(
            "chains",
            format!(
                "{first} and {other} share the visibles out differently, so their evidences do not compare"
            ),
        )),
        None => Ok(suited),
    }
}

/// With the widths and the spins that apply to it.
fn for_chain(options: &FitOptions, chain: &dyn Topology) -> FitOptions {
    options.clone().effects(options.effects.clone().for_chain(&chain.mass_names()))
}

/// A response describes the detector, so all chains share one. It is learnt with the simulation's own decays.
fn with_one_response(
    chains: &[&dyn Topology],
    events: &Events,
    options: &FitOptions,
) -> Result<FitOptions, Error> {
    let effects = &options.effects;
    let nearest = chains.iter().min_by_key(|chain| effects.decays_unlike_the_simulations(chain.chains()));
    let Some(chain) = nearest.filter(|_| effects.has_response()) else { return Ok(options.clone()) };
    let own = for_chain(options, *chain);
    let mut shared = options.clone();
    shared.effects.response = with_a_learnt_response(chain.chains(), events, &own)?.effects.response;
    Ok(shared)
}

impl Identification {
    /// Takes in the counts of the step that supplied the cascades, here and in each chain's fit.
    pub fn include_counts(&mut self, earlier: &Counts) {
        self.counts.include(earlier);
        self.ranking.iter_mut().for_each(|candidate| candidate.fit.counts.include(earlier));
    }
}

/// The number of masses, for a chain whose constraints hold with equations to spare.
fn exactness(fit: &Fit) -> usize {
    if fit.spare_equations() > 0 { fit.masses.len() } else { 0 }
}

fn leads_clearly(ranking: &[Candidate]) -> bool {
    let evidence = |it: &Candidate| it.fit.log_evidence.zip(it.fit.log_evidence_error);
    let Some((best, own_error)) = evidence(&ranking[0]) else { return true };
    ranking[1..]
        .iter()
        .filter_map(evidence)
        .all(|(log, error)| best - log > CLEAR_LEAD * error.hypot(own_error))
}

fn rank(mut fits: Vec<Fit>, max_mass: f64) -> Identification {
    let standing = |fit: &Fit| {
        (exactness(fit), fit.log_evidence.unwrap_or(f64::NEG_INFINITY), fit.status != Status::RuledOut)
    };
    fits.sort_stably_by(|a, b| standing(b).partial_cmp(&standing(a)).unwrap_or(std::cmp::Ordering::Equal));
    let (top_exactness, top_evidence, _) = standing(&fits[0]);
    let weight = |fit: &Fit| match (exactness(fit), fit.log_evidence) {
        _ if fit.status == Status::RuledOut => Some(0.0),
        (0, None) => None,
        (0, Some(log)) if top_exactness == 0 => Some((log - top_evidence).exp()),
        (own, _) => Some(f64::from(own == top_exactness)),
    };
    let total = fits.iter().filter_map(weight).sum::<f64>().max(1.0);
    let ranking: Vec<_> = fits
        .into_iter()
        .map(|fit| Candidate { probability: weight(&fit).map(|it| it / total), fit })
        .collect();

    let mut warnings = Vec::new();
    let untested: Vec<_> =
        ranking.iter().filter(|it| it.probability.is_none()).map(|it| it.fit.topology).collect();
    let winner = Some(&ranking[0]).filter(|first| first.probability.is_some_and(|it| it > 0.0));
    let is_poor = ranking[0].fit.status == Status::PoorFit;
    let is_clear = untested.is_empty()
        && ranking[0].fit.status.has_result()
        && leads_clearly(&ranking)
        && winner.is_some_and(|first| first.probability >= Some(DECISIVE));
    match winner {
        Some(first) => {
            warnings.extend(is_poor.then_some(Warning::NoChainDescribes));
            warnings.extend((!is_clear).then_some(Warning::CannotDecide));
            warnings.extend(first.fit.warnings.iter().cloned());
        }
        None => {
            warnings.push(Warning::NoChainFits);
            let own = ranking[0].fit.warnings.iter();
            warnings.extend(own.filter(|warning| matches!(warning, Warning::Repeats { .. })).cloned());
        }
    }
    if !untested.is_empty() {
        warnings.push(Warning::Untested { topologies: untested });
    }
    Identification {
        best: winner.map(|first| first.fit.topology),
        decided: is_clear && !is_poor,
        events: ranking[0].fit.events,
        counts: ranking[0].fit.counts.clone(),
        prior: ranking[0].fit.prior,
        max_mass,
        ranking,
        warnings,
    }
}
