//! What the background's shape is learnt from.

use crate::data::effects::Effects;
use crate::data::orders::Arrangements;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Transverse;

pub(crate) struct Data<'a> {
    pub chains: Chains,
    pub effects: &'a Effects,
    pub arrangements: &'a Arrangements<'a>,
    /// In GeV. Empty unless the missing momentum is used.
    pub summed_pts: &'a [Transverse],
    pub unit: f64,
    pub seed: u64,
}

impl Data<'_> {
    pub fn len(&self) -> usize {
        self.arrangements.events.len()
    }
}
