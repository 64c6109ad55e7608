//! A Student-t distribution fitted to posterior draws: easy to draw from, and of known density.

use super::chart::Chart;
use super::target::Target;
use crate::numeric::point::{Point, dot, point_of};
use crate::numeric::random::{Random, normal, normal_quantile};
use crate::numeric::whitening::Whitening;
use rand::RngExt;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::PI;

/// Its tails are heavy enough for a skewed posterior, and χ² of four degrees is −2 ln of two uniform numbers.
const FREEDOM: usize = 4;

/// The squared scale is this fraction of the covariance, since the tails of t add to it.
const SCALE_SQUARED: f64 = 0.7;

pub(super) struct Proposal {
    chart: Chart,
    whitening: Whitening,
    /// The density at the centre, per unit volume of the chart.
    peak: f64,
}

/// A point, which may lie outside the prior or even hold NaN, and the proposal's density there.
pub(super) struct Proposed {
    pub point: Point,
    pub density: f64,
}

impl Proposed {
    /// ln of the target over the proposal.
    pub fn log_weight(&self, target: &Target) -> f64 {
        Some(target.log_density(&self.point) - self.density.ln())
            .filter(|log| log.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }
}

impl Proposal {
    /// In the chart where it fits the points best. None if they span no volume.
    pub fn fit(target: &Target, points: &[Point]) -> Option<Self> {
        let scored = |chart: Chart| {
            let coordinates: Vec<_> = points.iter().map(|point| chart.coordinates(point)).collect();
            let fit = Self::in_chart(chart, &coordinates, &target.parameters.free)?;
            let logs = points
                .iter()
                .zip(&coordinates)
                .map(|(point, coordinates)| fit.density_at(point, coordinates).ln());
            Some((logs.sum::<f64>(), fit)).filter(|(score, _)| score.is_finite())
        };
        let best = target.charts().into_iter().filter_map(scored).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, fit)| fit)
    }

    fn in_chart(chart: Chart, coordinates: &[Point], free: &[usize]) -> Option<Self> {
        let (whitening, [freedom, dimensions]) =
            (Whitening::new(coordinates, free)?, [FREEDOM, free.len()].map(|it| it as f64));
        let gammas = (ln_gamma((freedom + dimensions) / 2.0) - ln_gamma(freedom / 2.0)).exp();
        let peak = gammas / (freedom * PI * SCALE_SQUARED).powf(dimensions / 2.0) / whitening.volume;
        Some(Self { chart, whitening, peak })
    }

    #[inline]
    pub fn draw(&self, rng: &mut Random) -> Proposed {
        let deviates = point_of(self.whitening.dimensions(), |_| normal(rng));
        self.at_deviates(deviates, rng.random::<f64>() * rng.random::<f64>())
    }

    /// The draw for a point of the unit cube.
    pub fn at_uniforms(&self, mut uniform: impl FnMut() -> f64) -> Proposed {
        let deviates = (0..self.whitening.dimensions()).map(|_| normal_quantile(uniform())).collect();
        self.at_deviates(deviates, uniform() * uniform())
    }

    #[inline(always)]
    fn at_deviates(&self, mut deviates: Point, two_uniforms: f64) -> Proposed {
        let stretch = (SCALE_SQUARED * FREEDOM as f64 / (-2.0 * two_uniforms.ln())).sqrt();
        deviates.iter_mut().for_each(|deviate| *deviate *= stretch);
        let mut point = self.whitening.point(&deviates);
        self.chart.to_point(&mut point);
        Proposed { density: self.at_whitened(&deviates) / self.chart.jacobian(&point), point }
    }

    /// Per unit volume of the parameters.
    pub fn density(&self, point: &[f64]) -> f64 {
        self.density_at(point, &self.chart.coordinates(point))
    }

    fn density_at(&self, point: &[f64], coordinates: &[f64]) -> f64 {
        self.at_whitened(&self.whitening.coordinates(coordinates)) / self.chart.jacobian(point)
    }

    #[inline]
    fn at_whitened(&self, whitened: &[f64]) -> f64 {
        let base = 1.0 + dot(whitened, whitened) / (SCALE_SQUARED * FREEDOM as f64);
        self.peak / base.sqrt().powi((FREEDOM + whitened.len()) as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;

    #[test]
    fn a_draw_comes_with_its_own_density_in_each_chart() {
        let mut rng = stream(1, 0);
        for chart in [Chart::Plain, Chart::Ratios { masses: 3 }] {
            let point = |_| chart.coordinates(&[500.0, 300.0, 100.0, 7.0].map(|it| it + normal(&mut rng)));
            let proposal =
                Proposal::in_chart(chart, &Vec::from_iter((0..50).map(point)), &[0, 1, 2, 3]).unwrap();
            for Proposed { point, density } in (0..20).map(|_| proposal.draw(&mut rng)) {
                assert!((proposal.density(&point) / density - 1.0).abs() < 1e-9);
            }
        }
    }
}
