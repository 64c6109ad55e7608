//! Detector files hold lists of jets and leptons. They are not read, but a refusal names them and the way to a table.

use crate::error::Fault;

/// Each layout with sets of names that give it away: those of its trees, or some of its branches.
const LAYOUTS: [(&str, &[&[&str]]); 3] = [
    ("Delphes", &[&["Delphes"], &["Jet_size"], &["MissingET_size"], &["Jet.PT"]]),
    (
        "NanoAOD",
        &[
            &["Events", "LuminosityBlocks"],
            &["nJet", "Jet_pt"],
            &["nMuon", "Muon_pt"],
            &["nElectron", "Electron_pt"],
        ],
    ),
    ("ATLAS's open data", &[&["lep_n", "lep_pt"], &["jet_n", "jet_pt"]]),
];

/// Adds the way to a table to the refusal of a file with these trees or columns, if it is a detector's.
pub(crate) fn explained(fault: Fault, names: &[&str]) -> Fault {
    let are_there = |marks: &&[&str]| marks.iter().all(|mark| names.contains(mark));
    let Some((layout, _)) = LAYOUTS.iter().find(|(_, sets)| sets.iter().any(are_there)) else { return fault };
    // A fault in one row shows that the columns could be read.
    if fault.place.is_some() {
        return fault;
    }
    Fault::new(format!(
        "this is the layout of {layout}, with lists of jets and leptons: select them with uproot and awkward, and \
         write a table with the Python module cascade_fit, as docs/guide/detector-table.md shows\n  as it is: {}",
        fault.problem
    ))
}
