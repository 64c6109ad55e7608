//! What an energy scale does to the masses, from fits with the scale off by its error each way.
//!
//! A scale keeps its prior. The data's shapes could narrow it, but a detector's unmodelled tails would then pull it.

use super::shifts::{Shifts, Ways};
use crate::data::effects::scales::{Scale, unscaled};
use crate::data::events::Events;
use crate::error::Error;
use crate::numeric::random::normal_quantile;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::options::FitOptions;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use crate::tasks::fit::warning::Warning;

/// Those fits take this fraction of the draws. Their noise then adds under 1% to a variance.
const FEWER_DRAWS: usize = 3;

/// It also lists each scale among the fit's nuisance parameters.
pub(super) fn shifts(
    fit: &mut Fit,
    events: &Events,
    options: &FitOptions,
    refit: &impl Fn(&Events, &FitOptions) -> Result<Fit, Error>,
) -> Result<Vec<Shifts>, Error> {
    let mut all = Vec::new();
    for scale in options.effects.scales() {
        let mut ways = Vec::new();
        for (way, errors) in [("up", 1.0), ("down", -1.0)] {
            let mut factors = unscaled(events.visibles());
            scale.move_by(errors, &mut factors);
            let mut own = options.clone().effects(options.effects.rescaled(&factors));
            own.draws = (options.draws / FEWER_DRAWS).max(100);
            own.progress = options.progress.within(format!("{} {way}", scale.name));
            let moved = refit(&events.rescaled(&factors), &own)?;
            if moved.status.has_result() && (moved.status != Status::Runaway || fit.status == Status::Runaway)
            {
                ways.push(
                    moved.masses.iter().zip(&fit.masses).map(|(to, from)| to.value - from.value).collect(),
                );
            }
        }
        fit.nuisances.push(prior(&scale));
        if ways.is_empty() {
            fit.warnings.push(Warning::ScaleUntested { name: scale.name.clone() });
            fit.status = Status::NotConverged;
        } else {
            all.push(Shifts { name: Some(scale.name.clone()), ways: Ways::UpOrDown(ways) });
        }
    }
    Ok(all)
}

/// Its logarithm is Gaussian.
fn prior(scale: &Scale) -> Estimate {
    let interval = |errors: f64| Some([-errors, errors].map(|errors| (errors * scale.error).exp()));
    let (interval68, interval95) = (interval(1.0), interval(normal_quantile(0.975)));
    Estimate { interval68, interval95, ..Estimate::point(scale.name.clone(), 1.0, false) }
}
