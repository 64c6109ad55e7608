use super::{Densities, Integration};
use crate::model::sample::Sample;
use crate::numeric::point::dot;
use crate::numeric::statistics::quantiles;
use crate::prelude::*;
use crate::tests::named;
use crate::{Simulation, Spin};

/// The number of orders that are worked out, and each order's miss in parts of its event's ratio.
fn against_every_order(
    chain: &dyn Topology,
    effects: &Effects,
    point: &[f64],
    coefficients: &[f64],
) -> (usize, Vec<f64>) {
    let spectrum = Spectrum::new(&point[..chain.chains().masses()]).unwrap();
    let simulation = Simulation::new().effects(effects.clone());
    let events = chain.simulate(&spectrum, 12, &simulation, &mut seeded_rng(1)).unwrap().events;
    let effects = effects.clone().spin("Y", Spin::Half);
    let angles = effects.angles(&chain.mass_names()).unwrap();
    let mut sample = Sample::new(chain.chains(), &events, &[], &effects, &angles, 0).unwrap();
    let by_order = |sample: &Sample| {
        let mut integration = Integration::coarse(sample, &sample.all_events(), point, 0.0);
        integration.counts.fill(4096);
        let ratios = Densities::new(sample, sample.all_events(), integration).ratios(point);
        Vec::from_iter(ratios.chunks(coefficients.len()).map(|components| dot(components, coefficients)))
    };
    let (quick, orders) = (by_order(&sample), sample.arrangements.count(0));
    let distinct = sample.equivalents(0).iter().zip(0..).filter(|(first, order)| *first == order).count();
    sample.equivalents = vec![(0..orders).collect()];
    let miss = |(quick, plain): (&[f64], &[f64])| {
        quick.iter().zip(plain).map(|(a, b)| (a - b).abs()).sum::<f64>() / plain.iter().sum::<f64>()
    };
    (distinct, quick.chunks(orders).zip(by_order(&sample).chunks(orders)).map(miss).collect())
}

/// The two differ by the integrals' noise, which is some percent at most.
#[test]
fn equivalent_orders_are_worked_out_once_and_have_the_ratios_of_a_plain_sum() {
    let (like, unlike) =
        (Effects::new().resolution(&[0.1; 4]), Effects::new().resolution(&[0.1, 0.1, 0.2, 0.1]));
    let pair = named("2+2").with(named("2+2")).unwrap();
    let of_the_pair =
        |effects: &Effects| effects.clone().unordered(&[1, 3]).unordered(&[2, 4]).missing_resolution(30.0);
    let (masses, tops) = ([500.0, 300.0, 100.0], [173.0, 80.0, 10.0, 0.0, -0.5, 0.3, -0.4]);
    let (one, both) = ([0.2, 0.8], [0.04, 0.16, 0.16, 0.64]);
    let cases: [(&dyn Topology, _, &[f64], &[f64], _); 4] = [
        (named("3+3"), like.clone().unordered(&[1, 2, 3, 4]), &masses, &one, 6),
        (named("3+3"), unlike.clone().unordered(&[1, 2, 3, 4]), &masses, &one, 12),
        (&pair, of_the_pair(&like), &tops, &both, 2),
        (&pair, of_the_pair(&unlike), &tops, &both, 4),
    ];
    for (chain, effects, point, coefficients, expected) in cases {
        let (distinct, misses) = against_every_order(chain, &effects, point, coefficients);
        assert_eq!(distinct, expected);
        assert!(quantiles(&misses, [0.8])[0] < 0.04, "{}: {misses:?}", chain.chains());
    }
}
