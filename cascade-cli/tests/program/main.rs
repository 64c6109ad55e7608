//! The program as a user meets it: arguments, streams, JSON keys and exit codes.

mod analysis_files;
mod generators;
mod names;

use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

struct Run {
    code: i32,
    out: String,
    err: String,
}

/// Runs in the project's root. Arguments are split at spaces.
fn cascade(arguments: &str) -> Run {
    finished(Command::new(env!("CARGO_BIN_EXE_cascade")).args(arguments.split(' ')).current_dir(root()))
}

/// Runs a line of the shell in a folder.
fn typed(folder: &Path, line: &str) -> Run {
    let line = format!("cascade() {{ \"$CASCADE\" \"$@\"; }}; {line}");
    finished(
        Command::new("sh")
            .args(["-c", &line])
            .env("CASCADE", env!("CARGO_BIN_EXE_cascade"))
            .current_dir(folder),
    )
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}", self.err))
    }

    fn assert_refused(&self, cause: &str) {
        assert!(self.code == 2 && self.out.is_empty() && self.err.contains(cause), "{cause}: {}", self.err);
    }
}

fn finished(command: &mut Command) -> Run {
    let run = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: run.status.code().unwrap(), out: text(run.stdout), err: text(run.stderr) }
}

fn json_of(arguments: &str, code: i32) -> Value {
    let run = cascade(&format!("{arguments} --json"));
    assert_eq!(run.code, code, "{}", run.err);
    run.json()
}

const EXAMPLE: &str = "examples/gluino.csv";

#[test]
fn a_fit_prints_the_promised_keys() {
    let fit = json_of(&format!("fit 2+2+3 {EXAMPLE} --fix invisible=100"), 0);
    assert_eq!(
        [&fit["topology"], &fit["events"], &fit["status"], &fit["warnings"]],
        [&json!("2+2+3"), &json!(100), &json!("ok"), &json!([])]
    );
    let parent = &fit["masses"][0];
    assert_eq!(parent["name"], "X");
    let nested = [
        &parent["interval95"][0],
        &parent["interval68"][0],
        &parent["value"],
        &parent["interval68"][1],
        &parent["interval95"][1],
    ];
    assert!(nested.map(|it| it.as_f64().unwrap()).is_sorted());
    assert!((parent["value"].as_f64().unwrap() - 500.0).abs() < 0.5);
}

#[test]
fn a_fit_says_how_it_was_reached() {
    let fit = json_of(
        "fit 2+2+3 tests/data/smeared/223_1.csv.gz --resolution 0.1,0.1,0.02,0.02 --no-shortcuts --draws 100",
        0,
    );
    let keys: Vec<_> = fit["diagnostics"].as_object().unwrap().keys().collect();
    assert_eq!(keys, ["sampler", "pareto_k", "numerical_error", "widening"]);
    assert!(
        fit["diagnostics"]["numerical_error"].as_f64().unwrap() < 0.6
            && fit["counts"]["unexplained"].is_u64()
    );
}

#[test]
fn a_poor_fit_gives_masses_and_names_flags_that_mend_it() {
    let tops = "fit 2+2 tests/data/madgraph/ttbar.lhe.gz --chain 6,24,12/14 --fix Y=80.4,M2=0 --widths 1.5,2,0 --draws 100";
    let poor = json_of(tops, 0);
    assert!(poor["status"] == "poor_fit" && poor["masses"][0]["value"].is_number());
    assert!(poor["warnings"][1].as_str().unwrap().contains("try --spin Y=1 for"), "{poor}");
    assert_eq!(json_of(&format!("{tops} --spin Y=1"), 0)["status"], "ok");
}

#[test]
fn a_wrong_chain_gives_no_result() {
    assert_eq!(json_of(&format!("fit 3+2+2 {EXAMPLE}"), 1)["status"], "ruled_out");
}

#[test]
fn sampled_events_have_a_density_inside_and_null_outside() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("events.csv.gz").display().to_string();
    json_of(&format!("sample 3+2 --masses 500,350,100 --visible-masses 1,2,80 -n 7 -o {file}"), 0);
    let densities = |masses| {
        json_of(&format!("density 3+2 {file} --masses {masses}"), 0)["log_density"]
            .as_array()
            .unwrap()
            .clone()
    };
    assert!(densities("500,350,100").iter().filter(|it| it.is_number()).count() == 7);
    assert!(densities("500,170,100").iter().all(Value::is_null));
}

#[test]
fn formulas_print_for_a_chain_outside_the_catalogue() {
    for (format, expected) in
        [("text", "f_4(M_Y/M_X)"), ("latex", r"\lambda_{4}"), ("rust", "Operations:"), ("dot", "digraph")]
    {
        assert!(cascade(&format!("formulas 4+2+3 --format {format}")).out.contains(expected), "{format}");
    }
}

#[test]
fn bad_input_is_explained_on_standard_error_with_code_2() {
    for (arguments, cause) in [
        ("fit 2+1+3 examples/gluino.csv", "at least 2 daughters"),
        ("fit 4+2+3 examples/gluino.csv", "topologies/src/catalogue.rs"),
        ("fit 2+3 examples/gluino.csv", "gluino.csv: 2+3 has 3 visibles, but the table has 4"),
        ("fit 2+3 missing.csv", "missing.csv"),
        ("fit 2+3 LICENSE-MIT", "no header"),
        ("density 2+2+2+2 examples/gluino.csv --masses 5,4,3,2,1", "no finite density"),
        ("fit 2+2+3 examples/gluino.csv --spin Y=3/2", "1/2 or 1"),
        ("fit 2+2+3 examples/gluino.csv --angular Y", "NAME=W,W"),
        ("fit 2+2+3 examples/gluino.csv --resolution 0.5/E,0,0,0", "such as 0.5/sqrt+0.05"),
        ("fit 2+2+3 examples/gluino.csv --calibration examples/gluino.csv", "its own --calibration-masses"),
        (
            "fit 2+2+3 examples/gluino.csv --calibration none.csv --calibration-masses 4,3,2,1",
            "--calibration: none.csv",
        ),
        ("identify examples/gluino.csv --scale-error 0.1,0,0,0", "or a --scale-error"),
        ("sample 2+2 --masses 5,3,1 --spin Y=1", "its weights with --angular"),
        ("sample 2+2 --masses 5,3,1 --background fit", "--background 0.2"),
        ("sample 2+2 --masses 5,nan,1", "finite"),
        ("sample 2+2 --masses 5,3,1 -n 99999999999999999", "memory"),
        ("sample 2+2 --masses 5,3,1 -o no/such/folder.csv", "cannot write"),
    ] {
        cascade(arguments).assert_refused(cause);
    }
}

#[test]
fn a_record_of_pairs_is_extracted_fitted_and_drawn() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let [table, plots] = ["pairs.csv", "pair-plots"].map(|name| folder.join(name).display().to_string());
    let detector = "--with 2+2 --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --min-pt 40,30,40,30 --unordered 1,3";
    let record = "tests/data/madgraph/ttbar.lhe.gz --chain 6,24,12/14";
    let extracted = json_of(&format!("extract 2+2 {record} {detector} -o {table}"), 0);
    assert_eq!(extracted["counts"]["events_read"], 500);

    let options = "--fix M2=0 --angular Y=0.3,0.7,0 --draws 100";
    let fit = json_of(&format!("fit 2+2 {table} {detector} {options} --plots {plots}"), 0);
    assert_eq!([&fit["with"], &fit["events"]], [&json!("2+2"), &extracted["events"]]);
    // Three standard deviations.
    assert!((fit["masses"][0]["value"].as_f64().unwrap() - 173.0).abs() < 7.0);
    let plot = |name: &str| std::fs::read_to_string(format!("{plots}/{name}.svg")).unwrap();
    assert!(plot("transverse-momenta").contains("missing pT") && plot("diagram").contains(">4</text>"));
}

#[test]
fn no_message_spells_out_a_huge_or_a_tiny_number() {
    let sample = "sample 2+2 --masses 173,80,0";
    let fit = "fit 2+2+3 examples/gluino.csv --draws 100";
    let options = [
        (
            sample,
            "--visible-masses #,0 --boost # --production # --widths #,0,0 --resolution #,0 --scale-error #,0",
        ),
        (sample, "--background # --angular Y=#,0 --max-eta # --min-dr # --min-pt #,0 --missing-resolution #"),
        (fit, "--max-mass # --fix M0=# --fix M3=# --max-gap #"),
        ("endpoints 2+2", "--masses #,80,0 --masses 173,#,0"),
    ];
    for (command, options) in options {
        for option in options.split("--").skip(1) {
            for number in ["1e300", "-1e300", "1e-300"] {
                let run = cascade(&format!(
                    "{command} --{}",
                    option.trim().replacen(' ', "=", 1).replace('#', number)
                ));
                let longest = run.err.split(|c: char| !c.is_ascii_digit()).map(str::len).max();
                assert!(run.code <= 2 && longest < Some(25), "{option} {number}: {}", run.err);
            }
        }
    }
}
