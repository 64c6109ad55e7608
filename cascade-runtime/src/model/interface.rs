//! All that the sampler and the evidence know of a model.

/// ln L of one sample. A point lists the masses from the parent down, and then any nuisance parameters.
pub(crate) trait Model: Sync {
    /// Without its constant, which would swamp small differences. It is −∞ where the sample is impossible.
    fn log_likelihood(&self, point: &[f64]) -> f64;

    /// What that leaves out of ln L.
    fn constant(&self) -> f64 {
        0.0
    }

    fn boundary(&self) -> Boundary {
        Boundary::Smooth
    }

    /// Whether no margin may be negative, and each is a quadratic in the squared masses.
    fn ends_at_its_margins(&self) -> bool {
        false
    }

    /// Unless the boundary is smooth: how far inside it each event lies, on any scale.
    fn margins(&self, _point: &[f64]) -> Vec<f64> {
        Vec::new()
    }
}

/// How the likelihood ends where an event becomes impossible.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Boundary {
    /// It fades.
    Smooth,
    /// It ends at once.
    Sharp,
    /// It grows as 1/√margin, and then ends. The posterior gathers there.
    Singular,
}

impl Boundary {
    /// That of events without widths or resolution. Beyond three stages only their rounding gives a density.
    pub fn of_exact_events(stages: usize) -> Self {
        match stages {
            ..=2 => Self::Sharp,
            3 => Self::Singular,
            _ => Self::Smooth,
        }
    }
}
