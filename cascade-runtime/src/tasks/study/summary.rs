//! Bias, spread and coverage over the toys of a study.

use super::toys::{Study, Toy};
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::{mean, variance};
use crate::tasks::fit::status::Status;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The figures of a study. It prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Summary {
    /// The chain, such as `2+2+3`.
    pub topology: String,
    /// The number of events in each toy.
    pub events: usize,
    /// The seed and the options.
    pub settings: String,
    /// The number of toys.
    pub toys: usize,
    /// The toys that were ruled out or did not converge. They enter no other figure.
    pub failed: usize,
    /// The toys whose masses ran away. They enter all figures.
    pub runaway: usize,
    /// The toys that reject the model's shape, with masses that this would move. They enter all figures.
    pub poor_fit: usize,
    /// From the parent down. Empty if every toy failed.
    pub masses: Vec<MassSummary>,
    /// The paper's α, β, γ and δ, for a chain of three or four masses.
    pub directions: Vec<Direction>,
    /// If chains were ranked, those that came first, the most frequent at the top.
    pub chosen: Vec<Choice>,
}

/// How often one chain came first.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Choice {
    /// The chain.
    pub topology: String,
    /// In how many toys.
    pub count: usize,
    /// The mean of its probability in those toys.
    pub mean_probability: f64,
}

/// How well one mass was measured.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MassSummary {
    /// The particle's name.
    pub name: String,
    /// The true mass.
    pub truth: f64,
    /// The mean of the fitted values.
    pub mean: f64,
    /// The mean minus the truth.
    pub bias: f64,
    /// The standard deviation of the fitted values.
    pub std: f64,
    /// The root mean square of their distance from the truth.
    pub rms_error: f64,
    /// The fraction of 68% intervals that hold the truth, if the method gives intervals.
    pub coverage68: Option<f64>,
    /// The same for the 95% intervals.
    pub coverage95: Option<f64>,
}

/// The error of the fitted spectrum along one direction, in units of 100 GeV.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Direction {
    /// `alpha`, which shifts all masses alike, or `beta`, `gamma` or `delta`, which change gaps.
    pub name: &'static str,
    /// The mean over the toys.
    pub mean: f64,
    /// The standard deviation over the toys.
    pub std: f64,
    /// The value in each toy that did not fail.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub values: Vec<f64>,
}

/// The orthogonal directions of arXiv:1611.09764, section 3.3.
const BASES: [&[&[f64]]; 2] = [
    &[&[1.0, 1.0, 1.0], &[0.0, 1.0, -1.0], &[2.0, -1.0, -1.0]],
    &[&[1.0, 1.0, 1.0, 1.0], &[1.0, -1.0, 0.0, 0.0], &[1.0, 1.0, -1.0, -1.0], &[0.0, 0.0, 1.0, -1.0]],
];
const DIRECTION_UNIT: f64 = 100.0;

impl Study {
    /// Bias, spread, coverage and failures.
    pub fn summary(&self) -> Summary {
        let good: Vec<_> = self.toys.iter().filter(|toy| toy.status.has_result()).collect();
        let masses = if good.is_empty() { 0 } else { self.truth.len() };
        let basis = BASES.into_iter().filter(|basis| basis.len() == masses).flatten();
        let directions = ["alpha", "beta", "gamma", "delta"].into_iter().zip(basis);
        Summary {
            topology: self.topology.clone(),
            events: self.events,
            settings: self.settings.clone(),
            toys: self.toys.len(),
            failed: self.toys.len() - good.len(),
            runaway: good.iter().filter(|toy| toy.status == Status::Runaway).count(),
            poor_fit: good.iter().filter(|toy| toy.status == Status::PoorFit).count(),
            masses: (0..masses).map(|index| self.mass(&good, index)).collect(),
            chosen: self.choices(),
            directions: directions.map(|(name, vector)| self.direction(&good, name, vector)).collect(),
        }
    }

    fn choices(&self) -> Vec<Choice> {
        let mut probabilities = BTreeMap::<_, Vec<_>>::new();
        for (topology, probability) in self.toys.iter().filter_map(|toy| toy.chosen.clone()) {
            probabilities.entry(topology).or_default().push(probability);
        }
        let choice = |(topology, all): (_, Vec<_>)| Choice {
            topology,
            count: all.len(),
            mean_probability: mean(&all),
        };
        let mut choices: Vec<_> = probabilities.into_iter().map(choice).collect();
        choices.sort_stably_by_key(|choice| Reverse(choice.count));
        choices
    }

    fn mass(&self, toys: &[&Toy], index: usize) -> MassSummary {
        let truth = self.truth[index];
        let values: Vec<_> = toys.iter().map(|toy| toy.values[index]).collect();
        let coverage = |intervals: fn(&Toy) -> &[[f64; 2]]| {
            let covers = |toy: &&Toy| {
                intervals(toy).get(index).map(|&[low, high]| f64::from((low..=high).contains(&truth)))
            };
            Some(toys.iter().map(covers).sum::<Option<f64>>()? / toys.len() as f64)
        };
        MassSummary {
            name: self.names[index].clone(),
            truth,
            mean: mean(&values),
            bias: mean(&values) - truth,
            std: variance(&values).sqrt(),
            rms_error: mean(&values.iter().map(|value| (value - truth).powi(2)).collect::<Vec<_>>()).sqrt(),
            coverage68: coverage(|toy| &toy.intervals68),
            coverage95: coverage(|toy| &toy.intervals95),
        }
    }

    fn direction(&self, toys: &[&Toy], name: &'static str, vector: &[f64]) -> Direction {
        let length: f64 = vector.iter().map(|component| component * component).sum();
        let project = |toy: &&Toy| {
            let errors = toy.values.iter().zip(&self.truth).map(|(value, truth)| value - truth);
            errors.zip(vector).map(|(error, component)| error * component).sum::<f64>()
                / (length * DIRECTION_UNIT)
        };
        let values: Vec<_> = toys.iter().map(project).collect();
        Direction { name, mean: mean(&values), std: variance(&values).sqrt(), values }
    }
}
