//! The visibles, any missing momentum and any weights as a table, with all their digits.

use cascade_runtime::Events;
use parquet::basic::{Compression, GzipLevel};
use parquet::data_type::DoubleType;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use std::io::{self, Write};
use std::sync::Arc;

const ROWS_IN_A_GROUP: usize = 1 << 17;

fn names(events: &Events) -> Vec<String> {
    let of_visible = |number: usize| ["E", "px", "py", "pz"].map(|component| format!("{component}{number}"));
    (1..=events.visibles())
        .flat_map(of_visible)
        .chain(events.missing().into_iter().flat_map(|_| ["met_px", "met_py"].map(str::to_owned)))
        .chain(events.weights().map(|_| "weight".to_owned()))
        .collect()
}

fn cell(events: &Events, row: usize, column: usize) -> f64 {
    let missing = events.missing().map_or(&[][..], |missing| &missing[row]);
    match events[row].get(column / 4) {
        Some(visible) => visible.components()[column % 4],
        None => {
            let weight = || events.weights().map_or(1.0, |weights| weights[row]);
            missing.get(column - 4 * events.visibles()).copied().unwrap_or_else(weight)
        }
    }
}

pub(super) fn delimited(out: &mut dyn Write, events: &Events, delimiter: &str) -> io::Result<()> {
    let names = names(events);
    writeln!(out, "{}", names.join(delimiter))?;
    for row in 0..events.len() {
        let cells: Vec<_> =
            (0..names.len()).map(|column| format!("{:?}", cell(events, row, column))).collect();
        writeln!(out, "{}", cells.join(delimiter))?;
    }
    Ok(())
}

pub(super) fn parquet(out: &mut (dyn Write + Send), events: &Events) -> parquet::errors::Result<()> {
    let fields: String = names(events).iter().map(|name| format!("required double {name};")).collect();
    let schema = Arc::new(parse_message_type(&format!("message cascades {{ {fields} }}"))?);
    // The crate writes no checksums of pages, but gzip has its own. Full digits hardly compress, so level 0 only stores them.
    let properties = WriterProperties::builder()
        .set_compression(Compression::GZIP(GzipLevel::try_new(0)?))
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None);
    let mut file = SerializedFileWriter::new(out, schema, Arc::new(properties.build()))?;
    for first in (0..events.len()).step_by(ROWS_IN_A_GROUP) {
        let (mut group, mut index) = (file.next_row_group()?, 0);
        while let Some(mut column) = group.next_column()? {
            let rows = first..events.len().min(first + ROWS_IN_A_GROUP);
            let values: Vec<_> = rows.map(|row| cell(events, row, index)).collect();
            column.typed::<DoubleType>().write_batch(&values, None, None)?;
            column.close()?;
            index += 1;
        }
        group.close()?;
    }
    file.close().map(drop)
}
