//! Coordinates on the space of spectra. Straight lines in them are the sampler's moves.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Chart {
    /// The masses themselves.
    Masses,
    /// ln M_0 and each ln(1 − M_(i+1)²/M_i²). Endpoints are products of these, so the thin,
    /// curved ridges along which the data fix only an endpoint become straight.
    Edges,
}

impl Chart {
    pub fn coordinates(self, point: &Point, masses: usize) -> Point {
        let mut coordinates = *point;
        if self == Self::Edges {
            coordinates[0] = point[0].ln();
            for i in 1..masses {
                coordinates[i] = (-(point[i] / point[i - 1]).powi(2)).ln_1p();
            }
        }
        coordinates
    }

    /// The point at these coordinates, and the volume in masses of a unit volume in them.
    pub fn point(self, coordinates: &Point, masses: usize) -> (Point, f64) {
        let (mut point, mut jacobian) = (*coordinates, 1.0);
        if self == Self::Edges {
            point[0] = coordinates[0].exp();
            jacobian = point[0];
            for i in 1..masses {
                let ratio = (-coordinates[i].exp_m1()).sqrt();
                point[i] = point[i - 1] * ratio;
                jacobian *= point[i - 1] * (1.0 - ratio * ratio) / (2.0 * ratio);
            }
        }
        (point, jacobian)
    }
}
