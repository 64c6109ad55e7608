//! A density that is learnt from examples, in coordinates whose measure is known.

use super::gaussians::Gaussians;
use nalgebra::DMatrix;

/// Each Gaussian needs so many independent events, or it would learn the sample's accidents.
const EVENTS_PER_COMPONENT: usize = 40;
const MAX_COMPONENTS: usize = 8;

/// A point in some coordinates, and ln of the volume that a unit volume in them has.
pub(super) type Charted = (Vec<f64>, f64);

pub(super) struct Background(Gaussians);

/// The coordinates, one event a row, and each event's logarithmic volume.
fn rows(events: impl Iterator<Item = Charted>) -> (DMatrix<f64>, Vec<f64>) {
    let (points, volumes): (Vec<_>, Vec<_>) = events.unzip();
    (DMatrix::from_row_slice(points.len(), points[0].len(), &points.concat()), volumes)
}

impl Background {
    /// From examples in random order, which were made out of so many `independent` events.
    pub fn learn(examples: impl Iterator<Item = Charted>, independent: usize) -> Self {
        Self(Gaussians::fit(&rows(examples).0, (independent / EVENTS_PER_COMPONENT).clamp(1, MAX_COMPONENTS)))
    }

    pub fn densities(&self, events: impl Iterator<Item = Charted>) -> Vec<f64> {
        let (points, volumes) = rows(events);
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
    use super::super::coordinates::coordinates;
    use super::super::examples::EXAMPLES;
    use super::*;
    use crate::prelude::*;
    use crate::tests::named;

    /// With five visibles J = 1, so the direct decay's L is the true density. The mean logarithm of
    /// the ratio is then a divergence: never positive, and small for a good fit.
    #[test]
    fn the_learnt_shape_of_a_direct_decay_is_its_likelihood() {
        let (chain, spectrum) = (
            named("6"),
            Spectrum::new(&[5.0, 1.0]).unwrap().with_visible_masses(&[0.1, 0.0, 0.3, 0.0, 0.2]).unwrap(),
        );
        let [examples, unseen] =
            [1, 2].map(|seed| chain.sample(&spectrum, EXAMPLES, &mut seeded_rng(seed)).unwrap());
        let background = Background::learn(examples.iter().map(coordinates), EXAMPLES);
        let learnt = background.densities(unseen.iter().map(coordinates));
        let exact = chain.log_densities(&unseen, &spectrum).unwrap();
        let divergence =
            exact.iter().zip(learnt).map(|(exact, learnt)| exact.unwrap() - learnt.ln()).sum::<f64>()
                / EXAMPLES as f64;
        assert!((0.0..0.5).contains(&divergence), "{divergence}");
    }
}
