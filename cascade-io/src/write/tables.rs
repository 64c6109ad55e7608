//! The visibles as a table, with all their digits.

use cascade_runtime::{Events, Momentum};
use parquet::basic::Compression;
use parquet::data_type::DoubleType;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use std::io::{self, Write};
use std::sync::Arc;

const ROWS_IN_A_GROUP: usize = 1 << 17;

fn names(events: &Events) -> Vec<String> {
    (1..=events.visibles())
        .flat_map(|number| ["E", "px", "py", "pz"].map(|it| format!("{it}{number}")))
        .collect()
}

pub(super) fn delimited(out: &mut dyn Write, events: &Events, delimiter: &str) -> io::Result<()> {
    writeln!(out, "{}", names(events).join(delimiter))?;
    for event in events.iter() {
        let cells: Vec<_> =
            event.iter().flat_map(Momentum::components).map(|value| format!("{value:?}")).collect();
        writeln!(out, "{}", cells.join(delimiter))?;
    }
    Ok(())
}

pub(super) fn parquet(out: &mut (dyn Write + Send), events: &Events) -> parquet::errors::Result<()> {
    let fields: String = names(events).iter().map(|name| format!("required double {name};")).collect();
    let schema = Arc::new(parse_message_type(&format!("message cascades {{ {fields} }}"))?);
    let properties =
        WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
    let mut file = SerializedFileWriter::new(out, schema, Arc::new(properties.build()))?;
    for first in (0..events.len()).step_by(ROWS_IN_A_GROUP) {
        let (mut group, mut index) = (file.next_row_group()?, 0);
        while let Some(mut column) = group.next_column()? {
            let rows = events.iter().skip(first).take(ROWS_IN_A_GROUP);
            let values: Vec<_> = rows.map(|event| event[index / 4].components()[index % 4]).collect();
            column.typed::<DoubleType>().write_batch(&values, None, None)?;
            column.close()?;
            index += 1;
        }
        group.close()?;
    }
    file.close().map(drop)
}
