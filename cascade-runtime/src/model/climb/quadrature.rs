//! How finely the integral is done, and what that does to a result.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadrature {
    /// For each arrangement. A power of two, from eight up.
    pub points: usize,
    /// Each replica of the same integral has other points.
    pub replica: usize,
    /// A least relative error for all energies, which widens the peaks for a search.
    pub blur: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Noise {
    /// In units of their errors.
    pub of_masses: f64,
    pub of_log_evidence: f64,
}
