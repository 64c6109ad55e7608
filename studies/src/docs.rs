//! Where results go: plots into `plots/`, and tables between markers in a page.

use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};

pub struct Docs {
    pub folder: PathBuf,
    pub effort: f64,
    /// A text that the titles of the rows to run must hold.
    pub only: Option<String>,
}

impl Docs {
    /// How many of a full run's toys to run.
    pub fn part_of(&self, full: u64) -> u64 {
        ((full as f64 * self.effort) as u64).max(2)
    }

    pub fn wants(&self, title: &str) -> bool {
        self.only.as_ref().is_none_or(|text| title.contains(text))
    }

    pub fn plot(&self, name: &str, svg: &str) -> Result<()> {
        let folder = self.folder.join("plots");
        fs::create_dir_all(&folder)?;
        Ok(cascade_io::write_atomically(&folder.join(format!("{name}.svg")), |out| {
            out.write_all(svg.as_bytes())
        })?)
    }

    /// Prints a table, and puts it between `<!-- name -->` and `<!-- end -->` in the page.
    pub fn table(&self, page: &str, name: &str, headings: &[&str], rows: &[Vec<String>]) -> Result<()> {
        let line = |cells: String| format!("| {cells} |\n");
        let head = [headings.join(" | "), vec!["---"; headings.len()].join(" | ")];
        let mut table: String =
            head.into_iter().chain(rows.iter().map(|row| row.join(" | "))).map(line).collect();
        println!("{table}");

        let (path, marker) = (self.folder.join(page), format!("<!-- {name} -->\n"));
        let text = fs::read_to_string(&path)
            .with_context(|| format!("{}: run this from the project's root", path.display()))?;
        let parts = text
            .split_once(&marker)
            .and_then(|(before, rest)| Some((before, rest.split_at(rest.find("<!-- end -->")?))));
        let (before, (old, after)) =
            parts.with_context(|| format!("{} has no place marked for `{name}`", path.display()))?;
        if self.only.is_some() {
            table = merged(old, &table);
        }
        Ok(cascade_io::write_atomically(&path, |out| write!(out, "{before}{marker}\n{table}\n{after}"))?)
    }
}

/// The old table, with the new one's rows in place of those that have their titles, or else at its end.
fn merged(old: &str, new: &str) -> String {
    let mut lines: Vec<_> = old.lines().filter(|line| !line.is_empty()).collect();
    for row in new.lines() {
        match lines.iter_mut().find(|line| line.split('|').nth(1) == row.split('|').nth(1)) {
            Some(line) => *line = row,
            None => lines.push(row),
        }
    }
    lines.join("\n") + "\n"
}

/// A mean and a spread, to two digits of the spread.
pub fn plus_minus(mean: f64, spread: f64) -> String {
    let places = cascade_runtime::__private::decimals(spread, 2);
    format!("{mean:.places$} ± {spread:.places$}")
}

pub fn percent(fraction: f64) -> String {
    format!("{:.1}%", 100.0 * fraction)
}

/// A path below `tests/data`.
pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data").join(name)
}

pub fn p_value(value: f64) -> String {
    if value < 1e-6 { "< 1e-6".to_owned() } else { format!("{value:.0e}") }
}
