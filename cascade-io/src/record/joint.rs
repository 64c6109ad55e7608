//! What joins the cascades of one event: into a pair, and through the missing momentum.

use super::Few;
use super::cascade::Cascade;
use super::family::Family;
use super::kind::Daughters;
use super::particles::{is_dark, is_neutrino};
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

/// The undecayed neutrinos and dark particles of the events that have cascades, in the order of the events.
#[derive(Default)]
pub(super) struct Invisibles(Vec<(u64, usize, [f64; 2])>);

impl Joint {
    pub fn new(event: u64, family: &Family, cascade: &Cascade, daughters: &Daughters) -> Result<Self, Fault> {
        let (end, momentum) = cascade.invisible().map_err(Fault::new)?;
        let [_, px, py, _] = momentum.components();
        let visibles = cascade.visibles(daughters).map(|it| family.members[it].first_copy).collect();
        Ok(Self { event, end, pt: [px, py], visibles })
    }
}

impl Invisibles {
    pub fn add(&mut self, event: u64, family: &Family) -> Result<(), Fault> {
        for (index, member) in family.members.iter().enumerate() {
            let (id, particle) = (family.id(index), family.particle(index));
            if member.childless && !particle.incoming && (is_neutrino(id) || is_dark(id)) {
                reserve(&mut self.0, 1)?;
                self.0.push((
                    event,
                    member.first_copy,
                    [0, 1].map(|axis| family.record.unit.to_gev(particle.p[axis])),
                ));
            }
        }
        Ok(())
    }

    /// The missing momentum of the event that has these cascades, and whether other particles add to it.
    pub fn missing(&self, cascades: &[&Joint]) -> ([f64; 2], bool) {
        let event = cascades[0].event;
        let own = self.0[self.0.partition_point(|it| it.0 < event)..].iter().take_while(|it| it.0 == event);
        let is_taken =
            |particle: usize| cascades.iter().any(|it| it.end == particle || it.visibles.contains(&particle));
        let add = |sum: [f64; 2], pt: [f64; 2]| [sum[0] + pt[0], sum[1] + pt[1]];
        let others = own.filter(|it| !is_taken(it.1)).map(|it| it.2).fold([0.0; 2], add);
        (cascades.iter().map(|it| it.pt).fold(others, add), others[0].hypot(others[1]) > NEGLIGIBLE_PT)
    }
}
