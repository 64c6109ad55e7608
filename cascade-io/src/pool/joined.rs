//! The cascades of all files so far, which are kept or else passed on in batches.

use crate::ReadOptions;
use crate::cascades::{Cascades, Origin};
use crate::error::Fault;
use cascade_runtime::__private::REFERENCE_EVENTS;
use cascade_runtime::{Events, Rounding};

/// The first batch must hold a reconstruction's whole reference.
pub(crate) const BATCH: usize = 2 * REFERENCE_EVENTS;

pub(crate) type Receiver<'a> = dyn FnMut(Events, Vec<Origin>) -> Result<(), Fault> + 'a;

pub(super) struct Joined<'a> {
    options: &'a ReadOptions,
    receiver: Option<&'a mut Receiver<'a>>,
    pending: Cascades,
    roundings: Vec<Rounding>,
    /// With those that are passed on.
    pub count: u64,
    /// Those of the first batch.
    warnings: Option<Vec<String>>,
}

impl<'a> Joined<'a> {
    pub fn new(options: &'a ReadOptions, receiver: Option<&'a mut Receiver<'a>>) -> Self {
        Self {
            options,
            receiver,
            pending: Cascades::default(),
            roundings: Vec::new(),
            count: 0,
            warnings: None,
        }
    }

    pub fn has_batches(&self) -> bool {
        self.receiver.is_some()
    }

    /// A full batch waits until more cascades come, so that the last one is never empty.
    pub fn add(&mut self, cascades: Cascades, rounding: Rounding) -> Result<(), Fault> {
        if self.has_batches() && self.pending.len() >= BATCH && cascades.len() > 0 {
            let (events, origins) = self.take()?;
            self.receiver.iter_mut().next().map_or(Ok(()), |receiver| receiver(events, origins))?;
        }
        self.count += cascades.len() as u64;
        self.roundings.push(rounding);
        self.pending.append(cascades).map_err(Fault::fatal)
    }

    /// All that are not passed on yet.
    pub fn take(&mut self) -> Result<(Events, Vec<Origin>), Fault> {
        let (mut warnings, roundings) = (Vec::new(), std::mem::take(&mut self.roundings));
        let taken = self.pending.take().into_events(&roundings, self.options, &mut warnings);
        self.warnings.get_or_insert(warnings);
        taken.map_err(|error| Fault::new(error).fatal())
    }

    pub fn warnings(self) -> Vec<String> {
        self.warnings.unwrap_or_default()
    }
}
