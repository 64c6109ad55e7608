//! Weighted events that move smoothly with the masses, because their random numbers stay the same.
//!
//! A mean over them is a smooth function of the spectrum, which rejection sampling cannot give.

use crate::data::effects::{BREIT_WIGNER_REACH, Effects};
use crate::kinematics::derived::{Derived, MAX_MASSES};
use crate::kinematics::momentum::{Momentum, total};
use crate::kinematics::volume::breakup;
use crate::numeric::point::Point;
use crate::numeric::random::{Quasirandom, Random, normal_quantile};
use std::f64::consts::TAU;

pub(crate) struct SmoothSimulation<'a> {
    chain: &'a Derived,
    effects: &'a Effects,
    /// Measured events, which lend their visibles' masses and their motion in turn.
    templates: &'a [Vec<Momentum>],
    /// Event after event, for each visible and for each stage.
    splits: Vec<Split>,
    cauchy_deviates: Vec<f64>,
}

/// The random numbers of one visible.
#[derive(Clone, Copy, Default)]
struct Split {
    direction: [f64; 3],
    /// The fraction of the stage's kinetic energy that is left after it.
    left: f64,
    energy_deviate: f64,
}

/// One measured event of isotropic decays.
pub(crate) struct Weighted<'a> {
    pub visibles: &'a [Momentum],
    /// cos θ of the true decays.
    pub cosines: &'a [f64],
    pub weight: f64,
}

impl<'a> SmoothSimulation<'a> {
    pub fn new(
        chain: &'a Derived,
        effects: &'a Effects,
        templates: &'a [Vec<Momentum>],
        count: usize,
        rng: &mut Random,
    ) -> Self {
        let (sequence, mut splits, mut cauchy_deviates) = (Quasirandom::new(rng), Vec::new(), Vec::new());
        for index in 0..count {
            let mut uniform = sequence.point(index);
            for emitted in chain.emissions() {
                let mut left = 1.0;
                for later in (0..emitted.len()).rev() {
                    // The largest of so many uniform numbers below the last.
                    left *= if later == 0 { 0.0 } else { uniform().powf(1.0 / later as f64) };
                    let direction = direction(uniform(), uniform());
                    let energy_deviate =
                        if effects.has_resolution() { normal_quantile(uniform()) } else { 0.0 };
                    splits.push(Split { direction, left, energy_deviate });
                }
                cauchy_deviates.push(if effects.has_widths() { cauchy_deviate(uniform()) } else { 0.0 });
            }
        }
        Self { chain, effects, templates, splits, cauchy_deviates }
    }

    pub fn len(&self) -> usize {
        self.splits.len() / self.chain.visibles()
    }

    /// Shows each event whose decays are open at these pole masses.
    pub fn for_each(&self, poles: &[f64], mut show: impl FnMut(Weighted)) {
        let splits = self.splits.chunks(self.chain.visibles());
        let deviates = self.cauchy_deviates.chunks(self.chain.stages());
        let (mut masses, mut visibles) = (Point::from_slice(poles), Vec::new());
        for ((splits, deviates), template) in splits.zip(deviates).zip(self.templates.iter().cycle()) {
            for (heavy, (&pole, deviate)) in poles.iter().zip(deviates).enumerate() {
                masses[heavy] = (pole * (pole + self.effects.width(heavy) * deviate)).sqrt();
            }
            template.clone_into(&mut visibles);
            let Some(weight) = self.decay(&masses, splits, &mut visibles) else { continue };
            let cosines: [f64; MAX_MASSES] = match self.effects.reshape() {
                true => self.chain.cosines_of(&visibles, &masses),
                false => Default::default(),
            };
            if self.effects.has_resolution() {
                self.measure(splits, template, &mut visibles);
            }
            show(Weighted { visibles: &visibles, cosines: &cosines, weight });
        }
    }

    /// Fills in the momenta of visibles that have their masses, and gives the phase-space weight.
    fn decay(&self, masses: &[f64], splits: &[Split], visibles: &mut [Momentum]) -> Option<f64> {
        let (mut rest, mut weight) = (Momentum::on_shell(masses[0], [0.0; 3]), 1.0);
        for (stage, emitted) in self.chain.emissions().enumerate() {
            let mut threshold =
                masses[stage + 1] + visibles[emitted.clone()].iter().map(|it| it.mass).sum::<f64>();
            let kinetic = Some(masses[stage] - threshold).filter(|kinetic| *kinetic > 0.0)?;
            let (mut before, count) = (1.0, emitted.len() as f64);
            for index in emitted.clone() {
                let (split, mass) = (splits[index], visibles[index].mass);
                threshold -= mass;
                let rest_mass = threshold + kinetic * split.left;
                let size = breakup(kinetic * (before - split.left), mass, rest_mass);
                if count > 1.0 {
                    // Measured against even steps, the weight hardly depends on the masses.
                    let evenly_left = (emitted.end - 1 - index) as f64 / count;
                    weight *= size / breakup(kinetic / count, mass, threshold + kinetic * evenly_left);
                }
                visibles[index] =
                    Momentum::on_shell(mass, split.direction.map(|it| it * size)).boosted(&rest);
                let p = [0, 1, 2].map(|axis| rest.p[axis] - visibles[index].p[axis]);
                rest = Momentum { energy: rest.energy - visibles[index].energy, p, mass: rest_mass };
                before = split.left;
            }
        }
        weight.is_finite().then_some(weight)
    }

    /// Energy errors depend on the frame, so the visibles first move as those of the template do.
    fn measure(&self, splits: &[Split], template: &[Momentum], visibles: &mut [Momentum]) {
        let (own, motion) = (total(visibles), total(template));
        let to_rest = Momentum { p: own.p.map(|it| -it), ..own };
        for (index, (visible, split)) in visibles.iter_mut().zip(splits).enumerate() {
            *visible = visible.boosted(&to_rest).boosted(&motion);
            let error = self.effects.relative_error(index, visible.energy) * visible.energy;
            // A measured energy is never below the mass.
            let kinetic = (visible.energy - visible.mass + error * split.energy_deviate).abs();
            *visible = visible.with_energy(visible.mass + kinetic);
        }
    }
}

fn direction(height: f64, turn: f64) -> [f64; 3] {
    let ((sin, cos), radius) = ((TAU * turn).sin_cos(), 2.0 * (height * (1.0 - height)).sqrt());
    [radius * cos, radius * sin, 2.0 * height - 1.0]
}

/// A squared mass's distance from its pole, in units of MΓ.
pub(crate) fn cauchy_deviate(uniform: f64) -> f64 {
    ((2.0 * uniform - 1.0) * BREIT_WIGNER_REACH.atan()).tan()
}
