//! How noisy the climb is for each event in each order, and how many points that calls for.
//!
//! Most of the noise comes from a few events that only a tail explains, and most wrong orders need hardly a point.

use super::likelihood::Mixture;
use crate::model::climb::quadrature::{Allotment, Noise, Quadrature};
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre, dot, shift};
use crate::numeric::statistics::{mean, probabilities};
use std::ops::{Range, RangeInclusive};

/// The variance of a sum over n Sobol points falls about as n to minus this power.
const CONVERGENCE: f64 = 1.5;

/// A few replicas may agree by chance, so each event gets at least this fraction of the mean number of points.
const LEAST_SHARE: f64 = 0.3;

pub(crate) struct Roughness {
    /// For each event and each order, the variance that one point would add to a mass, in units of its own.
    variances: Vec<f64>,
    /// The fraction of its event's signal that each gives.
    shares: Vec<f64>,
    pub noise: Noise,
}

/// The signal's part of the density: for each replica and each spectrum, that of each event in each order.
type Parts = Vec<Vec<Vec<f64>>>;

impl Roughness {
    /// From replicas with these points, at spectra across a peak of so many dimensions. The mixture keeps the last.
    pub fn measure(
        mixture: &mut Mixture,
        counts: &[usize],
        replicas: Range<usize>,
        spectra: &[Point],
        dimensions: usize,
    ) -> Self {
        let pilot = centre(spectra);
        let posterior = probabilities(&mixture.node_logs(&spectra[0], &mixture.signal.ratios(&spectra[0])));
        let (fraction, coefficients) =
            (mixture.nodes.mean_fraction(&posterior), mixture.nodes.mean_coefficients(&posterior));
        let parts_of = |replica| {
            mixture.remake_signal(&pilot, Quadrature { points: Allotment::Each(counts), replica, blur: 0.0 });
            parallel::for_each(spectra, |masses| {
                let ratios = mixture.signal.ratios_by_order(masses);
                ratios
                    .chunks(coefficients.len())
                    .map(|own| (1.0 - fraction) * dot(own, &coefficients).max(0.0))
                    .collect()
            })
        };
        let parts: Parts = replicas.map(parts_of).collect();

        let (sample, mut variances, mut shares) = (mixture.sample, Vec::new(), Vec::new());
        let (mut of_masses, mut of_evidence) = (0.0, 0.0);
        for event in 0..sample.len() {
            let own = event * sample.orders()..(event + 1) * sample.orders();
            let scatter = Scatter::new(&parts, own.clone(), fraction.max(f64::MIN_POSITIVE));
            // Noise that moves the peak by ε standard deviations makes ln L vary by ε across it.
            let variance = sample.weight(event).powi(2) * scatter.of_slope / dimensions as f64;
            of_masses += variance;
            of_evidence += sample.weight(event).powi(2) * scatter.of_height;
            let blamed = fractions(&scatter.of_orders).zip(&counts[own]);
            variances
                .extend(blamed.map(|(blame, &count)| blame * variance * (count as f64).powf(CONVERGENCE)));
            shares.extend(fractions(&scatter.signals));
        }
        Self {
            variances,
            shares,
            noise: Noise { of_masses: of_masses.sqrt(), of_log_evidence: of_evidence.sqrt() },
        }
    }

    /// With what an earlier measurement saw too, since either may have missed a rough spot.
    pub fn with(mut self, earlier: &Self) -> Self {
        self.variances
            .iter_mut()
            .zip(&earlier.variances)
            .for_each(|(own, earlier)| *own = own.max(0.5 * earlier));
        self
    }

    /// In proportion to the points that give the least noise for their sum.
    fn needs(&self) -> Vec<f64> {
        let needs: Vec<_> =
            self.variances.iter().map(|variance| variance.powf(1.0 / (1.0 + CONVERGENCE))).collect();
        let least = LEAST_SHARE * mean(&needs) / mean(&self.shares);
        needs
            .iter()
            .zip(&self.shares)
            .map(|(need, share)| need.max(least * share).max(f64::MIN_POSITIVE))
            .collect()
    }

    /// The sum of the points that leave this noise on the masses.
    pub fn points_for(&self, noise: f64) -> f64 {
        let sum: f64 = self.needs().iter().sum();
        sum * (sum / (noise * noise)).powf(CONVERGENCE.recip())
    }

    /// Shares out about so many points, in powers of two within a range.
    pub fn allot(&self, points: f64, range: RangeInclusive<usize>) -> Vec<usize> {
        let needs = self.needs();
        let per_need = points / needs.iter().sum::<f64>();
        let count = |need: &f64| {
            ((per_need * need).log2().round().exp2() as usize).clamp(*range.start(), *range.end())
        };
        needs.iter().map(count).collect()
    }
}

/// Of their sum, or equal ones if that is zero.
fn fractions(values: &[f64]) -> impl Iterator<Item = f64> {
    let sum: f64 = values.iter().sum();
    values.iter().map(move |value| if sum > 0.0 { value / sum } else { (values.len() as f64).recip() })
}

/// How the replicas of one event differ.
struct Scatter {
    /// The variance of one replica's ln L, and of its change from spectrum to spectrum.
    of_height: f64,
    of_slope: f64,
    /// In proportion to the variance of each order, and to its signal.
    of_orders: Vec<f64>,
    signals: Vec<f64>,
}

impl Scatter {
    fn new(parts: &Parts, orders: Range<usize>, background: f64) -> Self {
        let (replicas, spectra) = (parts.len() as f64, parts[0].len() as f64);
        let (mut of_orders, mut signals) = (vec![0.0; orders.len()], vec![0.0; orders.len()]);
        let (mut squares, mut mean_errors) = (0.0, vec![0.0; parts.len()]);
        for spectrum in 0..parts[0].len() {
            let own = || parts.iter().map(|replica| &replica[spectrum][orders.clone()]);
            let mut means = Point::from_elem(0.0, orders.len());
            own().for_each(|parts| shift(&mut means, replicas.recip(), parts));
            let density = background + means.iter().sum::<f64>();
            shift(&mut signals, density.recip(), &means);

            let logs: Point = own().map(|parts| (background + parts.iter().sum::<f64>()).ln()).collect();
            for ((parts, log), mean_error) in own().zip(&logs).zip(&mut mean_errors) {
                let error = log - mean(&logs);
                squares += error * error;
                *mean_error += error / spectra;
                for ((variance, part), mean) in of_orders.iter_mut().zip(parts).zip(&means) {
                    *variance += ((part - mean) / density).powi(2);
                }
            }
        }
        let of_slope =
            (squares - spectra * dot(&mean_errors, &mean_errors)).max(0.0) / (spectra - 1.0).max(1.0);
        Self {
            of_height: squares / spectra / (replicas - 1.0),
            of_slope: of_slope / (replicas - 1.0),
            of_orders,
            signals,
        }
    }
}
