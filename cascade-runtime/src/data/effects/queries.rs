//! What the models and the simulation ask of the effects.

use super::{Effects, Fraction};
use crate::data::events::Events;
use crate::kinematics::chains::Chains;
use crate::numeric::tile::{Column, Tile};

/// Two resolutions that agree at these energies in GeV count as the same.
const COMPARED_ENERGIES: [f64; 3] = [1.0, 30.0, 1000.0];

impl Effects {
    /// Whether the events lie inside the allowed region of their spectrum, in the order that they have.
    pub(crate) fn keep_the_boundary(&self) -> bool {
        !self.smear() && !self.has_background() && self.unordered.is_empty() && !self.are_in_the_laboratory()
    }

    /// Whether the events fill that region otherwise than phase space does.
    pub(crate) fn reshape(&self) -> bool {
        self.has_free_shape() || !self.spins.is_empty() || !self.angular.is_empty()
    }

    /// Whether widths, a resolution or a response soften the boundary.
    pub(crate) fn smear(&self) -> bool {
        self.has_resolution() || self.has_widths() || self.has_response()
    }

    pub(crate) fn has_widths(&self) -> bool {
        self.widths.iter().flatten().any(|&width| width > 0.0)
    }

    pub(crate) fn has_resolution(&self) -> bool {
        self.resolution.as_ref().is_some_and(|resolution| !resolution.is_perfect())
    }

    pub(crate) fn has_background(&self) -> bool {
        self.background.is_some_and(|fraction| fraction != Fraction::Fixed(0.0))
    }

    #[doc(hidden)]
    pub fn has_free_shape(&self) -> bool {
        self.free_shape || (self.cuts.are_stated() && !self.are_in_the_laboratory())
    }

    #[doc(hidden)]
    pub fn uses_missing(&self) -> bool {
        let has_invisibles = |simulation: &Events| simulation.truth(0).len() > simulation.visibles();
        self.missing.is_some() || self.simulation.as_deref().is_some_and(has_invisibles)
    }

    #[doc(hidden)]
    pub fn has_response(&self) -> bool {
        self.simulation.is_some()
    }

    #[doc(hidden)]
    pub fn needs_ids(&self) -> bool {
        !self.opposite.is_empty()
    }

    /// Whether the parents' production is modelled, and with it the efficiency of any cuts.
    #[doc(hidden)]
    pub fn are_in_the_laboratory(&self) -> bool {
        self.missing.is_some() || self.has_response()
    }

    /// Whether an efficiency must be simulated.
    pub(crate) fn have_modelled_cuts(&self) -> bool {
        self.has_response() || (self.are_in_the_laboratory() && self.cuts.are_stated())
    }

    #[doc(hidden)]
    pub fn fits_background(&self) -> bool {
        self.background == Some(Fraction::Fitted)
    }

    pub(crate) fn width(&self, heavy: usize) -> f64 {
        self.widths.as_ref().map_or(0.0, |widths| widths[heavy])
    }

    pub(crate) fn relative_error(&self, visible: usize, energy: f64) -> f64 {
        self.resolution.as_ref().map_or(0.0, |resolution| resolution.at(visible, energy))
    }

    pub(crate) fn relative_errors(&self, visible: usize, tile: Tile, energies: &Column<f32>) -> Column<f32> {
        self.resolution.as_ref().map_or_else(Column::default, |it| it.at_each(visible, tile, energies))
    }

    /// Whether the event has the same chain twice, with the same resolution and cuts.
    pub(crate) fn treat_the_chains_alike(&self, chains: Chains) -> bool {
        let half = chains.first.visibles();
        chains.visibles() == 2 * half && (0..half).all(|visible| self.treat_alike([visible, visible + half]))
    }

    /// Whether two visibles have the same resolution and cuts.
    pub(crate) fn treat_alike(&self, [one, other]: [usize; 2]) -> bool {
        let errors = |visible| COMPARED_ENERGIES.map(|energy| self.relative_error(visible, energy));
        errors(one) == errors(other)
            && self.response.iter().all(|it| it.kind_of[one] == it.kind_of[other])
            && self.cuts.min_pt.iter().all(|least| least[one] == least[other])
    }

    /// The number of orders in which the unordered visibles may stand.
    pub(crate) fn orders(&self) -> usize {
        self.unordered.iter().flat_map(|group| 1..=group.len()).fold(1, usize::saturating_mul)
    }

    /// The groups of unordered visibles, as indices in rising order.
    pub(crate) fn groups(&self) -> impl Iterator<Item = Vec<usize>> {
        self.unordered.iter().map(|group| {
            let mut indices: Vec<_> = group.iter().map(|number| number - 1).collect();
            indices.sort_unstable();
            indices
        })
    }
}
