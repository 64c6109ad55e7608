//! How the numbers in two columns become the missing transverse momentum.

mod choice;
mod spelling;

pub(super) use spelling::{is_its_name, is_spelling};

use super::column::Column;
use super::name::{Name, Part, listed};
use crate::ReadOptions;
use crate::error::Fault;
use crate::tally::Tally;

const LARGEST: f64 = 1e15;

/// What fills both components where an event has none, with either sign.
const PLACEHOLDERS: [f64; 5] = [99.0, 999.0, 9999.0, 99999.0, 999_999.0];

pub(super) struct Missing {
    pub columns: [Column; 2],
    pub is_polar: bool,
    /// Whether a row with a bad one is a bad row. If not, such a row leaves the whole table without it.
    pub is_needed: bool,
}

impl Missing {
    pub fn find(names: &[Name], options: &ReadOptions, tally: &mut Tally) -> Result<Option<Self>, String> {
        let own_record: Vec<_> = (0..names.len()).filter(|&it| names[it].part == Part::Missing).collect();
        let is_demanded = options.missing || !own_record.is_empty();
        let choice = match choice::choose(names) {
            Ok(Some(choice)) => choice,
            Ok(None) if !own_record.is_empty() => {
                return Err(format!(
                    "`missing` needs fields such as px and py, MET and Phi, or met_et and met_phi, with one number for \
                     each event, and not {}",
                    listed(names, own_record)
                ));
            }
            Ok(None) if is_demanded => {
                return Err("no columns give the missing momentum, as met_px,met_py or met_pt,met_phi do: \
                            map them with `columns`"
                    .to_owned());
            }
            Ok(None) => return Ok(None),
            Err(problem) if is_demanded => return Err(problem),
            Err(problem) => {
                tally.note(&Self::left_out(&problem));
                return Ok(None);
            }
        };
        choice.doubt.iter().for_each(|doubt| tally.note(doubt));
        let ([first, second], is_polar) = (choice.columns, choice.is_polar);
        let second =
            if is_polar { Column::angle(second, names) } else { Column::energy(second, names, options) };
        let columns = [Column::energy(first, names, options), second];
        Ok(Some(Self { columns, is_polar, is_needed: is_demanded || options.keeps_missing }))
    }

    pub fn left_out(cause: &str) -> String {
        format!("the missing momentum is left out of all events, since {cause}")
    }

    pub fn meanings(&self) -> [&'static str; 2] {
        if self.is_polar { ["missing pt", "missing phi"] } else { ["missing px", "missing py"] }
    }

    /// px and py in GeV, from the numbers in its columns.
    pub fn components(&self, stored: [f64; 2]) -> Result<[f64; 2], Fault> {
        let values = [0, 1].map(|place| self.columns[place].converted(stored[place]));
        let components = match values {
            _ if !values.iter().all(|value| value.abs() <= LARGEST) => {
                Err(Fault::new(format!("{stored:?} must be finite and below {LARGEST:e}")))
            }
            _ if stored[0] == stored[1] && PLACEHOLDERS.contains(&stored[0].abs()) => {
                Err(Fault::new(format!("{stored:?} is a placeholder")))
            }
            _ if !self.is_polar => Ok(values),
            [size, _] if size < 0.0 => Err(Fault::new(format!("pt = {:?} is negative", stored[0]))),
            [size, angle] => {
                self.columns[1].check_azimuth(stored[1]).map(|()| [size * angle.cos(), size * angle.sin()])
            }
        };
        components.map_err(|fault| fault.of("the missing momentum"))
    }
}
