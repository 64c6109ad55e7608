//! Formats that are not read, and how to convert them.

const TO_PARQUET: &str = "convert it with `pandas.read_feather(FILE).to_parquet(\"table.parquet\")`";

/// Each format by its first bytes: what it is, and the remedy.
const BY_FIRST_BYTES: [(&[u8], &str, &str); 16] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet", "unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel spreadsheet", "save it as CSV"),
    (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard", "pipe it through `zstdcat`"),
    (b"\xfd7zXZ", "compressed with xz", "pipe it through `xzcat`"),
    (b"\x04\x22\x4d\x18", "compressed with LZ4", "pipe it through `lz4cat`"),
    (b"BZh", "compressed with bzip2", "pipe it through `bzcat`"),
    (b"\x89HDF", "an HDF5 file", "save the table as CSV"),
    (b"ARROW1", "an Arrow or Feather file", TO_PARQUET),
    (b"FEA1", "a Feather file", TO_PARQUET),
    (
        b"\xff\xff\xff\xff",
        "an Arrow stream",
        "open it with `pyarrow.ipc.open_stream`, and save it as Parquet",
    ),
    (b"\x93NUMPY", "a NumPy array", "convert it with `cascade_fit.write(\"table.csv\", numpy.load(FILE))`"),
    (b"SQLite format", "an SQLite database", "export the table as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with `git lfs pull`"),
    (b"<!DOCTYPE html", "a web page", "download the file itself"),
];

pub(super) fn by_first_bytes(head: &[u8]) -> Option<String> {
    let (what, remedy) = match head {
        [0x80, 2..=5, ..] => ("a Python pickle", "load it, and save the table as CSV or Parquet"),
        _ if head.get(257..262) == Some(b"ustar") => ("a tar archive", "unpack it"),
        _ => BY_FIRST_BYTES.iter().find(|(magic, ..)| head.starts_with(magic)).map(|it| (it.1, it.2))?,
    };
    Some(format!("this is {what}: {remedy}"))
}

/// Tells a format from a line above any header that is read, and the line before it.
pub(crate) fn by_line(previous: &str, line: &str) -> Option<&'static str> {
    let starts_with = |line: &str, first: &str, count: usize| {
        line.split_whitespace().next() == Some(first) && line.split_whitespace().count() == count
    };
    let is_lhco_header = ["typ", "jmas", "ntrk"].iter().all(|name| line.to_lowercase().contains(name));
    if is_lhco_header || (starts_with(previous, "0", 3) && starts_with(line, "1", 11)) {
        return Some(
            "this is an LHCO file, which lists each event's objects without a decay chain: choose the visibles, \
             and convert them to a CSV table of one cascade a row, with the columns pt1,eta1,phi1,m1,pt2,…",
        );
    }
    let is_json = ["{\"", "[{"].iter().any(|start| line.starts_with(start));
    is_json.then_some("this is JSON: convert it with `pandas.read_json(FILE).to_csv(\"table.csv\")`")
}
