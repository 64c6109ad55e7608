//! The likelihood near a pilot spectrum, as a sum over each event's replicas.

use super::Model;
use super::replicas::{Maker, Replica};
use super::vectors::{Block, LANES, Query, numbers, terms};
use crate::likelihood::edge::Edge;
use crate::likelihood::response::Place;
use crate::likelihood::volume::Volumes;
use crate::numeric::random::{Random, stream};
use crate::posterior::Point;
use fearless_simd::Level;
use rand::RngExt;
use rayon::prelude::*;

/// The replicas that are made for each event and order, and those that are kept for each event.
const MADE: usize = 768;
const KEPT: usize = 192;

/// Replicas are kept by their density at so many spectra, with their blur widened so that near misses count.
const PILOTS: usize = 8;
const WIDENING: f64 = 2.0;

pub(crate) struct Integral<'a> {
    model: &'a Model<'a>,
    /// The spectrum at which the blurs and each replica's own volumes are frozen.
    pilot: Vec<f64>,
    place: Place,
    volumes: Volumes,
    pilot_volume: f64,
    replicas: Vec<Vec<Replica>>,
    blocks: Vec<Block>,
    level: Level,
}

/// What the posterior says about single events.
pub(crate) struct Verdicts {
    pub shares: Vec<f64>,
    pub signal_probabilities: Vec<f64>,
    /// For each event, the weight of each of the model's orders.
    pub order_weights: Vec<Vec<f64>>,
}

impl<'a> Integral<'a> {
    /// Around the points of an earlier walk. `effort` is the share of the full number of replicas.
    pub fn new(model: &'a Model<'a>, points: &[Point], effort: f64) -> Option<Self> {
        let stages = model.chain.stages();
        let pilot = crate::posterior::centre(points)[..=stages].to_vec();
        let (place, volumes) = (Place::new(&pilot, model.unit), model.volumes_open_at(&pilot)?);
        let pilots: Vec<_> = points
            .iter()
            .step_by(points.len().div_ceil(PILOTS))
            .map(|it| Place::new(&it[..=stages], model.unit))
            .collect();
        let [made, kept] = [MADE, KEPT].map(|count| (count as f64 * effort) as usize);
        let masses = model.events.visible_masses();
        let common: Vec<_> = (0..masses.len())
            .map(|place| model.orders.iter().all(|order| masses[order[place]].is_some()))
            .collect();

        let of_event = |event: usize| {
            let mut rng = stream(model.seed, event as u64 + (1 << 32));
            let makers =
                (0..model.orders.len()).filter_map(|order| Maker::new(model, &pilot, event, order, &common));
            let mut all: Vec<_> = makers
                .flat_map(|mut maker| maker.replicas(if model.effects.blur() { made } else { 1 }, &mut rng))
                .collect();
            all.iter_mut()
                .for_each(|replica| replica.weight /= model.background[event] * model.orders.len() as f64);
            if model.effects.blur() { resampled(all, kept, stages, &place, &pilots, &mut rng) } else { all }
        };
        let replicas: Vec<_> = (0..model.len()).into_par_iter().map(of_event).collect();
        let block = |events: &[Vec<Replica>]| {
            Block::new(
                &events
                    .iter()
                    .map(|all| all.iter().map(|it| numbers(it, &place, stages)).collect())
                    .collect::<Vec<_>>(),
            )
        };
        let (blocks, pilot_volume) =
            (replicas.par_chunks(LANES).map(block).collect(), volumes.factor(&model.scaled(&pilot)));
        Some(Self { model, pilot, place, volumes, pilot_volume, replicas, blocks, level: Level::new() })
    }

    /// The clearance scales about as (M_0 + m)², and so the blur is made to.
    fn growth(&self, masses: &[f64]) -> f64 {
        let size = |masses: &[f64]| masses[0] + masses[masses.len() - 1];
        (size(masses) / size(&self.pilot)).powi(2)
    }

    /// Each event's density as signal over its density as background.
    fn ratios(&self, masses: &[f64]) -> Vec<f64> {
        let (stages, place, growth) =
            (masses.len() - 1, Place::new(masses, self.model.unit), self.growth(masses));
        let terms: Vec<_> =
            terms(&self.place, &place, stages).into_iter().map(|term| (term / growth) as f32).collect();
        let query =
            Query { level: self.level, stages, terms, growth: growth as f32, delta: place.deltas[0] as f32 };
        let volume = self.volumes.factor(&self.model.scaled(masses)) / self.pilot_volume;
        let factor = volume * growth.powf(Edge::of(stages).power - stages.saturating_sub(3) as f64 / 2.0);
        let mut ratios = Vec::with_capacity(self.blocks.len() * LANES);
        self.blocks.iter().for_each(|block| ratios.extend(block.sums(&query).map(|sum| sum * factor)));
        ratios.truncate(self.model.len());
        ratios
    }

    /// ln L without the model's constant.
    pub fn log(&self, masses: &[f64]) -> f64 {
        let plausible = self.model.is_plausible(&self.model.scaled(masses));
        plausible
            .then(|| self.model.share.log_likelihood(&self.ratios(masses)))
            .filter(|it| it.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }

    /// Whether the boundary is sharp, so that walkers should follow it.
    pub fn has_walls(&self) -> bool {
        !self.model.effects.blur() && self.model.chain.stages() <= 3
    }

    /// The clearance of each replica, a few widths of its blur further out.
    pub fn clearances(&self, masses: &[f64]) -> Vec<f64> {
        let place = Place::new(masses, self.model.unit);
        self.replicas
            .iter()
            .flatten()
            .map(|it| it.misfits(&place).map_or(f64::NAN, |(clearance, _)| clearance + 4.0 * it.width))
            .collect()
    }

    /// Averages over some of the posterior's draws.
    pub fn verdicts(&self, draws: &[Point], rng: &mut Random) -> Verdicts {
        let (model, stages) = (self.model, self.model.chain.stages());
        let some =
            |count: usize| draws.iter().step_by(draws.len().div_ceil(count)).map(|draw| &draw[..=stages]);
        let (mut shares, mut signal) = (Vec::new(), vec![0.0; model.len()]);
        for ratios in some(1000).map(|masses| self.ratios(masses)) {
            let share = model.share.draw(&ratios, rng);
            signal
                .iter_mut()
                .zip(ratios)
                .for_each(|(sum, ratio)| *sum += 1.0 - share / (share + (1.0 - share) * ratio));
            shares.push(share);
        }
        let places: Vec<_> = some(32).map(|masses| Place::new(masses, model.unit)).collect();
        let order_weights = (0..model.len())
            .filter(|_| model.orders.len() > 1)
            .map(|event| self.order_weights(event, &places))
            .collect();
        Verdicts {
            signal_probabilities: signal.into_iter().map(|sum| sum / shares.len() as f64).collect(),
            shares,
            order_weights,
        }
    }

    /// In terms of the event's columns as they were given. An event that no order explains gets equal weights.
    fn order_weights(&self, event: usize, places: &[Place]) -> Vec<f64> {
        let (model, stages) = (self.model, self.model.chain.stages());
        let mut own = vec![1e-12; model.orders.len()];
        for place in places {
            let densities = self.replicas[event]
                .iter()
                .map(|replica| (replica.order, replica.density(stages, place, 1.0)));
            let densities: Vec<_> = densities.collect();
            let total = densities.iter().map(|it| it.1).sum::<f64>().max(1e-9);
            densities.into_iter().for_each(|(order, density)| own[order] += density / total);
        }
        let total: f64 = own.iter().sum();
        let weight_of = |columns: &Vec<usize>| {
            (0..own.len())
                .find(|&order| model.columns(event, order).eq(columns.iter().copied()))
                .map(|order| own[order] / total)
        };
        model.orders.iter().filter_map(weight_of).collect()
    }
}

/// Keeps replicas in proportion to what they add near the pilots, at even steps along their
/// misfit, and weighs them up to match. The sum stays unbiased at any spectrum.
fn resampled(
    all: Vec<Replica>,
    count: usize,
    stages: usize,
    centre: &Place,
    pilots: &[Place],
    rng: &mut Random,
) -> Vec<Replica> {
    let rate = |replica: Replica| {
        let merit: f64 = pilots.iter().map(|pilot| replica.density(stages, pilot, WIDENING)).sum();
        let z = replica.misfits(centre).map_or(f64::NEG_INFINITY, |(clearance, equations)| {
            if stages > 3 { equations[0] } else { clearance / replica.width }
        });
        (merit, z, replica)
    };
    let mut rated: Vec<_> = all.into_iter().map(rate).filter(|it| it.0.is_finite()).collect();
    rated.sort_by(|a, b| {
        a.2.order.cmp(&b.2.order).then(a.2.sign.total_cmp(&b.2.sign)).then(a.1.total_cmp(&b.1))
    });
    // Every replica keeps some chance, in case the pilots are off.
    let least = (0.1 * rated.iter().map(|it| it.0).sum::<f64>() / rated.len() as f64).max(f64::MIN_POSITIVE);
    let mut step = rated.iter().map(|it| it.0 + least).sum::<f64>() / count as f64;
    // Those above a whole step are kept as they are, which frees steps for the others.
    for _ in 0..3 {
        step = rated.iter().map(|it| (it.0 + least).min(step)).sum::<f64>() / count as f64;
    }
    let mut reached = rng.random::<f64>();
    let keep = |(merit, _, mut replica): (f64, f64, Replica)| {
        let chance = ((merit + least) / step).min(1.0);
        reached += chance;
        replica.weight /= chance;
        let kept = reached >= 1.0;
        reached = reached.fract();
        kept.then_some(replica)
    };
    rated.into_iter().filter_map(keep).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::posterior::point;
    use crate::prelude::*;
    use crate::{Effects, Simulation};

    #[test]
    fn the_vector_kernel_equals_the_sum_of_replicas_at_every_level() {
        let chains: [&dyn Topology; 5] = [
            &cascade!(4),
            &cascade!(2 + 3),
            &cascade!(2 + 2 + 2),
            &cascade!(2 + 2 + 2 + 2),
            &cascade!(2 + 2 + 2 + 2 + 2 + 2),
        ];
        for chain in chains {
            let masses = &[900.0, 760.0, 600.0, 480.0, 350.0, 200.0, 100.0][6 - chain.stages()..];
            let widths: Vec<_> = (0..masses.len()).map(|heavy| f64::from(heavy == 0)).collect();
            let effects =
                Effects::new().resolution(&vec![0.03; chain.visibles()]).widths(&widths).unordered(&[1, 2]);
            let simulation = Simulation::new().effects(effects.clone());
            let events = chain
                .simulate(&Spectrum::new(masses).unwrap(), 21, &simulation, &mut seeded_rng(1))
                .unwrap()
                .events;
            let model = Model::new(chain.derived(), &events, &effects, 0).unwrap();
            let mut integral = Integral::new(&model, &[point(masses)], 1.0).unwrap();

            // M_0 + m stays the same, so that the blur does.
            let mut trial = masses.to_vec();
            (trial[0], trial[chain.stages()]) = (masses[0] + 2.0, 98.0);
            let volume = integral.volumes.factor(&model.scaled(&trial)) / integral.pilot_volume;
            let place = Place::new(&trial, model.unit);
            for (name, level) in crate::numeric::lanes::levels() {
                integral.level = level;
                for (fast, replicas) in integral.ratios(&trial).into_iter().zip(&integral.replicas) {
                    let plain = volume
                        * replicas.iter().map(|it| it.density(chain.stages(), &place, 1.0)).sum::<f64>();
                    assert!(
                        (fast - plain).abs() < 0.02 * plain + 0.05,
                        "{} on {name}: {fast}, {plain}",
                        chain.name()
                    );
                }
            }
        }
    }
}
