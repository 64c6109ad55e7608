//! CSV and its relatives, as people save them.

use super::layout::{Layout, is_header};
use super::rows::{DELIMITERS, Splitter};
use crate::error::{Fault, excerpt};
use crate::text::Lines;
use crate::text::number::Cells;
use cascade_runtime::Momentum;

/// The header must come within this many lines.
const MAX_PREAMBLE: usize = 1000;

pub(crate) fn read(mut lines: Lines) -> Result<(usize, Vec<Momentum>, Vec<String>), Fault> {
    let (mut splitter, names) = find_header(&mut lines)?;
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let layout = Layout::new(&names).map_err(|problem| lines.fault(problem))?;
    let (mut numbers, mut momenta) = (Cells::default(), Vec::new());
    while lines.advance()? {
        let line = lines.current().trim_matches(|c: char| c.is_whitespace() || c == '\x1a');
        if line.is_empty() || is_comment(line) {
            continue;
        }
        splitter.read_row(&mut lines)?;
        let cells = splitter.cells();
        if cells.iter().all(|cell| cell.is_empty()) || cells == names {
            continue;
        }
        if cells.len() < names.len() || cells[names.len()..].iter().any(|cell| !cell.is_empty()) {
            let cut_off = if lines.is_unterminated() { ": the file seems cut off" } else { "" };
            return Err(lines.fault(format!(
                "the row has {} cells, but the header has {}{cut_off}",
                cells.len(),
                names.len()
            )));
        }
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

/// A spreadsheet's error value, such as `#N/A` or `#####`, starts a bad row and not a comment.
fn is_comment(line: &str) -> bool {
    let first = line.split([',', ';', '\t', '|']).next().unwrap_or(line);
    let shouted = !first.contains(|c: char| c.is_lowercase() || c == ' ');
    let error_value =
        first.len() < line.len() && shouted && (first.ends_with(['!', '?', '#']) || first.contains('/'));
    line.starts_with('#') && !error_value
}

/// Skips titles and comments, and tries each delimiter on each line.
fn find_header(lines: &mut Lines) -> Result<(Splitter, Vec<String>), Fault> {
    for _ in 0..MAX_PREAMBLE {
        if !lines.advance()? {
            break;
        }
        for delimiter in DELIMITERS {
            let mut splitter = Splitter::new(delimiter);
            splitter.feed(lines.current().trim_start_matches('#'));
            let mut names = splitter.cells();
            while names.pop_if(|name| name.is_empty()).is_some() {}
            if is_header(&names) {
                return Ok((Splitter::new(delimiter), names.into_iter().map(str::to_owned).collect()));
            }
        }
    }
    Err(Fault::new("found no header that names momentum columns, such as E1,px1,py1,pz1 or pt1,eta1,phi1,m1"))
}
