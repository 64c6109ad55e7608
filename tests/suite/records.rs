use crate::fit::assert_consistent;
use crate::tables::read_with;
use cascade_io::{Place, ReadOptions};
use cascade_runtime::Simulation;
use cascade_runtime::prelude::*;
use cascade_tests::{chain, data, read, spectrum};

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

/// A squark decays to a quark and a chargino, which decays to a W and a neutralino.
pub const LHE: &str = "<LesHouchesEvents version=\"1.0\">
<header> a < b & <event> </header>
<init>
</init>
<event>
 7 1 1.0D0 0 0 0
-1000002 2 0 0 0 0  0 0 0 51 51 0 9
      -1 1 1 1 0 0  0 0 -20 20 0 0 9
-1000024 2 1 0 0 0  0 0 2.0D+01 31 23.685438564654021 0 9
 1000022 1 3 0 0 0  -4 0 3 13 12 0 9
     -24 2 3 0 0 0  4 0 17 18 4.358898943540674 0 9
      11 1 5 0 0 0  4 0 3 5 0 0 9
     -12 1 5 0 0 0  0 0 14 14 0 0 9
# a comment
</event>
</LesHouchesEvents>
text after the end";

/// The same event, with the chargino listed twice.
pub const HEPMC3: &str = "HepMC::Version 3.02.05
HepMC::Asciiv3-START_EVENT_LISTING
E 0 3 6
U MEV MM
W 1.0
P 1 0 -1000002 0 0 0 51000 51000 22
P 2 1 -1 0 0 -20000 20000 0 1
P 3 1 -1000024 0 0 20000 31000 23685.438564654021 22
P 4 3 -1000024 0 0 20000 31000 23685.438564654021 44
V -3 0 [4]
P 5 -3 1000022 -4000 0 3000 13000 12000 1
P 6 -3 -24 4000 0 17000 18000 4358.898943540674 1
HepMC::Asciiv3-END_EVENT_LISTING
";

pub const HEPMC2: &str = "
HepMC::IO_GenEvent-START_EVENT_LISTING
E 1 -1 0 0 0 1 0 2 0 0 1 7 1 1.0
U GEV MM
V -1 0 0 0 0 0 1 2 0
P 1 -1000002 0 0 0 51 51 2 0 0 -1 0
P 2 -1 0 0 -20 20 0 1 0 0 0 0
P 3 -1000024 0 0 20 31 23.685438564654021 2 0 0 -2 0
V -2 0 0 0 0 0 0 2 0
P 4 1000022 -4 0 3 13 12 1 0 0 0 0
P 5 -24 4 0 17 18 4.358898943540674 1 0 0 0 0
HepMC::IO_GenEvent-END_EVENT_LISTING
";

#[track_caller]
pub fn assert_same(a: &Events, b: &Events, tolerance: f64) {
    assert_eq!((a.len(), a.visibles()), (b.len(), b.visibles()));
    for (a, b) in
        a.iter().flatten().map(Momentum::components).zip(b.iter().flatten().map(Momentum::components))
    {
        assert!(a.iter().zip(b).all(|(x, y)| (x - y).abs() <= tolerance * a[0]), "{a:?} is not {b:?}");
    }
}

#[test]
fn one_event_is_the_same_in_all_three_records() {
    let expected =
        Events::new(2, vec![Momentum::new(20.0, 0.0, 0.0, -20.0), Momentum::new(18.0, 4.0, 0.0, 17.0)])
            .unwrap();
    for text in [LHE, HEPMC2, HEPMC3] {
        let reading = read_with(text.replace('\n', "\r\n").as_bytes(), &ReadOptions::new()).unwrap();
        assert_same(&reading.events, &expected, 1e-12);
        assert!(reading.warnings.is_empty(), "{:?}", reading.warnings);
    }
}

#[test]
fn a_bad_record_names_its_line_and_cause() {
    for (text, from, to, line, cause) in [
        (LHE, "-20 20", "NaN 20", 8, "pz: `NaN`"),
        (LHE, "-20 20", "-20 -20", 5, "energy must be positive"),
        (LHE, " 7 1 1.0D0", " 8 1 1.0D0", 15, "fewer particles"),
        (LHE, " 7 1 1.0D0", " 6 1 1.0D0", 13, "more particles"),
        (LHE, " 7 1 1.0D0", " 99999999 1 1", 6, "limit"),
        (LHE, "-1 1 1 1", "-1 1 9 9", 8, "mother 9"),
        (LHE, "-1000002 2 0 0", "-1000002 2 3 0", 5, "loop"),
        (LHE, "</event>", "<event>", 15, "next event starts"),
        (LHE, "</LesHouchesEvents>", "", 17, "cut off"),
        (HEPMC3, "E 0 3 6", "E 0 3 7", 3, "7 were announced"),
        (HEPMC3, "[4]", "[44]", 10, "`44`"),
        (HEPMC3, "MEV", "EV", 4, "unit"),
        (HEPMC3, "HepMC::Asciiv3-END_EVENT_LISTING\n", "", 12, "cut off"),
        (HEPMC2, "0 1 2 0", "0 1 3 0", 9, "fewer particles"),
    ] {
        let error = read_with(text.replace(from, to).as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.place == Some(Place::Line(line)) && error.problem.contains(cause), "{to}: {error}");
    }
}

#[test]
fn choices_weights_and_units_are_reported() {
    let other = LHE.replace("1000002", "1000004");
    let both = format!("{LHE}\n{}", other.replace("1.0D0", "2.0"));
    let message =
        read_with(both.as_bytes(), &ReadOptions::new().topology(&chain("2+2"))).unwrap_err().to_string();
    assert!(
        message.contains("`chain` 1000002,1000024,1000022") && message.contains("`chain` 1000004,"),
        "{message}"
    );

    let pooled = read_with(
        both.as_bytes(),
        &ReadOptions::new().chain("1000002/-1000004,1000024,1000022".parse().unwrap()),
    )
    .unwrap();
    assert!(pooled.events.len() == 2 && pooled.warnings.concat().contains("unequal event weights"));

    let mislabelled = HEPMC3.replace("MEV", "GEV").replace("18000 4358.898943540674", "81000 79094.8797331");
    assert!(
        read_with(mislabelled.as_bytes(), &ReadOptions::new()).unwrap().warnings[0].contains("`unit` MeV")
    );

    let one_bad = format!("{}\n{LHE}", LHE.replace("</event>", ""));
    let reading = read_with(one_bad.as_bytes(), &ReadOptions::new().skip_bad(true)).unwrap();
    assert_eq!((reading.events.len(), reading.skipped), (1, 1));
}

#[test]
fn the_same_events_agree_in_every_format_to_its_digits() {
    let exact = read(&data("pythia/gluino_chi1_223_narrow.hepmc.gz"));
    for (file, tolerance) in [
        ("pythia/gluino_chi1_223_narrow.lhe.gz", 1e-9),
        ("tables/gluino_chi1_223_narrow.parquet", 1e-9),
        ("tables/gluino_chi1_223_narrow_double.root", 1e-9),
        ("tables/gluino_chi1_223_narrow_ptetaphim_float.root", 1e-6),
    ] {
        let events = read(&data(file));
        assert_same(&events, &exact, tolerance);
        assert_consistent(&chain("2+2+3").fit(&events).unwrap(), &GLUINO);
    }
}

#[test]
fn showered_cascades_are_exact_after_undoing_the_recoil() {
    let events = read(&data("pythia/gluino_chi1_223_narrow_showered.hepmc.gz"));
    let densities = chain("2+2+3").log_densities(&events, &Spectrum::new(&GLUINO).unwrap()).unwrap();
    assert_eq!(densities.iter().flatten().count(), 30);
}

#[test]
fn tails_and_several_files_are_read() {
    let file = data("pythia/gluino_chi1_223_narrow.lhe.gz");
    let tail = chain("2+3");
    let events = cascade_io::read(&[&file, &file], &ReadOptions::new().topology(&tail)).unwrap().events;
    assert!(events.len() == 600 && tail.likelihood(&events).unwrap().log(&GLUINO[1..]).is_finite());
}

#[test]
fn what_is_written_reads_back_in_every_format() {
    let (chain, folder) = (chain("3+2+2"), tempfile::tempdir().unwrap());
    let simulated = chain
        .simulate(&spectrum(&chain, &GLUINO, 5.0), 50, &Simulation::new().boost(2.0), &mut seeded_rng(1))
        .unwrap();
    assert!(simulated.events.iter().any(|event| event[0].components()[0] > 250.0));
    for name in ["a.lhe", "a.LHE.gz", "a.parquet", "a.parquet.gz", "a.tsv"] {
        let path = folder.path().join(name);
        cascade_io::write_cascades(&path, &chain, &simulated).unwrap();
        assert_same(&read(&path), &simulated.events, 1e-10);
    }
    assert!(cascade_io::write_cascades(&folder.path().join("a.root"), &chain, &simulated).is_err());
}

#[test]
fn the_normalisation_follows_masses_that_vary_by_event() {
    let chain = chain("3+2");
    let parts = (0..40).map(|part| {
        let visibles = [0.3, 4.8 * f64::from(part % 2), 70.0 + 0.5 * f64::from(part)];
        let spectrum =
            Spectrum::new(&[865.0, 269.0, 129.0]).and_then(|it| it.with_visible_masses(&visibles)).unwrap();
        chain.sample(&spectrum, 2, &mut seeded_rng(part as u64)).unwrap()
    });
    let parts: Vec<_> = parts.collect();
    let all = Events::new(3, parts.iter().flat_map(|part| part.iter().flatten().copied()).collect()).unwrap();
    let log = |events: &Events| chain.likelihood(events).unwrap().log(&[870.0, 272.0, 130.0]);
    cascade_tests::assert_close(log(&all), parts.iter().map(log).sum(), 1e-10, "pooled");
}
