//! Weighted events that move smoothly with the masses, because their random numbers stay the same.
//!
//! A mean over them is a smooth function of the spectrum, which rejection sampling cannot give.

mod decay;

use crate::data::effects::{BREIT_WIGNER_REACH, Effects};
use crate::data::laboratory::{Laboratory, deconvolution};
use crate::data::production::{Deviates, Draw};
use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::derived::MAX_MASSES;
use crate::kinematics::momentum::{Momentum, Transverse, total};
use crate::numeric::point::Point;
use crate::numeric::random::{Quasirandom, Random, normal_quantile};
use decay::{Split, decay, direction};

/// Measured events in GeV, which lend simulated ones their visibles' masses and their motion in turn.
#[derive(Clone, Copy)]
pub(crate) struct Templates<'a> {
    pub events: &'a [Vec<Momentum>],
    /// The parents' summed pT in each. Empty unless the missing momentum is used.
    pub summed_pts: &'a [Transverse],
}

pub(crate) struct SmoothSimulation<'a> {
    chains: Chains,
    effects: &'a Effects,
    templates: Templates<'a>,
    /// Event after event, for each visible and for each stage.
    splits: Vec<Split>,
    cauchy_deviates: Vec<f64>,
    /// Empty unless the missing momentum is used.
    collisions: Vec<Collision>,
    softness: f64,
    is_deconvolved: bool,
}

/// One event's production, and the error of its missing momentum. Other productions only change its weight.
#[derive(Clone, Copy)]
struct Collision {
    production: Draw,
    log_density: f64,
    missing_deviates: [f64; 2],
}

/// One measured event of isotropic decays.
pub(crate) struct Weighted<'a> {
    /// Its place among all that were drawn.
    pub index: usize,
    pub visibles: &'a [Momentum],
    /// Zero unless the missing momentum is used.
    pub summed_pt: Transverse,
    /// cos θ of the true decays. Those of a second chain start at [`MAX_MASSES`].
    pub cosines: &'a [f64],
    /// That of phase space and production, and the chance to pass the cuts. They are modelled only with the missing momentum.
    pub weight: f64,
    pub acceptance: f64,
}

impl Templates<'_> {
    pub fn summed_pt(&self, event: usize) -> Transverse {
        self.summed_pts.get(event).copied().unwrap_or_default()
    }
}

impl<'a> SmoothSimulation<'a> {
    /// Any production is that of the pilot, which is a point of the fit.
    pub fn new(
        chains: Chains,
        effects: &'a Effects,
        templates: Templates<'a>,
        pilot: &[f64],
        count: usize,
        rng: &mut Random,
    ) -> Self {
        let (splits, cauchy_deviates, collisions) = Default::default();
        let (mut new, sequence) = (
            Self {
                chains,
                effects,
                templates,
                splits,
                cauchy_deviates,
                collisions,
                softness: 0.0,
                is_deconvolved: false,
            },
            Quasirandom::new(rng),
        );
        let production = Laboratory::at(chains, effects, pilot).map(|it| it.production);
        for index in 0..count {
            let mut uniform = sequence.point(index);
            if let Some(production) = production {
                let (hardness, turn) = (uniform(), uniform());
                let [rapidities, missing_deviates] =
                    [(); 2].map(|()| [uniform(), uniform()].map(normal_quantile));
                let drawn = production.draw(Deviates { hardness, turn, rapidities });
                let log_density = production.log_density(chains.is_pair())(&drawn);
                new.collisions.push(Collision { production: drawn, log_density, missing_deviates });
            }
            for emitted in chains.branches().flat_map(|branch| branch.chain.emissions()) {
                new.draw_stage(emitted.len(), &mut uniform);
            }
        }
        new
    }

    /// With cuts that rise within this fraction of their thresholds. That moves a mean by about its
    /// square, and lets the mean's slope in the masses be found from far fewer events.
    pub fn softened(self, softness: f64) -> Self {
        Self { softness, ..self }
    }

    /// A fit takes the parents' true summed pT as the measured one less an error, which makes it too wide
    /// where it is as small as that error. With this, the true ones are narrower than the measured ones.
    pub fn deconvolved(self) -> Self {
        Self { is_deconvolved: true, ..self }
    }

    fn draw_stage(&mut self, visibles: usize, uniform: &mut impl FnMut() -> f64) {
        let mut left = 1.0;
        for later in (0..visibles).rev() {
            // The largest of so many uniform numbers below the last.
            left *= if later == 0 { 0.0 } else { uniform().powf(1.0 / later as f64) };
            let direction = direction(uniform(), uniform());
            let energy_deviate = if self.effects.has_resolution() { normal_quantile(uniform()) } else { 0.0 };
            self.splits.push(Split { direction, left, energy_deviate });
        }
        self.cauchy_deviates.push(if self.effects.has_widths() { cauchy_deviate(uniform()) } else { 0.0 });
    }

    pub fn len(&self) -> usize {
        self.splits.len() / self.chains.visibles()
    }

    /// The factor on each event's weight that the production at this point gives. It is 1 for that of the pilot.
    pub fn production_weights(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let laboratory = Laboratory::at(self.chains, self.effects, point);
        let log_density = laboratory.map(|it| it.production.log_density(self.chains.is_pair()));
        self.collisions
            .iter()
            .filter_map(move |it| Some((log_density.as_ref()?(&it.production) - it.log_density).exp()))
    }

    /// Shows each event whose decays are open at this point of a fit.
    pub fn for_each(&self, point: &[f64], mut show: impl FnMut(Weighted)) {
        let laboratory = Laboratory::at(self.chains, self.effects, point);
        let shrinking = laboratory.map(|it| deconvolution(self.templates.summed_pts, it.resolution));
        let mut productions = self.production_weights(point);
        let (mut visibles, mut cosines) = (Vec::new(), [0.0; 2 * MAX_MASSES]);
        for (index, splits) in self.splits.chunks(self.chains.visibles()).enumerate() {
            let production = productions.next().unwrap_or(1.0);
            let template = index % self.templates.events.len();
            self.templates.events[template].clone_into(&mut visibles);
            let Some((mut weight, parents)) = self.decay_all(index, point, &mut visibles, &mut cosines)
            else {
                continue;
            };
            let (mut summed_pt, mut acceptance) = (self.templates.summed_pt(template), 1.0);
            if let Some(laboratory) = &laboratory {
                let collision = self.collisions[index];
                weight *= production;
                let error = collision.missing_deviates.map(|deviate| deviate * laboratory.resolution);
                if let Some(factor) = shrinking.filter(|_| self.is_deconvolved) {
                    summed_pt = [0, 1].map(|axis| factor * summed_pt[axis] + error[axis]);
                }
                let true_pt = [0, 1].map(|axis| summed_pt[axis] - error[axis]);
                self.produce(collision.production.motions(&parents, true_pt), &mut visibles);
                self.measure(splits, &mut visibles);
                acceptance = self.effects.cuts.acceptance(&visibles, self.softness);
            } else if self.effects.has_resolution() {
                self.move_as(&self.templates.events[template], &mut visibles);
                self.measure(splits, &mut visibles);
            }
            show(Weighted { index, visibles: &visibles, summed_pt, cosines: &cosines, weight, acceptance });
        }
    }

    /// Decays each parent at rest, and gives the phase-space weight and the parents' true masses.
    fn decay_all(
        &self,
        index: usize,
        poles: &[f64],
        visibles: &mut [Momentum],
        cosines: &mut [f64],
    ) -> Option<(f64, Point)> {
        let splits = &self.splits[index * visibles.len()..];
        let mut deviates = self.cauchy_deviates[index * (self.cauchy_deviates.len() / self.len())..].iter();
        let (mut weight, mut parents) = (1.0, Point::new());
        for (branch, cosines) in self.chains.branches().zip(cosines.chunks_mut(MAX_MASSES)) {
            let mut masses = Point::from_slice(&poles[branch.masses()]);
            for (stage, deviate) in (0..branch.chain.stages()).zip(deviates.by_ref()) {
                let (pole, width) = (masses[stage], self.effects.width(branch.first_mass + stage));
                masses[stage] = (pole * (pole + width * deviate)).sqrt();
            }
            let own = &mut visibles[branch.visibles()];
            weight *= decay(branch.chain, &masses, &splits[branch.visibles()], own)?;
            if self.effects.reshape() {
                cosines.copy_from_slice(&branch.chain.cosines_of(own, &masses));
            }
            parents.push(masses[0]);
        }
        Some((weight, parents))
    }

    fn produce(&self, motions: [Momentum; 2], visibles: &mut [Momentum]) {
        for (branch, motion) in self.chains.branches().zip(motions) {
            visibles[branch.visibles()].iter_mut().for_each(|visible| *visible = visible.boosted(&motion));
        }
    }

    /// Energy errors depend on the frame, so each chain's visibles move as those of the template do.
    fn move_as(&self, template: &[Momentum], visibles: &mut [Momentum]) {
        for own in self.chains.branches().map(Branch::visibles) {
            let (sum, motion) = (total(&visibles[own.clone()]), total(&template[own.clone()]));
            let to_rest = Momentum { p: sum.p.map(|it| -it), ..sum };
            visibles[own]
                .iter_mut()
                .for_each(|visible| *visible = visible.boosted(&to_rest).boosted(&motion));
        }
    }

    fn measure(&self, splits: &[Split], visibles: &mut [Momentum]) {
        for (index, (visible, split)) in visibles.iter_mut().zip(splits).enumerate() {
            let error = self.effects.relative_error(index, visible.energy) * visible.energy;
            // A measured energy is never below the mass.
            let kinetic = (visible.energy - visible.mass + error * split.energy_deviate).abs();
            *visible = visible.with_energy(visible.mass + kinetic);
        }
    }
}

/// A squared mass's distance from its pole, in units of MΓ.
pub(crate) fn cauchy_deviate(uniform: f64) -> f64 {
    ((2.0 * uniform - 1.0) * BREIT_WIGNER_REACH.atan()).tan()
}
