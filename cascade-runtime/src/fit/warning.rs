//! The caveats that come with a result.

use std::fmt;

/// A caveat. It prints as a sentence that names the remedy, and is serialised as that sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum Warning {
    /// No spectrum allows all events.
    RuledOut,
    /// No allowed spectrum was found, and no proof that there is none.
    NoSpectrumFound,
    /// The Markov chains do not agree yet.
    #[non_exhaustive]
    NotConverged { effective_sample_size: f64, r_hat: f64 },
    /// The posterior reaches the edge of the prior.
    #[non_exhaustive]
    Runaway { max_mass: f64 },
    /// These masses spread over much of the range that the prior gives them.
    #[non_exhaustive]
    NotDetermined { names: Vec<String> },
    /// The invisible mass is compatible with zero.
    #[non_exhaustive]
    UpperLimitOnly { name: String, limit: f64 },
    /// The maximum-likelihood fit of a three-stage chain.
    NoFiniteMaximum,
    /// The endpoint fit used massless formulas for massive visibles.
    TreatedAsMassless,
    /// The endpoint fit rejected every spectrum that it tried.
    EndpointsOutOfReach,
    /// An optimiser stopped before it had settled.
    StillImproving,
    /// A chain of four or more stages has fewer equations than free masses.
    #[non_exhaustive]
    TooFewEvents { needed: usize },
    /// It has exactly as many.
    NothingToSpare,
    /// Its equations hold for more than one spectrum.
    #[non_exhaustive]
    SeveralSolutions { count: usize },
    /// No spectrum was found that meets its equations, and no proof that there is none.
    ConstraintsUnmet,
    /// No chain is clearly the most probable.
    CannotDecide,
    /// These chains were neither ruled out nor weighed.
    #[non_exhaustive]
    Untested { topologies: Vec<&'static str> },
    /// No chain has a result.
    NoChainFits,
    /// The events do not lie as perfect events of the fitted spectrum would.
    #[non_exhaustive]
    PoorFit { p_value: f64 },
    /// The fit would be far better without these events, numbered from 1.
    #[non_exhaustive]
    RestsOnStrays { events: Vec<usize> },
    /// A fit with effects but no background finds events that it cannot explain.
    #[non_exhaustive]
    Unexplained { count: usize },
    /// A fit with effects found no spectrum that explains the events.
    NoPeakFound,
    /// Rounding hides this visible's mass, numbered from 1, and the roundest possible one was taken.
    #[non_exhaustive]
    GuessedVisibleMass { visible: usize, mass: f64 },
    /// So many events are exact copies of earlier ones.
    #[non_exhaustive]
    Repeats { count: usize },
}

const TRY_EFFECTS: &str = "try --widths or --resolution for a blurred boundary, --background fit for stray events, \
                           or --unordered for visibles in unknown order";

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use crate::layout::significant;
        match self {
            Self::RuledOut => {
                write!(f, "the data allow no spectrum: check the chain, or {TRY_EFFECTS}")
            }
            Self::NoSpectrumFound => write!(
                f,
                "no spectrum was found that allows every event, but none is excluded either: \
                 the events miss one by no more than their rounding"
            ),
            Self::NotConverged { effective_sample_size, r_hat } => write!(
                f,
                "the sampling has not converged (effective sample size {effective_sample_size:.0}, \
                 R-hat {r_hat:.2}), so the intervals are unreliable: fix a mass or narrow the prior"
            ),
            Self::Runaway { max_mass } => write!(
                f,
                "the masses run away to the edge of the prior at {max_mass} GeV, so the data do not set \
                 their scale: the chain may be wrong, or need more events or a fixed mass"
            ),
            Self::NotDetermined { names } => {
                write!(f, "not determined by the data, so the values reflect the prior: {}", names.join(", "))
            }
            Self::TooFewEvents { needed } => {
                write!(f, "too few events: it takes {needed} to fix the masses, and more to test the chain")
            }
            Self::NothingToSpare => write!(
                f,
                "the events just suffice to fix the masses, so nothing tests the chain and other solutions may exist"
            ),
            Self::SeveralSolutions { count } => {
                write!(f, "the data have {count} separate solutions: more events would tell them apart")
            }
            Self::ConstraintsUnmet => write!(
                f,
                "no spectrum was found that meets the constraints of every event, though none is \
                 proved impossible: check the chain and any fixed masses, or {TRY_EFFECTS}"
            ),
            Self::CannotDecide => {
                write!(f, "the data cannot decide between the chains: it takes more events")
            }
            Self::Untested { topologies } => {
                write!(f, "neither ruled out nor weighed: {}", topologies.join(", "))
            }
            Self::NoChainFits => {
                write!(f, "no chain fits the data: raise the max mass, free a mass, or {TRY_EFFECTS}")
            }
            Self::PoorFit { p_value } => write!(
                f,
                "the events do not fill the allowed region as they should (p = {p_value:.0e}), so the result is \
                 unreliable: check the chain, or {TRY_EFFECTS}"
            ),
            Self::RestsOnStrays { events } => write!(
                f,
                "the result rests on a few events, among {events:?}, that do not fit the others, so it is \
                 unreliable: {TRY_EFFECTS}"
            ),
            Self::Unexplained { count } => write!(
                f,
                "{count} events do not fit this chain and were set aside: check the chain, widths and resolution, or try --background fit"
            ),
            Self::NoPeakFound => write!(
                f,
                "no spectrum was found that explains the events: check the chain and any fixed masses"
            ),
            Self::GuessedVisibleMass { visible, mass } => write!(
                f,
                "visible {visible} has the same rounded energy in every event, which leaves its mass uncertain: \
                 {mass} GeV was assumed, and --visible-masses sets it"
            ),
            Self::Repeats { count } => write!(
                f,
                "{count} cascades are exact repeats of others, and count once: look for a file that is given \
                 twice, or for runs with the same seed"
            ),
            Self::NoFiniteMaximum => write!(
                f,
                "with three stages the likelihood has no finite maximum: it is infinite wherever an event \
                 touches the boundary, and this is one such point. The posterior is well defined"
            ),
            Self::TreatedAsMassless => write!(
                f,
                "the paper's endpoint formulas treat the visibles as massless: \
                 the method massive-endpoints uses their masses"
            ),
            Self::EndpointsOutOfReach => write!(
                f,
                "no spectrum was found whose endpoints reach the measured ones: free a mass or raise the max mass"
            ),
            Self::StillImproving => {
                write!(f, "the optimiser had not settled when it stopped: try another seed")
            }
            Self::UpperLimitOnly { name, limit } => write!(
                f,
                "{name} is compatible with zero mass, so there is only an upper limit: {} GeV at 95%",
                significant(*limit, 3)
            ),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
