//! The likelihood that the draws are made with: a part that is summed at every draw, and an emulator for the rest.
//!
//! The emulator learns where the draws lie, until it expects to be right there.

use super::budget::Budget;
use super::check::Check;
use crate::inference::ensemble::Ensemble;
use crate::inference::importance;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::posterior::{Evidence, Posterior};
use crate::inference::target::Target;
use crate::kinematics::spectrum::straightening;
use crate::model::interface::{Boundary, Model};
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::plan::Plan;
use crate::model::sample::Sample;
use crate::numeric::emulator::{Emulated, Emulator, quadratic_terms};
use crate::numeric::frame::Frame;
use crate::numeric::interpolation::Polynomial;
use crate::numeric::point::{Point, thinned};
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::mean;
use crate::tasks::fit::options::FitOptions;

/// It starts with three points for each two terms of a quadratic, and takes at most so many for each.
const MOST_PER_TERM: usize = 12;

/// A point whose ln L is this far below the best holds no weight, and need only be met roughly.
const NEGLIGIBLE: f64 = 12.0;

/// So many effective draws show where the emulator must learn more.
const FEW_DRAWS: usize = 100;

/// The sweeps to allow a walk for each effective draw. A smooth likelihood costs more, and mixes faster.
const PATIENCE: usize = 300;
const PATIENCE_IF_SMOOTH: usize = 40;

/// What is done about the integrals over the true energies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Integrals {
    Emulated,
    /// They are summed at every draw, as a boundary or a long, curved ridge needs.
    Summed,
}

pub(super) struct Shortcut<'a> {
    summed: Option<Mixture<'a>>,
    emulated: Option<Emulated>,
    /// What [pooled](super::pooling) checks have added.
    corrections: Vec<Polynomial>,
    range: f64,
    constant: f64,
}

pub(super) struct Drawn<'a> {
    pub shortcut: Shortcut<'a>,
    pub posterior: Posterior,
}

/// Draws with their check, and the likelihood that made it.
pub(super) struct Checked<'a> {
    pub drawn: Drawn<'a>,
    pub fresh: Mixture<'a>,
    pub check: Check,
}

/// One point where the real likelihood is known.
struct Known {
    point: Point,
    /// ln of the posterior, and what the summed part leaves of ln L.
    height: f64,
    rest: f64,
}

impl Model for Shortcut<'_> {
    fn log_likelihood(&self, point: &[f64]) -> f64 {
        let (rest, error) = self.emulated.as_ref().map_or((0.0, 0.0), |emulated| emulated.at(point));
        // Beyond its range it falls faster than it can be wrong, so it has no false peak there.
        let beyond = (error - self.range).max(0.0);
        let correction: f64 = self.corrections.iter().map(|plane| plane.at(point)).sum();
        rest + correction - beyond * beyond
            + self.summed.as_ref().map_or(0.0, |summed| summed.log_likelihood(point))
    }

    fn constant(&self) -> f64 {
        self.constant
    }

    fn boundary(&self) -> Boundary {
        self.summed.as_ref().map_or(Boundary::Smooth, Mixture::boundary)
    }

    fn margins(&self, point: &[f64]) -> Vec<f64> {
        self.summed.as_ref().map_or(Vec::new(), |summed| summed.margins(point))
    }
}

impl<'a> Shortcut<'a> {
    /// Without an emulator.
    fn new(sample: &Sample, summed: Option<Mixture<'a>>) -> Self {
        Self {
            summed,
            emulated: None,
            corrections: Vec::new(),
            range: sample.precision.emulator_range,
            constant: sample.constant,
        }
    }

    /// Whether the end of the emulator's range cannot have shaped draws on which it expects this error.
    pub fn is_well_in_range(&self, expected_error: f64) -> bool {
        expected_error < 0.5 * self.range
    }

    /// The root mean square of the error that any emulator expects on these draws.
    pub fn expected_error(&self, draws: &[Point]) -> f64 {
        let Some(emulated) = &self.emulated else { return 0.0 };
        mean(&Vec::from_iter(thinned(draws, Peak::POINTS).iter().map(|draw| emulated.at(draw).1.powi(2))))
            .sqrt()
    }

    /// By importance sampling where that works, and else by a walk.
    fn explore(
        &self,
        parameters: &Parameters,
        outline: &[Point],
        wanted: usize,
        seed: u64,
    ) -> Option<Posterior> {
        let (target, is_smooth) = (Target { model: self, parameters }, self.boundary() == Boundary::Smooth);
        // The emulator's draws are so cheap that it pays to take more.
        let weighted = if self.summed.is_none() { 3 * wanted } else { wanted };
        if is_smooth && let Some(posterior) = importance::sample(&target, outline, weighted, seed) {
            return Some(posterior);
        }
        let start = Peak::around(outline.to_vec()).best(&target)?;
        let patience = if is_smooth && self.summed.is_some() { PATIENCE_IF_SMOOTH } else { PATIENCE };
        Some(Ensemble::warm_up(&target, &start, outline, seed).sample(&target, wanted, patience))
    }
}

/// One round's draws, from the plan's likelihood with this number.
pub(super) struct Drawing<'a> {
    pub plan: &'a Plan<'a>,
    pub number: usize,
    pub integrals: Integrals,
    pub parameters: &'a Parameters,
    pub options: &'a FitOptions,
    pub budget: &'a Budget,
}

impl<'a> Drawing<'a> {
    /// None if the likelihood vanishes across the outline, or that spans no volume.
    pub fn draw(&self, outline: &[Point]) -> Option<Drawn<'a>> {
        let (real, sample) = (self.plan.mixture(self.number, outline), self.plan.sample);
        let is_summed = self.integrals == Integrals::Summed;
        if is_summed && !(real.simulates() && sample.takes_shortcuts) {
            let shortcut = Shortcut::new(sample, Some(real.kept()));
            let posterior =
                shortcut.explore(self.parameters, outline, self.options.draws, self.options.seed)?;
            return Some(Drawn { shortcut, posterior });
        }
        let summed = is_summed.then(|| self.plan.plain_mixture(self.number));
        self.learn(&real, Shortcut::new(sample, summed), outline)
    }

    /// By the likelihood that comes so many after its own.
    pub fn check(&self, drawn: Drawn<'a>, later: usize) -> Checked<'a> {
        // The same draws judge the events and the nuisance parameters, so a cheap likelihood takes more than a plane needs.
        let for_a_plane = 2 * self.parameters.free.len() + 6;
        let count = match self.plan.sample.is_costly() {
            true => for_a_plane,
            false => (self.options.draws / 25).clamp(for_a_plane, 200),
        };
        let fresh = self.plan.mixture(self.number + later, &drawn.posterior.draws);
        let check = Check::new(&fresh, &drawn.shortcut, self.parameters, &drawn.posterior.draws, count);
        Checked { drawn, fresh, check }
    }

    /// Beyond its range an emulator may be wrong by any amount, which would let a lost fit outweigh a good one.
    /// Moved by the mean difference at the draws, ln of the evidence is a lower bound on the real likelihood's.
    pub fn with_the_real_evidence(&self, drawn: Drawn<'a>) -> Checked<'a> {
        let mut checked = self.check(drawn, 1);
        let (offset, evidence) = (checked.check.offset(), &mut checked.drawn.posterior.evidence);
        *evidence = evidence.filter(|_| offset.is_finite()).map(|it| Evidence { log: it.log + offset, ..it });
        checked
    }

    /// Draws again, with a plane added to ln L.
    pub fn correct(
        &self,
        Drawn { mut shortcut, posterior }: Drawn<'a>,
        plane: Polynomial,
    ) -> Option<Drawn<'a>> {
        shortcut.corrections.push(plane);
        let posterior =
            shortcut.explore(self.parameters, &posterior.draws, self.options.draws, self.options.seed)?;
        Some(Drawn { shortcut, posterior })
    }

    /// What the emulator may be off by in ln L and yet move no mass by much more than the integrals' noise does.
    /// Each direction has only its part of that.
    pub fn allowed_error(&self) -> f64 {
        let (directions, precision) = (self.parameters.free.len() as f64, self.plan.sample.precision);
        (1.5 * precision.noise(self.options.draws) * directions.sqrt()).min(0.5 * precision.emulator_range)
    }

    fn learn(&self, real: &Mixture, mut shortcut: Shortcut<'a>, outline: &[Point]) -> Option<Drawn<'a>> {
        let (terms, seed) = (quadratic_terms(self.parameters.free.len()), self.options.seed);
        // A plain round takes about two points for each term.
        let price_of = |points: usize| self.plan.effort * points as f64 / (2 * terms + 10) as f64;
        let mut known = self.work_out(real, &shortcut, &with_midpoints(outline), &[], 3 * terms / 2 + 4)?;
        // Where points are cheap it learns on until the widths too are good to a percent or two.
        let margin = if self.plan.sample.is_costly() { 1.0 } else { 3.0 };
        let aim = self.allowed_error() / (margin * self.plan.effort.sqrt());
        // Draws that are pooled only serve their check, and are then made anew.
        let wanted = if self.plan.sample.precision.is_pooled { 2 * FEW_DRAWS } else { self.options.draws };
        loop {
            let best = self.emulate(&mut shortcut, &mut known)?;
            let more = known.len() / 2;
            let may_go_on =
                known.len() + more <= MOST_PER_TERM * terms && self.budget.affords(price_of(more));

            // Draws that have surely left the plan are made again, so more points would be wasted.
            let is_done = |draws: &[Point]| {
                let error = shortcut.expected_error(draws);
                !may_go_on || error < aim || (shortcut.is_well_in_range(error) && !self.plan.holds_for(draws))
            };

            let mut posterior = shortcut.explore(self.parameters, &best, FEW_DRAWS, seed)?;
            if is_done(&posterior.draws) {
                posterior = shortcut.explore(self.parameters, &posterior.draws, wanted, seed)?;
                if is_done(&posterior.draws) {
                    return Some(Drawn { shortcut, posterior });
                }
            }
            self.budget.spend(price_of(more));
            known.extend(self.work_out(real, &shortcut, &posterior.draws, &known, more)?);
        }
    }

    /// The real likelihood at so many points of a cloud, between those that are known.
    fn work_out(
        &self,
        real: &Mixture,
        shortcut: &Shortcut,
        cloud: &[Point],
        known: &[Known],
        count: usize,
    ) -> Option<Vec<Known>> {
        let known: Vec<_> = known.iter().map(|it| it.point.clone()).collect();
        let points = self.frame(cloud)?.spread_over(&thinned(cloud, 1000), &known, count);
        let logs = real.log_likelihoods(&points);
        let summed =
            shortcut.summed.as_ref().map_or(vec![0.0; points.len()], |it| it.log_likelihoods(&points));
        let all = points.into_iter().zip(logs).zip(summed).map(|((point, log), summed)| Known {
            height: log + self.parameters.log_prior(&point),
            rest: log - summed,
            point,
        });
        Some(all.filter(|it| it.rest.is_finite()).collect()).filter(|new: &Vec<_>| !new.is_empty())
    }

    /// Gives the shortcut an emulator through all that is known. The points that matter set its range, and are returned.
    fn emulate(&self, shortcut: &mut Shortcut, known: &mut [Known]) -> Option<Vec<Point>> {
        known.sort_rising(|it| -it.height);
        let (top, dimensions) = (known[0].height, self.parameters.free.len());
        let matter = known.partition_point(|it| top - it.height < NEGLIGIBLE + dimensions as f64);
        let matter = matter.max(3 * quadratic_terms(dimensions) / 2).min(known.len());

        let points: Vec<_> = known.iter().map(|it| it.point.clone()).collect();
        let slacks: Vec<_> = known.iter().map(|it| ((top - it.height) / NEGLIGIBLE).powi(4)).collect();
        let emulator = Emulator::new(self.frame(&points[..matter])?, &points, &slacks)?;
        shortcut.emulated = Some(emulator.of(&Vec::from_iter(known.iter().map(|it| it.rest))));
        Some(points[..matter].to_vec())
    }

    fn frame(&self, cloud: &[Point]) -> Option<Frame> {
        Frame::new(cloud, &self.parameters.free, straightening(self.parameters.masses))
    }
}

/// An outline from a walk has few points. Those halfway between two lie within the prior too.
fn with_midpoints(outline: &[Point]) -> Vec<Point> {
    let mut cloud = outline.to_vec();
    for index in 0..Peak::POINTS.saturating_sub(outline.len()) {
        let (one, lap) = (index % outline.len(), index / outline.len());
        let other = &outline[(one + 1 + lap) % outline.len()];
        cloud.push(outline[one].iter().zip(other).map(|(a, b)| a.midpoint(*b)).collect());
    }
    cloud
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;
    use crate::numeric::interpolation::Interpolation;
    use crate::prelude::*;
    use crate::tasks::fit::problem::Problem;
    use crate::tests::named;
    use nalgebra::DVector;

    /// The tolerance is several times the noise of the integrals.
    #[test]
    fn the_real_likelihood_sets_the_evidence_of_a_shortcut_that_is_far_too_high() {
        let (chain, spectrum) = (named("2+2+3"), Spectrum::new(&[500.0, 400.0, 150.0, 100.0]).unwrap());
        let effects = Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02]);
        let simulation = Simulation::new().effects(effects.clone());
        let events = chain.simulate(&spectrum, 300, &simulation, &mut seeded_rng(1)).unwrap().events;
        let (names, options) = (chain.mass_names(), FitOptions::new().effects(effects));
        let fit = chain.fit_with(&events, &options).unwrap();

        let problem = Problem::new(chain.chains(), &names, &events, &options).unwrap();
        let (sample, parameters) = (problem.sample().unwrap(), &problem.parameters);
        let (outline, budget) = (fit.cloud(Peak::POINTS), Budget::new(false));
        let plan = Plan::fine(&sample, &parameters.free, &outline, options.draws, 1.0);
        let integrals = Integrals::Emulated;
        let drawing =
            Drawing { plan: &plan, number: 0, integrals, parameters, options: &options, budget: &budget };
        let plane = Interpolation::plane_through(outline.clone(), &outline, &parameters.free).unwrap();
        let mistake = plane.of(&DVector::from_element(outline.len(), 1000.0));
        let wrong = drawing.correct(drawing.draw(&outline).unwrap(), mistake).unwrap();

        let excess = |drawn: &Drawn| drawn.posterior.evidence.unwrap().log - fit.log_evidence.unwrap();
        assert!(excess(&wrong) > 990.0);
        assert!(excess(&drawing.with_the_real_evidence(wrong).drawn).abs() < 3.0);
    }
}
