//! How the numbers in a visible's columns become its momentum.

use super::candidates::Candidate;
use super::column::Column;
use super::heading::Component::{self, *};
use super::ids;
use super::name::Name;
use crate::ReadOptions;
use crate::error::{Fault, excerpt};
use cascade_runtime::Momentum;
use std::sync::Arc;

pub(super) struct Visible {
    pub name: Arc<str>,
    /// The index of the place that it is listed for.
    pub place: usize,
    /// The column of its id, if that is wanted.
    pub id: Option<usize>,
    pub basis: [Component; 4],
    /// Three of them, if no column gives the mass.
    pub columns: Vec<Column>,
    given_mass: f64,
}

impl Visible {
    pub fn new(
        candidate: &Candidate,
        place: usize,
        names: &[Name],
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let (name, basis) = (excerpt(&candidate.name), candidate.basis());
        let given_mass = options.visible_masses.as_ref().and_then(|masses| masses.get(place).copied());
        if !candidate.has_a_direction() {
            let missing: Vec<_> = candidate.missing().into_iter().map(Component::spelling).collect();
            return Err(format!("particle {name} has no column for {}", missing.join(", ")));
        }
        if candidate.lacks_only_its_mass() && given_mass.is_none() && !candidate.may_be_massless {
            return Err(format!(
                "particle {name} has no column for m or E: give the mass of each visible with `visible_masses`"
            ));
        }
        let mut columns = Vec::new();
        for component in basis {
            match (&candidate.giving(component)[..], component) {
                ([], _) => {}
                (&[index], Phi) => columns.push(Column::angle(index, names)),
                (&[index], Eta | Rapidity) => columns.push(Column::plain(index)),
                (&[index], _) => columns.push(Column::energy(index, names, options)),
                (&[first, second, ..], _) => {
                    let (first, second, component) =
                        (names[first].shown(), names[second].shown(), component.spelling());
                    return Err(format!(
                        "the columns {first} and {second} both give {component} of one particle: choose with `columns`"
                    ));
                }
            }
        }
        let id = options.ids.then(|| ids::find(names, candidate)).flatten();
        Ok(Self {
            name: candidate.name.as_str().into(),
            place,
            id,
            basis,
            columns,
            given_mass: given_mass.unwrap_or(0.0),
        })
    }

    pub fn is_polar(&self) -> bool {
        self.basis[0] == Pt
    }

    /// The numbers in its columns. Without a fourth column, the last is zero.
    pub fn stored(&self, cell: &mut impl FnMut(usize) -> Result<f64, Fault>) -> Result<[f64; 4], Fault> {
        let mut values = [0.0; 4];
        for (value, column) in values.iter_mut().zip(&self.columns) {
            *value = cell(column.index)?;
        }
        Ok(values)
    }

    /// From those numbers.
    pub fn momentum(&self, stored: [f64; 4]) -> Result<Momentum, Fault> {
        let first_three = [0, 1, 2].map(|place| self.columns[place].converted(stored[place]));
        let last = self.columns.get(3).map_or(self.given_mass, |column| column.converted(stored[3]));
        let [px, py, pz] = self.three_momentum(first_three, last);
        let momentum = match self.basis[3] {
            Energy => Momentum::new(last, px, py, pz),
            // ROOT writes −√(−m²) where rounding made m² negative.
            _ if last < 0.0 && -last < 0.01 * px.hypot(py).hypot(pz) => Momentum::from_mass(0.0, px, py, pz),
            _ => Momentum::from_mass(last, px, py, pz),
        };
        let checked = match momentum.flaw() {
            _ if self.is_polar() && stored[0] < 0.0 => {
                Err(Fault::new(format!("pt = {:?} is negative", stored[0])))
            }
            Some(flaw) => Err(Fault::new(flaw)),
            None if self.is_polar() => self.columns[2].check_azimuth(stored[2]),
            None => Ok(()),
        };
        checked.map(|()| momentum).map_err(|fault| fault.of(&format!("particle {}", excerpt(&self.name))))
    }

    /// `last` is the mass or the energy.
    fn three_momentum(&self, first_three: [f64; 3], last: f64) -> [f64; 3] {
        let [pt, along, phi] = first_three;
        let pz = match self.basis {
            [Px, ..] => return first_three,
            [_, Eta, ..] => pt * along.sinh(),
            [.., Energy] => last * along.tanh(),
            _ => pt.hypot(last.max(0.0)) * along.sinh(),
        };
        [pt * phi.cos(), pt * phi.sin(), pz]
    }
}
