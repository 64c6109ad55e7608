//! Energy scales, which are off by the same factor in all events.

use super::Effects;
use crate::error::{Error, check_count};
use crate::numeric::point::Point;
use std::sync::Arc;

/// Beyond this the masses would not follow a scale linearly.
const MAX_SCALE_ERROR: f64 = 0.2;

/// The scale that some visibles share.
pub(crate) struct Scale {
    pub name: String,
    /// Their indices.
    pub visibles: Vec<usize>,
    pub error: f64,
}

impl Scale {
    /// Multiplies its own among the factors of all visibles by one that is off by so many errors.
    pub fn move_by(&self, errors: f64, factors: &mut [f64]) {
        self.visibles.iter().for_each(|&visible| factors[visible] *= (errors * self.error).exp());
    }
}

impl Effects {
    /// Gives each name a scale of its own. In a plain list all names are empty.
    pub(crate) fn scales_called<'a>(self, names: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<_> = names.map(str::to_owned).collect();
        Self { scale_names: names.iter().any(|name| !name.is_empty()).then_some(names), ..self }
    }

    /// Those that are uncertain.
    pub(crate) fn scales(&self) -> Vec<Scale> {
        let mut groups: Vec<(Vec<usize>, f64)> = Vec::new();
        for (visible, &error) in self.scale_errors.iter().flatten().enumerate().filter(|(_, it)| **it > 0.0) {
            match groups.iter_mut().find(|(group, _)| self.share_a_scale(group[0], visible)) {
                Some((group, _)) => group.push(visible),
                None => groups.push((vec![visible], error)),
            }
        }
        let scale = |(visibles, error): (Vec<usize>, f64)| Scale {
            name: self.scale_name(&visibles),
            visibles,
            error,
        };
        groups.into_iter().map(scale).collect()
    }

    /// So do two whose scales are certain.
    pub(super) fn share_a_scale(&self, one: usize, other: usize) -> bool {
        let Some(errors) = &self.scale_errors else { return true };
        let have_one_name = self.scale_names.as_ref().is_none_or(|names| names[one] == names[other]);
        errors[one] == errors[other] && (have_one_name || errors[one] == 0.0)
    }

    fn scale_name(&self, visibles: &[usize]) -> String {
        if let Some(names) = &self.scale_names {
            return format!("scale of {}", names[visibles[0]]);
        }
        let numbers: Vec<_> = visibles.iter().map(|index| (index + 1).to_string()).collect();
        format!("scale of visible{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", "))
    }

    /// Those of events whose visibles were multiplied by these factors after the cuts.
    pub(crate) fn rescaled(&self, factors: &[f64]) -> Self {
        let mut effects = self.clone();
        effects.cuts.min_pt.iter_mut().flatten().zip(factors).for_each(|(least, factor)| *least *= factor);
        effects.background_sample = self.background_sample.as_ref().map(|it| Arc::new(it.rescaled(factors)));
        if let Some(response) = effects.response.as_mut().map(Arc::make_mut) {
            response.selection.gates.iter_mut().zip(factors).for_each(|(gate, factor)| gate.min_pt *= factor);
        }
        effects
    }

    pub(super) fn check_scales(&self, visibles: usize) -> Result<(), Error> {
        let Some(errors) = &self.scale_errors else { return Ok(()) };
        check_count("scale error", visibles, errors.len())?;
        let problem = if let Some(error) = errors.iter().find(|it| !(0.0..=MAX_SCALE_ERROR).contains(*it)) {
            format!("{error:?} is not from 0 to {MAX_SCALE_ERROR}: write 2% as 0.02")
        } else if self
            .groups()
            .any(|group| group.iter().any(|&visible| !self.share_a_scale(visible, group[0])))
        {
            "visibles that are `unordered` among each other must have the same one".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::invalid("scale error", problem))
    }
}

/// The factor of each visible where no scale is off.
pub(crate) fn unscaled(visibles: usize) -> Point {
    Point::from_elem(1.0, visibles)
}
