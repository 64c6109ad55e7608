use crate::arguments::{ChainArgument, Truth, names};
use crate::output::Output;
use anyhow::Result;
use cascade_runtime::__private::{Table, significant};
use cascade_runtime::Topology;
use serde_json::json;

/// Print the endpoint of every subset of the visibles
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade endpoints 2+2+3 --masses 500,400,150,100")]
pub struct Endpoints {
    #[command(flatten)]
    topology: ChainArgument,
    #[command(flatten)]
    truth: Truth,
}

impl Endpoints {
    pub fn run(self, output: &Output) -> Result<()> {
        let chain = self.topology.find()?;
        let endpoints = chain.endpoints(&self.truth.spectrum(&names(Some(&chain), &[]))?)?;
        let names = chain.visible_names();
        let mut table = Table::new(&["visibles", "max m [GeV]", "max m² [GeV²]", "from"]);
        for endpoint in &endpoints {
            let label = |number: &usize| match names[number - 1] {
                name if name == number.to_string() => name.to_owned(),
                name => format!("{name}({number})"),
            };
            table.row(vec![
                endpoint.particles.iter().map(label).collect::<Vec<_>>().join(" "),
                significant(endpoint.max_m2.sqrt(), 6),
                significant(endpoint.max_m2, 7),
                if endpoint.numerical { "numerical maximum" } else { "closed form" }.to_owned(),
            ]);
        }
        output.result(table, json!({ "topology": chain.name(), "endpoints": endpoints }), &[])
    }
}
