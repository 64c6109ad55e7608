//! The parameters of a fit in the laboratory: the production, and perhaps the width of the momentum's balance.
//!
//! They follow the masses in a point, as logarithms and as the correlation's artanh. The prior is flat in those.

use super::effects::{Effects, MissingResolution};
use super::events::Events;
use super::production::Production;
use super::response::balance::RECOIL_POWER;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Momentum;
use crate::numeric::statistics::quantiles;
use crate::numeric::student::Student;

/// A fitted resolution lies within these multiples of the median missing pT, and the search takes the third.
const RESOLUTIONS: [f64; 2] = [0.02, 3.0];
const TYPICAL_RESOLUTION: f64 = 0.25;

/// The same for the median recoil of a response without the missing momentum, and the hardest visible's median pT.
const RECOILS: [f64; 2] = [0.05, 10.0];
const TYPICAL_RECOIL: f64 = 0.5;

/// Their values at one point.
#[derive(Clone, Copy)]
pub(crate) struct Laboratory {
    pub production: Production,
    /// In GeV: the missing momentum's Gaussian error, or with a response the median recoil.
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
pub(crate) const RECOIL_NAME: &str = "median recoil";

impl Unknown {
    fn new(name: &'static str, range: [f64; 2], typical: f64, [coordinate, value]: Scale) -> Self {
        Self { name, range: range.map(coordinate), typical: coordinate(typical), value }
    }

    /// All that a fit in the laboratory has.
    pub fn all(chains: Chains, effects: &Effects, events: &Events) -> Vec<Self> {
        let of_production = |index: usize| {
            let typical = Production::typical().values()[index];
            Self::new(Production::NAMES[index], Production::RANGES[index], typical, PRODUCTION_SCALES[index])
        };
        let fitted = (effects.missing == Some(MissingResolution::Fitted)).then(|| {
            let median_missing = events.median_missing();
            let range = RESOLUTIONS.map(|fraction| fraction * median_missing);
            Self::new(RESOLUTION_NAME, range, TYPICAL_RESOLUTION * median_missing, LOGARITHMIC)
        });
        let recoil = (effects.has_response() && !effects.uses_missing()).then(|| {
            let hardest = events.iter().map(|event| event.iter().map(Momentum::pt).fold(0.0, f64::max));
            let [scale] = quantiles(&Vec::from_iter(hardest), [0.5]);
            Self::new(RECOIL_NAME, RECOILS.map(|it| it * scale), TYPICAL_RECOIL * scale, LOGARITHMIC)
        });
        (0..Production::count(chains.is_pair())).map(of_production).chain(fitted).chain(recoil).collect()
    }
}

impl Laboratory {
    /// That of a response, in GeV.
    pub fn recoil(self) -> Student {
        Student::with_median(self.resolution, RECOIL_POWER)
    }

    /// None outside the laboratory.
    pub fn at(chains: Chains, effects: &Effects, point: &[f64]) -> Option<Self> {
        let resolution = match (effects.missing, effects.response.as_ref().map(|it| &it.balance)) {
            (Some(MissingResolution::Stated(error)), _) => error,
            (_, Some(Some(balance))) => balance.recoil.median(),
            (Some(MissingResolution::Fitted), _) | (_, Some(None)) => point[point.len() - 1].exp(),
            (None, None) => return None,
        };
        let own =
            point[chains.masses()..].iter().zip(PRODUCTION_SCALES).take(Production::count(chains.is_pair()));
        let values: Vec<_> = own.map(|(&coordinate, [_, value])| value(coordinate)).collect();
        Some(Self { production: Production::new(&values), resolution })
    }
}
