//! `run`, `--save-analysis`, and what a result records of its analysis.

use crate::{EXAMPLE, Run, cascade, root, typed};
use serde_json::json;
use std::fs;
use tempfile::TempDir;

/// It has `data/events.csv`, and an empty folder `analyses`.
fn project() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    ["data", "analyses"].iter().for_each(|name| fs::create_dir(folder.path().join(name)).unwrap());
    fs::copy(root().join(EXAMPLE), folder.path().join("data/events.csv")).unwrap();
    folder
}

fn run(lines: &str, flags: &str) -> Run {
    let folder = project();
    fs::write(folder.path().join("analyses/a.toml"), lines).unwrap();
    typed(folder.path(), &format!("cascade run analyses/a.toml {flags}"))
}

const FIT: &str = "format = 1\ncommand = 'fit'\nchain = '2+2+3'\nfiles = '../data/events.csv'\n";

#[test]
fn format_1_means_what_it_always_has() {
    let flags = "--with 2+2 --masses 173,80.4,0 -n 10 --seed 7 --visible-masses 4.8,0,4.8,0 --widths 1.5,2,0 \
                 --resolution 0.5/sqrt+0.1,0.02,0.5/sqrt+0.1,0.02 --unordered 1,3 --unordered 2,4 --min-pt 30,20,30,20 \
                 --production 1,0.6,-0.3 --max-eta 2.5 --angular Y=0.3,0.7,0";
    let stored = cascade("run tests/data/analysis-format-1.toml");
    assert_eq!(stored.out.lines().count(), 11, "{}", stored.err);
    assert_eq!(stored.out, cascade(&format!("sample 2+2 {flags}")).out);
}

#[test]
fn a_saved_command_gives_the_same_result_from_any_folder() {
    let folder = project();
    let command = r#"cascade fit 'g"o > q sq, sq > q n2, n2 > l l n\1' data/events.csv --fix 'n\1=100' --fix n2=150 \
                     --skip-bad --seed 18446744073709551615 --draws 100 --report fit.html --save-analysis analyses/a.toml"#;
    let first = typed(folder.path(), &format!("{command} --json")).json();
    fs::remove_file(folder.path().join("fit.html")).unwrap();
    let again =
        typed(&folder.path().join("data"), "cascade --json run ../analyses/a.toml --threads 1").json();
    assert!(first["status"] == "ok" && first["masses"] == again["masses"], "{again}");
    assert_eq!(first["analysis"]["inputs"][0]["sha256"], again["analysis"]["inputs"][0]["sha256"]);
    assert!(fs::read_to_string(folder.path().join("fit.html")).unwrap().contains("SHA-256"));
}

#[test]
fn flags_and_files_take_the_place_of_the_files_own() {
    let lines = format!("{FIT}fix = {{ Y = 400, Z = 150 }}\nseed = 1\ndraws = 100");
    let analysis = &run(&lines, "--fix Z=150 --seed 2 data/events.csv --json").json()["analysis"];
    let options = ["fix", "seed", "draws", "prior", "skip_bad"].map(|key| analysis["options"][key].clone());
    assert_eq!(options, [json!("Z=150"), json!(2), json!(100), json!("flat"), json!(false)]);
    assert_eq!([&analysis["version"], &analysis["chain"]], [env!("CARGO_PKG_VERSION"), "2+2+3"]);

    let checksum = typed(&root(), &format!("sha256sum {EXAMPLE} || shasum -a 256 {EXAMPLE}")).out;
    assert_eq!(analysis["inputs"], json!([{ "name": "data/events.csv", "sha256": checksum[..64] }]));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (line, cause) in [
        (
            "resolutoin = 0.1",
            "a.toml, line 5: 'resolutoin': fit has no such option: did you mean 'resolution'?",
        ),
        ("seed = -1", "line 5: 'seed': invalid value '-1'"),
        ("seed = ['1', '2']", "line 5: 'seed': the argument '--seed <SEED>' cannot be used multiple times"),
        ("skip-bad = 'yes'", "line 5: 'skip-bad': expected true or false"),
        ("widths = true", "line 5: 'widths': expected a value"),
        ("fix = {}", "line 5: 'fix' is empty"),
        ("seed = 2026-01-01", "line 5: 'seed' must hold texts or numbers"),
        ("max-eta = 1\nmax_eta = 2", "line 6: 'max_eta' is given twice"),
        ("prior = flat", "line 5: this is not TOML"),
        (
            "widths = { x = 1 }",
            "a.toml: invalid value 'x=1' for --widths: no particle is called `x`: did you mean 'X'?",
        ),
    ] {
        run(&format!("{FIT}{line}"), "").assert_refused(cause);
    }
    for ((right, wrong), cause) in [
        (("format = 1", "format = 2"), "its format is 2"),
        (("format = 1", ""), "needs the line format = 1"),
        (("'fit'", "'fitt'"), "did you mean 'fit'?"),
        (("'fit'", "'run'"), "it cannot run"),
        (("'fit'", "'identify'"), "the key 'chain-ids'"),
        (("'fit'", "'density'"), "--masses"),
        (("chain = '2+2+3'", ""), "such as chain ="),
        (("files", "file"), "did you mean 'files'?"),
        (("../data", "data"), "analyses/data/events.csv"),
    ] {
        run(&FIT.replace(right, wrong), "").assert_refused(cause);
    }
    run(FIT, "--sede 1").assert_refused("--seed");
}

#[test]
fn a_file_from_windows_reads_alike() {
    let lines = format!("\u{feff}{FIT}draws = 100\n").replace('\n', "\r\n");
    assert_eq!(run(&lines, "--json").json()["status"], "ok");
}
