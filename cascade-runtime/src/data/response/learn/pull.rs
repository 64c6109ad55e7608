//! A jet turns towards the other daughters of its quark's decay, against which its radiation has recoiled.
//!
//! That lowers the parent's mass as a loss of energy would: by 0.8 GeV in Pythia's top pairs. A transfer function
//! does not know where the other daughters are, and turns a jet alike to all sides. So each of its Gaussians counts
//! its mean pull as a further loss. With Y the other daughters, the pull is
//!
//! ```text
//! ½ ln [(jet · Y) / (jet turned the other way · Y)]
//! ```

use super::decay::Decay;
use super::examples::SimulatedEvent;
use crate::data::response::Match;
use crate::data::response::transfer::{GAUSSIANS, Transfer};
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::polar::Polar;

/// So many jets without a pull are added to each Gaussian's, since it may have hardly any.
const UNPULLED: f64 = 10.0;

/// Those of one kind's Gaussians. The matches are those of its places, event by event.
pub(super) fn pulls(
    chains: Chains,
    events: &[SimulatedEvent],
    (places, matches): (&[usize], &[Match]),
    transfer: &Transfer,
) -> [f64; GAUSSIANS] {
    let decays: Vec<_> = places.iter().map(|&place| Decay::emitting(chains, place)).collect();
    let (mut sums, mut counts) = ([0.0; GAUSSIANS], [UNPULLED; GAUSSIANS]);
    for (event, matches) in events.iter().zip(matches.chunks(places.len())) {
        for ((&place, decay), matched) in places.iter().zip(&decays).zip(matches) {
            let Some((decay, object)) = decay.as_ref().zip(matched.object) else { continue };
            let (truth, object) = (Polar::of(&matched.truth), Polar::of(&object));
            let Some(pull) = pull(truth, object, &decay.siblings(&event.truth, place)) else { continue };
            for (gaussian, chance) in transfer.chances_of(truth, object).into_iter().enumerate() {
                sums[gaussian] += event.weight * chance * pull;
                counts[gaussian] += event.weight * chance;
            }
        }
    }
    std::array::from_fn(|gaussian| sums[gaussian] / counts[gaussian].max(UNPULLED))
}

/// None if either direction is that of massless siblings.
fn pull(truth: Polar, object: Polar, siblings: &Momentum) -> Option<f64> {
    let mirrored = Polar { eta: 2.0 * truth.eta - object.eta, phi: 2.0 * truth.phi - object.phi, ..object };
    let [as_it_is, other_way] = [object, mirrored].map(|it| it.with_mass(0.0).dot(siblings));
    Some(0.5 * (as_it_is / other_way).ln()).filter(|pull| pull.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two light particles have the product pT pT (1 − cos Δφ).
    #[test]
    fn a_turn_towards_the_siblings_is_a_loss_and_one_across_is_none() {
        let at = |eta: f64, phi: f64| Polar { log_pt: 4.0, eta, phi };
        let siblings = at(0.0, 1.0).with_mass(0.0);
        let expected = 0.5 * ((1.0 - 0.9_f64.cos()) / (1.0 - 1.1_f64.cos())).ln();
        assert!(
            (pull(at(0.0, 0.0), at(0.0, 0.1), &siblings).unwrap() - expected).abs() < 1e-9 && expected < 0.0
        );
        assert!(pull(at(0.0, 0.0), at(0.1, 0.0), &siblings).unwrap().abs() < 1e-9);
    }
}
