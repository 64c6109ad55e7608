//! The events' slopes of ln L across an outline.

use crate::inference::parameters::Parameters;
use crate::inference::scoring::Score;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::Point;

/// With the verdicts across the outline. None if the likelihood vanishes there.
pub(crate) fn score(
    mixture: &Mixture,
    parameters: &Parameters,
    outline: &[Point],
) -> Option<(Score, Verdicts)> {
    let probes = Interpolation::slopes(outline, &parameters.free, |point| parameters.contains(point))?;
    let verdicts = Verdicts::new(mixture, &probes.points);
    let mut logs = verdicts.event_logs.clone();
    logs.row_iter_mut().zip(&mixture.weights).for_each(|(mut own, weight)| own *= *weight);
    let is_finite = verdicts.log_likelihoods.iter().all(|log| log.is_finite());
    is_finite.then(|| (Score::new(probes, parameters, verdicts.log_likelihoods[0], &logs), verdicts))
}
