//! Which chain a simulation has, by the peaks in the masses of its true particles.
//!
//! The last few visibles and the invisible particle add up to a sharp mass only if they are one particle's daughters.

use crate::data::events::Events;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::total;
use crate::numeric::statistics::quantiles;

/// A peak's middle half spans less than this fraction of the room between the masses with one visible more and one
/// fewer. Within a decay into three it spans about a third.
const SHARP: f64 = 0.15;

/// The number of places at which the first chain starts a decay and the simulation does not, or the other way round.
/// It is zero if the simulation lacks the invisible particles.
pub(crate) fn unlike_decays(chains: Chains, simulation: &Events) -> usize {
    let (visibles, invisible) = (chains.first.visibles(), chains.visibles());
    if simulation.visibles() != invisible || simulation.truth(0).len() <= invisible {
        return 0;
    }
    let quartiles_from = |place: usize| {
        let mass = |event: usize| {
            let truth = simulation.truth(event);
            total(&[&truth[place..visibles], &[truth[invisible]]].concat()).mass
        };
        quantiles(&Vec::from_iter((0..simulation.len()).map(mass)), [0.25, 0.5, 0.75])
    };
    let quartiles: Vec<_> = (0..=visibles).map(quartiles_from).collect();
    let is_a_peak = |place: usize| {
        let ([_, above, _], [low, _, high], [_, below, _]) =
            (quartiles[place - 1], quartiles[place], quartiles[place + 1]);
        high - low < SHARP * (above - below)
    };
    let starts_a_decay = |place: usize| chains.first.emissions().any(|emitted| emitted.start == place);
    (1..visibles).filter(|&place| is_a_peak(place) != starts_a_decay(place)).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;
    use crate::data::objects::{Roster, Row};
    use crate::prelude::*;
    use crate::tests::named;

    #[test]
    fn a_simulation_is_like_its_own_chain_and_no_other() {
        let rivals = [
            ("2+2+3", &[1200.0, 930.0, 320.0, 245.0][..]),
            ("2+2+2+2", &[600.0, 480.0, 350.0, 200.0, 100.0]),
        ];
        for (name, masses) in rivals {
            let mut widths = vec![5.0; masses.len() - 1];
            widths.push(0.0);
            let options = Simulation::new().effects(Effects::new().widths(&widths));
            let ideal = named(name)
                .simulate(&Spectrum::new(masses).unwrap(), 200, &options, &mut seeded_rng(1))
                .unwrap();
            let row = |(visibles, heavies): (&[Momentum], &[Momentum])| Row {
                truth: [visibles, &heavies[masses.len() - 1..]].concat(),
                ..Row::default()
            };
            let heavies = ideal.heavy_particles.unwrap();
            let rows = ideal.events.iter().zip(heavies.chunks(masses.len())).map(row).collect();
            let simulation = ideal.events.with_rows(Roster::default(), rows).unwrap();
            for (other, _) in rivals {
                assert_eq!(unlike_decays(named(other).chains(), &simulation), usize::from(other != name));
            }
        }
    }
}
