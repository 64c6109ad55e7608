//! The density of mixed events in the laboratory: the product of each visible's own, within the cuts.

use super::coordinates::TINY;
use super::data::Data;
use super::examples::Example;
use super::learnt::{Background, Charted};
use crate::kinematics::momentum::{Momentum, in_units, missing_pt};
use std::f64::consts::PI;

/// The coordinates end this fraction beyond each cut, so that an event on it is not at infinity.
pub(super) const BEYOND: f64 = 0.03;

pub(super) struct Product {
    /// For each visible, where its pT ends in multiples of the unit, and its density.
    visibles: Vec<(f64, Background)>,
    max_eta: Option<f64>,
    /// The fraction of mixed events that pass the cuts.
    efficiency: f64,
}

/// The volume is one in d³p / 2E, with the azimuth flat.
pub(super) fn chart(visible: &Momentum, min_pt: f64, max_eta: Option<f64>) -> Charted {
    let pt = visible.pt().max(TINY);
    let (excess, eta) = ((pt - min_pt).max(TINY), (visible.p[2] / pt).asinh());
    let (coordinate, stretch) = max_eta.map_or((eta, 1.0), |most| {
        let fraction = (eta / most).clamp(TINY - 1.0, 1.0 - TINY);
        (fraction.atanh(), most * (1.0 - fraction * fraction))
    });
    let velocity = (visible.size() / visible.energy).max(TINY);
    (vec![excess.ln(), coordinate], (PI * pt * excess * stretch * velocity).ln())
}

impl Product {
    /// It leaves only the mixed events that pass the cuts, unless none does.
    pub fn learn(data: &Data, mixed: &mut Vec<Example>) -> Self {
        let cuts = &data.effects.cuts;
        let max_eta = cuts.max_eta.map(|eta| (1.0 + BEYOND) * eta + TINY);
        let learn = |place: usize| {
            let min_pt = cuts.min_pt.as_ref().map_or(0.0, |all| (1.0 - BEYOND) * all[place] / data.unit);
            let charted = mixed.iter().map(|example| chart(&example.visibles[place], min_pt, max_eta));
            (min_pt, Background::learn(charted, data.len() / 2))
        };
        let (visibles, all) = ((0..data.chains.visibles()).map(learn).collect(), mixed.len());
        let passes = |Example { visibles, summed_pt }: &Example| {
            let missing = missing_pt(*summed_pt, visibles).map(|it| it * data.unit);
            cuts.pass(&in_units(visibles, 1.0 / data.unit)) && cuts.pass_missing(missing)
        };
        if mixed.iter().any(passes) {
            mixed.retain(passes);
        }
        Self { visibles, max_eta, efficiency: mixed.len() as f64 / all as f64 }
    }

    pub fn densities(&self, events: &[Example]) -> Vec<f64> {
        let mut densities = vec![1.0 / self.efficiency; events.len()];
        for (place, (min_pt, background)) in self.visibles.iter().enumerate() {
            let own = background
                .densities(events.iter().map(|it| chart(&it.visibles[place], *min_pt, self.max_eta)));
            densities.iter_mut().zip(own).for_each(|(density, own)| *density *= own);
        }
        densities
    }
}
