//! CSV and its relatives, as people save them.

use super::layout::{Layout, is_header};
use super::rows::{DELIMITERS, Splitter};
use crate::error::{Fault, excerpt};
use crate::text::Lines;
use crate::text::number::Cells;
use cascade_runtime::Momentum;

pub(crate) fn read(mut lines: Lines) -> Result<(usize, Vec<Momentum>, Vec<String>), Fault> {
    let (mut splitter, names) =
        Splitter::find_header(&mut lines, &DELIMITERS, is_header)?.ok_or_else(|| {
            Fault::new(
                "found no header that names momentum columns, such as E1,px1,py1,pz1 or pt1,eta1,phi1,m1",
            )
        })?;
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let layout = Layout::new(&names).map_err(|problem| lines.fault(problem))?;
    let (mut numbers, mut momenta) = (Cells::default(), Vec::new());
    while splitter.next_row(&mut lines, &names)? {
        let cells = splitter.cells();
        for visible in &layout.visibles {
            let mut values = [0.0; 4];
            for (value, column) in values.iter_mut().zip(visible.columns) {
                *value = numbers.number(cells[column]).map_err(|problem| {
                    lines.fault(format!("column {}: {problem}", excerpt(names[column])))
                })?;
            }
            momenta.push(visible.momentum(values).map_err(|problem| lines.fault(problem))?);
        }
    }
    Ok((layout.visibles.len(), momenta, layout.notes))
}
