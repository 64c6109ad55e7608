//! Which columns hold which visible, the missing momentum and the weight.

use super::candidates::{Candidate, candidates, in_order};
use super::column::Column;
use super::heading::{Stated, words};
use super::missing::{self, Missing};
use super::name::{Name, Part, listed};
use super::places::{Places, checked_truth, is_a_simulation, take_truth};
use super::stored::{self, Trust};
use super::visible::Visible;
use super::{mapping, records, weight};
use crate::columns::{Columns, UsedColumn};
use crate::error::excerpt;
use crate::tally::Tally;
use crate::{ReadOptions, Unit};
use cascade_runtime::__private::Roster;
use cascade_runtime::Rounding;

/// The names of a column of event numbers, in lower case and without separators.
const EVENT_NUMBERS: [&str; 10] =
    ["event", "evt", "entry", "eventid", "evtid", "eventnumber", "eventno", "evtnum", "ievent", "ievt"];

pub(super) const ONE_ROW_A_PARTICLE: &str = "the table seems to have one row a particle, but one row a cascade \
    is read, with the columns E1,px1,py1,pz1,E2,…: see \"One row a particle\" in docs/reference/formats.md to pivot it";

pub(super) struct Layout {
    pub names: Vec<Name>,
    pub roster: Roster,
    /// One for each place, or for a starred family all its members.
    pub visibles: Vec<Visible>,
    /// The true visibles, and then any invisible particles. Empty unless they are wanted.
    pub truth: Vec<Visible>,
    pub weight: Option<usize>,
    pub missing: Option<Missing>,
    /// In a table of one particle, the column that tells whether several rows belong to one event.
    pub event_number: Option<usize>,
    /// The mapped names that the table lacks.
    absent: Vec<String>,
}

/// Whether enough of the names are components of momenta for this to be a header.
pub(crate) fn is_header(names: &[&str], options: &ReadOptions) -> bool {
    let mut names = Name::of_a_table(names);
    stored::respell(&mut names, Trust { whole: true, massless: false });
    let is_momentum = |candidate: &Candidate| candidate.columns.len() >= 3 && candidate.missing().len() <= 1;
    options.columns.iter().any(|(_, actual)| mapping::find(&names, actual).is_some())
        || candidates(&names, Part::Table).iter().any(is_momentum)
}

impl Layout {
    pub fn new(mut names: Vec<Name>, options: &ReadOptions, tally: &mut Tally) -> Result<Self, String> {
        let absent = mapping::apply(&mut names, options)?;
        let is_bare = !candidates(&names, Part::Table).iter().any(Candidate::has_a_direction);
        stored::respell(
            &mut names,
            Trust { whole: is_bare, massless: is_bare && options.visible_masses.is_some() },
        );

        let (Places { names: places, listed }, truth) = particles(&names, options, tally)?;
        let read = |(place, candidate): (usize, Candidate)| Visible::new(&candidate, place, &names, options);
        let visibles: Vec<_> = listed.into_iter().map(read).collect::<Result<_, _>>()?;
        let truth = (0..).zip(truth).map(read).collect::<Result<_, _>>()?;
        let is_event_number = |name: &Name| {
            name.part == Part::Table && EVENT_NUMBERS.contains(&words(&name.read_as).concat().as_str())
        };
        let event_number = names.iter().position(is_event_number).filter(|_| visibles.len() == 1);
        let weight = if options.ignore_weights { None } else { weight::find(&names, tally)? };
        let missing = Missing::find(&names, options, tally)?;
        let layout =
            Self { names, roster: Roster(places), visibles, truth, weight, missing, event_number, absent };
        layout.note_idle_mappings(tally);
        layout.note_bare_units(tally);
        if options.particles.is_empty() {
            layout.note_unread_records(tally);
        }
        Ok(layout)
    }

    /// Each column that is read, with its meaning.
    fn used(&self) -> Vec<(Column, String)> {
        let mut used = Vec::new();
        let listed = self.visibles.iter().map(|visible| match self.roster.is_starred(visible.place) {
            true => (visible, format!("a candidate for {}", self.roster.0[visible.place])),
            false => (visible, format!("visible {}", visible.place + 1)),
        });
        for (visible, role) in listed.chain(self.truth.iter().map(|it| (it, it.name.to_string()))) {
            let meanings = visible.basis.map(|component| format!("{} of {role}", component.spelling()));
            used.extend(visible.columns.iter().copied().zip(meanings));
            used.extend(visible.id.map(|index| (Column::plain(index), format!("id of {role}"))));
        }
        used.extend(
            self.missing.iter().flat_map(|it| it.columns.into_iter().zip(it.meanings().map(str::to_owned))),
        );
        used.extend(self.weight.map(|index| (Column::plain(index), "weight".to_owned())));
        used
    }

    fn unused(&self) -> impl Iterator<Item = usize> {
        let used = self.used();
        (0..self.names.len()).filter(move |&index| used.iter().all(|(column, _)| column.index != index))
    }

    fn note_idle_mappings(&self, tally: &mut Tally) {
        for name in &self.absent {
            tally.note(&format!(
                "there is no column {}, so its mapping holds for other files alone",
                excerpt(name)
            ));
        }
        let idle: Vec<_> = self.unused().filter(|&index| self.names[index].is_mapped).collect();
        if !idle.is_empty() {
            tally.note(&format!("mapped by `columns`, but not used: {}", listed(&self.names, idle)));
        }
    }

    /// A record with most of a momentum may well be meant as a visible.
    fn note_unread_records(&self, tally: &mut Tally) {
        for record in candidates(&self.names, Part::Table) {
            let fields: Vec<_> = record.columns.iter().map(|found| found.index).collect();
            let is_most =
                fields.len() >= 3 && !record.has_a_direction() && !missing::is_its_name(&record.name);
            if is_most && self.names[fields[0]].is_nested() {
                let fields = listed(&self.names, fields);
                tally.note(&format!(
                    "{fields} are left out, since they are neither px, py, pz nor pt, eta, phi"
                ));
            }
        }
    }

    /// Beside columns in MeV, one that states no unit is seldom in GeV.
    fn note_bare_units(&self, tally: &mut Tally) {
        let energies = self.used().into_iter().filter_map(|(column, _)| match column.unit {
            Some(Stated::Energy(unit)) => Some((column, unit)),
            _ => None,
        });
        let (stated, bare): (Vec<_>, Vec<_>) = energies.partition(|(column, _)| column.unit_is_stated);
        if let Some((other, unit)) = stated.iter().find(|(_, unit)| *unit != Unit::GeV && !bare.is_empty()) {
            tally.note(&format!(
                "{} is in {unit}, but GeV is assumed for {}: add the unit to each name, or give `unit` for all",
                self.names[other.index].shown(),
                listed(&self.names, bare.iter().map(|(column, _)| column.index))
            ));
        }
    }

    /// For the user. The file is not known here.
    pub fn account(&self) -> Columns {
        let given = |index: usize| self.names[index].given.clone();
        let describe = |(column, meaning): (Column, String)| UsedColumn {
            name: given(column.index),
            meaning,
            unit: column.unit.map(|unit| unit.name().to_owned()),
        };
        Columns {
            file: String::new(),
            used: self.used().into_iter().map(describe).collect(),
            unused: self.unused().map(given).collect(),
            absent: self.absent.clone(),
        }
    }

    /// The columns that must be read.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let missing = self.missing.iter().filter(|it| it.is_needed).flat_map(|it| &it.columns);
        let of_visibles = self.visibles.iter().chain(&self.truth).flat_map(|visible| &visible.columns);
        let ids = self.visibles.iter().filter_map(|visible| visible.id);
        of_visibles.chain(missing).map(|column| column.index).chain(ids).chain(self.weight)
    }

    /// Whether an event is more than one momentum for each place.
    pub fn has_rows(&self) -> bool {
        self.roster.has_stars() || !self.truth.is_empty() || self.visibles.iter().any(|it| it.id.is_some())
    }

    /// Those that are read if they can be.
    pub fn optional_columns(&self) -> impl Iterator<Item = usize> {
        let missing = self.missing.iter().filter(|it| !it.is_needed).flat_map(|it| &it.columns);
        missing.map(|column| column.index).chain(self.event_number)
    }

    /// What a rounding of the stored numbers means for px, py and pz in GeV.
    pub fn in_cartesian_gev(&self, stored: Rounding) -> Rounding {
        // The last digit of an angle, which is of order one, turns the whole momentum.
        match (stored, self.visibles.iter().any(Visible::is_polar)) {
            (Rounding::Digits(digits), true) => Rounding::Relative(0.1_f64.powi(digits as i32 - 1)),
            (Rounding::Single, true) => Rounding::Relative(f64::from(f32::EPSILON)),
            (Rounding::Step(step), true) => Rounding::Relative(step),
            (Rounding::Step(step), false) => Rounding::Step(self.visibles[0].columns[0].converted(step)),
            (same, _) => same,
        }
    }
}

/// Those of the places, and the truth if it is wanted.
fn particles(
    names: &[Name],
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<(Places, Vec<Candidate>), String> {
    let mut of_table = candidates(names, Part::Table);
    let has_truth = options.truth || (options.particles.is_empty() && is_a_simulation(&of_table));
    let truth = if has_truth { take_truth(&mut of_table) } else { Default::default() };
    let places = match (records::visibles(names, options, tally)?, &options.particles[..]) {
        (Some(of_records), []) => Places::of(of_records),
        (None, []) => Places::of(in_order(of_table, options, tally)),
        (of_records, wanted) => Places::named(of_records.unwrap_or(of_table), wanted)?,
    };
    if places.names.is_empty() {
        return Err(format!(
            "no columns are named like E1,px1,py1,pz1 or pt1,eta1,phi1,m1: map them with `columns`, from {}",
            listed(names, 0..names.len())
        ));
    }
    if !options.truth {
        return Ok((places, Vec::new()));
    }
    check_count(&places.names, options)?;
    let truth = checked_truth(truth, places.names.len())?;
    Ok((places, truth))
}

pub(super) fn check_count(visibles: &[String], options: &ReadOptions) -> Result<(), String> {
    let Some(chain) = options.topology.filter(|chain| chain.visibles() != visibles.len()) else {
        return Ok(());
    };
    let (topology, expected, found) = (chain, chain.visibles(), visibles.len());
    let remedy = match found {
        1 if !visibles[0].ends_with(|c: char| c.is_ascii_digit() || c == '*') => {
            format!(": {ONE_ROW_A_PARTICLE}")
        }
        _ if found == 2 * expected && !chain.is_pair() => {
            format!(": choose with `particles`, or take both chains with `with_` {chain}")
        }
        _ if found > expected => ": choose with `particles`".to_owned(),
        _ => ": `columns` maps columns of other names".to_owned(),
    };
    Err(format!(
        "{topology} has {expected} visibles, but the table has {found} ({}){remedy}",
        visibles.join(", ")
    ))
}
