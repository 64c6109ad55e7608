//! What makes real data imperfect.

use super::cuts::Cuts;
use super::events::Events;
use super::spin::{Angular, Spin};
use crate::error::{Error, check_count, check_sizes};
use crate::kinematics::spectrum::particle_index;
use std::fmt;
use std::sync::Arc;

/// Summing over more assignments than this would take too long.
const MAX_ASSIGNMENTS: usize = 120;

/// Beyond this a Gaussian energy error is no sensible model.
const MAX_RESOLUTION: f64 = 0.5;

/// A squared mass stays within this many times MΓ of its pole, which is 20 widths.
pub(crate) const BREIT_WIGNER_REACH: f64 = 40.0;

/// The imperfections of a sample, for a fit to allow for or a simulation to produce.
///
/// ```
/// # use cascade_runtime::{Effects, FitOptions, Spin};
/// let effects = Effects::new()
///     .widths(&[2.5, 2.0, 0.0, 0.0])
///     .resolution_by_energy(|visible, energy| if visible < 2 { 0.8 / energy.sqrt() } else { 0.02 })
///     .fitted_background()
///     .spin("Y", Spin::Half)
///     .unordered(&[1, 2]);
/// let options = FitOptions::new().effects(effects);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub(crate) widths: Option<Vec<f64>>,
    resolution: Option<Resolution>,
    pub(crate) background: Option<Fraction>,
    pub(crate) background_sample: Option<Arc<Events>>,
    /// Visibles' numbers, from 1.
    pub(super) unordered: Vec<Vec<usize>>,
    /// The particles whose angular weights are fitted, and those whose weights are stated.
    pub(super) spins: Vec<(String, Spin)>,
    pub(super) angular: Vec<(String, Vec<f64>)>,
    free_shape: bool,
    pub(crate) cuts: Cuts,
}

#[derive(Clone)]
enum Resolution {
    Constant(Vec<f64>),
    ByEnergy(Arc<dyn Fn(usize, f64) -> f64 + Send + Sync>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fraction {
    Fixed(f64),
    Fitted,
}

impl fmt::Debug for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(values) => values.fmt(f),
            Self::ByEnergy(_) => f.write_str("by energy"),
        }
    }
}

impl Effects {
    /// Perfect data.
    pub fn new() -> Self {
        Self::default()
    }

    /// Breit–Wigner widths in GeV, one for each mass from the parent down. The last must be zero.
    /// A mass stays within 20 widths of its pole.
    #[must_use]
    pub fn widths(self, widths: &[f64]) -> Self {
        Self { widths: Some(widths.to_vec()), ..self }
    }

    /// The relative Gaussian error of each visible's energy. Its direction and mass are exact.
    #[must_use]
    pub fn resolution(self, resolution: &[f64]) -> Self {
        Self { resolution: Some(Resolution::Constant(resolution.to_vec())), ..self }
    }

    /// As [`resolution`](Self::resolution), from the visible's index (0 for the first) and its true energy.
    /// Values above 0.5 count as 0.5.
    #[must_use]
    pub fn resolution_by_energy(
        self,
        resolution: impl Fn(usize, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { resolution: Some(Resolution::ByEnergy(Arc::new(resolution))), ..self }
    }

    /// The fraction of the events that are not this cascade.
    #[must_use]
    pub fn background(self, fraction: f64) -> Self {
        Self { background: Some(Fraction::Fixed(fraction)), ..self }
    }

    /// Fits the fraction of background, under a flat prior. A simulation then makes none.
    #[must_use]
    pub fn fitted_background(self) -> Self {
        Self { background: Some(Fraction::Fitted), ..self }
    }

    /// Events that show the background's shape. The default is to mix visibles of different events.
    /// A fit then also fits the fraction, unless it is given.
    #[must_use]
    pub fn background_sample(self, sample: Events) -> Self {
        Self {
            background: self.background.or(Some(Fraction::Fitted)),
            background_sample: Some(Arc::new(sample)),
            ..self
        }
    }

    /// Visibles, numbered from 1, whose places among each other are unknown. Call it once for each such group.
    #[must_use]
    pub fn unordered(mut self, visibles: &[usize]) -> Self {
        self.unordered.push(visibles.to_vec());
        self
    }

    /// The intermediate particle with this name has at most this spin, and its angular weights are fitted.
    /// `M1`, `M2`, … count from the parent. A simulation keeps its decay isotropic.
    #[must_use]
    pub fn spin(mut self, name: &str, spin: Spin) -> Self {
        self.spins.push((name.to_owned(), spin));
        self
    }

    /// The known angular weights of an intermediate particle, which add up to 1. With u = (1 − cos θ) / 2, they
    /// weigh 2(1 − u) and 2u for spin 1/2, or 3(1 − u)², 6u(1 − u), 3u² and perhaps 3(1 − 2u)² for spin 1.
    #[must_use]
    pub fn angular(mut self, name: &str, weights: &[f64]) -> Self {
        self.angular.push((name.to_owned(), weights.to_vec()));
        self
    }

    /// Fits a smooth unknown factor on the density too, for cuts and matrix elements.
    #[must_use]
    pub fn free_shape(self) -> Self {
        Self { free_shape: true, ..self }
    }

    /// The least transverse momentum of each measured visible, in GeV. A simulation applies this and
    /// the next two cuts. A fit cannot model them exactly, and frees the shape instead.
    #[must_use]
    pub fn min_pt(mut self, momenta: &[f64]) -> Self {
        self.cuts.min_pt = Some(momenta.to_vec());
        self
    }

    /// The largest |η| of any measured visible.
    #[must_use]
    pub fn max_eta(mut self, eta: f64) -> Self {
        self.cuts.max_eta = Some(eta);
        self
    }

    /// The least ΔR between any two measured visibles.
    #[must_use]
    pub fn min_dr(mut self, distance: f64) -> Self {
        self.cuts.min_dr = Some(distance);
        self
    }

    /// Whether the events lie inside the allowed region of their spectrum, in the order that they have.
    pub(crate) fn keep_the_boundary(&self) -> bool {
        !self.smear() && !self.has_background() && self.unordered.is_empty()
    }

    /// Whether the events fill that region otherwise than phase space does.
    pub(crate) fn reshape(&self) -> bool {
        self.has_free_shape() || !self.spins.is_empty() || !self.angular.is_empty()
    }

    /// Whether widths or a resolution soften the boundary.
    pub(crate) fn smear(&self) -> bool {
        self.has_resolution() || self.has_widths()
    }

    pub(crate) fn has_widths(&self) -> bool {
        self.widths.iter().flatten().any(|&width| width > 0.0)
    }

    pub(crate) fn has_resolution(&self) -> bool {
        match &self.resolution {
            None => false,
            Some(Resolution::Constant(errors)) => errors.iter().any(|&error| error > 0.0),
            Some(Resolution::ByEnergy(_)) => true,
        }
    }

    pub(crate) fn has_background(&self) -> bool {
        self.background.is_some_and(|fraction| fraction != Fraction::Fixed(0.0))
    }

    #[doc(hidden)]
    pub fn has_free_shape(&self) -> bool {
        self.free_shape || self.cuts != Cuts::default()
    }

    #[doc(hidden)]
    pub fn fits_background(&self) -> bool {
        self.background == Some(Fraction::Fitted)
    }

    /// The decays that are not isotropic, as the particle's index in the chain and what is known of it.
    pub(crate) fn angles(&self, names: &[&str]) -> Result<Vec<(usize, Angular)>, Error> {
        let fitted = self.spins.iter().map(|(name, spin)| (name, Ok(Angular::Fitted(*spin))));
        let stated = self.angular.iter().map(|(name, weights)| (name, Angular::stated(weights)));
        let mut angles: Vec<(usize, Angular)> = Vec::new();
        for (name, angular) in fitted.chain(stated) {
            let heavy = intermediate(names, name).map_err(|problem| Error::invalid("spin", problem))?;
            if angles.iter().any(|(known, _)| *known == heavy) {
                return Err(Error::invalid(
                    "spin",
                    format!("`{name}` has its spin or its weights given twice"),
                ));
            }
            angles.push((heavy, angular?));
        }
        angles.sort_by_key(|(heavy, _)| *heavy);
        Ok(angles)
    }

    pub(crate) fn width(&self, heavy: usize) -> f64 {
        self.widths.as_ref().map_or(0.0, |widths| widths[heavy])
    }

    pub(crate) fn relative_error(&self, visible: usize, energy: f64) -> f64 {
        match &self.resolution {
            None => 0.0,
            Some(Resolution::Constant(values)) => values[visible],
            Some(Resolution::ByEnergy(function)) => Some(function(visible, energy))
                .filter(|it| *it > 0.0)
                .map_or(0.0, |it| it.min(MAX_RESOLUTION)),
        }
    }

    /// The number of orders in which the visibles may stand.
    pub(crate) fn orders(&self) -> usize {
        self.unordered.iter().flat_map(|group| 1..=group.len()).product()
    }

    /// The groups of unordered visibles, as indices in rising order.
    pub(crate) fn groups(&self) -> impl Iterator<Item = Vec<usize>> {
        self.unordered.iter().map(|group| {
            let mut indices: Vec<_> = group.iter().map(|number| number - 1).collect();
            indices.sort_unstable();
            indices
        })
    }

    /// For one chain among others. The widths apply from the parent down, as far as they go, and
    /// spins apply to the intermediate particles that the chain has.
    #[doc(hidden)]
    #[must_use]
    pub fn for_chain(mut self, names: &[&str]) -> Self {
        if let Some(widths) = &mut self.widths {
            widths.resize(names.len() - 1, 0.0);
            widths.push(0.0);
        }
        self.spins.retain(|(name, _)| intermediate(names, name).is_ok());
        self.angular.retain(|(name, _)| intermediate(names, name).is_ok());
        self
    }

    /// Refuses a spin that applies to none of these chains, each given by its names.
    pub(crate) fn check_spins_apply(&self, chains: &[Vec<&str>]) -> Result<(), Error> {
        let mut named = self.spins.iter().map(|it| &it.0).chain(self.angular.iter().map(|it| &it.0));
        match named.find(|name| chains.iter().all(|names| intermediate(names, name).is_err())) {
            Some(name) => Err(Error::invalid(
                "spin",
                format!("no chain has an intermediate particle `{name}`: use M1, M2, …"),
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn isotropic(self) -> Self {
        Self { spins: Vec::new(), angular: Vec::new(), ..self }
    }

    /// Without what only a fit can have.
    pub(crate) fn simulated(&self) -> Self {
        Self { spins: Vec::new(), free_shape: false, ..self.clone() }
    }

    /// The effects on the signal that are known exactly: widths, resolution and unknown order.
    #[doc(hidden)]
    #[must_use]
    pub fn smearing(&self) -> Self {
        let Self { widths, resolution, unordered, .. } = self.clone();
        Self { widths, resolution, unordered, ..Self::default() }
    }

    /// Refuses what a simulation would pass over in silence.
    #[doc(hidden)]
    pub fn check_all_are_stated(&self) -> Result<(), Error> {
        let problem = if self.fits_background() {
            "to simulate a background, give its fraction, such as `background` 0.2"
        } else if !self.spins.is_empty() {
            "to simulate a spin, give its weights with `angular`"
        } else if self.free_shape {
            "a free shape cannot be simulated: give cuts with `min_pt`, `max_eta` or `min_dr`"
        } else {
            return Ok(());
        };
        Err(Error::invalid("effects", problem))
    }

    pub(crate) fn check(&self, stages: usize, visibles: usize) -> Result<(), Error> {
        if let Some(widths) = &self.widths {
            check_count("widths", stages + 1, widths.len())?;
            check_sizes("widths", widths)?;
            if widths[stages] > 0.0 {
                return Err(Error::invalid(
                    "widths",
                    "the invisible particle does not decay, so the last must be 0",
                ));
            }
        }
        if let Some(Resolution::Constant(values)) = &self.resolution {
            check_count("resolution", visibles, values.len())?;
            if let Some(value) = values.iter().find(|value| !(0.0..=MAX_RESOLUTION).contains(*value)) {
                return Err(Error::invalid(
                    "resolution",
                    format!("{value} is not from 0 to {MAX_RESOLUTION}: write 10% as 0.1"),
                ));
            }
        }
        if let Some(Fraction::Fixed(fraction)) = self.background
            && !(0.0..1.0).contains(&fraction)
        {
            return Err(Error::invalid(
                "background",
                format!("{fraction} is not a fraction from 0 to below 1"),
            ));
        }
        if let Some(sample) =
            self.background_sample.as_ref().filter(|it| it.visibles() != visibles || it.len() < 20)
        {
            let problem = format!(
                "it needs 20 events or more of {visibles} visibles, but has {} of {}",
                sample.len(),
                sample.visibles()
            );
            return Err(Error::invalid("background sample", problem));
        }
        self.cuts.check(visibles)?;
        self.check_groups(visibles)
    }

    fn check_groups(&self, visibles: usize) -> Result<(), Error> {
        let all = self.unordered.concat();
        let misplaced = |(index, number): &(usize, &usize)| {
            !(1..=visibles).contains(*number) || all[..*index].contains(number)
        };
        let problem = if let Some((_, number)) = all.iter().enumerate().find(misplaced) {
            format!("{number} is repeated, or is not a visible's number from 1 to {visibles}")
        } else if self.unordered.iter().any(|group| group.len() < 2) {
            "a group needs two visibles or more".to_owned()
        } else if self.orders() > MAX_ASSIGNMENTS {
            format!(
                "they have more than the limit of {MAX_ASSIGNMENTS} orders; those of one decay need no ordering"
            )
        } else {
            return Ok(());
        };
        Err(Error::invalid("unordered visibles", problem))
    }

    /// Refuses a function of the energy that gives no sensible error on these events.
    pub(crate) fn check_resolution(&self, events: &Events) -> Result<(), Error> {
        let Some(Resolution::ByEnergy(function)) = &self.resolution else { return Ok(()) };
        let mut errors = events
            .iter()
            .flat_map(|event| event.iter().enumerate())
            .map(|(visible, it)| function(visible, it.energy));
        errors.try_for_each(|error| check_sizes("resolution", &[error]))
    }

    /// One phrase for each effect that is present.
    pub(crate) fn describe(&self) -> impl Iterator<Item = String> {
        let background = self.background.map(|fraction| match fraction {
            Fraction::Fixed(fraction) => format!("background {fraction}"),
            Fraction::Fitted => "background fitted".to_owned(),
        });
        let phrases = [
            self.widths.as_ref().map(|widths| format!("widths {widths:?}")),
            self.resolution.as_ref().map(|resolution| format!("resolution {resolution:?}")),
            background,
            self.background_sample.as_ref().map(|sample| format!("background sample of {}", sample.len())),
        ];
        let groups = self.unordered.iter().map(|group| format!("unordered {group:?}"));
        let spins = self.spins.iter().map(|(name, spin)| format!("{name} of spin up to {spin}"));
        let angular = self.angular.iter().map(|(name, weights)| format!("{name} angular {weights:?}"));
        let shape = self.free_shape.then(|| "shape free".to_owned());
        let stated = phrases.into_iter().flatten().chain(groups);
        stated.chain(spins).chain(angular).chain(shape).chain(self.cuts.describe())
    }
}

/// The index of the particle with this name, if it is between the chain's ends.
fn intermediate(names: &[&str], name: &str) -> Result<usize, String> {
    match particle_index(names, name)? {
        index if index == 0 || index + 1 == names.len() => {
            Err(format!("`{name}` is at an end of the chain, where no angle shows a spin"))
        }
        index => Ok(index),
    }
}
