//! The posteriors of the parameters that the mixture integrates out.

use crate::data::effects::Fraction;
use crate::data::spin::{Angular, Spin};
use crate::inference::parameters::Parameter;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::nuisance::grid::Value;
use crate::numeric::random::{Purpose, Random, resample};
use crate::numeric::statistics::mean;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::parts::{AngularFit, SpinProbability};
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::result::Fit;
use rand::RngExt;

const BACKGROUND: &str = "background";

pub(super) struct Marginals {
    /// The background's fraction, if the fit has one, and each angular weight, with draws.
    pub parameters: Vec<(Parameter, Vec<f64>)>,
    angular: Vec<AngularFit>,
}

impl Marginals {
    pub fn new(problem: &Problem, mixture: &Mixture, verdicts: &Verdicts) -> Self {
        let mut marginals = Self { parameters: Vec::new(), angular: Vec::new() };
        let mut rng = Purpose::Verdicts.stream(problem.options.seed, 0);
        let mut grids = mixture.nodes.grids.iter().enumerate().map(|(index, grid)| {
            let probabilities = mixture.nodes.marginal(index, &verdicts.nodes);
            (&grid[..], probabilities)
        });
        let count = 4 * problem.options.draws;
        if let Some((grid, probabilities)) = grids.next().filter(|_| problem.options.effects.has_background())
        {
            let fixed = if let Some(Fraction::Fixed(fraction)) = problem.options.effects.background {
                Some(fraction)
            } else {
                None
            };
            let draws = fixed
                .map_or_else(|| fractions(grid, &probabilities, count, &mut rng), |fraction| vec![fraction]);
            marginals
                .parameters
                .push((Parameter { name: BACKGROUND.to_owned(), range: [0.0, 1.0], fixed }, draws));
        }
        for (heavy, angular) in &problem.angles {
            let name = problem.names[*heavy];
            match angular {
                Angular::Stated(spin, weights) => {
                    let spins = vec![SpinProbability { spin: *spin, probability: 1.0 }];
                    let draws = weights.iter().map(|&weight| vec![weight]).collect();
                    marginals.add_weights(name, draws, spins, Vec::new());
                }
                Angular::Fitted(largest) => {
                    let Some((grid, probabilities)) = grids.next() else { continue };
                    let picks = resample(&probabilities, count, &mut rng);
                    let draws = |shape: usize| picks.iter().map(|&pick| grid[pick].reported[shape]).collect();
                    let spins = spin_probabilities(grid, &probabilities, *largest);
                    let values = Vec::from_iter(picks.iter().map(|&pick| &grid[pick]));
                    let shapes = shapes_of_the_likeliest(&spins, &values, *largest);
                    marginals.add_weights(name, (0..largest.shapes()).map(draws).collect(), spins, shapes);
                }
            }
        }
        marginals
    }

    /// A weight with a single draw is a stated one.
    fn add_weights(
        &mut self,
        name: &str,
        draws: Vec<Vec<f64>>,
        spins: Vec<SpinProbability>,
        shapes: Vec<Estimate>,
    ) {
        let mean_weights = draws.iter().map(|draws| mean(draws)).collect();
        let mut weights = Vec::new();
        for (number, draws) in (1..).zip(draws) {
            let fixed = (draws.len() == 1).then(|| draws[0]);
            let parameter = Parameter { name: format!("{name} weight {number}"), range: [0.0, 1.0], fixed };
            weights.push(Estimate::from_draws(parameter.name.clone(), &draws, fixed.is_some()));
            self.parameters.push((parameter, draws));
        }
        self.angular.push(AngularFit { name: name.to_owned(), weights, mean_weights, spins, shapes });
    }

    pub fn describe(self, fit: &mut Fit) {
        fit.background = fit.nuisances.iter().find(|nuisance| nuisance.name == BACKGROUND).cloned();
        fit.angular = self.angular;
    }
}

/// Each value of the grid stands for one step in φ, where the fraction is sin²φ.
fn fractions(grid: &[Value], probabilities: &[f64], count: usize, rng: &mut Random) -> Vec<f64> {
    let step = grid[1].location[0] - grid[0].location[0];
    let picks = resample(probabilities, count, rng);
    picks
        .into_iter()
        .map(|pick| (grid[pick].location[0] + step * (rng.random::<f64>() - 0.5)).sin().powi(2))
        .collect()
}

/// From those of the drawn values that have the most probable spin.
fn shapes_of_the_likeliest(spins: &[SpinProbability], drawn: &[&Value], largest: Spin) -> Vec<Estimate> {
    let likeliest = spins.iter().max_by(|a, b| a.probability.total_cmp(&b.probability));
    let spin = likeliest.map_or(largest, |it| it.spin);
    let own = drawn.iter().filter(|value| value.spin == spin);
    let weights: Vec<_> = own.map(|value| spin.lowered(&value.reported, largest)).collect();
    let estimate = |(shape, &name): (usize, &&str)| {
        Estimate::from_draws(name.to_owned(), &Vec::from_iter(weights.iter().map(|all| all[shape])), false)
    };
    spin.shape_names().iter().enumerate().map(estimate).collect()
}

fn spin_probabilities(grid: &[Value], probabilities: &[f64], largest: Spin) -> Vec<SpinProbability> {
    let of = |spin: Spin| {
        let own = grid.iter().zip(probabilities).filter(|(value, _)| value.spin == spin);
        SpinProbability { spin, probability: own.fold(0.0, |sum, (_, probability)| sum + probability) }
    };
    Spin::ALL.into_iter().filter(|spin| *spin <= largest).map(of).collect()
}
