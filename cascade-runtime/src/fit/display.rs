//! A fit as a short table, rounded to its errors.

use super::{Estimate, Exclusion, Fit, Method, Mode, Status};
use crate::layout::{Block, Blocks, Table, decimals, significant};
use crate::numeric::statistics::quantiles;
use std::fmt;

impl Estimate {
    /// The name, the value, its errors and its 95% interval, to two digits of the smaller error.
    fn cells(&self) -> Vec<String> {
        let (name, value) = (self.name.clone(), self.value);
        match (self.interval68, self.interval95) {
            _ if self.fixed => vec![format!("{name} (fixed)"), (value as f32).to_string()],
            (Some([low, high]), Some([low95, high95])) => {
                let (down, up) = (value - low, high - value);
                let places = decimals(down.min(up).max(1e-13 * value), 2);
                let range = match self.upper_limit95 {
                    Some(limit) => format!("below {limit:.places$}"),
                    None => format!("{low95:.places$} to {high95:.places$}"),
                };
                vec![name, format!("{value:.places$}"), format!("+{up:.places$} -{down:.places$}"), range]
            }
            _ => vec![name, significant(value, 5)],
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Runaway => "runaway",
            Self::RuledOut => "ruled_out",
            Self::NotConverged => "not_converged",
        })
    }
}

impl fmt::Display for Exclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<_> = self.events.iter().map(usize::to_string).collect();
        let (noun, verb) = if numbers.len() == 1 { ("event", "excludes") } else { ("events", "exclude") };
        write!(f, "{noun} {} {verb} all masses up to {} GeV", numbers.join(", "), self.max_mass)
    }
}

impl Fit {
    fn estimates(&self) -> Block {
        let headings =
            &["mass", "GeV", "68%", "95%"][..if self.masses[0].interval68.is_some() { 4 } else { 2 }];
        let share = self
            .background
            .iter()
            .map(|share| Estimate { name: "background share".to_owned(), ..share.clone() }.cells());
        let [masses, gaps] =
            [&self.masses, &self.gaps].map(|estimates| estimates.iter().map(Estimate::cells));
        Table::new(headings).with_rows(masses.chain([Vec::new()]).chain(gaps).chain(share))
    }

    /// The lower triangle, for the free masses.
    fn correlation_table(&self) -> Option<Block> {
        let free: Vec<_> = (0..self.correlations.len()).filter(|&index| !self.masses[index].fixed).collect();
        let (_, columns) = free.split_last().filter(|(_, others)| !others.is_empty())?;
        let headings: Vec<_> = ["correlation"]
            .into_iter()
            .chain(columns.iter().map(|&index| self.masses[index].name.as_str()))
            .collect();
        let row = |place: usize| {
            let values =
                free[..place].iter().map(|&other| format!("{:.3}", self.correlations[free[place]][other]));
            [self.masses[free[place]].name.clone()].into_iter().chain(values).collect()
        };
        Some(Table::new(&headings).with_rows((1..free.len()).map(row)))
    }

    fn solutions(&self) -> Option<Block> {
        let row = |(number, mode): (usize, &Mode)| {
            let masses: Vec<_> = mode.masses.iter().map(|mass| significant(mass.value, 5)).collect();
            vec![
                number.to_string(),
                mode.weight.map_or("-".to_owned(), |weight| format!("{weight:.2}")),
                masses.join(", "),
            ]
        };
        (!self.modes.is_empty()).then(|| {
            Table::new(&["solution", "weight", "masses [GeV]"]).with_rows((1..).zip(&self.modes).map(row))
        })
    }

    fn footnote(&self) -> String {
        if let Some(constraints) = &self.constraints {
            let sizes: Vec<_> =
                constraints.residuals.iter().flatten().map(|residual| residual.abs()).collect();
            let [median, largest] = quantiles(&sizes, [0.5, 1.0]);
            let (spare, pull) = (constraints.spare_equations, significant(constraints.rms_pull, 2));
            return format!(
                "{spare} equations to spare; residuals: median {median:.1e} GeV², largest {largest:.1e} GeV²\n\
                 they are {pull} times what rounding explains, and set the errors"
            );
        }
        let range = match self.method {
            Method::Posterior => format!("flat prior up to {} GeV", self.max_mass),
            method => format!("method {method}, masses up to {} GeV", self.max_mass),
        };
        let figures = [
            self.quality_of_fit.map(|quality| format!("Q = {}", significant(quality, 3))),
            self.log_likelihood.map(|height| format!("ln L = {height:.2}")),
            self.effective_sample_size.map(|size| format!("effective sample size {size:.0}")),
        ];
        [range].into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join(", ")
    }
}

impl Blocks for Fit {
    fn blocks(&self) -> Vec<Block> {
        let mut blocks =
            vec![Block::Text(format!("{}, {} events: {}", self.topology, self.events, self.status))];
        blocks.extend(self.exclusion.as_ref().map(|exclusion| Block::Text(exclusion.to_string())));
        if !self.masses.is_empty() {
            let tables = [Some(self.estimates()), self.correlation_table(), self.solutions()];
            blocks.extend(tables.into_iter().flatten().chain([Block::Text(self.footnote())]));
        }
        blocks.push(Block::Text(self.counts.to_string()));
        blocks
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}
