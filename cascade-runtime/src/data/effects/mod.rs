//! What makes real data imperfect.

mod angles;
mod checks;

use super::cuts::Cuts;
use super::events::Events;
use super::spin::Spin;
use std::fmt;
use std::sync::Arc;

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
    unordered: Vec<Vec<usize>>,
    /// The particles whose angular weights are fitted, and those whose weights are stated.
    spins: Vec<(String, Spin)>,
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
