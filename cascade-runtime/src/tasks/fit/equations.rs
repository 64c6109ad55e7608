//! The fit of a chain of four or more stages.

use super::parts::Mode;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::summary::summarise;
use super::warning::Warning;
use crate::inference::parameters::Parameters;
use crate::inference::posterior::{Posterior, Sampler};
use crate::kinematics::cones::Cones;
use crate::kinematics::derived::EquationFormulas;
use crate::kinematics::region::Finding;
use crate::model::equations::system::System;
use crate::numeric::random::Purpose;

pub(super) fn fit(
    problem: &Problem,
    formulas: &'static EquationFormulas,
    cones: &Cones,
    parameters: &Parameters,
) -> Fit {
    // The equation q² = m² implies the cone q² ≥ m², so the cone's certificates hold here too.
    let hint = match problem.search_region(cones, parameters) {
        Finding::Excluded(events) => return problem.ruled_out(parameters, &events),
        Finding::Allowed(masses) | Finding::WithinRounding(masses) => Some(masses),
        Finding::Unknown => None,
    };
    let is_admitted = |masses: &[f64]| parameters.contains(masses);
    let system =
        System::new(problem.chain, formulas, problem.events, parameters.fixed_masses(), &is_admitted);
    let needed = system.events_needed();
    if problem.events.len() < needed {
        return problem.no_result(parameters, Warning::TooFewEvents { needed });
    }

    let (mut rng, mut fits) = (Purpose::Scan.stream(problem.options.seed, 0), Vec::new());
    for solution in system.solve(hint, &mut rng) {
        let draws = system.draws(&solution, problem.options.draws, &mut rng);
        let count = draws.len() as f64;
        let fit = summarise(problem, parameters, &Posterior::independent(draws, Sampler::Gaussian, count));
        fits.push(Fit { constraints: Some(solution.constraints), ..fit });
    }
    let Some(mut fit) = fits.first().cloned() else {
        return problem.no_result(parameters, Warning::ConstraintsUnmet);
    };
    if fits.len() > 1 {
        fit.modes = fits.into_iter().map(|it| Mode { masses: it.masses, weight: None }).collect();
        fit.status = Status::NotConverged;
        fit.warnings.push(Warning::SeveralSolutions { count: fit.modes.len() });
    } else if fit.spare_equations() == 0 {
        fit.warnings.push(Warning::NothingToSpare);
    }
    fit
}
