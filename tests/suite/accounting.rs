//! Every event is used or counted, and a chain is its heavy particles however a generator lists them.

use crate::records::{HEPMC2, HEPMC3, assert_same};
use crate::tables::read_with;
use cascade_io::{ReadOptions, Reading};
use cascade_runtime::prelude::*;
use cascade_runtime::{Reason, Simulation, Warning, identify};
use cascade_tests::{chain, data, toy};

const MASSES: [f64; 4] = [500.0, 350.0, 200.0, 100.0];
const IDS: &str = "1000021,1000002,1000023,1000022";

/// An id, a status, the mother's number and the four-momentum.
type Line = (i32, i32, usize, [f64; 4]);

/// The places of lines in `gluino`.
const CHI2: usize = 2;
const ELECTRON: usize = 6;
const POSITRON: usize = 7;

/// Twenty gluino cascades of 2+2+3.
fn gluinos() -> (Events, Vec<Vec<Line>>) {
    let spectrum = Spectrum::new(&MASSES).unwrap();
    let simulated =
        chain("2+2+3").simulate(&spectrum, 20, &Simulation::new().boost(1.0), &mut seeded_rng(1)).unwrap();
    let listing = [
        (1000021, 2, 0),
        (1000002, 2, 1),
        (1000023, 2, 2),
        (1000022, 1, 3),
        (-2, 1, 1),
        (2, 1, 2),
        (11, 1, 3),
        (-11, 1, 3),
    ];
    let heavies = simulated.heavy_particles.unwrap();
    let records = heavies.chunks(4).zip(simulated.events.iter()).map(|(heavies, visibles)| {
        let momenta = heavies.iter().chain(visibles).map(Momentum::components);
        listing.into_iter().zip(momenta).map(|((id, status, mother), p)| (id, status, mother, p)).collect()
    });
    let records = records.collect();
    (simulated.events, records)
}

fn event(lines: &[Line]) -> String {
    let line = |&(id, status, mother, [e, x, y, z]): &Line| {
        let mass = Momentum::new(e, x, y, z).mass();
        format!("{id} {status} {mother} 0 0 0 {x:e} {y:e} {z:e} {e:e} {mass:e} 0 9\n")
    };
    format!("<event>\n{} 1 1.0 0 0 0\n{}</event>\n", lines.len(), lines.iter().map(line).collect::<String>())
}

fn file(events: impl IntoIterator<Item = String>) -> String {
    format!("<LesHouchesEvents>\n<init>\n</init>\n{}</LesHouchesEvents>\n", String::from_iter(events))
}

/// The gluinos, with the first `count` changed.
fn changed(count: usize, change: impl Fn(&mut Vec<Line>)) -> String {
    let mut records = gluinos().1;
    records[..count].iter_mut().for_each(change);
    file(records.iter().map(|lines| event(lines)))
}

fn read_as(text: &str, topology: Option<&str>, ids: Option<&str>) -> Reading {
    let mut options = ReadOptions::new();
    options = topology.into_iter().fold(options, |options, name| options.topology(&chain(name)));
    options = ids.into_iter().fold(options, |options, ids| options.chain(ids.parse().unwrap()));
    read_with(text.as_bytes(), &options).unwrap()
}

fn left_out(reading: &Reading) -> Vec<(Reason, u64)> {
    reading.counts.left_out.clone().into_iter().collect()
}

/// However the chain is asked for, all twenty come out, with this warning.
#[track_caller]
fn assert_all_gluinos(text: &str, warning: &str) {
    for (topology, ids) in
        [(None, None), (Some("2+2+3"), None), (None, Some(IDS)), (Some("2+2+3"), Some(IDS))]
    {
        let reading = read_as(text, topology, ids);
        assert_same(&reading.events, &gluinos().0, 1e-7);
        assert!(reading.warnings.concat().contains(warning), "{:?}", reading.warnings);
        assert_eq!(reading.warnings.is_empty(), warning.is_empty(), "{:?}", reading.warnings);
    }
}

fn radiate(lines: &mut Vec<Line>, source: usize, id: i32) {
    let (_, _, mother, p) = lines[source];
    lines[source].3 = p.map(|it| 0.9 * it);
    lines.push((id, 1, mother, p.map(|it| 0.1 * it)));
}

fn list_a_z(lines: &mut Vec<Line>) {
    lines.push((
        23,
        2,
        CHI2 + 1,
        std::array::from_fn(|axis| lines[ELECTRON].3[axis] + lines[POSITRON].3[axis]),
    ));
    (lines[ELECTRON].2, lines[POSITRON].2) = (lines.len(), lines.len());
}

#[test]
fn tags_are_found_wherever_they_stand() {
    let plain = changed(0, |_| {});
    for (from, to) in [
        ("</event>\n<event>", "</event><event>"),
        ("\n<", "<"),
        (">\n", "> "),
        ("<event>", "<!-- a > b --> <event\n npLO=' 1 '\n>"),
        ("<event>", "# <!-- and <event> in a remark\n<EVENT>"),
        ("</event>", "#pdf 1 2 </event>"),
        ("<init>", "<header><![CDATA[<init> <event>]]></header><init>"),
        ("<event>", "<header/><event>"),
        ("<event>", "</LesHouchesEvents><LesHouchesEvents><event>"),
    ] {
        assert_all_gluinos(&plain.replace(from, to), "");
    }
}

#[test]
fn no_event_hides_between_the_others() {
    let events: Vec<_> = gluinos().1.iter().map(|lines| event(lines)).collect();
    let with_second = |second: String| file([events[0].clone(), second, events[2].clone()]);
    let remarked = events[1].lines().map(|line| format!("# {line}\n")).collect();
    for hidden in [format!("<!-- {} -->", events[1]), format!("<![CDATA[{}]]>", events[1]), remarked] {
        let reading = read_as(&with_second(hidden), None, None);
        assert_eq!((reading.counts.events_read, left_out(&reading)), (3, vec![(Reason::CommentedOut, 1)]));
        assert!(reading.warnings[0].contains("1 events stand inside comments"));
    }
    for (second, cause) in
        [(events[1].replace("<event>", ""), "no `<event>`"), ("<!--\n".to_owned(), "never closed")]
    {
        let error = read_with(with_second(second).as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.problem.contains(cause), "{error}");
    }
}

#[test]
fn counter_events_are_no_further_cascades() {
    let grouped = |attributes: &str| {
        let group =
            |lines: &Vec<Line>| format!("<eventgroup {attributes}>{}</eventgroup>", event(lines).repeat(3));
        file(gluinos().1.iter().map(group))
    };
    for attributes in ["", "nreal='1' ncounter = \"2\""] {
        assert_all_gluinos(&grouped(attributes), "40 counter-events");
    }
    assert_eq!(left_out(&read_as(&grouped(""), None, None)), [(Reason::CounterEvent, 40)]);
    let error = read_with(grouped("nreal='1' ncounter='1'").as_bytes(), &ReadOptions::new()).unwrap_err();
    assert!(error.problem.contains("more events than it announces"), "{error}");
}

#[test]
fn stated_counts_and_other_files_are_checked() {
    let with = |tag: &str| changed(0, |_| {}).replace("</init>", &format!("{tag}</init>"));
    assert_all_gluinos(&with("<xsecinfo neve='20'/>"), "");
    assert_all_gluinos(&with("<xsecinfo neve='21'/>"), "announces 21 events, but 20 follow");
    assert_all_gluinos(&with("<eventfiles><eventfile name='more.lhe'/></eventfiles>"), "`more.lhe`");
}

#[test]
fn a_sole_incoming_particle_decays() {
    assert_all_gluinos(&changed(20, |lines| lines[0].1 = -1), "");
    assert_all_gluinos(&changed(20, |lines| (lines[0].1, lines[1].2, lines[4].2) = (-1, 0, 0)), "");
    let events = cascade_tests::read(&data("madgraph/gluino_decay_223.lhe.gz"));
    assert_eq!(identify(cascade_topologies::all(), &events, &FitOptions::new()).unwrap().best, Some("2+2+3"));
}

#[test]
fn radiation_is_joined_to_its_source() {
    let twice =
        |lines: &mut Vec<Line>| [ELECTRON, POSITRON].into_iter().for_each(|it| radiate(lines, it, 22));
    assert_all_gluinos(&changed(7, twice), "14 radiated photons");
    assert_all_gluinos(&changed(7, |lines| radiate(lines, 4, 21)), "7 radiated gluons");
    let with_history = |lines: &mut Vec<Line>| {
        let copies = [3, ELECTRON, POSITRON].map(|it| (lines[it].0, 3, lines[it].2, lines[it].3));
        radiate(lines, POSITRON, 22);
        lines.extend(copies);
    };
    assert_all_gluinos(&changed(7, with_history), "7 radiated photons");
}

#[test]
fn a_photon_is_a_visible_if_it_is_asked_for_or_always_there() {
    assert_eq!(read_as(&changed(20, |lines| lines[POSITRON].0 = 22), None, None).events.visibles(), 4);
    let some = read_as(&changed(7, |lines| radiate(lines, ELECTRON, 22)), Some("2+2+4"), None);
    assert_eq!((some.events.len(), left_out(&some)), (7, vec![(Reason::OtherVisibles, 13)]));
}

#[test]
fn a_resonance_that_some_events_list_is_looked_through() {
    let half = changed(12, list_a_z);
    assert_all_gluinos(&half, "12 cascades list a resonance");
    let z_that_radiates = |lines: &mut Vec<Line>| {
        list_a_z(lines);
        radiate(lines, ELECTRON, 22);
    };
    assert_all_gluinos(&changed(5, z_that_radiates), "5 radiated photons");
    assert_same(&read_as(&changed(20, list_a_z), Some("2+2+3"), None).events, &gluinos().0, 1e-7);
    assert_eq!(read_as(&changed(20, list_a_z), None, None).events.visibles(), 3);

    let with_the_z = read_as(&half, Some("2+2+2"), None);
    assert_eq!((with_the_z.events.len(), left_out(&with_the_z)), (12, vec![(Reason::OtherVisibles, 8)]));
    assert!(with_the_z.warnings[0].contains("is a cut"));
}

#[test]
fn a_heavy_particle_that_some_events_lack_is_a_cut_or_looked_through() {
    // The squark's daughters go to the gluino, and its own line becomes a stray gluon.
    let text = changed(4, |lines| (lines[1].0, lines[1].2, lines[CHI2].2, lines[5].2) = (21, 0, 1, 1));
    for ids in [None, Some(IDS)] {
        let reading = read_as(&text, Some("2+2+3"), ids);
        assert_eq!((reading.events.len(), left_out(&reading)), (16, vec![(Reason::UnlistedResonance, 4)]));
        assert!(reading.warnings[0].starts_with("4 more cascades list no ~u_L"), "{:?}", reading.warnings);
    }
    assert_same(&read_as(&text, Some("3+3"), None).events, &gluinos().0, 1e-7);
}

#[test]
fn events_of_other_chains_are_counted() {
    let reading = read_as(&changed(3, |lines| lines[0].0 = 1000006), Some("2+2+3"), Some(IDS));
    assert_eq!(
        reading.counts.to_string(),
        "read 20 events, used 17 cascades, left out 3 events without this chain"
    );
}

#[test]
fn unknown_ids_are_listed_with_the_option_that_selects_them() {
    let text = changed(20, |lines| lines[3].0 = 9000005);
    let error = read_with(text.as_bytes(), &ReadOptions::new()).unwrap_err();
    assert!(error.problem.contains("2+2+3 `chain` 1000021,1000002,1000023,9000005   (20 of"), "{error}");
    assert_eq!(read_as(&text, None, Some("1000021,1000002,1000023,9000005")).events.len(), 20);
}

#[test]
fn a_decay_that_does_not_balance_is_told_or_skipped() {
    let text = changed(2, |lines| lines[ELECTRON].3 = lines[ELECTRON].3.map(|it| 1.2 * it));
    assert!(read_as(&text, None, None).warnings[0].contains("2 cascades do not balance"));
    let skipping = read_with(text.as_bytes(), &ReadOptions::new().skip_bad(true)).unwrap();
    assert_eq!((skipping.events.len(), left_out(&skipping)), (18, vec![(Reason::Bad, 2)]));
}

#[test]
fn loops_beside_the_chain_and_fortran_exponents_are_read() {
    let gluon = [5.0, 0.0, 0.0, 5.0];
    assert_all_gluinos(&changed(20, |lines| lines.extend([(21, 2, 10, gluon), (21, 2, 9, gluon)])), "");
    assert_all_gluinos(&changed(0, |_| {}).replace(" 1.0 0 0 0", " 0.12-101 0 0 0"), "");
}

#[test]
fn joined_hepmc_files_lose_no_event() {
    let bare = &HEPMC3[HEPMC3.find("E 0").unwrap()..];
    let with_run_information =
        HEPMC3.replace("HepMC::Asciiv3-END_EVENT_LISTING\n", "W Default\nT tool\n") + bare;
    for text in [with_run_information, format!("{HEPMC3}{bare}"), format!("{HEPMC3}{HEPMC2}")] {
        assert_eq!(read_as(&text, None, None).events.len(), 2, "{text}");
    }
    for (from, to, cause) in [
        ("HepMC::Asciiv3-END_EVENT_LISTING\n", "", "`skip_bad` reads"),
        ("E 0 3 6\n", "", "no `E` line"),
        ("V -3 0 [4]\n", "", "vertex -3 is not listed"),
    ] {
        let error = read_with(HEPMC3.replace(from, to).as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.problem.contains(cause), "{error}");
    }
}

#[test]
fn exact_repeats_count_once() {
    let chain = chain("2+2+2");
    let events = toy(&chain, &MASSES, 0.0, 50, 1);
    let of =
        |indices: Vec<usize>| Events::new(3, indices.iter().flat_map(|&it| &events[it]).copied().collect());
    let (once, repeated) = (of((0..50).collect()).unwrap(), of((0..20).chain(0..50).collect()).unwrap());
    let fit = chain.fit(&repeated).unwrap();
    assert_eq!(fit.masses, chain.fit(&once).unwrap().masses);
    assert_eq!(fit.counts.to_string(), "read 70 events, used 50 cascades, left out 20 repeats");
    assert!(matches!(fit.warnings[..], [Warning::Repeats { count: 20, .. }]));

    // Lists and numbers refer to the events as they were given.
    let options = FitOptions::new().draws(100).effects(Effects::new().fitted_background());
    assert_eq!(chain.fit_with(&repeated, &options).unwrap().signal_probabilities.len(), 70);
    let witnesses =
        |events| chain.fit_with(events, &FitOptions::new().max_mass(300.0)).unwrap().exclusion.unwrap();
    let shifted =
        witnesses(&once).events.into_iter().map(|number| if number > 20 { number + 20 } else { number });
    assert_eq!(witnesses(&repeated).events, Vec::from_iter(shifted));
}

#[test]
fn two_visibles_with_widths_leave_the_masses_undetermined() {
    let options = FitOptions::new().draws(200).effects(Effects::new().widths(&[1.4, 2.1, 0.0]));
    let fit = chain("2+2")
        .fit_with(&cascade_tests::read(&data("ordinary/tops_with_widths.csv")), &options)
        .unwrap();
    assert!(fit.warnings.iter().any(|warning| matches!(warning, Warning::NotDetermined { .. })), "{fit}");
    assert!(fit.gaps[0].interval68.is_some_and(|[low, high]| high - low > 1.0), "{fit}");
}
