//! A Student-t distribution fitted to posterior draws, or a mixture of some: easy to draw from, and of known density.

use super::chart::Chart;
use super::target::Target;
use crate::numeric::point::{Point, copy_of, point_of, squared_distance, thinned};
use crate::numeric::random::{Random, normal, normal_quantile};
use crate::numeric::whitening::Whitening;
use rand::RngExt;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::PI;

/// Its tails are heavy enough for a skewed posterior, and χ² of four degrees is −2 ln of two uniform numbers.
const FREEDOM: usize = 4;

/// The squared scale is this fraction of the covariance, since the tails of t add to it.
const SCALE_SQUARED: f64 = 0.7;

/// The points are shared out among a mixture's parts so often. The whole keeps this fraction, for its tails.
const ROUNDS: usize = 3;
const KEPT_WHOLE: f64 = 0.1;

pub(super) struct Proposal {
    chart: Chart,
    free: Vec<usize>,
    parts: Vec<Part>,
}

struct Part {
    whitening: Whitening,
    fraction: f64,
    /// That times the density at its centre, per unit volume of the chart.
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
        Some(Self { chart, free: free.to_vec(), parts: vec![Part::fit(coordinates, free, 1.0)?] })
    }

    /// With so many parts, which follow a skewed cloud better. Each is fitted to the points that it explains best.
    pub fn split(mut self, points: &[Point], count: usize) -> Self {
        if count == 1 {
            return self;
        }
        let points: Vec<_> = points.iter().map(|point| self.chart.coordinates(point)).collect();
        let whole = &self.parts[0].whitening;
        let seeds: Vec<_> = thinned(&points, count).iter().map(|point| whole.coordinates(point)).collect();
        let closeness =
            |part: usize, point: &Point| -squared_distance(&seeds[part], &whole.coordinates(point));
        let mut parts = self.parts_of(&points, seeds.len(), &closeness);
        for _ in 1..ROUNDS {
            parts = self.parts_of(&points, parts.len(), &|part, point| parts[part].density(point));
        }
        let left = 1.0 - parts.iter().map(|part| part.fraction).sum::<f64>();
        (self.parts[0].fraction, self.parts[0].peak) = (left, left * self.parts[0].peak);
        self.parts.extend(parts);
        self
    }

    fn parts_of(
        &self,
        points: &[Point],
        count: usize,
        closeness: &dyn Fn(usize, &Point) -> f64,
    ) -> Vec<Part> {
        let mut groups = vec![Vec::new(); count];
        for point in points {
            let closest =
                (0..count).map(|part| (closeness(part, point), part)).max_by(|a, b| a.0.total_cmp(&b.0));
            closest.into_iter().for_each(|(_, part)| groups[part].push(copy_of(point)));
        }
        let fraction = |group: &[Point]| (1.0 - KEPT_WHOLE) * group.len() as f64 / points.len() as f64;
        groups.iter().filter_map(|group| Part::fit(group, &self.free, fraction(group))).collect()
    }

    #[inline]
    pub fn draw(&self, rng: &mut Random) -> Proposed {
        let deviates = point_of(self.free.len(), |_| normal(rng));
        self.at_deviates(deviates, || rng.random())
    }

    /// The draw for a point of the unit cube.
    pub fn at_uniforms(&self, mut uniform: impl FnMut() -> f64) -> Proposed {
        let deviates = self.free.iter().map(|_| normal_quantile(uniform())).collect();
        self.at_deviates(deviates, uniform)
    }

    #[inline(always)]
    fn at_deviates(&self, mut deviates: Point, mut uniform: impl FnMut() -> f64) -> Proposed {
        let stretch = (SCALE_SQUARED * FREEDOM as f64 / (-2.0 * (uniform() * uniform()).ln())).sqrt();
        deviates.iter_mut().for_each(|deviate| *deviate *= stretch);
        let mut left = uniform();
        let is_picked = |part: &&Part| {
            left -= part.fraction;
            left < 0.0
        };
        let mut point =
            self.parts.iter().find(is_picked).unwrap_or(&self.parts[0]).whitening.point(&deviates);
        let in_chart = self.density_in_chart(&point);
        self.chart.to_point(&mut point);
        Proposed { density: in_chart / self.chart.jacobian(&point), point }
    }

    /// Per unit volume of the parameters.
    pub fn density(&self, point: &[f64]) -> f64 {
        self.density_at(point, &self.chart.coordinates(point))
    }

    fn density_at(&self, point: &[f64], coordinates: &[f64]) -> f64 {
        self.density_in_chart(coordinates) / self.chart.jacobian(point)
    }

    #[inline]
    fn density_in_chart(&self, coordinates: &[f64]) -> f64 {
        self.parts.iter().map(|part| part.density(coordinates)).sum()
    }
}

impl Part {
    fn fit(coordinates: &[Point], free: &[usize], fraction: f64) -> Option<Self> {
        let (whitening, [freedom, dimensions]) =
            (Whitening::new(coordinates, free)?, [FREEDOM, free.len()].map(|it| it as f64));
        let gammas = (ln_gamma((freedom + dimensions) / 2.0) - ln_gamma(freedom / 2.0)).exp();
        let peak =
            fraction * gammas / (freedom * PI * SCALE_SQUARED).powf(dimensions / 2.0) / whitening.volume;
        Some(Self { whitening, fraction, peak })
    }

    #[inline(always)]
    fn density(&self, coordinates: &[f64]) -> f64 {
        let base =
            1.0 + self.whitening.squared_distance(coordinates) * (SCALE_SQUARED * FREEDOM as f64).recip();
        let halves = FREEDOM + self.whitening.dimensions();
        let whole = (1..halves / 2).fold(base, |power, _| power * base);
        self.peak / if halves % 2 == 1 { whole * base.sqrt() } else { whole }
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
            let point = |_| Point::from([500.0, 300.0, 100.0, 7.0].map(|it| it + normal(&mut rng)));
            let cloud = Vec::from_iter((0..200).map(point));
            let whole = Proposal::in_chart(
                chart,
                &Vec::from_iter(cloud.iter().map(|it| chart.coordinates(it))),
                &[0, 1, 2, 3],
            );
            let proposal = whole.unwrap().split(&cloud, 3);
            assert_eq!(proposal.parts.len(), 4);
            for Proposed { point, density } in (0..20).map(|_| proposal.draw(&mut rng)) {
                assert!((proposal.density(&point) / density - 1.0).abs() < 1e-9);
            }
        }
    }
}
