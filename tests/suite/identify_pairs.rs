//! Which chain made a pair, and a lone chain with its missing momentum.

use crate::jets::{TOP_NAMES, pair, showered, simulated_tops};
use crate::pairs::{quick, simulate};
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Candidate, Experiment, Identification, Simulation, Warning, identify};
use cascade_tests::{chain, data};
use cascade_topologies::{all, pairs};

const TOP: [f64; 3] = [173.0, 80.4, 0.0];

#[track_caller]
fn assert_names(ranked: &Identification, name: &str) {
    assert!(ranked.best == Some(name) && ranked.ranking[0].probability > Some(0.95), "{ranked}");
    assert!(ranked.ranking.iter().all(|it| it.probability.is_some()), "{ranked}");
}

#[test]
fn pairs_of_three_visibles_are_named_with_the_missing_momentum_and_without() {
    let smeared = Effects::new().resolution(&[0.1, 0.02, 0.02].repeat(2));
    for (name, masses, effects) in [
        ("2+2+2", &[500.0, 350.0, 200.0, 100.0][..], smeared.clone()),
        ("2+3", &[500.0, 350.0, 100.0], smeared.missing_resolution(15.0)),
    ] {
        let ranked =
            identify(pairs(), &simulate(&*pair(name), masses, 30, &effects), &quick(effects)).unwrap();
        assert_names(&ranked, name);
        assert!(ranked.ranking.iter().all(|it| it.fit.with == Some(it.fit.topology)));
        assert_eq!(ranked.ranking.len(), 4);
    }
}

#[test]
fn a_lone_chain_is_named_with_its_missing_momentum() {
    let effects = Effects::new().resolution(&[0.1, 0.02]).missing_resolution(10.0);
    for (name, masses) in [("2+2", &TOP[..]), ("3", &[173.0, 0.0])] {
        let events = simulate(&chain(name), masses, 200, &effects);
        assert_names(&identify(all(), &events, &quick(effects.clone()).fix("invisible", 0.0)).unwrap(), name);
    }
}

#[test]
fn chains_that_are_left_after_a_trial_lose_in_full_fits_too() {
    let effects = Effects::new().resolution(&[0.1, 0.02, 0.02]).missing_resolution(10.0);
    let events = simulate(&chain("2+2+2"), &[500.0, 350.0, 200.0, 100.0], 60, &effects);
    let ranked = identify(all(), &events, &quick(effects.clone())).unwrap();
    assert_names(&ranked, "2+2+2");
    let best = ranked.ranking[0].fit.log_evidence.unwrap();
    for Candidate { fit, .. } in &ranked.ranking {
        let full =
            chain(fit.topology).fit_with(&events, &quick(effects.clone()).max_mass(ranked.max_mass)).unwrap();
        let [own, of_full] = [fit, &full].map(|it| best - it.log_evidence.unwrap_or(f64::NEG_INFINITY));
        assert!((own - of_full).abs() < 1.0 || own.min(of_full) > 20.0, "{ranked}\n{full}");
    }
}

#[test]
fn showered_top_pairs_are_named_with_one_response_for_all_chains() {
    let effects = Effects::new().response(simulated_tops(800)).fitted_background();
    let effects = effects.widths(&[1.4, 2.085]).angular("M1", &[0.3, 0.7, 0.0]);
    let options = quick(effects.min_pt(&[30.0, 20.0].repeat(2)).max_eta(2.5)).fix("invisible", 0.0);
    let ranked = identify(pairs(), &showered("top", TOP_NAMES, 100), &options).unwrap();
    assert_names(&ranked, "2+2");
    let [first, second] = [0, 1].map(|place| ranked.ranking[place].fit.response.as_ref().unwrap());
    assert!(first == second && (first.masses[1] - 80.4).abs() < 1.0, "{:?}", first.masses);
}

#[test]
fn a_winner_that_is_a_poor_fit_decides_nothing() {
    // With a resolution, a forgotten spin moves the masses by many errors.
    let (truth, smeared) = (chain("2+2+2"), Effects::new().resolution(&[0.1, 0.02, 0.02]));
    let events =
        simulate(&truth, &[500.0, 350.0, 200.0, 100.0], 600, &smeared.clone().angular("M1", &[0.0, 1.0]));
    let ranked = identify(&[&truth], &events, &quick(smeared)).unwrap();
    assert_eq!((ranked.ranking[0].fit.status, ranked.decided), (Status::PoorFit, false), "{ranked}");
    assert_eq!(ranked.warnings[0], Warning::NoChainDescribes);
    assert!(ranked.to_string().contains("none of the chains describes the data"));
}

#[test]
fn chains_whose_evidences_do_not_compare_are_refused() {
    let events = simulate(&*pair("2+2"), &TOP, 10, &Effects::new());
    let mixed = identify(&[&*pair("2+2"), &chain("2+2+3")], &events, &FitOptions::new());
    assert!(mixed.unwrap_err().to_string().contains("share the visibles out differently"));
    let odd = identify(pairs(), &simulate(&chain("2+3"), &TOP, 10, &Effects::new()), &FitOptions::new());
    assert!(odd.unwrap_err().to_string().contains("none of the pairs to try has 3 visibles"));
}

#[test]
fn a_record_gives_its_pairs_without_a_topology() {
    let read = |options: ReadOptions| {
        let options = options.chain("6,24,12/14".parse().unwrap());
        cascade_io::read(&[data("madgraph/ttbar.lhe.gz")], &options).unwrap().events
    };
    let events = read(ReadOptions::new().pair(true));
    assert!(events.visibles() == 4 && events == read(ReadOptions::new().topology(&*pair("2+2"))));
}

#[test]
fn a_study_of_pairs_ranks_pairs() {
    let (truth, effects) = (pair("2+2+2"), Effects::new().resolution(&[0.05; 6]));
    let experiment = Experiment::new(&*truth, Spectrum::new(&[500.0, 350.0, 200.0, 100.0]).unwrap(), 30)
        .simulation(Simulation::new().effects(effects.clone()))
        .options(quick(effects));
    let chosen = experiment.identify_among(pairs()).run(0..2).unwrap().summary().chosen;
    assert_eq!((chosen[0].topology.as_str(), chosen[0].count), ("2+2+2", 2));
}
