//! The table of reconstructed events has the rows of its input.

use crate::jets::pair;
use crate::pairs::simulate;
use crate::reconstruction::{TOP, reconstructor, top_detector};
use cascade_io::{ReadOptions, Written};
use cascade_runtime::Reason;
use cascade_runtime::prelude::*;
use cascade_tests::{chain, data, toy};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

type Outcome = Result<Written, Box<dyn Error>>;

fn tabulate(
    chain: &dyn Topology,
    files: &[&Path],
    options: ReadOptions,
    (effects, draws): (&Effects, usize),
    table: &Path,
) -> Outcome {
    let prepare = |first: &Events| Ok(reconstructor(chain, &TOP, first, effects).draws(draws));
    cascade_io::reconstruct(files, &options.topology(chain), table, prepare)
}

/// The cells of the column with this name.
fn column(table: &Path, name: &str) -> Vec<String> {
    let text = fs::read_to_string(table).unwrap();
    let place = text.lines().next().unwrap().split(',').position(|it| it == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(place).unwrap().to_owned()).collect()
}

fn empty_rows(table: &Path) -> Vec<usize> {
    let cells = column(table, "M0_1_px");
    (1..=cells.len()).filter(|row| cells[row - 1].is_empty()).collect()
}

/// A file of these events, in which the rows with these numbers hold a word.
fn spoilt(folder: &Path, events: &Events, rows: &[usize]) -> PathBuf {
    let path = folder.join("events.csv");
    cascade_io::write_events(&path, events).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    let line = |(row, line): (usize, &str)| format!("{}{line}\n", if rows.contains(&row) { "x" } else { "" });
    fs::write(&path, String::from_iter(text.lines().enumerate().map(line))).unwrap();
    path
}

#[test]
fn skipped_rows_keep_their_places_through_several_files_and_with_draws() {
    let (folder, tops, effects) = (tempfile::tempdir().unwrap(), pair("2+2"), top_detector());
    let file = spoilt(folder.path(), &simulate(&*tops, &TOP, 40, &effects), &[1, 17, 40]);
    let (table, options) = (folder.path().join("tops.csv"), ReadOptions::new().missing(true).skip_bad(true));

    let counts =
        tabulate(&*tops, &[&file, &file], options.clone(), (&effects, 0), &table).unwrap().summary.counts;
    assert_eq!((counts.events_read, counts.cascades_used, counts.left_out[&Reason::Bad]), (80, 74, 6));
    assert_eq!(column(&table, "event"), Vec::from_iter((1..=80).map(|event| event.to_string())));
    assert_eq!(empty_rows(&table), [1, 17, 40, 41, 57, 80]);
    let errors = column(&table, "M2_2_pz_error");
    assert_eq!(errors[..40], errors[40..]);

    tabulate(&*tops, &[&file], options, (&effects, 2), &table).unwrap();
    assert_eq!(column(&table, "event")[31..35], ["16", "17", "17", "18"]);
    assert_eq!(empty_rows(&table), [1, 2, 33, 34, 79, 80]);
}

#[test]
fn batches_give_what_the_whole_file_gives_at_once() {
    let (folder, top, effects) =
        (tempfile::tempdir().unwrap(), chain("2+2"), Effects::new().resolution(&[0.1, 0.02]));
    let (events, bad) = (toy(&top, &TOP, 0.0, 9000, 1), [2048, 2049, 4097]);
    let (file, table) = (spoilt(folder.path(), &events, &bad), folder.path().join("tops.csv"));
    tabulate(&top, &[&file], ReadOptions::new().skip_bad(true), (&effects, 0), &table).unwrap();
    assert_eq!(empty_rows(&table), bad);

    let whole = reconstructor(&top, &TOP, &events, &effects).reconstruct(&events).unwrap();
    for (cell, event) in
        column(&table, "M0_1_E").iter().zip(whole.events).filter(|(cell, _)| !cell.is_empty())
    {
        let event = event.unwrap();
        let miss = cell.parse::<f64>().unwrap() - event.momenta[0][0];
        assert!(miss.abs() < 1e-3 * event.errors[0][0], "{cell} for {event:?}");
    }
}

#[test]
fn a_records_event_has_a_row_for_each_of_its_cascades() {
    let (folder, record) = (tempfile::tempdir().unwrap(), data("madgraph/ttbar.lhe.gz"));
    let (table, options) =
        (folder.path().join("tops.csv"), ReadOptions::new().chain("6,24,12/14".parse().unwrap()));
    let effects = Effects::new().widths(&[1.5, 2.05, 0.0]);
    let counts = tabulate(&chain("2+2"), &[&record], options, (&effects, 0), &table).unwrap().summary.counts;
    let mut events = column(&table, "event");
    assert_eq!(events.len() as u64, counts.cascades_used);
    events.dedup();
    assert_eq!((events.len(), counts.cascades_used), (500, 1000));
}

#[test]
fn a_bad_row_after_the_first_batch_leaves_the_old_table_whole() {
    let (folder, top) = (tempfile::tempdir().unwrap(), chain("2+2"));
    let file = spoilt(folder.path(), &toy(&top, &TOP, 0.0, 5000, 1), &[4999]);
    for name in ["tops.csv", "tops.parquet"] {
        let table = folder.path().join(name);
        fs::write(&table, "old").unwrap();
        let error = tabulate(&top, &[&file], ReadOptions::new(), (&Effects::new(), 0), &table).unwrap_err();
        assert!(error.to_string().contains("line 5000"), "{error}");
        assert_eq!(fs::read_to_string(&table).unwrap(), "old");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}
