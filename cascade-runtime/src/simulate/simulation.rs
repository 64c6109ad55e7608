//! Events as an experiment would get them. Each effect is drawn exactly, and nothing is shared with the fit.

use super::collisions::{Collisions, Motion, RADIATION};
use super::decays::{Decays, MAX_TRIES};
use super::detector::{Detector, no_event_passes};
use super::lists::Lists;
use crate::data::effects::{Effects, Fraction};
use crate::data::events::Events;
use crate::data::objects::{Roster, Row};
use crate::data::production::Production;
use crate::data::response::Response;
use crate::data::response::balance::RECOIL_POWER;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::memory::check_memory;
use crate::numeric::random::Random;
use crate::numeric::student::Student;
use rand::{Rng, RngExt, SeedableRng};

/// Beyond this the boosted momenta would no longer hold the decay's digits.
const MAX_BOOST: f64 = 1e4;

/// Options for [`Topology::simulate`](crate::Topology::simulate).
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    boost: f64,
    pub(crate) effects: Effects,
    production: Option<Vec<f64>>,
    /// The parents' summed pT is drawn from these, if there are any.
    pub(crate) summed_pts: Vec<Transverse>,
    /// The median recoil in GeV, for a response that does not know it.
    pub(crate) recoil: Option<f64>,
    /// Whether a response is to give only events that have lost no particle, with each object in its particle's place.
    pub(crate) is_whole: bool,
}

/// Simulated events, with what an experiment would not see.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The visibles, and the missing momentum of a pair or of effects that use it.
    pub events: Events,
    /// Event after event, the momenta from the parent to the invisible particle, of each chain in turn.
    /// None if effects other than widths have spoilt the balance of momentum.
    pub heavy_particles: Option<Vec<Momentum>>,
}

impl Simulation {
    /// Perfect events. A lone parent is at rest, unless its missing momentum is wanted.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves the parent: each component of its momentum is Gaussian, with this many masses as its spread.
    #[must_use]
    pub fn boost(self, boost: f64) -> Self {
        Self { boost, ..self }
    }

    /// Produces the parents as a fit of the missing momentum assumes: with this spread of their rapidities and,
    /// for a pair, with this median pT over their mass and this correlation of their rapidities.
    /// A fourth number is the tail of that pT, from 0.01 for nearly a Gaussian to 1.5.
    /// Pairs and events with missing momentum take 1, 0.6 and 0.3, unless they are given a [`boost`](Self::boost).
    #[must_use]
    pub fn production(self, values: &[f64]) -> Self {
        Self { production: Some(values.to_vec()), ..self }
    }

    /// The imperfections to produce. A background event takes each visible from another cascade,
    /// unless there is a background sample to draw from. Events are drawn until enough pass the cuts.
    /// With a response, the events are listed as its simulation is, and have their truth.
    #[must_use]
    pub fn effects(self, effects: Effects) -> Self {
        Self { effects: effects.simulated(), ..self }
    }

    pub(crate) fn describe(&self) -> impl Iterator<Item = String> {
        let boost = (self.boost > 0.0).then(|| format!("boost {}", self.boost));
        let production = self.production.as_ref().map(|values| format!("production {values:?}"));
        boost
            .into_iter()
            .chain(production)
            .chain(self.effects.describe())
            .map(|phrase| format!("true {phrase}"))
    }

    pub(crate) fn run(
        &self,
        chains: Chains,
        names: &[&str],
        spectrum: &Spectrum,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Result<Simulated, Error> {
        let rng = &mut Random::from_rng(rng);
        if self.effects.has_response() {
            let learnt = Self { effects: self.effects.learn(chains)?, ..self.clone() };
            if let Some(response) = &learnt.effects.response {
                let events = learnt.lists(response, (chains, names), spectrum, count, rng)?;
                return Ok(Simulated { events, heavy_particles: None });
            }
        }
        let (detector, has_missing) = (Detector::new(chains, &self.effects, rng)?, self.has_missing(chains));
        let mut collisions = self.collisions(chains, names, spectrum)?;
        let heavy_count: usize = chains.branches().map(|branch| branch.masses().len()).sum();
        check_memory(count, (2 * chains.visibles() + heavy_count) * size_of::<Momentum>())?;

        let (mut momenta, mut missing) = (Vec::with_capacity(count * chains.visibles()), Vec::new());
        let mut heavies = Vec::with_capacity(count * heavy_count);
        let mut rows = Vec::new();
        let mut is_balanced = detector.missing_resolution == 0.0;
        for _ in 0..count {
            let is_background = rng.random_bool(self.background());
            let (event, own_missing) =
                self.selected(&mut collisions, &detector, (is_background, has_missing), rng)?;
            missing.extend(own_missing);
            let mut with_ids: Vec<_> = event.into_iter().zip(detector.ids(rng)).collect();
            detector.shuffle(&mut with_ids, rng);
            let (event, ids): (Vec<_>, _) = with_ids.into_iter().unzip();
            rows.extend(self.effects.needs_ids().then(|| Row { ids, ..Row::default() }));
            is_balanced &= event == collisions.visibles();
            momenta.extend(event);
            heavies.extend(collisions.cascades.iter().flat_map(|cascade| &cascade.heavies));
        }
        let events = Events::exact(chains.visibles(), momenta);
        let events = if has_missing { events.with_missing(&missing)? } else { events };
        let events = if rows.is_empty() { events } else { events.with_rows(Roster::default(), rows)? };
        Ok(Simulated { events, heavy_particles: is_balanced.then_some(heavies) })
    }

    /// The visibles have the masses of the response's true particles, unless the spectrum states theirs.
    fn lists(
        &self,
        response: &Response,
        (chains, names): (Chains, &[&str]),
        spectrum: &Spectrum,
        count: usize,
        rng: &mut Random,
    ) -> Result<Events, Error> {
        if self.boost > 0.0 {
            return Err(Error::invalid("boost", "with a `response` the parents move as `production` says"));
        }
        let spectrum = match spectrum.visible_masses() {
            Some(_) => spectrum.clone(),
            None => spectrum.clone().with_visible_masses(&response.visible_masses)?,
        };
        let detector = &Detector::new(chains, &self.effects, rng)?;
        let collisions = self.collisions(chains, names, &spectrum)?;
        check_memory(count, 8 * (chains.visibles() + 4) * size_of::<Momentum>())?;
        let unknown =
            || Student::with_median(self.recoil.unwrap_or(RADIATION * collisions.pole), RECOIL_POWER);
        let recoil = response.balance.as_ref().map_or_else(unknown, |balance| balance.recoil);
        let lists = Lists { response, detector, collisions, recoil };
        if self.is_whole {
            lists.whole_events(count, rng)
        } else {
            lists.table(count, self.background(), rng)
        }
    }

    fn background(&self) -> f64 {
        if let Some(Fraction::Fixed(fraction)) = self.effects.background { fraction } else { 0.0 }
    }

    fn has_missing(&self, chains: Chains) -> bool {
        chains.is_pair() || self.effects.are_in_the_laboratory() || self.effects.cuts.min_missing.is_some()
    }

    fn collisions(
        &self,
        chains: Chains,
        names: &[&str],
        spectrum: &Spectrum,
    ) -> Result<Collisions<'_>, Error> {
        if !(0.0..=MAX_BOOST).contains(&self.boost) {
            return Err(Error::invalid("boost", format!("{:?} is not from 0 to {MAX_BOOST}", self.boost)));
        }
        let produced = |production| Motion::Produced(production, &self.summed_pts);
        let motion = match (&self.production, self.boost > 0.0) {
            (Some(_), true) => return Err(Error::invalid("production", "give either it or a `boost`")),
            (Some(values), false) => produced(Production::checked(values, chains.is_pair())?),
            (None, false) if self.has_missing(chains) => produced(Production::typical()),
            (None, _) => Motion::Gaussian(self.boost),
        };
        let spectra = chains.branches().zip(spectrum.of_branches(chains)?);
        let angles = self.effects.angles(names)?;
        let cascades = spectra.map(|(branch, poles)| Decays::new(branch, poles, &self.effects, &angles));
        let (cascades, pole) = (cascades.collect::<Result<_, _>>()?, chains.parent_mass(spectrum.masses()));
        Ok(Collisions { cascades, motion, pole })
    }

    /// Measured visibles and any missing momentum that pass the cuts. An event of the background's sample may bring its own.
    fn selected(
        &self,
        collisions: &mut Collisions,
        detector: &Detector,
        (is_background, has_missing): (bool, bool),
        rng: &mut Random,
    ) -> Result<(Vec<Momentum>, Option<Transverse>), Error> {
        for _ in 0..MAX_TRIES {
            collisions.draw(rng)?;
            let (event, missing) = match &self.effects.background_sample {
                Some(sample) if is_background => {
                    let pick = sample.draw(1, rng)[0];
                    (sample[pick].to_vec(), sample.missing().map(|missing| missing[pick]))
                }
                None if is_background => (mixed(collisions, detector, rng)?, None),
                _ => (detector.measure_all(&collisions.visibles(), rng), None),
            };
            if !self.effects.cuts.pass(&event) {
                continue;
            }
            let measured =
                || missing.unwrap_or_else(|| detector.missing(collisions.summed_pt(), &event, rng));
            let missing = has_missing.then(measured);
            if missing.is_none_or(|missing| self.effects.cuts.pass_missing(missing)) {
                return Ok((event, missing));
            }
        }
        Err(no_event_passes())
    }
}

/// A mixed event takes each visible from another collision.
fn mixed(collisions: &mut Collisions, detector: &Detector, rng: &mut Random) -> Result<Vec<Momentum>, Error> {
    let mut event = collisions.visibles();
    for (index, visible) in event.iter_mut().enumerate() {
        if index > 0 {
            collisions.draw(rng)?;
        }
        *visible = detector.measure(index, collisions.visibles()[index], rng);
    }
    Ok(event)
}
