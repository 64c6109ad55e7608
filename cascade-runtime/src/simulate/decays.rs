//! True cascades in the laboratory, with widths and spin.

use super::sampler::sample;
use crate::data::effects::{BREIT_WIGNER_REACH, Effects};
use crate::data::events::Events;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::random::{Random, normal};
use rand::RngExt;
use std::f64::consts::PI;

/// Events at the poles are drawn so many at a time.
const BATCH: usize = 1024;

/// A draw that fails this often in a row will hardly ever succeed.
pub(super) const MAX_TRIES: usize = 100_000;

/// An endless supply of cascades.
pub(super) struct Decays<'a> {
    chain: &'a Derived,
    poles: &'a Spectrum,
    visible_masses: Vec<f64>,
    effects: &'a Effects,
    angles: Vec<(usize, Angular)>,
    boost: f64,
    pub rng: Random,
    /// Events at the poles, and how many of them are used.
    batch: (Events, usize),
    /// The latest cascade.
    pub visibles: Vec<Momentum>,
    pub heavies: Vec<Momentum>,
}

impl<'a> Decays<'a> {
    pub fn new(
        chain: &'a Derived,
        names: &[&str],
        poles: &'a Spectrum,
        effects: &'a Effects,
        boost: f64,
        rng: Random,
    ) -> Result<Self, Error> {
        let (visible_masses, angles) = (poles.open_decays(chain)?, effects.angles(names)?);
        let batch = (Events::exact(chain.visibles(), Vec::new()), 0);
        let (visibles, heavies) = Default::default();
        Ok(Self { chain, poles, visible_masses, effects, angles, boost, rng, batch, visibles, heavies })
    }

    /// Moves on to the next cascade.
    pub fn draw(&mut self) -> Result<(), Error> {
        let masses = loop {
            let masses = if self.effects.has_widths() { self.off_shell()? } else { self.on_shell()? };
            if self.angles.is_empty() || self.rng.random::<f64>() < self.chance_of_angles(&masses) {
                break masses;
            }
        };

        // In the parent's frame, each heavy particle balances the visibles before it.
        self.heavies.clear();
        let emitted_before = [0].into_iter().chain(self.chain.emissions().map(|emitted| emitted.end));
        for (count, mass) in emitted_before.zip(masses) {
            let recoil = |axis: usize| -self.visibles[..count].iter().map(|it| it.p[axis]).sum::<f64>();
            self.heavies.push(Momentum::on_shell(mass, [0, 1, 2].map(recoil)));
        }

        let frame = Momentum::on_shell(1.0, [(); 3].map(|()| self.boost * normal(&mut self.rng)));
        self.visibles.iter_mut().chain(&mut self.heavies).for_each(|it| *it = it.boosted(&frame));
        Ok(())
    }

    fn on_shell(&mut self) -> Result<Vec<f64>, Error> {
        if self.batch.1 == self.batch.0.len() {
            self.batch = (sample(self.chain, self.poles, BATCH, &mut self.rng)?, 0);
        }
        self.batch.0[self.batch.1].clone_into(&mut self.visibles);
        self.batch.1 += 1;
        Ok(self.poles.masses().to_vec())
    }

    /// One event with masses of its own, drawn until all its decays are open.
    fn off_shell(&mut self) -> Result<Vec<f64>, Error> {
        for _ in 0..MAX_TRIES {
            let masses: Vec<_> = (0..=self.chain.stages()).map(|heavy| self.breit_wigner(heavy)).collect();
            let spectrum = Spectrum::new(&masses).and_then(|it| it.with_visible_masses(&self.visible_masses));
            if let Ok(events) = spectrum.and_then(|spectrum| sample(self.chain, &spectrum, 1, &mut self.rng))
            {
                events[0].clone_into(&mut self.visibles);
                return Ok(masses);
            }
        }
        Err(Error::invalid("widths", "they are so large that the decays are hardly ever open"))
    }

    fn breit_wigner(&mut self, heavy: usize) -> f64 {
        let pole = self.poles.masses()[heavy];
        loop {
            let cauchy = (PI * self.rng.random::<f64>()).tan();
            if cauchy.abs() < BREIT_WIGNER_REACH {
                return (pole * pole + pole * self.effects.width(heavy) * cauchy).sqrt();
            }
        }
    }

    /// The density of the decay angles over its largest value.
    fn chance_of_angles(&self, masses: &[f64]) -> f64 {
        let cosines = self.chain.cosines_of(&self.visibles, masses);
        let chance = |(heavy, angular): &(usize, Angular)| match angular {
            Angular::Stated(spin, weights) => {
                spin.density(&spin.coefficients(weights), cosines[heavy - 1]) / spin.basis_size() as f64
            }
            Angular::Fitted(_) => 1.0,
        };
        self.angles.iter().map(chance).product()
    }
}
