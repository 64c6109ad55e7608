//! What one point of a fit means for all events.

use super::sample::Sample;
use crate::data::laboratory::Laboratory;
use crate::numeric::point::Point;

pub(crate) struct Hypothesis<'a> {
    pub sides: Vec<SideHypothesis<'a>>,
    /// None outside the laboratory.
    pub laboratory: Option<Laboratory>,
    /// The mean pole mass of the parents, in multiples of the unit.
    pub parent_mass: f64,
}

pub(crate) struct SideHypothesis<'a> {
    /// In multiples of the unit.
    pub masses: Point,
    /// That of each of the side's arrangements.
    pub volume_factor: Box<dyn Fn(usize) -> f64 + Send + Sync + 'a>,
}

impl<'a> Hypothesis<'a> {
    pub fn new(sample: &'a Sample<'a>, point: &[f64]) -> Self {
        let sides = sample.sides.iter().map(|side| {
            let masses = side.masses(point);
            SideHypothesis { volume_factor: Box::new(side.volume_factor(&masses)), masses }
        });
        Self {
            sides: sides.collect(),
            laboratory: Laboratory::at(sample.chains, sample.effects, point),
            parent_mass: sample.chains.parent_mass(point) / sample.unit,
        }
    }
}
