//! The ranking as a table.

use super::blocks::{Block, Blocks, Table, significant};
use crate::tasks::fit::status::Status;
use crate::tasks::identify::{Candidate, Identification};
use std::fmt;

impl Candidate {
    fn cells(&self) -> Vec<String> {
        let fit = &self.fit;
        let probability = match self.probability {
            Some(probability) if probability > 0.0 && probability < 0.001 => "< 0.001".to_owned(),
            Some(probability) => format!("{probability:.3}"),
            None => "-".to_owned(),
        };
        let evidence = match (fit.log_evidence, fit.log_evidence_error) {
            (Some(log), Some(error)) => format!("{log:.2} ± {error:.2}"),
            _ if fit.spare_equations() > 0 => "exact".to_owned(),
            _ => "-".to_owned(),
        };
        let masses: Vec<_> = fit.masses.iter().map(|mass| significant(mass.value, 4)).collect();
        vec![fit.topology.to_owned(), fit.status.to_string(), probability, evidence, masses.join(", ")]
    }
}

impl Blocks for Identification {
    fn blocks(&self) -> Vec<Block> {
        let first = &self.ranking[0].fit;
        let verdict = match (self.best, self.decided) {
            (Some(best), true) if first.with.is_some() => format!("both chains are {best}"),
            (Some(best), true) => format!("the chain is {best}"),
            (Some(best), false) if first.status == Status::PoorFit => {
                format!("{best} leads, but none of the chains describes the data")
            }
            (Some(best), false) => format!("{best} leads, but the data cannot decide"),
            (None, _) => "no chain fits".to_owned(),
        };
        let table =
            Table::new(&["chain", "status", "probability", "ln evidence", "masses [GeV]"]).text_columns(2);
        let proofs = self
            .ranking
            .iter()
            .filter_map(|it| Some(format!("{}: {}\n", it.fit.topology, it.fit.exclusion.as_ref()?)));
        let prior = format!(
            "prior: all chains equally likely, and {} in the ordered masses up to {} GeV",
            self.prior, self.max_mass
        );
        vec![
            Block::Text(format!("{} events: {verdict}", self.events)),
            table.with_rows(self.ranking.iter().map(Candidate::cells)),
            Block::Text(proofs.chain([prior]).collect()),
            Block::Text(self.counts.to_string()),
        ]
    }
}

impl fmt::Display for Identification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}
