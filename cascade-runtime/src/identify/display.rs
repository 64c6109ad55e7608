//! The ranking as a table.

use super::{Candidate, Identification};
use crate::table::{Table, significant};
use std::fmt;

impl Candidate {
    fn cells(&self) -> Vec<String> {
        let fit = &self.fit;
        let probability = match self.probability {
            Some(share) if share > 0.0 && share < 0.001 => "< 0.001".to_owned(),
            Some(share) => format!("{share:.3}"),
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

impl fmt::Display for Identification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.best, self.decided) {
            (Some(best), true) => writeln!(f, "{} events: the chain is {best}\n", self.events)?,
            (Some(best), false) => {
                writeln!(f, "{} events: {best} leads, but the data cannot decide\n", self.events)?
            }
            (None, _) => writeln!(f, "{} events: no chain fits\n", self.events)?,
        }
        let mut table =
            Table::new(&["chain", "status", "probability", "ln evidence", "masses [GeV]"]).text_columns(2);
        self.ranking.iter().for_each(|candidate| table.row(candidate.cells()));
        writeln!(f, "{table}\n")?;
        for Candidate { fit, .. } in &self.ranking {
            fit.exclusion.iter().try_for_each(|exclusion| writeln!(f, "{}: {exclusion}", fit.topology))?;
        }
        write!(
            f,
            "prior: all chains equally likely, and flat in the ordered masses up to {} GeV",
            self.max_mass
        )
    }
}
