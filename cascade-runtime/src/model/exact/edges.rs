//! Σ ln ρ^(2−k): the part of the exact likelihood that holds both the events and the masses.

use crate::kinematics::cones::Cones;
use crate::numeric::edge::Edge;

/// A blur is felt within this many of its widths.
pub(crate) const FRINGE: f64 = 4.0;

/// A running product is turned into a logarithm before it leaves this range.
const SAFE_PRODUCTS: std::ops::Range<f64> = 1e-150..1e150;

#[derive(Clone)]
pub(crate) struct Edges {
    pub cones: Cones,
    stages: usize,
    /// What rounding does to each margin. Empty if it is ignored.
    pub blurs: Vec<f64>,
    /// Empty if all events count alike.
    weights: Vec<f64>,
}

impl Edges {
    pub fn new(cones: Cones, stages: usize, weights: Vec<f64>) -> Self {
        Self { cones, stages, blurs: Vec::new(), weights }
    }

    pub fn subset(&self, indices: &[usize]) -> Self {
        let pick = |values: &[f64]| indices.iter().filter_map(|&index| values.get(index).copied()).collect();
        let (blurs, weights) = (pick(&self.blurs), pick(&self.weights));
        Self { cones: self.cones.subset(indices), stages: self.stages, blurs, weights }
    }

    pub fn total_weight(&self) -> f64 {
        if self.weights.is_empty() { self.cones.len() as f64 } else { self.weights.iter().sum() }
    }

    /// The margin within which an event's blur is felt.
    pub fn fringe(&self, index: usize) -> f64 {
        self.blurs.get(index).map_or(0.0, |blur| FRINGE * blur)
    }

    /// Measured from the outside of any blur.
    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        let mut margins = self.cones.margins(masses);
        margins.iter_mut().zip(&self.blurs).for_each(|(margin, blur)| *margin += FRINGE * blur);
        margins
    }

    /// The sum but for a constant, or −∞ if an event is impossible.
    #[inline]
    pub fn log(&self, masses: &[f64]) -> f64 {
        let sum = match self.blurs.is_empty() && self.weights.is_empty() {
            true => self.cones.log_margin(masses).map(|log| (1.0 - self.stages as f64 / 2.0) * log),
            false => self.log_event_by_event(masses),
        };
        sum.unwrap_or(f64::NEG_INFINITY)
    }

    fn log_event_by_event(&self, masses: &[f64]) -> Option<f64> {
        let (parameters, edge) = (self.cones.parameters(masses), Edge::of(self.stages));
        // The forward cone ends at s = (M_0 − m)², and the backward one starts at (M_0 + m)². This lies between.
        (self.cones.largest_s.powi(2) < parameters[0] * parameters[1]).then_some(())?;
        let (mut sum, mut product) = (0.0, 1.0_f64);
        for index in 0..self.cones.len() {
            let margin = self.cones.margin(index, &parameters);
            let weight = self.weights.get(index);
            let blur = self.blurs.get(index).filter(|&blur| !Edge::is_clear(margin / blur));
            match (blur, weight) {
                (Some(blur), _) => {
                    let log = edge.log(margin / blur) + edge.power * blur.ln();
                    // An event of no weight still marks the boundary.
                    sum += log
                        * weight.map_or(1.0, |&weight| if margin < 0.0 { weight.max(1.0) } else { weight });
                }
                (None, _) if margin <= 0.0 => return None,
                (None, Some(weight)) => sum += weight * edge.power * margin.ln(),
                (None, None) => product *= margin,
            }
            if !SAFE_PRODUCTS.contains(&product) {
                sum += edge.power * std::mem::replace(&mut product, 1.0).ln();
            }
        }
        Some(sum + edge.power * product.ln()).filter(|sum| sum.is_finite())
    }
}
