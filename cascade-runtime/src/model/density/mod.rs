//! The event density: that of one event in one order, at a point, for each component of the spin's basis.
//!
//! It has three kinds. A chain without errors is [rounded](super::rounded), one with widths or a resolution is
//! [climbed](super::climb), and the climbs of an event may be [joined](super::missing) by the missing momentum.
//! All are given as ratios to the background's density, and an event's orders add up to its whole ratio.

pub(crate) mod allotment;
mod batch;
mod sides;
#[cfg(test)]
mod tests;

use super::climb::points::own_numbers;
use super::hypothesis::Hypothesis;
use super::interface::Boundary;
use super::sample::Sample;
use crate::numeric::memory::check_memory;
use crate::numeric::parallel;
use crate::numeric::point::Point;
use batch::Batch;
pub(crate) use batch::Integration;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Events go into batches of about so many points, which stay in the cache while all hypotheses are tried on them.
const BATCH_POINTS: usize = 4096;

/// The densities of some events of a sample.
pub(crate) struct Densities<'a> {
    pub sample: &'a Sample<'a>,
    pub events: Vec<usize>,
    integration: Integration,
    /// Each with its points if they are kept. Otherwise they are drawn anew for each list of hypotheses, so that
    /// memory does not grow with the sample.
    batches: Vec<(Places, Option<Batch<'a>>)>,
}

/// Where a batch stands among the events, and where its orders start among theirs.
#[derive(Clone)]
struct Places {
    events: Range<usize>,
    first_order: usize,
}

impl<'a> Densities<'a> {
    pub fn new(sample: &'a Sample<'a>, events: Vec<usize>, integration: Integration) -> Self {
        let (mut batches, mut first, mut first_order, mut points) = (Vec::new(), 0, 0, 0);
        for (place, orders) in sample.spans(&events).enumerate() {
            points += integration.replicas.len() * integration.counts[orders.clone()].iter().sum::<usize>();
            if (points >= BATCH_POINTS && sample.has_integrals()) || place + 1 == events.len() {
                batches.push((Places { events: first..place + 1, first_order }, None));
                (first, first_order, points) = (place + 1, orders.end, 0);
            }
        }
        Self { sample, events, integration, batches }
    }

    /// With its points in memory, for hypotheses that come one by one.
    /// Points that would not fit there are still drawn anew.
    pub fn kept(mut self) -> Self {
        if self.kept_batches().next().is_some() {
            return self;
        }
        let numbers: usize = self.sample.sides.iter().map(own_numbers).sum();
        if self.sample.is_all_smeared()
            && check_memory(self.points(), 4 * numbers * size_of::<f64>()).is_err()
        {
            return self;
        }
        self.batches =
            parallel::for_each(&self.batches, |(places, _)| (places.clone(), Some(self.draw(places))));
        self
    }

    /// Those of all events and replicas.
    pub fn points(&self) -> usize {
        self.integration.replicas.len() * self.integration.counts.iter().sum::<usize>()
    }

    /// The number of ratios at each point.
    pub fn len(&self) -> usize {
        self.integration.counts.len() * self.sample.basis.components()
    }

    fn draw(&self, places: &Places) -> Batch<'a> {
        Batch::new(self.sample, &self.events[places.events.clone()], &self.integration, places.first_order)
    }

    /// For each event, each of its orders and each component.
    pub fn ratios(&self, point: &[f64]) -> Vec<f64> {
        let (hypothesis, mut ratios) = (Hypothesis::new(self.sample, point), Vec::new());
        for (places, kept) in &self.batches {
            ratios.append(&mut match kept {
                Some(batch) => batch.ratios(&hypothesis),
                None => self.draw(places).ratios(&hypothesis),
            });
        }
        ratios
    }

    /// The same at each of some points, on all cores.
    pub fn ratios_at(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let hypotheses: Vec<_> = points.iter().map(|point| Hypothesis::new(self.sample, point)).collect();
        let at_all = |batch: &Batch| parallel::for_each(&hypotheses, |hypothesis| batch.ratios(hypothesis));
        let done = AtomicUsize::new(0);
        let batches = parallel::for_each(&self.batches, |(places, kept)| {
            self.sample.progress.report(
                "integrating",
                done.fetch_add(1, Ordering::Relaxed),
                self.batches.len(),
            );
            kept.as_ref().map_or_else(|| at_all(&self.draw(places)), at_all)
        });
        let mut ratios = vec![Vec::new(); points.len()];
        for batch in batches {
            ratios.iter_mut().zip(batch).for_each(|(all, own)| all.extend(own));
        }
        ratios
    }

    fn kept_batches(&self) -> impl Iterator<Item = &Batch<'a>> {
        self.batches.iter().filter_map(|(_, kept)| kept.as_ref())
    }

    /// Only kept points can have one.
    pub fn boundary(&self) -> Boundary {
        self.kept_batches().next().map_or(Boundary::Smooth, Batch::boundary)
    }

    pub fn margins(&self, point: &[f64]) -> Vec<f64> {
        self.kept_batches().flat_map(|batch| batch.margins(point)).collect()
    }
}
