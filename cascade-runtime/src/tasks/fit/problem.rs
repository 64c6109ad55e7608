//! What is being fitted, and the results that need no posterior.

use super::estimate::Estimate;
use super::options::FitOptions;
use super::parts::{Diagnostics, Exclusion};
use super::response::summary::ResponseFit;
use super::result::Fit;
use super::status::Status;
use super::unknowns;
use super::warning::Warning;
use crate::data::counts::Counts;
use crate::data::events::{Events, worth};
use crate::data::nudges::Nudges;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::inference::parameters::Parameters;
use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::cones::Cones;
use crate::kinematics::derived::Derived;
use crate::kinematics::region::{Finding, Region, components};
use crate::model::sample::Sample;

/// A best spectrum has run away if its parent is above this fraction of the largest mass.
const AT_THE_EDGE: f64 = 0.98;

/// At a singular boundary an event of weight w gives margin^(−w/2), which has no integral from w = 2 on.
const LARGEST_SINGULAR_WEIGHT: f64 = 1.5;

pub(crate) struct Problem<'a> {
    pub chains: Chains,
    /// The first of them.
    pub chain: &'static Derived,
    pub names: &'a [&'a str],
    pub events: &'a Events,
    pub options: &'a FitOptions,
    /// Under the prior that the options ask for.
    pub parameters: Parameters,
    /// The decays that are not isotropic.
    pub angles: Vec<(usize, Angular)>,
    /// The power of each event's likelihood. Empty if all count alike.
    pub weights: Vec<f64>,
    /// The negative weights that had to be taken as zero.
    negative_weights: usize,
}

impl<'a> Problem<'a> {
    pub fn new(
        chains: Chains,
        names: &'a [&'a str],
        events: &'a Events,
        options: &'a FitOptions,
    ) -> Result<Self, Error> {
        let effects = &options.effects;
        effects.check_missing(chains, events)?;
        let parameters = options.parameters(names, events, unknowns::parameters(chains, effects, events))?;
        effects.check(chains)?;
        effects.check_resolution(events)?;
        if let Some(sample) = &effects.background_sample {
            sample
                .check_unit_against(events)
                .map_err(|problem| Error::invalid("background sample", problem))?;
        }
        let angles = effects.angles(names)?;

        let (mut weights, mut negative_weights) = (events.effective_weights().unwrap_or_default(), 0);
        if !weights.iter().all(|weight| weight.is_finite()) || weights.iter().sum::<f64>() < 0.0 {
            return Err(Error::invalid("weights", "without the repeated events their sum is not positive"));
        }
        // An error in the last stage softens every edge. Without one, L^w is infinite where L vanishes if w < 0.
        let is_sharp = |branch: Branch| {
            let mut lowest =
                branch.chain.emissions().last().unwrap_or_default().map(|it| branch.first_visible + it);
            effects.width(chains.masses() - 2) == 0.0
                && lowest.all(|it| effects.relative_error(it, events[0][it].energy) == 0.0)
        };
        let chain = chains.first;
        if chains.branches().any(is_sharp) && !effects.are_in_the_laboratory() {
            negative_weights = weights.iter().filter(|weight| **weight < 0.0).count();
            let largest =
                if chain.stages() == 3 && !effects.smear() { LARGEST_SINGULAR_WEIGHT } else { f64::MAX };
            weights.iter_mut().for_each(|weight| *weight = weight.clamp(0.0, largest));
        }
        Ok(Self { chains, chain, names, events, options, parameters, angles, weights, negative_weights })
    }

    /// Whether the events are those of one chain, and perfect but for their rounding.
    pub fn is_perfect(&self) -> bool {
        let effects = &self.options.effects;
        effects.keep_the_boundary() && !effects.reshape() && !self.chains.is_pair()
    }

    /// The events as the model of imperfect data takes them.
    pub fn sample(&self) -> Result<Sample<'_>, Error> {
        let FitOptions { effects, seed, progress, shortcuts, .. } = self.options;
        let sample = Sample::new(self.chains, self.events, &self.weights, effects, &self.angles, *seed)?;
        Ok(Sample { progress: progress.clone(), takes_shortcuts: *shortcuts, ..sample })
    }

    pub fn note_weights(&self, fit: &mut Fit) {
        fit.effective_events = worth(self.events);
        if self.negative_weights > 0 {
            fit.warnings.push(Warning::NegativeWeights { count: self.negative_weights });
        }
    }

    /// A spectrum that allows every event, or the proof that there is none.
    pub fn search_region(&self, cones: &Cones, parameters: &Parameters) -> Finding {
        let (nudges, unit) = (Nudges::new(self.events), self.events.unit());
        let tolerance = &|event| nudges.tolerance(event, |momenta| components(self.chain, momenta, unit));
        let (fixed, max_mass) = (parameters.fixed_masses(), parameters.max_mass());
        Region { chain: self.chain, cones, tolerance, fixed, max_mass, unit }.search()
    }

    /// A result that is one spectrum, without intervals.
    pub fn point_estimate(&self, parameters: &Parameters, masses: &[f64]) -> Fit {
        let is_fixed = |index: usize| parameters.all[index].fixed.is_some();
        let mass =
            |index: usize| Estimate::point(self.names[index].to_owned(), masses[index], is_fixed(index));
        let gap = |index: usize| {
            Estimate::point(
                self.gap_name(index),
                masses[index - 1] - masses[index],
                is_fixed(index - 1) && is_fixed(index),
            )
        };
        let mut fit = self.outcome(parameters, Status::Ok);
        (fit.masses, fit.gaps) =
            ((0..masses.len()).map(mass).collect(), (1..masses.len()).map(gap).collect());
        if !is_fixed(0) && masses[0] > AT_THE_EDGE * parameters.max_mass() {
            fit.status = Status::Runaway;
            fit.warnings
                .push(Warning::Runaway { max_mass: parameters.max_mass(), suggests_scale_free: false });
        }
        fit
    }

    pub fn no_result(&self, parameters: &Parameters, reason: Warning) -> Fit {
        Fit { warnings: vec![reason], ..self.outcome(parameters, Status::NotConverged) }
    }

    pub fn ruled_out(&self, parameters: &Parameters, events: &[usize]) -> Fit {
        let events = events.iter().map(|index| index + 1).collect();
        let exclusion = Some(Exclusion { events, max_mass: parameters.max_mass() });
        Fit { exclusion, warnings: vec![Warning::RuledOut], ..self.outcome(parameters, Status::RuledOut) }
    }

    /// A result with nothing in it yet.
    pub fn outcome(&self, parameters: &Parameters, status: Status) -> Fit {
        Fit {
            topology: self.chain.topology,
            with: self.chains.second.map(|second| second.topology),
            events: self.events.len(),
            effective_events: None,
            counts: Counts::all_used(self.events.len()),
            method: self.options.method,
            status,
            masses: Vec::new(),
            gaps: Vec::new(),
            nuisances: Vec::new(),
            systematics: Vec::new(),
            calibration: None,
            correlations: Vec::new(),
            effective_sample_size: None,
            quality_of_fit: None,
            log_likelihood: None,
            log_evidence: None,
            log_evidence_error: None,
            constraints: None,
            modes: Vec::new(),
            goodness_of_fit: None,
            shape_check: None,
            background: None,
            angular: Vec::new(),
            production: Vec::new(),
            missing_resolution: None,
            response: self.options.effects.response.as_ref().map(ResponseFit::new),
            signal_probabilities: Vec::new(),
            assignments: None,
            prior: parameters.prior,
            max_mass: parameters.max_mass(),
            exclusion: None,
            diagnostics: Diagnostics { sampler: None, pareto_k: None, numerical_error: None, widening: 1.0 },
            warnings: Vec::new(),
            draws: Vec::new(),
            nuisance_draws: Vec::new(),
            misfit_stretch: None,
            integration_errors: Vec::new(),
            typical: Vec::new(),
            is_symmetric: self.options.effects.treat_the_chains_alike(self.chains),
        }
    }

    /// The name of the gap above a mass.
    pub fn gap_name(&self, below: usize) -> String {
        format!("{} - {}", self.names[below - 1], self.names[below])
    }
}
