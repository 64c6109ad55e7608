//! Under a model that misses the events' shape, the peak scatters more from sample to sample than the posterior is wide.
//!
//! A calibration takes out the bias of such a model, so it must allow for that scatter too.

use crate::kinematics::spectrum::is_in_order;
use crate::numeric::point::{Point, column};
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::shape_check::SUSPECT;

pub(super) fn is_seen_in(fit: &Fit) -> bool {
    fit.shape_check.as_ref().is_some_and(|check| check.p_value < SUSPECT)
}

/// Stretches the posterior to the [sandwich](crate::inference::sandwich). A sharp boundary has none.
pub(super) fn allow_for(fit: &mut Fit) {
    let Some(stretch) = fit.misfit_stretch.take() else { return };
    let (masses, whole) = (fit.masses.len(), fit.draws.iter().zip(&fit.nuisance_draws));
    let draws: Vec<Point> =
        whole.map(|(masses, rest)| masses.iter().chain(rest).copied().collect()).collect();
    let draws = stretch.apply(&draws, |draw| is_in_order(&draw[..masses]));
    if draws.is_empty() {
        return;
    }
    (fit.draws, fit.nuisance_draws) =
        draws.iter().map(|it| (it[..masses].to_vec(), it[masses..].to_vec())).unzip();
    for (index, mass) in fit.masses.iter_mut().enumerate() {
        *mass = Estimate::from_draws(mass.name.clone(), &column(&fit.draws, index), mass.fixed);
    }
    fit.diagnostics.widening *= stretch.widening;
}
