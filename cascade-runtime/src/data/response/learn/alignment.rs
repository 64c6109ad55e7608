//! Turns each true quark onto the axis of its jet, and keeps the masses of all heavy particles.
//!
//! What a jet keeps of its quark is a fraction of their product with the decay's other daughters Y, against which the
//! radiation has recoiled. Its turn changes its pT at a given fraction. A transfer function does not know Y, so a turn
//! of its own would change that fraction at a given pT, and give the parent's mass a false tail upwards.
//!
//! So the decay is taken to have sent its quark along the jet. The transfer function is then that of the fraction, and
//! has no turn. The price is a parent of a slightly different momentum, which the fitted production allows for.

use super::decay::Decay;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Momentum;

/// `objects` has the object of each place that is to be turned. `truth` has the visibles and the invisible particles.
pub(super) fn align(chains: Chains, truth: &mut [Momentum], objects: &[(usize, Momentum)]) {
    let from_the_last = (0..chains.first.stages()).rev().flat_map(|heavy| Decay::all_of(chains, heavy));
    let decays: Vec<_> = from_the_last.map(|decay| (decay.parent_mass(truth), decay)).collect();
    for &(place, object) in objects {
        let stretch = truth[place].size() / object.size();
        truth[place] = Momentum::on_shell(truth[place].mass, object.p.map(|it| it * stretch));
    }
    decays.iter().for_each(|(mass, decay)| decay.rescale(truth, *mass));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;
    use crate::kinematics::momentum::total;
    use crate::kinematics::polar::Polar;
    use crate::prelude::*;
    use crate::tests::named;

    #[test]
    fn quarks_take_their_jets_directions_and_no_mass_changes() {
        let (gluino, masses) = (named("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
        let spectrum = Spectrum::new(&masses).unwrap();
        let ideal =
            gluino.simulate(&spectrum, 20, &Simulation::new().boost(1.0), &mut seeded_rng(1)).unwrap();
        for (visibles, heavies) in ideal.events.iter().zip(ideal.heavy_particles.unwrap().chunks(4)) {
            let mut truth = [visibles, &heavies[3..]].concat();
            let jets = [0, 1].map(|place| {
                let quark = Polar::of(&truth[place]);
                (place, Polar { log_pt: 3.0, eta: quark.eta + 0.2, phi: quark.phi - 0.1 }.with_mass(9.0))
            });
            align(gluino.chains(), &mut truth, &jets);

            for (place, jet) in jets {
                assert!(Polar::of(&truth[place]).squared_separation(Polar::of(&jet)) < 1e-18);
                assert!((total(&truth[place..]).mass - masses[place]).abs() < 1e-6);
            }
            assert!((2..4).all(|lepton| (truth[lepton].energy / visibles[lepton].energy - 1.0).abs() < 1e-9));
        }
    }
}
