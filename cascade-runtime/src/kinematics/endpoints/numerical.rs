//! The exact endpoint for any masses, as a maximum over the few choices that matter.
//!
//! Follow A, the chosen momentum so far, and T = A + X. Emitting chosen visibles keeps T and
//! moves the rapidity of X in its frame within a range. Emitting unchosen ones keeps A, and helps
//! most when they are as light as possible and X recoils away from A. What is left to choose is the
//! rapidity before each unchosen emission, and how a stage with both kinds shares its energy.

use crate::kinematics::derived::{Derived, members};
use crate::kinematics::volume::triangle;
use crate::numeric::random::stream;
use crate::numeric::simplex::{minimise, sine_squared};
use rand::RngExt;

/// A massless invisible particle would have infinite rapidity. This fraction of its parent's mass does as well.
const LIGHTEST: f64 = 1e-14;

/// The maximum starts from the best of so many random points, times the squared number of choices.
const SCAN_POINTS_PER_CHOICE: usize = 24;

/// Some visibles of one stage.
#[derive(Clone, Copy)]
struct Group {
    count: usize,
    mass: f64,
}

struct Stage {
    parent: f64,
    heir: f64,
    chosen: Group,
    unchosen: Group,
}

struct State {
    /// The mass of T.
    total: f64,
    /// The mass of X.
    heavy: f64,
    /// The range of rapidities that X can have in the frame of T.
    low: f64,
    high: f64,
}

impl State {
    /// The rapidity of the heir in the frame of X, when it recoils against this mass.
    fn recoil(&self, emitted: f64, heir: f64) -> f64 {
        let kinetic = (self.heavy - emitted - heir).max(0.0);
        (triangle(kinetic, emitted, heir).sqrt() / (2.0 * self.heavy * heir)).asinh()
    }

    fn emit_chosen(&mut self, chosen: Group, heir: f64) {
        let recoil = self.recoil(chosen.mass, heir);
        // Several visibles can be heavier together, and so give any smaller recoil.
        let overshoot = if chosen.count == 1 { recoil - self.high } else { 0.0 };
        *self = Self {
            heavy: heir,
            low: (self.low - recoil).max(overshoot).max(0.0),
            high: self.high + recoil,
            ..*self
        };
    }

    fn emit_unchosen(&mut self, emitted: f64, heir: f64, choose: &mut impl FnMut() -> f64) {
        let rapidity =
            if self.high > self.low { self.low + choose() * (self.high - self.low) } else { self.low };
        let recoil = self.recoil(emitted, heir);
        // The light-cone components of the new T, in the frame of the old X.
        let [plus, minus] = [1.0, -1.0].map(|sign: f64| {
            (self.total * (sign * rapidity).exp() - self.heavy).max(0.0) + heir * (-sign * recoil).exp()
        });
        let rapidity = 0.5 * (plus / minus).ln() + recoil;
        *self = Self { total: (plus * minus).sqrt(), heavy: heir, low: rapidity, high: rapidity };
    }
}

/// The subset's largest squared mass at given choices, each from 0 to 1.
fn mass_squared(stages: &[Stage], mut choose: impl FnMut() -> f64) -> f64 {
    // Unchosen visibles of the first stage stay at rest, and those of the last travel with the heir.
    let top = stages[0].parent - stages[0].unchosen.mass;
    let mut state = State { total: top, heavy: top, low: 0.0, high: 0.0 };
    for (index, stage) in stages.iter().enumerate() {
        let Stage { parent, mut heir, chosen, unchosen } = *stage;
        if chosen.count == 0 {
            state.emit_unchosen(unchosen.mass, heir, &mut choose);
            continue;
        }
        if index + 1 == stages.len() {
            heir = (heir + if index > 0 { unchosen.mass } else { 0.0 }).max(LIGHTEST * parent);
        } else if index > 0 && unchosen.count > 0 {
            let least = heir + chosen.mass;
            let rest = least + choose() * (parent - unchosen.mass - least);
            state.emit_unchosen(unchosen.mass, rest, &mut choose);
        }
        state.emit_chosen(chosen, heir);
    }
    (state.total - state.heavy * state.low.exp()) * (state.total - state.heavy * (-state.low).exp())
}

/// The largest squared mass of a subset of two or more visibles. All decays must be open.
pub(crate) fn maximum(chain: &Derived, masses: &[f64], visible_masses: &[f64], subset: u16) -> f64 {
    let stages = chain.emissions().zip(masses.windows(2)).map(|(emitted, pair)| {
        let [chosen, unchosen] = [subset, !subset].map(|set| {
            let members = members(set).filter(|index| emitted.contains(index));
            Group { count: members.clone().count(), mass: members.map(|index| visible_masses[index]).sum() }
        });
        Stage { parent: pair[0], heir: pair[1], chosen, unchosen }
    });
    let mut stages: Vec<_> = stages.skip_while(|stage| stage.chosen.count == 0).collect();
    while stages.pop_if(|stage| stage.chosen.count == 0).is_some() {}

    let mut choices = 0;
    let central = mass_squared(&stages, || {
        choices += 1;
        0.5
    });
    if choices == 0 {
        return central;
    }
    let cost = |angles: &[f64]| {
        let mut fractions = angles.iter().map(|&angle| sine_squared(angle));
        -mass_squared(&stages, || fractions.next().unwrap_or(0.0))
    };
    let mut rng = stream(0, 0);
    let scan = (0..SCAN_POINTS_PER_CHOICE * choices * choices).map(|_| {
        let angles: Vec<_> =
            (0..choices).map(|_| rng.random_range(0.0..std::f64::consts::FRAC_PI_2)).collect();
        (cost(&angles), angles)
    });
    let (_, start) = scan.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    -minimise(&cost, start, 2, 1e-12, &mut rng).cost
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinematics::endpoints::massless;
    use crate::tests::named;

    use crate::Topology;

    #[test]
    fn closed_forms_equal_the_numerical_maximum_on_random_spectra() {
        let chains: [&dyn Topology; 5] =
            [named("3+2+3"), named("2+2+2+2+2"), named("3+2+2+2"), named("2+3+2+2+3"), named("2+2+2+2+2+2")];
        let mut rng = stream(1, 0);
        for chain in chains.map(Topology::derived) {
            for _ in 0..40 {
                let mut mass = 1000.0;
                let lighter = |_| {
                    mass *= 1.0 - 0.9 * rng.random::<f64>().powi(2) - 0.01;
                    mass
                };
                let masses: Vec<_> = (0..=chain.stages()).map(lighter).collect();
                for (group, closed) in chain.endpoint_groups.iter().zip(massless(chain, &masses)) {
                    let subset = group.subsets[group.subsets.len() - 1];
                    let numerical = maximum(chain, &masses, &vec![0.0; chain.visibles()], subset);
                    assert!(group.closed);
                    assert!(
                        (numerical / closed - 1.0).abs() < 1e-7,
                        "{subset:b} of {} at {masses:?}: {numerical}, {closed}",
                        chain.topology
                    );
                }
            }
        }
    }
}
