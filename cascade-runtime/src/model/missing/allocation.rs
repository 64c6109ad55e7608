//! How many points each event gets. Most of the noise comes from a few events that only a tail explains.
//!
//! It is judged on replicas of their own, so the final ones give a fair measure of what is left.

use super::integral::Integral;
use crate::model::sample::Sample;
use crate::numeric::parallel;
use crate::numeric::point::Point;
use crate::numeric::statistics::{mean, variance};

const REPLICAS: std::ops::Range<usize> = 3..7;

/// Each event is taken to be at least this noisy, as a fraction of the mean, since a few replicas may agree by chance.
const LEAST_NOISE: f64 = 0.2;

/// The most points for one replica of an event, and their largest mean, in the fewest over the squared tolerance.
pub(super) const MOST_POINTS: usize = 4096;
const MOST_EFFORT: f64 = 0.125;

/// The points for each event that move each mass by about `tolerance` standard deviations. `probes` are the
/// posterior's centre, and a step of one standard deviation for each mass.
pub(super) fn allocate(
    sample: &Sample,
    integral: &Integral,
    probes: &[Point],
    least: usize,
    tolerance: f64,
) -> Vec<usize> {
    let hypotheses = integral.hypotheses(probes);
    let floor = integral.floor() * sample.basis.components() as f64;
    let noise_of = |event: usize| {
        let totals = REPLICAS.map(|replica| {
            let ratios = integral.replica(event, least, replica, &hypotheses);
            Vec::from_iter(
                ratios.chunks(ratios.len() / probes.len()).map(|own| own.iter().sum::<f64>() + floor),
            )
        });
        sample.weight(event).abs() * slope_noise(&totals.collect::<Vec<_>>())
    };
    let mut noises = parallel::for_each_index(sample.len(), noise_of);
    let least_noise = LEAST_NOISE * mean(&noises);
    noises.iter_mut().for_each(|noise| *noise += least_noise);

    // For a given sum of variances, which fall as one over the points, the fewest points go as each event's noise.
    let effort = (0.5 * noises.iter().sum::<f64>()).min(MOST_EFFORT / mean(&noises));
    let per_noise = effort * least as f64 / (tolerance * tolerance);
    let nearest_power = |noise: &f64| (per_noise * noise).log2().round().exp2() as usize;
    noises.iter().map(|noise| nearest_power(noise).min(MOST_POINTS).max(least)).collect()
}

/// The standard deviation of a step in ln L, from each replica's L at the centre and after each step.
fn slope_noise(replicas: &[Vec<f64>]) -> f64 {
    let means: Vec<_> = (0..replicas[0].len())
        .map(|probe| mean(&Vec::from_iter(replicas.iter().map(|it| it[probe]))))
        .collect();
    let of_step = |step: usize| {
        variance(&Vec::from_iter(replicas.iter().map(|it| it[step] / means[step] - it[0] / means[0])))
    };
    mean(&Vec::from_iter((1..means.len()).map(of_step))).sqrt()
}
