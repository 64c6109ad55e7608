//! A study's toys as CSV. Each row repeats the settings, so that any set of rows stands alone.

use crate::error::{Error, Fault, excerpt};
use crate::table::Rows;
use crate::tally::reserve;
use crate::text::number::Cells;
use crate::text::{Lines, Source};
use crate::{ReadOptions, write_atomically};
use cascade_runtime::{Status, Study, Toy};
use std::collections::HashMap;
use std::path::Path;

/// The version of this format, which every row states.
const FORMAT: &str = "1";

/// The columns of each mass, after `M0_`, `M1_`, ….
const PER_MASS: [&str; 6] = ["truth", "value", "low68", "high68", "low95", "high95"];

/// Starts the cell of particle names, so that a spreadsheet never runs one as a formula.
const NAMES_PREFIX: &str = "masses ";

/// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

fn looks_like_a_formula(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_whitespace() || "'\"".contains(c)).starts_with(FORMULA_STARTS)
}

fn escaped(text: &str) -> String {
    if looks_like_a_formula(text) { format!("'{text}") } else { text.to_owned() }
}

fn unescaped(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| looks_like_a_formula(text)).unwrap_or(cell)
}

/// Writes one row a toy, with all digits.
///
/// # Errors
/// If the file cannot be written.
pub fn write_toys(path: &Path, study: &Study) -> Result<(), Error> {
    write_atomically(path, |out| {
        let mut csv = csv::Writer::from_writer(out);
        let masses =
            (0..study.truth.len()).flat_map(|index| PER_MASS.map(|column| format!("M{index}_{column}")));
        let [toy, status, rest @ ..] =
            ["toy", "status", "chosen", "probability", "topology", "events", "names", "settings", "format"]
                .map(str::to_owned);
        csv.write_record([toy, status].into_iter().chain(masses).chain(rest))?;
        let names = format!("{NAMES_PREFIX}{}", study.names.join(" "));
        for toy in &study.toys {
            let mut row = vec![toy.number.to_string(), toy.status.to_string()];
            for (index, truth) in study.truth.iter().enumerate() {
                let ends = [&toy.intervals68, &toy.intervals95]
                    .into_iter()
                    .flat_map(|it| [0, 1].map(|end| it.get(index).map(|it| &it[end])));
                let numbers = [Some(truth), toy.values.get(index)].into_iter().chain(ends);
                row.extend(
                    numbers.map(|number| number.map_or_else(String::new, |number| format!("{number:?}"))),
                );
            }
            row.extend(
                toy.chosen
                    .clone()
                    .map(|(chain, probability)| [escaped(&chain), format!("{probability:?}")])
                    .unwrap_or_default(),
            );
            row.extend(
                [&study.topology, &study.events.to_string(), &names, &study.settings, FORMAT].map(escaped),
            );
            csv.write_record(row)?;
        }
        csv.flush()
    })
}

/// Reads and merges what [`write_toys`] wrote. One file may hold several parts, joined end to end.
///
/// # Errors
/// If a file is not such a table, or the rows belong to different studies or repeat a toy.
pub fn read_toys(paths: &[impl AsRef<Path>]) -> Result<Study, Error> {
    let mut whole: Option<Study> = None;
    for path in paths.iter().map(AsRef::as_ref) {
        let joined = |part: Study| {
            whole.take().into_iter().try_fold(part, |part, whole| whole.merge(part)).map_err(Fault::new)
        };
        let part = Source::open(path).and_then(|source| read(source.into_lines(ReadOptions::new().max_gap)));
        whole = Some(part.and_then(joined).map_err(|fault| fault.in_file(path))?);
    }
    whole.ok_or_else(|| Fault::new("there is nothing to merge").in_file(Path::new("no file")))
}

fn read(mut lines: Lines) -> Result<Study, Fault> {
    let is_header = |names: &[&str]| {
        ["toy", "format"].iter().all(|wanted| names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
    };
    let mut rows = loop {
        if !lines.advance()? {
            return Err(Fault::new("this is not a table of toys from `cascade study --toys-csv`"));
        }
        if let Some(rows) = Rows::at_header(&lines, is_header) {
            break rows;
        }
    };
    let names: Vec<_> = rows.names().iter().map(|name| name.to_lowercase()).collect();
    let (mut study, mut toys, mut cells) = (None::<Study>, Vec::new(), Cells::default());
    while let Some(row) = rows.next(&mut lines) {
        let row = names.iter().cloned().zip(row?).collect();
        let (setup, toy) = Row { row, cells: &mut cells }.parse().map_err(|problem| lines.fault(problem))?;
        study = Some(match study {
            Some(study) => study.merge(setup).map_err(|error| lines.fault(error))?,
            None => setup,
        });
        reserve(&mut toys, 1)?;
        toys.push(toy);
        lines.note_yield(toys.len() as u64);
    }
    let setup = study.ok_or_else(|| Fault::new("the table has no toys"))?;
    let mut whole = setup.clone();
    whole.toys = toys;
    setup.merge(whole).map_err(Fault::new)
}

struct Row<'a> {
    row: HashMap<String, &'a str>,
    cells: &'a mut Cells,
}

impl Row<'_> {
    fn text(&self, column: &str) -> Result<&str, String> {
        self.row
            .get(column)
            .copied()
            .map(unescaped)
            .ok_or_else(|| format!("the column `{column}` is missing"))
    }

    fn parsed<T: std::str::FromStr>(&self, column: &str) -> Result<T, String> {
        let text = self.text(column)?;
        text.parse().map_err(|_| format!("{} is not a valid `{column}`", excerpt(text)))
    }

    /// One number a mass, or none if all the cells are empty.
    fn numbers(&mut self, masses: usize, quantity: &str) -> Result<Vec<f64>, String> {
        let columns: Vec<_> = (0..masses).map(|index| format!("m{index}_{quantity}")).collect();
        let texts = columns
            .iter()
            .map(|column| self.text(column).map(str::to_owned))
            .collect::<Result<Vec<_>, _>>()?;
        if texts.iter().all(String::is_empty) {
            return Ok(Vec::new());
        }
        let number = |(column, text): (&String, String)| {
            self.cells.number(&text).map_err(|problem| format!("column `{column}`: {problem}"))
        };
        columns.iter().zip(texts).map(number).collect()
    }

    fn intervals(&mut self, masses: usize, level: u32) -> Result<Vec<[f64; 2]>, String> {
        let lows = self.numbers(masses, &format!("low{level}"))?;
        Ok(lows.into_iter().zip(self.numbers(masses, &format!("high{level}"))?).map(Into::into).collect())
    }

    fn parse(mut self) -> Result<(Study, Toy), String> {
        if self.text("format")? != FORMAT {
            return Err(format!(
                "the format is {}, but this version reads format {FORMAT}",
                excerpt(self.text("format")?)
            ));
        }
        let mut study = Study::default();
        study.topology = self.text("topology")?.to_owned();
        study.names = self.text("names")?.split(' ').skip(1).map(str::to_owned).collect();
        study.events = self.parsed("events")?;
        study.settings = self.text("settings")?.to_owned();
        let masses = study.names.len();
        study.truth = self.numbers(masses, "truth")?;

        let mut toy = Toy::new(self.parsed("toy")?, self.parsed::<Status>("status")?);
        toy.values = self.numbers(masses, "value")?;
        (toy.intervals68, toy.intervals95) = (self.intervals(masses, 68)?, self.intervals(masses, 95)?);
        if !self.text("chosen")?.is_empty() {
            let probability = self.text("probability")?.to_owned();
            toy.chosen = Some((self.text("chosen")?.to_owned(), self.cells.number(&probability)?));
        }
        if study.truth.is_empty() || (toy.status.has_result() && toy.values.is_empty()) {
            return Err("the masses are missing".to_owned());
        }
        Ok((study, toy))
    }
}
