//! The one bound on the work of a fit, over all its searches, peaks and rounds.

use std::cell::Cell;

/// An ordinary fit takes one or two.
const ROUNDS: f64 = 24.0;

/// What is left, in the cost of one plain round: the likelihood at the emulator's first points and at the check's.
pub(crate) struct Budget(Cell<f64>);

impl Budget {
    pub fn new() -> Self {
        Self(Cell::new(ROUNDS))
    }

    pub(super) fn affords(&self, price: f64) -> bool {
        price <= self.0.get()
    }

    pub(super) fn spend(&self, price: f64) {
        self.0.set(self.0.get() - price);
    }
}
