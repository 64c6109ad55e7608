//! The columns of the missing transverse momentum: `met_px, met_py`, `MET, phiMET`, `met_et, met_phi`, `MET_pt`.

use super::heading::{Stated, words};
use super::layout::FULL_TURN;
use crate::error::excerpt;
use crate::{ReadOptions, Unit};

/// Names are compared in lower case and without separators. A stem may stand before or after its ending.
const STEMS: [&str; 8] = ["met", "missinget", "missingpt", "missing", "etmiss", "ptmiss", "pmiss", "miss"];
const ENDINGS: [(Part, &[&str]); 4] = [
    (Part::X, &["px", "x", "ex"]),
    (Part::Y, &["py", "y", "ey"]),
    (Part::Size, &["", "pt", "et", "met"]),
    (Part::Angle, &["phi", "φ"]),
];

const LARGEST: f64 = 1e15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    X,
    Y,
    Size,
    Angle,
}

pub(super) struct Missing {
    pub columns: [usize; 2],
    units: [Option<Stated>; 2],
    is_polar: bool,
    given_unit: Option<Unit>,
}

/// What a column of this name says of the missing momentum, and in which unit.
pub(super) fn meaning(name: &str) -> Option<(Part, Option<Stated>)> {
    let words = words(name);
    let end = words.iter().position(|word| Stated::parse(word).is_some()).unwrap_or(words.len());
    let key = words[..end].concat();
    let rests =
        || STEMS.iter().flat_map(|stem| key.strip_prefix(stem).into_iter().chain(key.strip_suffix(stem)));
    let (part, _) = ENDINGS.iter().find(|(_, endings)| rests().any(|rest| endings.contains(&rest)))?;
    Some((*part, words.get(end).and_then(|word| Stated::parse(word))))
}

impl Missing {
    /// Columns that the user has mapped come first, and then components come before a size and an angle.
    pub fn find(names: &[&str], options: &ReadOptions) -> Result<Self, String> {
        let is_mapped = |column: &usize| options.columns.iter().any(|(meaning, _)| meaning == names[*column]);
        let meanings: Vec<_> = names.iter().map(|name| meaning(name)).collect();
        let columns_of = |part: Part| {
            let all = (0..names.len()).filter(|&column| meanings[column].is_some_and(|(own, _)| own == part));
            let (mapped, others): (Vec<_>, Vec<_>) = all.partition(is_mapped);
            if mapped.is_empty() { others } else { mapped }
        };
        let forms =
            [[Part::Size, Part::Angle], [Part::X, Part::Y]].map(|parts| (parts[0], parts.map(columns_of)));
        let whole = forms.into_iter().filter(|(_, columns)| columns.iter().all(|found| !found.is_empty()));
        let (first, columns) = whole.max_by_key(|(_, columns)| columns.iter().flatten().any(is_mapped)).ok_or(
            "no columns give the missing momentum, as met_px,met_py or met_pt,met_phi do: map them with --columns",
        )?;
        if let Some([one, other, ..]) = columns.iter().map(Vec::as_slice).find(|found| found.len() > 1) {
            let [one, other] = [one, other].map(|&column| excerpt(names[column]));
            return Err(format!(
                "the columns {one} and {other} give the same part of the missing momentum: choose with --columns"
            ));
        }
        let columns = columns.map(|found| found[0]);
        let units = columns.map(|column| meanings[column].and_then(|(_, unit)| unit));
        Ok(Self { columns, units, is_polar: first == Part::Size, given_unit: options.unit })
    }

    /// px and py in GeV, from the values of its columns.
    pub fn components(&self, values: [f64; 2]) -> Result<[f64; 2], String> {
        let in_gev = |place: usize| {
            let stated = if let Some(Stated::Energy(unit)) = self.units[place] { Some(unit) } else { None };
            self.given_unit.or(stated).unwrap_or(Unit::GeV).to_gev(values[place])
        };
        let (size, angle) = match self.units[1] {
            Some(Stated::Angle(radians)) => (in_gev(0), Some(values[1] * radians)),
            _ => (in_gev(0), Some(values[1]).filter(|angle| angle.abs() < FULL_TURN)),
        };
        match angle {
            _ if ![size, in_gev(1)].iter().all(|value| value.abs() <= LARGEST) => {
                Err(format!("the missing momentum {values:?} must be finite and below {LARGEST:e}"))
            }
            _ if !self.is_polar => Ok([size, in_gev(1)]),
            _ if size < 0.0 => Err(format!("the missing pT = {size} is negative")),
            Some(angle) => Ok([size * angle.cos(), size * angle.sin()]),
            None => Err(format!(
                "the missing momentum's phi = {} exceeds 2π: if it is in degrees, add `[deg]` to its name",
                values[1]
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_understood() {
        let cases = [
            (Part::X, &["met_px", "METx", "MET_Ex [GeV]", "px_miss", "missing_px"][..]),
            (Part::Y, &["met_py", "Etmiss_y"]),
            (
                Part::Size,
                &["MET", "met_et", "MET_pt", "MissingET.MET", "ETmiss", "missing_pt (MeV)", "pTmiss"],
            ),
            (Part::Angle, &["phiMET", "met_phi", "MissingET.Phi", "MET_phi_deg"]),
        ];
        for (part, names) in cases {
            names.iter().for_each(|name| assert_eq!(meaning(name).map(|it| it.0), Some(part), "{name}"));
        }
        for name in ["MET_sumEt", "GenMET_pt", "pt1", "met_significance", "m", "mT"] {
            assert_eq!(meaning(name), None, "{name}");
        }
    }
}
