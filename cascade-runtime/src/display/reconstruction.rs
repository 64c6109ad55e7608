//! The summary of a reconstruction.

use super::blocks::{Block, Blocks, Table, significant};
use crate::tasks::reconstruct::result::Reconstruction;
use std::fmt;

impl Blocks for Reconstruction {
    fn blocks(&self) -> Vec<Block> {
        let explained = self.counts.cascades_used - self.counts.unexplained;
        let rough = match self.rough {
            0 => String::new(),
            count => format!(", {count} of them only roughly, since they lie in a far tail"),
        };
        let mut blocks = vec![Block::Text(format!("reconstructed {explained} events{rough}"))];
        if !self.nuisances.is_empty() {
            let rows = self.nuisances.iter().map(|it| vec![it.name.clone(), significant(it.value, 3)]);
            blocks.push(Table::new(&["parameter", "value"]).with_rows(rows));
        }
        blocks.push(Block::Text(self.counts.to_string()));
        blocks
    }
}

impl fmt::Display for Reconstruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}
