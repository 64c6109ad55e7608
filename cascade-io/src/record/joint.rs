//! What joins the cascades of one event: into a pair, and through the missing momentum.

use super::Few;
use super::cascade::Cascade;
use super::family::Family;
use super::kind::Daughters;
use super::particles::{is_dark, is_neutrino, is_unknown};
use crate::ChainIds;
use crate::error::Fault;
use crate::tally::reserve;

/// Further invisible particles with less pT than this, in GeV, go unmentioned.
const NEGLIGIBLE_PT: f64 = 1.0;

/// Where one reading of a cascade stands. Particles are given by their first copies.
pub(super) struct Joint {
    pub event: u64,
    /// The invisible particle, and its px and py in GeV.
    pub end: usize,
    pt: [f64; 2],
    /// A neutrino may be among these, and then counts as seen.
    visibles: Few<usize>,
}

/// The undecayed particles that are or may be invisible, of the events that have cascades, in the order of the events.
#[derive(Default)]
pub(super) struct Invisibles(Vec<Final>);

struct Final {
    event: u64,
    first_copy: usize,
    pt: [f64; 2],
    /// Its id, if that does not say whether it is seen.
    unknown_id: Option<u32>,
}

/// An event's missing momentum.
pub(super) struct Missing {
    pub pt: [f64; 2],
    /// Whether particles beside the cascades add to it.
    pub has_others: bool,
    /// The ids of the particles that were taken as seen for want of knowledge.
    pub unknown_ids: Few<u32>,
}

impl Joint {
    pub fn new(event: u64, family: &Family, cascade: &Cascade, daughters: &Daughters) -> Result<Self, Fault> {
        let (end, momentum) = cascade.invisible().map_err(Fault::new)?;
        let [_, px, py, _] = momentum.components();
        let visibles = cascade.visibles(daughters).map(|it| family.members[it].first_copy).collect();
        Ok(Self { event, end, pt: [px, py], visibles })
    }
}

impl Invisibles {
    /// Whatever ends the user's chain is invisible elsewhere in the event too.
    pub fn add(&mut self, event: u64, family: &Family, chain: Option<&ChainIds>) -> Result<(), Fault> {
        let ends_the_chain = |id| chain.and_then(|it| it.0.last()).is_some_and(|ids| ids.contains(&id));
        let is_invisible = |id| is_neutrino(id) || is_dark(id) || (is_unknown(id) && ends_the_chain(id));
        for index in family.finals(|id| is_invisible(id) || is_unknown(id)) {
            reserve(&mut self.0, 1)?;
            self.0.push(Final {
                event,
                first_copy: family.members[index].first_copy,
                pt: [0, 1].map(|axis| family.record.unit.to_gev(family.particle(index).p[axis])),
                unknown_id: Some(family.id(index)).filter(|&id| !is_invisible(id)),
            });
        }
        Ok(())
    }

    /// That of the event that has these cascades.
    pub fn missing(&self, cascades: &[&Joint]) -> Missing {
        let event = cascades[0].event;
        let own =
            self.0[self.0.partition_point(|it| it.event < event)..].iter().take_while(|it| it.event == event);
        let is_taken =
            |particle: usize| cascades.iter().any(|it| it.end == particle || it.visibles.contains(&particle));
        let beside = own.filter(|it| !is_taken(it.first_copy));
        let add = |sum: [f64; 2], pt: [f64; 2]| [sum[0] + pt[0], sum[1] + pt[1]];
        let others = beside.clone().filter(|it| it.unknown_id.is_none()).map(|it| it.pt).fold([0.0; 2], add);
        Missing {
            pt: cascades.iter().map(|it| it.pt).fold(others, add),
            has_others: others[0].hypot(others[1]) > NEGLIGIBLE_PT,
            unknown_ids: beside.filter_map(|it| it.unknown_id).collect(),
        }
    }
}
