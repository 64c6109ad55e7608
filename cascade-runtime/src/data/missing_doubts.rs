//! Checks of the missing momentum against the visibles, which need no masses and so come before a fit.

use super::events::{Events, OTHER_UNIT};
use crate::kinematics::momentum::{Momentum, Transverse, summed_pt};
use crate::numeric::point::dot;
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::{mean, quantiles, variance};
use std::f64::consts::{PI, TAU};
use std::fmt;

/// Fewer events say nothing of a distribution. This many fall into one half of the circle once in 26,000 samples.
const FEWEST: usize = 20;

/// No collider gives a typical missing pT above this many GeV.
const BEYOND_COLLIDERS: f64 = 7000.0;

/// The [`alignment`] that a right missing momentum may have in the mean. That of a lone visible reaches π/2 − 1 if
/// its parent is fast. Where several visibles show that their parents are not, it is about zero or below.
const ALIGNMENT_OF_ONE: f64 = 0.6;
const ALIGNMENT_OF_SEVERAL: f64 = 0.2;

/// A mean is known to within so many standard errors.
const CLEARLY: f64 = 3.0;

/// What seems wrong with the missing momentum. It prints as a sentence that names the remedy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MissingDoubt {
    /// Its size is the same in all events.
    Constant(f64),
    /// Its median size is far from that of the hardest visible's pT, which is the second number.
    Unit(f64, f64),
    /// Its angle fills half the circle or less.
    HalfCircle,
    /// It points along the visibles.
    Sign,
}

/// None for events without one.
pub fn doubts_of_missing(events: &Events) -> Vec<MissingDoubt> {
    let Some(missing) = events.missing().filter(|missing| !missing.is_empty()) else { return Vec::new() };
    let sizes: Vec<_> = missing.iter().map(|[px, py]| px.hypot(*py)).collect();
    let is_constant = sizes.iter().all(|size| (size - sizes[0]).abs() <= 1e-9 * size);
    // One or two events cannot show that it is constant.
    if is_constant && (sizes.len() > 2 || sizes[0] == 0.0) {
        return vec![MissingDoubt::Constant(sizes[0])];
    }
    let hardest: Vec<_> =
        events.iter().map(|event| event.iter().map(Momentum::pt).fold(0.0, f64::max)).collect();
    let [own, visibles] = [sizes, hardest].map(|values| quantiles(&values, [0.5])[0]);
    if own > OTHER_UNIT * visibles || visibles > OTHER_UNIT * own {
        return vec![MissingDoubt::Unit(own, visibles)];
    }
    if events.len() < FEWEST {
        return Vec::new();
    }
    // Events that were turned about the beams confine a visible too.
    let are_turned =
        (0..events.visibles()).any(|it| fill_half(events.iter().map(|event| summed(&event[it..=it]))));
    let half_circle = (fill_half(missing.iter().copied()) && !are_turned).then_some(MissingDoubt::HalfCircle);
    half_circle.into_iter().chain(has_the_wrong_sign(events, missing).then_some(MissingDoubt::Sign)).collect()
}

fn summed(visibles: &[Momentum]) -> Transverse {
    summed_pt([0.0; 2], visibles)
}

/// Whether the directions leave a gap of half the circle, but for rounding.
fn fill_half(momenta: impl Iterator<Item = Transverse>) -> bool {
    let mut angles: Vec<_> = momenta.map(|[px, py]| py.atan2(px)).collect();
    angles.sort_rising(|&angle| angle);
    angles.push(angles[0] + TAU);
    angles.windows(2).any(|pair| pair[1] - pair[0] > PI - 1e-3)
}

/// It is 1 for equal vectors and −1 for opposite ones, and near 0 if either is much the larger.
fn alignment(a: Transverse, b: Transverse) -> f64 {
    2.0 * dot(&a, &b) / (dot(&a, &a) + dot(&b, &b)).max(f64::MIN_POSITIVE)
}

/// The invisibles follow the visibles only if their parents are fast, and then the visibles follow each other too.
fn has_the_wrong_sign(events: &Events, missing: &[Transverse]) -> bool {
    let coherence = |event: &[Momentum]| {
        let (sum, apart) = (summed(event), event.iter().map(|it| it.pt().powi(2)).sum::<f64>());
        dot(&sum, &sum) / apart.max(f64::MIN_POSITIVE)
    };
    let limit = match events.visibles() {
        1 => ALIGNMENT_OF_ONE,
        _ if range_of_the_mean(events.iter().map(coherence))[1] < 1.0 => ALIGNMENT_OF_SEVERAL,
        _ => return false,
    };
    range_of_the_mean(events.iter().zip(missing).map(|(event, &own)| alignment(summed(event), own)))[0]
        > limit
}

fn range_of_the_mean(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let values: Vec<_> = values.collect();
    let margin = CLEARLY * (variance(&values) / values.len() as f64).sqrt();
    [mean(&values) - margin, mean(&values) + margin]
}

impl MissingDoubt {
    /// Whether no events are like that. The visibles of a very compressed spectrum can be that much softer.
    pub fn rules_out_a_fit(&self) -> bool {
        match *self {
            Self::Constant(_) => true,
            Self::Unit(own, visibles) => own < visibles || own > BEYOND_COLLIDERS,
            Self::HalfCircle | Self::Sign => false,
        }
    }
}

impl fmt::Display for MissingDoubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the missing momentum ")?;
        match *self {
            Self::Constant(0.0) => {
                write!(f, "is zero throughout: check its columns, or fit without `missing_resolution`")
            }
            Self::Constant(size) => write!(f, "has a pT of {size:.3e} GeV throughout: check its columns"),
            Self::Unit(0.0, _) => {
                write!(f, "is zero in most events: check its columns, or leave those events out")
            }
            Self::Unit(own, visibles) => write!(
                f,
                "is typically {own:.1e} GeV, and the hardest visible's pT {visibles:.1e}, so one of them seems to be in \
                 another unit, such as MeV: add the unit to the columns' names, or give `unit` for all"
            ),
            Self::HalfCircle => write!(
                f,
                "has an angle that fills only half the circle or less: work it out with atan2(py, px), in radians"
            ),
            Self::Sign => write!(
                f,
                "points along the visibles instead of balancing them, so its sign may be wrong: it is minus the summed \
                 momentum of all that is seen"
            ),
        }
    }
}
