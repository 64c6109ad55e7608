//! Events as an experiment would get them. Each effect is drawn exactly, and nothing is shared with the fit.

use super::decays::{Decays, MAX_TRIES};
use crate::data::effects::{Effects, Fraction};
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::memory::check_memory;
use crate::numeric::random::{Random, normal};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt, SeedableRng};

/// Beyond this the boosted momenta would no longer hold the decay's digits.
const MAX_BOOST: f64 = 1e4;

/// Options for [`Topology::simulate`](crate::Topology::simulate).
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    boost: f64,
    effects: Effects,
}

/// Simulated events, with what an experiment would not see.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The visibles.
    pub events: Events,
    /// Event after event, the momenta from the parent to the invisible particle.
    /// None if effects other than widths have spoilt the balance of momentum.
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
        Self { boost, ..self }
    }

    /// The imperfections to produce. A background event takes each visible from another cascade,
    /// unless there is a background sample to draw from. Events are drawn until enough pass the cuts.
    #[must_use]
    pub fn effects(self, effects: Effects) -> Self {
        Self { effects: effects.simulated(), ..self }
    }

    pub(crate) fn describe(&self) -> impl Iterator<Item = String> {
        let boost = (self.boost > 0.0).then(|| format!("boost {}", self.boost));
        boost.into_iter().chain(self.effects.describe()).map(|phrase| format!("true {phrase}"))
    }

    pub(crate) fn run(
        &self,
        chain: &Derived,
        names: &[&str],
        spectrum: &Spectrum,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Result<Simulated, Error> {
        self.effects.check(chain.stages(), chain.visibles())?;
        if !(0.0..=MAX_BOOST).contains(&self.boost) {
            return Err(Error::invalid("boost", format!("{} is not from 0 to {MAX_BOOST}", self.boost)));
        }
        check_memory(count, (2 * chain.visibles() + chain.stages() + 1) * size_of::<Momentum>())?;
        let mut decays =
            Decays::new(chain, names, spectrum, &self.effects, self.boost, Random::from_rng(rng))?;
        let fraction =
            if let Some(Fraction::Fixed(fraction)) = self.effects.background { fraction } else { 0.0 };

        let mut momenta = Vec::with_capacity(count * chain.visibles());
        let mut heavies = Vec::with_capacity(count * (chain.stages() + 1));
        let mut is_balanced = true;
        for _ in 0..count {
            let is_background = decays.rng.random_bool(fraction);
            let mut event = self.selected(&mut decays, is_background)?;
            self.shuffle(&mut event, &mut decays.rng);
            is_balanced &= event == decays.visibles;
            momenta.extend(event);
            heavies.extend(&decays.heavies);
        }
        let events = Events::exact(chain.visibles(), momenta);
        Ok(Simulated { events, heavy_particles: is_balanced.then_some(heavies) })
    }

    /// A measured event that passes the cuts.
    fn selected(&self, decays: &mut Decays, is_background: bool) -> Result<Vec<Momentum>, Error> {
        for _ in 0..MAX_TRIES {
            let event = match &self.effects.background_sample {
                Some(sample) if is_background => sample[sample.draw(1, &mut decays.rng)[0]].to_vec(),
                _ => self.measured(decays, is_background)?,
            };
            if self.effects.cuts.pass(&event) {
                return Ok(event);
            }
        }
        let problem =
            format!("none of {MAX_TRIES} events passed them: loosen them, or move the parent with `boost`");
        Err(Error::invalid("cuts", problem))
    }

    /// A mixed event takes each visible from another cascade.
    fn measured(&self, decays: &mut Decays, is_mixed: bool) -> Result<Vec<Momentum>, Error> {
        decays.draw()?;
        let mut event = decays.visibles.clone();
        for (index, visible) in event.iter_mut().enumerate() {
            if is_mixed && index > 0 {
                decays.draw()?;
            }
            *visible = self.measure(index, decays.visibles[index], &mut decays.rng);
        }
        Ok(event)
    }

    /// Draws the energy until it is above the mass, and keeps the direction.
    fn measure(&self, index: usize, visible: Momentum, rng: &mut Random) -> Momentum {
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

    fn shuffle(&self, event: &mut [Momentum], rng: &mut Random) {
        for group in self.effects.groups() {
            let mut shuffled: Vec<_> = group.iter().map(|&index| event[index]).collect();
            shuffled.shuffle(rng);
            group.into_iter().zip(shuffled).for_each(|(index, momentum)| event[index] = momentum);
        }
    }
}
