//! The caveats that come with a result.

use crate::kinematics::distribution::Distribution;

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
    Runaway { max_mass: f64, suggests_scale_free: bool },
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
    /// This quantity is not distributed as the model says. `moved`
    /// is the mass that this moves the most, with its shift in GeV and in errors.
    #[non_exhaustive]
    WrongShape {
        distribution: Distribution,
        p_value: f64,
        moved: Option<(String, f64, f64)>,
        remedies: Vec<String>,
    },
    /// The budget ran out before the likelihood was known wherever the posterior reaches.
    Unsettled,
    /// So many negative weights could not be used.
    #[non_exhaustive]
    NegativeWeights { count: usize },
    /// The budget ran out while the likelihood's numerical error still moved a mass by this many of its errors.
    #[non_exhaustive]
    RoughIntegral { noise: f64 },
    /// So many events fail the cuts that the fit was told of.
    #[non_exhaustive]
    BeyondTheCuts { count: usize },
    /// The calibrated mass lies far from that of the nearest sample.
    #[non_exhaustive]
    FarFromCalibration { name: String, mass: f64, nearest: f64 },
    /// This calibration sample, numbered from 1, is fitted far from the mass that it was said to have.
    #[non_exhaustive]
    LargeOffset { sample: usize, name: String, fitted: f64, truth: f64 },
    /// The calibration does not give this sample its own mass back.
    #[non_exhaustive]
    SamplesDisagree { sample: usize, name: String, calibrated: f64, truth: f64 },
    /// The samples' masses differ, but too little to narrow the slope's prior.
    NoSlope,
    /// The model misses this distribution in the data, and alike in the calibration's samples.
    #[non_exhaustive]
    CalibratedMisfit { distribution: Distribution },
    /// The model misses the data's shape otherwise than that of the calibration's samples.
    #[non_exhaustive]
    UnlikeTheSimulation { p_value: f64 },
    /// The fit of this calibration sample has a caveat that the data's has not.
    #[non_exhaustive]
    OfCalibration { sample: usize, warning: Box<Warning> },
    /// With this energy scale off by its error, the fit has no result.
    #[non_exhaustive]
    ScaleUntested { name: String },
    /// So many further peaks gave no result, and may hold a part of the posterior.
    #[non_exhaustive]
    LostPeaks { count: usize },
    /// The shape check could not be made.
    ShapeUntested,
    /// The intervals of weighted events follow their effective number alone.
    NoSandwich,
    /// These options or inputs play no part in this fit.
    #[non_exhaustive]
    NotUsed { what: Vec<&'static str>, reason: &'static str },
    /// The model misses the data's shape, and the calibration's samples do not clearly show the same.
    MisfitNotShown,
    /// The missing momentum does not suit the visibles in its unit, its sign or its angle.
    #[non_exhaustive]
    DoubtfulMissing { doubt: String },
    /// The transfer function of this kind of visible is learnt from only so many particles.
    #[non_exhaustive]
    FewMatched { kind: String, matched: usize },
    /// So many of the simulated particles of a kind without a star are not in their columns.
    #[non_exhaustive]
    WrongObjects { kind: String, unmatched: usize, particles: usize },
    /// So many of the data's objects of a kind lie beyond this range of the simulation's pT, in GeV.
    #[non_exhaustive]
    BeyondTheResponse { kind: String, count: usize, objects: usize, range: [f64; 2] },
    /// The error from the size of the response's simulation could not be worked out.
    ResponseUntested,
    /// The response's simulation lacks the invisible particles, which the correction of its jets needs.
    NoInvisibles,
    /// These visibles, numbered from 1, look like jets but have only a Gaussian resolution.
    #[non_exhaustive]
    LikeJets { visibles: Vec<usize> },
    /// The most probable chain is itself a poor fit.
    NoChainDescribes,
    /// A reconstruction has only so many events to learn the production and the background from.
    #[non_exhaustive]
    SmallReference { events: usize },
}
