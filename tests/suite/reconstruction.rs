//! Single events at given masses. `studies/src/reconstruction.rs` tests that their intervals cover.

use crate::jets::pair;
use crate::pairs::simulate;
use cascade_runtime::prelude::*;
use cascade_runtime::{Reconstructed, Reconstructor, Warning};
use cascade_tests::{chain, toy};

pub const TOP: [f64; 3] = [173.0, 80.4, 0.0];
const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

pub fn top_detector() -> Effects {
    Effects::new().resolution(&[0.1, 0.02, 0.1, 0.02]).missing_resolution(10.0).unordered(&[1, 3])
}

pub fn reconstructor(
    chain: &dyn Topology,
    masses: &[f64],
    reference: &Events,
    effects: &Effects,
) -> Reconstructor {
    let options = FitOptions::new().effects(effects.clone());
    Reconstructor::new(chain, &Spectrum::new(masses).unwrap(), reference, &options).unwrap()
}

fn each(
    chain: &dyn Topology,
    masses: &[f64],
    events: &Events,
    effects: &Effects,
) -> Vec<Option<Reconstructed>> {
    reconstructor(chain, masses, events, effects).reconstruct(events).unwrap().events
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn without_effects_the_density_is_that_of_phase_space() {
    for (name, masses) in
        [("2+2", &TOP[..]), ("2+3", &[500.0, 350.0, 100.0]), ("2+2+2", &[500.0, 350.0, 200.0, 100.0])]
    {
        let chain = chain(name);
        let events = toy(&chain, masses, 0.0, 200, 1);
        let exact = chain.log_densities(&events, &Spectrum::new(masses).unwrap()).unwrap();
        let ours = each(&chain, masses, &events, &Effects::new());
        let misses =
            ours.iter().zip(exact).map(|(own, exact)| own.as_ref().unwrap().log_density - exact.unwrap());
        // The least error of 0.5% moves events near the boundary, and the sums are good to an eighth.
        let miss = median(misses.map(f64::abs));
        assert!(miss < 0.12, "{name}: {miss}");
    }
}

/// Under one normalised density, the ratio of another to it has a mean of 1. The cuts pass a sixth more of the heavier tops.
#[test]
fn the_densities_within_cuts_make_a_true_likelihood_ratio() {
    let (tops, effects) = (pair("2+2"), top_detector().min_pt(&[80.0, 20.0].repeat(2)).max_eta(2.5));
    let events = simulate(&*tops, &[180.0, 80.4, 0.0], 1500, &effects);
    let [lighter, own] = [173.0, 180.0].map(|top| each(&*tops, &[top, 80.4, 0.0], &events, &effects));
    let log = |event: &Option<Reconstructed>| event.as_ref().map_or(f64::NEG_INFINITY, |it| it.log_density);
    let logs = Vec::from_iter(lighter.iter().zip(&own).map(|(lighter, own)| log(lighter) - log(own)));
    let ratio = mean(logs.iter().map(|log| log.exp()));
    assert!((ratio - 1.0).abs() < 0.07 && mean(logs.iter().map(|log| log.max(-5.0))) < 0.0, "{ratio}");
}

#[test]
fn draws_lie_on_the_mass_shells_and_balance_the_missing_momentum() {
    let (tops, effects) = (pair("2+2"), top_detector());
    let events = simulate(&*tops, &TOP, 60, &effects);
    let result = reconstructor(&*tops, &TOP, &events, &effects).draws(200).reconstruct(&events).unwrap();
    assert_eq!(result.heavy_particles, [[0, 1], [1, 1], [2, 1], [0, 2], [1, 2], [2, 2]]);
    let (mut imbalances, mut shifts) = (Vec::new(), Vec::new());
    for (event, missing) in result.events.iter().zip(events.missing().unwrap()) {
        let event = event.as_ref().unwrap();
        for draw in &event.draws {
            for ([energy, px, py, pz], mass) in draw.momenta.iter().zip(TOP.repeat(2)) {
                let on_shell = (px * px + py * py + pz * pz + mass * mass).sqrt();
                assert!((energy - on_shell).abs() < 1e-3 * (energy + 100.0), "{draw:?}");
            }
            imbalances.push((draw.momenta[2][1] + draw.momenta[5][1] - missing[0]).abs());
        }
        let of_draws = mean(event.draws.iter().map(|draw| draw.momenta[0][3]));
        shifts.push((of_draws - event.momenta[0][3]) / event.errors[0][3]);
    }
    // The missing momentum has an error of 10 GeV, and about as much from the jets. Each neutrino has some 50 GeV.
    let imbalance = median(imbalances);
    assert!((3.0..15.0).contains(&imbalance), "{imbalance}");
    // The mean of 200 draws is good to 0.07 of their spread.
    assert!(mean(shifts.iter().map(|shift| shift * shift)).sqrt() < 0.12, "{shifts:?}");
}

#[test]
fn a_direction_that_the_data_leave_open_has_a_large_spread() {
    let (w, effects) = (chain("2"), Effects::new().resolution(&[0.02]).missing_resolution(2.0));
    let events = each(&w, &[80.4, 0.0], &simulate(&w, &[80.4, 0.0], 200, &effects), &effects);
    let [px, pz] = [1, 3].map(|axis| median(events.iter().flatten().map(|event| event.errors[1][axis])));
    assert!(px < 2.5 && pz > 15.0, "{px}, {pz}");
}

#[test]
fn equivalent_permutations_count_as_one() {
    let (gluino, smeared) = (chain("2+2+3"), Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02]));
    let events = simulate(&gluino, &GLUINO, 30, &smeared);
    let [ordered, swappable] =
        [smeared.clone(), smeared.unordered(&[3, 4])].map(|it| each(&gluino, &GLUINO, &events, &it));
    for (ordered, swappable) in ordered.iter().flatten().zip(swappable.iter().flatten()) {
        assert!((swappable.permutation.probability - 1.0).abs() < 1e-9, "{swappable:?}");
        // Each sum is good to an eighth, and a lost factor of two would be 0.69.
        assert!((ordered.log_density - swappable.log_density).abs() < 0.5, "{ordered:?} {swappable:?}");
    }
}

#[test]
fn an_event_does_not_depend_on_its_neighbours_and_one_that_is_impossible_is_counted() {
    let (tops, effects) = (pair("2+2"), top_detector());
    let events = simulate(&*tops, &TOP, 40, &effects);
    let reconstructor = reconstructor(&*tops, &TOP, &events, &effects).draws(3);
    let all = reconstructor.reconstruct(&events).unwrap();
    let some = reconstructor.reconstruct(&events.subset(&[31, 7])).unwrap();
    assert_eq!(some.events, [all.events[31].clone(), all.events[7].clone()]);

    let heavy = simulate(&*tops, &[50_000.0, 20_000.0, 0.0], 5, &effects);
    let far = reconstructor.reconstruct(&heavy).unwrap();
    assert_eq!((far.events, far.counts.unexplained), (vec![None; 5], 5));
}

#[test]
fn the_signal_probabilities_come_true() {
    let (tops, detector) = (pair("2+2"), top_detector());
    let mixture = simulate(&*tops, &TOP, 1000, &detector.clone().background(0.3));
    let reconstructor = reconstructor(&*tops, &TOP, &mixture, &detector.clone().fitted_background());
    let share = |events: &Events| {
        let all = reconstructor.reconstruct(events).unwrap().events;
        mean(all.iter().map(|event| event.as_ref().map_or(0.0, |it| it.signal_probability)))
    };
    // The fraction is known to 0.025.
    let (of_mixture, of_signal) = (share(&mixture), share(&simulate(&*tops, &TOP, 300, &detector)));
    assert!((of_mixture - 0.7).abs() < 0.1 && of_signal > of_mixture + 0.05, "{of_mixture}, {of_signal}");
}

#[test]
fn a_small_reference_and_idle_options_get_warnings_and_wrong_masses_an_error() {
    let (tops, masses) = (pair("2+2"), Spectrum::new(&TOP).unwrap());
    let (event, options) =
        (simulate(&*tops, &TOP, 1, &top_detector()), FitOptions::new().effects(top_detector()));
    let with =
        |options: FitOptions| Reconstructor::new(&*tops, &masses, &event, &options)?.reconstruct(&event);
    let result = with(options.clone().max_mass(900.0)).unwrap();
    assert!(result.events[0].is_some());
    assert!(matches!(
        result.warnings[..],
        [Warning::SmallReference { events: 1, .. }, Warning::NotUsed { .. }]
    ));

    let error = with(options.fix("Y", 90.0)).unwrap_err();
    assert!(error.to_string().contains("`Y` is fixed at 90, but its mass is 80.4"), "{error}");
}
