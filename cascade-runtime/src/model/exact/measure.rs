//! The factor of an event's density that is common to all chains and spectra.

use crate::kinematics::derived::{ConeFormulas, Derived};
use crate::kinematics::momentum::Momentum;

/// Turns ln(L / J) in multiples of `unit` into ln L in GeV.
pub(crate) fn log_measure(chain: &Derived, formulas: &ConeFormulas, event: &[Momentum], unit: f64) -> f64 {
    // L / J has the dimension of 1 / (s ds dΦ_v).
    let log_units = -2.0 * chain.visibles() as f64 * unit.ln();
    let measure = (formulas.measure)(event, &chain.invariants_of(event)).abs();
    // Since J favours no hypothesis, a coplanar event can do without it.
    log_units + if measure.is_normal() { measure.ln() } else { 0.0 }
}
