//! A mixture of Gaussians, fitted by expectation maximisation.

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
    /// From the points, one a column, and each one's membership in it.
    fn fit(points: &DMatrix<f64>, memberships: &DVector<f64>, stretch: f64) -> Option<Self> {
        let (total, size) = (memberships.sum(), points.nrows());
        let centre = points * memberships / total;
        let mut offsets = points.clone();
        for (mut column, membership) in offsets.column_iter_mut().zip(memberships) {
            column -= &centre;
            column *= (membership / total).sqrt();
        }
        let covariance = &offsets * offsets.transpose() + DMatrix::identity(size, size) * LEAST_VARIANCE;
        let whitening = covariance.cholesky()?.unpack().try_inverse()? / stretch;
        let log_height = (total / points.ncols() as f64).ln()
            + whitening.diagonal().map(|it| (it / TAU.sqrt()).ln()).sum();
        log_height.is_finite().then_some(Self { centre, whitening, log_height })
    }

    fn densities(&self, points: &DMatrix<f64>) -> DVector<f64> {
        let (whitened, centre) = (&self.whitening * points, &self.whitening * &self.centre);
        let distances = whitened
            .as_slice()
            .chunks(centre.len())
            .map(|it| it.iter().zip(&centre).map(|(a, b)| (a - b).powi(2)).sum::<f64>());
        DVector::from_iterator(
            points.ncols(),
            distances.map(|distance| (self.log_height - 0.5 * distance).exp()),
        )
    }
}

impl Gaussians {
    /// The first points seed the components, so they should come in random order.
    pub fn fit(points: &DMatrix<f64>, components: usize) -> Self {
        let all = DVector::repeat(points.ncols(), 1.0);
        let seeded = |seed: usize| {
            Some(Component { centre: points.column(seed).into(), ..Component::fit(points, &all, 1.0)? })
        };
        let mut mixture = Self((0..components).filter_map(seeded).collect());
        for _ in 0..ROUNDS {
            let own: Vec<_> = mixture.0.iter().map(|component| component.densities(points)).collect();
            let total = own.iter().fold(&all * f64::MIN_POSITIVE, |sum, own| sum + own);
            mixture.0 = own
                .iter()
                .filter_map(|own| {
                    Component::fit(points, &(own.component_div(&total) * (1.0 - TAIL_WEIGHT)), 1.0)
                })
                .collect();
        }
        mixture.0.extend(Component::fit(points, &(all * TAIL_WEIGHT), TAIL_WIDTH));
        mixture
    }

    pub fn densities(&self, points: &DMatrix<f64>) -> DVector<f64> {
        self.0
            .iter()
            .fold(DVector::repeat(points.ncols(), 1e-60), |sum, component| sum + component.densities(points))
    }
}
