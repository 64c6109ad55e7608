//! Tables as other people lay them out, the guards of binary formats, and the limits.

use crate::records::assert_same;
use crate::tables::{CLEAN, read_with};
use cascade_io::{ReadOptions, Unit};
use cascade_runtime::Experiment;
use cascade_runtime::prelude::*;
use cascade_tests::{chain, data};

fn events(table: &str, options: &ReadOptions) -> Events {
    read_with(table.as_bytes(), options).unwrap().events
}

fn refusal(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    read_with(bytes.as_ref(), options).unwrap_err().to_string()
}

fn ordinary(name: &str) -> Vec<u8> {
    std::fs::read(data("ordinary").join(name)).unwrap()
}

fn gzipped(table: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    cascade_io::write_events(&folder.path().join("a.csv.gz"), &events(table, &ReadOptions::new())).unwrap();
    std::fs::read(folder.path().join("a.csv.gz")).unwrap()
}

#[test]
fn an_index_may_stand_anywhere() {
    let (clean, rows) = (events(CLEAN, &ReadOptions::new()), CLEAN.split_once('\n').unwrap().1);
    for form in
        ["jet_@_#", "jet_@[#]", "jet[#].@", "jet.@(#)", "#_jet_@", "@_jet_#", "e_@_#", "phi#_@", "mu#_TRUE@"]
    {
        let name = |index: usize| {
            form.replace('@', ["E", "px", "py", "pz"][index % 4]).replace('#', &(index / 4).to_string())
        };
        let header = (0..8).map(name).collect::<Vec<_>>().join(",");
        assert_eq!(events(&format!("{header}\n{rows}"), &ReadOptions::new()), clean, "{header}");
    }
}

#[test]
fn lhcb_names_give_the_measured_momenta_or_else_the_true_ones() {
    let truth = "K_TRUEP_E,K_TRUEP_X,K_TRUEP_Y,K_TRUEP_Z,pi_TRUEP_E,pi_TRUEP_X,pi_TRUEP_Y,pi_TRUEP_Z";
    let (measured, row) =
        ("K_PE,K_PX,K_PY,K_PZ,pi_PE,pi_PX,pi_PY,pi_PZ", "5000,3000,0,4000,5000,0,4000,3000");
    let in_mev = ReadOptions::new().unit(Unit::MeV);
    assert_eq!(events(&format!("{truth}\n{row}\n"), &in_mev)[0][1].components(), [5.0, 0.0, 4.0, 3.0]);
    let both = format!("{truth},{measured}\n{row},{}\n", row.replace("000", "0000"));
    assert_eq!(events(&both, &in_mev)[0][1].components(), [50.0, 0.0, 40.0, 30.0]);
    assert_eq!(events(&both, &in_mev.particle("K_TRUEP").particle("pitrue"))[0][1].components()[0], 5.0);
}

#[test]
fn masses_may_be_given_in_place_of_a_column() {
    let full = events("pt1,eta1,phi1,m1,pt2,eta2,phi2,m2\n3,1,2,4,5,0,1,0\n", &ReadOptions::new());
    for table in [
        "pt1,eta1,phi1,pt2,eta2,phi2\n3,1,2,5,0,1\n",
        "j_pt,j_eta,j_phi,j_m,l_pt,l_eta,l_phi\n3,1,2,4,5,0,1\n",
    ] {
        assert_eq!(events(table, &ReadOptions::new().visible_masses(&[4.0, 0.0])), full);
        assert!(refusal(table, &ReadOptions::new()).contains("`visible_masses`"));
    }
}

#[test]
fn angles_are_in_the_unit_that_is_stated() {
    let table = |phi: &str, units: &str, [a, b]: [f64; 2]| {
        format!("pt1,eta1,phi1{phi},m1,pt2,eta2,phi2{phi},m2\n{units}3,1,{a},0,5,0,{b},0\n")
    };
    let in_radians = events(&table("", "", [90_f64.to_radians(), -3_f64.to_radians()]), &ReadOptions::new());
    for (phi, units) in [(" [deg]", ""), ("_degrees", ""), (" (°)", ""), ("", "GeV,,deg,GeV,GeV,,deg,GeV\n")]
    {
        assert_same(&events(&table(phi, units, [90.0, -3.0]), &ReadOptions::new()), &in_radians, 1e-15);
    }
    assert!(refusal(table("", "", [90.0, -3.0]), &ReadOptions::new().skip_bad(true)).contains("exceeds 2π"));
}

#[test]
fn a_degenerate_event_is_a_bad_one_to_skip() {
    let table = format!("{CLEAN}5,3,0,4,10,6,0,8\n");
    let error = chain("2+2").fit(&events(&table, &ReadOptions::new())).unwrap_err();
    assert!(error.to_string().starts_with("event 3"), "{error}");
    for options in [ReadOptions::new(), ReadOptions::new().topology(&chain("2+2"))] {
        assert_eq!(events(&table, &options.skip_bad(true)).len(), 2);
    }
}

#[test]
fn gzip_may_be_padded_with_zeros_but_not_with_anything_else() {
    let member = gzipped(CLEAN);
    let padded = [&member[..], &[0; 700], &member, &[0; 3]].concat();
    assert_eq!(read_with(&padded, &ReadOptions::new()).unwrap().events.len(), 4);
    assert!(refusal([&member[..], b"more"].concat(), &ReadOptions::new()).contains("other bytes follow"));
}

#[test]
fn a_refusal_names_the_format_or_the_layout() {
    let lhco = "0 0 0\n1 4 0.482 1.309 93.51 0.00 1.0 0.0 0.00 0.0 0.0\n";
    let by_particle = "event,pid,E,px,py,pz\n0,2,5,3,0,4\n0,11,5,0,4,3\n1,2,5,4,0,3\n1,11,5,0,3,4\n";
    for (content, cause) in [
        (format!(" # typ eta phi pt jmas ntrk btag had/em dum1 dum2\n{lhco}").as_str(), "LHCO"),
        (lhco, "LHCO"),
        ("ARROW1\0\0", "to_parquet"),
        ("BZh1", "bzcat"),
        (by_particle, "one row a particle"),
    ] {
        assert!(refusal(content, &ReadOptions::new()).contains(cause), "{cause}");
    }
    assert!(refusal(by_particle, &ReadOptions::new().topology(&chain("2+2"))).contains("one row a particle"));
}

#[test]
fn root_files_give_the_entries_of_the_tree_that_is_meant() {
    let count = |file: &str, options: ReadOptions| read_with(&ordinary(file), &options).unwrap().events.len();
    assert_eq!(count("ntuple_beside_a_tree.root", ReadOptions::new().tree("signal")), 300);
    assert_eq!(count("fewer_entries_than_baskets.root", ReadOptions::new()), 100);
    assert_eq!(count("friend.root", ReadOptions::new().particle("1").particle("2")), 300);
    assert_eq!(count("unknown_names_and_a_flag.root", ReadOptions::new()), 100);
    let in_memory = read_with(&ordinary("filled_in_memory.root"), &ReadOptions::new()).unwrap().events;
    let clean = events(CLEAN, &ReadOptions::new());
    assert!(in_memory.len() == 5000 && in_memory.iter().zip(clean.iter().cycle()).all(|(a, b)| a == b));
}

#[test]
fn checksums_and_references_are_checked() {
    for (file, cause) in [
        ("ntuple_beside_a_tree.root", "several trees"),
        ("friend.root", "friend2.root"),
        ("branch_elsewhere.root", "another file, `other.root`"),
        ("lz4_bit_flipped.root", "checksum"),
    ] {
        assert!(refusal(ordinary(file), &ReadOptions::new()).contains(cause), "{file}");
    }
    let mut parquet = ordinary("page_checksums.parquet");
    assert_eq!(read_with(&parquet, &ReadOptions::new()).unwrap().events, events(CLEAN, &ReadOptions::new()));
    let first_number = parquet.windows(8).position(|bytes| bytes == 6.5_f64.to_le_bytes()).unwrap();
    parquet[first_number] ^= 1;
    assert!(refusal(parquet, &ReadOptions::new()).contains("checksum"));
}

#[test]
fn a_flipped_bit_in_a_parquet_file_of_ours_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.parquet");
    cascade_io::write_events(&path, &events(CLEAN, &ReadOptions::new())).unwrap();
    let mut parquet = std::fs::read(path).unwrap();
    let first_number = parquet.windows(8).position(|bytes| bytes == 1.5_f64.to_le_bytes()).unwrap();
    parquet[first_number] ^= 1;
    assert!(refusal(parquet, &ReadOptions::new()).contains("damaged"));
}

#[test]
fn unknown_branch_names_are_blamed_and_not_a_flag_beside_them() {
    let mut unknown = ReadOptions::new();
    for (number, particle) in ["K", "mup", "mum"].into_iter().enumerate() {
        for axis in ["E", "X", "Y", "Z"] {
            unknown = unknown.column(&format!("m{number}{axis}_eta"), &format!("{particle}_TRUEP_{axis}"));
        }
    }
    let message = refusal(ordinary("unknown_names_and_a_flag.root"), &unknown);
    assert!(message.contains("`columns`") && !message.contains("holds"), "{message}");
}

#[test]
fn limits_refuse_and_can_be_raised() {
    assert!(refusal(CLEAN, &ReadOptions::new().max_cascades(1)).contains("`max_cascades`"));
    assert_eq!(events(CLEAN, &ReadOptions::new().max_cascades(2)).len(), 2);
    assert!(
        refusal(ordinary("filled_in_memory.root"), &ReadOptions::new().max_cascades(4999)).contains("limit")
    );

    let with_a_gap = CLEAN.replace(",5\n", &format!(",5{}", "\n".repeat(2000)));
    assert!(refusal(&with_a_gap, &ReadOptions::new().skip_bad(true).max_gap(1e-4)).contains("`max_gap`"));
    assert_eq!(events(&with_a_gap.repeat(10), &ReadOptions::new().max_gap(3e-4)).len(), 20);

    let chain = chain("3");
    let experiment = Experiment::new(&chain, Spectrum::new(&[5.0, 1.0]).unwrap(), 20);
    assert!(experiment.run(0..10_000_000_000).unwrap_err().to_string().contains("limit of 1000000"));
    assert!(experiment.clone().max_toys(1).run(5..7).is_err() && experiment.max_toys(2).run(5..7).is_ok());
}

#[test]
fn a_stored_study_holds_no_formula() {
    let (mut study, file) = (
        cascade_io::read_toys(&[data("toys-format-1.csv")]).unwrap(),
        tempfile::NamedTempFile::new().unwrap(),
    );
    for settings in ["=1+1", "@SUM(A1)", "'=1", "'plain"] {
        settings.clone_into(&mut study.settings);
        cascade_io::write_toys(file.path(), &study).unwrap();
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(!text.contains(",=") && !text.contains(",@"), "{text}");
        assert_eq!(cascade_io::read_toys(&[file.path()]).unwrap(), study);
    }
}
