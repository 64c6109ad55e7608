//! Effects that make no sense are refused.

use super::{Effects, Fraction, MissingResolution};
use crate::data::events::Events;
use crate::data::resolution::Resolution;
use crate::error::{Error, check_count, check_sizes};
use crate::kinematics::chains::Chains;

/// Summing over more assignments than this would take too long.
const MAX_ASSIGNMENTS: usize = 720;

impl Effects {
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

    /// Refuses what cannot be done to given events.
    pub(crate) fn check_a_detector_has_them(&self, events: &Events) -> Result<(), Error> {
        if self.uses_missing() && events.missing().is_none() {
            return Err(Error::invalid("missing resolution", "the events have no missing momentum"));
        }
        let is_physics = !self.spins.is_empty() || !self.angular.is_empty() || self.free_shape;
        match self.has_widths() || self.has_background() || is_physics {
            true => {
                Err(Error::invalid("effects", "given events cannot get widths, spin, shape or background"))
            }
            false => Ok(()),
        }
    }

    pub(crate) fn check(&self, chains: Chains) -> Result<(), Error> {
        let (stages, visibles) = (chains.first.stages(), chains.visibles());
        if let Some(MissingResolution::Stated(error)) = self.missing {
            check_sizes("missing resolution", &[error])?;
        }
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
        self.resolution.iter().try_for_each(|resolution| resolution.check(visibles))?;
        if let Some(Fraction::Fixed(fraction)) = self.background
            && !(0.0..1.0).contains(&fraction)
        {
            return Err(Error::invalid(
                "background",
                format!("{fraction:?} is not a fraction from 0 to below 1"),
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
        self.check_groups(visibles)?;
        self.check_scales(visibles)
    }

    /// Refuses a fit of the missing momentum that lacks what it needs.
    pub(crate) fn check_missing(&self, chains: Chains, events: &Events) -> Result<(), Error> {
        let problem = match self.missing {
            None => return Ok(()),
            Some(_) if events.missing().is_none() => "the events have no missing momentum",
            Some(MissingResolution::Stated(0.0)) => {
                "a fit needs one above 0, and exact events do well with a few GeV"
            }
            Some(_)
                if events.visibles() == 1 && self.has_background() && self.background_sample.is_none() =>
            {
                "one visible cannot be mixed with others, so its background needs a `background_sample`"
            }
            Some(_) if self.free_shape && chains.first.visibles() == 1 => {
                "a free `shape` is one of pair masses, and these chains have none"
            }
            Some(_) => return Ok(()),
        };
        Err(Error::invalid("missing resolution", problem))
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
        let Some(resolution @ Resolution::ByEnergy(_)) = &self.resolution else { return Ok(()) };
        let mut errors = events
            .iter()
            .flat_map(|event| event.iter().enumerate())
            .map(|(visible, it)| resolution.stated(visible, it.energy));
        errors.try_for_each(|error| check_sizes("resolution", &[error]))
    }
}
