//! What joins the parents of one event at one point of the fit, with a Gaussian resolution or with a response.
//! Outside the laboratory nothing does, and all boosts are equally likely.

use super::balance::{Balanced, Tails};
use super::cloud::{Cloud, Gaussian, Junction, PairSum};
use super::production::Factors;
use crate::data::laboratory::Laboratory;
use crate::data::recoil::TrueSum;
use crate::model::climb::parents::Parent;
use crate::model::sample::Sample;
use crate::numeric::tile::{Tile, for_rows};

pub(super) enum Coupling<'a> {
    /// With the prior of each order.
    Gaussian(Factors, &'a [f64]),
    Learnt(Balanced<'a>),
    Free(&'a [f64]),
}

impl<'a> Coupling<'a> {
    /// `mass` is the parents' mean mass in multiples of the unit, and `blur` what a search adds to the widths, in GeV.
    pub fn new(
        sample: &'a Sample,
        event: usize,
        laboratory: Option<Laboratory>,
        mass: f64,
        blur: f64,
    ) -> Self {
        let priors = &sample.arrangements.of(event).priors;
        let Some(laboratory) = laboratory else { return Self::Free(priors) };
        if let Some(listed) = sample.lists.get(event) {
            return Self::Learnt(Balanced::new(sample, listed, laboratory, mass, blur));
        }
        let mut sum = sample.recoil.true_sum(sample.summed_pts[event], laboratory.resolution);
        sum.mean = sum.mean.map(|it| it / sample.unit);
        sum.spread = sum.spread.hypot(blur) / sample.unit;
        let factors = Factors::new(laboratory.production, sum, mass, sample.chains.is_pair());
        Self::Gaussian(factors, priors)
    }

    /// The number of those that each parent gets.
    pub fn coordinates(&self) -> usize {
        match self {
            Self::Gaussian(..) | Self::Free(_) => Gaussian::COORDINATES,
            Self::Learnt(_) => Tails::COORDINATES,
        }
    }

    /// The pT of a lone parent, which a Gaussian missing momentum measures.
    pub fn measured_parent(&self) -> Option<TrueSum> {
        match self {
            Self::Gaussian(factors, _) => factors.measured_parent,
            Self::Learnt(_) | Self::Free(_) => None,
        }
    }

    /// What multiplies this order's sum over the parents.
    pub fn weight(&self, order: usize) -> f64 {
        match self {
            Self::Gaussian(factors, priors) => factors.normalisation * priors[order],
            Self::Learnt(balanced) => balanced.weight(order),
            Self::Free(priors) => priors[order],
        }
    }

    /// Weighs parents of the first or the second side by their own factors, and gives them their coordinates.
    pub fn apply(&self, tile: Tile, parent: &mut Parent, side: usize) {
        match self {
            Self::Gaussian(factors, _) => factors.apply(tile, parent, side),
            Self::Learnt(balanced) => balanced.apply(tile, parent, side),
            Self::Free(_) => leave_free(tile, parent),
        }
    }

    /// As [`PairSum::add`].
    pub fn add(&self, order: usize, pairs: &mut PairSum, clouds: [&Cloud; 2], factor: f64, sums: &mut [f64]) {
        match self {
            Self::Gaussian(..) | Self::Free(_) => pairs.add(Gaussian, clouds, factor, sums),
            Self::Learnt(balanced) => pairs.add(balanced.junction(order), clouds, factor, sums),
        }
    }
}

/// All parents get the same coordinates, so that every junction is 1.
fn leave_free(tile: Tile, parent: &mut Parent) {
    for_rows!(rows in tile => {
        let (zero, energy) = (rows.all(0.0), rows.get(&parent.momentum[0]).where_finite());
        let mut total = zero;
        for weights in &parent.weights {
            total = total + rows.get(weights);
        }
        for (column, value) in parent.momentum.iter_mut().zip([zero, zero, zero, total.where_finite()]) {
            rows.set(column, value);
        }
        parent.keep_where_positive(rows, energy);
    });
}
