//! Each warning as a sentence that names its remedy.

use super::blocks::significant;
use crate::kinematics::distribution::Distribution;
use crate::tasks::fit::warning::Warning;
use std::fmt;

const TRY_EFFECTS: &str = "try `widths` or `resolution` for a blurred boundary, `background` fit for stray events, \
                           or `unordered` for visibles in unknown order";

fn probability(p_value: f64) -> String {
    if p_value < 1e-99 { "< 1e-99".to_owned() } else { format!("= {p_value:.0e}") }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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
            Self::Runaway { max_mass, suggests_scale_free } => write!(
                f,
                "the masses run away to the edge of the prior at {max_mass} GeV, so the data do not set \
                 their scale: the chain may be wrong, or need more events or a fixed mass{}",
                if *suggests_scale_free { ". With few events, try `prior` scale-free" } else { "" }
            ),
            Self::WrongShape { distribution, p_value, moved, remedies } => {
                write!(
                    f,
                    "{distribution} is not distributed as the model says (p {})",
                    probability(*p_value)
                )?;
                if let Some((name, shift, errors)) = moved {
                    let (direction, size) =
                        (if *shift > 0.0 { "up" } else { "down" }, significant(shift.abs(), 2));
                    write!(
                        f,
                        ". Allowing for that would move {name} {direction} by about {size} GeV, {errors:.1} times its error"
                    )?;
                }
                write!(f, ": try {}", remedies.join(", or "))
            }
            Self::Unsettled => write!(
                f,
                "the posterior reaches beyond where its likelihood could be worked out in time, so the result is \
                 unreliable: the masses may be too loose. Fix a mass, use more events, or try `prior` scale-free"
            ),
            Self::LostPeaks { count } => write!(
                f,
                "{count} other peak{} of the likelihood gave no result, so there may be further solutions: compare \
                 other seeds, or fix a mass",
                if *count == 1 { "" } else { "s" }
            ),
            Self::ShapeUntested => write!(
                f,
                "the shape of the events was not checked, since hardly any could be simulated at the fitted masses: \
                 check the cuts and the visibles' masses"
            ),
            Self::NoSandwich => write!(
                f,
                "the intervals follow only the effective number of the weighted events, which is wrong if the \
                 weights depend on the event. Allowing for that takes a `resolution` or `widths`, and enough events"
            ),
            Self::FewMatched { kind, matched } => write!(
                f,
                "the transfer function of {kind} is learnt from only {matched} particles, so its tails are a guess and \
                 the intervals may be too narrow: give a `response` with more events"
            ),
            Self::WrongObjects { kind, unmatched, particles } => write!(
                f,
                "in the `response`, {unmatched} of {particles} true particles are not in the columns of {kind}, so such \
                 events can only count as background: list all jets, and give `particles` a starred name such as jet*"
            ),
            Self::BeyondTheResponse { kind, count, objects, range: [low, high] } => write!(
                f,
                "{count} of the {objects} objects of {kind} lie beyond the pT of {} to {} GeV that the `response` \
                 covers, so their transfer function is extrapolated: simulate masses nearer to the result",
                significant(*low, 2),
                significant(*high, 2)
            ),
            Self::ResponseUntested => write!(
                f,
                "the intervals lack the error from the size of the `response`, since the likelihood has no slopes at the \
                 result: fix a mass, or use more events"
            ),
            Self::NoInvisibles => write!(
                f,
                "the `response` lacks the invisible particles, so its quarks are not corrected for their shower's \
                 recoil, and the fit may take the jets as a few percent too soft: add invisible1 and the missing \
                 momentum, or give a `calibration`"
            ),
            Self::LikeJets { visibles } => {
                let numbers = Vec::from_iter(visibles.iter().map(usize::to_string)).join(", ");
                let subject = if visibles.len() > 1 {
                    format!("visibles {numbers} look like jets")
                } else {
                    format!("visible {numbers} looks like a jet")
                };
                write!(
                    f,
                    "{subject}, but `resolution` assumes no loss of energy, so the masses may be low by several \
                     percent: learn the loss with `response`, or take it out with `calibration`"
                )
            }
            Self::DoubtfulMissing { doubt } => f.write_str(doubt),
            Self::NotUsed { what, reason } => write!(f, "not used: {}, since {reason}", what.join(", ")),
            Self::MisfitNotShown => write!(
                f,
                "the `calibration` does not clearly show the data's misfit, so it cannot be trusted to take it out: \
                 simulate more events, with the data's spin, cuts and detector"
            ),
            Self::NegativeWeights { count } => write!(
                f,
                "{count} events have negative weights, which cannot cancel others at a sharp boundary. They were \
                 taken as zero, so the intervals may be off: give a `resolution`, or use events with positive weights"
            ),
            Self::RoughIntegral { noise } => write!(
                f,
                "the likelihood is still rough after all the work allowed, and moves a mass by about {noise:.1} times \
                 its error: compare other seeds, fix a mass, or give the upper stages a `resolution`"
            ),
            Self::BeyondTheCuts { count } => write!(
                f,
                "{count} events fail the stated cuts, whose efficiency the fit divides by, so the masses are biased: \
                 state the cuts that the events have passed, or apply them with the command extract"
            ),
            Self::FarFromCalibration { name, mass, nearest } => write!(
                f,
                "{name} is at {} GeV, far from the {nearest} GeV of the nearest sample, so the `calibration` may not \
                 hold there: simulate a sample near the result",
                significant(*mass, 4)
            ),
            Self::LargeOffset { sample, name, fitted, truth } => write!(
                f,
                "calibration sample {sample} gives {name} as {} GeV, far from its stated {truth}: check \
                 `calibration_masses`, and that it is selected like the data",
                significant(*fitted, 4)
            ),
            Self::SamplesDisagree { sample, name, calibrated, truth } => write!(
                f,
                "the calibration samples lie on no straight line, and would give {name} of sample {sample} as {} GeV \
                 for {truth}: check `calibration_masses`, or keep the samples near the result",
                significant(*calibrated, 4)
            ),
            Self::NoSlope => write!(
                f,
                "the calibration samples' masses are too close for their errors to give a slope, so it rests on its prior of 1 ± 0.15"
            ),
            Self::CalibratedMisfit { distribution } => write!(
                f,
                "{distribution} is not distributed as the model says, but as in the simulation: the calibration takes \
                 that out, so the result is as good as the simulation"
            ),
            Self::UnlikeTheSimulation { p_value } => write!(
                f,
                "the data are not distributed like the `calibration` (p {}), so its offsets may not be theirs: \
                 check that it has their cuts, detector and background",
                probability(*p_value)
            ),
            Self::OfCalibration { sample, warning } => write!(f, "in calibration sample {sample}, {warning}"),
            Self::ScaleUntested { name } => write!(
                f,
                "with the {name} off by its error the fit has no result, so the intervals lack that error: give a \
                 `resolution`, or a smaller `scale_error`"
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
            Self::NoChainDescribes => write!(
                f,
                "none of the chains describes the data, since the first is itself a poor fit: an effect that the \
                 fits lack can change their order"
            ),
            Self::SmallReference { events } => write!(
                f,
                "{events} events are too few to learn the production or a background from, so the densities and \
                 spreads are rough: give more of their kind as a `reference`"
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
                "{count} events do not fit this chain and were set aside: check the chain, widths and resolution, or try `background` fit"
            ),
            Self::NoPeakFound => write!(
                f,
                "no spectrum was found that explains the events: check the chain and any fixed masses"
            ),
            Self::GuessedVisibleMass { visible, mass } => write!(
                f,
                "visible {visible} has the same rounded energy in every event, which leaves its mass uncertain: \
                 {mass} GeV was assumed, and `visible_masses` sets it"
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

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mass([first, second]) => write!(f, "the mass of visibles {first} and {second}"),
            Self::Pt(number) => write!(f, "the pT of visible {number}"),
            Self::MissingPt => write!(f, "the missing pT"),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
