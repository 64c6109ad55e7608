//! A mixture of Gaussians, fitted by expectation maximisation.

use crate::numeric::parallel;
use crate::numeric::point::shift;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// Further rounds change the density by less than its noise.
const ROUNDS: usize = 15;

/// Added to each variance, so that no component can collapse onto repeated points.
const LEAST_VARIANCE: f64 = 0.005;

/// One more component, this many times as wide as the sample, keeps the tails from being empty.
const TAIL_WIDTH: f64 = 3.0;
const TAIL_WEIGHT: f64 = 0.005;

struct Component {
    centre: DVector<f64>,
    whitening: DMatrix<f64>,
    log_height: f64,
}

pub(super) struct Gaussians(Vec<Component>);

impl Component {
    /// From the points, one a row, and each one's membership in it.
    fn fit(points: &DMatrix<f64>, memberships: &DVector<f64>, stretch: f64) -> Option<Self> {
        let (total, size) = (memberships.sum(), points.ncols());
        let centre = points.tr_mul(memberships) / total;
        let mut covariance = DMatrix::identity(size, size) * LEAST_VARIANCE;
        for (i, values) in points.as_slice().chunks(points.nrows()).enumerate() {
            let weighted =
                values.iter().zip(memberships.as_slice()).map(|(value, weight)| (value - centre[i]) * weight);
            let weighted = DVector::from_vec(weighted.collect());
            // The decomposition reads the lower triangle alone.
            (0..=i).for_each(|j| covariance[(i, j)] += points.column(j).dot(&weighted) / total);
        }
        let whitening = covariance.cholesky()?.unpack().try_inverse()? / stretch;
        let log_height = (total / points.nrows() as f64).ln()
            + whitening.diagonal().map(|it| (it / TAU.sqrt()).ln()).sum();
        log_height.is_finite().then_some(Self { centre, whitening, log_height })
    }

    fn densities(&self, points: &DMatrix<f64>) -> DVector<f64> {
        let (mut logs, centre) = (vec![self.log_height; points.nrows()], &self.whitening * &self.centre);
        for (axis, centre) in centre.iter().enumerate() {
            let mut whitened = vec![-centre; points.nrows()];
            for (index, values) in points.as_slice().chunks(points.nrows()).enumerate().take(axis + 1) {
                shift(&mut whitened, self.whitening[(axis, index)], values);
            }
            logs.iter_mut().zip(whitened).for_each(|(log, distance)| *log -= 0.5 * distance * distance);
        }
        DVector::from_vec(logs).map(f64::exp)
    }
}

impl Gaussians {
    /// The first points seed the components, so they should come in random order.
    pub fn fit(points: &DMatrix<f64>, components: usize) -> Self {
        let all = DVector::repeat(points.nrows(), 1.0);
        let seeded = |seed: usize| {
            Some(Component { centre: points.row(seed).transpose(), ..Component::fit(points, &all, 1.0)? })
        };
        let mut mixture = Self((0..components).filter_map(seeded).collect());
        for _ in 0..ROUNDS {
            let own = parallel::for_each(&mixture.0, |component| component.densities(points));
            let total = own.iter().fold(&all * f64::MIN_POSITIVE, |sum, own| sum + own);
            let refit = |own: &DVector<f64>| {
                Component::fit(points, &(own.component_div(&total) * (1.0 - TAIL_WEIGHT)), 1.0)
            };
            mixture.0 = parallel::for_each(&own, refit).into_iter().flatten().collect();
        }
        mixture.0.extend(Component::fit(points, &(all * TAIL_WEIGHT), TAIL_WIDTH));
        mixture
    }

    pub fn densities(&self, points: &DMatrix<f64>) -> DVector<f64> {
        self.0
            .iter()
            .fold(DVector::repeat(points.nrows(), 1e-60), |sum, component| sum + component.densities(points))
    }
}
