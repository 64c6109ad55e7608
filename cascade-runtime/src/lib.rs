//! Measure the masses in a cascade decay whose last daughter escapes unseen.
//!
//! [`cascade!`] derives a chain's formulas at compile time. The methods of [`Topology`] sample
//! and fit with them.
//!
//! ```
//! use cascade_runtime::prelude::*;
//!
//! let chain = cascade!(2+2+3);
//! let spectrum = Spectrum::new(&[500.0, 400.0, 150.0, 100.0])?;
//! let events = chain.sample(&spectrum, 100, &mut seeded_rng(1))?;
//!
//! let fit = chain.fit(&events)?;
//! println!("{fit}");
//! assert_eq!(fit.status, Status::Ok);
//! assert!((fit.masses[3].value - 100.0).abs() < 2.0);
//! # Ok::<(), cascade_runtime::Error>(())
//! ```
//!
//! Masses, energies and momenta are in GeV.

mod background;
mod constraints;
mod derived;
mod effects;
mod endpoints;
mod error;
mod events;
mod fit;
mod identify;
mod imperfect;
mod layout;
mod likelihood;
mod memory;
mod numeric;
mod posterior;
mod region;
mod sample;
mod spectrum;
mod study;
mod topology;

pub use constraints::Constraints;
pub use effects::Effects;
pub use endpoints::Endpoint;
pub use error::Error;
pub use events::{Counts, Events, Momentum, Reason, Rounding};
pub use fit::{Assignments, Estimate, Exclusion, Fit, FitOptions, Method, Mode, Status, Warning};
pub use identify::{Candidate, Identification, identify};
pub use likelihood::{Factors, Likelihood};
pub use numeric::random::seeded_rng;
pub use sample::{Simulated, Simulation};
pub use spectrum::Spectrum;
pub use study::{Choice, Direction, Experiment, MassSummary, Study, Summary, Toy};
pub use topology::Topology;

/// What most programs need.
pub mod prelude {
    pub use crate::{
        Effects, Events, Fit, FitOptions, Momentum, Spectrum, Status, Topology, cascade, seeded_rng,
    };
}

/// Derives the formulas of a decay chain, and gives a zero-sized [`Topology`].
///
/// A chain has up to 8 stages and 12 visibles.
///
/// ```
/// use cascade_runtime::prelude::*;
///
/// // Count the daughters of each stage, the next particle of the chain included.
/// let chain = cascade!(2+2+3);
/// let other = cascade!("3+3");
///
/// // Declare a type with a name.
/// cascade!(pub struct Gluino = 2+2+3);
///
/// // Name the particles. The last daughter of the last decay is the invisible one.
/// let named = cascade!("go > q sq, sq > q n2, n2 > l l n1");
///
/// assert_eq!([chain.name(), Gluino.name(), named.name()], ["2+2+3"; 3]);
/// assert_eq!(other.mass_names(), ["X", "Y", "invisible"]);
/// assert_eq!(named.mass_names(), ["go", "sq", "n2", "n1"]);
/// ```
#[macro_export]
macro_rules! cascade {
    ($($chain:tt)*) => {
        $crate::__private::expand! { $crate; $($chain)* }
    };
}

/// For generated code and this project's own crates. Not a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::derived::{ConeFormulas, Derived, EndpointGroup, LikelihoodFormulas};
    pub use crate::events::{count_repeats, is_degenerate, mass_squared};
    pub use crate::layout::{Block, Blocks, Table, decimals, significant};
    pub use crate::likelihood::cones::boundary_distances;
    pub use crate::likelihood::kernel::{Kernel, sweep};
    pub use crate::memory::check_memory;
    pub use crate::numeric::lanes::{Lanes, levels};
    pub use crate::study::check_toys;
    pub use cascade_macros::expand;
}
