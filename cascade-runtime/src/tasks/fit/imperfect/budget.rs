//! The one bound on the work of a fit, over all its searches, peaks and rounds.
//!
//! Each of the few peaks gets its first round in any case, so that a false one cannot starve the true one.

use std::cell::Cell;

/// An ordinary fit takes one or two.
const ROUNDS: f64 = 24.0;

/// A trial looks at as many peaks, but improves on none once it has spent so many.
const ROUNDS_OF_A_TRIAL: f64 = 2.5;

/// In the cost of one plain round: the likelihood at the emulator's first points and at the check's.
pub(crate) struct Budget {
    spent: Cell<f64>,
    for_improving: f64,
}

impl Budget {
    pub fn new(is_a_trial: bool) -> Self {
        Self { spent: Cell::new(0.0), for_improving: if is_a_trial { ROUNDS_OF_A_TRIAL } else { ROUNDS } }
    }

    /// Whether a peak's result may be improved at this price.
    pub(super) fn affords(&self, price: f64) -> bool {
        self.spent.get() + price <= self.for_improving
    }

    pub(super) fn spend(&self, price: f64) {
        self.spent.set(self.spent.get() + price);
    }
}
