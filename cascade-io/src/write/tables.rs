//! The visibles, any spare objects, ids, truth, missing momentum and weights as a table, with all their digits.

use cascade_runtime::__private::Object;
use cascade_runtime::{Events, Momentum};
use parquet::basic::{Compression, GzipLevel};
use parquet::data_type::DoubleType;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use std::io::{self, Write};
use std::sync::Arc;

const ROWS_IN_A_GROUP: usize = 1 << 17;

struct Column<'a> {
    name: String,
    /// That of a row. None for an absent object.
    cell: Box<dyn Fn(usize) -> Option<f64> + 'a>,
}

/// `E1` for a particle that has only a number, and else `jet1_E`.
fn heading(particle: &str, field: &str) -> String {
    match particle.bytes().all(|byte| byte.is_ascii_digit()) {
        true => format!("{field}{particle}"),
        false => format!("{particle}_{field}"),
    }
}

fn of_particle<'a>(name: &str, momentum: impl Fn(usize) -> Option<Momentum> + Copy + 'a) -> [Column<'a>; 4] {
    std::array::from_fn(|axis| Column {
        name: heading(name, ["E", "px", "py", "pz"][axis]),
        cell: Box::new(move |row| Some(momentum(row)?.components()[axis])),
    })
}

/// Those of the objects that are listed for one place.
fn of_place(events: &Events, place: usize) -> Vec<Column<'_>> {
    let listed = move |row: usize| {
        events.objects(row).into_iter().filter(move |object: &Object| object.place == place)
    };
    let name = events.roster().0.get(place).cloned().unwrap_or_else(|| (place + 1).to_string());
    let has_ids = events.has_rows() && (0..events.len()).any(|row| listed(row).any(|object| object.id != 0));
    let id = |name: &str, index: usize| {
        let cell = Box::new(move |row| Some(f64::from(listed(row).nth(index)?.id)));
        has_ids.then(|| Column { name: heading(name, "id"), cell })
    };
    let Some(family) = name.strip_suffix('*') else {
        return of_particle(&name, move |row| Some(events[row][place]))
            .into_iter()
            .chain(id(&name, 0))
            .collect();
    };
    // A number that a place without a star has in its name is passed over.
    let names =
        (1..).map(|number| format!("{family}{number}")).filter(|name| !events.roster().0.contains(name));
    let of_member = |(index, name): (usize, String)| {
        of_particle(&name, move |row| Some(listed(row).nth(index)?.momentum))
            .into_iter()
            .chain(id(&name, index))
    };
    let most = (0..events.len()).map(|row| listed(row).count()).max().unwrap_or(0);
    names.take(most).enumerate().flat_map(of_member).collect()
}

fn columns(events: &Events) -> Vec<Column<'_>> {
    let mut columns: Vec<_> = (0..events.visibles()).flat_map(|place| of_place(events, place)).collect();
    for index in 0..events.truth(0).len() {
        let name = match index.checked_sub(events.visibles()) {
            None => format!("true{}", index + 1),
            Some(invisible) => format!("invisible{}", invisible + 1),
        };
        columns.extend(of_particle(&name, move |row| events.truth(row).get(index).copied()));
    }
    for (missing, (axis, name)) in events.missing().into_iter().cycle().zip([(0, "met_px"), (1, "met_py")]) {
        columns.push(Column { name: name.to_owned(), cell: Box::new(move |row| Some(missing[row][axis])) });
    }
    if let Some(weights) = events.weights() {
        columns.push(Column { name: "weight".to_owned(), cell: Box::new(|row| Some(weights[row])) });
    }
    columns
}

pub(super) fn delimited(out: &mut dyn Write, events: &Events, delimiter: &str) -> io::Result<()> {
    let columns = columns(events);
    writeln!(out, "{}", Vec::from_iter(columns.iter().map(|column| column.name.as_str())).join(delimiter))?;
    for row in 0..events.len() {
        let cell = |column: &Column| (column.cell)(row).map_or(String::new(), |value| format!("{value:?}"));
        writeln!(out, "{}", Vec::from_iter(columns.iter().map(cell)).join(delimiter))?;
    }
    Ok(())
}

pub(super) fn parquet_file<W: Write + Send>(
    out: W,
    fields: &str,
) -> parquet::errors::Result<SerializedFileWriter<W>> {
    let schema = Arc::new(parse_message_type(&format!("message cascades {{ {fields} }}"))?);
    // The crate writes no checksums of pages, but gzip has its own. Full digits hardly compress, so level 0 only stores them.
    let properties = WriterProperties::builder()
        .set_compression(Compression::GZIP(GzipLevel::try_new(0)?))
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None);
    SerializedFileWriter::new(out, schema, Arc::new(properties.build()))
}

/// An absent object's cells are NaN.
pub(super) fn parquet(out: &mut (dyn Write + Send), events: &Events) -> parquet::errors::Result<()> {
    let columns = columns(events);
    let fields: String = columns.iter().map(|column| format!("required double {};", column.name)).collect();
    let mut file = parquet_file(out, &fields)?;
    for first in (0..events.len()).step_by(ROWS_IN_A_GROUP) {
        let (mut group, mut index) = (file.next_row_group()?, 0);
        while let Some(mut column) = group.next_column()? {
            let rows = first..events.len().min(first + ROWS_IN_A_GROUP);
            let values: Vec<_> = rows.map(|row| (columns[index].cell)(row).unwrap_or(f64::NAN)).collect();
            column.typed::<DoubleType>().write_batch(&values, None, None)?;
            column.close()?;
            index += 1;
        }
        group.close()?;
    }
    file.close().map(drop)
}
