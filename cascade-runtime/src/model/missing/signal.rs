//! The signal of a whole sample: integrated anew at every point, or interpolated across an outline.

use super::allocation::allocate;
use super::efficiency::log_efficiencies;
use super::integral::{EventPoints, Integral};
use super::interpolated::Interpolated;
use crate::model::climb::quadrature::{Noise, Quadrature};
use crate::model::sample::Sample;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre};
use crate::numeric::whitening::Whitening;
use nalgebra::DMatrix;

/// The quadratics may miss the sample's ln L by this much. Otherwise the signal keeps its points and sums them at every
/// spectrum, if it has at most so many, as a small sample does.
const TOLERATED_MISFIT: f64 = 0.7;
const MOST_KEPT: usize = 1 << 17;

/// If it has more, a misfit moves a mass by about so many standard deviations for each unit.
const NOISE_PER_MISFIT: f64 = 0.35;

/// What the efficiency's noise may do where no precision is asked for, in standard deviations.
const ROUGH_NOISE: f64 = 0.4;

/// The efficiency is so smooth that its quadratic holds out to so many standard deviations.
const EFFICIENCY_REACH: f64 = 20.0;

/// Where a posterior lies, and how finely to work there.
pub(crate) struct Region<'a> {
    pub outline: &'a [Point],
    pub free: &'a [usize],
    pub interpolation: Interpolation,
    /// The fewest points for each of the climb's two replicas.
    pub points: usize,
    pub precision: Precision,
}

/// Each noise is by how many standard deviations it may move a mass.
#[derive(Clone, Copy)]
pub(crate) enum Precision {
    /// The fewest points will do.
    Rough,
    Sketch {
        noise: f64,
    },
    /// The posterior will be drawn from it. It gets so many times the points that this noise takes.
    Final {
        noise: f64,
        factor: usize,
    },
}

impl Precision {
    fn noise_and_factor(self) -> Option<(f64, usize)> {
        match self {
            Self::Rough => None,
            Self::Sketch { noise } => Some((noise, 1)),
            Self::Final { noise, factor } => Some((noise, factor)),
        }
    }
}

pub(crate) struct MissingSignal<'a> {
    sample: &'a Sample<'a>,
    integral: Integral<'a>,
    ratios: Ratios,
    /// A search has none of the rest.
    interpolation: Option<Interpolation>,
    /// The coefficients of ln of each component's efficiency, if cuts are stated.
    efficiencies: Option<DMatrix<f64>>,
    pub noise: Noise,
}

enum Ratios {
    Summed(Vec<EventPoints>),
    Interpolated(Interpolated),
}

impl Region<'_> {
    fn counts(&self, sample: &Sample, integral: &Integral, masses: usize) -> Option<Vec<usize>> {
        let Some((tolerance, factor)) = self.precision.noise_and_factor() else {
            return Some(vec![self.points; sample.len()]);
        };
        let whitening = Whitening::new(self.outline, self.free)?;
        let steps = (0..masses).map(|axis| whitening.along(axis, 1.0));
        let probes: Vec<_> = [whitening.centre().clone()].into_iter().chain(steps).collect();
        Some(
            allocate(sample, integral, &probes, self.points, tolerance)
                .iter()
                .map(|count| count * factor)
                .collect(),
        )
    }
}

impl<'a> MissingSignal<'a> {
    /// For some of the events at any point, without the efficiency of the cuts.
    pub fn anywhere(sample: &'a Sample<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let integral = Integral::new(sample, pilot, quadrature.blur);
        let points = parallel::for_each(events, |&event| {
            integral.points(event, quadrature.points.of(event * sample.orders()), quadrature.replica)
        });
        let (ratios, noise) = (Ratios::Summed(points), Noise::default());
        Self { sample, integral, ratios, interpolation: None, efficiencies: None, noise }
    }

    /// For all events near an outline. None if that spans no volume, or nothing there passes the cuts.
    pub fn within(sample: &'a Sample<'a>, region: &Region) -> Option<Self> {
        let interpolation = region.interpolation.clone();
        let tolerance =
            region.precision.noise_and_factor().map(|(noise, factor)| noise / (factor as f64).sqrt());
        let efficiencies = match sample.effects.cuts.are_stated() {
            true => Some(
                log_efficiencies(
                    sample,
                    (region.outline, region.free),
                    &interpolation,
                    tolerance.unwrap_or(ROUGH_NOISE),
                )? * &interpolation.solution,
            ),
            false => None,
        };
        let integral = Integral::new(sample, &centre(region.outline), 0.0);
        let masses = region.free.partition_point(|&index| index < sample.chains.masses());
        let counts = region.counts(sample, &integral, masses)?;
        let interpolated = Interpolated::new(sample, &integral, &interpolation, (&counts, tolerance), masses);

        let (mut noise, misfit) = (interpolated.noise, interpolated.misfit);
        let mut ratios = Ratios::Interpolated(interpolated);
        if matches!(region.precision, Precision::Final { .. }) && misfit > TOLERATED_MISFIT {
            let orders: usize = sample.sides.iter().map(|side| side.orders).sum();
            if 2 * orders * counts.iter().sum::<usize>() <= MOST_KEPT {
                let points = parallel::for_each_index(counts.len(), |event| {
                    integral.points(event, 2 * counts[event], 0)
                });
                ratios = Ratios::Summed(points);
            } else {
                noise.of_masses = noise.of_masses.hypot(NOISE_PER_MISFIT * misfit);
            }
        }
        Some(Self { sample, integral, ratios, interpolation: Some(interpolation), efficiencies, noise })
    }

    pub fn is_interpolated(&self) -> bool {
        matches!(self.ratios, Ratios::Interpolated(_))
    }

    /// Whether the efficiency is known there.
    fn is_in_reach(&self, point: &[f64]) -> bool {
        let Some(interpolation) = self.interpolation.as_ref().filter(|_| self.efficiencies.is_some()) else {
            return true;
        };
        interpolation.terms(point).rows(1, interpolation.whitening.dimensions()).norm() < EFFICIENCY_REACH
    }

    /// For each event and each component, if they are interpolated. Beyond the outline's reach there is no signal.
    pub fn interpolated(&self, point: &[f64]) -> Option<Vec<f64>> {
        let Ratios::Interpolated(interpolated) = &self.ratios else { return None };
        Some(match self.interpolation.as_ref()?.terms_at(point) {
            Some(terms) => interpolated.ratios(&terms),
            None => vec![0.0; self.sample.len() * self.sample.basis.components()],
        })
    }

    /// For each event, each of its orders and each component.
    pub fn ratios_by_order(&self, point: &[f64]) -> Vec<f64> {
        let components = self.sample.basis.components();
        match &self.ratios {
            Ratios::Summed(events) => {
                match self.integral.hypothesis(point).filter(|_| self.is_in_reach(point)) {
                    Some(hypothesis) => {
                        self.integral.ratios(&Vec::from_iter(events.iter().map(|it| (it, &hypothesis))))
                    }
                    None => vec![0.0; events.len() * self.sample.orders() * components],
                }
            }
            Ratios::Interpolated(interpolated) => {
                let (ratios, mut by_order) = (self.interpolated(point).unwrap_or_default(), Vec::new());
                for (ratios, fractions) in ratios.chunks(components).zip(&interpolated.orders) {
                    by_order.extend(
                        fractions.iter().flat_map(|fraction| ratios.iter().map(move |it| it * fraction)),
                    );
                }
                by_order
            }
        }
    }

    /// That of each component, if cuts are stated.
    pub fn efficiencies(&self, point: &[f64]) -> Option<Vec<f64>> {
        let logs = self.efficiencies.as_ref()? * self.interpolation.as_ref()?.terms(point);
        self.is_in_reach(point).then(|| logs.iter().map(|log| log.exp()).collect())
    }
}
