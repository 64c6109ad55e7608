//! Which error of each stage is its line, and the least error that each stage is given.

use crate::model::side::Side;
use crate::numeric::statistics::quantiles;

/// A stage is given at least this fraction of the largest error in or below it. With less, the sum
/// over points would be rough. It adds at most 1% to the variance.
const LEAST_FRACTION: f64 = 0.1;

/// Above the third level a line is met and not drawn, so it needs more.
const LEAST_FRACTION_ABOVE: f64 = 0.3;

/// Double precision resolves a line down to this relative width.
pub(crate) const LEAST_ERROR: f64 = 1e-10;

/// Single precision does down to this one.
const LEAST_IN_SINGLE_PRECISION: f64 = 2e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LineKind {
    /// The common scale of the stage's energies, which is Gaussian.
    Scale,
    /// The squared mass of the stage's parent, which follows a Breit–Wigner.
    Mass,
}

/// One stage. Levels count from the last stage up.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub stage: usize,
    pub visibles: std::ops::Range<usize>,
    pub line: LineKind,
    /// The least relative error of each of its visibles.
    pub least_error: f64,
    /// That of its line.
    pub relative_width: f64,
    /// M_i² − M_(i+1)² at the pilot.
    pub gap: f64,
}

/// The wider error of each stage becomes its line. The pilot spectrum, in multiples of the unit,
/// only steers that choice. `blur` is a least relative error for all energies.
pub(crate) fn levels(side: &Side, pilot: &[f64], blur: f64) -> Vec<Level> {
    let rounding = side.events.relative_step() / 12_f64.sqrt();
    let stages: Vec<_> = side.chain.emissions().enumerate().collect();
    let (mut levels, mut largest) = (Vec::new(), 0.0_f64);
    for (stage, visibles) in stages.into_iter().rev() {
        let gap = pilot[stage].powi(2) - pilot[stage + 1].powi(2);
        let width = pilot[stage] * side.widths[stage] / gap;
        let errors: Vec<_> = visibles.clone().map(|visible| typical_error(side, visible)).collect();
        largest = errors.iter().copied().fold(largest.max(width), f64::max);

        let fraction = if levels.len() < 3 { LEAST_FRACTION } else { LEAST_FRACTION_ABOVE };
        let least = (fraction * largest).max(blur).max(rounding).max(LEAST_ERROR);
        let common_error = errors.iter().map(|error| error.max(least).powi(-2)).sum::<f64>().sqrt().recip();
        let (line, least_error) =
            if width > common_error.max(least) { (LineKind::Mass, 0.0) } else { (LineKind::Scale, least) };
        levels.push(Level {
            stage,
            visibles,
            line,
            least_error,
            relative_width: width.max(common_error),
            gap,
        });
    }
    levels
}

/// The lines of the two lowest levels may be narrower, since they only mark where an event ends.
pub(super) fn single_precision_does(levels: &[Level]) -> bool {
    levels[(levels.len() - 1).min(2)..].iter().all(|level| level.relative_width >= LEAST_IN_SINGLE_PRECISION)
}

/// The median over some events.
fn typical_error(side: &Side, visible: usize) -> f64 {
    let events = (0..side.events.len()).step_by(side.events.len().div_ceil(50));
    let errors = events.map(|event| side.relative_error(visible, side.arranged(event, 0)[visible].energy));
    quantiles(&errors.collect::<Vec<_>>(), [0.5])[0]
}
