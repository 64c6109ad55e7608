//! A sample of cascades.

mod rows;
pub(crate) mod store;

use super::objects::{Roster, Row};
use super::rounding::Rounding;
use super::shell;
use crate::error::{Error, LARGEST_VALUE, check_count, check_sizes};
use crate::kinematics::chains::Chains;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::{Momentum, Transverse, mass_scale, summed_pt};
use crate::numeric::random::{Random, resample};
use crate::numeric::statistics::{effective_count, mean, quantiles};
use rand::RngExt;
use rand::seq::SliceRandom;
use store::Store;

/// Weights that differ by less than this fraction are equal but for their rounding.
const SAME_WEIGHT: f64 = 1e-4;

/// Momenta that differ by this factor are in different units. Those are a thousand apart.
pub(crate) const OTHER_UNIT: f64 = 100.0;

/// The visible momenta of a sample of cascades, each in order of emission. In a pair, those of the
/// second chain follow those of the first. Cuts and the missing momentum take the beams along z.
///
/// ```
/// # use cascade_runtime::{Events, Momentum};
/// let first = [Momentum::new(5.0, 3.0, 0.0, 4.0), Momentum::new(13.0, 0.0, 12.0, 0.0)];
/// let events = Events::new(2, first.to_vec())?;
/// assert_eq!((events.len(), events.visibles()), (1, 2));
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Events {
    visibles: usize,
    momenta: Store,
    rounding: Rounding,
    /// None if all count alike.
    weights: Option<Vec<f64>>,
    missing: Option<Vec<Transverse>>,
    /// Both are empty unless the events have spare objects, ids or their truth.
    roster: Roster,
    rows: Vec<Row>,
    /// The visibles whose mass is a guess within their rounding.
    pub(crate) guessed_masses: Vec<usize>,
}

pub(crate) fn count_events(momenta: &[Momentum], visibles: usize) -> Result<usize, Error> {
    if visibles == 0 || !momenta.len().is_multiple_of(visibles) {
        let problem = format!("{} do not divide into events of {visibles} visibles", momenta.len());
        return Err(Error::invalid("momenta", problem));
    }
    Ok(momenta.len() / visibles)
}

/// The effective number of weighted events.
pub fn worth(events: &Events) -> Option<f64> {
    events.effective_weights().map(|weights| weights.iter().sum())
}

impl Events {
    /// Takes the momenta event after event, `visibles` at a time, and reads their rounding off them.
    ///
    /// Where a visible's mass is the same in all events but for rounding, it gets that one mass,
    /// with as few digits as the rounding allows.
    /// Energies are then worked out from the masses and momenta.
    ///
    /// # Errors
    /// If the momenta do not divide into events, or one is not finite or not physical.
    pub fn new(visibles: usize, momenta: Vec<Momentum>) -> Result<Self, Error> {
        let components: Vec<_> = momenta.iter().take(1000).flat_map(|momentum| momentum.p).collect();
        Self::with_rounding(visibles, momenta, Rounding::of(&components))
    }

    /// As [`new`](Self::new), for momenta that were converted after they were rounded.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the rounding is negative or not finite.
    pub fn with_rounding(
        visibles: usize,
        mut momenta: Vec<Momentum>,
        rounding: Rounding,
    ) -> Result<Self, Error> {
        count_events(&momenta, visibles)?;
        if let Rounding::Step(size) | Rounding::Relative(size) = rounding {
            check_sizes("rounding", &[size])?;
        }
        for (index, momentum) in momenta.iter().enumerate() {
            if let Some(flaw) = momentum.flaw() {
                let problem = format!("visible {}: {flaw}", index % visibles + 1);
                return Err(Error::BadEvent { index: index / visibles, problem });
            }
        }
        let guessed_masses = shell::settle_masses(&mut momenta, visibles, rounding);
        Ok(Self { rounding, guessed_masses, ..Self::exact(visibles, momenta) })
    }

    /// For momenta that are on shell by construction.
    pub(crate) fn exact(visibles: usize, momenta: impl Into<Store>) -> Self {
        Self {
            visibles,
            momenta: momenta.into(),
            rounding: Rounding::NONE,
            weights: None,
            missing: None,
            roster: Roster::default(),
            rows: Vec::new(),
            guessed_masses: Vec::new(),
        }
    }

    /// Gives the visibles these masses, keeping their three-momenta.
    ///
    /// # Errors
    /// If there is not one finite, non-negative mass for each visible.
    pub fn with_visible_masses(mut self, masses: &[f64]) -> Result<Self, Error> {
        check_count("visible masses", self.visibles, masses.len())?;
        check_sizes("visible masses", masses)?;
        for (momentum, &mass) in self.momenta.iter_mut().zip(masses.iter().cycle()) {
            *momentum = Momentum::on_shell(mass, momentum.p);
        }
        for (momentum, &mass) in self.rows.iter_mut().flat_map(|row| row.truth.iter_mut().zip(masses)) {
            *momentum = Momentum::on_shell(mass, momentum.p);
        }
        Ok(Self { guessed_masses: Vec::new(), ..self })
    }

    /// Gives each event a weight, on any scale. Fits use them, and their intervals follow the
    /// effective number of events.
    ///
    /// # Errors
    /// If there is not one finite weight for each event, or their sum is not positive.
    pub fn with_weights(self, weights: &[f64]) -> Result<Self, Error> {
        check_count("weights", self.len(), weights.len())?;
        if let Some(index) = weights.iter().position(|weight| !weight.is_finite()) {
            return Err(Error::BadEvent { index, problem: format!("its weight is {}", weights[index]) });
        }
        let Some(&first) = weights.first() else { return Ok(self) };
        if weights.iter().sum::<f64>() <= 0.0 {
            return Err(Error::invalid("weights", "their sum is not positive, so they describe no sample"));
        }
        let are_equal = weights.iter().all(|weight| (weight - first).abs() <= SAME_WEIGHT * first);
        Ok(Self { weights: (!are_equal).then(|| weights.to_vec()), ..self })
    }

    /// Each event's weight, or `None` if all count alike.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Gives each event its missing transverse momentum, as px and py. A fit uses it only if its
    /// effects have a [`missing_resolution`](crate::Effects::missing_resolution).
    ///
    /// # Errors
    /// If there is not one finite momentum for each event.
    pub fn with_missing(self, missing: &[[f64; 2]]) -> Result<Self, Error> {
        check_count("missing momenta", self.len(), missing.len())?;
        match missing.iter().position(|own| !own.iter().all(|it| it.abs() <= LARGEST_VALUE)) {
            Some(index) => {
                let problem = format!(
                    "the missing momentum {:?} must be finite and below {LARGEST_VALUE:e}",
                    missing[index]
                );
                Err(Error::BadEvent { index, problem })
            }
            None => Ok(Self { missing: Some(missing.to_vec()), ..self }),
        }
    }

    /// Each event's missing px and py, if they are known.
    pub fn missing(&self) -> Option<&[[f64; 2]]> {
        self.missing.as_deref()
    }

    /// The parents' summed transverse momentum in each event. Empty without the missing momentum.
    pub(crate) fn summed_pts(&self) -> Vec<Transverse> {
        self.missing
            .iter()
            .flatten()
            .zip(self.iter())
            .map(|(&missing, event)| summed_pt(missing, event))
            .collect()
    }

    /// The median size of the missing momentum, or the unit if that is zero or unknown.
    pub(crate) fn median_missing(&self) -> f64 {
        let sizes = self.missing().map(|all| Vec::from_iter(all.iter().map(|[px, py]| px.hypot(*py))));
        sizes
            .map(|sizes| quantiles(&sizes, [0.5])[0])
            .filter(|size| *size > 0.0)
            .unwrap_or_else(|| self.unit())
    }

    /// The weights times Σw / Σw², so that they add up to the effective number of events.
    pub(crate) fn effective_weights(&self) -> Option<Vec<f64>> {
        let weights = self.weights()?;
        // Dividing by the largest keeps the squares in range.
        let largest = weights.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        let weights: Vec<_> = weights.iter().map(|weight| weight / largest).collect();
        let scale = effective_count(&weights) / weights.iter().sum::<f64>();
        Some(weights.iter().map(|weight| weight * scale).collect())
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.momenta.len() / self.visibles
    }

    /// Whether there are no events.
    pub fn is_empty(&self) -> bool {
        self.momenta.is_empty()
    }

    /// The number of visibles in each event.
    pub fn visibles(&self) -> usize {
        self.visibles
    }

    /// How coarsely the momenta were stored.
    pub fn rounding(&self) -> Rounding {
        self.rounding
    }

    /// The mass of each visible, or `None` for one whose mass varies from event to event.
    pub fn visible_masses(&self) -> Vec<Option<f64>> {
        let common = |visible: usize| {
            let mut masses = self.iter().map(|event| event[visible].mass);
            masses.next().filter(|&first| masses.all(|mass| mass == first))
        };
        (0..self.visibles).map(common).collect()
    }

    /// The events, each as its visibles' momenta.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Momentum]> + Clone {
        self.momenta.chunks_exact(self.visibles)
    }

    /// The events with these indices.
    #[doc(hidden)]
    #[must_use]
    pub fn subset(&self, indices: &[usize]) -> Self {
        let momenta = Vec::from_iter(indices.iter().flat_map(|&index| &self[index]).copied()).into();
        let weights = self.weights().map(|weights| indices.iter().map(|&index| weights[index]).collect());
        let missing = self.missing().map(|missing| indices.iter().map(|&index| missing[index]).collect());
        let rows = indices.iter().filter_map(|&index| self.rows.get(index).cloned()).collect();
        let (roster, guessed_masses) = (self.roster.clone(), self.guessed_masses.clone());
        Self { momenta, weights, missing, roster, rows, guessed_masses, ..*self }
    }

    /// Parts of one sample as one again. None if there are none.
    pub(crate) fn joined(parts: Vec<Self>) -> Option<Self> {
        parts.into_iter().reduce(|mut all, part| {
            all.momenta.extend(&part.momenta);
            all.rows.extend(part.rows);
            all.weights.iter_mut().zip(part.weights).for_each(|(all, own)| all.extend(own));
            all.missing.iter_mut().zip(part.missing).for_each(|(all, own)| all.extend(own));
            all
        })
    }

    /// The indices of so many random events, by their weights. A negative one counts as zero.
    pub(crate) fn draw(&self, count: usize, rng: &mut Random) -> Vec<usize> {
        let Some(weights) = self.weights() else {
            return (0..count).map(|_| rng.random_range(0..self.len())).collect();
        };
        let mut picks =
            resample(&weights.iter().map(|weight| weight.max(0.0)).collect::<Vec<_>>(), count, rng);
        picks.shuffle(rng);
        picks
    }

    pub(crate) fn check_against(&self, chain: &Derived) -> Result<(), Error> {
        let (topology, expected, found) = (chain.topology, chain.visibles(), self.visibles);
        if expected != found {
            return Err(Error::VisibleCount { topology, expected, found });
        }
        if self.is_empty() { Err(Error::NoEvents) } else { Ok(()) }
    }

    /// For what takes one momentum in each place, and would pass over the spare objects.
    pub(crate) fn check_plainly_against(&self, chain: &Derived) -> Result<(), Error> {
        if self.roster.has_stars() {
            let problem =
                "a starred name needs a fit with a `response`: here each place takes one named particle";
            return Err(Error::invalid("particles", problem));
        }
        self.check_against(chain)
    }

    pub(crate) fn check_against_all(&self, chains: Chains) -> Result<(), Error> {
        if !chains.is_pair() {
            return self.check_against(chains.first);
        }
        let (expected, found) = (chains.visibles(), self.visibles);
        if expected != found {
            return Err(Error::invalid(
                "events",
                format!("{chains} has {expected} visibles, but they have {found}"),
            ));
        }
        if self.is_empty() { Err(Error::NoEvents) } else { Ok(()) }
    }

    /// A typical step of the rounding, relative to the particle's energy.
    pub(crate) fn relative_step(&self) -> f64 {
        let of = |it: &Momentum| self.rounding.steps(it).into_iter().fold(0.0, f64::max) / it.energy;
        mean(&self.momenta.iter().take(100).map(of).collect::<Vec<_>>())
    }

    /// The largest [`mass_scale`] of all visibles together. For one chain it is a lower bound on the parent's mass.
    pub(crate) fn largest_visible_mass(&self) -> f64 {
        self.iter().map(mass_scale).fold(0.0, f64::max)
    }

    /// The median [`mass_scale`] of all visibles together.
    pub(crate) fn typical_visible_mass(&self) -> f64 {
        quantiles(&Vec::from_iter(self.iter().map(mass_scale)), [0.5])[0]
    }

    /// Refuses a sample whose momenta are so far from those of the data that its unit must be another.
    pub(crate) fn check_unit_against(&self, data: &Self) -> Result<(), String> {
        let [own, theirs] = [self, data].map(Self::typical_visible_mass);
        match own > OTHER_UNIT * theirs || theirs > OTHER_UNIT * own {
            true => Err(format!(
                "its visibles typically weigh {own:.1e} GeV together, and the data's {theirs:.1e}, so one seems to be \
                 in another unit, such as MeV"
            )),
            false => Ok(()),
        }
    }

    /// A power of two near the masses. Dividing by it is exact and keeps products in range.
    pub(crate) fn unit(&self) -> f64 {
        let largest = self.largest_visible_mass();
        if largest > 0.0 { largest.log2().round().exp2() } else { 1.0 }
    }
}

impl std::ops::Index<usize> for Events {
    type Output = [Momentum];

    fn index(&self, event: usize) -> &[Momentum] {
        &self.momenta[event * self.visibles..][..self.visibles]
    }
}
