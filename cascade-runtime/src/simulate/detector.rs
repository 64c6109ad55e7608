//! What a detector does to true events: errors, cuts, and the loss of the visibles' order.

use super::decays::MAX_TRIES;
use crate::data::counts::{Counts, Reason};
use crate::data::effects::scales::unscaled;
use crate::data::effects::{Effects, MissingResolution};
use crate::data::events::Events;
use crate::data::objects::Roster;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt};
use crate::numeric::point::Point;
use crate::numeric::random::{Random, normal};
use rand::RngExt;
use rand::seq::SliceRandom;

/// The ids that a particle and its antiparticle may have.
const LEPTONS: [i32; 4] = [11, -11, 13, -13];

pub(super) fn no_event_passes() -> Error {
    let problem =
        format!("none of {MAX_TRIES} events passed them: loosen them, or move the parent with `boost`");
    Error::invalid("cuts", problem)
}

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
        self.scaled(index, self.smear(index, visible, rng))
    }

    pub(super) fn scale(&self, index: usize) -> f64 {
        self.scales[index]
    }

    pub(super) fn scaled(&self, index: usize, visible: Momentum) -> Momentum {
        visible.scaled(self.scale(index))
    }

    /// Those of the visibles. Each pair of opposite places has electrons or muons in either order, and the rest have none.
    pub(super) fn ids(&self, rng: &mut Random) -> Vec<i32> {
        let mut ids = vec![0; self.scales.len()];
        for [one, other] in self.effects.opposite_places() {
            ids[one] = LEPTONS[rng.random_range(0..LEPTONS.len())];
            ids[other] = -ids[one];
        }
        ids
    }

    /// That of a spare object of the family with these places.
    pub(super) fn spare_id(&self, places: &[usize], rng: &mut Random) -> i32 {
        let has_ids = self.effects.opposite_places().flatten().any(|place| places.contains(&place));
        if has_ids { LEPTONS[rng.random_range(0..LEPTONS.len())] } else { 0 }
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

    pub(super) fn shuffle<T: Copy>(&self, event: &mut [T], rng: &mut Random) {
        self.shuffle_beside(&Roster::default(), event, rng);
    }

    /// Starred places are left alone, since their objects are sorted anyway.
    pub(super) fn shuffle_beside<T: Copy>(&self, roster: &Roster, event: &mut [T], rng: &mut Random) {
        for group in self.effects.groups().filter(|group| !roster.is_starred(group[0])) {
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
            if !self.effects.cuts.pass(&event) {
                continue;
            }
            let own_missing = summed.get(index).map(|&summed| self.missing(summed, &event, rng));
            if own_missing.is_none_or(|own| self.effects.cuts.pass_missing(own)) {
                missing.extend(own_missing);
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
