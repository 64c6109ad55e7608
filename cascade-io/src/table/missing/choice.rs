//! Which two columns give the missing momentum.

use super::spelling::Quantity::{self, *};
use super::spelling::Spelling;
use crate::table::name::{Name, Part, listed};
use cascade_runtime::__private::Sort;

/// Components come before a size and an angle.
const FORMS: [[Quantity; 2]; 2] = [[X, Y], [Size, Angle]];

pub(super) struct Choice {
    pub columns: [usize; 2],
    pub is_polar: bool,
    /// What else might have been meant.
    pub doubt: Option<String>,
}

/// The columns that may give it.
struct Offers<'a> {
    names: &'a [Name],
    all: Vec<(usize, Spelling)>,
}

/// None if no two columns give it. Those that the user maps come first, and then the plainest names.
pub(super) fn choose(names: &[Name]) -> Result<Option<Choice>, String> {
    let part = if names.iter().any(|name| name.part == Part::Missing) { Part::Missing } else { Part::Table };
    let by_name = Offers::new(names, part, Spelling::parse);
    let named = by_name.choose()?;
    if named.is_some() || part == Part::Table {
        return Ok(named);
    }
    let Some(mut choice) = Offers::new(names, part, Spelling::by_its_ending).choose()? else {
        return Ok(None);
    };
    let passed_over = by_name.all.iter().map(|it| it.0).filter(|column| !choice.columns.contains(column));
    choice.doubt = doubt(names, choice.columns, passed_over.collect()).or(choice.doubt);
    Ok(Some(choice))
}

fn doubt(names: &[Name], taken: [usize; 2], others: Vec<usize>) -> Option<String> {
    (!others.is_empty()).then(|| {
        format!(
            "the missing momentum is read from {}, and not from {}: met_pt=NAME and met_phi=NAME in `columns` choose",
            listed(names, taken),
            listed(names, others)
        )
    })
}

impl<'a> Offers<'a> {
    fn new(names: &'a [Name], part: Part, parse: fn(&str) -> Option<Spelling>) -> Self {
        let spelling = |name: &Name| match name.is_mapped {
            true => Spelling::parse(&name.read_as),
            false => parse(&name.read_as).filter(|_| name.part == part),
        };
        Self {
            names,
            all: names
                .iter()
                .enumerate()
                .filter_map(|(column, name)| Some((column, spelling(name)?)))
                .collect(),
        }
    }

    fn choose(&self) -> Result<Option<Choice>, String> {
        let mut kinds: Vec<_> = self.all.iter().map(|(_, spelling)| spelling.kind.as_str()).collect();
        kinds.sort_stably_by(Ord::cmp);
        kinds.dedup();
        let mut wholes: Vec<(&str, Choice)> = Vec::new();
        for kind in kinds {
            let is_new = |choice: &Choice| wholes.iter().all(|(_, known)| known.columns != choice.columns);
            let whole = self.of_kind(kind)?.filter(is_new);
            wholes.extend(whole.map(|choice| (kind, choice)));
        }
        let all: Vec<_> = wholes.iter().flat_map(|(_, choice)| choice.columns).collect();
        match wholes.into_iter().next() {
            Some((kind, _)) if all.len() > 2 && !kind.is_empty() => Err(format!(
                "there are several missing momenta, in {}: choose with met_pt=NAME and met_phi=NAME in `columns`",
                listed(self.names, all)
            )),
            Some((_, mut choice)) => {
                let others = all.into_iter().filter(|column| !choice.columns.contains(column));
                choice.doubt = doubt(self.names, choice.columns, others.collect());
                Ok(Some(choice))
            }
            None => Ok(None),
        }
    }

    /// A mapped column belongs to every kind, and only a form that takes it counts.
    fn of_kind(&self, kind: &str) -> Result<Option<Choice>, String> {
        let is_mapped = |column: &usize| self.names[*column].is_mapped;
        let giving = |quantity: Quantity| {
            let own = || self.all.iter().filter(move |(_, spelling)| spelling.quantity == quantity);
            let mapped: Vec<_> = own().map(|it| it.0).filter(is_mapped).collect();
            if mapped.is_empty() {
                own().filter(|it| it.1.kind == kind).map(|it| it.0).collect()
            } else {
                mapped
            }
        };
        let any_is_mapped = self.all.iter().any(|(column, _)| is_mapped(column));
        for form in FORMS {
            let columns: [Vec<usize>; 2] = form.map(giving);
            if columns.iter().any(Vec::is_empty) || columns.iter().flatten().any(is_mapped) != any_is_mapped {
                continue;
            }
            if let Some(twins) = columns.iter().find(|found| found.len() > 1) {
                let twins = listed(self.names, twins.iter().copied());
                return Err(format!(
                    "the columns {twins} give the same part of the missing momentum: choose with `columns`"
                ));
            }
            return Ok(Some(Choice {
                columns: columns.map(|found| found[0]),
                is_polar: form[0] == Size,
                doubt: None,
            }));
        }
        Ok(None)
    }
}
