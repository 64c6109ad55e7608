use super::errors::{levels, single_precision_does};
use super::integral::{Climb, requests};
use super::quadrature::Quadrature;
use crate::kinematics::breit_wigner;
use crate::kinematics::momentum::Momentum;
use crate::model::exact::measure::log_measure;
use crate::model::sample::Sample;
use crate::numeric::random::{Quasirandom, normal_quantile, stream};
use crate::numeric::statistics::{effective_count, mean, variance};
use crate::prelude::*;
use crate::tests::named;
use crate::{Simulation, Spin};
use statrs::function::erf::erfc;
use std::f64::consts::SQRT_2;

const MASSES: [f64; 6] = [900.0, 700.0, 500.0, 400.0, 150.0, 100.0];

fn masses_of(chain: &dyn Topology) -> &'static [f64] {
    &MASSES[5 - chain.stages()..]
}

fn simulate(chain: &dyn Topology, effects: &Effects, visible_mass: f64, count: usize) -> Events {
    let spectrum =
        Spectrum::new(masses_of(chain)).unwrap().with_visible_masses(&vec![visible_mass; chain.visibles()]);
    let simulation = Simulation::new().boost(0.5).effects(effects.clone());
    chain.simulate(&spectrum.unwrap(), count, &simulation, &mut seeded_rng(1)).unwrap().events
}

/// L / J of each event at these masses, in GeV.
fn climbed(
    chain: &dyn Topology,
    events: &Events,
    effects: &Effects,
    masses: &[f64],
    points: usize,
) -> Vec<f64> {
    let angles = effects.angles(&chain.mass_names()).unwrap();
    let sample = Sample::new(chain.chains(), events, &[], effects, &angles, 0).unwrap();
    let scaled: Vec<_> = masses.iter().map(|mass| mass / sample.unit).collect();
    let all = Vec::from_iter(0..events.len());
    let climb = Climb::new(&sample.sides[0], &all, &scaled, Quadrature::even(points, 0.0));
    let (volumes, units) =
        (sample.sides[0].volume_factor(&scaled), sample.unit.powi(2 * chain.visibles() as i32));
    climb.densities(&scaled).into_iter().enumerate().map(|(event, it)| it * volumes(event) / units).collect()
}

/// L / J of a perfect event, from the paper's standard form.
fn ideal(chain: &dyn Topology, event: Vec<Momentum>, masses: &[f64]) -> f64 {
    let (Ok(spectrum), derived) = (Spectrum::new(masses), chain.derived()) else { return 0.0 };
    let measure = log_measure(derived, derived.cone.as_ref().unwrap(), &event, 1.0);
    let log = chain.log_densities(&Events::exact(event.len(), event), &spectrum).unwrap()[0];
    log.map_or(0.0, |log| (log - measure).exp())
}

/// The plain twin: the mean of the ideal density over true energies and masses.
/// None for an event so far in a tail that too few of its points count.
fn by_brute_force(chain: &dyn Topology, measured: &[Momentum], effects: &Effects) -> Option<f64> {
    const POINTS: usize = 1 << 16;
    let (sequence, angles) =
        (Quasirandom::new(&mut stream(1, 0)), effects.angles(&chain.mass_names()).unwrap());
    let term = |index| {
        let (mut uniform, mut weight, mut truth) = (sequence.point(index), 1.0, Vec::new());
        for (visible, own) in measured.iter().enumerate() {
            let ratio = 1.0 + effects.relative_error(visible, own.energy) * normal_quantile(uniform());
            if own.energy / ratio <= own.mass {
                return 0.0;
            }
            truth.push(own.with_energy(own.energy / ratio));
            // The detector draws an energy again until it is above the mass.
            let error = effects.relative_error(visible, own.energy) * truth[visible].energy;
            let above_the_mass = 0.5 * erfc((own.mass - truth[visible].energy) / (error * SQRT_2));
            weight *= truth[visible].size() / own.size() / ratio / above_the_mass;
        }
        let off_shell = |(heavy, pole): (usize, &f64)| {
            (pole * (pole + effects.width(heavy) * breit_wigner::deviate(uniform()))).sqrt()
        };
        let masses: Vec<_> = masses_of(chain).iter().enumerate().map(off_shell).collect();
        for (heavy, angular) in &angles {
            let crate::data::spin::Angular::Stated(spin, weights) = angular else { unreachable!() };
            weight *= spin
                .density(&spin.coefficients(weights), chain.derived().cosines_of(&truth, &masses)[heavy - 1]);
        }
        weight * ideal(chain, truth, &masses)
    };
    let terms: Vec<f64> = (0..POINTS).map(term).collect();
    (effective_count(&terms) > 1000.0).then(|| mean(&terms))
}

#[test]
fn the_climb_equals_brute_force_to_3_percent_in_the_mean() {
    let new = Effects::new;
    let cases: [(&dyn Topology, Effects, f64); 7] = [
        (named("4"), new().resolution(&[0.1, 0.2, 0.02]), 0.0),
        (named("2+2"), new().widths(&[4.0, 1.0, 0.0]).angular("Y", &[0.3, 0.7, 0.0]), 0.0),
        (named("3+3"), new().resolution(&[0.15, 0.1, 0.02, 0.02]), 0.0),
        (named("2+2"), new().resolution(&[0.1, 0.05]), 30.0),
        (named("2+2+3"), new().resolution(&[0.1, 0.1, 0.02, 0.02]).angular("Y", &[0.0, 1.0]), 0.0),
        (named("2+2+2"), new().widths(&[5.0, 2.0, 0.5, 0.0]).angular("Z", &[1.0, 0.0]), 0.0),
        (named("3+2+2"), new().resolution(&[0.1, 0.1, 0.05, 0.05]).widths(&[2.0, 2.0, 0.0, 0.0]), 5.0),
    ];
    for (chain, effects, visible_mass) in cases {
        let events = simulate(chain, &effects, visible_mass, 8);
        let fast = climbed(chain, &events, &effects, masses_of(chain), 4096);
        let ratios: Vec<_> = events
            .iter()
            .zip(fast)
            .filter_map(|(event, fast)| Some(fast / by_brute_force(chain, event, &effects)?))
            .collect();
        let mean_error = ratios.iter().map(|ratio| (ratio - 1.0).abs()).sum::<f64>() / ratios.len() as f64;
        assert!(ratios.len() >= 5 && mean_error < 0.03, "{}, {effects:?}: {ratios:?}", chain.name());
    }
}

/// So nothing jumps where the rounded density takes over.
#[test]
fn with_vanishing_errors_it_is_the_ideal_density() {
    let chains: [&dyn Topology; 3] = [named("3"), named("2+3"), named("2+2+3")];
    for chain in chains {
        let effects = Effects::new().resolution(&vec![1e-7; chain.visibles()]);
        let events = simulate(chain, &effects, 5.0, 30);
        for (event, fast) in events.iter().zip(climbed(chain, &events, &effects, masses_of(chain), 256)) {
            let ratio = fast / ideal(chain, event.to_vec(), masses_of(chain));
            assert!((ratio - 1.0).abs() < 0.02, "{}: {ratio}", chain.name());
        }
    }
}

/// A longer chain is a shorter one whose last stage is split, with a density in the new squared mass.
/// Integrating that mass out under this density must give the shorter chain's likelihood.
#[test]
fn the_higher_levels_integrate_to_the_chain_with_one_stage_less() {
    let pairs: [(&dyn Topology, &dyn Topology); 2] =
        [(named("2+2+3"), named("2+2+2+2")), (named("2+2+2+3"), named("2+2+2+2+2"))];
    for (short, long) in pairs {
        let effects = Effects::new().resolution(&vec![0.08; short.visibles()]);
        let (events, masses) = (simulate(short, &effects, 0.0, 6), masses_of(short));
        let [top, bottom] = [150.0_f64.powi(2), 100.0_f64.powi(2)];
        let (mut sums, mut total) = (vec![0.0; events.len()], 0.0);
        for square in (0..60).map(|node| bottom + (top - bottom) * (f64::from(node) + 0.5) / 60.0) {
            let (density, mut split) = ((top - square) * (square - bottom) / square, masses.to_vec());
            split.insert(masses.len() - 1, square.sqrt());
            crate::numeric::point::shift(&mut sums, density, &climbed(long, &events, &effects, &split, 2048));
            total += density;
        }
        for (sum, expected) in sums.into_iter().zip(climbed(short, &events, &effects, masses, 8192)) {
            assert!(
                (sum / total / expected - 1.0).abs() < 0.1,
                "{}: {}",
                long.name(),
                sum / total / expected
            );
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_densities() {
    let chain = named("2+2+2+3");
    let effects =
        Effects::new().resolution(&[0.05; 5]).widths(&[50.0, 1.0, 0.0, 0.0, 0.0]).spin("Z", Spin::One);
    let events = simulate(chain, &effects, 1.0, 20);
    let angles = effects.angles(&chain.mass_names()).unwrap();
    let sample = Sample::new(chain.chains(), &events, &[], &effects, &angles, 0).unwrap();
    let scaled: Vec<_> = masses_of(chain).iter().map(|mass| mass / sample.unit).collect();
    let mut climb = Climb::new(&sample.sides[0], &Vec::from_iter(0..20), &scaled, Quadrature::even(64, 0.0));
    let expected = climb.densities(&scaled);
    assert!(expected.iter().filter(|density| **density > 0.0).count() > 50);
    for (name, level) in crate::numeric::lanes::levels() {
        climb.instructions = level;
        assert!(
            climb.densities(&scaled).iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 0.01 * b),
            "{name}"
        );
    }
}

/// At the narrowest lines that it is used for too, and for spectra whose gaps are a small part of their masses.
#[test]
fn single_precision_gives_the_densities_of_double() {
    let (new, compressed) = (Effects::new, [3000.0, 2990.0, 2975.0, 2970.0]);
    let cases: [(&str, &[f64], Effects); 7] = [
        ("2+2+3", &MASSES[2..], new().resolution(&[0.1, 0.1, 0.02, 0.02]).spin("Y", Spin::One)),
        ("2+2+3", &MASSES[2..], new().resolution(&[2.1e-4; 4])),
        ("2+2+3", &MASSES[2..], new().widths(&[2.5, 2.0, 0.0, 0.0])),
        ("2+2+2", &compressed, new().resolution(&[0.01; 3]).angular("Z", &[1.0, 0.0])),
        ("2+2+2+2", &MASSES[1..], new().resolution(&[1e-3; 4])),
        ("2+2", &[173.0, 80.4, 0.0], new().widths(&[1.5, 2.0, 0.0])),
        ("3", &MASSES[4..], new().resolution(&[3e-4; 2])),
    ];
    for (name, masses, effects) in cases {
        let (chain, spectrum) = (named(name), Spectrum::new(masses).unwrap());
        let simulation = Simulation::new().boost(0.5).effects(effects.clone());
        let events = chain.simulate(&spectrum, 100, &simulation, &mut seeded_rng(1)).unwrap().events;
        let angles = effects.angles(&chain.mass_names()).unwrap();
        let sample = Sample::new(chain.chains(), &events, &[], &effects, &angles, 0).unwrap();
        let (side, scaled) = (&sample.sides[0], sample.sides[0].masses(masses));
        assert!(single_precision_does(&levels(side, &scaled, 0.0)), "{name}, {effects:?}");

        let requests = requests(side, &Vec::from_iter(0..100), Quadrature::even(256, 0.0));
        let [single, double] = [true, false].map(|is_single| {
            Climb::in_precision(side, levels(side, &scaled, 0.0), &requests, is_single).densities(&scaled)
        });
        let errors =
            single.iter().zip(&double).filter(|(_, double)| **double > 0.0).map(|(a, b)| (a / b).ln());
        let errors: Vec<_> = errors.collect();
        let [bias, noise] = [mean(&errors), variance(&errors).sqrt()];
        // Only an end that lies within a narrow line is rough.
        let tolerance = if effects.relative_error(0, 1.0) > 1e-3 { 1e-4 } else { 2e-3 };
        assert!(bias.abs() < tolerance && noise < 2.0 * tolerance, "{name}, {effects:?}: {bias}, {noise}");
    }
}
