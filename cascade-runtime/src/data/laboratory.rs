//! The parameters that the missing momentum adds to a fit: the production, and perhaps its own resolution.
//!
//! They follow the masses in a point, as logarithms and as the correlation's artanh. The prior is flat in those.

use super::effects::{Effects, MissingResolution};
use super::production::Production;
use crate::kinematics::chains::Chains;

/// A fitted resolution lies within these multiples of the median missing pT, and the search takes the third.
const RESOLUTIONS: [f64; 2] = [0.02, 3.0];
const TYPICAL_RESOLUTION: f64 = 0.25;

/// Their values at one point.
#[derive(Clone, Copy)]
pub(crate) struct Laboratory {
    pub production: Production,
    /// In GeV.
    pub resolution: f64,
}

/// One of them.
pub(crate) struct Unknown {
    pub name: &'static str,
    /// As a point holds them.
    pub range: [f64; 2],
    pub typical: f64,
    /// From that to its own value.
    pub value: fn(f64) -> f64,
}

type Scale = [fn(f64) -> f64; 2];
const LOGARITHMIC: Scale = [f64::ln, f64::exp];
/// A tail near zero is an ordinary value, and ln L is nearly a quadratic in this.
const OF_THE_TAIL: Scale = [|tail| (tail + 0.3).ln(), |log| log.exp() - 0.3];
const PRODUCTION_SCALES: [Scale; 4] = [LOGARITHMIC, LOGARITHMIC, [f64::atanh, f64::tanh], OF_THE_TAIL];

pub(crate) const RESOLUTION_NAME: &str = "missing resolution";

impl Unknown {
    fn new(name: &'static str, range: [f64; 2], typical: f64, [coordinate, value]: Scale) -> Self {
        Self { name, range: range.map(coordinate), typical: coordinate(typical), value }
    }

    /// All that a fit with the missing momentum has.
    pub fn all(chains: Chains, effects: &Effects, median_missing: f64) -> Vec<Self> {
        let of_production = |index: usize| {
            let typical = Production::typical().values()[index];
            Self::new(Production::NAMES[index], Production::RANGES[index], typical, PRODUCTION_SCALES[index])
        };
        let fitted = (effects.missing == Some(MissingResolution::Fitted)).then(|| {
            let range = RESOLUTIONS.map(|fraction| fraction * median_missing);
            Self::new(RESOLUTION_NAME, range, TYPICAL_RESOLUTION * median_missing, LOGARITHMIC)
        });
        (0..Production::count(chains.is_pair())).map(of_production).chain(fitted).collect()
    }
}

impl Laboratory {
    /// None without the missing momentum.
    pub fn at(chains: Chains, effects: &Effects, point: &[f64]) -> Option<Self> {
        let resolution = match effects.missing? {
            MissingResolution::Stated(error) => error,
            MissingResolution::Fitted => point[point.len() - 1].exp(),
        };
        let own =
            point[chains.masses()..].iter().zip(PRODUCTION_SCALES).take(Production::count(chains.is_pair()));
        let values: Vec<_> = own.map(|(&coordinate, [_, value])| value(coordinate)).collect();
        Some(Self { production: Production::new(&values), resolution })
    }
}
