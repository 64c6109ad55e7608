//! What a fit has found so far, on which its shape is worked out.

use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::log_gaps;
use crate::numeric::interpolation::most_central;
use crate::numeric::point::Point;

pub(crate) struct Earlier<'a> {
    /// Posterior draws, and which of their masses are free.
    pub cloud: &'a [Point],
    pub free: &'a [usize],
    /// Each event in its most probable order.
    pub events: &'a [Vec<Momentum>],
    /// Each event's weight times its probability of being signal.
    pub weights: &'a [f64],
}

impl Earlier<'_> {
    pub fn central(&self) -> &Point {
        most_central(self.cloud, self.free, log_gaps)
    }
}
