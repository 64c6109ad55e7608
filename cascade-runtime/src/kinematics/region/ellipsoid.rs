//! The ellipsoid method, which follows a thin region down to the last digits.

use super::cone::Cone;
use nalgebra::{DMatrix, DVector};

/// The region is sought within this relative distance of the solver's point.
const REACH: f64 = 1e-3;

/// A point strictly inside every cone, near `start`.
pub(super) fn polish(cones: &[Cone], bounds: &[[f64; 2]], start: &[f64]) -> Option<Vec<f64>> {
    let n = start.len();
    let mut centre = DVector::from_column_slice(start);
    let mut axes = DMatrix::identity(n, n) * REACH * centre.norm();
    // Each cut shrinks the axes by about exp(−1 / 2n²), and they have 14 digits to go.
    for _ in 0..70 * n * (n + 1) {
        let margins = cones.iter().map(|cone| (cone.margin(centre.as_slice()), cone));
        let (margin, tightest) = margins.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if margin > 0.0 {
            let boxed = centre.iter().zip(bounds).all(|(value, [low, high])| (low..=high).contains(&value));
            return boxed.then(|| centre.as_slice().to_vec());
        }
        let mut normal = -tightest.at(centre.as_slice());
        normal[0] = normal.rows_range(1..).norm();
        let uphill = tightest.rows.columns(0, n).tr_mul(&normal);
        let direction = axes.tr_mul(&uphill).try_normalize(0.0)?;
        let (step, size) = (&axes * &direction, n as f64);
        let along = size / (size + 1.0);
        let across = if n == 1 { along } else { size / (size * size - 1.0).sqrt() };
        centre += &step / (size + 1.0);
        axes = axes * across + step * direction.transpose() * (along - across);
    }
    None
}
