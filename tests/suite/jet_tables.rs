//! Tables with starred names, ids and a simulation's truth.

use crate::tables::read_with;
use cascade_io::ReadOptions;
use cascade_runtime::Reason;
use cascade_runtime::prelude::*;
use cascade_tests::data;

/// The second event lists its harder jet last, and the third has no jet.
const TABLE: &str = "\
jet1_pt,jet1_eta,jet1_phi,jet1_m,jet2_pt,jet2_eta,jet2_phi,jet2_m,mu_pt,mu_eta,mu_phi,mu_m,mu_charge
80.5,0.5,1.5,9.5,,,,,30.5,-1.5,2.5,0.1,-1
40.5,0.1,0.2,5.5,60.5,1.1,-2.2,7.5,25.5,0.3,0.4,0.1,1
,,,,,,,,35.5,0.6,0.7,0.1,1
";

fn starred(names: &str) -> ReadOptions {
    names.split(',').fold(ReadOptions::new(), ReadOptions::particle).ids(true)
}

/// The pT and the id of each object of each event.
fn listed(events: &Events) -> Vec<Vec<(f64, i32)>> {
    let pt = |[_, px, py, _]: [f64; 4]| (100.0 * px.hypot(py)).round() / 100.0;
    let of_event =
        |event| events.objects(event).iter().map(|it| (pt(it.momentum.components()), it.id)).collect();
    (0..events.len()).map(of_event).collect()
}

#[test]
fn an_absent_jet_may_be_written_in_any_usual_way_and_too_few_are_counted() {
    for absent in ["", "nan", "NaN", "NA", "null", "0", "-1", "-999.0"] {
        let cells = [absent; 4].join(",");
        let table = TABLE
            .replace("\n,,,,,,,,", &format!("\n{cells},{cells},"))
            .replace(",,,,,30", &format!(",{cells},30"));
        let reading = read_with(table.as_bytes(), &starred("jet*,mu")).unwrap();
        let expected = [vec![(80.5, 0), (30.5, -1)], vec![(60.5, 0), (25.5, 1), (40.5, 0)]];
        assert_eq!(listed(&reading.events), expected, "{absent}");
        assert_eq!(reading.counts.left_out.get(&Reason::TooFewObjects), Some(&1));
    }
}

#[test]
fn a_bad_list_names_its_cause() {
    for (table, options, cause) in [
        (TABLE.replace("60.5,1.1", "60.5,"), starred("jet*,mu"), "line 3: column `jet2_eta`"),
        (TABLE.replace("0.1,-1", "0.1,-0.5"), starred("jet*,mu"), "-0.5 is no id or charge"),
        (TABLE.to_owned(), starred("jet*,jet*,jet*,mu"), "has 3 of the places, but the table has 2"),
        (TABLE.to_owned(), starred("b*,mu"), "the table has 0 such particles"),
        (TABLE.to_owned(), starred("jet2,mu"), "give `particles` the name `jet*`"),
        (TABLE.to_owned(), starred("jet*,mu").truth(true), "as it left its decay"),
    ] {
        let error = read_with(table.as_bytes(), &options).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn spare_jets_ids_and_the_truth_are_written_and_read_again() {
    let (folder, options) = (tempfile::tempdir().unwrap(), starred("jet*,lep1,jet*,lep2").truth(true));
    let events = cascade_io::read(&[data("showered/top_simulated.csv.gz")], &options).unwrap().events;
    assert!(listed(&events).iter().any(|objects| objects.len() == 8 && objects[1].1 != 0));
    for name in ["tops.csv", "tops.parquet"] {
        cascade_io::write_events(&folder.path().join(name), &events).unwrap();
        let again = cascade_io::read(&[folder.path().join(name)], &options).unwrap().events;
        assert!(listed(&again) == listed(&events) && again.missing() == events.missing(), "{name}");
        let momenta =
            |events: &Events| Vec::from_iter(events.truth(99).iter().map(|it| it.components()[1..].to_vec()));
        assert!(momenta(&again).len() == 6 && momenta(&again) == momenta(&events), "{name}");
    }
}
