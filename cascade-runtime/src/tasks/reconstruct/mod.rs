//! Each event at given masses: its density, its permutation, and where its heavy particles went.

mod reference;
pub(crate) mod result;

use super::fit::method::Method;
use super::fit::options::FitOptions;
use super::fit::problem::Problem;
use super::fit::warning::Warning;
use super::fit::{missing, response, used_events, with_a_learnt_response};
use super::topology::Topology;
use crate::data::counts::{Counts, Reason};
use crate::data::events::Events;
use crate::error::Error;
use crate::inference::prior::Prior;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::model::missing::posterior::Posterior;
use crate::model::sample::Sample;
use crate::numeric::memory::check_memory;
use crate::numeric::parallel;
use reference::{FEWEST_EVENTS, Reference};
use result::{Draw, Permutation, Reconstructed, Reconstruction};
use std::sync::atomic::{AtomicUsize, Ordering};

/// So many events give the production to a few percent, which no single event can tell from the truth.
pub const REFERENCE_EVENTS: usize = 1000;

/// A spread that rests on fewer effective points is itself unsure by a quarter or more.
const ROUGH_POINTS: f64 = 10.0;

const MOST_DRAWS: usize = 100_000;

/// Reconstructs any number of events at the same masses. An event's result does not depend on the events beside it.
///
/// ```
/// use cascade_runtime::{Reconstructor, Simulation, prelude::*};
///
/// let (pair, masses) = (cascade!(2+2).with(&cascade!(2+2))?, Spectrum::new(&[173.0, 80.4, 0.0])?);
/// let effects = Effects::new().resolution(&[0.1, 0.02, 0.1, 0.02]).unordered(&[1, 3]).missing_resolution(10.0);
/// let events = pair.simulate(&masses, 50, &Simulation::new().effects(effects.clone()), &mut seeded_rng(1))?.events;
///
/// let reconstructor = Reconstructor::new(&pair, &masses, &events, &FitOptions::new().effects(effects))?;
/// for event in reconstructor.draws(10).reconstruct(&events)?.events.iter().flatten() {
///     // Each side has a top, a W and a neutrino.
///     assert_eq!((event.momenta.len(), event.draws.len()), (6, 10));
/// }
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
pub struct Reconstructor {
    chains: Chains,
    options: FitOptions,
    reference: Reference,
    draws: usize,
    /// The result for no events.
    blank: Reconstruction,
}

/// What becomes of one event.
enum Fate {
    LeftOut(Reason),
    Unexplained,
    Explained { event: Reconstructed, is_rough: bool },
}

impl Reconstructor {
    /// The production, the background and any fitted spins are learnt from the first 1,000 events of `reference`,
    /// which may be the events to reconstruct. Of the options, the effects and the seed count.
    ///
    /// # Errors
    /// If the masses, the events or the options do not suit the chain.
    pub fn new(
        chain: &dyn Topology,
        masses: &Spectrum,
        reference: &Events,
        given: &FitOptions,
    ) -> Result<Self, Error> {
        let (chains, names) = (chain.chains(), &chain.mass_names());
        masses.of_branches(chains)?;
        reference.check_against_all(chains)?;
        check_fixed(given, names, masses.masses())?;
        if !given.effects.are_in_the_laboratory() {
            chains.branches().try_for_each(|branch| branch.chain.cone_formulas().map(drop))?;
        }
        let options = given.without_priors().effects(given.effects.unshaped());
        let options = with_a_learnt_response(chains, reference, &options)?;
        let first = reference.subset(&Vec::from_iter(0..reference.len().min(REFERENCE_EVENTS)));
        let used = used_events(&first, &options)?;
        let problem = Problem::new(chains, names, &used.events, &options)?;
        let warnings = warnings(&problem, given)?;
        let reference = Reference::learn(&problem, masses.masses())?;

        let of_sides =
            chains.branches().zip(1..).flat_map(|(it, side)| it.masses().map(move |mass| [mass, side]));
        let blank = Reconstruction {
            events: Vec::new(),
            heavy_particles: of_sides.collect(),
            counts: Counts::default(),
            rough: 0,
            nuisances: reference.nuisances(&problem),
            warnings,
        };
        Ok(Self { chains, options, reference, draws: 0, blank })
    }

    /// Also draws so many histories of each event from its posterior. The default is none.
    #[must_use]
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    #[doc(hidden)]
    pub fn draws_each(&self) -> usize {
        self.draws
    }

    /// The result for no events, which has the warnings and what the reference has shown.
    #[doc(hidden)]
    pub fn blank(&self) -> &Reconstruction {
        &self.blank
    }

    /// Works on all cores.
    ///
    /// # Errors
    /// If the events are not of the reference's kind, or their draws would not fit in memory.
    pub fn reconstruct(&self, events: &Events) -> Result<Reconstruction, Error> {
        let effects = &self.options.effects;
        events.check_against_all(self.chains)?;
        effects.check_missing(self.chains, events)?;
        effects.check_stars_against(events)?;
        if self.draws > MOST_DRAWS {
            return Err(Error::invalid(
                "draws",
                format!("{} for each event are more than {MOST_DRAWS}", self.draws),
            ));
        }
        let of_momenta = self.blank.heavy_particles.len() * size_of::<[f64; 4]>();
        check_memory(events.len(), (self.draws + 2) * (of_momenta + size_of::<Draw>()))?;

        let done = AtomicUsize::new(0);
        let fates = parallel::for_each_index(events.len(), |index| {
            self.options.progress.report(
                "reconstructing",
                done.fetch_add(1, Ordering::Relaxed),
                events.len(),
            );
            self.fate(events, index)
        });
        let mut all = self.blank.clone();
        all.counts.events_read = events.len() as u64;
        for fate in fates {
            record(&mut all, fate?);
        }
        Ok(all)
    }

    fn fate(&self, events: &Events, index: usize) -> Result<Fate, Error> {
        let (effects, Reference { setting, point, angles, efficiency, .. }) =
            (&self.options.effects, &self.reference);
        let alone = match effects.selected(events, index) {
            Ok(alone) => alone,
            Err(reason) => return Ok(Fate::LeftOut(reason)),
        };
        let seed = own_seed(self.options.seed, &alone[0]);
        let sample = Sample::within(*setting, self.chains, &alone, effects, angles, seed)?;
        let Some(posterior) = Posterior::new(&sample, point, self.draws) else {
            return Ok(Fate::Unexplained);
        };

        let (given, listed, probabilities) =
            (events.objects(index), alone.objects(0), &posterior.probabilities);
        let permutation = |order: usize| {
            let as_given = |column: usize| given.iter().position(|object| Some(object) == listed.get(column));
            let objects = sample.arrangements.columns(0, order).map(as_given).collect();
            Permutation { objects, probability: probabilities[order] }
        };
        let best = (0..probabilities.len()).max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b]));
        let (density, by_particle) =
            (posterior.density / efficiency, |all: &[f64]| all.as_chunks().0.to_vec());
        let draw = |(order, momenta): &(usize, Vec<f64>)| Draw {
            permutation: permutation(*order),
            momenta: by_particle(momenta),
        };
        let event = Reconstructed {
            log_density: density.ln() + sample.log_measure(0),
            signal_probability: self.signal_probability(&sample, density),
            permutation: permutation(best.unwrap_or(0)),
            momenta: by_particle(&posterior.means),
            errors: by_particle(&posterior.spreads),
            draws: posterior.draws.iter().map(draw).collect(),
        };
        // A degenerate event has no measure.
        Ok(match (event.log_density + event.signal_probability).is_finite() {
            true => Fate::Explained { event, is_rough: posterior.effective_points < ROUGH_POINTS },
            false => Fate::Unexplained,
        })
    }

    fn signal_probability(&self, alone: &Sample, density: f64) -> f64 {
        let Some((fraction, shape)) = &self.reference.background else { return 1.0 };
        let signal = (1.0 - fraction) * density;
        signal / (signal + fraction * shape(&alone.data())[0])
    }
}

fn record(all: &mut Reconstruction, fate: Fate) {
    all.counts.cascades_used += u64::from(!matches!(fate, Fate::LeftOut(_)));
    match fate {
        Fate::LeftOut(reason) => all.counts.leave_out(reason, 1),
        Fate::Unexplained => all.counts.unexplained += 1,
        Fate::Explained { is_rough, .. } => all.rough += u64::from(is_rough),
    }
    all.events.push(if let Fate::Explained { event, .. } = fate { Some(event) } else { None });
}

/// It follows from the event and not from its place. Single precision forgets how the momenta were stored.
fn own_seed(seed: u64, visibles: &[Momentum]) -> u64 {
    let bits = visibles.iter().flat_map(|visible| visible.p).map(|component| (component as f32).to_bits());
    bits.fold(seed, |seed, bits| seed.rotate_left(23) ^ u64::from(bits))
}

fn check_fixed(options: &FitOptions, names: &[&str], masses: &[f64]) -> Result<(), Error> {
    for ((fixed, mass), name) in options.fixed_masses(names)?.into_iter().zip(masses).zip(names) {
        if let Some(fixed) = fixed.filter(|fixed| fixed != mass) {
            return Err(Error::invalid(
                "fixed masses",
                format!("`{name}` is fixed at {fixed}, but its mass is {mass}"),
            ));
        }
    }
    Ok(())
}

/// Those of the reference sample, and of the given options that play no part.
fn warnings(problem: &Problem, given: &FitOptions) -> Result<Vec<Warning>, Error> {
    let (effects, events) = (&given.effects, problem.events.len());
    let doubts = missing::doubts(problem)?.into_iter();
    let mut warnings: Vec<_> =
        doubts.map(|doubt| Warning::DoubtfulMissing { doubt: doubt.to_string() }).collect();
    warnings.extend(missing::beyond_the_cuts(problem));
    warnings.extend(response::doubts::warnings(problem));
    let learns = effects.are_in_the_laboratory() || effects.has_background();
    warnings.extend((learns && events < FEWEST_EVENTS).then_some(Warning::SmallReference { events }));

    let (are_given, of_one_event) = ("the masses are given", "each event has only its own errors");
    let idle = [
        (given.method != Method::Posterior, "the method", are_given),
        (given.prior != Prior::Flat, "`prior`", are_given),
        (given.max_mass.is_some(), "`max_mass`", are_given),
        (!given.calibrations.is_empty(), "`calibration`", are_given),
        (!effects.scales().is_empty(), "`scale_error`", of_one_event),
        (
            effects.has_free_shape(),
            "a free `shape`, or cuts without the missing momentum",
            "only a fit finds a shape",
        ),
    ];
    let used = idle.into_iter().filter(|(is_idle, ..)| *is_idle);
    warnings.extend(used.map(|(_, what, reason)| Warning::NotUsed { what: vec![what], reason }));
    Ok(warnings)
}
