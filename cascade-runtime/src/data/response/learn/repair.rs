//! Makes a simulation's true particles add up to their parents.
//!
//! In a shower, a quark's radiation takes its recoil from the other daughter of the decay. So the quark as it left the
//! decay and the later visibles add up to less than the parent, by 0.5% to 1% in the mean. A fit adds them up exactly.
//! Each stage's visibles are therefore rescaled until their parent has its [pole mass](super::pole). This also takes out
//! the parent's own width, so it is done only where that is small.

use super::decay::Decay;
use super::examples::SimulatedEvent;
use super::pole::{mode, pole_mass};
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Momentum;
use crate::numeric::statistics::quantiles;

/// The factors may scatter by this fraction of the response's width, which widens that by 5% at most.
const SMALL: f64 = 0.3;

/// `widths` are those of each place's response. It gives the pole masses, from the parent down.
pub(super) fn repair(chains: Chains, widths: &[f64], events: &mut [SimulatedEvent]) -> Vec<f64> {
    let stages: Vec<_> = (0..chains.first.stages()).map(|heavy| Decay::all_of(chains, heavy)).collect();
    let mut masses: Vec<_> =
        stages.iter().map(|decays| pole_mass(&of_each(decays, events, Decay::parent_mass))).collect();

    for (decays, &mass) in stages.iter().zip(&masses).rev() {
        let factors = of_each(decays, events, |decay, truth| decay.factor(truth, mass));
        let [low, high] = quantiles(&factors, [0.25, 0.75]);
        let is_small =
            |decay: &&Decay| widths[decay.visibles.clone()].iter().all(|it| 0.5 * (high - low) < SMALL * it);
        for decay in decays.iter().filter(is_small) {
            events.iter_mut().for_each(|event| decay.rescale(&mut event.truth, mass));
        }
    }
    masses.push(mode(events.iter().map(|event| event.truth[chains.visibles()].mass).collect()));
    masses
}

fn of_each(
    decays: &[Decay],
    events: &[SimulatedEvent],
    value: impl Fn(&Decay, &[Momentum]) -> f64,
) -> Vec<f64> {
    let pairs = decays.iter().flat_map(|decay| events.iter().map(move |event| (decay, event)));
    pairs.map(|(decay, event)| value(decay, &event.truth)).collect()
}
