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

mod data;
mod display;
mod error;
mod inference;
mod kinematics;
mod model;
mod numeric;
mod simulate;
mod tasks;
#[cfg(test)]
mod tests;

pub use data::counts::{Counts, Reason};
pub use data::effects::Effects;
pub use data::events::Events;
pub use data::rounding::Rounding;
pub use data::spin::Spin;
pub use error::Error;
pub use inference::posterior::Sampler;
pub use inference::prior::Prior;
pub use kinematics::distribution::Distribution;
pub use kinematics::endpoints::Endpoint;
pub use kinematics::momentum::Momentum;
pub use kinematics::spectrum::Spectrum;
pub use model::equations::system::Constraints;
pub use model::exact::density::Factors;
pub use model::exact::likelihood::Likelihood;
pub use numeric::random::seeded_rng;
pub use simulate::simulation::{Simulated, Simulation};
pub use tasks::fit::estimate::Estimate;
pub use tasks::fit::method::Method;
pub use tasks::fit::options::FitOptions;
pub use tasks::fit::parts::{
    AngularFit, Assignments, Calibration, CalibrationSample, Diagnostics, Exclusion, Mode, ShapeCheck,
    SpinProbability, Systematic,
};
pub use tasks::fit::response::summary::{ResponseFit, TransferFunction};
pub use tasks::fit::result::Fit;
pub use tasks::fit::status::Status;
pub use tasks::fit::warning::Warning;
pub use tasks::identify::{Candidate, Identification, identify};
pub use tasks::measure::measure;
pub use tasks::reconstruct::Reconstructor;
pub use tasks::reconstruct::result::{Draw, Permutation, Reconstructed, Reconstruction};
pub use tasks::study::experiment::Experiment;
pub use tasks::study::summary::{Choice, Direction, MassSummary, Summary};
pub use tasks::study::toys::{Study, Toy};
pub use tasks::topology::{Pair, Topology};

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
    pub use crate::data::degenerate::is_degenerate;
    pub use crate::data::distinct::count_repeats;
    pub use crate::data::effect_options::{EFFECT_OPTIONS, EffectOption, OptionValue};
    pub use crate::data::events::worth;
    pub use crate::data::missing_doubts::{MissingDoubt, doubts_of_missing};
    pub use crate::data::names::{Names, number};
    pub use crate::data::objects::{Object, Roster, Row};
    pub use crate::display::blocks::{Block, Blocks, Table, decimals, significant};
    pub use crate::display::flags::{flag, with_flags};
    pub use crate::error::nearest_or_all;
    pub use crate::kinematics::ascent::{Ascent, ClimbKernel, Part, climb_tile};
    pub use crate::kinematics::chains::{Branch, Chains};
    pub use crate::kinematics::derived::{
        ConeFormulas, Derived, EndpointGroup, EquationFormulas, LikelihoodFormulas,
    };
    pub use crate::kinematics::kernel::{Kernel, sum_of_logs};
    pub use crate::kinematics::momentum::mass_squared;
    pub use crate::kinematics::splits::{DecayKernel, Masses, Split, decay_tile};
    pub use crate::model::benchmarks::{pair_sum, with_climb};
    pub use crate::model::exact::density::boundary_distances;
    pub use crate::model::shape::simulated::shape_weights;
    pub use crate::numeric::lanes::{Lanes, Packed, levels};
    pub use crate::numeric::memory::check_memory;
    pub use crate::numeric::sorting::Sort;
    pub use crate::numeric::tile::{Column, Rows};
    pub use crate::numeric::vector::Real;
    pub use crate::tasks::fit::closure;
    pub use crate::tasks::fit::imperfect::closure::Closure;
    pub use crate::tasks::fit::response::summary::Ratios;
    pub use crate::tasks::reconstruct::REFERENCE_EVENTS;
    pub use crate::tasks::study::experiment::check_toys;
    pub use cascade_macros::expand;
    pub use fearless_simd::Simd;
}
