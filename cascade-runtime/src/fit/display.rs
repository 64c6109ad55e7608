//! A fit as a short table, rounded to its errors.

use super::{Estimate, Exclusion, Fit, Method, Status};
use crate::numeric::statistics::quantiles;
use crate::table::{Table, decimals, significant};
use std::fmt;

impl Estimate {
    /// The name, the value, its errors and its 95% interval, to two digits of the smaller error.
    fn cells(&self) -> Vec<String> {
        let (name, value) = (self.name.clone(), self.value);
        match (self.interval68, self.interval95) {
            _ if self.fixed => vec![format!("{name} (fixed)"), significant(value, 6)],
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

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} events: {}", self.topology, self.events, self.status)?;
        if let Some(exclusion) = &self.exclusion {
            write!(f, "\n{exclusion}")?;
        }
        if self.masses.is_empty() {
            return Ok(());
        }
        let mut table = Table::new(
            &["mass", "GeV", "68%", "95%"][..if self.masses[0].interval68.is_some() { 4 } else { 2 }],
        );
        self.masses.iter().for_each(|mass| table.row(mass.cells()));
        table.row(Vec::new());
        self.gaps.iter().for_each(|gap| table.row(gap.cells()));
        self.background.iter().for_each(|share| {
            table.row(Estimate { name: "background share".to_owned(), ..share.clone() }.cells())
        });
        write!(f, "\n\n{table}")?;
        if !self.correlations.is_empty() {
            let names = self.masses.iter().map(|mass| mass.name.as_str());
            let mut table = Table::new(
                &["correlation"].into_iter().chain(names).take(self.masses.len()).collect::<Vec<_>>(),
            );
            for (index, (mass, row)) in self.masses.iter().zip(&self.correlations).enumerate().skip(1) {
                let values = row[..index].iter().map(|value| format!("{value:.3}"));
                table.row([mass.name.clone()].into_iter().chain(values).collect());
            }
            write!(f, "\n\n{table}")?;
        }
        for (number, mode) in (1..).zip(&self.modes) {
            let masses: Vec<_> = mode.masses.iter().map(|mass| significant(mass.value, 5)).collect();
            write!(f, "{}solution {number}: {}", if number == 1 { "\n\n" } else { "\n" }, masses.join(", "))?;
            mode.weight.map_or(Ok(()), |weight| write!(f, " (weight {weight:.2})"))?;
        }
        if let Some(constraints) = &self.constraints {
            let sizes: Vec<_> =
                constraints.residuals.iter().flatten().map(|residual| residual.abs()).collect();
            let [median, largest] = quantiles(&sizes, [0.5, 1.0]);
            let (spare, pull) = (constraints.spare_equations, significant(constraints.rms_pull, 2));
            write!(
                f,
                "\n\n{spare} equations to spare; residuals: median {median:.1e} GeV², largest {largest:.1e} GeV²"
            )?;
            return write!(f, "\nthey are {pull} times what rounding allows, and set the errors");
        }
        match self.method {
            Method::Posterior => write!(f, "\n\nflat prior up to {} GeV", self.max_mass)?,
            method => write!(f, "\n\nmethod {method}, masses up to {} GeV", self.max_mass)?,
        }
        self.quality_of_fit.map_or(Ok(()), |quality| write!(f, ", Q = {}", significant(quality, 3)))?;
        self.log_likelihood.map_or(Ok(()), |height| write!(f, ", ln L = {height:.2}"))?;
        self.effective_sample_size.map_or(Ok(()), |size| write!(f, ", effective sample size {size:.0}"))
    }
}
