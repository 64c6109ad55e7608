//! A fit as a short table, rounded to its errors.

use super::blocks::{Block, Blocks, Table, decimals, significant};
use crate::numeric::statistics::quantiles;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::method::Method;
use crate::tasks::fit::parts::{AngularFit, Exclusion, Mode};
use crate::tasks::fit::response::summary::TransferFunction;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use std::fmt;

impl Estimate {
    /// The name, the value, its errors and its 95% interval, to two digits of the smaller error.
    fn cells(&self) -> Vec<String> {
        let (name, value) = (self.name.clone(), self.value);
        match (self.interval68, self.interval95) {
            _ if self.fixed => vec![format!("{name} (fixed)"), (value as f32).to_string()],
            (Some([low, high]), Some([low95, high95])) => {
                let (down, up) = (value - low, high - value);
                // A weight that is most probably zero has no error on one side, or on either.
                let least =
                    [down.min(up), down.max(up), high95 - low95].into_iter().find(|error| *error > 0.0);
                let places = decimals(least.unwrap_or(0.1).max(1e-13 * value), 2);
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

impl AngularFit {
    /// One for each shape that is present. A chiral coupling puts a weight at exactly 0 or 1, where it has no error.
    fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        let has_width = |interval: Option<[f64; 2]>| interval.is_some_and(|[low, high]| high > low);
        let present = self.shapes.iter().filter(move |it| it.value > 0.0 || has_width(it.interval95));
        present.map(move |weight| {
            let mut cells = weight.cells();
            cells[0] = format!("{}: {}", self.name, weight.name);
            for (cell, interval) in cells[2..].iter_mut().zip([weight.interval68, weight.interval95]) {
                if !has_width(interval) {
                    cell.clear();
                }
            }
            cells
        })
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Runaway => "runaway",
            Self::RuledOut => "ruled_out",
            Self::NotConverged => "not_converged",
            Self::PoorFit => "poor_fit",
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
        // A gap beside a fixed mass would only repeat the other one's errors.
        let gaps = self.gaps.iter().zip(self.masses.windows(2));
        let gaps = gaps.filter(|(_, ends)| !ends[0].fixed && !ends[1].fixed).map(|(gap, _)| gap.cells());
        let gaps: Vec<_> = gaps.collect();
        let blank = (!gaps.is_empty()).then(Vec::new);
        Table::new(headings).with_rows(self.masses.iter().map(Estimate::cells).chain(blank).chain(gaps))
    }

    /// What was fitted beside the masses and the angular weights.
    fn nuisance_table(&self) -> Option<Block> {
        let weights = || self.angular.iter().flat_map(|particle| &particle.weights);
        let is_shown = |it: &&Estimate| !it.fixed && weights().all(|weight| weight.name != it.name);
        let rows: Vec<_> = self.nuisances.iter().filter(is_shown).map(Estimate::cells).collect();
        (!rows.is_empty()).then(|| Table::new(&["parameter", "value", "68%", "95%"]).with_rows(rows))
    }

    fn shape_table(&self) -> Option<Block> {
        let rows: Vec<_> = self.angular.iter().flat_map(AngularFit::rows).collect();
        let has_errors = rows.iter().any(|cells| !cells[3].is_empty());
        let headings = &["decay angle", "weight", "68%", "95%"][..if has_errors { 4 } else { 2 }];
        let cut = |cells: &Vec<String>| cells[..headings.len()].to_vec();
        (!rows.is_empty()).then(|| Table::new(headings).with_rows(rows.iter().map(cut)))
    }

    fn response_table(&self) -> Option<Block> {
        let response = self.response.as_ref()?;
        let row = |it: &TransferFunction| {
            let [low, median, high] = it.ratios;
            let cells = [
                it.name.clone(),
                it.matched.to_string(),
                format!("{:.1}%", 100.0 * it.lost),
                format!("{median:.3} +{:.3} -{:.3}", high - median, median - low),
                format!("{:.2}", it.spares),
            ];
            cells.into_iter().chain(it.missing_share.map(|share| format!("{share:.2}"))).collect()
        };
        let headings = ["response", "matched", "lost", "measured / true", "spare", "share in missing"];
        let table = Table::new(&headings[..if response.missing_noise.is_some() { 6 } else { 5 }]);
        Some(table.with_rows(response.transfer_functions.iter().map(row)))
    }

    /// The probability of each spin, where several were allowed.
    fn spin_table(&self) -> Option<Block> {
        let widest = self
            .angular
            .iter()
            .map(|it| &it.spins)
            .max_by_key(|spins| spins.len())
            .filter(|it| it.len() > 1)?;
        let spins: Vec<_> = widest.iter().map(|it| format!("spin {}", it.spin)).collect();
        let headings: Vec<_> = ["probability"].into_iter().chain(spins.iter().map(String::as_str)).collect();
        let row = |particle: &AngularFit| {
            let probabilities = particle.spins.iter().map(|it| format!("{:.3}", it.probability));
            [particle.name.clone()].into_iter().chain(probabilities).collect()
        };
        Some(Table::new(&headings).with_rows(self.angular.iter().filter(|it| it.spins.len() > 1).map(row)))
    }

    /// The lower triangle, for the free masses.
    fn correlation_table(&self) -> Option<Block> {
        let free: Vec<_> = (0..self.correlations.len()).filter(|&index| !self.masses[index].fixed).collect();
        let (_, columns) = free.split_last().filter(|(_, others)| !others.is_empty())?;
        let headings: Vec<_> = ["correlation"]
            .into_iter()
            .chain(columns.iter().map(|&column| self.masses[column].name.as_str()))
            .collect();
        let row = |index: usize| {
            let values =
                free[..index].iter().map(|&other| format!("{:.3}", self.correlations[free[index]][other]));
            [self.masses[free[index]].name.clone()].into_iter().chain(values).collect()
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
            Method::Posterior => format!("{} prior up to {} GeV", self.prior, self.max_mass),
            method => format!("method {method}, masses up to {} GeV", self.max_mass),
        };
        let figures = [
            self.quality_of_fit.map(|quality| format!("Q = {}", significant(quality, 3))),
            self.log_likelihood.map(|height| format!("ln L = {height:.2}")),
            self.effective_sample_size.map(|size| format!("effective sample size {size:.0}")),
            self.effective_events.map(|count| format!("the weighted events are worth {count:.0}")),
            Some(self.diagnostics.widening)
                .filter(|it| *it > 1.005)
                .map(|it| format!("errors widened by up to {it:.2}")),
        ];
        [range].into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join(", ")
    }
}

impl Blocks for Fit {
    fn blocks(&self) -> Vec<Block> {
        let second = self.with.map_or(String::new(), |second| format!(" with {second}"));
        let mut blocks =
            vec![Block::Text(format!("{}{second}, {} events: {}", self.topology, self.events, self.status))];
        blocks.extend(self.exclusion.as_ref().map(|exclusion| Block::Text(exclusion.to_string())));
        if !self.masses.is_empty() {
            let tables = [
                Some(self.estimates()),
                self.error_table(),
                self.calibration_table(),
                self.response_table(),
                self.nuisance_table(),
                self.spin_table(),
                self.shape_table(),
                self.correlation_table(),
                self.solutions(),
            ];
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
