//! Events as an experiment would get them.

use crate::derived::Derived;
use crate::error::check_sizes;
use crate::numeric::random::{Random, normal};
use crate::{Error, Events, Momentum, Spectrum};
use rand::{Rng, SeedableRng};

/// Beyond this the boosted momenta would no longer hold the decay's digits.
const MAX_BOOST: f64 = 1e4;

/// Options for [`Topology::simulate`](crate::Topology::simulate).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Simulation {
    boost: f64,
}

/// Simulated events, with what an experiment would not see.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The visibles.
    pub events: Events,
    /// Event after event, the momenta from the parent to the invisible particle.
    /// None if effects have spoilt the balance of momentum.
    pub heavy_particles: Option<Vec<Momentum>>,
}

impl Simulation {
    /// Perfect events of a parent at rest.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves the parent: each component of its momentum is Gaussian, with this many masses as its spread.
    #[must_use]
    pub fn boost(self, boost: f64) -> Self {
        Self { boost }
    }

    pub(crate) fn run(
        &self,
        chain: &Derived,
        spectrum: &Spectrum,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Result<Simulated, Error> {
        check_sizes("boost", &[self.boost])?;
        if self.boost > MAX_BOOST {
            return Err(Error::invalid("boost", format!("{} is above the limit of {MAX_BOOST}", self.boost)));
        }
        let at_rest = super::sample(chain, spectrum, count, rng)?;
        let mut rng = Random::from_rng(rng);
        let (mut momenta, mut heavies) = (Vec::new(), Vec::new());
        for event in at_rest.iter() {
            let frame = Momentum::on_shell(1.0, [(); 3].map(|()| self.boost * normal(&mut rng)));
            momenta.extend(event.iter().map(|visible| visible.boosted(&frame)));
            heavies
                .extend(heavy_particles(chain, spectrum.masses(), event).map(|heavy| heavy.boosted(&frame)));
        }
        Ok(Simulated { events: Events::exact(chain.visibles(), momenta), heavy_particles: Some(heavies) })
    }
}

/// For an event in the parent's frame, each heavy particle balances the visibles before it.
fn heavy_particles(chain: &Derived, masses: &[f64], event: &[Momentum]) -> impl Iterator<Item = Momentum> {
    let emitted_before = [0].into_iter().chain(chain.emissions().map(|emitted| emitted.end));
    emitted_before.zip(masses).map(|(count, &mass)| {
        Momentum::on_shell(
            mass,
            [0, 1, 2].map(|axis| -event[..count].iter().map(|visible| visible.p[axis]).sum::<f64>()),
        )
    })
}
