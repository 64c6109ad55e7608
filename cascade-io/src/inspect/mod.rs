//! What a file holds.

mod suggestion;

use crate::error::Error;
use crate::record::Few;
use crate::record::kind::{Kind, topology};
use crate::record::particles::name;
use crate::record::survey::Survey;
use crate::table::Collected;
use crate::tally::Tally;
use crate::weights;
use crate::{Columns, Format, ReadOptions, format};
use cascade_runtime::__private::Sort;
use cascade_runtime::__private::{Block, Blocks, Table, doubts_of_missing};
use cascade_runtime::Events;
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

/// The table for the terminal shows so many chains and decays. The fields hold all.
const ROWS_SHOWN: usize = 40;

/// The content of a file. It prints as a table, and its [`warnings`](Self::warnings) print apart.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The format, told from the content.
    pub format: Format,
    /// The number of good events or rows.
    pub events: u64,
    /// In an event record, the chains that end in an invisible particle, the longest first.
    pub chains: Vec<ChainCount>,
    /// In an event record, every single decay, the most frequent first.
    pub decays: Vec<DecayCount>,
    /// In a table, the particles that are taken as the visibles, in order.
    pub particles: Vec<String>,
    /// In a table, what became of its columns. It is a list of one, as in a [`Reading`](crate::Reading).
    pub columns: Vec<Columns>,
    /// For an event record, a command line that fits its most telling chain, with the widths and spins that are known.
    pub command: Option<String>,
    /// The decaying particles of that chain whose widths are not.
    pub without_widths: Vec<String>,
    /// What was assumed or left out.
    pub warnings: Vec<String>,
}

/// One chain of an event record.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChainCount {
    /// Its shape, such as `2+2+3`.
    pub topology: String,
    /// The heavy particles' ids without signs, from the parent down.
    pub pdg_ids: Vec<u32>,
    /// Their names.
    pub names: Vec<String>,
    /// The `--chain` value that selects it.
    pub chain: String,
    /// The number of cascades that this selects.
    pub count: u64,
    /// Those among them that are not the tail of a longer chain.
    pub whole: u64,
    /// The same counts, split by the kinds of visible.
    pub visibles: Vec<VisibleCount>,
}

/// The cascades of one chain with the same kinds of visible.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VisibleCount {
    /// The visibles' names in order of emission, with `q` for any quark but the top.
    pub names: Vec<String>,
    /// The number of cascades.
    pub count: u64,
    /// Those among them that are not the tail of a longer chain.
    pub whole: u64,
}

/// One kind of decay.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DecayCount {
    /// The parent's id, without its sign.
    pub parent: u32,
    /// The daughters' ids without signs, in rising order.
    pub daughters: Vec<u32>,
    /// How often it occurs.
    pub count: u64,
}

/// Lists the chains of an event record, or the particles of a table.
///
/// # Errors
/// If the file cannot be read, or has a bad event.
pub fn inspect(path: &Path, options: &ReadOptions) -> Result<Inspection, Error> {
    let (mut tally, mut survey) = (Tally::new(options, 0), Survey::new(options.chain.as_ref()));
    let scanned = format::scan(path, options, &mut tally, &mut |record, tally| {
        record.weight.into_iter().for_each(|weight| tally.weigh(weight));
        tally.listed += u64::from(!record.particles.is_empty());
        survey.take(record)
    });
    let (format, table) = scanned.map_err(|fault| fault.in_file(path))?;
    survey.advice().into_iter().for_each(|advice| tally.note(&advice));

    let mut chains: Vec<_> =
        survey.chains().map(|(kind, visibles)| ChainCount::new(kind, visibles)).collect();
    chains.sort_stably_by_key(|chain| Reverse((chain.visibles[0].names.len(), chain.count)));
    let decay = |((parent, daughters), &count): (&(u32, Few<u32>), _)| DecayCount {
        parent: *parent,
        daughters: daughters.to_vec(),
        count,
    };
    let mut decays: Vec<_> = survey.decays.iter().map(decay).collect();
    decays.sort_stably_by_key(|decay| Reverse(decay.count));
    let suggestion = suggestion::suggest(path, options, &survey, &tally.card);
    let (command, without_widths) = suggestion.map(|it| (it.command, it.without_widths)).unzip();
    let without_widths = without_widths.unwrap_or_default();
    Ok(Inspection { chains, decays, command, without_widths, ..Inspection::new(path, format, table, tally) })
}

impl Inspection {
    /// Without chains and decays.
    pub(crate) fn new(path: &Path, format: Format, table: Option<Collected>, tally: Tally) -> Self {
        let (events, weighted) = (tally.events, tally.weights().and_then(weights::describe));
        let mut warnings: Vec<_> = tally.warnings(path).into_iter().chain(weighted).collect();
        let (mut particles, mut columns) = (Vec::new(), Vec::new());
        if let Some(table) = table {
            columns.push(table.columns_in(path));
            let table = table.cascades;
            if !table.missing.is_empty() {
                let events = Events::new(table.visibles, table.momenta);
                let events = events.and_then(|events| events.with_missing(&table.missing));
                warnings.extend(events.iter().flat_map(doubts_of_missing).map(|doubt| doubt.to_string()));
            }
            particles = table.roster.0;
        }
        let (chains, decays, command, without_widths) = Default::default();
        Self { format, events, chains, decays, particles, columns, command, without_widths, warnings }
    }

    /// The command, behind what it lacks.
    #[doc(hidden)]
    pub fn advice(&self) -> Option<String> {
        let command = self.command.as_ref()?;
        let lacking = match self.without_widths.join(", ") {
            names if names.is_empty() => names,
            names => format!(", once you add any widths of {names}, which it does not state"),
        };
        Some(format!("this fit suits the file{lacking}:\n{command}"))
    }
}

fn names(ids: &[u32]) -> Vec<String> {
    ids.iter().map(|&id| name(id)).collect()
}

impl ChainCount {
    fn new(kind: &Kind, visibles: BTreeMap<Few<u32>, [u64; 2]>) -> Self {
        let visibles = visibles.into_iter().map(|(ids, [count, whole])| VisibleCount {
            names: names(&ids),
            count,
            whole,
        });
        let mut visibles: Vec<_> = visibles.collect();
        visibles.sort_stably_by_key(|visibles| Reverse(visibles.count));
        Self {
            topology: topology(&kind.daughters),
            pdg_ids: kind.ids.to_vec(),
            names: names(&kind.ids),
            chain: kind.selector(),
            count: visibles.iter().map(|it| it.count).sum(),
            whole: visibles.iter().map(|it| it.whole).sum(),
            visibles,
        }
    }

    /// One row for the chain, and one for each kind of its visibles.
    fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        let own = vec![
            self.topology.clone(),
            self.chain.clone(),
            self.names.join(" > "),
            self.count.to_string(),
            self.whole.to_string(),
        ];
        let kinds = self.visibles.iter().map(|visibles| {
            let counts = [visibles.count, visibles.whole].map(|count| count.to_string());
            let counts = if self.visibles.len() > 1 { &counts[..] } else { &[] };
            [&[String::new(), String::new(), format!("  with {}", visibles.names.join(" "))], counts].concat()
        });
        [own].into_iter().chain(kinds)
    }
}

impl DecayCount {
    fn row(&self) -> Vec<String> {
        let ids: Vec<_> = self.daughters.iter().map(u32::to_string).collect();
        let words = format!("{} > {}", name(self.parent), names(&self.daughters).join(" "));
        vec![words, format!("{} > {}", self.parent, ids.join(" ")), self.count.to_string()]
    }
}

impl Blocks for Inspection {
    fn blocks(&self) -> Vec<Block> {
        let summary = |detail: &str| Block::Text(format!("{}, {} events{detail}", self.format, self.events));
        let (summary, table, count) = match (&self.particles[..], &self.chains[..], &self.decays[..]) {
            ([_, ..], ..) => {
                let visibles =
                    summary(&format!("\nvisibles, in order of emission: {}", self.particles.join(", ")));
                return [visibles].into_iter().chain(self.columns.iter().flat_map(Columns::blocks)).collect();
            }
            (_, _, []) => return vec![summary("\nnothing decays")],
            (_, [], decays) => {
                let table = Table::new(&["decay", "ids", "count"]).text_columns(2);
                (
                    summary("\nno chain ends in an invisible particle"),
                    table.with_rows(decays.iter().take(ROWS_SHOWN).map(DecayCount::row)),
                    decays.len(),
                )
            }
            (_, chains, _) => {
                let table =
                    Table::new(&["topology", "--chain", "particles", "count", "whole"]).text_columns(3);
                (
                    summary(""),
                    table.with_rows(chains.iter().take(ROWS_SHOWN).flat_map(ChainCount::rows)),
                    chains.len(),
                )
            }
        };
        let more = (count > ROWS_SHOWN)
            .then(|| Block::Text(format!("and {} more, which --json lists", count - ROWS_SHOWN)));
        [summary, table].into_iter().chain(more).chain(self.advice().map(Block::Text)).collect()
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}
