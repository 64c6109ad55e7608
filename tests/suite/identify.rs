use cascade_runtime::prelude::*;
use cascade_runtime::{Experiment, Identification, Warning, identify};
use cascade_tests::{cases, chain, ladder, root_case, spectrum, toy};
use rand::RngExt;

fn ranked(events: &Events) -> Identification {
    identify(cascade_topologies::all(), events, &FitOptions::new()).unwrap()
}

#[test]
fn the_right_chain_is_named_for_every_root_file() {
    for case in cases("root/truth.json") {
        let (chain, events) = root_case(&case);
        let ranked = ranked(&events);
        println!("{}\n{ranked}\n", case["file"]);
        assert_eq!(ranked.best, Some(chain.name()), "{ranked}");
        assert_eq!(ranked.ranking.len(), 1 << (chain.visibles() - 1));
        assert!((ranked.ranking.iter().filter_map(|it| it.probability).sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn data_of_2_2_3_rule_out_its_two_rivals() {
    let ranked = ranked(&toy(&chain("2+2+3"), &[500.0, 350.0, 200.0, 100.0], 0.0, 100, 1));
    let excluded = ranked.ranking.iter().filter(|it| it.fit.exclusion.is_some()).map(|it| it.fit.topology);
    let excluded: Vec<_> = excluded.collect();
    assert!(ranked.decided && excluded.contains(&"2+3+2") && excluded.contains(&"3+2+2"), "{ranked}");
}

#[test]
fn the_longest_chain_that_holds_comes_first() {
    let truth = chain("2+2+2+2+2");
    let long: Vec<_> = cascade_topologies::all().iter().copied().filter(|chain| chain.stages() > 3).collect();
    let ranked = identify(&long, &toy(&truth, &ladder(&truth), 0.0, 30, 1), &FitOptions::new()).unwrap();
    assert!(
        ranked.decided && ranked.best == Some(truth.name()) && ranked.ranking[1].fit.status == Status::Ok,
        "{ranked}"
    );
}

#[test]
fn a_compressed_chain_is_found_beyond_the_default_prior() {
    let ranked = ranked(&toy(&chain("2+2+2"), &[1000.0, 990.0, 975.0, 965.0], 0.0, 200, 1));
    assert!(ranked.best == Some("2+2+2") && ranked.max_mass > 1000.0, "{ranked}");
    assert!(ranked.ranking.iter().all(|it| it.fit.max_mass == ranked.max_mass || it.fit.exclusion.is_some()));
}

#[test]
fn three_events_cannot_decide() {
    let ranked = ranked(&toy(&chain("3+3"), &[500.0, 300.0, 100.0], 0.0, 3, 1));
    assert!(!ranked.decided && ranked.warnings.contains(&Warning::CannotDecide), "{ranked}");
}

/// The plain twin averages the likelihood over the prior, on a randomly shifted lattice.
#[test]
fn the_evidence_agrees_with_direct_quadrature_to_0_3() {
    const POINTS: u32 = 10_000_000;
    let max_mass = 900.0;
    for (name, count) in [("4", 10), ("2+3", 8), ("3+3", 8), ("2+2+2", 4), ("2+2+3", 4)] {
        let chain = chain(name);
        let events = toy(&chain, &ladder(&chain), 0.0, count, 1);
        let fit = chain.fit_with(&events, &FitOptions::new().max_mass(max_mass)).unwrap();
        let (found, error) = (fit.log_evidence.unwrap(), fit.log_evidence_error.unwrap());

        let likelihood = chain.likelihood(&events).unwrap();
        let shift: f64 = seeded_rng(1).random();
        let terms = (0..POINTS).map(|point| {
            let strides = [2_f64, 3.0, 5.0, 7.0].into_iter().take(chain.stages() + 1);
            let mut masses: Vec<_> =
                strides.map(|prime| max_mass * (shift + f64::from(point) * prime.sqrt()).fract()).collect();
            masses.sort_by(|a, b| b.total_cmp(a));
            (likelihood.log(&masses) - found).exp()
        });
        let difference = (terms.sum::<f64>() / f64::from(POINTS)).ln();
        println!("{name}, {count} events: {found:.2} ± {error:.2}, quadrature {difference:+.2} from it");
        assert!(difference.abs() < 0.3 && error < 0.15, "{name}: {difference}, {error}");
    }
}

#[test]
fn a_study_counts_how_often_each_chain_is_chosen() {
    let truth = chain("2+2+2");
    let experiment = Experiment::new(&truth, spectrum(&truth, &[500.0, 350.0, 200.0, 100.0], 0.0), 100);
    let study = experiment.identify_among(cascade_topologies::all()).run(0..4).unwrap();
    let chosen = study.summary().chosen;
    assert_eq!((chosen.len(), chosen[0].topology.as_str(), chosen[0].count), (1, "2+2+2", 4));

    let file = tempfile::NamedTempFile::new().unwrap();
    cascade_io::write_toys(file.path(), &study).unwrap();
    assert_eq!(cascade_io::read_toys(&[file.path()]).unwrap(), study);
}
