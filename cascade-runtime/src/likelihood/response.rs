//! How an event's clearance responds to small changes of its momenta and of the masses.

use crate::derived::{ConeFormulas, Derived, MAX_MASSES};
use crate::{Momentum, Rounding};

const MAX_STAGES: usize = MAX_MASSES - 1;

/// Each stage past the third gives one equation.
pub(crate) const MAX_EQUATIONS: usize = MAX_STAGES - 3;

/// The rows of those stages. The first, Z, must be ±√clearance, and the others must vanish.
pub(crate) type Further = [f64; MAX_EQUATIONS];

/// T, and then the rows of the cone.
type Components = [f64; MAX_STAGES];

/// A spectrum in the coordinates in which the cone's rows are affine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub deltas: [f64; MAX_STAGES],
    pub invisible_squared: f64,
}

impl Place {
    /// From masses in GeV.
    pub fn new(masses: &[f64], unit: f64) -> Self {
        let invisible = masses[masses.len() - 1];
        let delta = |i| {
            masses.get(i).map_or(0.0, |mass: &f64| (mass - invisible) * (mass + invisible) / (unit * unit))
        };
        Self { deltas: std::array::from_fn(delta), invisible_squared: (invisible / unit).powi(2) }
    }
}

/// Each row after T, as its factors of δ and its constant.
#[inline(always)]
pub(crate) fn rows(coefficients: &[f64]) -> impl Iterator<Item = (&[f64], f64)> {
    (2..).scan(&coefficients[1..], |rest, length| {
        let (row, later) = rest.split_at_checked(length + 1)?;
        *rest = later;
        Some((&row[..length], row[length]))
    })
}

/// One event's cone at one spectrum.
#[derive(Clone, Copy)]
pub(crate) struct Position<'a> {
    pub coefficients: &'a [f64],
    pub place: &'a Place,
    pub components: Components,
}

#[inline(always)]
fn components(coefficients: &[f64], place: &Place, t: f64) -> Components {
    let mut components = [0.0; MAX_STAGES];
    components[0] = t;
    for (component, (factors, constant)) in components[1..].iter_mut().zip(rows(coefficients)) {
        *component =
            factors.iter().zip(place.deltas).fold(constant, |sum, (factor, delta)| sum + factor * delta);
    }
    components
}

#[inline(always)]
fn minkowski(a: &[f64], b: &[f64]) -> f64 {
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2]
}

#[inline(always)]
fn further(components: &Components) -> Further {
    std::array::from_fn(|index| components[index + 3])
}

/// First-order changes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Response {
    pub clearance: f64,
    pub further: Further,
    /// Of T, X and Y.
    pub axes: [f64; 3],
}

impl Response {
    pub fn times(self, factor: f64) -> Self {
        Self {
            clearance: self.clearance * factor,
            further: self.further.map(|it| it * factor),
            axes: self.axes.map(|it| it * factor),
        }
    }

    /// The changes of the equations, of which the first is Z − `root` with `root` = ±√clearance.
    #[inline(always)]
    pub fn equations(&self, root: f64) -> Further {
        let mut equations = self.further;
        equations[0] -= self.clearance / (2.0 * root);
        equations
    }

    /// The clearance's second-order change.
    pub fn bend(&self) -> f64 {
        minkowski(&self.axes, &self.axes)
    }
}

impl<'a> Position<'a> {
    #[inline(always)]
    pub fn new(coefficients: &'a [f64], place: &'a Place) -> Self {
        Self {
            coefficients,
            place,
            components: components(coefficients, place, place.deltas[0] - coefficients[0]),
        }
    }

    /// Whether q has positive energy.
    pub fn is_forward(&self) -> bool {
        self.components[0] > 0.0
    }

    /// 4sρ² of the first three stages.
    #[inline(always)]
    pub fn clearance(&self) -> f64 {
        minkowski(&self.components, &self.components)
            - 4.0 * self.coefficients[0] * self.place.invisible_squared
    }

    /// What must vanish, on the branch of this sign.
    #[inline(always)]
    pub fn equations(&self, sign: f64) -> Further {
        let mut equations = further(&self.components);
        equations[0] -= sign * self.clearance().max(0.0).sqrt();
        equations
    }

    #[inline(always)]
    fn response(&self, moved: &Components, s_change: f64) -> Response {
        let clearance =
            2.0 * minkowski(&self.components, moved) - 4.0 * s_change * self.place.invisible_squared;
        Response { clearance, further: further(moved), axes: [moved[0], moved[1], moved[2]] }
    }

    /// To a unit change of these δ_i together.
    #[inline(always)]
    pub fn to_masses(self, heavies: std::ops::Range<usize>) -> Response {
        let mut moved = [0.0; MAX_STAGES];
        moved[0] = f64::from(heavies.start == 0);
        for (component, (factors, _)) in moved[1..].iter_mut().zip(rows(self.coefficients)) {
            *component =
                factors[heavies.start.min(factors.len())..heavies.end.min(factors.len())].iter().sum();
        }
        self.response(&moved, 0.0)
    }

    /// To a unit relative change of a stage's M_i² − M_(i+1)², which is much like an error in its energy.
    #[inline(always)]
    pub fn to_gap(self, stage: usize) -> Response {
        let deltas = &self.place.deltas;
        self.to_masses(0..stage + 1).times(deltas[stage] - deltas.get(stage + 1).unwrap_or(&0.0))
    }
}

/// Works out the cones of event after event, without allocating.
pub(crate) struct Probe<'a> {
    chain: &'a Derived,
    formulas: &'a ConeFormulas,
    pub event: Vec<Momentum>,
    invariants: Vec<f64>,
    pub coefficients: Vec<f64>,
}

impl<'a> Probe<'a> {
    pub fn new(chain: &'a Derived, formulas: &'a ConeFormulas) -> Self {
        let (invariants, coefficients) =
            (vec![0.0; chain.invariant_count()], vec![0.0; formulas.coefficient_count]);
        Self { chain, formulas, event: Vec::new(), invariants, coefficients }
    }

    /// Moves to an event, and says whether its cone is well defined.
    pub fn set(&mut self, event: impl IntoIterator<Item = Momentum>) -> bool {
        self.event.clear();
        self.event.extend(event);
        (self.chain.invariants)(&self.event, &mut self.invariants);
        (self.formulas.coefficients)(&self.invariants, &mut self.coefficients);
        self.coefficients[0] > 0.0 && self.coefficients.iter().all(|value| value.is_finite())
    }

    /// The factor of L / J that depends on the event alone.
    pub fn event_factor(&self) -> f64 {
        (self.formulas.event_factor)(&self.invariants)
    }

    /// To a change of one visible's (E, px, py, pz).
    pub fn response(&self, position: &Position, visible: usize, [energy, x, y, z]: [f64; 4]) -> Response {
        let (mut changes, mut moved) = ([0.0; 78], [0.0; 43]);
        let mut slots = changes.iter_mut();
        for first in 0..self.event.len() {
            let mut sum = 0.0;
            for ((last, other), slot) in self.event.iter().enumerate().skip(first).zip(&mut slots) {
                sum += 2.0 * (energy * other.energy - x * other.p[0] - y * other.p[1] - z * other.p[2]);
                *slot = if (first..=last).contains(&visible) { sum } else { 0.0 };
            }
        }
        let moved = &mut moved[..self.coefficients.len()];
        (self.formulas.changes)(&self.invariants, &changes, moved);
        position.response(&components(moved, position.place, -moved[0]), moved[0])
    }

    /// To one standard deviation of each rounded number. `steps` are those of the visibles' components,
    /// and where a mass is `common` to all events its energy follows from the momentum.
    pub fn to_rounding(
        &self,
        position: &Position,
        steps: impl Fn(usize) -> [f64; 4],
        common: impl Fn(usize) -> bool,
    ) -> Vec<Response> {
        let mut responses = Vec::new();
        for (visible, momentum) in self.event.iter().enumerate() {
            for (component, step) in steps(visible).into_iter().enumerate().skip(usize::from(common(visible)))
            {
                let mut change = [0.0; 4];
                change[component] = step / 12_f64.sqrt();
                if common(visible) {
                    change[0] = change[component] * momentum.p[component - 1] / momentum.energy;
                }
                responses.push(self.response(position, visible, change));
            }
        }
        responses
    }
}

/// The steps of a visible's rounding, in multiples of `unit`.
pub(crate) fn steps_in_units(rounding: Rounding, momentum: &Momentum, unit: f64) -> [f64; 4] {
    rounding.steps(momentum).map(|step| step / unit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;

    #[test]
    fn the_generated_derivatives_equal_finite_differences() {
        let masses = [7.0, 6.0, 4.5, 3.0, 2.2, 1.0];
        let chain = cascade!(2 + 3 + 2 + 2 + 2);
        let events = chain.sample(&Spectrum::new(&masses).unwrap(), 20, &mut seeded_rng(1)).unwrap();
        let (mut probe, place) =
            (Probe::new(chain.derived(), chain.derived().cone.as_ref().unwrap()), Place::new(&masses, 1.0));
        for (visible, event) in (0..6).cycle().zip(events.iter()) {
            let [before, after] = [-1e-7, 1e-7].map(|step| {
                probe.set(
                    event
                        .iter()
                        .enumerate()
                        .map(|(index, it)| it.scaled(if index == visible { 1.0 + step } else { 1.0 })),
                );
                let position = Position::new(&probe.coefficients, &place);
                [position.clearance(), position.components[3], position.components[4]]
            });
            let response = probe.response(
                &Position::new(&probe.coefficients, &place),
                visible,
                event[visible].components(),
            );
            for (condition, found) in
                [response.clearance, response.further[0], response.further[1]].into_iter().enumerate()
            {
                let expected = (after[condition] - before[condition]) / 2e-7;
                assert!((found - expected).abs() < 1e-2 * (1.0 + expected.abs()), "{expected}");
            }
        }
    }
}
