//! The shape of the background, as a normalised density in the same measure as L / J.

mod coordinates;
mod gaussians;

use crate::data::effects::Effects;
use crate::kinematics::momentum::{Momentum, in_units};
use crate::numeric::random::{Purpose, Random};
use coordinates::coordinates;
use gaussians::Gaussians;
use nalgebra::DMatrix;
use rand::RngExt;

/// The number of events to learn the shape from.
const EXAMPLES: usize = 6000;

/// Each Gaussian needs so many independent events, or it would learn the sample's accidents.
const EVENTS_PER_COMPONENT: usize = 40;
const MAX_COMPONENTS: usize = 8;

struct Background(Gaussians);

/// The density at each event, averaged over its orders. `arranged` has each event in each order, in multiples of the unit.
pub(super) fn densities(
    arranged: &[Vec<Momentum>],
    orders: &[Vec<usize>],
    effects: &Effects,
    unit: f64,
    seed: u64,
) -> Vec<f64> {
    let mut rng = Purpose::Background.stream(seed, 0);
    let examples: Vec<_> = match &effects.background_sample {
        Some(sample) => {
            let shuffled = |index: usize| {
                let event = in_units(&sample[index], unit);
                orders[rng.random_range(0..orders.len())].iter().map(|&column| event[column]).collect()
            };
            sample
                .draw(EXAMPLES, &mut Purpose::Background.stream(seed, 1))
                .into_iter()
                .map(shuffled)
                .collect()
        }
        None => (0..EXAMPLES).map(|_| mixed_event(arranged, orders.len(), &mut rng)).collect(),
    };
    let independent =
        effects.background_sample.as_ref().map_or(2 * arranged.len() / orders.len(), |it| it.len() / 2);
    let densities = Background::learn(&examples, independent).densities(arranged);
    densities.chunks(orders.len()).map(|own| own.iter().sum::<f64>() / orders.len() as f64).collect()
}

/// Each visible comes from another event, as far as there are others.
fn mixed_event(arranged: &[Vec<Momentum>], orders: usize, rng: &mut Random) -> Vec<Momentum> {
    let (events, mut sources) = (arranged.len() / orders, Vec::new());
    while sources.len() < arranged[0].len() {
        let source = rng.random_range(0..events);
        if !sources.contains(&source) || sources.len() >= events {
            sources.push(source);
        }
    }
    let visible =
        |(place, event): (usize, usize)| arranged[event * orders + rng.random_range(0..orders)][place];
    sources.into_iter().enumerate().map(visible).collect()
}

/// The coordinates, one event a column, and each event's logarithmic volume.
fn chart(events: &[Vec<Momentum>]) -> (DMatrix<f64>, Vec<f64>) {
    let (points, volumes): (Vec<_>, Vec<_>) = events.iter().map(|event| coordinates(event)).unzip();
    (DMatrix::from_column_slice(points[0].len(), points.len(), &points.concat()), volumes)
}

impl Background {
    /// From examples in random order, which were made out of so many `independent` events.
    fn learn(examples: &[Vec<Momentum>], independent: usize) -> Self {
        Self(Gaussians::fit(
            &chart(examples).0,
            (independent / EVENTS_PER_COMPONENT).clamp(1, MAX_COMPONENTS),
        ))
    }

    fn densities(&self, events: &[Vec<Momentum>]) -> Vec<f64> {
        let (points, volumes) = chart(events);
        self.0
            .densities(&points)
            .iter()
            .zip(volumes)
            .map(|(density, volume)| density / volume.exp())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;

    /// With five visibles J = 1, so the direct decay's L is the true density. The mean logarithm of
    /// the ratio is then a divergence: never positive, and small for a good fit.
    #[test]
    fn the_learnt_shape_of_a_direct_decay_is_its_likelihood() {
        let (chain, spectrum) = (
            cascade!(6),
            Spectrum::new(&[5.0, 1.0]).unwrap().with_visible_masses(&[0.1, 0.0, 0.3, 0.0, 0.2]).unwrap(),
        );
        let [examples, unseen] =
            [1, 2].map(|seed| chain.sample(&spectrum, EXAMPLES, &mut seeded_rng(seed)).unwrap());
        let rows = |events: &Events| events.iter().map(<[_]>::to_vec).collect::<Vec<_>>();
        let learnt = Background::learn(&rows(&examples), EXAMPLES).densities(&rows(&unseen));
        let exact = chain.log_densities(&unseen, &spectrum).unwrap();
        let divergence =
            exact.iter().zip(learnt).map(|(exact, learnt)| exact.unwrap() - learnt.ln()).sum::<f64>()
                / EXAMPLES as f64;
        assert!((0.0..0.5).contains(&divergence), "{divergence}");
    }
}
