//! Reads a column's name: `E1`, `px_1`, `lep1_pt`, `jetEta`, `m2 [MeV]`.

use crate::Unit;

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
}

use Component::*;

const SPELLINGS: [(&str, Component); 13] = [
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
];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Heading {
    /// The particle's name in lower case, without separators: `lep1`.
    pub particle: String,
    pub component: Component,
    /// The unit that the name states.
    pub unit: Option<Unit>,
}

impl Heading {
    pub fn parse(name: &str) -> Option<Self> {
        let mut words = words(name);
        let unit = words.iter().find_map(|word| word.parse().ok());
        // Whatever follows a unit belongs to it, as in GeV/c^2.
        let end = words.iter().position(|word| word.parse::<Unit>().is_ok() || word == "rad");
        words.truncate(end.unwrap_or(words.len()));
        let spelled = |place: usize| {
            SPELLINGS.iter().find(|(spelling, _)| words[place] == *spelling).map(|it| (place, it.1))
        };
        // A lone `e` or `m` may be the particle, as in `e1_pt`, so longer words come first.
        let long = (0..words.len()).rev().filter(|&place| words[place].len() > 1).find_map(spelled);
        let (place, component) =
            long.or_else(|| [words.len().checked_sub(1)?, 0].into_iter().find_map(spelled))?;
        words.remove(place);
        Some(Self { particle: words.concat(), component, unit })
    }
}

impl Component {
    pub fn spelling(self) -> &'static str {
        ["E", "px", "py", "pz", "pt", "eta", "phi", "m"][self as usize]
    }
}

/// Lower-case runs of letters or of digits. `jetPt` is two words, and `p_T`, `pT` and `GeV` one.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in name.chars() {
        let same_kind = previous.is_alphanumeric() && previous.is_numeric() == character.is_numeric();
        let hump = previous.is_lowercase() && character.is_uppercase();
        let lower: String = character.to_lowercase().collect();
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if same_kind && (!hump || format!("{word}{lower}").parse::<Unit>().is_ok()) => {
                *word += &lower
            }
            _ => words.push(lower),
        }
        previous = character;
    }
    while let Some(place) =
        words.windows(2).position(|pair| pair[0] == "p" && ["x", "y", "z", "t"].contains(&&*pair[1]))
    {
        let axis = words.remove(place + 1);
        words[place] += &axis;
    }
    words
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
            ("m2 (MeV/c^2)", "2", Mass),
            ("mu.phi", "mu", Phi),
        ];
        for (name, particle, component) in cases {
            let heading = Heading::parse(name).unwrap();
            assert_eq!((heading.particle.as_str(), heading.component), (particle, component), "{name}");
        }
        for name in ["", "event", "Unnamed: 0", "weight", "theta1"] {
            assert_eq!(Heading::parse(name), None, "{name}");
        }
    }
}
