//! The native half of `cascade_fit`: conversions only. `cascade_fit/_native.pyi` states its interface.

mod analysis;
mod chain;
mod events;
mod options;
mod reading;
mod reconstruction;
mod results;
mod rows;
mod running;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::analysis::{nearest_or_all, read_analysis};
    #[pymodule_export]
    use super::chain::{Chain, Likelihood, check_toys, formulas, identify};
    #[pymodule_export]
    use super::events::Events;
    #[pymodule_export]
    use super::options::effect_options;
    #[pymodule_export]
    use super::reading::{add_missing, header_widths, inspect, inspect_columns, read, read_columns};
    #[pymodule_export]
    use super::results::{Outcome, merge};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
