//! Two chains in an event, and the missing momentum.

use cascade_io::{ReadOptions, read_columns};
use cascade_runtime::prelude::*;
use cascade_runtime::{Distribution, Pair, Reason, Simulation, Spin, Warning, measure};
use cascade_tests::{chain, data};

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

fn pair(first: &str, second: &str) -> Pair {
    chain(first).with(&chain(second)).unwrap()
}

pub fn simulate(chain: &dyn Topology, masses: &[f64], count: usize, effects: &Effects) -> Events {
    let simulation = Simulation::new().effects(effects.clone());
    chain.simulate(&Spectrum::new(masses).unwrap(), count, &simulation, &mut seeded_rng(1)).unwrap().events
}

pub fn quick(effects: Effects) -> FitOptions {
    FitOptions::new().draws(150).effects(effects)
}

/// Each free mass lies within three errors of the truth, and the last has at most this error.
#[track_caller]
fn assert_measures(fit: &Fit, truth: &[f64], largest_error: f64) {
    assert_eq!(fit.status, Status::Ok, "{fit}\n{:?}", fit.warnings);
    let mut error = 0.0;
    for (mass, truth) in fit.masses.iter().zip(truth).filter(|(mass, _)| !mass.fixed) {
        error = mass.error();
        assert!((mass.value - truth).abs() < 3.0 * error, "{fit}");
    }
    assert!(error < largest_error, "{fit}");
}

fn madgraph(sample: &str, pair: &Pair) -> Events {
    let file = data("madgraph").join(format!("{sample}_measured.csv.gz"));
    cascade_io::read(&[file], &ReadOptions::new().topology(pair).missing(true)).unwrap().events
}

fn top_detector() -> Effects {
    Effects::new().resolution(&[0.12, 0.02, 0.12, 0.02]).missing_resolution(15.0).unordered(&[1, 3])
}

#[test]
fn madgraphs_top_pairs_give_the_top_and_the_w_and_a_forgotten_cut_shows() {
    let tops = pair("t > b W, W > l nu", "2+2");
    let (events, uncut) = (madgraph("ttbar", &tops), top_detector().angular("W", &[0.3, 0.7, 0.0]));
    let effects = uncut.clone().min_pt(&[30.0, 20.0, 30.0, 20.0]).max_eta(2.5).min_dr(0.4);
    let fit = tops.fit_with(&events, &quick(effects).fix("nu", 0.0)).unwrap();
    assert_measures(&fit, &[173.0, 80.4], 0.8);
    assert_eq!((fit.with, fit.events, fit.production.len()), (Some("2+2"), 1000, 3));

    let forgotten = tops.fit_with(&events, &quick(uncut).fix("nu", 0.0)).unwrap();
    assert_eq!(forgotten.status, Status::PoorFit, "{forgotten}");
    assert!(matches!(forgotten.shape_check.unwrap().distribution, Distribution::Pt(_)));
}

#[test]
fn madgraphs_squark_pairs_give_all_masses_and_the_spin() {
    let squarks = pair("2+2+2", "2+2+2");
    let effects = Effects::new().resolution(&[0.1, 0.015, 0.015].repeat(2)).missing_resolution(15.0);
    let effects = effects.min_pt(&[50.0, 10.0, 10.0].repeat(2)).max_eta(2.5).min_dr(0.4).unordered(&[1, 4]);
    let options = quick(effects.widths(&[5.477, 0.0208, 0.216, 0.0]).spin("Y", Spin::Half));
    let fit = squarks.fit_with(&madgraph("squark_pair_222", &squarks), &options).unwrap();
    assert_measures(&fit, &[561.119, 181.088, 144.103, 96.688], 2.0);
    assert!(fit.angular[0].spins[1].probability > 0.99);
}

#[test]
fn a_chain_with_its_tail_takes_background_and_a_free_shape() {
    let (pair, masses) = (pair("2+2+2", "2+2"), [500.0, 350.0, 200.0, 100.0]);
    let effects = Effects::new().resolution(&[0.1, 0.1, 0.02, 0.1, 0.02]).missing_resolution(15.0);
    let events = simulate(&pair, &masses, 150, &effects.clone().background(0.2));
    let fit = pair.fit_with(&events, &quick(effects.fitted_background().free_shape())).unwrap();
    assert_measures(&fit, &masses, 15.0);
    assert!((fit.background.unwrap().value - 0.2).abs() < 0.1);
}

#[test]
fn a_lone_w_gives_its_mass_and_the_resolution() {
    let effects = Effects::new().resolution(&[0.02]).min_pt(&[25.0]).max_eta(2.1);
    let events = simulate(&chain("2"), &[80.4, 0.0], 600, &effects.clone().missing_resolution(8.0));
    let options = quick(effects.fitted_missing_resolution()).fix("invisible", 0.0);
    let fit = chain("2").fit_with(&events, &options).unwrap();
    assert_measures(&fit, &[80.4], 1.0);
    // Three standard deviations.
    assert!((fit.missing_resolution.unwrap().value - 8.0).abs() < 2.0 && fit.warnings.is_empty());

    let harder = quick(Effects::new().missing_resolution(8.0).min_pt(&[30.0])).fix("invisible", 0.0);
    let warnings = chain("2").fit_with(&events, &harder).unwrap().warnings;
    assert!(warnings.iter().any(|it| matches!(it, Warning::BeyondTheCuts { .. })), "{warnings:?}");
}

#[test]
fn with_known_sides_and_no_missing_momentum_a_pair_is_two_cascades() {
    let (pair, resolution) = (pair("2+2+3", "2+2+3"), [0.1, 0.1, 0.02, 0.02]);
    let effects = Effects::new().resolution(&resolution.repeat(2));
    let events = simulate(&pair, &GLUINO, 100, &effects);
    let singles = Events::new(4, events.iter().flatten().copied().collect()).unwrap();
    let joint = pair.fit_with(&events, &FitOptions::new().effects(effects)).unwrap();
    let apart =
        chain("2+2+3").fit_with(&singles, &FitOptions::new().effects(Effects::new().resolution(&resolution)));
    // A seventh of the error.
    assert!((joint.masses[3].value - apart.unwrap().masses[3].value).abs() < 1.0);
}

#[test]
fn all_576_assignments_are_weighed_and_the_true_one_stands_out() {
    let (pair, masses) = (pair("2+2+3", "2+2+3"), GLUINO);
    let effects = Effects::new().resolution(&[0.03, 0.03, 0.01, 0.01].repeat(2));
    let events = simulate(&pair, &masses, 16, &effects);
    let options =
        quick(effects.unordered(&[1, 2, 5, 6]).unordered(&[3, 4, 7, 8])).fix("Z", 150.0).fix("M3", 100.0);
    let fit = pair.fit_with(&events, &options).unwrap();
    assert_measures(&fit, &masses, 10.0);
    // Swapping the chains, or the leptons of one decay, makes eight orders as good as the first.
    let assignments = fit.assignments.unwrap();
    let of_the_truth = assignments.weights.iter().map(|weights| 8.0 * weights[0]).sum::<f64>() / 16.0;
    assert!(assignments.orders.len() == 576 && (0.3..1.1).contains(&of_the_truth), "{of_the_truth}");
}

#[test]
fn what_is_no_pair_or_lacks_its_missing_momentum_is_refused() {
    let refusal = |first: &str, second: &str| chain(first).with(&chain(second)).unwrap_err().to_string();
    assert!(
        refusal("2+2+3", "2+2").contains("neither") && refusal("2+3", "2+2+3").contains("must come first")
    );

    let (tops, fit) = (pair("2+2", "2+2"), |chain: &dyn Topology, events: &Events, effects| {
        chain.fit_with(events, &quick(effects)).unwrap_err().to_string()
    });
    let events = simulate(&tops, &[173.0, 80.4, 0.0], 5, &Effects::new());
    let bare = Events::new(4, events.iter().flatten().copied().collect()).unwrap();
    assert!(fit(&tops, &bare, top_detector()).contains("no missing momentum"));
    assert!(fit(&tops, &events, Effects::new().missing_resolution(0.0)).contains("above 0"));
    assert!(fit(&tops, &events, Effects::new().resolution(&[0.1, 0.02])).contains("expected 4"));
    assert!(fit(&pair("2+2", "2"), &events, top_detector()).contains("2+2 with 2 has 3 visibles"));
    assert!(bare.with_missing(&[[0.0, f64::NAN]; 5]).unwrap_err().to_string().starts_with("event 1"));
    assert!(tops.likelihood(&events).is_err() && tops.with(&chain("2")).is_err());
}

#[test]
fn a_table_gives_the_missing_momentum_under_its_usual_names() {
    let read = |missing: [(&str, [f64; 2]); 2], options: ReadOptions| {
        let muon = [("pt", [30.0; 2]), ("eta", [1.0; 2]), ("phi", [0.5; 2]), ("m", [0.1; 2])];
        let (names, columns): (Vec<_>, Vec<_>) = muon.into_iter().chain(missing).unzip();
        read_columns(&names, |index| Ok(columns[index].to_vec()), &options.topology(&chain("2")))
    };
    let (demanded, angle) = (|| ReadOptions::new().missing(true), 4_f64.atan2(3.0));
    for columns in [
        [("met_px", [30.0; 2]), ("met_py", [40.0; 2])],
        [("MET", [50.0; 2]), ("phiMET", [angle; 2])],
        [("met_et [MeV]", [5e4; 2]), ("met_phi [deg]", [angle.to_degrees(); 2])],
    ] {
        let [px, py] = read(columns, ReadOptions::new()).unwrap().events.missing().unwrap()[1];
        assert!((px - 30.0).hypot(py - 40.0) < 1e-9, "{columns:?}");
    }
    let mapped = demanded().column("met_px", "a").column("met_py", "b");
    assert_eq!(
        read([("a", [1.0; 2]), ("b", [2.0; 2])], mapped).unwrap().events.missing(),
        Some(&[[1.0, 2.0]; 2][..])
    );

    let broken = [("met_px", [30.0, f64::NAN]), ("met_py", [40.0; 2])];
    assert_eq!(read(broken, ReadOptions::new()).unwrap().events.missing(), None);
    assert!(read(broken, demanded()).unwrap_err().to_string().contains("met_px"));
    assert_eq!(read(broken, demanded().skip_bad(true)).unwrap().counts.left_out[&Reason::Bad], 1);
    let half = read([("met_px", [1.0; 2]), ("b", [2.0; 2])], demanded());
    assert!(half.unwrap_err().to_string().contains("no columns give the missing momentum"));
}

#[test]
fn a_record_gives_back_its_pairs_and_counts_lone_chains() {
    let (folder, spectrum) = (tempfile::tempdir().unwrap(), Spectrum::new(&GLUINO).unwrap());
    let write = |name: &str, chain: &dyn Topology| {
        let simulated = chain.simulate(&spectrum, 7, &Simulation::new(), &mut seeded_rng(2)).unwrap();
        cascade_io::write_cascades(&folder.path().join(name), chain, &simulated).unwrap();
        (folder.path().join(name), simulated.events)
    };
    let (lone, _) = write("lone.lhe", &chain("2+2+3"));
    for second in ["2+2+3", "2+3", "3"] {
        let pair = pair("2+2+3", second);
        let (options, (file, written)) = (ReadOptions::new().topology(&pair), write("pairs.lhe", &pair));
        let reading = cascade_io::read(&[&file, &lone], &options).unwrap();
        assert_eq!((reading.events.len(), reading.counts.left_out[&Reason::Unpaired]), (7, 7), "{second}");
        let numbers = |events: &Events| {
            let momenta = events.iter().flatten().flat_map(Momentum::components);
            Vec::from_iter(momenta.chain(events.missing().unwrap().concat()))
        };
        assert!(numbers(&reading.events).iter().zip(numbers(&written)).all(|(a, b)| (a - b).abs() < 1e-6));
        assert!(
            cascade_io::read(&[&lone], &options).unwrap_err().to_string().contains("no event holds both")
        );
    }
    let recoiling = data("pythia/gluino_chi1_223_narrow.lhe.gz");
    let alone = cascade_io::read(&[recoiling], &ReadOptions::new().topology(&chain("2+2+3")).missing(true));
    assert!(alone.unwrap().warnings.iter().any(|it| it.contains("300 events have further invisible")));
}

#[test]
fn measured_events_keep_their_balance_but_for_the_stated_error() {
    let tops = pair("2+2", "2+2");
    let options = ReadOptions::new().topology(&tops).chain("6,24,12/14".parse().unwrap());
    let truth = cascade_io::read(&[data("madgraph/ttbar.lhe.gz")], &options).unwrap().events;
    let (events, counts) = measure(&tops, &truth, &top_detector().max_eta(2.5), 0).unwrap();
    assert_eq!(counts.cascades_used + counts.left_out[&Reason::FailedCuts], 500);

    // At leading order the tops balance, so what is left is that error. Its estimate is good to 2.5%.
    let left = events.iter().zip(events.missing().unwrap()).flat_map(|(event, missing)| {
        [0, 1].map(|axis| missing[axis] + event.iter().map(|it| it.components()[axis + 1]).sum::<f64>())
    });
    let spread = (left.map(|it| it * it).sum::<f64>() / (2 * events.len()) as f64).sqrt();
    assert!((spread - 15.0).abs() < 1.2, "{spread}");
}
