//! The paper's endpoint fit: Q = Σ (predicted / measured − 1)², over the squared masses.

use super::method::Method;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::warning::Warning;
use crate::error::Error;
use crate::inference::parameters::Parameters;
use crate::kinematics::derived::members;
use crate::kinematics::endpoints::{massless, maximum};
use crate::kinematics::momentum::mass_squared;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::random::stream;
use crate::numeric::simplex::{minimise, sine_squared};
use crate::numeric::sorting::Sort;
use rand::RngExt;
use std::f64::consts::FRAC_PI_2;

/// Q has several minima, so the best of so many random spectra are each refined. In 2+2+2 a false minimum has the
/// wider basin, and only one start in five finds the true one.
const SCAN_POINTS: usize = 2000;
const STARTS: usize = 32;

/// Visibles lighter than this fraction of the largest visible mass barely move an endpoint.
const NEGLIGIBLE_MASS: f64 = 1e-3;

/// A predicted endpoint this little above the measured one touches it.
const TOUCHING: f64 = 1e-10;
const MAX_RESCALINGS: usize = 40;

struct Quality<'a> {
    problem: &'a Problem<'a>,
    parameters: &'a Parameters,
    /// None for the paper's massless formulas.
    visible_masses: Option<Vec<f64>>,
    /// Subsets that share an endpoint, with the largest value seen among them.
    measured: Vec<(&'static [u16], f64)>,
}

pub(super) fn fit(problem: &Problem, parameters: &Parameters) -> Result<Fit, Error> {
    let quality = Quality::new(problem, parameters)?;
    let cost = |angles: &[f64]| quality.at(angles).map_or(f64::INFINITY, |(quality, _)| quality);
    let mut rng = stream(problem.options.seed, 0);
    let scan = (0..SCAN_POINTS).map(|_| {
        let angles: Vec<_> = parameters.free.iter().map(|_| rng.random_range(0.0..FRAC_PI_2)).collect();
        (cost(&angles), angles)
    });
    let mut scan: Vec<_> = scan.filter(|(cost, _)| cost.is_finite()).collect();
    scan.sort_rising(|it| it.0);
    let minima = scan.into_iter().take(STARTS).map(|(_, start)| minimise(&cost, start, 3, 1e-4, &mut rng));
    let best = minima.min_by(|a, b| a.cost.total_cmp(&b.cost));
    let Some((settled, (value, masses))) =
        best.and_then(|best| Some((best.settled, quality.at(&best.point)?)))
    else {
        return Ok(problem.no_result(parameters, Warning::EndpointsOutOfReach));
    };

    let mut fit = Fit { quality_of_fit: Some(value), ..problem.point_estimate(parameters, &masses) };
    let heaviest = problem.events.iter().flatten().map(|momentum| momentum.mass).fold(0.0, f64::max);
    if quality.visible_masses.is_none() && heaviest > NEGLIGIBLE_MASS * problem.events.largest_visible_mass()
    {
        fit.warnings.push(Warning::TreatedAsMassless);
    }
    if quality.measured.len() < parameters.free.len() {
        let names = parameters.free.iter().map(|&index| problem.names[index].to_owned()).collect();
        fit.warnings.push(Warning::NotDetermined { names });
    } else if !settled {
        fit.status = Status::NotConverged;
        fit.warnings.push(Warning::StillImproving);
    }
    Ok(fit)
}

impl<'a> Quality<'a> {
    fn new(problem: &'a Problem<'a>, parameters: &'a Parameters) -> Result<Self, Error> {
        let groups = problem.chain.endpoint_groups.iter().map(|group| group.subsets);
        let (visible_masses, groups): (_, Vec<_>) = if problem.options.method == Method::MassiveEndpoints {
            let varying = || {
                Error::invalid(
                    "visible masses",
                    "they vary between events, but endpoints need one value each: give them",
                )
            };
            let masses: Option<Vec<_>> = problem.events.visible_masses().into_iter().collect();
            (Some(masses.ok_or_else(varying)?), groups.flat_map(|subsets| subsets.chunks(1)).collect())
        } else {
            (None, groups.collect())
        };
        let largest = |subsets: &[u16]| {
            let values = subsets.iter().flat_map(|&subset| {
                problem.events.iter().map(move |event| {
                    mass_squared(&members(subset).map(|index| event[index]).collect::<Vec<_>>())
                })
            });
            values.fold(0.0, f64::max)
        };
        let measured: Vec<_> = groups.into_iter().map(|subsets| (subsets, largest(subsets))).collect();
        if measured.iter().any(|(_, value)| *value == 0.0) {
            return Err(Error::degenerate(0));
        }
        Ok(Self { problem, parameters, visible_masses, measured })
    }

    /// Each predicted endpoint over the measured one.
    fn ratios(&self, masses: &[f64]) -> Option<Vec<f64>> {
        let chain = self.problem.chain;
        let predicted = match &self.visible_masses {
            None => massless(chain, masses),
            Some(visibles) => {
                Spectrum::new(masses)
                    .and_then(|it| it.with_visible_masses(visibles)?.open_decays(chain))
                    .ok()?;
                self.measured
                    .iter()
                    .map(|(subsets, _)| maximum(chain, masses, visibles, subsets[0]))
                    .collect()
            }
        };
        Some(
            predicted
                .into_iter()
                .zip(&self.measured)
                .map(|(predicted, (_, measured))| predicted / measured)
                .collect(),
        )
    }

    /// Q and the masses at these coordinates, or `None` if the spectrum is rejected.
    fn at(&self, angles: &[f64]) -> Option<(f64, Vec<f64>)> {
        let mut masses = self.parameters.spectrum_at(angles.iter().map(|&angle| sine_squared(angle)));
        let scalable = angles.len() == masses.len();
        for _ in 0..MAX_RESCALINGS {
            let ratios = self.ratios(&masses)?;
            let lowest = ratios.iter().copied().fold(f64::INFINITY, f64::min);
            if !scalable || (1.0..1.0 + 2.0 * TOUCHING).contains(&lowest) {
                let quality: f64 = ratios.iter().map(|ratio| (ratio - 1.0).powi(2)).sum();
                return (lowest >= 1.0 && quality.is_finite() && self.parameters.contains(&masses))
                    .then_some((quality, masses));
            }
            // Endpoints grow with the scale of the masses, so the best scale is the least one
            // allowed. Going there takes the boundary of rejected spectra out of the optimiser's way.
            masses.iter_mut().for_each(|mass| *mass *= ((1.0 + TOUCHING) / lowest).sqrt());
        }
        None
    }
}
