//! Effects that make no sense are refused.

use super::{Effects, Fraction, MissingResolution};
use crate::data::events::Events;
use crate::data::resolution::Resolution;
use crate::error::{Error, check_count, check_sizes};
use crate::kinematics::chains::Chains;

/// Summing over more assignments than this would take too long.
const MAX_ASSIGNMENTS: usize = 720;

/// The fault of the first number that is none of so many visibles', or comes twice.
fn misplaced(numbers: &[usize], visibles: usize) -> Option<String> {
    let is_misplaced = |(index, number): &(usize, &usize)| {
        !(1..=visibles).contains(*number) || numbers[..*index].contains(number)
    };
    let (_, number) = numbers.iter().enumerate().find(is_misplaced)?;
    Some(format!("{number} is repeated, or is not a visible's number from 1 to {visibles}"))
}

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
        if self.has_response()
            || self.needs_ids()
            || self.max_candidates.is_some()
            || events.roster().has_stars()
        {
            let problem = "given events cannot get a `response`, spare objects or ids: simulate new ones";
            return Err(Error::invalid("effects", problem));
        }
        if self.uses_missing() && events.missing().is_none() {
            return Err(Error::invalid("missing resolution", "the events have no missing momentum"));
        }
        if self.cuts.min_missing.is_some() && events.missing().is_none() {
            return Err(Error::invalid("min missing", "the events have no missing momentum"));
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
        self.check_opposite(visibles)?;
        self.check_response()?;
        self.check_scales(visibles)
    }

    pub(super) fn check_opposite(&self, visibles: usize) -> Result<(), Error> {
        let all = self.opposite.concat();
        match misplaced(&all, visibles) {
            Some(problem) => Err(Error::invalid("opposite", problem)),
            None => Ok(()),
        }
    }

    /// Refuses what a response stands in for, and what it cannot be combined with.
    fn check_response(&self) -> Result<(), Error> {
        let conflicts = [
            (self.resolution.is_some(), "it takes the place of `resolution`, so give only one of them"),
            (self.missing.is_some(), "it takes the place of `missing_resolution`, so give only one of them"),
            (
                self.background_sample.is_some(),
                "its background is one of mixed events, and no `background_sample`",
            ),
            (self.free_shape, "it models the cuts itself, and has no free `shape`"),
            (
                self.cuts.min_missing.is_some() && !self.uses_missing(),
                "it lacks the invisible particles, which the efficiency of `min_missing` needs",
            ),
        ];
        match conflicts.into_iter().find(|(is_given, _)| *is_given && self.has_response()) {
            Some((_, problem)) => Err(Error::invalid("response", problem)),
            None => Ok(()),
        }
    }

    /// Refuses a fit of the missing momentum that lacks what it needs.
    pub(crate) fn check_missing(&self, chains: Chains, events: &Events) -> Result<(), Error> {
        let problem = match self.missing {
            None if self.uses_missing() && events.missing().is_none() => {
                let problem = "it has the invisible particles, but the events have no missing momentum";
                return Err(Error::invalid("response", problem));
            }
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
        let problem = if let Some(problem) = misplaced(&self.unordered.concat(), visibles) {
            problem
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
