//! A program written against what commit 8d4f6d8 added. Do not edit it.

use cascade_io::{ReadOptions, Reading, Unit};
use cascade_report::Report;
use cascade_runtime::prelude::*;
use cascade_runtime::{
    AngularFit, Calibration, CalibrationSample, Counts, Distribution, Error, Estimate, Experiment, Pair,
    Prior, Reason, Rounding, ShapeCheck, Simulation, Spin, SpinProbability, Summary, Systematic, Warning,
    identify, measure,
};
use cascade_topologies::find;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const SEED: u64 = 1;
const SQUARK: [f64; 4] = [500.0, 350.0, 200.0, 100.0];
const TOP: [f64; 3] = [173.0, 80.4, 0.0];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("release/8d4f6d8/stored").join(name)
}

/// The chains of the stored events.
fn stored_pair() -> Outcome<Pair> {
    Ok(find("2+2+2")?.with(&find("2+2")?)?)
}

fn simulate(chain: &dyn Topology, masses: &[f64], count: usize, how: &Simulation) -> Result<Events, Error> {
    let mut rng = seeded_rng(SEED + count as u64);
    Ok(chain.simulate(&Spectrum::new(masses)?, count, how, &mut rng)?.events)
}

fn having(effects: &Effects) -> Simulation {
    Simulation::new().effects(effects.clone())
}

fn quick(effects: &Effects) -> FitOptions {
    FitOptions::new().draws(100).seed(SEED).effects(effects.clone())
}

/// For a chain `2+2` of which only the parent's mass is wanted.
fn top_only(effects: &Effects) -> FitOptions {
    quick(effects).fix("Y", TOP[1]).fix("invisible", TOP[2])
}

fn width([low, high]: [f64; 2]) -> f64 {
    high - low
}

/// Whether the truth lies within five errors or a tenth, since a quick fit's error is rough.
fn agrees(estimate: &Estimate, truth: f64) -> bool {
    let error = |[low, high]: [f64; 2]| (high - estimate.value).max(estimate.value - low);
    estimate.interval68.is_some_and(|it| (estimate.value - truth).abs() <= (5.0 * error(it)).max(0.1 * truth))
}

/// A fit may have further nuisances, so this looks for one.
fn is_a_nuisance(fit: &Fit, estimate: &Estimate) -> bool {
    fit.nuisances.iter().any(|nuisance| nuisance.name == estimate.name)
}

fn shareable<T: Clone + Debug + Send + Sync + 'static>() {}
fn comparable<T: PartialEq>() {}
fn key<T: Copy + Eq + Hash>() {}

#[test]
fn chains_are_paired_and_sampled_in_place() -> Outcome {
    let pair: Pair = cascade!(2 + 3).with(&cascade!(3))?;
    assert_eq!((pair.name(), pair.stages(), pair.visibles()), ("2+3", 2, 5));
    assert_eq!((pair.mass_names().len(), pair.visible_names()), (3, vec!["1", "2", "3", "4", "5"]));
    assert!(find("2+3")?.with(&find("2+2")?).is_err() && pair.with(&find("3")?).is_err());
    assert_eq!(find("2")?.visibles(), 1);

    let spectrum = Spectrum::new(&[500.0, 300.0, 100.0])?;
    assert_eq!(pair.sample(&spectrum, 4, &mut seeded_rng(SEED))?.visibles(), 5);
    let mut momenta = [Momentum::default(); 30];
    find("2+3")?.sample_into(&spectrum, &mut momenta, &mut seeded_rng(SEED))?;
    assert!(momenta.chunks(3).all(|event| (event[0].components()[0] - 160.0).abs() < 1e-6));
    momenta.fill(Momentum::default());
    pair.sample_into(&spectrum, &mut momenta, &mut seeded_rng(SEED))?;
    assert!(momenta.iter().all(|momentum| momentum.components()[0] > 0.0));
    assert!(pair.sample_into(&spectrum, &mut momenta[..7], &mut seeded_rng(SEED)).is_err());
    Ok(())
}

#[test]
fn small_types_parse_print_and_serialise() -> Outcome {
    for (spin, text, number) in [(Spin::Zero, "0", 0.0), (Spin::Half, "1/2", 0.5), (Spin::One, "1", 1.0)] {
        assert_eq!((text.parse::<Spin>()?, spin.to_string().as_str(), f64::from(spin)), (spin, text, number));
        assert_eq!(serde_json::to_value(spin)?, number);
    }
    assert!(Spin::Zero.cmp(&Spin::Half).is_lt() && "0.5".parse() == Ok(Spin::Half));
    for (prior, text) in [(Prior::Flat, "flat"), (Prior::ScaleFree, "scale-free")] {
        assert_eq!((text.parse::<Prior>()?, prior.to_string().as_str()), (prior, text));
        assert_eq!(serde_json::to_value(prior)?, text);
    }
    assert_eq!(Prior::default(), Prior::Flat);
    assert!("poor_fit".parse() == Ok(Status::PoorFit) && Status::PoorFit.has_result());
    assert_eq!(serde_json::to_value(Status::PoorFit)?, "poor_fit");

    let distributions = [Distribution::Mass([1, 2]), Distribution::Pt(3), Distribution::MissingPt];
    assert_eq!(serde_json::to_value(distributions)?, json!([{ "mass": [1, 2] }, { "pt": 3 }, "missing_pt"]));
    assert!(distributions[1].to_string().contains('3'));
    let rounding = Rounding::Step(0.1);
    assert_eq!(serde_json::from_value::<Rounding>(serde_json::to_value(rounding)?)?, rounding);

    shareable::<(Pair, Counts, Reason, Spin, Prior, Distribution)>();
    shareable::<(AngularFit, SpinProbability, ShapeCheck, Systematic, Calibration, CalibrationSample)>();
    comparable::<(AngularFit, SpinProbability, ShapeCheck, Systematic, Calibration, CalibrationSample)>();
    key::<(Reason, Spin, Prior)>();
    Ok(())
}

#[test]
fn counts_keep_their_reasons() -> Outcome {
    let reasons = [
        (Reason::Bad, "bad"),
        (Reason::CommentedOut, "commented_out"),
        (Reason::CounterEvent, "counter_event"),
        (Reason::OtherChain, "other_chain"),
        (Reason::OtherVisibles, "other_visibles"),
        (Reason::UnlistedResonance, "unlisted_resonance"),
        (Reason::Repeat, "repeat"),
        (Reason::ZeroWeight, "zero_weight"),
        (Reason::Unpaired, "unpaired"),
        (Reason::FailedCuts, "failed_cuts"),
    ];
    for (reason, name) in reasons {
        let written = json!({ "events_read": 9, "cascades_used": 7, "left_out": { name: 2 } });
        let earlier: Counts = serde_json::from_value(written.clone())?;
        assert_eq!(serde_json::to_value(&earlier)?["left_out"], written["left_out"]);
        assert!(earlier.to_string().contains(&reason.to_string()));

        let mut counts = Counts::default();
        counts.cascades_used = 7;
        counts.include(&earlier);
        assert_eq!(counts, earlier);
        let Counts { events_read, cascades_used, left_out, .. } = counts;
        assert_eq!((events_read, cascades_used, left_out), (9_u64, 7_u64, BTreeMap::from([(reason, 2_u64)])));
    }
    Ok(())
}

#[test]
fn weights_and_repeats_are_accounted_for() -> Outcome {
    let chain = find("2+2+2")?;
    let plain = simulate(&chain, &SQUARK, 60, &Simulation::new())?;
    assert!(plain.weights().is_none() && plain.missing().is_none());
    assert!(plain.clone().with_weights(&[1.0]).is_err() && plain.clone().with_missing(&[[0.0; 2]]).is_err());
    let (weights, missing) = ([1.0, 3.0].repeat(30), [[3.0, -4.0]; 60]);
    let events = plain.clone().with_weights(&weights)?.with_missing(&missing)?;
    assert_eq!((events.weights(), events.missing()), (Some(&weights[..]), Some(&missing[..])));

    let options = quick(&Effects::new()).prior(Prior::ScaleFree).fix("invisible", SQUARK[3]);
    let fit = chain.fit_with(&events, &options)?;
    assert!(fit.effective_events.is_some_and(|it| (it - 48.0).abs() < 1e-9), "{fit}");
    assert!(fit.prior == Prior::ScaleFree && fit.with.is_none() && fit.calibration.is_none());
    assert!(fit.angular.is_empty() && fit.production.is_empty() && fit.missing_resolution.is_none());

    let repeated = Events::new(3, plain.iter().chain(plain.iter().take(5)).flatten().copied().collect())?;
    let mut ranked = identify(&[&chain, &find("4")?], &repeated, &options)?;
    assert_eq!((ranked.prior, ranked.counts.events_read, ranked.counts.cascades_used), (fit.prior, 65, 60));
    let fit = chain.fit_with(&repeated, &options)?;
    assert!(fit.warnings.iter().any(|warning| matches!(warning, Warning::Repeats { count: 5, .. })));
    assert_eq!(fit.counts.left_out[&Reason::Repeat], 5);

    let reading = json!({ "events_read": 70, "cascades_used": 65, "left_out": { "bad": 5 } });
    ranked.include_counts(&serde_json::from_value(reading)?);
    for counts in [&ranked.counts, &ranked.ranking[0].fit.counts] {
        assert_eq!((counts.events_read, counts.cascades_used, counts.left_out[&Reason::Bad]), (70, 60, 5));
    }
    Ok(())
}

#[test]
fn events_are_measured_and_cut() -> Outcome {
    let pair = find("2+2")?.with(&find("2+2")?)?;
    let truth = simulate(&pair, &TOP, 200, &having(&Effects::new().missing_resolution(0.0)))?;
    let detector = Effects::new().resolution_terms(&[[0.5, 0.05]; 4]).missing_resolution(10.0);
    let (smeared, _) = measure(&pair, &truth, &detector, SEED)?;
    assert!(smeared.len() == 200 && smeared[0] != truth[0] && smeared.missing() != truth.missing());

    let pt = |momentum: &Momentum| momentum.components()[1].hypot(momentum.components()[2]);
    let eta = |momentum: &Momentum| (momentum.components()[3] / pt(momentum)).asinh();
    let passing = |cuts: Effects| -> Outcome<Events> {
        let (events, counts): (Events, Counts) = measure(&pair, &truth, &cuts, SEED)?;
        assert_eq!((counts.events_read, counts.cascades_used), (200, events.len() as u64));
        assert_eq!(counts.left_out[&Reason::FailedCuts], 200 - counts.cascades_used);
        Ok(events)
    };
    assert!(passing(detector.clone().min_pt(&[30.0; 4]))?.iter().flatten().all(|it| pt(it) >= 30.0));
    assert!(passing(detector.clone().max_eta(2.0))?.iter().flatten().all(|it| eta(it).abs() <= 2.0));
    assert!(passing(detector.min_dr(1.0))?.len() < 200);
    Ok(())
}

#[test]
fn pairs_are_fitted_with_their_missing_momentum() -> Outcome {
    let pair = find("2+2")?.with(&find("2+2")?)?;
    let effects = Effects::new().resolution(&[0.1, 0.02, 0.1, 0.02]).missing_resolution(15.0);
    let events = simulate(&pair, &TOP, 60, &having(&effects).production(&[0.5, 0.4, 0.2]))?;
    assert_eq!(events.missing().map(<[_]>::len), Some(60));

    let assumed = effects.fitted_missing_resolution();
    let fit = pair.fit_with(&events, &top_only(&assumed))?;
    assert_eq!((fit.topology, fit.with, fit.events, fit.production.len()), ("2+2", Some("2+2"), 60, 3));
    assert!(fit.status.has_result() && agrees(&fit.masses[0], TOP[0]), "{fit}");
    for (estimate, truth) in fit.production.iter().zip([0.5, 0.4, 0.2]) {
        assert!(agrees(estimate, truth) && is_a_nuisance(&fit, estimate), "{fit}");
    }
    let resolution: &Estimate = fit.missing_resolution.as_ref().ok_or("none")?;
    assert!(resolution.value > 0.0 && !resolution.fixed && is_a_nuisance(&fit, resolution), "{fit}");
    let report = Report::of_fit(&pair, &events, &assumed, &fit);
    assert!(report.plots().any(|(name, svg)| name == "transverse-momenta" && svg.contains("<svg")));
    Ok(())
}

#[test]
fn spin_and_shape_are_fitted() -> Outcome {
    let (chain, detector) = (find("2+2")?, Effects::new().resolution(&[0.05, 0.02]));
    let events = simulate(&chain, &TOP, 300, &having(&detector.clone().angular("Y", &[0.3, 0.7, 0.0])))?;
    let fit = chain.fit_with(&events, &top_only(&detector.spin("Y", Spin::One).free_shape()))?;
    assert!(fit.status.has_result() && agrees(&fit.masses[0], TOP[0]), "{fit}");

    let AngularFit { name, weights, mean_weights, spins, .. } = &fit.angular[0];
    assert!(name == "Y" && weights.len() == 4 && weights.iter().all(|it| is_a_nuisance(&fit, it)));
    assert!(mean_weights.len() == 4 && (mean_weights.iter().sum::<f64>() - 1.0).abs() < 1e-6);
    let (spins, probabilities): (Vec<Spin>, Vec<f64>) =
        spins.iter().map(|SpinProbability { spin, probability, .. }| (*spin, *probability)).unzip();
    assert_eq!(spins, [Spin::Zero, Spin::Half, Spin::One]);
    assert!((probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn a_wrong_shape_is_noticed() -> Outcome {
    let (chain, detector) = (find("2+2")?, Effects::new().resolution(&[0.05, 0.02]));
    let events = simulate(&chain, &TOP, 500, &having(&detector.clone().angular("Y", &[0.0, 1.0, 0.0])))?;
    let fit = chain.fit_with(&events, &top_only(&detector))?;
    let ShapeCheck { p_value, distribution, shifts, .. } = fit.shape_check.clone().ok_or("none")?;
    assert!(p_value < 0.003 && distribution == Distribution::Mass([1, 2]), "{fit}");
    assert!(shifts.len() == 3 && shifts[0].is_finite());
    assert!(fit.warnings.iter().any(|it| matches!(it, Warning::WrongShape { .. }) && is_added(it)));
    assert!(Report::of_fit(&chain, &events, &detector, &fit).plots().any(|(name, _)| name == "misfit"));
    Ok(())
}

/// Names each warning that was added, with the type of each field.
fn is_added(warning: &Warning) -> bool {
    use Warning::*;
    let is_mass = |name: &String, values: [&f64; 2]| !name.is_empty() && values[0] != values[1];
    match warning {
        Unsettled | NoSlope => true,
        Runaway { suggests_scale_free, .. } => *suggests_scale_free,
        Repeats { count, .. } | NegativeWeights { count, .. } | BeyondTheCuts { count, .. } => {
            *count > 0_usize
        }
        WrongShape { distribution, p_value, moved, remedies, .. } => {
            let moved: &Option<(String, f64, f64)> = moved;
            *distribution != Distribution::Pt(0)
                && *p_value < 1.0_f64
                && moved.iter().map(|(name, ..)| name).chain(Vec::as_slice(remedies)).all(|it| !it.is_empty())
        }
        RoughIntegral { noise: value, .. } | UnlikeTheSimulation { p_value: value, .. } => *value >= 0.0_f64,
        FarFromCalibration { name, mass, nearest, .. } => is_mass(name, [mass, nearest]),
        LargeOffset { sample, name, fitted: mass, truth, .. }
        | SamplesDisagree { sample, name, calibrated: mass, truth, .. } => {
            *sample > 0_usize && is_mass(name, [mass, truth])
        }
        CalibratedMisfit { distribution, .. } => *distribution != Distribution::Pt(0),
        OfCalibration { sample, warning, .. } => *sample > 0_usize && is_added(Box::as_ref(warning)),
        ScaleUntested { name, .. } => !String::is_empty(name),
        _ => false,
    }
}

#[test]
fn scales_and_calibrations_widen_the_intervals() -> Outcome {
    let (chain, detector) = (find("2+2")?, Effects::new().resolution_terms(&[[0.3, 0.03], [0.0, 0.02]]));
    let events = simulate(&chain, &TOP, 200, &having(&detector))?;
    let steps = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&steps);
    let mut options = top_only(&detector.clone().scale_error(&[0.05, 0.0]))
        .progress(move |step: &str, done: f64| seen.lock().unwrap().push((step.to_owned(), done)));
    for (top, count) in [(160.0, 300), (190.0, 310)] {
        let masses = [top, TOP[1], TOP[2]];
        let sample = simulate(&chain, &masses, count, &having(&detector))?;
        options = options.calibration(sample, &Spectrum::new(&masses)?);
    }
    let fit = chain.fit_with(&events, &options)?;
    let top = &fit.masses[0];
    assert!(fit.status.has_result() && agrees(top, TOP[0]), "{fit}");
    assert!(width(top.statistical_interval68.ok_or("none")?) < width(top.interval68.ok_or("none")?), "{fit}");
    for source in ["calibration", "scale"] {
        let is_it = |Systematic { name, errors, .. }: &Systematic| {
            name.starts_with(source) && errors.len() == 3 && errors[0] > 0.0
        };
        assert!(fit.systematics.iter().any(is_it), "{source}: {fit}");
    }

    let Calibration { uncalibrated, slopes, p_value, samples, .. } = fit.calibration.ok_or("none")?;
    assert!(agrees(&uncalibrated[0], TOP[0]) && slopes.len() == 3 && slopes[0] > 0.0 && samples.len() == 2);
    assert!(p_value.is_none_or(|it| (0.0..=1.0).contains(&it)));
    let CalibrationSample { events, truth, masses, status, warnings, .. } = &samples[1];
    assert!(*events == 310 && truth == &[190.0, TOP[1], TOP[2]] && agrees(&masses[0], 190.0));
    assert!(status.has_result() && !warnings.contains(&Warning::RuledOut));

    let steps = steps.lock().unwrap();
    assert!(!steps.is_empty());
    assert!(steps.iter().all(|(step, done)| !step.is_empty() && (0.0..=1.0).contains(done)));
    Ok(())
}

#[test]
fn the_stored_pairs_open_whole_and_are_written_again() -> Outcome {
    let text = std::fs::read_to_string(stored("pairs.csv"))?;
    let rows = text.lines().skip(1).map(|line| line.split(',').map(str::parse).collect());
    let rows: Vec<Vec<f64>> = rows.collect::<Result<_, _>>()?;
    let pair = stored_pair()?;
    let options = ReadOptions::new().topology(&pair).missing(true);

    let folder = tempfile::tempdir()?;
    let mut files = ["pairs.csv", "pairs.parquet", "pairs.lhe"].map(stored).to_vec();
    for copy in ["copy.csv", "copy.parquet"].map(|name| folder.path().join(name)) {
        cascade_io::write_events(&copy, &cascade_io::read(&files[..1], &options)?.events)?;
        files.push(copy);
    }
    for file in files {
        let Reading { events, counts, .. } = cascade_io::read(&[&file], &options)?;
        assert_eq!((events.len(), counts.events_read, counts.cascades_used), (12, 12, 12), "{file:?}");
        for ((event, missing), row) in events.iter().zip(events.missing().ok_or("none")?).zip(&rows) {
            let read: Vec<f64> = event.iter().flat_map(|it| it.components()).chain(*missing).collect();
            assert!(read.len() == 22 && read.iter().zip(row).all(|(a, b)| (a - b).abs() < 1e-6), "{file:?}");
        }
        let weights: Vec<f64> = rows.iter().map(|row| row[22]).collect();
        assert_eq!(events.weights(), (!file.ends_with("pairs.lhe")).then_some(&weights[..]), "{file:?}");
    }

    let simulated = pair.simulate(&Spectrum::new(&SQUARK)?, 5, &Simulation::new(), &mut seeded_rng(SEED))?;
    let record = folder.path().join("new.lhe");
    cascade_io::write_cascades(&record, &pair, &simulated)?;
    assert_eq!(cascade_io::read(&[record], &options)?.events.len(), 5);
    Ok(())
}

#[test]
fn reading_takes_its_options() -> Outcome {
    let read = |options: ReadOptions| cascade_io::read(&[stored("pairs.csv")], &options);
    assert!(read(ReadOptions::new().ignore_weights(true))?.events.weights().is_none());
    assert_eq!(read(ReadOptions::new().max_cascades(12_u64).max_gap(0.5))?.events.len(), 12);
    assert!(read(ReadOptions::new().max_cascades(5)).is_err());

    let table = |options: &ReadOptions| {
        cascade_io::read_columns(&["px1", "py1", "pz1"], |it| Ok(vec![[0.0, 12e6, 0.0][it]]), options)
    };
    let options = ReadOptions::new().visible_masses(&[5.0]).unit(Unit::KeV);
    assert!((table(&options)?.events[0][0].components()[0] - 13.0).abs() < 1e-9);
    assert!(table(&options.missing(true)).is_err() && "keV".parse() == Ok(Unit::KeV));
    Ok(())
}

#[test]
fn studies_have_a_limit() -> Outcome {
    let chain = find("2+2+2")?;
    let experiment =
        Experiment::new(&chain, Spectrum::new(&SQUARK)?, 30).options(quick(&Effects::new())).max_toys(1_u64);
    assert!(experiment.run(0..2).is_err() && experiment.run(5..6)?.toys.len() == 1);
    Ok(())
}

/// Whether all that was printed then is still there. New keys may have joined it.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (_, Value::Object(then)) => {
            then.iter().all(|(key, then)| key == "warnings" || keeps(&now[key], then))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now.as_f64().zip(then.as_f64()).map_or(now == then, |(now, then)| (now - then).abs() < 1e-9),
    }
}

#[test]
fn the_stored_studies_open_whole() -> Outcome {
    for (name, count, poor) in [("toys_pairs", 4, 4), ("toys_spin", 3, 0)] {
        let study = cascade_io::read_toys(&[stored(&format!("{name}.csv"))])?;
        let Summary { toys, poor_fit, .. } = study.summary();
        assert_eq!((toys, poor_fit), (count, poor), "{name}");
        let now = serde_json::to_value(study.summary())?;
        let then = serde_json::from_str(&std::fs::read_to_string(stored(&format!("{name}.json")))?)?;
        assert!(keeps(&now, &then), "{name}: {now}");

        let copy = tempfile::NamedTempFile::new()?;
        cascade_io::write_toys(copy.path(), &study)?;
        assert_eq!(cascade_io::read_toys(&[copy.path()])?, study);
    }
    Ok(())
}

/// Parts merge only if their settings are spelt alike. A part without toys shows that, and costs no fit.
#[test]
fn the_stored_studies_can_be_continued() -> Outcome {
    let continues = |name: &str, chain: &dyn Topology, options, simulation| -> Outcome {
        let experiment = Experiment::new(chain, Spectrum::new(&TOP)?, 200);
        let part = experiment.options(FitOptions::seed(options, 1)).simulation(simulation).run(9..9)?;
        let study = cascade_io::read_toys(&[stored(name)])?;
        assert_eq!(study.clone().merge(part)?, study);
        Ok(())
    };
    let chain = find("2+2")?;

    let detector = Effects::new()
        .resolution_terms(&[[0.5, 0.05], [0.0, 0.02], [0.5, 0.05], [0.0, 0.02]])
        .scale_error(&[0.01, 0.0, 0.01, 0.0])
        .min_pt(&[20.0, 10.0, 20.0, 10.0])
        .max_eta(3.0)
        .min_dr(0.2);
    let assumed = detector.clone().angular("Y", &[0.3, 0.7, 0.0]).fitted_missing_resolution();
    let actual = detector.angular("Y", &[0.2, 0.55, 0.25]).missing_resolution(10.0);
    let (options, simulation) =
        (top_only(&assumed).prior(Prior::ScaleFree), having(&actual).production(&[0.8, 0.5, 0.2]));
    continues("toys_pairs.csv", &chain.with(&chain)?, options, simulation)?;

    let detector = Effects::new().resolution(&[0.05, 0.02]);
    let options = top_only(&detector.clone().spin("Y", Spin::One).free_shape());
    continues("toys_spin.csv", &chain, options, having(&detector.angular("Y", &[0.3, 0.7, 0.0])).boost(0.5))
}
