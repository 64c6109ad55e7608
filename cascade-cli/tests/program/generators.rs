//! `--widths header`, and the fit that `inspect` suggests for a generator's file.

use crate::{root, typed};
use serde_json::Value;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const SQUARK_CARD: &str = "BLOCK MASS\n 1000022 96.7\nDECAY 1000002 5.477e+00 # ul\n 0.3 2 1000023 2\n\
                           decay 1000023 2.08D-02\n# DECAY 2000013 9\nDECAY 2000013 -0.216\ndecay t > w+ b\n";

/// It holds the first events of one of MadGraph's files as `my events.lhe`, behind a header with this card.
fn with_a_card(name: &str, card: &str, events: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let text = typed(&root(), &format!("gzip -dc tests/data/madgraph/{name}.lhe.gz")).out;
    let first: String = text.split_inclusive("</event>\n").take(events).collect();
    let text = first.replacen("<init>", &format!("<header>\n<slha>\n{card}</slha>\n</header>\n<init>"), 1);
    std::fs::write(folder.path().join("my events.lhe"), text + "</LesHouchesEvents>\n").unwrap();
    folder
}

/// The last line that `inspect` prints.
fn suggested(folder: &Path, file: &str) -> String {
    typed(folder, &format!("cascade inspect '{file}'")).out.lines().last().unwrap().to_owned()
}

fn assert_measures(fit: &Value, truths: &[f64]) {
    assert_eq!(fit["status"], "ok", "{fit}");
    for (mass, truth) in fit["masses"].as_array().unwrap().iter().zip(truths) {
        let [low, high] = [0, 1].map(|end| mass["interval95"][end].as_f64().unwrap());
        // Four errors.
        assert!((mass["value"].as_f64().unwrap() - truth).abs() < high - low, "{mass}");
    }
}

#[test]
fn the_headers_widths_are_those_that_one_would_type() {
    let folder = with_a_card("squark_pair_222", SQUARK_CARD, 50);
    let fit = |widths| {
        typed(folder.path(), &format!("cascade fit 2+2+2 my*.lhe --widths {widths} --draws 100 --json"))
            .json()
    };
    assert_eq!(fit("header")["masses"], fit("5.477,0.0208,0.216,0")["masses"]);
}

#[test]
fn a_width_that_is_absent_or_ambiguous_is_refused() {
    for (card, cause) in [
        (SQUARK_CARD.replace("decay 1000023", "#"), "no line `DECAY 1000023` with a width of ~chi_20"),
        (SQUARK_CARD.replace("5.477e+00", "auto"), "no line `DECAY 1000002`"),
        (format!("{SQUARK_CARD}DECAY 1000002 7\n"), "range from 5.477 to 7.0 GeV"),
    ] {
        let folder = with_a_card("squark_pair_222", &card, 5);
        typed(folder.path(), "cascade fit 2+2+2 my*.lhe --widths header").assert_refused(cause);
    }
    let fit = |file: &str| {
        typed(&root(), &format!("cascade fit 2+2+3 {file} --widths header < examples/gluino.csv"))
    };
    fit("-").assert_refused("a stream cannot be read");
    fit("examples/gluino.csv").assert_refused("a table has no parameter card: give --widths as numbers");
}

#[test]
fn the_suggestion_for_squarks_runs_and_is_repeated_by_a_fit_that_is_ruled_out() {
    let folder = with_a_card("squark_pair_222", SQUARK_CARD, 150);
    let command = suggested(folder.path(), "my events.lhe");
    let expected = "cascade fit '~u_L > q ~chi_20, ~chi_20 > mu ~mu_R, ~mu_R > mu ~chi_10' 'my events.lhe' \
                    --chain 1000002,1000023,2000013,1000022 --widths header --spin '~chi_20=1/2'";
    assert_eq!(command, expected);
    assert_measures(
        &typed(folder.path(), &format!("{command} --draws 100 --json")).json(),
        &[561.1, 181.1, 144.1, 96.7],
    );

    // A sharp spectrum may allow a few hundred of these cascades, but none allows them all.
    let whole = with_a_card("squark_pair_222", SQUARK_CARD, 500);
    let plain = typed(whole.path(), "cascade fit 2+2+2 my*.lhe");
    assert!(plain.out.contains("ruled_out") && plain.err.contains(expected), "{}", plain.err);
}

#[test]
fn tops_are_suggested_as_pairs_with_no_mass_but_the_neutrinos() {
    let folder = with_a_card("ttbar", "BLOCK MASS\n 6 173\nDECAY 6 1.4915\n", 100);
    let command = suggested(folder.path(), "my events.lhe");
    let expected = "cascade fit 't > q W, W > l nu' 'my events.lhe' --chain 6,24,12/14 --with 2+2 \
                    --missing-resolution 8 --fix nu=0 --widths t=1.4915,W=2.085 --spin W=1";
    assert_eq!(command, expected);
    assert_measures(&typed(folder.path(), &format!("{command} --draws 100 --json")).json(), &[173.0, 80.419]);
}

#[test]
fn the_card_knows_better_than_an_id_and_an_unknown_width_is_named() {
    let card = "BLOCK QNUMBERS 1000023\n 1 0\n 2 1\nBLOCK QNUMBERS 2000013\n 2 3 # 2S + 1\nBLOCK X\n 2 2\nDECAY 1000023 2e-9\n";
    let folder = with_a_card("squark_pair_222", card, 5);
    let printed = typed(folder.path(), "cascade inspect my*.lhe").out;
    assert!(printed.contains("any widths of ~u_L, ~mu_R,"), "{printed}");
    assert!(printed.ends_with("--widths '~chi_20=2e-9' --spin '~mu_R=1' --prior scale-free\n"), "{printed}");
}

#[test]
#[ignore = "needs the public files"]
fn the_suggestions_for_the_public_files_run_as_they_are() {
    let folder =
        std::env::var_os("CASCADE_SHARED").map_or(root().join("../shared"), PathBuf::from).join("formats");
    for name in [
        "madgraph5-compressed-3body",
        "madgraph5-pythia6-ued",
        "powheg-w",
        "pythia6-susy-cascades",
        "pythia6-ttbar",
    ] {
        let command = suggested(&folder, &format!("{name}.lhe.gz"));
        let run = typed(&folder, &format!("{command} --draws 100"));
        assert!(command.starts_with("cascade fit") && run.code < 2, "{command}\n{}", run.err);
    }
    // Its W does not decay.
    assert!(!suggested(&folder, "amcatnlo-wbj-lhef3.lhe.gz").contains("cascade"));
}
