//! The names of the missing momentum: `met_px, met_py`, `MET, phiMET`, `met_et, met_phi`, `PuppiMET_pt`.

use crate::table::heading::{last_word, words_and_unit};

/// Names are compared in lower case and without separators. A stem may stand before or after its ending.
const STEMS: [&str; 8] = ["met", "missinget", "missingpt", "missing", "etmiss", "ptmiss", "pmiss", "miss"];
const ENDINGS: [(Quantity, &[&str]); 4] = [
    (Quantity::X, &["px", "x", "ex", "mpx"]),
    (Quantity::Y, &["py", "y", "ey", "mpy"]),
    (Quantity::Size, &["", "pt", "et", "met", "rho"]),
    (Quantity::Angle, &["phi", "φ"]),
];

/// The measurements that a name may start with. A generator's or a raw one is read only if it is mapped.
const METHODS: [&str; 4] = ["", "pf", "puppi", "reco"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    X,
    Y,
    Size,
    Angle,
}

#[derive(Debug, PartialEq)]
pub(super) struct Spelling {
    pub quantity: Quantity,
    /// What tells one missing momentum from another in the same table. It is empty for the plain one.
    pub kind: String,
}

impl Spelling {
    /// A last index belongs to the kind, since Delphes keeps the missing momentum in a list of one.
    pub fn parse(name: &str) -> Option<Self> {
        let (words, _) = words_and_unit(name);
        let (own, index) = words.split_at(last_word(&words)? + 1);
        let key = own.concat();
        METHODS.iter().find_map(|method| {
            let key = key.strip_prefix(method)?;
            let rests = || {
                STEMS.iter().flat_map(|stem| key.strip_prefix(stem).into_iter().chain(key.strip_suffix(stem)))
            };
            let (quantity, _) =
                ENDINGS.iter().find(|(_, endings)| rests().any(|rest| endings.contains(&rest)))?;
            Some(Self { quantity: *quantity, kind: format!("{method}{}", index.concat()) })
        })
    }

    /// In a record that is known to hold it, the last word is enough: `px`, `GenMET_phi`.
    pub fn by_its_ending(name: &str) -> Option<Self> {
        let (mut words, _) = words_and_unit(name);
        let last = words.remove(last_word(&words)?);
        let (quantity, _) = ENDINGS.iter().find(|(_, endings)| endings.contains(&last.as_str()))?;
        Some(Self { quantity: *quantity, kind: words.concat() })
    }
}

pub(in crate::table) fn is_spelling(name: &str) -> bool {
    Spelling::parse(name).is_some()
}

/// Whether a particle's name is one of the missing momentum, of any kind.
pub(in crate::table) fn is_its_name(particle: &str) -> bool {
    STEMS.iter().any(|stem| particle.starts_with(stem) || particle.ends_with(stem))
}

#[cfg(test)]
mod tests {
    use super::Quantity::*;
    use super::*;

    #[test]
    fn the_usual_spellings_are_understood() {
        let cases = [
            (X, &["met_px", "METx", "MET_Ex [GeV]", "px_miss", "missing_px", "met_mpx"][..]),
            (Y, &["met_py", "Etmiss_y"]),
            (
                Size,
                &[
                    "MET",
                    "met_et",
                    "MET_pt",
                    "MissingET.MET",
                    "ETmiss",
                    "missing_pt (MeV)",
                    "pTmiss",
                    "PFMET_pt",
                ],
            ),
            (Angle, &["phiMET", "met_phi", "MissingET.Phi", "MET_phi_deg", "PuppiMET_phi", "met_phi[0]"]),
        ];
        for (quantity, names) in cases {
            for name in names {
                assert_eq!(Spelling::parse(name).map(|it| it.quantity), Some(quantity), "{name}");
            }
        }
        for name in ["MET_sumEt", "GenMET_pt", "pt1", "met_significance", "m", "mT", "PuppiMET_ptJERUp", "7"]
        {
            assert_eq!(Spelling::parse(name), None, "{name}");
        }
    }
}
