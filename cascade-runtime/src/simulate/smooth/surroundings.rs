//! What a response adds to one smooth event. Its losses are summed over, and not drawn, so its acceptance is smooth too.

use crate::data::response::Response;
use crate::data::response::balance::RECOIL_POWER;
use crate::data::response::transfer::Deviates;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, summed_pt};
use crate::numeric::random::stream;
use crate::numeric::student::Student;
use smallvec::SmallVec;

pub(super) struct Surroundings {
    /// For a median of 1 over all events.
    recoil: Transverse,
    /// That of the missing momentum, in GeV.
    noise: Transverse,
    /// Those of each visible and of each kind.
    deviates: Vec<Deviates>,
    crowds: Vec<Crowd>,
    /// The spare objects that the lists have room for.
    spares: Vec<Momentum>,
}

/// What one kind's spare objects mean for its particles.
#[derive(Clone, Copy)]
struct Crowd {
    spares: usize,
    /// So many may be lost. It is negative if the event fails in any case.
    may_be_lost: isize,
    /// The list has room for all if none is softer than this, in GeV.
    least_pt: f64,
}

pub(super) struct Observed {
    /// The chance that the event is selected, and that it is so with an object for each visible.
    pub acceptance: f64,
    pub whole: f64,
    /// In the second case, the missing momentum plus those objects'.
    pub summed_pt: Transverse,
}

/// What may become of one visible.
struct Fate {
    kind: usize,
    listed: f64,
    /// The chance that its object, if it is listed, keeps clear of those without a star.
    isolation: f64,
    /// What its loss would add to the missing momentum.
    if_lost: Transverse,
}

impl Surroundings {
    pub fn draw(response: &Response, uniform: &mut impl FnMut() -> f64) -> Self {
        let deviates = response.kind_of.iter().map(|_| Deviates::draw(uniform)).collect();
        let of_recoil = [uniform(), uniform()];
        let noise = response.balance.as_ref().map_or([0.0; 2], |it| it.noise.draw([uniform(), uniform()]));
        let (mut crowds, mut spares) = (Vec::new(), Vec::new());
        let mut rng = stream(uniform().to_bits(), uniform().to_bits());
        for kind in &response.kinds {
            let (gate, places) = (response.selection.gates[kind.places[0]], kind.places.len());
            let Some(own) = kind.spares.map(|it| it.draw(&mut rng)) else {
                crowds.push(Crowd { spares: 0, may_be_lost: 0, least_pt: gate.min_pt });
                continue;
            };
            spares.extend(own.iter().take(gate.room - places).map(|spare| spare.with_mass(0.0)));
            crowds.push(Crowd {
                spares: own.len(),
                may_be_lost: (places + own.len()) as isize - gate.fewest as isize,
                least_pt: own.get(gate.room - places).map_or(gate.min_pt, |spare| spare.log_pt.exp()),
            });
        }
        let widening = response.widening(|kind| crowds[kind].spares);
        let recoil = Student::with_median(widening, RECOIL_POWER).draw(of_recoil);
        Self { recoil, noise, deviates, crowds, spares }
    }

    /// That of the parents, for this median of the recoil.
    pub fn summed_pt(&self, recoil: f64) -> Transverse {
        self.recoil.map(|own| recoil * own)
    }

    /// Measures true visibles, whose parents have this summed pT.
    pub fn observe(
        &self,
        response: &Response,
        summed: Transverse,
        visibles: &mut [Momentum],
        softness: f64,
    ) -> Observed {
        let invisibles = missing_pt(summed, visibles);
        let mut missing = [0, 1].map(|axis| invisibles[axis] + self.noise[axis]);
        let (mut fates, mut plain, mut whole) =
            (SmallVec::<[Fate; 8]>::new(), SmallVec::<[Momentum; 8]>::new(), 1.0);
        for (place, visible) in visibles.iter_mut().enumerate() {
            let (kind, gate) = (response.kind_of[place], response.selection.gates[place]);
            let reading = response.kinds[kind].transfer.measure(visible, self.deviates[place]);
            let listed_above = |pt: f64| reading.found * gate.acceptance(&reading.momentum, pt, softness);
            let [share, of_a_loss] = [Some(reading.gaussian), None].map(|it| response.share(place, it));
            let error = share.of(visible, &reading.momentum);
            let if_lost = [0, 1].map(|axis| of_a_loss.of_truth * visible.p[axis] - error[axis]);

            missing = [0, 1].map(|axis| missing[axis] + error[axis]);
            whole *= listed_above(self.crowds[kind].least_pt);
            fates.push(Fate { kind, listed: listed_above(gate.min_pt), isolation: 1.0, if_lost });
            plain.extend(response.kinds[kind].spares.is_none().then_some(reading.momentum));
            *visible = reading.momentum;
        }
        let (cuts, summed_pt) = (&response.selection.cuts, summed_pt(missing, visibles));
        let isolation = |object: &Momentum| cuts.isolation(object, &plain, softness);
        for (fate, object) in
            fates.iter_mut().zip(&*visibles).filter(|(it, _)| response.kinds[it.kind].spares.is_some())
        {
            fate.isolation = isolation(object);
            whole *= fate.isolation;
        }
        let mut allowed: SmallVec<[isize; 4]> = self.crowds.iter().map(|crowd| crowd.may_be_lost).collect();
        let common = if allowed.iter().all(|it| *it >= 0) {
            cuts.acceptance(&plain, softness) * self.spares.iter().map(isolation).product::<f64>()
        } else {
            0.0
        };
        let passes = |missing: Transverse| cuts.missing_acceptance(missing, softness);
        let acceptance = common * over_the_losses(&fates, &mut allowed, missing, &passes);
        Observed { acceptance, whole: common * whole * passes(missing), summed_pt }
    }
}

/// The chance to pass, summed over the ways in which each kind can lose as many particles as it is allowed to.
fn over_the_losses(
    fates: &[Fate],
    allowed: &mut [isize],
    missing: Transverse,
    passes: &impl Fn(Transverse) -> f64,
) -> f64 {
    let Some((&Fate { kind, listed, isolation, if_lost }, rest)) = fates.split_first() else {
        return passes(missing);
    };
    let mut chance =
        if listed > 0.0 { listed * isolation * over_the_losses(rest, allowed, missing, passes) } else { 0.0 };
    if allowed[kind] > 0 {
        allowed[kind] -= 1;
        let without = [0, 1].map(|axis| missing[axis] + if_lost[axis]);
        chance += (1.0 - listed) * over_the_losses(rest, allowed, without, passes);
        allowed[kind] += 1;
    }
    chance
}
