//! Showered events with a learnt response: toys, Pythia's samples, and what is refused.

use crate::fit::assert_consistent;
use cascade_io::ReadOptions;
use cascade_runtime::__private::{Closure, closure};
use cascade_runtime::prelude::*;
use cascade_runtime::{Experiment, Simulation, Spin, Warning, measure};
use cascade_tests::{assert_close, chain, data};
use std::path::Path;
use std::sync::LazyLock;

const TOP: [f64; 3] = [167.0, 80.385, 0.0];
const SIMULATED_TOP: [f64; 3] = [172.5, 80.385, 0.0];
pub const TOP_NAMES: &str = "jet*,lep1,jet*,lep2";

pub fn pair(name: &str) -> Box<dyn Topology> {
    cascade_topologies::find_with(name, Some(name)).unwrap()
}

fn columns(names: &str) -> ReadOptions {
    names.split(',').fold(ReadOptions::new(), ReadOptions::particle).keep_missing(true)
}

fn read(path: &Path, options: &ReadOptions) -> Events {
    cascade_io::read(&[path], options).unwrap().events
}

/// The first so many events of one of Pythia's tables.
pub fn showered(name: &str, names: &str, count: usize) -> Events {
    let options = columns(names).truth(name.ends_with("simulated"));
    let all = read(&data(&format!("showered/{name}.csv.gz")), &options);
    rewritten(&all, count, |_| true, &options)
}

fn top_effects() -> Effects {
    let effects = Effects::new().widths(&[1.4, 2.085, 0.0]).angular("Y", &[0.3, 0.7, 0.0]);
    effects.min_pt(&[30.0, 20.0, 30.0, 20.0]).max_eta(2.5)
}

pub fn simulated_tops(count: usize) -> Events {
    showered("top_simulated", TOP_NAMES, count)
}

static TOPS: LazyLock<Effects> = LazyLock::new(|| learnt(top_effects(), simulated_tops(1500)));

fn learnt(effects: Effects, simulation: Events) -> Effects {
    effects.response(simulation).learn(pair("2+2").chains()).unwrap()
}

fn toys(chain: &dyn Topology, masses: &[f64], count: usize, effects: &Effects, seed: u64) -> Events {
    let (truth, simulation) = (Spectrum::new(masses).unwrap(), Simulation::new().effects(effects.clone()));
    chain.simulate(&truth, count, &simulation, &mut seeded_rng(seed)).unwrap().events
}

fn options(effects: &Effects) -> FitOptions {
    FitOptions::new().effects(effects.clone()).draws(200).fix("invisible", 0.0)
}

/// The limit is four errors.
#[track_caller]
fn assert_closes(chain: &dyn Topology, masses: &[f64], events: &Events, options: &FitOptions) {
    let Closure { shifts, errors, .. } =
        closure(chain.chains(), &chain.mass_names(), events, options, masses, None).unwrap();
    let closes = shifts.iter().zip(&errors).all(|(shift, error)| shift.abs() <= 4.0 * error);
    assert!(closes && errors[0] < 0.02 * masses[0], "{shifts:?} for {errors:?}");
}

/// The table of so many events and of the columns that are kept, read again.
fn rewritten(events: &Events, count: usize, keeps: impl Fn(&str) -> bool, options: &ReadOptions) -> Events {
    let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    cascade_io::write_events(file.path(), events).unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    let kept: Vec<_> = text.lines().next().unwrap().split(',').map(keeps).collect();
    let shortened = |line: &str| {
        let cells = line.split(',').zip(&kept).filter(|(_, is_kept)| **is_kept);
        Vec::from_iter(cells.map(|(cell, _)| cell)).join(",") + "\n"
    };
    std::fs::write(&file, String::from_iter(text.lines().take(count + 1).map(shortened))).unwrap();
    read(file.path(), options)
}

fn without_invisibles(simulation: &Events) -> Events {
    rewritten(
        simulation,
        simulation.len(),
        |name| !name.starts_with("invisible"),
        &columns(TOP_NAMES).truth(true),
    )
}

#[test]
fn top_pairs_close_with_a_response_that_is_learnt_from_their_own_kind() {
    let tops = pair("2+2");
    let effects = learnt(top_effects(), toys(&*tops, &SIMULATED_TOP, 3000, &TOPS, 2)).fitted_background();
    assert_closes(
        &*tops,
        &TOP,
        &toys(&*tops, &TOP, 1500, &TOPS.clone().background(0.1), 1),
        &options(&effects),
    );
}

#[test]
fn the_two_hardest_jets_close_under_cuts_on_the_missing_momentum_and_on_the_isolation() {
    let effects = learnt(top_effects().min_missing(70.0).min_dr(1.0).max_candidates(2), simulated_tops(5000));
    let events = toys(&*pair("2+2"), &TOP, 1000, &effects, 1);
    assert!(events.missing().unwrap().iter().all(|[px, py]| px.hypot(*py) >= 70.0));
    assert_closes(&*pair("2+2"), &TOP, &events, &options(&effects));
}

#[test]
fn squark_pairs_close_with_leptons_in_any_order_that_their_charges_allow() {
    let (squarks, masses) = (pair("2+2+2"), [790.0, 430.0, 305.0, 190.0]);
    let simulation = showered("squark_simulated", "jet*,lep1,lep2,jet*,lep3,lep4", 1000);
    let effects = Effects::new().unordered(&[2, 3, 5, 6]).opposite(2, 3).opposite(5, 6).max_candidates(3);
    let effects = effects.min_pt(&[50.0, 10.0, 10.0].repeat(2)).max_eta(2.5).response(simulation);
    let effects = effects.learn(squarks.chains()).unwrap();
    let options = FitOptions::new().effects(effects.clone()).draws(200);
    assert_closes(&*squarks, &masses, &toys(&*squarks, &masses, 200, &effects, 1), &options);
}

#[test]
fn a_lone_chain_closes_without_the_missing_momentum() {
    let is_of_one_top = |name: &str| ["jet", "lep1", "true1", "true2"].iter().any(|it| name.starts_with(it));
    let simulation = rewritten(&simulated_tops(1000), 1000, is_of_one_top, &columns("jet*,lep1").truth(true));
    let (top, effects) = (chain("2+2"), Effects::new().min_pt(&[30.0, 20.0]).max_eta(2.5));
    let effects = effects.response(simulation).learn(top.chains()).unwrap();
    let events = toys(&top, &TOP, 600, &effects, 1);
    assert!(events.missing().is_none());
    assert_closes(&top, &TOP, &events, &options(&effects).fix("Y", TOP[1]));
}

/// The fraction is right only if both densities are normalised. Its tolerance is four errors.
#[test]
fn a_fit_finds_the_masses_the_spin_and_the_background_of_a_toy() {
    let (tops, events) = (pair("2+2"), toys(&*pair("2+2"), &TOP, 250, &TOPS.clone().background(0.3), 1));
    let effects = Effects::new().spin("Y", Spin::One).min_pt(&[30.0, 20.0, 30.0, 20.0]).max_eta(2.5);
    let effects = effects.widths(&[1.4, 2.085, 0.0]).response(simulated_tops(1500)).fitted_background();
    let fit = tops.fit_with(&events, &options(&effects)).unwrap();
    assert_consistent(&fit, &TOP);
    let background = fit.nuisances.iter().find(|it| it.name == "background").unwrap();
    assert!((background.value - 0.3).abs() < 4.0 * background.error() && background.error() < 0.08, "{fit}");
    assert_eq!(Vec::from_iter(fit.systematics.iter().map(|it| &it.name)), ["response", "integration"]);

    // The nearest jets within ΔR = 0.3 have 0.75, 0.92 and 1.06 of their quarks' energy before the repair.
    let response = fit.response.as_ref().unwrap();
    let jets = &response.transfer_functions[0];
    assert!(jets.name == "jet*" && jets.visibles == [1, 3] && (0.1..0.2).contains(&jets.lost), "{fit}");
    assert_close(jets.ratios[1], 0.9, 0.03, "the median jet");
    assert_close(response.masses[0], SIMULATED_TOP[0], 0.002, "the simulation's pole");
    let report = cascade_report::Report::of_fit(&*tops, &events, &effects, &fit);
    assert!(report.plots().any(|(name, svg)| name == "transfer-functions" && svg.contains("jet*")));
}

#[test]
fn a_response_combines_with_a_scale_and_a_calibration() {
    let (tops, effects) = (pair("2+2"), TOPS.clone().scale_error(&[0.03, 0.0, 0.03, 0.0]));
    let sample = toys(&*tops, &SIMULATED_TOP, 100, &TOPS, 2);
    let options =
        options(&effects).fix("Y", TOP[1]).calibration(sample, &Spectrum::new(&SIMULATED_TOP).unwrap());
    let fit = tops.fit_with(&toys(&*tops, &TOP, 100, &TOPS, 1), &options).unwrap();
    assert_consistent(&fit, &TOP);
    let names = Vec::from_iter(fit.systematics.iter().map(|it| &it.name));
    assert_eq!(names, ["scale of visibles 1, 3", "integration", "calibration"]);

    // The jets carry about the gap t − W. Each of the two further fits has a noise of a quarter of that shift.
    assert_close(fit.systematics[0].errors[0], 0.03 * (TOP[0] - TOP[1]), 0.7, "the scale's error");
}

#[test]
fn a_study_has_toys_with_the_response() {
    let tops = pair("2+2");
    let experiment = Experiment::new(&*tops, Spectrum::new(&TOP).unwrap(), 60);
    let experiment = experiment.simulation(Simulation::new().effects(TOPS.clone()));
    let summary = experiment.options(options(&TOPS).fix("Y", TOP[1])).run(0..2).unwrap().summary();
    assert!(summary.failed == 0 && summary.masses[0].rms_error < 12.0, "{summary}");
}

#[test]
fn a_thin_simulation_is_warned_of() {
    let (tops, light) = (pair("2+2"), [130.0, 80.385, 0.0]);
    let effects = top_effects().response(without_invisibles(&toys(&*tops, &light, 150, &TOPS, 2)));
    let events = toys(&*tops, &[400.0, 80.385, 0.0], 60, &TOPS, 1);
    let fit = tops.fit_with(&events, &options(&effects).fix("Y", TOP[1])).unwrap();
    let has = |is_it: fn(&Warning) -> bool| fit.warnings.iter().any(is_it);
    assert!(has(|it| matches!(it, Warning::FewMatched { kind, .. } if kind == "jet*")), "{:?}", fit.warnings);
    assert!(has(|it| matches!(it, Warning::BeyondTheResponse { kind, .. } if kind == "jet*")));
    assert!(has(|it| matches!(it, Warning::NoInvisibles)));
}

#[test]
fn jets_with_a_plain_resolution_are_pointed_out_once() {
    let events = rewritten(
        &read(&data("showered/top.csv.gz"), &columns("jet1,lep1")),
        100,
        |_| true,
        &ReadOptions::new(),
    );
    let options = options(&Effects::new().resolution(&[0.15, 0.02]).fitted_background()).fix("Y", TOP[1]);
    let about_jets = |events: &Events| {
        let all = chain("2+2").fit_with(events, &options).unwrap().warnings.into_iter();
        Vec::from_iter(all.filter(|it| matches!(it, Warning::LikeJets { .. })).map(|it| it.to_string()))
    };
    let [text] = &about_jets(&events)[..] else { panic!("not one warning") };
    assert!(
        ["visible 1 looks", "`response`", "`calibration`"].iter().all(|words| text.contains(words)),
        "{text}"
    );
    assert!(about_jets(&events.with_visible_masses(&[4.8, 0.0]).unwrap()).is_empty());
}

/// A table of just the two hardest jets shows hardly any spare one.
#[test]
fn a_simulation_without_spare_objects_is_learnt() {
    let is_kept = |name: &str| !name.starts_with("jet") || name < "jet3";
    let simulation = rewritten(&simulated_tops(2000), 2000, is_kept, &columns(TOP_NAMES).truth(true));
    let events = toys(&*pair("2+2"), &TOP, 50, &learnt(top_effects(), simulation), 1);
    assert!((0..events.len()).all(|event| events.objects(event).len() == 4));
}

#[test]
fn what_a_response_cannot_do_is_refused_with_its_cause() {
    let (tops, events, simulation) = (pair("2+2"), showered("top", TOP_NAMES, 50), simulated_tops(200));
    let with = |effects: Effects| effects.response(simulation.clone());
    let swapped = showered("top_simulated", "lep1,jet*,lep2,jet*", 200);
    for (effects, cause) in [
        (top_effects(), "a starred name needs a `response`"),
        (with(top_effects().resolution(&[0.1; 4])), "takes the place of `resolution`"),
        (with(top_effects().missing_resolution(10.0)), "takes the place of `missing_resolution`"),
        (with(Effects::new().free_shape()), "no free `shape`"),
        (with(top_effects().max_candidates(1)), "1 are too few for the 2 places of jet*"),
        (with(top_effects().unordered(&[1, 2])), "cannot mix a starred name"),
        (with(top_effects().scale_error(&[0.02, 0.0, 0.01, 0.0])), "must have the same one"),
        (with(top_effects().min_pt(&[30.0, 20.0, 40.0, 20.0])), "they need one value"),
        (with(top_effects().opposite(2, 4)), "visible 2 has no id"),
        (with(top_effects().opposite(2, 5)), "not a visible's number from 1 to 4"),
        (top_effects().response(events.clone()), "as true1 to true4"),
        (top_effects().response(simulated_tops(20)), "only 20 of its events pass"),
        (top_effects().response(swapped), "the same starred `particles`"),
        (top_effects().min_missing(30.0).response(without_invisibles(&simulation)), "lacks the invisible"),
    ] {
        let error = tops.fit_with(&events, &options(&effects)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(chain("2+2+3").likelihood(&events).err().unwrap().to_string().contains("a starred name"));
    assert!(measure(&*tops, &events, &with(top_effects()), 1).is_err());
}

#[test]
fn charges_spare_a_fit_the_orders_that_they_forbid() {
    let (gluino, masses) = (chain("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
    let unordered = Effects::new().resolution(&[0.02; 4]).unordered(&[1, 2, 3, 4]);
    let with_ids = unordered.clone().opposite(3, 4);
    let events = toys(&gluino, &masses, 100, &with_ids, 1);
    let [plain, charged] = [unordered, with_ids]
        .map(|effects| gluino.fit_with(&events, &FitOptions::new().effects(effects).draws(200)).unwrap());
    assert_consistent(&charged, &masses);

    // Four of the 24 orders are left, so an event whose order is clear gains ln 6.
    let gain = (charged.log_evidence.unwrap() - plain.log_evidence.unwrap()) / 100.0;
    assert!((0.7..6_f64.ln() + 0.1).contains(&gain), "{gain}");
}

#[test]
fn a_gaussian_resolution_closes_under_a_cut_on_the_missing_momentum() {
    let effects = top_effects().resolution_terms(&[[1.0, 0.05], [0.0, 0.02]].repeat(2));
    let effects = effects.missing_resolution(15.0).min_missing(90.0);
    assert_closes(&*pair("2+2"), &TOP, &toys(&*pair("2+2"), &TOP, 1500, &effects, 1), &options(&effects));
}
