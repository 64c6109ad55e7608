//! A study's summary as a table.

use super::blocks::{Block, Blocks, Table, decimals, significant};
use crate::tasks::study::summary::{Choice, Direction, MassSummary, Summary};
use std::fmt;

fn mass_cells(mass: &MassSummary) -> Vec<String> {
    let places = decimals(mass.rms_error, 2);
    let figures = [mass.mean, mass.bias, mass.std, mass.rms_error].map(|value| format!("{value:.places$}"));
    let coverages = [mass.coverage68, mass.coverage95]
        .map(|it| it.map_or("-".to_owned(), |fraction| format!("{:.1}%", 100.0 * fraction)));
    [&[mass.name.clone(), mass.truth.to_string()][..], &figures, &coverages].concat()
}

fn direction_cells(direction: &Direction) -> Vec<String> {
    let mean = format!("{:.*}", decimals(direction.std, 2), direction.mean);
    vec![direction.name.to_owned(), mean, significant(direction.std, 2)]
}

fn choice_cells(choice: &Choice) -> Vec<String> {
    vec![choice.topology.clone(), choice.count.to_string(), format!("{:.3}", choice.mean_probability)]
}

impl Blocks for Summary {
    fn blocks(&self) -> Vec<Block> {
        let Self { topology, toys, events, failed, runaway, poor_fit, settings, .. } = self;
        let masses = ["mass", "truth", "mean", "bias", "spread", "rms error", "68% covers", "95% covers"];
        let mut blocks = vec![
            Block::Text(format!(
                "{topology}, {toys} toys of {events} events: {failed} failed, {runaway} ran away, {poor_fit} fitted poorly\n{settings}"
            )),
            Table::new(&masses).with_rows(self.masses.iter().map(mass_cells)),
            Table::new(&["error / 100 GeV", "mean", "spread"])
                .with_rows(self.directions.iter().map(direction_cells)),
            Table::new(&["chosen chain", "toys", "mean probability"])
                .with_rows(self.chosen.iter().map(choice_cells)),
        ];
        blocks.retain(|block| !matches!(block, Block::Table(table) if table.rows.len() == 1));
        blocks
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}
