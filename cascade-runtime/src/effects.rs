//! What makes real data imperfect.

use crate::error::{check_count, check_sizes};
use crate::{Error, Events};
use std::fmt;
use std::sync::Arc;

/// Summing over more assignments than this would take too long.
const MAX_ASSIGNMENTS: usize = 120;

/// Beyond this a Gaussian energy error is no sensible model.
const MAX_RESOLUTION: f64 = 0.5;

/// The imperfections of a sample, for a fit to allow for or a simulation to produce.
///
/// ```
/// # use cascade_runtime::{Effects, FitOptions};
/// let effects = Effects::new()
///     .widths(&[2.5, 2.0, 0.0, 0.0])
///     .resolution_by_energy(|visible, energy| if visible < 2 { 0.8 / energy.sqrt() } else { 0.02 })
///     .fitted_background()
///     .unordered(&[1, 2]);
/// let options = FitOptions::new().effects(effects);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub(crate) widths: Option<Vec<f64>>,
    resolution: Option<Resolution>,
    pub(crate) background: Option<Share>,
    pub(crate) background_sample: Option<Arc<Events>>,
    /// Visibles' numbers, from 1.
    unordered: Vec<Vec<usize>>,
}

#[derive(Clone)]
enum Resolution {
    Constant(Vec<f64>),
    ByEnergy(Arc<dyn Fn(usize, f64) -> f64 + Send + Sync>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Share {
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

    /// The share of the events that are not this cascade.
    #[must_use]
    pub fn background(self, share: f64) -> Self {
        Self { background: Some(Share::Fixed(share)), ..self }
    }

    /// Fits the share of background, under a flat prior. A simulation then makes none.
    #[must_use]
    pub fn fitted_background(self) -> Self {
        Self { background: Some(Share::Fitted), ..self }
    }

    /// Events that show the background's shape. The default is to mix visibles of different events.
    /// A fit then also fits the share, unless it is given.
    #[must_use]
    pub fn background_sample(self, sample: Events) -> Self {
        Self {
            background: self.background.or(Some(Share::Fitted)),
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

    pub(crate) fn are_absent(&self) -> bool {
        !self.blur()
            && self.background.is_none_or(|share| share == Share::Fixed(0.0))
            && self.unordered.is_empty()
    }

    /// Whether widths or a resolution soften the boundary.
    pub(crate) fn blur(&self) -> bool {
        let any = |values: &[f64]| values.iter().any(|&value| value > 0.0);
        let measured = self
            .resolution
            .as_ref()
            .is_some_and(|it| !matches!(it, Resolution::Constant(values) if !any(values)));
        measured || self.widths.as_deref().is_some_and(any)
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

    /// For a chain of so many stages among others: the widths apply from the parent down, as far as they go.
    #[doc(hidden)]
    #[must_use]
    pub fn for_stages(mut self, stages: usize) -> Self {
        self.widths =
            self.widths.map(|widths| widths.into_iter().chain([0.0; 8]).take(stages).chain([0.0]).collect());
        self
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
        if let Some(Share::Fixed(share)) = self.background
            && !(0.0..1.0).contains(&share)
        {
            return Err(Error::invalid("background", format!("{share} is not a share from 0 to below 1")));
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
        self.check_groups(visibles)
    }

    fn check_groups(&self, visibles: usize) -> Result<(), Error> {
        let all = self.unordered.concat();
        let misplaced = |(place, number): &(usize, &usize)| {
            !(1..=visibles).contains(*number) || all[..*place].contains(number)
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
        let background = self.background.map(|share| match share {
            Share::Fixed(share) => format!("background {share}"),
            Share::Fitted => "background fitted".to_owned(),
        });
        let phrases = [
            self.widths.as_ref().map(|widths| format!("widths {widths:?}")),
            self.resolution.as_ref().map(|resolution| format!("resolution {resolution:?}")),
            background,
            self.background_sample.as_ref().map(|sample| format!("background sample of {}", sample.len())),
        ];
        phrases.into_iter().flatten().chain(self.unordered.iter().map(|group| format!("unordered {group:?}")))
    }
}
