//! What a detector does to true events: errors, cuts, and the loss of the visibles' order.

use crate::data::counts::{Counts, Reason};
use crate::data::effects::scales::unscaled;
use crate::data::effects::{Effects, MissingResolution};
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt};
use crate::numeric::point::Point;
use crate::numeric::random::{Random, normal};
use rand::seq::SliceRandom;

pub(crate) struct Detector<'a> {
    effects: &'a Effects,
    /// The factor by which each visible's energy scale is off.
    scales: Point,
    pub(super) missing_resolution: f64,
}

impl<'a> Detector<'a> {
    pub fn new(chains: Chains, effects: &'a Effects, rng: &mut Random) -> Result<Self, Error> {
        effects.check(chains)?;
        let missing_resolution = match effects.missing {
            None => 0.0,
            Some(MissingResolution::Stated(error)) => error,
            Some(MissingResolution::Fitted) => {
                return Err(Error::invalid(
                    "missing resolution",
                    "to simulate it, give its value in GeV, which a study takes as `true_missing_resolution`",
                ));
            }
        };
        let mut scales = unscaled(chains.visibles());
        effects.scales().iter().for_each(|scale| scale.move_by(normal(rng), &mut scales));
        Ok(Self { effects, scales, missing_resolution })
    }

    pub(super) fn measure(&self, index: usize, visible: Momentum, rng: &mut Random) -> Momentum {
        self.smear(index, visible, rng).scaled(self.scales[index])
    }

    /// Draws the energy until it is above the mass, and keeps the direction.
    fn smear(&self, index: usize, visible: Momentum, rng: &mut Random) -> Momentum {
        let error = self.effects.relative_error(index, visible.energy);
        if error == 0.0 {
            return visible;
        }
        loop {
            let energy = visible.energy * (1.0 + error * normal(rng));
            if energy > visible.mass {
                return visible.with_energy(energy);
            }
        }
    }

    pub(super) fn measure_all(&self, visibles: &[Momentum], rng: &mut Random) -> Vec<Momentum> {
        visibles.iter().enumerate().map(|(index, &visible)| self.measure(index, visible, rng)).collect()
    }

    /// What the measured visibles lack of the parents' true summed pT, with an error of its own.
    pub(super) fn missing(&self, summed: Transverse, measured: &[Momentum], rng: &mut Random) -> Transverse {
        missing_pt(summed, measured).map(|it| it + self.missing_resolution * normal(rng))
    }

    pub(super) fn shuffle(&self, event: &mut [Momentum], rng: &mut Random) {
        for group in self.effects.groups() {
            let mut shuffled: Vec<_> = group.iter().map(|&index| event[index]).collect();
            shuffled.shuffle(rng);
            group.into_iter().zip(shuffled).for_each(|(index, momentum)| event[index] = momentum);
        }
    }

    /// Those of the events that pass the cuts once they are measured.
    pub fn observe(&self, truth: &Events, rng: &mut Random) -> Result<(Events, Counts), Error> {
        let (summed, mut kept, mut momenta, mut missing) =
            (truth.summed_pts(), Vec::new(), Vec::new(), Vec::new());
        for (index, visibles) in truth.iter().enumerate() {
            let mut event = self.measure_all(visibles, rng);
            if self.effects.cuts.pass(&event) {
                missing.extend(summed.get(index).map(|&summed| self.missing(summed, &event, rng)));
                self.shuffle(&mut event, rng);
                momenta.extend(event);
                kept.push(index);
            }
        }
        if kept.is_empty() {
            return Err(Error::invalid("cuts", format!("none of the {} events passes them", truth.len())));
        }
        let mut counts = Counts::all_used(kept.len());
        counts.events_read = truth.len() as u64;
        counts.leave_out(Reason::FailedCuts, (truth.len() - kept.len()) as u64);

        let mut events = Events::exact(truth.visibles(), momenta);
        if let Some(weights) = truth.subset(&kept).weights() {
            events = events.with_weights(weights)?;
        }
        Ok((if missing.is_empty() { events } else { events.with_missing(&missing)? }, counts))
    }
}
