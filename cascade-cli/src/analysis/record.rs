//! What a result was made from, for its JSON and its report.

use cascade_io::__private::{Analysis, Given};
use cascade_runtime::__private::{Block, Table};
use serde::Serialize;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

pub struct Record {
    analysis: Analysis,
    inputs: Vec<Input>,
}

#[derive(Serialize)]
struct Input {
    name: String,
    /// A stream has none, since it can be read only once.
    sha256: Option<String>,
}

impl Record {
    pub fn new<'a>(analysis: Analysis, inputs: impl Iterator<Item = &'a PathBuf>) -> Self {
        let input = |path: &PathBuf| Input { name: path.display().to_string(), sha256: sha256(path) };
        Self { analysis, inputs: inputs.map(input).collect() }
    }

    pub fn json(&self) -> Value {
        let Analysis { command, chain, settings, .. } = &self.analysis;
        let value = |given: &Given| match (given, given.as_number()) {
            (_, Some(number)) => number.parse().unwrap_or(Value::Null),
            (Given::Switch(is_on), _) => json!(is_on),
            (Given::Texts(texts), _) if texts.len() == 1 => json!(texts[0]),
            (Given::Texts(texts), _) => json!(texts),
        };
        let options: Map<_, _> =
            settings.iter().map(|it| (it.key.replace('-', "_"), value(&it.given))).collect();
        let version = env!("CARGO_PKG_VERSION");
        json!({ "version": version, "command": command, "chain": chain, "options": options, "inputs": self.inputs })
    }

    pub fn blocks(&self) -> Vec<Block> {
        let options = self.analysis.settings.iter().map(|setting| match &setting.given {
            Given::Switch(is_on) => vec![setting.key.clone(), is_on.to_string()],
            Given::Texts(texts) => vec![setting.key.clone(), texts.join("; ")],
        });
        let inputs =
            self.inputs.iter().map(|it| vec![it.name.clone(), it.sha256.clone().unwrap_or_default()]);
        let inputs = (!self.inputs.is_empty())
            .then(|| Table::new(&["input", "SHA-256"]).text_columns(2).with_rows(inputs));
        [Table::new(&["option", "value"]).text_columns(2).with_rows(options)]
            .into_iter()
            .chain(inputs)
            .collect()
    }
}

/// Of the bytes as they are stored. The command itself will say why a file cannot be read.
fn sha256(path: &Path) -> Option<String> {
    if path == Path::new("-") || !path.is_file() {
        return None;
    }
    let (mut file, mut hash) = (BufReader::with_capacity(1 << 16, File::open(path).ok()?), Sha256::new());
    while let chunk @ [_, ..] = file.fill_buf().ok()? {
        hash.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Some(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
