//! The one declaration of each effect as an option. The program and Python derive theirs from it.

use super::effects::Effects;
use super::events::Events;
use super::names::{Names, named, number, numbers};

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
type Setter = fn(Effects, &[String], &Names) -> Result<Effects, String>;

/// What an option takes.
pub enum OptionValue {
    /// Text, once or several times.
    Text(Setter),
    /// Events, which the caller reads.
    Sample(fn(Effects, Events) -> Effects),
    /// The same, to be read like the data and with their truth.
    Simulation(fn(Effects, Events) -> Effects),
}

use OptionValue::*;

impl EffectOption {
    /// Sets an option that takes text.
    ///
    /// # Errors
    /// With what was expected.
    pub fn set(&self, effects: Effects, texts: &[String], names: &Names) -> Result<Effects, String> {
        if let Text(set) = self.value {
            set(effects, texts, names)
        } else {
            Err("expected events".to_owned())
        }
    }

    /// Sets an option that takes events.
    pub fn set_sample(&self, effects: Effects, sample: Events) -> Effects {
        if let Sample(set) | Simulation(set) = self.value { set(effects, sample) } else { effects }
    }
}

/// Every effect.
pub const EFFECT_OPTIONS: &[EffectOption] = &[
    EffectOption {
        name: "widths",
        value_name: "W,W,…|header",
        help: "Breit-Wigner widths in GeV: one for each mass with a last of 0, or by name as in t=1.5,W=2.05, or those in the file's `header`",
        value: Text(|effects, texts, names| match texts.join(",").as_str() {
            "header" => Err("only events that are read from a generator's file have a header".to_owned()),
            text => Ok(effects.widths(&numbers(&names.of_heavies(text)?)?)),
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "resolution",
        value_name: "R,R,…",
        help: "The relative energy error of each visible, such as 0.1,0.1,0.02,0.02 or q=0.1,l=0.02. Each may have a stochastic term, as in 0.5/sqrt+0.05",
        value: Text(|effects, texts, names| {
            let text = texts.join(",");
            let terms: Result<Vec<_>, _> =
                names.of_visibles(&text)?.iter().map(|entry| resolution_terms(entry.value)).collect();
            Ok(effects.resolution_terms(&terms?))
        }),
        has_true_value: true,
    },
    EffectOption {
        name: "response",
        value_name: "FILE",
        help: "A simulated table like the data's, with each true visible as true1, true2, … and perhaps invisible1, invisible2. The transfer functions are learnt from it, in place of a resolution",
        value: Simulation(Effects::response),
        has_true_value: false,
    },
    EffectOption {
        name: "max_candidates",
        value_name: "N",
        help: "Try only the N hardest objects for a starred name, such as jet* [default: all]",
        value: Text(|effects, texts, _| {
            Ok(effects.max_candidates(only(texts)?.parse().or(Err("expected a whole number such as 4"))?))
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "opposite",
        value_name: "I,J",
        help: "These two visibles are a particle and its antiparticle, by the table's id columns; repeatable",
        value: Text(|effects, texts, names| {
            texts.iter().try_fold(effects, |effects, text| match names.numbered(text)?[..] {
                [first, second] => Ok(effects.opposite(first, second)),
                _ => Err("expected two visibles' numbers, such as 2,3".to_owned()),
            })
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "scale_error",
        value_name: "S,S,…",
        help: "The relative uncertainty of each visible's energy scale. Each name, as in b=0.02, has one scale. In a list, visibles with the same value share one",
        value: Text(|effects, texts, names| {
            let text = texts.join(",");
            let entries = names.of_visibles(&text)?;
            Ok(effects.scale_error(&numbers(&entries)?).scales_called(entries.iter().map(|entry| entry.name)))
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "background",
        value_name: "F|fit",
        help: "The fraction of events that are not this cascade, or `fit` to fit it",
        value: Text(|effects, texts, _| match only(texts)? {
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
        help: "Visibles whose places among each other are unknown, such as 1,2, or b for all of that name; repeatable",
        value: Text(|effects, texts, names| {
            texts.iter().try_fold(effects, |effects, text| Ok(effects.unordered(&names.numbered(text)?)))
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "spin",
        value_name: "NAME=J",
        help: "This intermediate particle has spin 1/2 or 1 at most, and its angular weights are fitted; repeatable",
        value: Text(|effects, texts, _| {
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
        value: Text(|mut effects, texts, _| {
            effects.angular.clear();
            texts.iter().try_fold(effects, |effects, text| {
                let (name, weights) = named(text).ok_or("expected NAME=W,W,…, such as W=0.3,0.7,0")?;
                let weights: Result<Vec<_>, _> = weights.split(',').map(number).collect();
                Ok(effects.angular(name, &weights?))
            })
        }),
        has_true_value: true,
    },
    EffectOption {
        name: "shape",
        value_name: "free",
        help: "Fit a smooth unknown factor on the density too, for cuts and matrix elements",
        value: Text(|effects, texts, _| match only(texts)? {
            "free" => Ok(effects.free_shape()),
            _ => Err("expected `free`".to_owned()),
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "min_pt",
        value_name: "P,P,…",
        help: "The cut on each visible's transverse momentum in GeV, such as 30,20 or b=30,l=20. Without the missing momentum or a response, any cut frees the shape",
        value: Text(|effects, texts, names| {
            Ok(effects.min_pt(&numbers(&names.of_visibles(&texts.join(","))?)?))
        }),
        has_true_value: false,
    },
    EffectOption {
        name: "max_eta",
        value_name: "X",
        help: "The cut on every visible's pseudorapidity",
        value: Text(|effects, texts, _| Ok(effects.max_eta(number(only(texts)?)?))),
        has_true_value: false,
    },
    EffectOption {
        name: "min_dr",
        value_name: "X",
        help: "The cut on the separation of every two visibles",
        value: Text(|effects, texts, _| Ok(effects.min_dr(number(only(texts)?)?))),
        has_true_value: false,
    },
    EffectOption {
        name: "min_missing",
        value_name: "GEV",
        help: "The cut on the missing transverse momentum",
        value: Text(|effects, texts, _| Ok(effects.min_missing(number(only(texts)?)?))),
        has_true_value: false,
    },
    EffectOption {
        name: "missing_resolution",
        value_name: "GEV|fit",
        help: "Use the missing transverse momentum, with this error of its own on each component, or `fit` to fit that",
        value: Text(|effects, texts, _| match only(texts)? {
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

/// `0.05`, `0.5/sqrt`, or the two joined by `+` in either order.
fn resolution_terms(text: &str) -> Result<[f64; 2], String> {
    let stochastic = |term: &str| {
        let (value, root) = term.split_once('/')?;
        number(value).ok().filter(|_| matches!(root.trim(), "sqrt" | "sqrt(E)"))
    };
    let both = |first: &str, second: &str| Some([stochastic(first)?, number(second).ok()?]);
    // An exponent may have a `+` of its own.
    let mut sums = text.match_indices('+').map(|(place, _)| (&text[..place], &text[place + 1..]));
    let terms = (number(text).ok().map(|constant| [0.0, constant]))
        .or_else(|| Some([stochastic(text)?, 0.0]))
        .or_else(|| sums.find_map(|(first, second)| both(first, second).or(both(second, first))));
    terms.ok_or_else(|| "expected a finite number, or terms such as 0.5/sqrt+0.05".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resolution_has_one_term_or_both() {
        for text in ["0.5/sqrt+0.05", " 0.05 + 0.5 / sqrt(E) ", "0.05e+1/sqrt+5e-2"] {
            assert_eq!(resolution_terms(text), Ok([0.5, 0.05]), "{text}");
        }
        assert_eq!(["1e+0", "1/sqrt"].map(resolution_terms), [Ok([0.0, 1.0]), Ok([1.0, 0.0])]);
        for text in
            ["", "0.5+0.05", "0.5/sqrt+0.1/sqrt", "0.5/E", "0.5/sqrt+", "nan/sqrt", "0.5/sqrt+0.1+0.2"]
        {
            assert!(resolution_terms(text).is_err(), "{text}");
        }
    }
}
