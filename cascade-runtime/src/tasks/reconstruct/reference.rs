//! All that an event's density needs beside the masses, as a reference sample shows it.

use crate::data::effects::Fraction;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::prior::Prior;
use crate::model::background;
use crate::model::mixture::plan::Plan;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::nuisance::nodes::Nodes;
use crate::model::sample::{Sample, Setting};
use crate::numeric::point::{Point, centre, shift};
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::imperfect::approach::by_slopes;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::unknowns::{released, unknowns};

/// Fewer events say less of the production than its typical values do.
pub(super) const FEWEST_EVENTS: usize = 30;

/// The sums are as fine as those of a fit with so many draws.
const DRAWS: usize = 100;

pub(super) struct Reference {
    pub setting: Setting,
    /// The masses, and then any parameters of the laboratory.
    pub point: Point,
    /// All with stated weights.
    pub angles: Vec<(usize, Angular)>,
    pub efficiency: f64,
    /// Its fraction and its shape, if there is one.
    pub background: Option<(f64, background::Shape)>,
}

impl Reference {
    pub fn learn(problem: &Problem, masses: &[f64]) -> Result<Self, Error> {
        let (sample, parameters) = (problem.sample()?, at_fixed_masses(problem, masses));
        let outline = outline(problem, &sample, &parameters, masses);
        let point = centre(&outline);
        let plan = match sample.effects.fits_background() || sample.basis.components() > 1 {
            true => Plan::fine(&sample, &parameters.free, &outline, DRAWS, 1.0),
            false => Plan::rough(&sample, &parameters.free, &outline),
        };
        let mixture = plan.mixture(0, &outline);
        let of_nodes = Verdicts::new(&mixture, std::slice::from_ref(&point)).nodes;
        let efficiency = mixture.efficiency_at(&point, &mixture.nodes.mean_coefficients(&of_nodes));
        if !efficiency.is_normal() {
            return Err(Error::invalid("masses", "none of their simulated events passes the cuts"));
        }
        let fraction = match sample.effects.background {
            Some(Fraction::Fixed(fraction)) => fraction,
            _ => mixture.nodes.mean_fraction(&of_nodes),
        };
        Ok(Self {
            setting: sample.setting(),
            point,
            angles: stated_angles(&problem.angles, &mixture.nodes, &of_nodes),
            efficiency,
            background: sample
                .effects
                .has_background()
                .then(|| (fraction, background::learn(&sample.data()))),
        })
    }

    /// What was fitted or assumed.
    pub fn nuisances(&self, problem: &Problem) -> Vec<Estimate> {
        let effects = &problem.options.effects;
        let of_laboratory = unknowns(problem.chains, effects, problem.events);
        let values = of_laboratory.iter().zip(&self.point[problem.chains.masses()..]);
        let mut all: Vec<_> = values.map(|(it, &value)| (it.name.to_owned(), (it.value)(value))).collect();
        let fitted_background = self.background.iter().filter(|_| effects.fits_background());
        all.extend(fitted_background.map(|(fraction, _)| ("background".to_owned(), *fraction)));
        for ((heavy, given), (_, stated)) in problem.angles.iter().zip(&self.angles) {
            if let (Angular::Fitted(_), Angular::Stated(spin, weights)) = (given, stated) {
                let name = |shape: &&str| format!("{}: {shape}", problem.names[*heavy]);
                all.extend(spin.shape_names().iter().map(name).zip(weights.iter().copied()));
            }
        }
        all.into_iter().map(|(name, value)| Estimate::point(name, value, false)).collect()
    }
}

fn at_fixed_masses(problem: &Problem, masses: &[f64]) -> Parameters {
    let fixed: Vec<_> = problem.names.iter().zip(masses).map(|(&name, &mass)| (name, Some(mass))).collect();
    let nuisances = problem.parameters.all[masses.len()..].to_vec();
    Parameters::new(&fixed, nuisances, Prior::Flat, [0.0, 2.0 * masses[0]])
}

/// Points across the posterior of the laboratory's parameters.
fn outline(problem: &Problem, sample: &Sample, parameters: &Parameters, masses: &[f64]) -> Vec<Point> {
    let typical = unknowns(problem.chains, sample.effects, problem.events).into_iter().map(|it| it.typical);
    let start: Point = masses.iter().copied().chain(typical).collect();
    let first_guess = released(sample, Peak::around(vec![start; Peak::POINTS]));
    match parameters.free.is_empty() || sample.len() < FEWEST_EVENTS {
        true => first_guess.points,
        false => by_slopes(sample, parameters, first_guess).points,
    }
}

/// Fitted weights take their posterior means. The first grid of the nodes is the background's.
fn stated_angles(angles: &[(usize, Angular)], nodes: &Nodes, posterior: &[f64]) -> Vec<(usize, Angular)> {
    let (mut stated, mut grid) = (angles.to_vec(), 0);
    for (_, angular) in &mut stated {
        let Angular::Fitted(spin) = *angular else { continue };
        grid += 1;
        let mut weights = vec![0.0; spin.shapes()];
        for (value, probability) in nodes.grids[grid].iter().zip(nodes.marginal(grid, posterior)) {
            shift(&mut weights, probability, &value.reported);
        }
        *angular = Angular::Stated(spin, weights);
    }
    stated
}
