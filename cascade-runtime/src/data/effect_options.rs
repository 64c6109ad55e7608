//! The one declaration of each effect as an option. The program and Python derive theirs from it.

use super::effects::Effects;
use super::events::Events;

/// An option as users give it.
pub struct EffectOption {
    /// As Python spells it. The program's flag has dashes.
    pub name: &'static str,
    /// What stands for the value in the program's help.
    pub value_name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// What it takes.
    pub value: OptionValue,
    /// Whether a study may simulate another value than its fits assume, as `true_` and the name.
    pub has_true_value: bool,
}

/// Sets an option from the text of each time that it was given, or says what was expected.
type Setter = fn(Effects, &[String]) -> Result<Effects, String>;

/// What an option takes.
pub enum OptionValue {
    /// Text, once or several times.
    Text(Setter),
    /// Events, which the caller reads.
    Sample(fn(Effects, Events) -> Effects),
}

use OptionValue::*;

impl EffectOption {
    /// Sets an option that takes text.
    ///
    /// # Errors
    /// With what was expected.
    pub fn set(&self, effects: Effects, texts: &[String]) -> Result<Effects, String> {
        if let Text(set) = self.value { set(effects, texts) } else { Err("expected events".to_owned()) }
    }

    /// Sets an option that takes events.
    pub fn set_sample(&self, effects: Effects, sample: Events) -> Effects {
        if let Sample(set) = self.value { set(effects, sample) } else { effects }
    }
}

/// Every effect.
pub const EFFECT_OPTIONS: &[EffectOption] = &[
    EffectOption {
        name: "widths",
        value_name: "W,W,…",
        help: "Breit-Wigner widths in GeV, one for each mass; the last is 0",
        value: Text(|effects, texts| Ok(effects.widths(&numbers(&texts.join(","))?))),
        has_true_value: false,
    },
    EffectOption {
        name: "resolution",
        value_name: "R,R,…",
        help: "The relative energy error of each visible, such as 0.1,0.1,0.02,0.02",
        value: Text(|effects, texts| Ok(effects.resolution(&numbers(&texts.join(","))?))),
        has_true_value: true,
    },
    EffectOption {
        name: "background",
        value_name: "F|fit",
        help: "The fraction of events that are not this cascade, or `fit` to fit it",
        value: Text(|effects, texts| match only(texts)? {
            "fit" => Ok(effects.fitted_background()),
            text => {
                Ok(effects.background(number(text).or(Err("expected a fraction such as 0.2, or `fit`"))?))
            }
        }),
        has_true_value: true,
    },
    EffectOption {
        name: "background_sample",
        value_name: "FILE",
        help: "A table of events that show the background's shape [default: event mixing]",
        value: Sample(Effects::background_sample),
        has_true_value: false,
    },
    EffectOption {
        name: "unordered",
        value_name: "I,J,…",
        help: "Visibles whose places among each other are unknown, such as 1,2; repeatable",
        value: Text(|effects, texts| {
            texts.iter().try_fold(effects, |effects, text| Ok(effects.unordered(&visibles(text)?)))
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "spin",
        value_name: "NAME=J",
        help: "This intermediate particle has spin 1/2 or 1 at most, and its angular weights are fitted; repeatable",
        value: Text(|effects, texts| {
            texts.iter().flat_map(|text| text.split(',')).try_fold(effects, |effects, text| {
                let (name, spin) = named(text).ok_or("expected NAME=J, such as Y=1/2")?;
                Ok(effects.spin(name, spin.parse().or(Err("expected a spin of 1/2 or 1 after the `=`"))?))
            })
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "angular",
        value_name: "NAME=W,W,…",
        help: "Its angular weights, if they are known: two for spin 1/2, three or four for spin 1; repeatable",
        value: Text(|mut effects, texts| {
            effects.angular.clear();
            texts.iter().try_fold(effects, |effects, text| {
                let (name, weights) = named(text).ok_or("expected NAME=W,W,…, such as W=0.3,0.7,0")?;
                Ok(effects.angular(name, &numbers(weights)?))
            })
        }),
        has_true_value: true,
    },
    EffectOption {
        name: "shape",
        value_name: "free",
        help: "Fit a smooth unknown factor on the density too, for cuts and matrix elements",
        value: Text(|effects, texts| match only(texts)? {
            "free" => Ok(effects.free_shape()),
            _ => Err("expected `free`".to_owned()),
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "min_pt",
        value_name: "P,P,…",
        help: "The cut on each visible's transverse momentum in GeV. Without the missing momentum, any cut frees the shape",
        value: Text(|effects, texts| Ok(effects.min_pt(&numbers(&texts.join(","))?))),
        has_true_value: false,
    },
    EffectOption {
        name: "max_eta",
        value_name: "X",
        help: "The cut on every visible's pseudorapidity",
        value: Text(|effects, texts| Ok(effects.max_eta(number(only(texts)?)?))),
        has_true_value: false,
    },
    EffectOption {
        name: "min_dr",
        value_name: "X",
        help: "The cut on the separation of every two visibles",
        value: Text(|effects, texts| Ok(effects.min_dr(number(only(texts)?)?))),
        has_true_value: false,
    },
    EffectOption {
        name: "missing_resolution",
        value_name: "GEV|fit",
        help: "Use the missing transverse momentum, with this error of its own on each component, or `fit` to fit that",
        value: Text(|effects, texts| match only(texts)? {
            "fit" => Ok(effects.fitted_missing_resolution()),
            text => {
                Ok(effects.missing_resolution(number(text).or(Err("expected GeV such as 15, or `fit`"))?))
            }
        }),
        has_true_value: true,
    },
];

fn only(texts: &[String]) -> Result<&str, String> {
    if let [text] = texts { Ok(text.trim()) } else { Err("expected one value".to_owned()) }
}

/// Parses one finite number.
///
/// # Errors
/// If the text is anything else.
pub fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| "expected a finite number".to_owned())
}

fn numbers(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

fn visibles(text: &str) -> Result<Vec<usize>, String> {
    let numbers: Result<_, _> = text.split(',').map(|number| number.trim().parse()).collect();
    numbers.or(Err("expected the visibles' numbers, such as 1,2".to_owned()))
}

fn named(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()))
}
