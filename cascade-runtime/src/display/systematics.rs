//! The sources of a fit's errors, and its calibration, with a column for each free mass.

use super::blocks::{Block, Table, decimals, significant};
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::parts::{CalibrationSample, Systematic};
use crate::tasks::fit::result::Fit;

impl Fit {
    fn free_masses(&self) -> impl Iterator<Item = (usize, &Estimate)> {
        self.masses.iter().enumerate().filter(|(_, mass)| !mass.fixed)
    }

    fn table_of_masses(&self, title: &str) -> Table {
        Table::new(&Vec::from_iter(
            [title].into_iter().chain(self.free_masses().map(|(_, it)| it.name.as_str())),
        ))
    }

    /// `cell` takes the index of a mass.
    fn row(&self, title: &str, cell: impl Fn(usize) -> String) -> Vec<String> {
        [title.to_owned()].into_iter().chain(self.free_masses().map(|(index, _)| cell(index))).collect()
    }

    pub(super) fn error_table(&self) -> Option<Block> {
        self.systematics.first()?;
        let row =
            |title: &str, error: &dyn Fn(usize) -> f64| self.row(title, |index| significant(error(index), 2));
        let mut rows = vec![row("statistical", &|index| Estimate::statistical_error(&self.masses[index]))];
        rows.extend(
            self.systematics.iter().map(|Systematic { name, errors }| row(name, &|index| errors[index])),
        );
        rows.push(row("total", &|index| self.masses[index].error()));
        Some(self.table_of_masses("error").with_rows(rows))
    }

    pub(super) fn calibration_table(&self) -> Option<Block> {
        let calibration = self.calibration.as_ref()?;
        let rounded = |masses: &[Estimate], index: usize| {
            format!("{:.*}", decimals(self.masses[index].error(), 2), masses[index].value)
        };
        let mut rows = vec![self.row("data as fitted", |index| rounded(&calibration.uncalibrated, index))];
        for (number, CalibrationSample { truth, masses, .. }) in (1..).zip(&calibration.samples) {
            let cell = |index: usize| format!("{} for {}", rounded(masses, index), truth[index]);
            rows.push(self.row(&format!("sample {number} as fitted"), cell));
        }
        if calibration.slopes.iter().any(|&slope| slope != 1.0) {
            rows.push(self.row("slope", |index| format!("{:.2}", calibration.slopes[index])));
        }
        Some(self.table_of_masses("calibration").with_rows(rows))
    }
}
