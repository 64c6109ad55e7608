//! The cascades' weights, across files.

use cascade_runtime::__private::{significant, worth};
use cascade_runtime::Events;

/// Weights closer than this fraction are equal but for their rounding.
const SAME_WEIGHT: f64 = 1e-4;

/// Weights that leave less than this fraction of a sample's worth are mostly a mistake.
const FEW: f64 = 0.1;

/// Says what the weights leave of the events, if that is little.
pub fn warning_of_few(events: &Events) -> Option<String> {
    let worth = worth(events)?;
    (worth < FEW * events.len() as f64).then(|| {
        format!(
            "their weights make the {} cascades worth only {}, so a fit rests on the few heaviest: check the \
             weights, or use `ignore_weights`",
            events.len(),
            significant(worth, 2)
        )
    })
}

/// Says what weights there are, given the least and the largest, unless all count alike.
pub(crate) fn describe([least, largest]: [f64; 2]) -> Option<String> {
    let kind = if least < 0.0 { "negative" } else { "unequal" };
    (least < 0.0 || largest - least > SAME_WEIGHT * largest)
        .then(|| format!("there are {kind} event weights, from {least:e} to {largest:e}"))
}

/// Gives the events their weights, and says so. `weights` may be short, and is NaN where a file has none.
/// Such an event takes the mean of the others.
pub(crate) fn apply(
    events: Events,
    mut weights: Vec<f64>,
    warnings: &mut Vec<String>,
) -> Result<Events, cascade_runtime::Error> {
    let known = || weights.iter().copied().filter(|weight| weight.is_finite());
    let range = known().reduce(f64::min).zip(known().reduce(f64::max));
    let Some(found) = range.and_then(|(least, largest)| describe([least, largest])) else {
        return Ok(events);
    };
    let mean = known().sum::<f64>() / known().count() as f64;
    if !(mean > 0.0 && mean.is_finite()) {
        warnings.push(format!("{found}, whose sum is not a positive number, so every cascade counts once"));
        return Ok(events);
    }
    warnings.push(format!("{found}, which a fit uses: `ignore_weights` lets every cascade count once"));
    weights.resize(events.len(), f64::NAN);
    if let without @ 1.. = weights.iter().filter(|weight| !weight.is_finite()).count() {
        warnings.push(format!("{without} cascades have no weight, and take the mean of the others"));
    }
    weights.iter_mut().filter(|weight| !weight.is_finite()).for_each(|weight| *weight = mean);
    events.with_weights(&weights).inspect(|events| warnings.extend(warning_of_few(events)))
}
