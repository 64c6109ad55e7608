//! Events as an experiment would get them. Each effect is drawn exactly, and nothing is shared with the fit.

use super::sample;
use crate::derived::Derived;
use crate::effects::Share;
use crate::memory::check_memory;
use crate::numeric::random::{Random, normal};
use crate::{Effects, Error, Events, Momentum, Spectrum};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt, SeedableRng};
use std::f64::consts::PI;

/// Beyond this the boosted momenta would no longer hold the decay's digits.
const MAX_BOOST: f64 = 1e4;

/// A squared mass stays within this many times MΓ of its pole, which is 20 widths.
const BREIT_WIGNER_REACH: f64 = 40.0;

const MAX_TRIES: usize = 100_000;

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
    /// unless there is a background sample to draw from.
    #[must_use]
    pub fn effects(self, effects: Effects) -> Self {
        Self { effects, ..self }
    }

    pub(crate) fn describe(&self) -> impl Iterator<Item = String> {
        let boost = (self.boost > 0.0).then(|| format!("boost {}", self.boost));
        boost.into_iter().chain(self.effects.describe()).map(|phrase| format!("true {phrase}"))
    }

    pub(crate) fn run(
        &self,
        chain: &Derived,
        spectrum: &Spectrum,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Result<Simulated, Error> {
        self.effects.check(chain.stages(), chain.visibles())?;
        if !(0.0..=MAX_BOOST).contains(&self.boost) {
            return Err(Error::invalid("boost", format!("{} is not from 0 to {MAX_BOOST}", self.boost)));
        }
        check_memory(count, (2 * chain.visibles() + chain.stages() + 1) * size_of::<Momentum>())?;
        let (mut momenta, heavies) = self.decays(chain, spectrum, count, rng)?;
        let (undisturbed, mut rng) = (momenta.clone(), Random::from_rng(rng));
        let share = if let Some(Share::Fixed(share)) = self.effects.background { share } else { 0.0 };
        for event in momenta.chunks_mut(chain.visibles()) {
            match (rng.random_bool(share), &self.effects.background_sample) {
                (true, Some(sample)) => event.copy_from_slice(&sample[rng.random_range(0..sample.len())]),
                (true, None) => {
                    let (strangers, _) = self.decays(chain, spectrum, event.len(), &mut rng)?;
                    event
                        .iter_mut()
                        .zip(strangers.into_iter().step_by(chain.visibles() + 1))
                        .for_each(|(own, other)| *own = other);
                    self.measure(event, &mut rng);
                }
                (false, _) => self.measure(event, &mut rng),
            }
            for group in self.effects.groups() {
                let mut shuffled: Vec<_> = group.iter().map(|&index| event[index]).collect();
                shuffled.shuffle(&mut rng);
                group.into_iter().zip(shuffled).for_each(|(index, momentum)| event[index] = momentum);
            }
        }
        let heavy_particles = (momenta == undisturbed).then_some(heavies);
        Ok(Simulated { events: Events::exact(chain.visibles(), momenta), heavy_particles })
    }

    /// The true momenta of the visibles and of the heavy particles, in the laboratory.
    fn decays(
        &self,
        chain: &Derived,
        poles: &Spectrum,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Result<(Vec<Momentum>, Vec<Momentum>), Error> {
        let at_the_poles = sample(chain, poles, count, rng)?;
        let (mut rng, mut visibles, mut heavies) = (
            Random::from_rng(rng),
            Vec::with_capacity(count * chain.visibles()),
            Vec::with_capacity(count * (chain.stages() + 1)),
        );
        for event in at_the_poles.iter() {
            let own =
                self.effects.widths.is_some().then(|| self.off_shell(chain, poles, &mut rng)).transpose()?;
            let (masses, event) = own
                .as_ref()
                .map_or((poles.masses(), event), |(spectrum, events)| (spectrum.masses(), &events[0]));
            let frame = Momentum::on_shell(1.0, [(); 3].map(|()| self.boost * normal(&mut rng)));
            visibles.extend(event.iter().map(|visible| visible.boosted(&frame)));
            heavies.extend(heavy_particles(chain, masses, event).map(|heavy| heavy.boosted(&frame)));
        }
        Ok((visibles, heavies))
    }

    /// One event with masses of its own, drawn until all its decays are open.
    fn off_shell(
        &self,
        chain: &Derived,
        poles: &Spectrum,
        rng: &mut Random,
    ) -> Result<(Spectrum, Events), Error> {
        let visible_masses = poles.open_decays(chain)?;
        let attempt = |_| {
            let mass = |(heavy, pole): (usize, &f64)| {
                let cauchy = std::iter::repeat_with(|| (PI * rng.random::<f64>()).tan())
                    .find(|it| it.abs() < BREIT_WIGNER_REACH);
                (pole * pole + pole * self.effects.width(heavy) * cauchy.unwrap_or(0.0)).sqrt()
            };
            let masses: Vec<_> = poles.masses().iter().enumerate().map(mass).collect();
            let spectrum =
                Spectrum::new(&masses).and_then(|it| it.with_visible_masses(&visible_masses)).ok()?;
            sample(chain, &spectrum, 1, rng).ok().map(|event| (spectrum, event))
        };
        (0..MAX_TRIES)
            .find_map(attempt)
            .ok_or_else(|| Error::invalid("widths", "they are so large that the decays are hardly ever open"))
    }

    /// Draws each energy until it is above the mass, and keeps the direction.
    fn measure(&self, event: &mut [Momentum], rng: &mut Random) {
        for (index, visible) in event.iter_mut().enumerate() {
            let Momentum { energy, p, mass } = *visible;
            let error = self.effects.relative_error(index, energy);
            let mut measured =
                std::iter::repeat_with(|| energy * (1.0 + error * normal(rng))).take_while(|_| error > 0.0);
            if let Some(measured) = measured.find(|&it| it > mass) {
                let stretch =
                    ((measured * measured - mass * mass) / p.iter().map(|it| it * it).sum::<f64>()).sqrt();
                *visible = Momentum::on_shell(mass, p.map(|it| it * stretch));
            }
        }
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
