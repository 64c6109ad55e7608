//! The ways to read the visibles of one decay: with radiation joined to its source, or resonances looked through.

use super::family::Family;
use super::particles::{GLUON, PHOTON, is_charged, is_quark, may_be_unlisted};
use super::{Few, MAX_VISIBLES};
use cascade_runtime::__private::Sort;
use smallvec::SmallVec;

/// One reading, as indices into the record.
#[derive(Clone, Default)]
pub(crate) struct Emission {
    /// In rising order of id.
    pub visibles: Few<usize>,
    /// Each radiated photon or gluon, and the visible that it is joined to.
    pub radiation: Vec<(usize, usize)>,
    /// The decays of the resonances that were looked through.
    pub opened: Vec<usize>,
}

impl Family<'_> {
    /// At most one reading for each number of visibles, beside the `heir` that carries the chain on.
    pub(super) fn emissions(&self, parent: usize, heir: usize) -> SmallVec<[Emission; 1]> {
        let sisters = self.members[parent].daughters.iter().copied().filter(|&sister| sister != heir);
        let mut emissions =
            SmallVec::from_buf([Emission { visibles: sisters.collect(), ..Emission::default() }]);
        while let Some(opened) = self.look_through_heaviest(&emissions[emissions.len() - 1]) {
            emissions.push(opened);
        }
        let chain_is_charged = || is_charged(self.id(parent)) || is_charged(self.id(heir));
        let mut with_radiation_left = Vec::new();
        for emission in &mut emissions {
            while let Some(joined) = self.join_closest(emission, chain_is_charged) {
                with_radiation_left.push(std::mem::replace(emission, joined));
            }
        }
        // A photon stays a visible only where nothing else gives that number.
        for emission in with_radiation_left {
            if emissions.iter().all(|known| known.visibles.len() != emission.visibles.len()) {
                emissions.push(emission);
            }
        }
        emissions
    }

    fn look_through_heaviest(&self, emission: &Emission) -> Option<Emission> {
        let decays = emission.visibles.iter().filter_map(|&visible| self.members[visible].decaying_copy);
        let resonances =
            decays.filter(|&decay| may_be_unlisted(self.id(decay)) && !self.members[decay].in_loop);
        let heaviest = resonances.max_by(|&a, &b| self.particle(a).mass.total_cmp(&self.particle(b).mass))?;
        let mut opened = emission.clone();
        opened.visibles.retain(|visible| *visible != self.members[heaviest].first_copy);
        opened.visibles.extend_from_slice(&self.members[heaviest].daughters);
        opened.visibles.sort_stably_by_key(|&visible| self.id(visible));
        opened.opened.push(heaviest);
        (opened.visibles.len() <= MAX_VISIBLES).then_some(opened)
    }

    /// Joins the photon or gluon that is most nearly collinear with a possible source.
    ///
    /// Where only the chain's own particles can have radiated, any sister takes it, which keeps them on their shells.
    fn join_closest(&self, emission: &Emission, chain_is_charged: impl Fn() -> bool) -> Option<Emission> {
        let is_quantum = |index: usize| matches!(self.id(index), PHOTON | GLUON);
        let sisters = || emission.visibles.iter().copied().filter(|&sister| !is_quantum(sister));
        let can_radiate = |quantum: usize, sister: usize| match self.id(quantum) {
            GLUON => is_quark(self.id(sister)),
            _ if sisters().any(|it| is_charged(self.id(it))) => is_charged(self.id(sister)),
            _ => chain_is_charged(),
        };
        let quanta = emission.visibles.iter().copied().filter(|&visible| is_quantum(visible));
        let pairs = quanta.flat_map(|quantum| sisters().map(move |sister| (quantum, sister)));
        let (quantum, source) = pairs
            .filter(|&(quantum, sister)| can_radiate(quantum, sister))
            .min_by(|&a, &b| self.separation(a).total_cmp(&self.separation(b)))?;
        let mut joined = emission.clone();
        joined.visibles.retain(|visible| *visible != quantum);
        joined.radiation.push((quantum, source));
        Some(joined)
    }

    /// k·p / E_p, which is E_k (1 − β cos θ): the denominator of the source's propagator, at a fixed energy.
    fn separation(&self, (quantum, source): (usize, usize)) -> f64 {
        let (k, p) = (self.particle(quantum), self.particle(source));
        k.energy - k.p.iter().zip(p.p).map(|(k, p)| k * p).sum::<f64>() / p.energy
    }
}
