//! A table that is written a part at a time.

use crate::reconstruct::lines::Cells;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use std::io::{self, Write};

type Out<'a> = &'a mut (dyn Write + Send);

pub(crate) enum Stream<'a> {
    Delimited(Out<'a>, &'static str),
    Parquet(Box<SerializedFileWriter<Out<'a>>>),
}

impl<'a> Stream<'a> {
    /// Begins a table of such columns. It is Parquet unless it has a delimiter.
    pub fn begin(
        out: Out<'a>,
        delimiter: Option<&'static str>,
        columns: &[(String, Cells)],
    ) -> io::Result<Self> {
        if let Some(delimiter) = delimiter {
            writeln!(
                out,
                "{}",
                Vec::from_iter(columns.iter().map(|(name, _)| name.as_str())).join(delimiter)
            )?;
            return Ok(Self::Delimited(out, delimiter));
        }
        let field = |(name, cells): &(String, Cells)| match cells {
            Cells::Counts(_) => format!("required int64 {name};"),
            Cells::Texts(_) => format!("optional binary {name} (UTF8);"),
            Cells::Numbers(_) => format!("optional double {name};"),
        };
        let file = super::tables::parquet_file(out, &String::from_iter(columns.iter().map(field)))?;
        Ok(Self::Parquet(Box::new(file)))
    }

    /// Adds so many lines. Their texts hold only letters, digits and spaces, and so need no quotes.
    pub fn add(&mut self, columns: &[(String, Cells)], lines: usize) -> io::Result<()> {
        match self {
            Self::Delimited(out, delimiter) => {
                (0..lines).try_for_each(|line| write_line(out, columns, line, delimiter))
            }
            Self::Parquet(file) => {
                let mut group = file.next_row_group()?;
                for (_, cells) in columns {
                    group.next_column()?.map_or(Ok(()), |column| write_column(column, cells))?;
                }
                Ok(group.close().map(drop)?)
            }
        }
    }

    pub fn end(self) -> io::Result<()> {
        match self {
            Self::Delimited(..) => Ok(()),
            Self::Parquet(file) => Ok(file.close().map(drop)?),
        }
    }
}

/// The sums are made in single precision, so further digits would mean nothing.
fn write_line(
    out: &mut dyn Write,
    columns: &[(String, Cells)],
    line: usize,
    delimiter: &str,
) -> io::Result<()> {
    for (index, (_, cells)) in columns.iter().enumerate() {
        match cells {
            Cells::Counts(all) => write!(out, "{}", all[line])?,
            Cells::Texts(all) => write!(out, "{}", all[line])?,
            Cells::Numbers(all) if all[line].is_nan() => {}
            Cells::Numbers(all) => write!(out, "{:?}", all[line] as f32)?,
        }
        out.write_all(if index + 1 < columns.len() { delimiter } else { "\n" }.as_bytes())?;
    }
    Ok(())
}

/// An empty cell is a null.
fn write_column(mut column: SerializedColumnWriter, cells: &Cells) -> parquet::errors::Result<()> {
    match cells {
        Cells::Counts(all) => column.typed::<Int64Type>().write_batch(all, None, None)?,
        Cells::Texts(all) => {
            let levels = Vec::from_iter(all.iter().map(|text| i16::from(!text.is_empty())));
            let given = all.iter().filter(|text| !text.is_empty()).map(|text| ByteArray::from(text.as_str()));
            column.typed::<ByteArrayType>().write_batch(&Vec::from_iter(given), Some(&levels), None)?
        }
        Cells::Numbers(all) => {
            let levels = Vec::from_iter(all.iter().map(|number| i16::from(!number.is_nan())));
            let given = all.iter().copied().filter(|number| !number.is_nan());
            column.typed::<DoubleType>().write_batch(&Vec::from_iter(given), Some(&levels), None)?
        }
    };
    column.close()
}
