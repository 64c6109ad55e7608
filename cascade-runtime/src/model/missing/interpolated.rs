//! Across a narrow posterior each event's ln L is nearly a quadratic, which some dozens of points give.
//!
//! An event is integrated at all of them in one go, so its points are never stored. Two replicas of the
//! integral are averaged, and their difference shows its noise.

use super::allocation::MOST_POINTS;
use super::integral::{Hypothesis, Integral};
use crate::model::climb::quadrature::Noise;
use crate::model::sample::Sample;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::parallel;
use nalgebra::{DMatrix, DVector};
use std::sync::atomic::{AtomicUsize, Ordering};

/// No event's ln L rises further than this above the highest that was found. An event that only a few points explain has
/// a quadratic that would else shoot up beyond them, and make a false peak.
const HEADROOM: f64 = 0.2;

/// The few replicas that allot the points can miss how rough an event is. So one that alone makes more than this
/// fraction of the tolerated noise is done again with so many times the points.
const LARGEST_PART: f64 = 0.25;
const MORE_POINTS: usize = 4;

pub(super) struct Interpolated {
    /// Those of ln of each event's components with the floor added, one a row.
    coefficients: DMatrix<f64>,
    ceilings: Vec<f64>,
    floor: f64,
    /// For each event, the fraction that each order gives.
    pub orders: Vec<Vec<f64>>,
    pub noise: Noise,
    /// The root mean square of what the quadratics miss of the sample's ln L.
    pub misfit: f64,
}

/// One event at each of the points.
struct Probed {
    /// Each component's ratio with the floor added, one point a column.
    ratios: DMatrix<f64>,
    /// The mean fraction that each order gives.
    orders: Vec<f64>,
    /// Half the difference of the replicas' ln L, which is as noisy as their mean.
    errors: DVector<f64>,
}

impl Probed {
    fn new(
        sample: &Sample,
        integral: &Integral,
        event: usize,
        count: usize,
        hypotheses: &[Hypothesis],
    ) -> Self {
        let (components, orders) = (sample.basis.components(), sample.orders());
        let [first, second] = [1, 2].map(|replica| integral.replica(event, count, replica, hypotheses));
        let mut ratios = DMatrix::repeat(components, hypotheses.len(), integral.floor());
        let (mut fractions, mut errors) = (vec![0.0; orders], Vec::new());
        let replicas = first.chunks(orders * components).zip(second.chunks(orders * components));
        for (mut ratios, (first, second)) in ratios.column_iter_mut().zip(replicas) {
            let totals =
                [first, second].map(|all| all.iter().sum::<f64>() + integral.floor() * components as f64);
            let error = (totals[0] - totals[1]) / (totals[0] + totals[1]);
            errors.push(error);
            for (index, ratio) in first.iter().zip(second).map(|(a, b)| a.midpoint(*b)).enumerate() {
                ratios[index % components] += ratio;
                fractions[index / components] += ratio / (totals[0] + totals[1]);
            }
            // The logarithm of a noisy sum is too low by half its relative variance.
            ratios *= (0.5 * error * error).exp();
        }
        let total = fractions.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let orders = fractions.iter().map(|fraction| fraction / total).collect();
        Self { ratios, orders, errors: DVector::from_vec(errors) }
    }
}

impl Interpolated {
    /// With so many points for each event, or more to meet any tolerance. The first so many of the interpolation's axes are those of the masses.
    pub fn new(
        sample: &Sample,
        integral: &Integral,
        interpolation: &Interpolation,
        (counts, tolerance): (&[usize], Option<f64>),
        masses: usize,
    ) -> Self {
        let (hypotheses, done) = (integral.hypotheses(&interpolation.points), AtomicUsize::new(0));
        let probe = |event: usize| {
            sample.progress.report("integrating", done.fetch_add(1, Ordering::Relaxed), sample.len());
            let mut count = counts[event];
            loop {
                let probed = Probed::new(sample, integral, event, count, &hypotheses);
                let slopes = interpolation.solution.columns(1, masses).tr_mul(&probed.errors);
                let noise = sample.weight(event).abs() * slopes.norm() / (masses as f64).sqrt();
                if count >= MOST_POINTS || tolerance.is_none_or(|tolerance| noise <= LARGEST_PART * tolerance)
                {
                    return probed;
                }
                count *= MORE_POINTS;
            }
        };
        let events = parallel::for_each_index(counts.len(), probe);

        let (components, solution) = (sample.basis.components(), &interpolation.solution);
        let mut coefficients = DMatrix::zeros(events.len() * components, solution.ncols());
        let (mut total, mut variances) = (DVector::zeros(hypotheses.len()), DVector::zeros(solution.ncols()));
        for (index, event) in events.iter().enumerate() {
            coefficients
                .rows_mut(index * components, components)
                .copy_from(&(event.ratios.map(f64::ln) * solution));
            total += event.ratios.row_mean_tr().map(f64::ln) * sample.weight(index);
            variances += solution.tr_mul(&event.errors).map(|error| (error * sample.weight(index)).powi(2));
        }
        // An error in the slope along an axis moves the peak by as many standard deviations.
        let noise = Noise {
            of_masses: variances.rows(1, masses).mean().sqrt(),
            of_log_evidence: variances[0].sqrt(),
        };
        let highest = events.iter().flat_map(|event| event.ratios.row_iter().map(|own| own.max()));
        let ceilings = highest.map(|ratio| ratio.ln() + HEADROOM).collect();
        let orders = events.into_iter().map(|event| event.orders).collect();
        Self {
            coefficients,
            ceilings,
            floor: integral.floor(),
            orders,
            noise,
            misfit: interpolation.misfit(&total),
        }
    }

    /// For each event and each component.
    pub fn ratios(&self, terms: &DVector<f64>) -> Vec<f64> {
        let logs = &self.coefficients * terms;
        logs.iter()
            .zip(&self.ceilings)
            .map(|(log, &ceiling)| (log.min(ceiling).exp() - self.floor).max(0.0))
            .collect()
    }
}
