use crate::arguments::ChainArgument;
use crate::output::Output;
use anyhow::Result;
use cascade_codegen::DecayGraph;
use serde_json::json;

/// Print the derivation, for any chain
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade formulas 2+2+3
  cascade formulas 4+2+3 --format latex > chain.tex")]
pub struct Formulas {
    #[command(flatten)]
    topology: ChainArgument,

    /// The language to print in
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Markdown,
    Rust,
    Dot,
}

impl Formulas {
    pub fn run(self, output: &Output) -> Result<()> {
        let graph: DecayGraph = self.topology.description.parse()?;
        let formulas = match self.format {
            Format::Text => graph.text(),
            Format::Latex => graph.latex(),
            Format::Markdown => graph.markdown(),
            Format::Rust => graph.rust(),
            Format::Dot => graph.dot(),
        };
        output.result(formulas.trim_end(), json!({ "topology": graph.topology(), "formulas": formulas }), &[])
    }
}
