use super::integral::Joined;
use crate::data::production::Production;
use crate::data::recoil::Recoil;
use crate::data::response::learn::tests::{MASSES, simulation, top_pair};
use crate::kinematics::momentum::{Transverse, missing_pt};
use crate::model::climb::quadrature::Quadrature;
use crate::model::hypothesis::Hypothesis;
use crate::model::sample::Sample;
use crate::numeric::lanes::{instructions, levels};
use crate::numeric::point::dot;
use crate::numeric::random::{normal, stream};
use crate::numeric::statistics::{mean, quantiles};
use crate::prelude::*;
use crate::tests::named;
use crate::{Simulation, Spin};
use rand::RngExt;
use rayon::prelude::*;
use std::f64::consts::TAU;

const SUMMED_PT: Transverse = [30.0, -20.0];
const POINTS: usize = 64;
const RESOLUTION: f64 = 20.0;
const PRODUCTION: Production =
    Production { rapidity_spread: 0.7, median_pt: 0.5, correlation: -0.4, tail: 0.3 };

fn point(chain: &dyn Topology, masses: &[f64]) -> Vec<f64> {
    let [spread, pt, correlation, tail] = PRODUCTION.values();
    let count = Production::count(chain.chains().is_pair());
    [masses, &[spread.ln(), pt.ln(), correlation.atanh(), (tail + 0.3).ln()][..count]].concat()
}

fn simulate(chain: &dyn Topology, spectrum: &Spectrum, effects: &Effects, count: usize) -> Events {
    let values = &PRODUCTION.values()[..Production::count(chain.chains().is_pair())];
    let mut simulation = Simulation::new().effects(effects.clone()).production(values);
    let mut rng = stream(3, 0);
    let true_sum = Recoil::fit(&[SUMMED_PT]).true_sum(SUMMED_PT, RESOLUTION);
    simulation.summed_pts = (0..count).map(|_| true_sum.draw([(); 2].map(|()| normal(&mut rng)))).collect();
    at_the_summed_pt(chain.simulate(spectrum, count, &simulation, &mut seeded_rng(1)).unwrap().events)
}

fn at_the_summed_pt(events: Events) -> Events {
    let missing: Vec<_> = events.iter().map(|event| missing_pt(SUMMED_PT, event)).collect();
    events.with_missing(&missing).unwrap()
}

/// In Π d³p / 2E and in GeV.
fn densities(
    chain: &dyn Topology,
    events: &Events,
    effects: &Effects,
    masses: &[f64],
    replica: usize,
) -> Vec<f64> {
    let angles = effects.angles(&chain.mass_names()).unwrap();
    let sample = Sample::new(chain.chains(), events, &[], effects, &angles, 0).unwrap();
    let point = point(chain, masses);
    let (hypothesis, units) =
        (Hypothesis::new(&sample, &point), sample.unit.powi(2 * chain.visibles() as i32));
    // A lone chain has no partner to multiply its points with.
    let points = if chain.chains().is_pair() { POINTS } else { 4 * POINTS };
    let quadrature = Quadrature { replica, ..Quadrature::even(points, 0.0) };
    let ratio =
        |event| Joined::new(&sample, &[event], &point, quadrature).ratios(&hypothesis).iter().sum::<f64>();
    (0..events.len()).into_par_iter().map(|event| ratio(event) * sample.background[event] / units).collect()
}

/// Independent visibles, each with a Gaussian rapidity and a pT that follows pT exp(−pT / scale).
struct Reference {
    scales: Vec<f64>,
    visible_mass: f64,
}

impl Reference {
    fn sample(&self, count: usize) -> Events {
        let mut rng = stream(2, 0);
        let visible = |&scale: &f64| {
            let pt = -scale * (rng.random::<f64>() * rng.random::<f64>()).ln();
            let (sin, cos) = (TAU * rng.random::<f64>()).sin_cos();
            Momentum::from_rapidity(self.visible_mass, [pt * cos, pt * sin], normal(&mut rng))
        };
        let momenta: Vec<_> =
            self.scales.iter().cycle().take(count * self.scales.len()).map(visible).collect();
        at_the_summed_pt(Events::exact(self.scales.len(), momenta))
    }

    fn density(&self, event: &[Momentum]) -> f64 {
        let own = |(visible, scale): (&Momentum, &f64)| {
            let gaussian = (-0.5 * visible.rapidity().powi(2)).exp() / TAU.sqrt();
            2.0 * gaussian * (-visible.pt() / scale).exp() / (TAU * scale * scale)
        };
        event.iter().zip(&self.scales).map(own).product()
    }
}

/// For a density p whose integral is Z and a normalised g, the mean of p / (p + g) under g is Z times
/// that of g / (p + g) under p. So this also holds the density to the simulation. A noisy p in the denominator does
/// no harm as long as the numerator's p has other points.
fn integral_of_density(chain: &dyn Topology, masses: &[f64], effects: Effects, visible_mass: f64) -> f64 {
    const EVENTS: usize = 24_000;
    let effects = effects.resolution(&vec![0.12; chain.visibles()]).missing_resolution(RESOLUTION);
    let spectrum = Spectrum::new(masses).unwrap().with_visible_masses(&vec![visible_mass; chain.visibles()]);
    let own = simulate(chain, &spectrum.unwrap(), &effects, EVENTS);
    let scale = |visible: usize| 0.5 * mean(&Vec::from_iter(own.iter().map(|event| event[visible].pt())));
    let reference = Reference { scales: (0..chain.visibles()).map(scale).collect(), visible_mass };
    let others = reference.sample(EVENTS);
    let p = |events: &Events, replica| densities(chain, events, &effects, masses, replica);
    let g = |events: &Events| Vec::from_iter(events.iter().map(|event| reference.density(event)));
    let mean_over_the_sum = |numerators: Vec<f64>, events: &Events| {
        let sums = p(events, 0).into_iter().zip(g(events)).map(|(p, g)| p + g);
        mean(&Vec::from_iter(numerators.iter().zip(sums).map(|(numerator, sum)| numerator / sum)))
    };
    mean_over_the_sum(p(&others, 1), &others) / mean_over_the_sum(g(&own), &own)
}

/// The statistical errors are up to 1.5%, and 2.5% for four visibles.
#[test]
fn the_density_integrates_to_one() {
    let (top, squark, new) = ([173.0, 80.0, 20.0], [400.0, 250.0, 150.0, 50.0], Effects::new);
    let polarised = || new().angular("Y", &[0.3, 0.7, 0.0]).widths(&[1.5, 2.0, 0.0]);
    let cases: [(&dyn Topology, &[f64], _, _); 8] = [
        (named("2"), &top[1..], new(), 0.0),
        (named("3"), &top[..2], new(), 3.0),
        (named("2+2"), &top, polarised(), 0.0),
        (named("2+2+2"), &squark, new(), 0.0),
        (named("2+2+2+2"), &[600.0, 400.0, 250.0, 150.0, 50.0], new(), 0.0),
        (&named("2").with(named("2")).unwrap(), &top[..2], new(), 3.0),
        (&named("2+2").with(named("2")).unwrap(), &top, new(), 0.0),
        (&named("2+2").with(named("2+2")).unwrap(), &top, polarised().unordered(&[1, 3]), 3.0),
    ];
    for (chain, masses, effects, visible_mass) in cases {
        let tolerance = if chain.visibles() < 4 { 0.06 } else { 0.12 };
        let integral = integral_of_density(chain, masses, effects, visible_mass);
        assert!((integral - 1.0).abs() < tolerance, "{}: {integral}", chain.chains());
    }
}

#[test]
fn every_level_gives_the_same_components_and_their_sum_is_the_stated_density() {
    let (pair, masses) = (named("2+2+2").with(named("2+2")).unwrap(), [400.0, 250.0, 150.0, 50.0]);
    let effects = Effects::new().resolution(&[0.1, 0.1, 0.02, 0.1, 0.02]).missing_resolution(RESOLUTION);
    let events = simulate(&pair, &Spectrum::new(&masses).unwrap(), &effects, 10);
    let stated = densities(&pair, &events, &effects.clone().angular("Z", &[0.2, 0.8]), &masses, 0);

    let effects = effects.spin("Z", Spin::Half);
    let angles = effects.angles(&pair.mass_names()).unwrap();
    let sample = Sample::new(pair.chains(), &events, &[], &effects, &angles, 0).unwrap();
    let hypothesis = Hypothesis::new(&sample, &point(&pair, &masses));
    let miss = |event: usize, level| {
        let mut joined = Joined::new(&sample, &[event], &masses, Quadrature::even(POINTS, 0.0));
        joined.instructions = level;
        let sum = dot(&joined.ratios(&hypothesis), &[0.04, 0.16, 0.16, 0.64]);
        (sum * sample.background[event] / sample.unit.powi(10) / stated[event] - 1.0).abs()
    };
    assert!((0..events.len()).all(|event| miss(event, instructions()) < 1e-5));
    // Each level rounds its roots in its own way, which shows in an event that is nearly coplanar.
    for (name, level) in levels() {
        let misses = Vec::from_iter((0..events.len()).map(|event| miss(event, level)));
        let [median, worst] = quantiles(&misses, [0.5, 1.0]);
        assert!(median < 1e-5 && worst < 0.01, "{name}: {misses:?}");
    }
}

#[test]
fn the_orders_that_are_skipped_hold_under_a_thousandth_of_their_event() {
    let (pair, events) = (top_pair(), simulation(400, 1.0));
    let effects = Effects::new().response(events.clone()).learn(pair.chains()).unwrap();
    let sample = Sample::new(pair.chains(), &events, &[], &effects, &[], 0).unwrap();
    let (point, mut skipped) = (point(&pair, &MASSES), 0);
    for event in 0..events.len() {
        let mut joined = Joined::new(&sample, &[event], &point, Quadrature::even(POINTS, 0.0));
        let [quick, rough, plain] = [joined.negligible, 0.3, 0.0].map(|negligible| {
            joined.negligible = negligible;
            joined.ratios(&Hypothesis::new(&sample, &point)).iter().sum::<f64>()
        });
        assert!(quick >= 0.999 * plain && rough >= 0.7 * plain, "{event}");
        skipped += usize::from(rough < plain);
    }
    assert!(skipped > 5, "{skipped}");
}

/// A soft visible belongs to a tiny patch of its sphere, which even draws would miss.
#[test]
fn few_points_give_the_density_of_every_lone_decay_even_without_cuts() {
    let (chain, masses) = (named("2"), [80.0, 0.0]);
    let effects = Effects::new().resolution(&[0.02]).missing_resolution(RESOLUTION);
    let events = simulate(chain, &Spectrum::new(&masses).unwrap(), &effects, 2000);
    assert!(events.iter().any(|event| event[0].pt() < 3.0));
    let [one, other] = [0, 1].map(|replica| densities(chain, &events, &effects, &masses, replica));
    assert!(one.iter().zip(other).all(|(one, other)| (one / other - 1.0).abs() < 0.15));
}
