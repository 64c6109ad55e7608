//! Weighted events that move smoothly with the masses, because their random numbers stay the same.
//!
//! A mean over them is a smooth function of the spectrum, which rejection sampling cannot give.

mod decay;
mod surroundings;
pub(crate) mod tiled;

use crate::data::effects::Effects;
use crate::data::laboratory::Laboratory;
use crate::data::production::{Deviates, Draw};
use crate::data::recoil::Recoil;
use crate::kinematics::breit_wigner;
use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::derived::MAX_MASSES;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, total};
use crate::numeric::point::Point;
use crate::numeric::random::{Quasirandom, normal_quantile};
use decay::{Split, decay, direction};
use std::ops::Range;
use surroundings::{Observed, Surroundings};

/// Softened cuts rise within this fraction of their thresholds, which moves an efficiency by a part in a thousand.
const SOFTNESS: f64 = 0.1;

/// Measured events in GeV, which lend simulated ones their visibles' masses and their motion in turn.
#[derive(Clone, Copy)]
pub(crate) struct Templates<'a> {
    pub events: &'a [Vec<Momentum>],
    /// The parents' summed pT in each. Empty unless the missing momentum is used.
    pub summed_pts: &'a [Transverse],
    pub recoil: Recoil,
}

pub(crate) struct SmoothSimulation<'a> {
    chains: Chains,
    effects: &'a Effects,
    templates: Templates<'a>,
    /// The number of its first event in the whole sequence.
    first: usize,
    /// Event after event, for each visible and for each stage.
    splits: Vec<Split>,
    cauchy_deviates: Vec<f64>,
    /// These are empty outside the laboratory. Each production comes with ln of its density. The deviates are those
    /// of the true summed pT, and a response has surroundings in their place.
    productions: Vec<(Draw, f64)>,
    missing_deviates: Vec<[f64; 2]>,
    surroundings: Vec<Surroundings>,
    softness: f64,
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
    /// That of phase space, and the chance to pass the cuts. Those are modelled only in the laboratory.
    pub weight: f64,
    pub acceptance: f64,
    /// The part of that chance in which no visible is lost.
    pub whole: f64,
}

impl<'a> Templates<'a> {
    pub fn new(events: &'a [Vec<Momentum>], summed_pts: &'a [Transverse]) -> Self {
        Self { events, summed_pts, recoil: Recoil::fit(summed_pts) }
    }

    pub fn summed_pt(&self, event: usize) -> Transverse {
        self.summed_pts.get(event).copied().unwrap_or_default()
    }
}

impl<'a> SmoothSimulation<'a> {
    /// The events with these numbers in a sequence. Any production is that of the pilot, which is a point of the fit.
    pub fn new(
        chains: Chains,
        effects: &'a Effects,
        templates: Templates<'a>,
        pilot: &[f64],
        sequence: Quasirandom,
        numbers: Range<usize>,
    ) -> Self {
        let ((splits, cauchy_deviates, missing_deviates), first) = (Default::default(), numbers.start);
        let mut new = Self {
            chains,
            effects,
            templates,
            first,
            splits,
            cauchy_deviates,
            productions: Vec::new(),
            missing_deviates,
            surroundings: Vec::new(),
            softness: 0.0,
        };
        let production = Laboratory::at(chains, effects, pilot).map(|it| it.production);
        for index in numbers {
            let mut uniform = sequence.point(index);
            if let Some(production) = production {
                let (hardness, turn) = (uniform(), uniform());
                let [rapidities, missing_deviates] =
                    [(); 2].map(|()| [uniform(), uniform()].map(normal_quantile));
                let drawn = production.draw(Deviates { hardness, turn, rapidities });
                new.productions.push((drawn, production.log_density(chains.is_pair()).of(&drawn)));
                new.missing_deviates.push(missing_deviates);
            }
            for emitted in chains.branches().flat_map(|branch| branch.chain.emissions()) {
                new.draw_stage(emitted.len(), &mut uniform);
            }
            new.surroundings.extend(effects.response.as_ref().map(|it| Surroundings::draw(it, &mut uniform)));
        }
        new
    }

    /// With cuts that rise smoothly, so that a mean's slope in the masses is found from far fewer events.
    pub fn softened(self) -> Self {
        Self { softness: SOFTNESS, ..self }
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
        self.cauchy_deviates.push(if self.effects.has_widths() {
            breit_wigner::deviate(uniform())
        } else {
            0.0
        });
    }

    pub fn len(&self) -> usize {
        self.splits.len() / self.chains.visibles()
    }

    pub fn productions(&self) -> impl Iterator<Item = &Draw> {
        self.productions.iter().map(|(draw, _)| draw)
    }

    /// The factor on each event's weight that the production at this point gives. Empty without a production.
    pub fn production_weights(&self, point: &[f64]) -> Vec<f64> {
        let Some(laboratory) = Laboratory::at(self.chains, self.effects, point) else { return Vec::new() };
        let log_density = laboratory.production.log_density(self.chains.is_pair());
        self.productions.iter().map(|(draw, as_drawn)| (log_density.of(draw) - as_drawn).exp()).collect()
    }

    /// Shows each event whose decays are open at this point of a fit. They keep the production of the pilot.
    pub fn for_each(&self, point: &[f64], mut show: impl FnMut(Weighted)) {
        let (laboratory, pole) =
            (Laboratory::at(self.chains, self.effects, point), self.chains.parent_mass(point));
        let (mut visibles, mut cosines) = (Vec::new(), [0.0; 2 * MAX_MASSES]);
        for (index, splits) in self.splits.chunks(self.chains.visibles()).enumerate() {
            let template = (self.first + index) % self.templates.events.len();
            self.templates.events[template].clone_into(&mut visibles);
            for (visible, &mass) in
                visibles.iter_mut().zip(self.effects.response.iter().flat_map(|it| &it.visible_masses))
            {
                visible.mass = mass;
            }
            let Some((weight, parents)) = self.decay_all(index, point, &mut visibles, &mut cosines) else {
                continue;
            };
            let mut observed =
                Observed { acceptance: 1.0, whole: 1.0, summed_pt: self.templates.summed_pt(template) };
            if let Some(laboratory) = laboratory {
                observed = self.in_the_laboratory(
                    index,
                    laboratory,
                    (&parents, pole),
                    observed.summed_pt,
                    &mut visibles,
                );
            } else if self.effects.has_resolution() {
                self.move_as(&self.templates.events[template], &mut visibles);
                self.measure(splits, &mut visibles);
            }
            let Observed { acceptance, whole, summed_pt } = observed;
            show(Weighted {
                index,
                visibles: &visibles,
                summed_pt,
                cosines: &cosines,
                weight,
                acceptance,
                whole,
            });
        }
    }

    /// Produces parents of these masses and this mean pole mass, and measures their visibles. Without a response the
    /// event has the measured summed pT of its template.
    fn in_the_laboratory(
        &self,
        index: usize,
        laboratory: Laboratory,
        (parents, pole): (&[f64], f64),
        summed_pt: Transverse,
        visibles: &mut [Momentum],
    ) -> Observed {
        let ((production, _), cuts) = (self.productions[index], &self.effects.cuts);
        if let Some((response, surroundings)) =
            self.effects.response.as_ref().zip(self.surroundings.get(index))
        {
            let true_pt = surroundings.summed_pt(laboratory.resolution);
            self.produce(production.motions(parents, pole, true_pt), visibles);
            return surroundings.observe(response, true_pt, visibles, self.softness);
        }
        let true_sum = self.templates.recoil.true_sum(summed_pt, laboratory.resolution);
        self.produce(
            production.motions(parents, pole, true_sum.draw(self.missing_deviates[index])),
            visibles,
        );
        self.measure(&self.splits[index * visibles.len()..], visibles);
        let of_missing = cuts.missing_acceptance(missing_pt(summed_pt, visibles), self.softness);
        let acceptance = cuts.acceptance(visibles, self.softness) * of_missing;
        Observed { acceptance, whole: acceptance, summed_pt }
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
