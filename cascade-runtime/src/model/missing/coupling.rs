//! What joins the parents of one event at one point of the fit, with a Gaussian resolution or with a response.

use super::balance::{Balanced, Tails};
use super::cloud::{Cloud, Gaussian, Junction, PairSum};
use super::production::Factors;
use crate::data::laboratory::Laboratory;
use crate::model::climb::parents::Parent;
use crate::model::sample::Sample;
use crate::numeric::tile::Tile;

pub(super) enum Coupling {
    Gaussian(Factors),
    Learnt(Balanced),
}

impl Coupling {
    /// `mass` is the parents' mean mass in multiples of the unit, and `blur` what a search adds to the widths, in GeV.
    pub fn new(sample: &Sample, event: usize, laboratory: Laboratory, mass: f64, blur: f64) -> Self {
        if let Some(listed) = sample.lists.get(event) {
            return Self::Learnt(Balanced::new(sample, listed.missing, laboratory, mass, blur));
        }
        let mut sum = sample.recoil.true_sum(sample.summed_pts[event], laboratory.resolution);
        sum.mean = sum.mean.map(|it| it / sample.unit);
        sum.spread = sum.spread.hypot(blur) / sample.unit;
        Self::Gaussian(Factors::new(laboratory.production, sum, mass, sample.chains.is_pair()))
    }

    /// The number of those that each parent gets.
    pub fn coordinates(&self) -> usize {
        match self {
            Self::Gaussian(_) => Gaussian::COORDINATES,
            Self::Learnt(_) => Tails::COORDINATES,
        }
    }

    pub fn normalisation(&self) -> f64 {
        match self {
            Self::Gaussian(factors) => factors.normalisation,
            Self::Learnt(balanced) => balanced.normalisation,
        }
    }

    /// Weighs parents of the first or the second side by their own factors, and gives them their coordinates.
    pub fn apply(&self, tile: Tile, parent: &mut Parent, side: usize) {
        match self {
            Self::Gaussian(factors) => factors.apply(tile, parent, side),
            Self::Learnt(balanced) => balanced.apply(tile, parent, side),
        }
    }

    /// As [`PairSum::add`].
    pub fn add(&self, pairs: &mut PairSum, clouds: [&Cloud; 2], factor: f64, sums: &mut [f64]) {
        match self {
            Self::Gaussian(_) => pairs.add(Gaussian, clouds, factor, sums),
            Self::Learnt(balanced) => pairs.add(balanced.junction, clouds, factor, sums),
        }
    }
}
