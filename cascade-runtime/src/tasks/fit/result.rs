//! What a fit found, and how far to trust it.

use super::estimate::Estimate;
use super::method::Method;
use super::parts::{
    AngularFit, Assignments, Calibration, Diagnostics, Exclusion, Mode, ShapeCheck, Systematic,
};
use super::response::summary::ResponseFit;
use super::status::Status;
use super::warning::Warning;
use crate::data::counts::Counts;
use crate::data::distinct::Distinct;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::data::laboratory::RECOIL_NAME;
use crate::data::orders::{orders_are_drawn, typical_order};
use crate::data::production::Production;
use crate::data::recoil::Recoil;
use crate::inference::prior::Prior;
use crate::inference::sandwich::Stretch;
use crate::kinematics::momentum::Momentum;
use crate::model::equations::system::Constraints;
use crate::model::mixture::verdicts::Typical;
use crate::numeric::point::Point;
use crate::numeric::random::{normal, stream};
use crate::simulate::simulation::Simulation;

/// The result of a fit. It prints as a table, and its [`warnings`](Self::warnings) print apart.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Fit {
    /// The chain, such as `2+2+3`.
    pub topology: &'static str,
    /// The event's second chain, in a fit of pairs.
    pub with: Option<&'static str>,
    /// The number of cascades used, or of pairs.
    pub events: usize,
    /// For weighted events, the number of equal ones that they are worth: (Σw)² / Σw².
    pub effective_events: Option<f64>,
    /// What became of the events that were given. Event numbers and lists below refer to all of those.
    pub counts: Counts,
    /// How the masses were estimated.
    pub method: Method,
    /// Whether there is a result.
    pub status: Status,
    /// From the parent down. Empty if no spectrum was found.
    pub masses: Vec<Estimate>,
    /// Each mass minus the next. Gaps are often known far better than the masses.
    pub gaps: Vec<Estimate>,
    /// All parameters beside the masses, such as the background's fraction and the angular weights.
    pub nuisances: Vec<Estimate>,
    /// What a calibration and each energy scale add to the errors. The intervals above include it.
    pub systematics: Vec<Systematic>,
    /// The calibration that the masses have had.
    pub calibration: Option<Calibration>,
    /// The correlation matrix of the masses. A fixed mass is uncorrelated with the others.
    pub correlations: Vec<Vec<f64>>,
    /// The number of independent draws that the worst-sampled mass or gap is worth.
    pub effective_sample_size: Option<f64>,
    /// The paper's Q at the best spectrum, for the endpoint methods.
    pub quality_of_fit: Option<f64>,
    /// Σ ln L at the best spectrum, for the likelihood method.
    pub log_likelihood: Option<f64>,
    /// The logarithm of the likelihood averaged over the prior, for a chain with a density.
    pub log_evidence: Option<f64>,
    /// Its numerical standard error.
    pub log_evidence_error: Option<f64>,
    /// The residuals, for a chain of four or more stages.
    pub constraints: Option<Constraints>,
    /// All solutions, if there are several. The first is the one in `masses`.
    pub modes: Vec<Mode>,
    /// For a fit without effects, the p-value of the events' distances from the boundary.
    pub goodness_of_fit: Option<f64>,
    /// The test of the events' shape, for the posterior method.
    pub shape_check: Option<ShapeCheck>,
    /// The fraction of background, if the fit allowed for one.
    pub background: Option<Estimate>,
    /// The particles whose spin the fit allowed for.
    pub angular: Vec<AngularFit>,
    /// For a fit with the missing momentum or a response, the first three numbers of [`Simulation::production`](crate::Simulation::production).
    /// The fourth is among the nuisances.
    pub production: Vec<Estimate>,
    /// The missing momentum's own error, if the fit used it.
    pub missing_resolution: Option<Estimate>,
    /// What it has learnt of the detector, if it had a response.
    pub response: Option<ResponseFit>,
    /// For a fit with effects, each event's probability of being this cascade.
    pub signal_probabilities: Vec<f64>,
    /// For a fit with unordered visibles and no starred name, the weight of each order in each event.
    pub assignments: Option<Assignments>,
    /// The prior on the masses.
    pub prior: Prior,
    /// The upper end of the prior.
    pub max_mass: f64,
    /// The proof, if the chain is ruled out.
    pub exclusion: Option<Exclusion>,
    /// How the result was reached.
    pub diagnostics: Diagnostics,
    /// What the user should know before quoting the result.
    pub warnings: Vec<Warning>,
    /// The posterior draws, each a spectrum from the parent down.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub draws: Vec<Vec<f64>>,
    /// The rest of each draw's point.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) nuisance_draws: Vec<Vec<f64>>,
    /// What takes the draws to the scatter of the peak under a model that misses the shape. Only a calibration needs it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) misfit_stretch: Option<Stretch>,
    /// For a pooled result, draws of what the integrals' noise has moved the masses by.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) integration_errors: Vec<Vec<f64>>,
    /// With a response, each event in the order that stands for it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) typical: Vec<Typical>,
    /// Whether the model cannot tell the event's two chains apart.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) is_symmetric: bool,
}

impl Fit {
    /// Turns the fit of the distinct events into one of the sample as it was given.
    pub(crate) fn restore_repeats(&mut self, distinct: &Distinct) {
        let renumber = |numbers: &mut Vec<usize>| {
            numbers.iter_mut().for_each(|number| *number = distinct.given_index(*number - 1) + 1);
        };
        if let Some(exclusion) = &mut self.exclusion {
            renumber(&mut exclusion.events);
        }
        for warning in &mut self.warnings {
            if let Warning::RestsOnStrays { events } = warning {
                renumber(events);
            }
        }
        distinct.for_each_given(&mut self.signal_probabilities);
        distinct.for_each_given(&mut self.typical);
        if let Some(assignments) = &mut self.assignments {
            distinct.for_each_given(&mut assignments.weights);
        }
        if let Some(constraints) = &mut self.constraints {
            distinct.for_each_given(&mut constraints.residuals);
        }
        self.counts = Counts { unexplained: self.counts.unexplained, ..distinct.counts() };
        if distinct.repeats() > 0 {
            self.warnings.push(Warning::Repeats { count: distinct.repeats() });
        }
    }

    /// These effects with every decay angle as this fit found it.
    pub(crate) fn with_fitted_angles(&self, effects: Effects) -> Effects {
        self.angular
            .iter()
            .fold(effects.isotropic(), |effects, it| effects.angular(&it.name, &it.mean_weights))
    }

    /// The visibles of the event with this index, in the order that stands for it.
    #[doc(hidden)]
    pub fn in_typical_order(&self, index: usize, event: &[Momentum]) -> Vec<Momentum> {
        let mut ordered = event.to_vec();
        if let Some(Typical { visibles, .. }) = self.typical.get(index).filter(|it| !it.visibles.is_empty()) {
            ordered.clone_from(visibles);
        } else if let Some(Assignments { orders, weights }) = &self.assignments {
            let is_drawn = orders_are_drawn(self.with.is_some(), !self.production.is_empty());
            let order = &orders[typical_order(index, &weights[index], is_drawn)];
            ordered = order.iter().map(|number| event[number - 1]).collect();
        }
        // Tables often list the harder chain first, which the model does not.
        if self.is_symmetric && index % 2 == 1 {
            ordered.rotate_left(event.len() / 2);
        }
        ordered
    }

    /// The probability that the event with this index is signal, and has lost no particle.
    #[doc(hidden)]
    pub fn whole_signal(&self, index: usize) -> f64 {
        self.signal_probabilities.get(index).unwrap_or(&1.0)
            * self.typical.get(index).map_or(1.0, |it| it.whole)
    }

    /// At most about so many of its draws, each with all its parameters.
    pub(crate) fn cloud(&self, count: usize) -> Vec<Point> {
        let draws = self.draws.iter().zip(&self.nuisance_draws).step_by(self.draws.len().div_ceil(count));
        draws.map(|(masses, rest)| masses.iter().chain(rest).copied().collect()).collect()
    }

    /// The masses at which the model describes the events: those before any calibration.
    #[doc(hidden)]
    pub fn model_masses(&self) -> Vec<f64> {
        let masses = self.calibration.as_ref().map_or(&self.masses, |calibration| &calibration.uncalibrated);
        masses.iter().map(|mass| mass.value).collect()
    }

    /// The signal as this fit of these events found it, but for any free shape. Orders that a fit draws are known in it, and
    /// no particle is lost.
    #[doc(hidden)]
    pub fn simulation(&self, effects: &Effects, events: &Events) -> Simulation {
        let is_ordered = orders_are_drawn(self.with.is_some(), effects.are_in_the_laboratory());
        let mut own = self.with_fitted_angles(effects.smearing(is_ordered));
        let nuisance = |name: &str| self.nuisances.iter().find(|it| it.name == name).map(|it| it.value);
        let production: Vec<_> =
            self.production.iter().map(|it| it.value).chain(nuisance(Production::TAIL)).collect();
        if let Some(response) = &self.response {
            own.response = Some(response.learnt.clone());
            let mut simulation = Simulation::new().effects(own).production(&production);
            (simulation.recoil, simulation.is_whole) = (nuisance(RECOIL_NAME), true);
            return simulation;
        }
        let Some(resolution) = &self.missing_resolution else { return Simulation::new().effects(own) };
        own.cuts = effects.cuts.clone();
        let mut simulation =
            Simulation::new().effects(own.missing_resolution(resolution.value)).production(&production);
        let (measured, mut rng) = (events.summed_pts(), stream(0, 0));
        let recoil = Recoil::fit(&measured);
        let true_sum = |&sum| recoil.true_sum(sum, resolution.value).draw([(); 2].map(|()| normal(&mut rng)));
        simulation.summed_pts = measured.iter().map(true_sum).collect();
        simulation
    }

    pub(crate) fn spare_equations(&self) -> usize {
        self.constraints.as_ref().map_or(0, |constraints| constraints.spare_equations)
    }
}
