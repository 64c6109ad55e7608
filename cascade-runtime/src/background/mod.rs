//! The shape of the background, as a normalised density in the same measure as L / J.

mod coordinates;
mod mixture;

use crate::Momentum;
use coordinates::coordinates;
use mixture::Mixture;
use nalgebra::DMatrix;

/// The number of events to learn the shape from.
pub(crate) const EXAMPLES: usize = 6000;

const MAX_COMPONENTS: usize = 8;
const EVENTS_PER_COMPONENT: usize = 40;

pub(crate) struct Shape(Mixture);

/// The coordinates, one event a column, and each event's logarithmic volume.
fn chart(events: &[Vec<Momentum>]) -> (DMatrix<f64>, Vec<f64>) {
    let (points, volumes): (Vec<_>, Vec<_>) = events.iter().map(|event| coordinates(event)).unzip();
    (DMatrix::from_column_slice(points[0].len(), points.len(), &points.concat()), volumes)
}

impl Shape {
    /// From examples in random order, which were made out of so many `independent` events.
    pub fn learn(examples: &[Vec<Momentum>], independent: usize) -> Self {
        Self(Mixture::fit(&chart(examples).0, (independent / EVENTS_PER_COMPONENT).clamp(1, MAX_COMPONENTS)))
    }

    pub fn densities(&self, events: &[Vec<Momentum>]) -> Vec<f64> {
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
        let learnt = Shape::learn(&rows(&examples), EXAMPLES).densities(&rows(&unseen));
        let exact = chain.log_densities(&unseen, &spectrum).unwrap();
        let divergence =
            exact.iter().zip(learnt).map(|(exact, learnt)| exact.unwrap() - learnt.ln()).sum::<f64>()
                / EXAMPLES as f64;
        assert!((0.0..0.5).contains(&divergence), "{divergence}");
    }
}
