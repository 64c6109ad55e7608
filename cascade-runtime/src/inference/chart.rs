//! Coordinates on the space of parameters. Straight lines in them are the sampler's moves.

use crate::numeric::point::{Point, copy_of};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Chart {
    /// The parameters themselves.
    Plain,
    /// ln M_0 and each ln(1 − M_(i+1)²/M_i²). Endpoints are products of these, so the thin,
    /// curved ridges along which the data fix only an endpoint become straight.
    Ratios { masses: usize },
}

impl Chart {
    #[inline]
    pub fn coordinates(self, point: &[f64]) -> Point {
        let mut coordinates = copy_of(point);
        if let Self::Ratios { masses } = self {
            coordinates[0] = point[0].ln();
            for i in 1..masses {
                coordinates[i] = (-(point[i] / point[i - 1]).powi(2)).ln_1p();
            }
        }
        coordinates
    }

    /// Turns coordinates into their point.
    #[inline]
    pub fn to_point(self, values: &mut [f64]) {
        if let Self::Ratios { masses } = self {
            values[0] = values[0].exp();
            for i in 1..masses {
                values[i] = values[i - 1] * (-values[i].exp_m1()).sqrt();
            }
        }
    }

    /// The volume in parameters of a unit volume in coordinates, at a point.
    #[inline]
    pub fn jacobian(self, point: &[f64]) -> f64 {
        let Self::Ratios { masses } = self else { return 1.0 };
        let slope = |pair: &[f64]| (pair[0] - pair[1]) * (pair[0] + pair[1]) / (2.0 * pair[1]);
        point[0] * point[..masses].windows(2).map(slope).product::<f64>()
    }
}
