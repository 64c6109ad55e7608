//! The pole mass of a simulated particle, from the summed masses of daughters that have recoiled against radiation.
//!
//! Each sum is a Breit–Wigner mass less a loss δ. Most losses are tiny, with the Sudakov form
//!
//! ```text
//! P(loss < δ) = exp(−c ln²(D / δ))
//! ```
//!
//! They still put the peak a third of a width below the pole, so all four numbers are fitted.

use crate::numeric::maximum::{Guess, maximise};
use crate::numeric::point::evenly_spaced;
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::quantiles;

/// The fit takes at most so many masses, and the losses in so many bins of equal chance.
const MOST_MASSES: usize = 3000;
const BINS: usize = 24;

/// In the masses' half spread: the pole beyond their mode, and ln of half the width and of D. The last is ln c.
const PRIORS: [[f64; 2]; 4] = [[0.0, 0.5], [-1.0, 1.5], [2.0, 2.0], [-3.0, 0.7]];

/// The mode is the median of the densest part that so many halvings leave, if that has so many values.
const HALVINGS: usize = 5;
const FEWEST: usize = 50;

pub(super) fn pole_mass(masses: &[f64]) -> f64 {
    let (mode, [low, high]) = (mode(masses.to_vec()), quantiles(masses, [0.25, 0.75]));
    let spread = 0.5 * (high - low);
    let offsets =
        Vec::from_iter(evenly_spaced(masses.len(), MOST_MASSES).map(|it| (masses[it] - mode) / spread));
    let logs = |point: &[f64]| {
        let (pole, [half_width, largest, rate]) = (point[0], [1, 2, 3].map(|index| point[index].exp()));
        let loss = |edge: usize| largest * (-(-(edge as f64 / BINS as f64).ln() / rate).sqrt()).exp();
        let edges: Vec<_> = (0..=BINS).map(loss).collect();
        offsets.iter().map(|offset| density(offset - pole, half_width, &edges).ln()).collect()
    };
    let priors = PRIORS.map(|[centre, width]| Guess { centre, width });
    // Without a width or a loss there is no spread, and nothing to fit.
    let fitted = (spread > 0.0).then(|| maximise(&logs, &vec![1.0; offsets.len()], &priors)).flatten();
    fitted.map_or(mode, |fitted| mode + spread * fitted.point[0])
}

/// Up to a factor, at this distance from the pole. The losses are flat between their edges.
fn density(distance: f64, half_width: f64, edges: &[f64]) -> f64 {
    let of_bin = |bin: &[f64]| {
        let size = (bin[1] - bin[0]).max(f64::MIN_POSITIVE.sqrt());
        let product = (distance + bin[0]) * (distance + bin[1]);
        // The difference of two arctangents, which keeps its digits in a narrow bin.
        (half_width * size).atan2(half_width * half_width + product) / size
    };
    edges.windows(2).map(of_bin).sum()
}

/// The half-sample mode (Bickel and Frühwirth, 2006), which a long tail on one side hardly moves.
pub(super) fn mode(mut values: Vec<f64>) -> f64 {
    values.sort_rising(|&value| value);
    let mut densest = &values[..];
    for _ in 0..HALVINGS {
        let halves = densest.windows(densest.len().div_ceil(2)).filter(|half| half.len() >= FEWEST);
        let span = |half: &[f64]| half[half.len() - 1] - half[0];
        densest = halves.min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or(densest);
    }
    densest[densest.len() / 2]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;
    use rand::RngExt;
    use std::f64::consts::PI;

    /// The width is 4 GeV. Over seeds the pole scatters by 0.1.
    #[test]
    fn the_pole_is_found_with_losses_and_without() {
        let mut rng = stream(1, 0);
        let mut masses = |largest: f64| {
            let mass = |_| {
                let loss = largest * (-(-rng.random::<f64>().ln() / 0.07).sqrt()).exp();
                800.0 + 2.0 * (PI * (rng.random::<f64>() - 0.5)).tan() - loss
            };
            Vec::from_iter((0..6000).map(mass))
        };
        let (radiated, plain) = (masses(70.0), masses(0.0));
        assert!(mode(radiated.clone()) < 799.5);
        for masses in [radiated, plain, vec![800.0; 100]] {
            assert!((pole_mass(&masses) - 800.0).abs() < 0.45, "{}", pole_mass(&masses));
        }
    }
}
