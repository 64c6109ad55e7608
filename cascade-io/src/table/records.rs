//! Finds the momentum in each visible's own record, whose other fields may be anything. No record is left out.

use super::candidates::{Candidate, Found, candidates};
use super::heading::Component::{Energy, Mass};
use super::name::{Name, Part, listed};
use crate::ReadOptions;
use crate::tally::Tally;
use cascade_runtime::__private::Sort;
use std::collections::BTreeSet;

/// The visibles of all records, named by their numbers. None if the columns are those of a table.
pub(super) fn visibles(
    names: &[Name],
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Option<Vec<Candidate>>, String> {
    let number = |name: &Name| if let Part::Visible(number) = name.part { Some(number) } else { None };
    let mut numbers: BTreeSet<usize> = names.iter().filter_map(number).collect();
    if numbers.is_empty() {
        return Ok(None);
    }
    let mapped = candidates(names, Part::Table);
    // A record whose fields are all mapped has none left of its own.
    numbers.extend(
        mapped.iter().filter(|it| it.has_a_direction()).filter_map(|it| it.name.parse::<usize>().ok()),
    );
    let mut visibles = Vec::new();
    for number in numbers {
        visibles.extend(Record { names, number, mapped: &mapped }.visibles(options, tally)?);
    }
    Ok(Some(visibles))
}

struct Record<'a> {
    names: &'a [Name],
    number: usize,
    /// What the user has mapped, in any record.
    mapped: &'a [Candidate],
}

impl Record<'_> {
    /// There are several if its fields are lists of one length, and so have an index.
    fn visibles(&self, options: &ReadOptions, tally: &mut Tally) -> Result<Vec<Candidate>, String> {
        let all = candidates(self.names, Part::Visible(self.number));
        let mut chosen = self.plainest_momenta(&all, tally)?;
        let is_one = chosen.len() == 1;
        for visible in &mut chosen {
            let index = visible.family_and_number().1;
            let suffix = index.filter(|_| !is_one).map_or(String::new(), |index| index.to_string());
            visible.name = format!("{}{suffix}", self.number);
            visible.columns.extend(self.mapped_to(&visible.name));
            if visible.lacks_only_its_mass() && options.visible_masses.is_none() {
                let others = all.iter().filter(|other| !other.has_a_direction());
                self.guess_mass(visible, others.filter(|other| other.family_and_number().1 == index), tally);
            }
        }
        Ok(chosen)
    }

    fn mapped_to(&self, name: &str) -> Vec<Found> {
        self.mapped.iter().filter(|it| it.name == name).flat_map(|it| it.columns.clone()).collect()
    }

    /// Of `pt` and `gen_pt`, the first is meant. Without any whole momentum it gives the fullest part of one.
    fn plainest_momenta(&self, all: &[Candidate], tally: &mut Tally) -> Result<Vec<Candidate>, String> {
        let whole: Vec<_> = all.iter().filter(|it| it.has_a_direction()).collect();
        let Some(plainest) = whole.iter().min_by_key(|it| it.name.len()) else {
            return self.part_of_a_momentum(all).map(|part| vec![part]);
        };
        let is_kin = |other: &&Candidate| {
            let [own, other] = [*plainest, *other].map(Candidate::family_and_number);
            own.0 == other.0 && own.1.is_some() == other.1.is_some()
        };
        let (mut kin, others): (Vec<_>, Vec<_>) = whole.iter().copied().partition(is_kin);
        if let Some(other) = others.first() {
            let [taken, left] = [*plainest, *other].map(|it| listed(self.names, it.giving(it.basis()[0])));
            tally.note(&format!(
                "record {} has several momenta: that with {taken} is read, and not {left}",
                self.number
            ));
        }
        kin.sort_stably_by_key(|it| it.family_and_number().1);
        Ok(kin.into_iter().cloned().collect())
    }

    /// A mapping may complete it.
    fn part_of_a_momentum(&self, all: &[Candidate]) -> Result<Candidate, String> {
        let only_mapped = Candidate { name: String::new(), columns: Vec::new(), may_be_massless: false };
        let only_mapped = (!self.mapped_to(&self.number.to_string()).is_empty()).then_some(only_mapped);
        all.iter().min_by_key(|it| it.missing().len()).cloned().or(only_mapped).ok_or_else(|| {
            let fields = (0..self.names.len()).filter(|&it| self.names[it].part == Part::Visible(self.number));
            format!(
                "record {} has no fields such as pt, eta, phi or px, py, pz: map them with `columns`, from {}",
                self.number,
                listed(self.names, fields)
            )
        })
    }

    /// From a field such as `jetMass` beside `pt`, or else as zero.
    fn guess_mass<'a>(
        &self,
        visible: &mut Candidate,
        others: impl Iterator<Item = &'a Candidate>,
        tally: &mut Tally,
    ) {
        let fields: Vec<_> = others.flat_map(|other| &other.columns).collect();
        let giving =
            |size| fields.iter().find(|it| it.component == size && size.ends(&self.names[it.index].read_as));
        let taken = match giving(Mass).or_else(|| giving(Energy)) {
            Some(&&found) => {
                visible.columns.push(found);
                let size = if found.component == Mass { "mass" } else { "energy" };
                format!("{} is taken as its {size}", self.names[found.index].shown())
            }
            None => {
                visible.may_be_massless = true;
                "it is taken as massless".to_owned()
            }
        };
        tally.note(&format!(
            "visible {} has no mass or energy named like its momentum, so {taken}: a field m or `visible_masses` states it",
            visible.name
        ));
    }
}
