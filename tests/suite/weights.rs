use crate::fit::assert_consistent;
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Reason, Simulation, Warning};
use cascade_tests::{assert_close, chain, m2, read, toy};
use rand::RngExt;

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

fn measured() -> Effects {
    Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02])
}

fn smeared(count: usize, effects: Effects) -> Events {
    let simulation = Simulation::new().effects(effects);
    chain("2+2+3")
        .simulate(&Spectrum::new(&GLUINO).unwrap(), count, &simulation, &mut seeded_rng(1))
        .unwrap()
        .events
}

fn fit(events: &Events, effects: Effects) -> Fit {
    chain("2+2+3").fit_with(events, &FitOptions::new().effects(effects).draws(400)).unwrap()
}

fn width(fit: &Fit) -> f64 {
    fit.masses[3].interval68.map(|[low, high]| high - low).unwrap()
}

#[test]
fn weights_undo_a_biased_generation() {
    let all = smeared(1500, measured());
    // Of the events with a light pair, only every fifth is kept.
    let is_light = |event: &[Momentum]| m2(event, 12) < 200.0_f64.powi(2);
    let kept = all.iter().enumerate().filter(|(index, event)| !is_light(event) || index % 5 == 0);
    let events = Events::new(4, kept.flat_map(|(_, event)| event.to_vec()).collect()).unwrap();
    let weights: Vec<_> = events.iter().map(|event| if is_light(event) { 5e-9 } else { 1e-9 }).collect();

    assert_eq!(fit(&events, measured()).status, Status::PoorFit);
    let weighted = fit(&events.with_weights(&weights).unwrap(), measured());
    assert_consistent(&weighted, &GLUINO);
    assert_eq!(weighted.warnings, []);
}

/// One sample's widening scatters by a tenth, so the tolerance is four standard errors of the mean of eight.
#[test]
fn intervals_follow_the_effective_number_of_events() {
    let all = smeared(8 * 600, measured());
    let momenta: Vec<_> = all.iter().flatten().copied().collect();
    let weights: Vec<_> = (0..600).map(|index| if index % 6 == 0 { -1.0 } else { 1.0 }).collect();
    let widening = |momenta: &[Momentum]| {
        let events = Events::new(4, momenta.to_vec()).unwrap();
        let (plain, weighted) =
            (fit(&events, measured()), fit(&events.with_weights(&weights).unwrap(), measured()));
        assert_close(weighted.effective_events.unwrap(), 400.0 * 400.0 / 600.0, 1e-9, "worth");
        assert!(plain.effective_events.is_none() && weighted.status == Status::Ok, "{weighted}");
        width(&weighted) / width(&plain)
    };
    assert_close(momenta.chunks(4 * 600).map(widening).sum::<f64>() / 8.0, 1.5, 0.15, "widening");
}

/// The effective number of events alone would give pulls 1.6 wide. The tolerance is three and a half standard errors.
#[test]
fn weights_that_depend_on_the_event_give_pulls_of_unit_width() {
    let (chain, effects) = (chain("2+2"), Effects::new().resolution(&[0.12, 0.02]));
    let (truth, simulation) =
        (Spectrum::new(&[173.0, 80.4, 0.0]).unwrap(), Simulation::new().effects(effects.clone()));
    let options = FitOptions::new().effects(effects).fix("Y", 80.4).fix("invisible", 0.0).draws(100);
    let efficiency = |event: &[Momentum]| (1.0 - m2(event, 12).sqrt() / 170.0).max(0.1);
    let squared_pull = |toy: u64| {
        let mut rng = seeded_rng(toy);
        let all = chain.simulate(&truth, 1500, &simulation, &mut rng).unwrap().events;
        let kept: Vec<_> = all.iter().filter(|event| rng.random_bool(efficiency(event))).collect();
        let weights: Vec<_> = kept.iter().map(|event| efficiency(event).recip()).collect();
        let events = Events::new(2, kept.concat()).unwrap().with_weights(&weights).unwrap();
        let fit = chain.fit_with(&events, &options).unwrap();
        assert!(
            fit.diagnostics.widening > 1.15 && fit.to_string().contains("errors widened by up to"),
            "{fit}"
        );
        ((fit.masses[0].value - 173.0) / fit.masses[0].error()).powi(2)
    };
    assert_close(((0..100).map(squared_pull).sum::<f64>() / 100.0).sqrt(), 1.0, 0.25, "rms pull");
}

#[test]
fn at_a_sharp_boundary_large_weights_converge_and_negative_ones_are_a_warning() {
    let events = toy(&chain("2+2+3"), &GLUINO, 0.0, 200, 1);
    for (odd_one, negative) in [(4.0, false), (-1.0, true)] {
        let weights: Vec<_> = (0..200).map(|index| if index % 10 == 0 { odd_one } else { 1.0 }).collect();
        let fit = fit(&events.clone().with_weights(&weights).unwrap(), Effects::new());
        assert_consistent(&fit, &GLUINO);
        let warns_of_them =
            fit.warnings.iter().any(|it| matches!(it, Warning::NegativeWeights { count: 20, .. }));
        assert!(
            warns_of_them == negative && fit.warnings.contains(&Warning::NoSandwich),
            "{:?}",
            fit.warnings
        );
    }
}

#[test]
fn an_event_of_zero_weight_sets_no_boundary_and_is_counted() {
    let chain = chain("2+2+3");
    let (good, strays) =
        (toy(&chain, &GLUINO, 0.0, 100, 1), toy(&chain, &[900.0, 500.0, 400.0, 100.0], 0.0, 5, 1));
    let events = Events::new(4, strays.iter().chain(good.iter()).flatten().copied().collect()).unwrap();
    let events = events.with_weights(&[vec![0.0; 5], vec![1.0; 100]].concat()).unwrap();
    let fit = fit(&events, Effects::new().unordered(&[1, 2]));
    assert_consistent(&fit, &GLUINO);
    assert_eq!(
        (fit.events, fit.counts.left_out[&Reason::ZeroWeight], fit.signal_probabilities.len()),
        (100, 5, 105)
    );
}

#[test]
fn weights_are_written_and_read_and_can_be_ignored() {
    let (folder, weights) = (tempfile::tempdir().unwrap(), [0.5, -0.25, 2.0]);
    let plain = toy(&chain("2+2"), &[500.0, 300.0, 100.0], 0.0, 3, 1);
    let [unweighted, csv, parquet] =
        ["plain.csv", "weighted.csv", "weighted.parquet"].map(|name| folder.path().join(name));
    cascade_io::write_events(&unweighted, &plain).unwrap();
    for path in [&csv, &parquet] {
        cascade_io::write_events(path, &plain.clone().with_weights(&weights).unwrap()).unwrap();
        assert_eq!(read(path).weights(), Some(&weights[..]));
        assert_eq!(
            cascade_io::read(&[path], &ReadOptions::new().ignore_weights(true)).unwrap().events.weights(),
            None
        );
    }
    let pooled = cascade_io::read(&[&unweighted, &csv, &unweighted], &ReadOptions::new()).unwrap().events;
    assert_eq!(pooled.weights().unwrap(), [[0.75; 3], weights, [0.75; 3]].concat());

    for (weights, cause) in
        [(&[1.0][..], "expected 3"), (&[1.0, f64::NAN, 1.0], "event 2"), (&[1.0, -2.0, 0.5], "not positive")]
    {
        assert!(plain.clone().with_weights(weights).unwrap_err().to_string().contains(cause), "{cause}");
    }
}
