//! The free shape: the signal's density times s(t·f) / Z, with t integrated out.
//!
//! s is an exponential that levels off, f are the event's [features](super::features), and Z is the mean of s over
//! events that are simulated at the same point. A spin and a smooth shape can stand in for each other, so each set
//! of angular weights has a [tilt](super::tilt) of its own.

use super::features::Features;
use super::simulated::{Moments, Simulated, features_of};
use super::tilt::{Measured, Tilt, Tilted};
use crate::model::nuisance::nodes::Node;
use crate::model::sample::Sample;
use crate::numeric::point::{Point, squared_distance};
use crate::numeric::random::{Purpose, Quasirandom};
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// The fewest and the most simulated events. With the missing momentum there are four times as many, for the cuts.
const SIMULATED: [usize; 2] = [2048, 1 << 17];

/// What is known near the peak.
pub(crate) struct Pilot<'a> {
    pub point: &'a Point,
    /// Each event in the order that stands for it.
    pub templates: Templates<'a>,
    /// Each event's weight times its probability of being signal, and the background's fraction.
    pub signal_weights: &'a [f64],
    pub fraction: f64,
}

pub(crate) struct Shape<'a> {
    sample: &'a Sample<'a>,
    simulation: SmoothSimulation<'a>,
    features: Features,
    /// Makes the features independent and of unit variance at the pilot.
    whitening: DMatrix<f64>,
    measured: Measured,
    /// Empty if no events could be simulated at the pilot.
    tilts: Vec<Tilt>,
}

impl<'a> Shape<'a> {
    /// Z comes from about so many simulated events. Each replica has others.
    pub fn new(
        sample: &'a Sample<'a>,
        pilot: &Pilot<'a>,
        nodes: &[Node],
        count: usize,
        replica: usize,
    ) -> Self {
        let Sample { chains, effects, .. } = *sample;
        let count = count.next_power_of_two().clamp(SIMULATED[0], SIMULATED[1]);
        let count = if effects.uses_missing() { 4 * count } else { count };
        let sequence = Quasirandom::new(&mut Purpose::Shape.stream(sample.seed, replica));
        let simulation =
            SmoothSimulation::new(chains, effects, pilot.templates, pilot.point, sequence, 0..count)
                .softened();
        let features = Features::new(chains, pilot.templates, effects, false);

        let central = Simulated::new(&simulation, &features, &sample.basis, pilot.point);
        let whitening =
            central.as_ref().map_or(DMatrix::identity(features.len(), features.len()), |central| {
                Moments::new(&central.features, &central.weights(&sample.basis.even())).whitening().0
            });
        let measured = Measured::new(
            &whitening * features_of(&features, pilot.templates),
            (0..sample.len()).map(|event| sample.weight(event)).collect(),
            pilot.signal_weights,
            pilot.fraction,
        );
        let tilts =
            central.map_or(Vec::new(), |central| tilts(&measured, &central.whitened(&whitening), nodes));
        Self { sample, simulation, features, whitening, measured, tilts }
    }

    /// Each tilt at its best t, or none where no events can be simulated.
    /// `ratios` gives each event's signal over the background, for any coefficients of the spin's components.
    pub fn at(&self, point: &[f64], ratios: &dyn Fn(&[f64]) -> Vec<f64>) -> Vec<Tilted<'_>> {
        let Some(simulated) = Simulated::new(&self.simulation, &self.features, &self.sample.basis, point)
        else {
            return Vec::new();
        };
        let simulated = simulated.whitened(&self.whitening);
        let fitted =
            self.tilts.iter().map(|tilt| tilt.fit(&self.measured, &simulated, &ratios(&tilt.coefficients)));
        fitted.filter(|tilted| tilted.log_factor.is_finite()).collect()
    }
}

/// One for each group of nodes that differ in the background's fraction alone.
fn tilts(measured: &Measured, central: &Simulated, nodes: &[Node]) -> Vec<Tilt> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, node) in nodes.iter().enumerate() {
        groups.entry(&node.picks[1..]).or_default().push(index);
    }
    let mut tilts = Vec::<Tilt>::new();
    for group in groups.into_values() {
        let coefficients = &nodes[group[0]].coefficients;
        let distance = |tilt: &&Tilt| squared_distance(&tilt.coefficients, coefficients);
        let nearest = tilts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let start = nearest.map_or(DVector::zeros(central.features.nrows()), |tilt| tilt.t.clone());
        tilts.extend(Tilt::new(measured, central, coefficients, group, start));
    }
    tilts
}
