use super::super::decay::Split;
use super::super::{SmoothSimulation, Templates};
use super::*;
use crate::Simulation;
use crate::data::production::Draw;
use crate::numeric::lanes::{instructions, levels};
use crate::numeric::random::{Random, stream};
use crate::numeric::statistics::{mean, quantiles};
use crate::prelude::*;
use crate::tests::named;

/// A chain with its effects, at a point of its fit.
struct Case {
    chains: Chains,
    effects: Effects,
    point: Vec<f64>,
    events: Vec<Vec<Momentum>>,
    summed_pts: Vec<[f64; 2]>,
}

impl Case {
    fn new(chain: &dyn Topology, masses: &[f64], effects: Effects) -> Self {
        let (chains, visibles) = (chain.chains(), chain.visibles());
        let effects = effects.missing_resolution(15.0).angular("Y", &[0.3, 0.7]);
        let visible_masses = Vec::from_iter((0..visibles).map(|index| 5.0 * (index % 2) as f64));
        let spectrum = Spectrum::new(masses).unwrap().with_visible_masses(&visible_masses).unwrap();
        let simulation = Simulation::new().effects(effects.clone());
        let events = chain.simulate(&spectrum, 37, &simulation, &mut seeded_rng(1)).unwrap().events;
        let production = &[0.2, -0.7, 0.5, -0.4][..Production::count(chains.is_pair())];
        let (point, summed_pts) = ([masses, production].concat(), events.summed_pts());
        Self { chains, effects, point, events: events.iter().map(Vec::from).collect(), summed_pts }
    }

    fn all() -> [Self; 3] {
        let cuts = Effects::new().max_eta(2.0).min_dr(0.7);
        let pair = named("2+2+3").with(named("2+3")).unwrap();
        let of_the_pair =
            cuts.clone().resolution(&[0.1; 7]).widths(&[30.0, 20.0, 2.0, 0.0]).min_pt(&[10.0; 7]);
        let by_energy =
            cuts.clone().resolution_by_energy(|_, energy| energy.sqrt().recip()).min_missing(60.0);
        [
            Self::new(&pair, &[600.0, 400.0, 200.0, 90.0], of_the_pair),
            Self::new(named("3+2+4"), &[900.0, 500.0, 300.0, 0.0], by_energy),
            Self::new(named("2+2"), &[1000.0, 990.0, 970.0], cuts.min_pt(&[12.0, 0.0])),
        ]
    }

    fn laboratory(&self) -> Laboratory {
        Laboratory::at(self.chains, &self.effects, &self.point).unwrap()
    }

    fn tile(
        &self,
        instructions: fearless_simd::Level,
        numbers: (Quasirandom, usize),
    ) -> (SmoothTile<'_>, WeightedTile) {
        let (tile, templates) =
            (Tile { len: TILE, instructions }, Templates::new(&self.events, &self.summed_pts));
        let tile = SmoothTile::new(
            tile,
            (self.chains, &self.effects),
            templates,
            self.laboratory().production,
            numbers,
        );
        let mut events = tile.room();
        tile.simulate(&self.point, self.laboratory(), &mut events);
        (tile, events)
    }

    fn plain(&self, count: usize, rng: &mut Random) -> SmoothSimulation<'_> {
        let (templates, sequence) = (Templates::new(&self.events, &self.summed_pts), Quasirandom::new(rng));
        SmoothSimulation::new(self.chains, &self.effects, templates, &self.point, sequence, 0..count)
            .softened()
    }

    /// The plain simulation with a tile's random numbers.
    fn twin(&self, deviates: &Deviates) -> SmoothSimulation<'_> {
        let mut twin = self.plain(0, &mut stream(0, 0));
        let density = self.laboratory().production.log_density(self.chains.is_pair());
        for row in 0..TILE {
            let own = |column: &Column<f32>| f64::from(column.0[row]);
            let [k, rapidities, of_the_sum] =
                [&deviates.k, &deviates.productions.rapidities, &deviates.of_the_sum]
                    .map(|it| it.each_ref().map(own));
            let draw = Draw { k, rapidities, sinhs: rapidities.map(f64::sinh) };
            twin.productions.push((draw, density.of(&draw)));
            twin.missing_deviates.push(of_the_sum);
            twin.cauchy_deviates.extend(deviates.cauchy.iter().map(own));
            for (split, of_energy) in deviates.splits.iter().zip(&deviates.of_energies) {
                let direction = split.direction.each_ref().map(own);
                twin.splits.push(Split { direction, left: own(&split.left), energy_deviate: own(of_energy) });
            }
        }
        twin
    }
}

#[test]
fn with_the_same_random_numbers_each_event_equals_its_plain_twin_at_every_level() {
    for (case, (name, level)) in
        Case::all().iter().flat_map(|case| levels().into_iter().map(move |it| (case, it)))
    {
        let (tile, events) = case.tile(level, (Quasirandom::new(&mut stream(1, 0)), 0));
        let (twin, mut misses) = (case.twin(&tile.deviates), Vec::new());
        twin.for_each(&case.point, |plain| {
            let own = |column: &Column<f32>| f64::from(column.0[plain.index]);
            let mut miss = (own(&events.weights) - plain.weight).abs()
                + (own(&events.acceptance) - plain.acceptance).abs();
            miss += events.cosines.iter().zip(plain.cosines).map(|(a, b)| (own(a) - b).abs()).sum::<f64>();
            for (fast, plain) in events.visibles.iter().zip(plain.visibles) {
                miss += fast
                    .0
                    .iter()
                    .zip(plain.components())
                    .map(|(a, b)| (own(a) - b).abs() / plain.energy)
                    .sum::<f64>();
            }
            misses.push(miss);
        });
        assert_eq!(misses.len(), events.weights.0.iter().filter(|weight| **weight > 0.0).count());
        // A decay near its threshold loses digits.
        let [median, worst] = quantiles(&misses, [0.5, 1.0]);
        assert!(median < 1e-4 && worst < 0.02, "{name}, {}: {median}, {worst}", case.chains);

        let other = Vec::from_iter(case.point.iter().map(|value| 0.8 * value));
        let [wanted, drawn] = [&other, &case.point].map(|point| {
            Laboratory::at(case.chains, &case.effects, point)
                .unwrap()
                .production
                .log_density(case.chains.is_pair())
        });
        let productions = &tile.deviates.productions;
        let weights = productions.weights(tile.tile, wanted, &productions.log_densities(tile.tile, drawn));
        let mut pairs = weights.0.iter().zip(twin.production_weights(&other));
        assert!(pairs.all(|(&fast, plain)| (f64::from(fast) / plain - 1.0).abs() < 1e-4), "{name}");
    }
}

/// With independent events two means would differ by about 0.0026 times their root, and the tolerance is five of those.
#[test]
fn its_own_random_numbers_are_distributed_as_the_plain_ones() {
    const TILES: usize = 2400;
    let features = |weight: f64, acceptance: f64, cosine: f64, energies: [f64; 2]| {
        [
            weight,
            weight * acceptance,
            weight * cosine * cosine,
            weight * energies[0] / (energies[0] + energies[1]),
        ]
    };
    for case in Case::all() {
        let (mut rng, mut fast, mut plain) = (stream(2, 0), Vec::new(), Vec::new());
        let sequence = Quasirandom::new(&mut rng);
        for (_, events) in (0..TILES).map(|number| case.tile(instructions(), (sequence, number))) {
            for row in (0..TILE).filter(|&row| events.weights.0[row] > 0.0) {
                let own = |column: &Column<f32>| f64::from(column.0[row]);
                let energies = [0, 1].map(|index| own(&events.visibles[index].0[0]));
                fast.push(features(
                    own(&events.weights),
                    own(&events.acceptance),
                    own(&events.cosines[0]),
                    energies,
                ));
            }
        }
        case.plain(TILES * TILE, &mut rng).for_each(&case.point, |event| {
            let energies = [0, 1].map(|index| event.visibles[index].energy);
            plain.push(features(event.weight, event.acceptance, event.cosines[0], energies));
        });
        for feature in 0..4 {
            let [fast, plain] =
                [&fast, &plain].map(|all| mean(&Vec::from_iter(all.iter().map(|it| it[feature]))));
            assert!(
                plain > 0.01 && (fast - plain).abs() < 0.013 * plain.sqrt(),
                "{}, {feature}: {fast} for {plain}",
                case.chains
            );
        }
    }
}
