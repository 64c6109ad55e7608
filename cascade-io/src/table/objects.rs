//! A row whose event is more than one momentum for each place.

use super::candidates::family_and_number;
use super::ids::whole_number;
use super::layout::Layout;
use super::visible::Visible;
use crate::error::{Fault, excerpt};
use crate::tally::Tally;
use cascade_runtime::__private::{Object, Row};
use cascade_runtime::Momentum;
use std::sync::Arc;

pub(super) struct Seated<'a> {
    pub visibles: Vec<Momentum>,
    pub row: Row,
    /// Each object with the columns that it came from.
    sources: Vec<(Momentum, &'a Visible)>,
}

impl Seated<'_> {
    /// Those of its visibles, and then of its spare objects.
    pub fn names(&self) -> Vec<Arc<str>> {
        let mut left = self.sources.clone();
        let name = |momentum: &Momentum| {
            let (_, source) = left.remove(left.iter().position(|(own, _)| own == momentum)?);
            Some(source.name.clone())
        };
        self.visibles
            .iter()
            .chain(self.row.spares.iter().map(|spare| &spare.momentum))
            .filter_map(name)
            .collect()
    }
}

/// None if a starred family has too few objects for its places.
pub(super) fn read<'a>(
    layout: &'a Layout,
    cell: &mut impl FnMut(usize) -> Result<f64, Fault>,
    is_empty: &dyn Fn(usize) -> bool,
    tally: &mut Tally,
) -> Result<Option<Seated<'a>>, Fault> {
    let (mut objects, mut sources) = (Vec::new(), Vec::new());
    for visible in &layout.visibles {
        let may_be_absent = layout.roster.is_starred(visible.place);
        if may_be_absent && visible.columns.iter().all(|column| is_empty(column.index)) {
            continue;
        }
        let stored = visible.stored(cell)?;
        if may_be_absent && is_padding(&stored[..visible.columns.len()]) {
            continue;
        }
        tally.store(&stored[..3]);
        let id = |column: usize| {
            let in_column =
                |problem| Fault::new(problem).of(&format!("column {}", layout.names[column].shown()));
            whole_number(cell(column)?).map_err(in_column)
        };
        let id = visible.id.map(id).transpose()?.unwrap_or(0);
        let momentum = visible.momentum(stored)?;
        objects.push(Object { place: visible.place, momentum, id });
        sources.push((momentum, visible));
    }
    let truth =
        layout.truth.iter().map(|it: &Visible| it.momentum(it.stored(cell)?)).collect::<Result<_, _>>()?;
    Ok(layout.roster.seat(layout.roster.0.len(), objects).map(|(visibles, row)| Seated {
        visibles,
        row: Row { truth, ..row },
        sources,
    }))
}

/// Skipping each event that lacks a numbered particle would keep only those with the most jets.
pub(super) fn with_advice(fault: Fault, layout: &Layout, is_empty: &dyn Fn(usize) -> bool) -> Fault {
    let is_absent = |it: &&Visible| {
        !layout.roster.is_starred(it.place) && it.columns.iter().all(|own| is_empty(own.index))
    };
    let family = layout.visibles.iter().find(is_absent).and_then(|absent| {
        let (family, number) = family_and_number(&absent.name);
        (!family.is_empty() && number.is_some()).then_some(family)
    });
    match family {
        Some(family) => fault.remark(&format!(
            "for a list of varying length, give `particles` the name {}",
            excerpt(&format!("{family}*"))
        )),
        None => fault,
    }
}

/// Flat tables often fill all cells of an absent object with 0, −1 or −999.
fn is_padding(stored: &[f64]) -> bool {
    stored[0] <= 0.0 && stored.iter().all(|value| *value == stored[0])
}
