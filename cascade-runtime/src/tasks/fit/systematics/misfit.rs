//! Under a model that misses the events' shape, the peak scatters more from sample to sample than the posterior is wide.
//!
//! A calibration takes out the bias of such a model, so it must allow for that scatter too.

use crate::tasks::fit::result::Fit;
use crate::tasks::fit::shape_check::SUSPECT;

pub(super) fn is_seen_in(fit: &Fit) -> bool {
    fit.shape_check.as_ref().is_some_and(|check| check.p_value < SUSPECT)
}

/// Stretches the posterior about its medians, to the scatter that the events show.
pub(super) fn allow_for(fit: &mut Fit) {
    let (factor, centre) = (fit.scatter.max(1.0), fit.model_masses());
    let stretched = |value: f64, centre: f64| (centre + factor * (value - centre)).max(0.0);
    for (index, mass) in fit.masses.iter_mut().enumerate() {
        mass.transform(|value| stretched(value, centre[index]));
        fit.draws.iter_mut().for_each(|draw| draw[index] = stretched(draw[index], centre[index]));
    }
}
