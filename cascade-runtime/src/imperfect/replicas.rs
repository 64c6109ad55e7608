//! What an event may truly have been: a quadrature over its energies, masses and orders.
//!
//! Most of each error is covered by spreading replicas over it. A small part is left as a Gaussian
//! blur on each replica, within which the cone is flat. That makes the sum smooth in the masses.

use super::Model;
use crate::Momentum;
use crate::likelihood::edge::Edge;
use crate::likelihood::response::{Further, MAX_EQUATIONS, Place, Position, Probe, Response, steps_in_units};
use crate::likelihood::volume::Volumes;
use crate::numeric::random::Random;
use rand::RngExt;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// The range of the part of an error that is left as blur. Thin cones get less.
const BLURRED_PART: [f64; 2] = [0.04, 0.3];

/// The cone may bend by this share of the blur within the blur. More makes the intervals too narrow.
const BEND: f64 = 0.05;
const PROBES: usize = 48;

/// Even perfect data get this relative blur, which keeps the exact equations of a long chain finite.
const LEAST_BLUR: f64 = 1e-9;

/// A squared mass stays within this many times MΓ of its pole.
const CAUCHY_REACH: f64 = 40.0;

/// The scale of the logistic curve from which energies are drawn. It is a little wider than a Gaussian.
const LOGISTIC_SCALE: f64 = 0.62;

/// Strides of a lattice that fills any number of dimensions evenly.
const PRIMES: [f64; 20] =
    [1.25, 2., 3., 7., 11., 13., 17., 19., 23., 29., 31., 37., 41., 43., 47., 53., 59., 61., 67., 71.];

#[derive(Clone)]
pub(super) struct Replica {
    pub order: usize,
    pub weight: f64,
    pub coefficients: Vec<f64>,
    /// Its own δ, less those of the poles.
    pub shifts: [f64; 8],
    /// The blur of its clearance.
    pub width: f64,
    /// Past three stages: the branch of Z = ±√clearance, and what turns the equations into
    /// independent ones of unit blur.
    pub sign: f64,
    pub mixing: [Further; MAX_EQUATIONS],
}

impl Replica {
    pub fn place(&self, poles: &Place) -> Place {
        Place { deltas: std::array::from_fn(|i| poles.deltas[i] + self.shifts[i]), ..*poles }
    }

    /// The clearance, and the equations in units of their blur. None on the backward cone.
    pub fn misfits(&self, poles: &Place) -> Option<(f64, Further)> {
        let place = self.place(poles);
        let position = Position::new(&self.coefficients, &place);
        let equations = position.equations(self.sign);
        let mixed = |row: Further| row.iter().zip(equations).map(|(a, b)| a * b).sum();
        position.is_forward().then(|| {
            (position.clearance(), if self.sign == 0.0 { Further::default() } else { self.mixing.map(mixed) })
        })
    }

    /// Its part of the event's density at the pilot's volumes, with the blur widened by a factor.
    /// It is the plain twin of the vector kernel.
    pub fn density(&self, stages: usize, poles: &Place, widening: f64) -> f64 {
        let Some((clearance, equations)) = self.misfits(poles) else { return 0.0 };
        let misfit: f64 = equations.iter().map(|it| it * it).sum();
        let bells = if misfit > 0.0 { (-0.5 * misfit / (widening * widening)).exp() } else { 1.0 };
        self.weight * bells * Edge::of(stages).at(clearance, widening * self.width)
    }
}

/// Makes the replicas of one event in one order.
pub(super) struct Maker<'a> {
    model: &'a Model<'a>,
    probe: Probe<'a>,
    order: usize,
    observed: Vec<Momentum>,
    /// The pilot spectrum in multiples of the unit, at which blurs and volumes are frozen.
    masses: Vec<f64>,
    poles: Place,
    volumes: Volumes,
    /// The response to rounding.
    floor: Vec<Response>,
}

impl<'a> Maker<'a> {
    /// None if the event is degenerate in this order.
    pub fn new(
        model: &'a Model<'a>,
        pilot: &[f64],
        event: usize,
        order: usize,
        common: &[bool],
    ) -> Option<Self> {
        let (observed, mut probe, poles) = (
            model.arranged(event, order),
            Probe::new(model.chain, model.formulas),
            Place::new(pilot, model.unit),
        );
        probe.set(observed.iter().copied()).then_some(())?;
        let (columns, position): (Vec<_>, _) =
            (model.columns(event, order).collect(), Position::new(&probe.coefficients, &poles));
        let steps = |place: usize| {
            steps_in_units(model.events.rounding(), &model.events[event][columns[place]], model.unit)
        };
        let mut floor = probe.to_rounding(&position, steps, |place| common[place]);
        floor.extend((0..model.chain.stages()).map(|stage| position.to_gap(stage).times(LEAST_BLUR)));
        let volumes = Volumes::new(model.chain, model.formulas, [observed.as_slice()].into_iter(), 1.0);
        Some(Self { model, probe, order, observed, masses: model.scaled(pilot), poles, volumes, floor })
    }

    /// Replicas whose densities add up to the event's.
    pub fn replicas(&mut self, count: usize, rng: &mut Random) -> Vec<Replica> {
        let part = if count > 1 { self.blurred_part(rng) } else { 0.0 };
        let volume = self.volumes.factor(&self.masses);
        let (stages, mut made) = (self.model.chain.stages(), Vec::with_capacity(count));
        for uniforms in lattice(count, rng) {
            let Some((mut replica, mut responses)) = self.draw(part, uniforms, volume) else { continue };
            responses.iter_mut().for_each(|response| *response = response.times(part));
            responses.extend(&self.floor);
            replica.weight /= count as f64;
            replica.width = responses.iter().map(|it| it.clearance.powi(2)).sum::<f64>().sqrt();
            match stages {
                ..=3 => made.push(replica),
                _ => made.extend(
                    [1.0, -1.0]
                        .map(|sign| on_branch(replica.clone(), sign, &self.poles, &responses, stages - 3)),
                ),
            }
        }
        made.retain(|replica| replica.weight.is_normal() && replica.width.is_normal());
        made
    }

    /// As much blur as the cone's bend allows, judged on the replicas that come nearest to its surface.
    fn blurred_part(&mut self, rng: &mut Random) -> f64 {
        let probes = lattice(PROBES, rng).filter_map(|uniforms| {
            let (replica, responses) = self.draw(0.0, uniforms, 1.0)?;
            let clearance = Position::new(&replica.coefficients, &replica.place(&self.poles)).clearance();
            let spread = responses.iter().map(|it| it.clearance.powi(2)).sum::<f64>().sqrt();
            Some((clearance.abs(), BEND * spread / responses.iter().map(|it| it.bend().abs()).sum::<f64>()))
        });
        let mut probes: Vec<_> = probes.filter(|probe| !probe.1.is_nan()).collect();
        probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        probes.truncate(5);
        probes.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Each equation thins out the replicas that meet it, so long chains need more.
        let root = (1.0 + 0.5 * self.model.chain.stages().saturating_sub(3) as f64).recip();
        probes
            .get(probes.len() / 2)
            .map_or(1.0, |probe| probe.1)
            .clamp(BLURRED_PART[0], BLURRED_PART[1])
            .powf(root)
    }

    /// One replica without its blur, and its responses to each whole error.
    fn draw(
        &mut self,
        part: f64,
        mut uniforms: impl Iterator<Item = f64>,
        pole_volume: f64,
    ) -> Option<(Replica, Vec<Response>)> {
        let (effects, unit) = (self.model.effects, self.model.unit);
        let (mut weight, mut errors) = (1.0, Vec::new());
        let true_momenta = self.observed.iter().enumerate().map(|(visible, observed)| {
            let error = |energy: f64| effects.relative_error(visible, energy * unit);
            if error(observed.energy) == 0.0 {
                return *observed;
            }
            let spread = |energy| error(energy) * (1.0 - part * part).sqrt();
            let (momentum, own_weight) = true_momentum(observed, spread, uniforms.next().unwrap_or(0.5));
            weight *= own_weight;
            errors.push((visible, error(momentum.energy)));
            momentum
        });
        (self.probe.set(true_momenta) && weight > 0.0).then_some(())?;

        let (mut shifts, mut widths, mut masses) = ([0.0; 8], Vec::new(), Vec::new());
        for (heavy, pole) in self.masses.iter().enumerate().filter(|&(heavy, _)| effects.width(heavy) > 0.0) {
            let half_width = pole * effects.width(heavy) / unit;
            let cauchy = ((2.0 * uniforms.next().unwrap_or(0.5) - 1.0) * CAUCHY_REACH.atan()).tan();
            shifts[heavy] = half_width * cauchy;
            // A Breit–Wigner keeps its shape under a blur that grows like this towards its tails.
            widths.push((heavy, half_width * cauchy.hypot(1.0)));
        }
        if !widths.is_empty() {
            masses.extend(
                self.masses
                    .iter()
                    .zip(shifts.into_iter().chain([0.0]))
                    .map(|(pole, shift)| (pole * pole + shift).sqrt()),
            );
        }
        weight *= self.probe.event_factor()
            * if masses.is_empty() { pole_volume } else { self.volumes.factor(&masses) };

        let coefficients = self.probe.coefficients.clone();
        let replica = Replica {
            order: self.order,
            weight,
            coefficients,
            shifts,
            sign: 0.0,
            mixing: Default::default(),
            width: 0.0,
        };
        let place = replica.place(&self.poles);
        let position = Position::new(&replica.coefficients, &place);
        let to_energy = |&(visible, error): &(usize, f64)| {
            let Momentum { energy, p, mass } = self.probe.event[visible];
            let [x, y, z] = p.map(|it| it * energy * energy / (energy * energy - mass * mass));
            self.probe.response(&position, visible, [energy, x, y, z]).times(error)
        };
        let to_width = |&(heavy, width): &(usize, f64)| position.to_masses(heavy..heavy + 1).times(width);
        let responses = errors.iter().map(to_energy).chain(widths.iter().map(to_width)).collect();
        weight.is_finite().then_some((replica, responses))
    }
}

/// A randomly shifted lattice in the unit cube, as each point's coordinates.
fn lattice(
    count: usize,
    rng: &mut Random,
) -> impl Iterator<Item = impl Iterator<Item = f64> + use<>> + use<> {
    let shifts = PRIMES.map(|_| rng.random::<f64>());
    let mut strides = PRIMES.map(f64::sqrt);
    (strides[0], strides[1]) = (1.0 / count as f64, 0.5 + strides[0]);
    (0..count).map(move |point| {
        shifts.into_iter().zip(strides).map(move |(shift, stride)| (shift + point as f64 * stride).fract())
    })
}

/// A true momentum behind an observed one, and its weight in the integral over d³p / 2E.
fn true_momentum(observed: &Momentum, spread: impl Fn(f64) -> f64, uniform: f64) -> (Momentum, f64) {
    let (mass, proposed) = (observed.mass, spread(observed.energy) * LOGISTIC_SCALE);
    let energy = observed.energy / (1.0 + proposed * (uniform / (1.0 - uniform)).ln());
    let stretch = ((energy * energy - mass * mass) / (observed.energy.powi(2) - mass * mass)).sqrt();
    if !(energy > mass && stretch.is_normal()) {
        return (*observed, 0.0);
    }
    let drawn_density = uniform * (1.0 - uniform) * observed.energy / (proposed * energy * energy);
    let error = spread(energy) * energy;
    // A measured energy is never below the mass, which cuts the Gaussian off.
    let above_the_mass = 1.0 - 0.5 * libm::erfc((energy - mass) / error * FRAC_1_SQRT_2);
    let transfer =
        (-0.5 * ((observed.energy - energy) / error).powi(2)).exp() / (TAU.sqrt() * error * above_the_mass);
    (Momentum { energy, p: observed.p.map(|it| it * stretch), mass }, stretch * transfer / drawn_density)
}

/// Puts a replica on one branch of δ(clearance − Z²), and makes its equations independent by
/// Gram–Schmidt. The first, which is not linear, goes last so that no other takes a part of it.
fn on_branch(
    mut replica: Replica,
    sign: f64,
    poles: &Place,
    responses: &[Response],
    equations: usize,
) -> Replica {
    let clearance = Position::new(&replica.coefficients, &replica.place(poles)).clearance();
    let mut changes: Vec<_> =
        responses.iter().map(|it| it.equations(sign * (clearance.max(0.0) + replica.width).sqrt())).collect();
    (replica.sign, replica.weight) = (sign, replica.weight / 2.0);
    (0..equations).for_each(|index| replica.mixing[index][index] = 1.0);
    for done in (0..equations).rev() {
        let width = changes.iter().map(|it| it[done].powi(2)).sum::<f64>().sqrt();
        replica.weight /= TAU.sqrt() * width;
        replica.mixing[done] = replica.mixing[done].map(|it| it / width);
        for later in 0..done {
            let overlap = changes.iter().map(|it| it[later] * it[done]).sum::<f64>() / width;
            changes.iter_mut().for_each(|it| it[later] -= overlap * it[done] / width);
            replica.mixing[later] =
                std::array::from_fn(|i| replica.mixing[later][i] - overlap * replica.mixing[done][i]);
        }
    }
    replica
}
