//! What a fit has found so far, on which its shape is worked out.

use crate::kinematics::chains::Chains;
use crate::kinematics::spectrum::log_gaps;
use crate::numeric::interpolation::{Straightening, most_central};
use crate::numeric::point::Point;
use crate::simulate::smooth::Templates;

pub(crate) struct Earlier<'a> {
    pub chains: Chains,
    /// Posterior draws, and which of their parameters are free.
    pub cloud: &'a [Point],
    pub free: &'a [usize],
    /// Each event in the order that stands for it.
    pub measured: Templates<'a>,
    /// Each event's weight times its probability of being signal.
    pub weights: &'a [f64],
}

impl Earlier<'_> {
    pub fn straightening(&self) -> Straightening {
        Straightening { function: log_gaps, count: self.chains.masses() }
    }

    pub fn central(&self) -> &Point {
        most_central(self.cloud, self.free, self.straightening())
    }
}
