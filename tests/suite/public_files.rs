//! Files that cannot be shipped. They are looked for in `CASCADE_SHARED`, or else in `../shared`.

use crate::fit::assert_consistent;
use cascade_io::{Inspection, ReadOptions};
use cascade_runtime::prelude::*;
use cascade_tests::{chain, numbers};
use std::path::{Path, PathBuf};

pub fn shared(name: &str) -> PathBuf {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("CASCADE_SHARED").map_or(beside, PathBuf::from).join(name)
}

fn inspect(name: &str) -> Inspection {
    cascade_io::inspect(&shared("formats").join(name), &ReadOptions::new()).unwrap()
}

/// The whole cascades of a topology that end in these heavy particles.
fn whole(inspection: &Inspection, topology: &str, ending: &[u32]) -> u64 {
    let chains =
        inspection.chains.iter().filter(|it| it.topology == topology && it.pdg_ids.ends_with(ending));
    chains.map(|chain| chain.whole).sum()
}

#[test]
#[ignore = "needs the public files"]
fn every_public_file_gives_its_events_and_decays() {
    // One of the LHCb file's 40 such decays of the rho has a Dalitz decay of its pion.
    let decays: [(_, _, _, &[u32], _); 12] = [
        ("pythia6-susy-cascades.lhe.gz", 100, 1000023, &[23, 1000022], 9),
        ("madgraph5-pythia6-ued.lhe.gz", 5, 0, &[], 0),
        ("pythia6-ttbar.lhe.gz", 100, 6, &[5, 24], 199),
        ("madgraph5-compressed-3body.lhe.gz", 10, 1000023, &[11, 11, 1000022], 10),
        ("amcatnlo-wbj-lhef3.lhe.gz", 59, 6, &[5, 24], 36),
        ("powheg-w.lhe.gz", 100, 24, &[11, 12], 100),
        ("sherpa-eejjj.lhe.gz", 100, 0, &[], 0),
        ("whizard-eeww.lhe.gz", 10, 0, &[], 0),
        ("ttbar-showered.hepmc2.gz", 1, 6, &[5, 24], 2),
        ("z-tautau.hepmc3.gz", 100, 23, &[15, 15], 100),
        ("lhcb-minbias-mixed-units.hepmc2.gz", 5, 213, &[111, 211], 39 + 1),
        ("photons-mev.hepmc3.gz", 3, 0, &[], 0),
    ];
    for (file, events, parent, daughters, count) in decays {
        let inspection = inspect(file);
        let found = inspection.decays.iter().find(|it| it.parent == parent && it.daughters == daughters);
        assert_eq!((inspection.events, found.map_or(0, |it| it.count)), (events, count), "{file}");
    }
    assert!(inspect("powheg-w.lhe.gz").warnings.concat().contains("negative event weights"));
    assert!(inspect("lhcb-minbias-mixed-units.hepmc2.gz").warnings.concat().contains("`unit` GeV"));
}

#[test]
#[ignore = "needs the public files"]
fn the_listed_chains_are_found() {
    let susy = inspect("pythia6-susy-cascades.lhe.gz");
    for (topology, ending, count) in [
        ("3+2", &[1000024, 1000022][..], 18 + 11),
        ("3+2", &[1000023, 1000022], 3),
        ("2+3+2", &[1000024, 1000022], 11 + 7),
        ("2+3+2", &[1000023, 1000022], 9),
        ("2+3", &[1000022], 1),
        ("2+2", &[1000024, 1000022], 17),
        ("2+2", &[1000023, 1000022], 6),
        ("3", &[1000022], 3),
        ("2", &[1000022], 111),
    ] {
        assert_eq!(whole(&susy, topology, ending), count, "{topology} ending in {ending:?}");
    }
    assert_eq!(whole(&inspect("madgraph5-pythia6-ued.lhe.gz"), "2+2+2", &[5100022]), 10);
    assert_eq!(
        [12, 14, 16].map(|neutrino| whole(&inspect("pythia6-ttbar.lhe.gz"), "2+2", &[6, 24, neutrino])),
        [25, 16, 23]
    );
    assert_eq!(whole(&inspect("madgraph5-compressed-3body.lhe.gz"), "2+3", &[1023, 1000023, 1000022]), 10);
    assert_eq!(whole(&inspect("ttbar-showered.hepmc2.gz"), "2+2", &[6, 24, 12]), 1);
}

#[test]
#[ignore = "needs the public files"]
fn the_public_gluino_chain_gives_its_masses() {
    let options = ReadOptions::new().chain("1000021,1000024,1000022".parse().unwrap());
    let events =
        cascade_io::read(&[shared("formats/pythia6-susy-cascades.lhe.gz")], &options).unwrap().events;
    let fit = chain("3+2").fit(&events).unwrap();
    println!("{fit}");
    for (mass, truth) in fit.masses.iter().zip([865.0, 269.0, 129.0]) {
        assert!(mass.interval95.is_some_and(|[low, high]| low < truth && truth < high), "{fit}");
    }
}

#[test]
#[ignore = "needs the public files"]
fn every_narrow_file_gives_its_masses() {
    for folder in ["data/pythia", "data/tables"].map(shared) {
        let cases: Vec<serde_json::Value> =
            serde_json::from_slice(&std::fs::read(folder.join("truth.json")).unwrap()).unwrap();
        for case in cases.iter().filter(|case| case["file"].as_str().unwrap().contains("narrow")) {
            let chain = chain(case["topology"].as_str().unwrap());
            let reading = cascade_io::read(
                &[folder.join(case["file"].as_str().unwrap())],
                &ReadOptions::new().topology(&chain),
            )
            .unwrap();
            let fit = chain.fit(&reading.events).unwrap();
            println!(
                "{}: {} cascades, {:?} {:?}",
                case["file"], fit.events, fit.masses[3].value, fit.masses[3].interval95
            );
            assert_consistent(&fit, &numbers(&case["masses"]));
            assert!(
                reading.warnings.is_empty() && fit.warnings.is_empty(),
                "{:?} {:?}",
                reading.warnings,
                fit.warnings
            );
        }
    }
}
