//! True cascades of one chain, with widths and spin.

use super::sampler::sample;
use crate::data::effects::Effects;
use crate::data::effects::angles::angles_of;
use crate::data::events::Events;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::kinematics::breit_wigner;
use crate::kinematics::chains::Branch;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::random::Random;
use rand::RngExt;
use std::f64::consts::PI;

/// Events at the poles are drawn so many at a time.
const BATCH: usize = 1024;

/// A draw that fails this often in a row will hardly ever succeed.
pub(super) const MAX_TRIES: usize = 100_000;

/// An endless supply of cascades.
pub(super) struct Decays {
    chain: &'static Derived,
    poles: Spectrum,
    visible_masses: Vec<f64>,
    effects: Effects,
    angles: Vec<(usize, Angular)>,
    /// Events at the poles, and how many of them are used.
    batch: (Events, usize),
    /// The latest cascade.
    pub visibles: Vec<Momentum>,
    pub heavies: Vec<Momentum>,
}

impl Decays {
    /// `poles` are the branch's own, and the effects and angles those of the whole event.
    pub fn new(
        branch: Branch,
        poles: Spectrum,
        effects: &Effects,
        angles: &[(usize, Angular)],
    ) -> Result<Self, Error> {
        Ok(Self {
            chain: branch.chain,
            visible_masses: poles.open_decays(branch.chain)?,
            poles,
            effects: effects.of_branch(branch),
            angles: angles_of(branch, angles),
            batch: (Events::exact(branch.chain.visibles(), Vec::new()), 0),
            visibles: Vec::new(),
            heavies: Vec::new(),
        })
    }

    /// Moves on to the next cascade, in its parent's frame.
    pub fn draw(&mut self, rng: &mut Random) -> Result<(), Error> {
        let masses = loop {
            let masses = if self.effects.has_widths() { self.off_shell(rng)? } else { self.on_shell(rng)? };
            if self.angles.is_empty() || rng.random::<f64>() < self.chance_of_angles(&masses) {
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
        Ok(())
    }

    /// Gives its parent this motion.
    pub fn boost(&mut self, motion: &Momentum) {
        self.visibles.iter_mut().chain(&mut self.heavies).for_each(|it| *it = it.boosted(motion));
    }

    fn on_shell(&mut self, rng: &mut Random) -> Result<Vec<f64>, Error> {
        if self.batch.1 == self.batch.0.len() {
            self.batch = (sample(self.chain, &self.poles, BATCH, rng)?, 0);
        }
        self.batch.0[self.batch.1].clone_into(&mut self.visibles);
        self.batch.1 += 1;
        Ok(self.poles.masses().to_vec())
    }

    /// One event with masses of its own, drawn until all its decays are open.
    fn off_shell(&mut self, rng: &mut Random) -> Result<Vec<f64>, Error> {
        for _ in 0..MAX_TRIES {
            let masses: Vec<_> =
                (0..=self.chain.stages()).map(|heavy| self.breit_wigner(heavy, rng)).collect();
            let spectrum = Spectrum::new(&masses).and_then(|it| it.with_visible_masses(&self.visible_masses));
            if let Ok(events) = spectrum.and_then(|spectrum| sample(self.chain, &spectrum, 1, rng)) {
                events[0].clone_into(&mut self.visibles);
                return Ok(masses);
            }
        }
        Err(Error::invalid("widths", "they are so large that the decays are hardly ever open"))
    }

    fn breit_wigner(&self, heavy: usize, rng: &mut Random) -> f64 {
        let pole = self.poles.masses()[heavy];
        loop {
            let cauchy = (PI * rng.random::<f64>()).tan();
            if cauchy.abs() < breit_wigner::REACH {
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
