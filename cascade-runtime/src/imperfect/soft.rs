//! A cheap stand-in for the likelihood, defined at any spectrum, with a blur that can be turned down.

use super::Model;
use crate::effects::Share;
use crate::likelihood::edge::Edge;
use crate::likelihood::response::{Place, Position, Probe, Response};
use crate::likelihood::volume::Volumes;

/// Whatever the model, the search treats this share of the events as background.
const TOLERATED: f64 = 0.2;

pub(super) struct Soft<'a> {
    model: &'a Model<'a>,
    /// Event after event and order after order.
    coefficients: Vec<f64>,
    /// The event factor over the background's density and the number of orders.
    weights: Vec<f64>,
    volumes: Volumes,
}

impl<'a> Soft<'a> {
    /// From up to `count` events.
    pub fn new(model: &'a Model<'a>, count: usize) -> Self {
        let (mut probe, mut coefficients, mut weights) =
            (Probe::new(model.chain, model.formulas), Vec::new(), Vec::new());
        for event in (0..model.len()).step_by(model.len().div_ceil(count)) {
            for order in 0..model.orders.len() {
                let weight = probe
                    .set(model.arranged(event, order))
                    .then(|| probe.event_factor())
                    .filter(|it| it.is_finite());
                weights.push(weight.unwrap_or(0.0) / (model.background[event] * model.orders.len() as f64));
                coefficients.extend(&probe.coefficients);
            }
        }
        // The lightest visibles of any place close no decay that could be open.
        let mut lightest = model.arranged(0, 0);
        for arranged in (0..model.len())
            .flat_map(|event| (0..model.orders.len()).map(move |order| model.arranged(event, order)))
        {
            lightest
                .iter_mut()
                .zip(arranged)
                .for_each(|(least, visible)| least.mass = least.mass.min(visible.mass));
        }
        Self {
            model,
            coefficients,
            weights,
            volumes: Volumes::new(model.chain, model.formulas, [lightest.as_slice()].into_iter(), 1.0),
        }
    }

    /// With each stage's M_i² − M_(i+1)² uncertain by the share `blur`.
    pub fn log(&self, masses: &[f64], blur: f64) -> f64 {
        // With a constant number of stages the compiler unrolls the loops over the cone's rows.
        match self.model.chain.stages() {
            2 => self.log_for(2, masses, blur),
            3 => self.log_for(3, masses, blur),
            4 => self.log_for(4, masses, blur),
            stages => self.log_for(stages, masses, blur),
        }
    }

    #[inline(always)]
    fn log_for(&self, stages: usize, masses: &[f64], blur: f64) -> f64 {
        let scaled = self.model.scaled(masses);
        let (place, volume) = (Place::new(masses, self.model.unit), self.volumes.factor(&scaled));
        if !volume.is_normal() || !self.model.is_plausible(&scaled) {
            return f64::NEG_INFINITY;
        }
        let (count, orders) = ((stages + 1) * (stages + 2) / 2 - 2, self.model.orders.len());
        let mut ratios = vec![0.0; self.weights.len() / orders];
        for (index, (coefficients, weight)) in
            self.coefficients.chunks_exact(count).zip(&self.weights).enumerate()
        {
            let position = Position::new(&coefficients[..count], &place);
            if *weight > 0.0 && position.is_forward() {
                ratios[index / orders] += volume * weight * density(stages, position, blur);
            }
        }
        Some(Share::Fixed(TOLERATED).log_likelihood(&ratios))
            .filter(|it| it.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }
}

#[inline(always)]
fn density(stages: usize, position: Position, blur: f64) -> f64 {
    let (mut responses, mut variance, mut steepest) = ([Response::default(); 8], 0.0, Response::default());
    for (stage, response) in responses[..stages].iter_mut().enumerate() {
        *response = position.to_gap(stage).times(blur);
        variance += response.clearance.powi(2);
        steepest
            .axes
            .iter_mut()
            .zip(response.axes)
            .for_each(|(axis, moved)| *axis += response.clearance * moved);
    }
    let (clearance, width) = (position.clearance(), variance.sqrt());
    let edge = along_a_line(Edge::of(stages), clearance, width, steepest.bend() / variance);
    if stages <= 3 || edge == 0.0 {
        return edge;
    }
    let branch = |sign: f64| -> f64 {
        let root = sign * (clearance.max(0.0) + width).sqrt();
        let spread = |index: usize| {
            responses[..stages].iter().map(|it| it.equations(root)[index].powi(2)).sum::<f64>().sqrt()
        };
        position
            .equations(sign)
            .into_iter()
            .take(stages - 3)
            .enumerate()
            .map(|(index, value)| Edge::bell().at(value, spread(index)))
            .product()
    };
    edge * f64::midpoint(branch(1.0), branch(-1.0))
}

/// The blurred edge along the steepest line, on which the clearance is a parabola in units of the blur.
///
/// A line that misses the cone or only grazes it must count for nothing. Otherwise spectra with a
/// vanishing gap would win, as their volume factor is unbounded.
fn along_a_line(edge: &Edge, clearance: f64, slope: f64, bend: f64) -> f64 {
    let slope_at_the_wall = (slope * slope - 4.0 * bend * clearance).sqrt();
    if slope_at_the_wall.is_nan() {
        return if clearance > 0.0 { edge.at(clearance, slope) } else { 0.0 };
    }
    let chord = if bend < 0.0 { slope_at_the_wall / -bend } else { f64::INFINITY };
    edge.at(clearance, f64::midpoint(slope, slope_at_the_wall)) * (chord / 2.0).min(1.0)
}
