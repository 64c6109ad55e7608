use crate::account::Account;
use crate::arguments::{ChainArgument, Masses};
use crate::input::Input;
use crate::output::Output;
use anyhow::Result;
use cascade_runtime::__private::{Table, count_repeats};
use cascade_runtime::Topology;
use serde_json::json;

/// Print ln L of each event at given masses
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade density 2+2+3 events.csv --masses 500,400,150,100")]
pub struct Density {
    #[command(flatten)]
    topology: ChainArgument,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    masses: Masses,
}

impl Density {
    pub fn run(self, output: &Output) -> Result<()> {
        let chain = self.topology.find()?;
        let mut account = Account::default();
        let (events, counts) = self.input.read(&self.input.read_options(Some(&chain))?, &mut account)?;
        let densities = chain
            .log_densities(&events, &self.masses.spectrum(&self.input.options.names(Some(&chain)))?)
            .map_err(|error| self.input.blame(error))?;
        if let repeats @ 1.. = count_repeats(&events) {
            let warning = format!(
                "{repeats} cascades are exact repeats of others: they are in this sum, but count once in a fit"
            );
            account.warnings.push(warning);
        }
        let total: Option<f64> = densities.iter().copied().sum();

        let shown =
            |density: Option<f64>| density.map_or("outside".to_owned(), |value| format!("{value:.6}"));
        let mut table = Table::new(&["event", "ln L"]);
        for (index, &density) in densities.iter().enumerate() {
            table.row(vec![(index + 1).to_string(), shown(density)]);
        }
        table.row(vec!["sum".to_owned(), shown(total)]);
        let json = json!({ "topology": chain.name(), "log_density": densities, "log_likelihood": total, "counts": counts });
        output.result_from(&account, table, json)
    }
}
