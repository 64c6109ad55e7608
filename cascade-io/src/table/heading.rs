//! Reads a column's name: `E1`, `px_1`, `lep1_pt`, `jetEta`, `jet_E[0]`, `K_TRUEP_X`, `m2 [MeV]`.

use crate::Unit;
use cascade_runtime::__private::Sort;
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Component {
    Energy,
    Px,
    Py,
    Pz,
    Pt,
    Eta,
    Phi,
    Mass,
    Rapidity,
}

use Component::*;

const SPELLINGS: [(&str, Component); 16] = [
    ("px", Px),
    ("py", Py),
    ("pz", Pz),
    ("pt", Pt),
    ("eta", Eta),
    ("η", Eta),
    ("phi", Phi),
    ("φ", Phi),
    ("mass", Mass),
    ("energy", Energy),
    ("pe", Energy),
    ("e", Energy),
    ("m", Mass),
    ("rapidity", Rapidity),
    ("rap", Rapidity),
    ("y", Rapidity),
];

/// LHCb marks the generator's momenta with this word.
pub(super) const TRUTH: &str = "true";

/// A unit that a name states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stated {
    Energy(Unit),
    /// Its name, and its size in radians.
    Angle(&'static str, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Heading {
    /// The particle's name in lower case, without separators: `lep1`.
    pub particle: String,
    pub component: Component,
}

impl Stated {
    pub const RADIAN: Self = Self::Angle("rad", 1.0);

    pub fn name(self) -> &'static str {
        match self {
            Self::Energy(unit) => unit.name(),
            Self::Angle(name, _) => name,
        }
    }

    pub fn parse(word: &str) -> Option<Self> {
        match word {
            "rad" | "radian" | "radians" => Some(Self::RADIAN),
            "mrad" => Some(Self::Angle("mrad", 1e-3)),
            "deg" | "degree" | "degrees" => Some(Self::Angle("deg", 1_f64.to_radians())),
            _ => Unit::named(word).map(Self::Energy),
        }
    }
}

impl Heading {
    /// The likeliest meaning of a name on its own.
    pub fn parse(name: &str) -> Option<Self> {
        Self::meanings(name).into_iter().next()
    }

    /// The meaning of each name. In `e_m_0` or `phi_E` either word may be the particle: it is the one
    /// that more columns can belong to.
    pub fn parse_all(names: &[&str]) -> Vec<Option<Self>> {
        let meanings: Vec<_> = names.iter().map(|name| Self::meanings(name)).collect();
        let mut components = HashMap::<_, u16>::new();
        for meaning in meanings.iter().flatten() {
            *components.entry(&meaning.particle).or_default() |= 1 << meaning.component as u8;
        }
        let support = |meaning: &&Self| components[&meaning.particle].count_ones().min(4);
        meanings.iter().map(|meanings| meanings.iter().rev().max_by_key(support).cloned()).collect()
    }

    /// The likeliest first.
    fn meanings(name: &str) -> Vec<Self> {
        let (words, _) = words_and_unit(name);
        // A lone `e` or `m` may be the particle, as in `e1_pt`, so longer words come first.
        let long = (0..words.len()).rev().filter(|&place| words[place].len() > 1);
        let outermost = [last_word(&words), words.iter().position(|it| !is_number(it))];
        let mut lone: Vec<_> =
            outermost.into_iter().flatten().filter(|&place| words[place].len() == 1).collect();
        lone.sort_stably_by_key(|&place| (place + 1 != words.len(), place != 0));
        let meaning = |place: usize| {
            let (_, component) = SPELLINGS.iter().find(|(spelling, _)| words[place] == *spelling)?;
            let particle = joined([&words[..place], &words[place + 1..]].concat());
            Some(Self { particle, component: *component })
        };
        long.chain(lone).filter_map(meaning).collect()
    }
}

impl Component {
    /// Whether a name ends in a word for it, as `jetMass` does and `massError` does not.
    pub fn ends(self, name: &str) -> bool {
        let (words, _) = words_and_unit(name);
        last_word(&words).is_some_and(|place| SPELLINGS.contains(&(words[place].as_str(), self)))
    }

    pub fn spelling(self) -> &'static str {
        ["E", "px", "py", "pz", "pt", "eta", "phi", "m", "rapidity"][self as usize]
    }
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The place of the last word that is no index.
pub(super) fn last_word(words: &[String]) -> Option<usize> {
    words.iter().rposition(|word| !is_number(word))
}

/// A name's words without its unit, and that unit. Whatever follows a unit belongs to it, as in GeV/c^2, but for an
/// index, as in pt_GeV_1.
pub(super) fn words_and_unit(name: &str) -> (Vec<String>, Option<String>) {
    let mut words = words(name);
    let end = words.iter().position(|word| Stated::parse(word).is_some()).unwrap_or(words.len());
    let after = words.split_off(end);
    if let [_, index] = &after[..] {
        words.extend(is_number(index).then(|| index.clone()));
    }
    (words, after.into_iter().next())
}

/// A particle's name as the user typed it, in the form that headings give.
pub(super) fn particle_name(name: &str) -> String {
    let mut words = words(name);
    if words.ends_with(&[TRUTH.to_owned(), "p".to_owned()]) {
        words.pop();
    }
    joined(words)
}

/// With an index moved from the front to the end.
pub(super) fn joined(mut words: Vec<String>) -> String {
    if words.first().is_some_and(|word| is_number(word)) && !words.last().is_some_and(|word| is_number(word))
    {
        words.rotate_left(1);
    }
    words.concat()
}

/// Lower-case runs of letters or of digits. `jetPt` and `TRUEPT` are two words, and `p_T`, `pT` and `GeV` one.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in name.replace('°', " deg ").chars() {
        let same_kind = previous.is_alphanumeric() && previous.is_numeric() == character.is_numeric();
        let hump = previous.is_lowercase() && character.is_uppercase();
        let lower: String = character.to_lowercase().collect();
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if same_kind && (!hump || Unit::named(&format!("{word}{lower}")).is_some()) => {
                *word += &lower
            }
            _ => words.push(lower),
        }
        previous = character;
    }
    let mut joined: Vec<String> = Vec::new();
    for word in words {
        let component =
            word.strip_prefix(TRUTH).filter(|it| *it == "p" || SPELLINGS.iter().any(|known| known.0 == *it));
        match (&mut joined[..], word.as_str(), component) {
            (_, _, Some(component)) => joined.extend([TRUTH.to_owned(), component.to_owned()]),
            ([.., last], "x" | "y" | "z" | "t", _) if last == "p" => *last += &word,
            ([.., mark, last], "e", _) if mark == TRUTH && last == "p" => *last += &word,
            _ => joined.push(word),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_understood() {
        let cases = [
            ("E1", "1", Energy),
            ("PX_1", "1", Px),
            ("p_y 2", "2", Py),
            ("lep1_pt", "lep1", Pt),
            ("jet2pT [GeV/c]", "jet2", Pt),
            ("leadJetEta", "leadjet", Eta),
            ("e1_m", "e1", Mass),
            ("E_e1", "e1", Energy),
            ("m_e1", "e1", Mass),
            ("m2 (MeV/c^2)", "2", Mass),
            ("mu.phi", "mu", Phi),
            ("jet_E[0]", "jet0", Energy),
            ("0_jet_m", "jet0", Mass),
            ("y1", "1", Rapidity),
            ("jet_rapidity", "jet", Rapidity),
            ("pt_GeV_1", "1", Pt),
            ("K_TRUEP_E", "ktrue", Energy),
            ("K_TRUEPT", "ktrue", Pt),
        ];
        for (name, particle, component) in cases {
            let heading = Heading::parse(name).unwrap();
            assert_eq!((heading.particle.as_str(), heading.component), (particle, component), "{name}");
        }
        for name in ["", "event", "Unnamed: 0", "weight", "theta1", "K_TRUEID"] {
            assert_eq!(Heading::parse(name), None, "{name}");
        }
    }
}
