//! How many integration points each event gets in each order.
//!
//! Most of the noise comes from a few events that only a tail explains, and most wrong orders need hardly a point.
//! The noise is measured on replicas that the likelihood never uses, so the choice cannot bias it.

use super::{Densities, Integration};
use crate::model::sample::Sample;
use crate::numeric::point::{Point, dot};
use crate::numeric::statistics::{mean, variance};

/// The variance of a sum over n Sobol points falls about as n to minus this power.
const CONVERGENCE: f64 = 1.3;

/// Two replicas may agree by chance, so each event gets at least this fraction of the mean number of points.
const LEAST_SHARE: f64 = 0.3;

/// The most points for one arrangement in one replica.
const MOST_POINTS: usize = 8192;

/// The noise is measured so often: first with few points, and then with those allotted so far.
const PASSES: usize = 2;

/// Where one replica is over so many times the other, that one has missed the missing momentum's narrow Gaussian. Their
/// difference then says nothing of the noise, and the event gets at least so many times its points.
const MISSED: usize = 8;

/// What the points are for.
pub(crate) struct Demand<'a> {
    /// Some points across the posterior, and the number of its free masses.
    pub probes: &'a [Point],
    pub masses: usize,
    /// The signal's fraction times the coefficient of each component.
    pub coefficients: &'a [f64],
    /// The integrals may move a mass by so many of its errors, with a mean number of points in this range.
    pub noise: f64,
    pub points: [f64; 2],
}

/// For each event and each order.
struct Roughness {
    /// The variance that one point would add to a mass, in units of its own.
    variances: Vec<f64>,
    /// The fraction of its event's signal that each gives.
    shares: Vec<f64>,
    /// The fewest points that each may get.
    fewest: Vec<usize>,
}

/// The counts of each of two replicas. The measurements start from `first`, and take the replicas after its own.
pub(crate) fn allot(sample: &Sample, first: &Integration, demand: &Demand) -> Vec<usize> {
    let (mut integration, mut variances) = (first.clone(), vec![0.0; first.counts.len()]);
    for _ in 0..PASSES {
        integration.replicas = integration.replicas.end..integration.replicas.end + 2;
        let mut roughness = Roughness::measure(sample, &integration, demand);
        // Either measurement may have missed a rough spot.
        for (own, earlier) in roughness.variances.iter_mut().zip(&mut variances) {
            *own = own.max(0.5 * *earlier);
            *earlier = *own;
        }
        integration.counts = roughness.counts(sample, demand);
    }
    integration.counts
}

impl Roughness {
    fn measure(sample: &Sample, integration: &Integration, demand: &Demand) -> Self {
        let multiplicities: Vec<_> =
            (0..sample.len()).flat_map(|event| sample.multiplicities(event)).collect();
        let signals_of = |replica: usize| -> Vec<Vec<f64>> {
            let alone = Integration { replicas: replica..replica + 1, ..integration.clone() };
            let ratios = Densities::new(sample, sample.all_events(), alone).ratios_at(demand.probes);
            let signal =
                |(components, times): (&[f64], &f64)| times * dot(components, demand.coefficients).max(0.0);
            let signals = |all: &Vec<f64>| {
                all.chunks(demand.coefficients.len()).zip(&multiplicities).map(signal).collect()
            };
            ratios.iter().map(signals).collect()
        };
        let [first, second] = [0, 1].map(|offset| signals_of(integration.replicas.start + offset));

        let (mut variances, mut shares) = (Vec::new(), Vec::new());
        let mut fewest = vec![sample.fewest_points(); integration.counts.len()];
        for (event, own) in sample.spans(&sample.all_events()).enumerate() {
            let orders = own.len();
            // At each probe, the error of ln L from the mean of both. For each order, its squared error and its signal.
            let (mut errors, mut blames, mut signals) = (Vec::new(), vec![0.0; orders], vec![0.0; orders]);
            for (first, second) in first.iter().zip(&second) {
                let pairs = || first[own.clone()].iter().zip(&second[own.clone()]);
                let density = integration.floor + pairs().map(|(a, b)| a.midpoint(*b)).sum::<f64>();
                errors.push(pairs().map(|(a, b)| 0.5 * (a - b) / density).sum());
                for (order, (a, b)) in pairs().enumerate() {
                    blames[order] += ((a - b) / density).powi(2);
                    signals[order] += (a + b) / density;
                }
            }
            let disagreement = mean(&Vec::from_iter(errors.iter().map(|error: &f64| error.abs())));
            let is_missed = 1.0 + disagreement > MISSED as f64 * (1.0 - disagreement);
            if is_missed && sample.effects.are_in_the_laboratory() {
                own.clone().for_each(|it| fewest[it] = MISSED * integration.counts[it]);
            }
            // Noise that moves the peak by ε errors makes ln L vary by ε across it.
            let variance = sample.weight(event).powi(2) * variance(&errors) / demand.masses as f64;
            let of_one_point =
                |(blame, &count): (f64, &usize)| blame * variance * (count as f64).powf(CONVERGENCE);
            variances.extend(fractions(&blames).zip(&integration.counts[own]).map(of_one_point));
            shares.extend(fractions(&signals));
        }
        Self { variances, shares, fewest }
    }

    /// The fewest points for a given sum of variances go as a power of each variance. They are powers of two.
    fn counts(&self, sample: &Sample, demand: &Demand) -> Vec<usize> {
        let needs: Vec<_> = self.variances.iter().map(|it| it.powf(1.0 / (1.0 + CONVERGENCE))).collect();
        let least = (LEAST_SHARE * mean(&needs) / mean(&self.shares)).max(f64::MIN_POSITIVE);
        let needs: Vec<_> =
            needs.iter().zip(&self.shares).map(|(need, share)| need.max(least * share)).collect();

        let sum: f64 = needs.iter().sum();
        let seen_noise = sample.precision.seen_noise * demand.noise;
        let for_the_noise = sum * (sum / seen_noise.powi(2)).powf(CONVERGENCE.recip());
        let [fewest, most] = demand.points.map(|mean| mean * sample.len() as f64);
        let total = for_the_noise.min(most).max(fewest);
        let count = |need: &f64| (total * need / sum).log2().round().exp2() as usize;
        needs
            .iter()
            .zip(&self.fewest)
            .map(|(need, &fewest)| count(need).max(fewest).min(MOST_POINTS))
            .collect()
    }
}

/// Of their sum, or equal ones if that is zero.
fn fractions(values: &[f64]) -> impl Iterator<Item = f64> {
    let sum: f64 = values.iter().sum();
    values.iter().map(move |value| if sum > 0.0 { value / sum } else { (values.len() as f64).recip() })
}
