//! What makes real data imperfect.

pub(crate) mod angles;
mod checks;
mod queries;
mod response;
pub(crate) mod scales;

use super::cuts::Cuts;
use super::events::Events;
use super::resolution::{Resolution, Terms};
use super::response::Response;
use super::spin::Spin;
use crate::kinematics::chains::Branch;
use std::sync::Arc;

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
    pub(crate) scale_errors: Option<Vec<f64>>,
    /// For each visible, if the scales were given by name.
    scale_names: Option<Vec<String>>,
    pub(crate) background: Option<Fraction>,
    pub(crate) background_sample: Option<Arc<Events>>,
    /// Visibles' numbers, from 1.
    unordered: Vec<Vec<usize>>,
    /// The particles whose angular weights are fitted, and those whose weights are stated.
    spins: Vec<(String, Spin)>,
    pub(super) angular: Vec<(String, Vec<f64>)>,
    free_shape: bool,
    pub(crate) cuts: Cuts,
    pub(crate) missing: Option<MissingResolution>,
    /// The simulation that a response is learnt from, and that response once it is.
    simulation: Option<Arc<Events>>,
    pub(crate) response: Option<Arc<Response>>,
    pub(crate) max_candidates: Option<usize>,
    /// Visibles' numbers, from 1.
    opposite: Vec<[usize; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fraction {
    Fixed(f64),
    Fitted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MissingResolution {
    Stated(f64),
    Fitted,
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
        self.resolution_terms(&Vec::from_iter(resolution.iter().map(|&constant| [0.0, constant])))
    }

    /// As [`resolution`](Self::resolution), from each visible's stochastic and constant term: `[a, b]` gives
    /// a / √E and b in quadrature, for the true energy E in GeV. Values above 0.5 count as 0.5.
    #[must_use]
    pub fn resolution_terms(self, terms: &[[f64; 2]]) -> Self {
        let terms = terms.iter().map(|&[stochastic, constant]| Terms { stochastic, constant });
        Self { resolution: Some(Resolution::Terms(terms.collect())), ..self }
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

    /// The relative uncertainty of each visible's energy scale, which is the same in all events. Visibles with the
    /// same value share one scale. A simulation draws each scale once, and a fit adds their effect to its intervals.
    #[must_use]
    pub fn scale_error(self, errors: &[f64]) -> Self {
        Self { scale_errors: Some(errors.to_vec()), scale_names: None, ..self }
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
    /// the next three cuts. A fit with the missing momentum or a response divides by their efficiency. Any other
    /// cannot model them exactly, and frees the shape instead.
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

    /// The least missing transverse momentum, in GeV.
    #[must_use]
    pub fn min_missing(mut self, momentum: f64) -> Self {
        self.cuts.min_missing = Some(momentum);
        self
    }

    /// Learns what the detector makes of each kind of visible, in place of a resolution. The simulation is a table like
    /// the data's with the true visibles too, as `cascade_io` reads it with `ReadOptions::truth`. If that also has the
    /// invisible particles, the missing momentum is used. Events with starred names need a response.
    #[must_use]
    pub fn response(self, simulation: Events) -> Self {
        Self { simulation: Some(Arc::new(simulation)), response: None, ..self }
    }

    /// Tries only so many of the hardest objects of each starred family. The default is all.
    #[must_use]
    pub fn max_candidates(self, count: usize) -> Self {
        Self { max_candidates: Some(count), ..self }
    }

    /// These two visibles, numbered from 1, are a particle and its antiparticle. The events need their ids, as
    /// `cascade_io` reads them with `ReadOptions::ids`. Call it once for each such pair.
    #[must_use]
    pub fn opposite(mut self, first: usize, second: usize) -> Self {
        self.opposite.push([first, second]);
        self
    }

    /// Uses the missing transverse momentum, with this Gaussian error in GeV on each component, beyond
    /// what the visibles' errors cause. The chains' invisible particles must be the event's only ones.
    #[must_use]
    pub fn missing_resolution(self, error: f64) -> Self {
        Self { missing: Some(MissingResolution::Stated(error)), ..self }
    }

    /// As [`missing_resolution`](Self::missing_resolution), with the error fitted.
    #[must_use]
    pub fn fitted_missing_resolution(self) -> Self {
        Self { missing: Some(MissingResolution::Fitted), ..self }
    }

    /// Without what only a fit can have.
    pub(crate) fn simulated(&self) -> Self {
        Self { spins: Vec::new(), free_shape: false, ..self.clone() }
    }

    /// Without a free shape, and so without the cuts that one stands for.
    pub(crate) fn unshaped(&self) -> Self {
        let cuts = if self.are_in_the_laboratory() { self.cuts.clone() } else { Cuts::default() };
        Self { free_shape: false, cuts, ..self.clone() }
    }

    /// The widths and the resolution or response, and the unknown order unless the visibles are put in order.
    pub(crate) fn smearing(&self, is_ordered: bool) -> Self {
        let Self { widths, resolution, unordered, simulation, .. } = self.clone();
        Self {
            widths,
            resolution,
            simulation,
            unordered: if is_ordered { Vec::new() } else { unordered },
            ..Self::default()
        }
    }

    /// The widths and the resolution of one chain of the event.
    pub(crate) fn of_branch(&self, branch: Branch) -> Self {
        let resolution = self.resolution.clone().map(|resolution| resolution.of(branch.visibles()));
        let widths = self.widths.as_ref().map(|widths| widths[branch.masses()].to_vec());
        Self { widths, resolution, ..Self::default() }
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
            self.scale_errors.as_ref().map(|errors| format!("scale error {errors:?}")),
            self.scale_names.as_ref().map(|names| format!("scales of {names:?}")),
            background,
            self.background_sample.as_ref().map(|sample| format!("background sample of {}", sample.len())),
        ];
        let groups = self.unordered.iter().map(|group| format!("unordered {group:?}"));
        let spins = self.spins.iter().map(|(name, spin)| format!("{name} of spin up to {spin}"));
        let angular = self.angular.iter().map(|(name, weights)| format!("{name} angular {weights:?}"));
        let shape = self.free_shape.then(|| "shape free".to_owned());
        let stated = phrases.into_iter().flatten().chain(groups);
        let missing = self.missing.map(|missing| match missing {
            MissingResolution::Stated(error) => format!("missing resolution {error}"),
            MissingResolution::Fitted => "missing resolution fitted".to_owned(),
        });
        let of_objects = [
            self.simulation.as_ref().map(|simulation| format!("response from {}", simulation.len())),
            self.max_candidates.map(|count| format!("max candidates {count}")),
        ];
        let opposite = self.opposite.iter().map(|numbers| format!("opposite {numbers:?}"));
        let of_visibles = stated.chain(spins).chain(angular).chain(shape).chain(self.cuts.describe());
        of_visibles.chain(missing).chain(of_objects.into_iter().flatten()).chain(opposite)
    }
}
