//! Holds a record's stated unit against its numbers.

use super::particles::known_mass;
use super::{Particle, Record};
use crate::tally::Tally;
use cascade_runtime::Momentum;

/// A wrong unit shows at once, so only the first events are checked.
pub(super) const EVENTS_CHECKED: u64 = 20;

/// E² − p² and the squared mass column agree within this share of E², given six digits or more.
const AGREEMENT: f64 = 2e-5;

/// A massless particle gets a mass of up to this fraction of its energy from E² − p² in double precision.
const NOISE: f64 = 1e-7;

impl Particle {
    /// E² − p².
    fn square(&self) -> f64 {
        self.energy.powi(2) - self.p.iter().map(|p| p * p).sum::<f64>()
    }

    fn mass_column_agrees(&self) -> bool {
        (self.square() - self.mass * self.mass.abs()).abs() <= AGREEMENT * self.energy.powi(2)
    }
}

impl Record {
    /// In GeV. The mass column keeps the digits that E² − p² loses, so it is used where it agrees.
    pub(super) fn momentum(&self, particle: &Particle) -> Result<Momentum, String> {
        let [px, py, pz] = particle.p.map(|p| self.unit.to_gev(p));
        let as_stated = Momentum::new(self.unit.to_gev(particle.energy), px, py, pz);
        if let Some(flaw) = as_stated.flaw() {
            return Err(format!("a particle of id {}: {flaw}", particle.id));
        }
        let mass = self.unit.to_gev(particle.mass.max(0.0));
        Ok(if particle.mass_column_agrees() { Momentum::from_mass(mass, px, py, pz) } else { as_stated })
    }
}

pub(super) fn check(record: &Record, tally: &mut Tally) {
    let thousandfold = |ratio: f64| (500.0..2000.0).contains(&ratio);
    let (mut known, mut too_large, mut too_small, mut disagreeing) = (0, 0, 0, 0);
    for particle in &record.particles {
        disagreeing += usize::from(!particle.mass_column_agrees());
        let mass = if particle.mass_column_agrees() { particle.mass } else { particle.square().sqrt() };
        if let Some(expected) =
            known_mass(particle.id.unsigned_abs()).filter(|_| mass > NOISE * particle.energy)
        {
            let ratio = record.unit.to_gev(mass) / expected;
            known += 1;
            too_large += usize::from(thousandfold(ratio));
            too_small += usize::from(thousandfold(ratio.recip()));
        }
    }
    if 2 * too_large > known {
        tally.note("known particles are a thousand times too heavy, so the momenta seem to be in MeV: use `unit` MeV");
    }
    if 2 * too_small > known {
        tally.note("known particles are a thousand times too light, so the momenta seem to be in GeV and not in the stated unit: use `unit` GeV");
    }
    if disagreeing > 0 {
        tally.note("the mass column disagrees with E² − p² for some particles, and there E² − p² is used");
    }
}
