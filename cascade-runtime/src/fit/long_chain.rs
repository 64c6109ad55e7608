//! The fit of a chain of four or more stages.

use super::summary::summarise;
use super::{Fit, Mode, Problem, Status, Warning};
use crate::constraints::System;
use crate::likelihood::cones::Cones;
use crate::numeric::random::stream;
use crate::posterior::{Posterior, Prior};
use crate::region::{Finding, Region};

impl Problem<'_> {
    pub(super) fn solve_constraints(&self, cones: &Cones, prior: &Prior) -> Fit {
        // The equation q² = m² implies the cone q² ≥ m², so the cone's certificates hold here too.
        let hint = match Region::new(self.chain, self.events, cones, prior).search() {
            Finding::Excluded(events) => return self.ruled_out(prior, &events),
            Finding::Allowed(masses) | Finding::WithinRounding(masses) => Some(masses),
            Finding::Unknown => None,
        };
        let system = System::new(self.chain, self.events, prior);
        let needed = system.events_needed();
        if self.events.len() < needed {
            return self.no_result(prior, Warning::TooFewEvents { needed });
        }
        let mut rng = stream(self.options.seed, 0);
        let mut fits = system.solve(hint, &mut rng).into_iter().map(|solution| {
            let posterior = Posterior::independent(system.draws(&solution, self.options.draws, &mut rng));
            Fit { constraints: Some(solution.constraints), ..summarise(self, prior, &posterior) }
        });
        let Some(mut fit) = fits.next() else { return self.no_result(prior, Warning::ConstraintsUnmet) };
        let others: Vec<_> = fits.collect();
        if !others.is_empty() {
            fit.modes = [&fit]
                .into_iter()
                .chain(&others)
                .map(|it| Mode { masses: it.masses.clone(), weight: None })
                .collect();
            fit.status = Status::NotConverged;
            fit.warnings.push(Warning::SeveralSolutions { count: fit.modes.len() });
        } else if fit.spare_equations() == 0 {
            fit.warnings.push(Warning::NothingToSpare);
        }
        fit
    }
}
