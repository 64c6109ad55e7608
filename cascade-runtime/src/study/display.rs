//! A study's summary as a table.

use super::Summary;
use crate::table::{Table, decimals, significant};
use std::fmt;

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { topology, toys, events, failed, runaway, settings, .. } = self;
        write!(
            f,
            "{topology}, {toys} toys of {events} events: {failed} failed, {runaway} ran away\n{settings}"
        )?;
        if !self.masses.is_empty() {
            let mut table = Table::new(&[
                "mass",
                "truth",
                "mean",
                "bias",
                "spread",
                "rms error",
                "68% covers",
                "95% covers",
            ]);
            for mass in &self.masses {
                let places = decimals(mass.rms_error, 2);
                let figures =
                    [mass.mean, mass.bias, mass.std, mass.rms_error].map(|value| format!("{value:.places$}"));
                let coverages = [mass.coverage68, mass.coverage95]
                    .map(|it| it.map_or("-".to_owned(), |share| format!("{:.1}%", 100.0 * share)));
                table.row([&[mass.name.clone(), mass.truth.to_string()][..], &figures, &coverages].concat());
            }
            write!(f, "\n\n{table}")?;
        }
        if !self.directions.is_empty() {
            let mut table = Table::new(&["error / 100 GeV", "mean", "spread"]);
            for direction in &self.directions {
                let mean = format!("{:.*}", decimals(direction.std, 2), direction.mean);
                table.row(vec![direction.name.to_owned(), mean, significant(direction.std, 2)]);
            }
            write!(f, "\n\n{table}")?;
        }
        if !self.chosen.is_empty() {
            let mut table = Table::new(&["chosen chain", "toys", "mean probability"]);
            for choice in &self.chosen {
                table.row(vec![
                    choice.topology.clone(),
                    choice.count.to_string(),
                    format!("{:.3}", choice.mean_probability),
                ]);
            }
            write!(f, "\n\n{table}")?;
        }
        Ok(())
    }
}
