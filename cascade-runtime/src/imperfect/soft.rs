//! A cheap stand-in for the likelihood, defined at any spectrum, with a blur that can be turned down.

use super::Model;
use crate::effects::Share;
use crate::likelihood::edge::Edge;
use crate::likelihood::response::{MAX_CONDITIONS, Place, Position, Probe, Response};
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
        let Model { chain, formulas, unit, .. } = *self.model;
        let (place, volume) = (Place::new(masses, unit), self.volumes.factor(&self.model.scaled(masses)));
        if !volume.is_normal() {
            return f64::NEG_INFINITY;
        }
        let (edge, bell, conditions) = (Edge::of(chain.stages()), Edge::of(4), chain.conditions());
        let density = |(coefficients, &weight): (&[f64], &f64)| {
            let position = Position::new(coefficients, &place);
            if weight == 0.0 || !position.is_forward() {
                return 0.0;
            }
            let (mut variances, mut steepest) = ([0.0; MAX_CONDITIONS], Response::default());
            for response in position.to_gaps(chain.stages()).map(|response| response.times(blur)) {
                variances.iter_mut().zip(response.change).for_each(|(variance, change)| *variance += change * change);
                steepest.axes.iter_mut().zip(response.axes).for_each(|(axis, moved)| *axis += response.change[0] * moved);
            }
            let values = position.conditions();
            let further = (1..conditions).map(|index| bell.at(values[index], variances[index].sqrt()));
            weight * along_a_line(edge, values[0], variances[0].sqrt(), steepest.bend() / variances[0]) * further.product::<f64>()
        };
        let orders = self.model.orders.len();
        let events =
            self.coefficients.chunks(orders * formulas.coefficient_count).zip(self.weights.chunks(orders));
        let ratio = |(coefficients, weights): (&[f64], &[f64])| {
            volume * coefficients.chunks(formulas.coefficient_count).zip(weights).map(density).sum::<f64>()
        };
        Some(Share::Fixed(TOLERATED).log_likelihood(&events.map(ratio).collect::<Vec<_>>()))
            .filter(|it| it.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }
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
