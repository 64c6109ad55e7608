//! Parquet tables, a batch of rows at a time.

use super::detectors::explained;
use super::guard::guarded;
use super::{Collected, Collector};
use crate::ReadOptions;
use crate::error::{Fault, excerpt};
use crate::tally::Tally;
use parquet::basic::Compression;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::path::Path;

const BATCH: usize = 4096;

const DAMAGED: &str = "the Parquet file is cut off or damaged";

fn damaged(error: ParquetError) -> Fault {
    Fault::new(format!("{DAMAGED} ({error})"))
}

pub(crate) fn read(path: &Path, options: &ReadOptions, tally: &mut Tally) -> Result<Collected, Fault> {
    guarded(DAMAGED, || {
        let file = SerializedFileReader::new(File::open(path)?).map_err(damaged)?;
        let columns = file.metadata().file_metadata().schema_descr().columns();
        let names: Vec<_> = columns
            .iter()
            .map(|it| it.path().string().replace(".list.element", "").replace(".list.item", ""))
            .collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let has_lists = columns.iter().any(|column| column.max_rep_level() > 0);
        read_rows(&file, &names, options, tally)
            .map_err(|fault| if has_lists { explained(fault, &names) } else { fault })
    })
}

fn read_rows(
    file: &SerializedFileReader<File>,
    names: &[&str],
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Collected, Fault> {
    let mut collector = Collector::new(names, None, options, tally)?;
    let announced = file.metadata().file_metadata().num_rows() as u64;
    tally.expect(announced)?;
    for (index, metadata) in file.metadata().row_groups().iter().enumerate() {
        if let Some(other) = metadata.columns().iter().find_map(|column| column.file_path()) {
            let problem = format!(
                "it only describes rows that are in other files, such as {}: give those",
                excerpt(other)
            );
            return Err(Fault::new(problem));
        }
        let mut group =
            Group { reader: file.get_row_group(index).map_err(damaged)?, columns: HashMap::new() };
        while tally.read() <= announced
            && collector.take_columns(&mut |column| group.next_batch(column), tally)? > 0
        {}
    }
    if tally.read() != announced {
        return Err(Fault::new(format!(
            "{DAMAGED}: it announces {announced} rows, but holds {}",
            tally.read()
        )));
    }
    collector.finish(tally)
}

struct Group<'a> {
    reader: Box<dyn RowGroupReader + 'a>,
    columns: HashMap<usize, ColumnReader>,
}

impl Group<'_> {
    fn next_batch(&mut self, column: usize) -> Result<Vec<f64>, String> {
        let compression = self.reader.metadata().column(column).compression();
        let unreadable = |error: ParquetError| match compression {
            Compression::BROTLI(_) | Compression::LZO => {
                "it is compressed with Brotli or LZO: save the table again with Snappy or Zstandard"
                    .to_owned()
            }
            _ => format!("{DAMAGED} ({error})"),
        };
        let description = self.reader.metadata().column(column).column_descr();
        if description.type_scale() > 0 {
            return Err("it holds fixed-point decimals: save it as float or double".to_owned());
        }
        let present = description.max_def_level();
        let reader = match self.columns.entry(column) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(slot) => slot.insert(self.reader.get_column_reader(column).map_err(unreadable)?),
        };
        let batch = match reader {
            ColumnReader::DoubleColumnReader(reader) => batch(reader, present, |value| value),
            ColumnReader::FloatColumnReader(reader) => batch(reader, present, f64::from),
            ColumnReader::Int32ColumnReader(reader) => batch(reader, present, f64::from),
            ColumnReader::Int64ColumnReader(reader) => batch(reader, present, |value| value as f64),
            _ => return Err("it does not hold numbers".to_owned()),
        };
        batch.map_err(unreadable)?.ok_or_else(|| {
            "it holds a list in each row: save one number a row, in one column for each particle".to_owned()
        })
    }
}

/// A row has a value if its definition level is `present`. A list of one is its number, and a longer one gives `None`.
fn batch<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    convert: fn(T::T) -> f64,
) -> Result<Option<Vec<f64>>, ParquetError> {
    let (mut levels, mut repeats, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (rows, ..) = reader.read_records(BATCH, Some(&mut levels), Some(&mut repeats), &mut values)?;
    if repeats.len() > rows {
        return Ok(None);
    }
    let mut values = values.into_iter().map(convert);
    let value = |row: usize| {
        levels
            .get(row)
            .is_none_or(|&level| level == present)
            .then(|| values.next())
            .flatten()
            .unwrap_or(f64::NAN)
    };
    Ok(Some((0..rows).map(value).collect()))
}
