//! The transfer function of one kind of visible: how a true particle becomes a measured object.
//!
//! It picks one of a few Gaussians, and then takes four steps:
//!
//! ```text
//! 1. E' = E (1 + width z)                                       the constant term
//! 2. η and φ turn by a Student's deviate of the size  angle (pT' / pivot)^(−narrowing)
//! 3. ln(pT / pivot) = bias + power ln(pT' / pivot)              the loss of energy
//! 4. √p moves by  stochastic z'                                 the stochastic term, 2 stochastic / √p
//! ```
//!
//! A jet whose quark was [aligned](super::learn) with it has no turn left.
//!
//! The first step is the one error that the climb integrates. The others depend on its result alone, and each can be
//! undone exactly for given deviates. So the likelihood and the toys have the very same function.

use crate::kinematics::momentum::Momentum;
use crate::kinematics::polar::Polar;
use crate::numeric::random::normal_quantile;
use crate::numeric::student::Student;
use statrs::function::erf::erfc;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// A core and two tails.
pub(crate) const GAUSSIANS: usize = 3;

/// The tail of the turns. Radiation makes it long.
const TURN_POWER: f64 = 3.0;

/// No direction is taken to be known better than this, so that exact ones cannot draw all Gaussians to themselves.
const LEAST_TURN: f64 = 2e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Gaussian {
    pub weight: f64,
    pub width: f64,
    pub angle: f64,
    pub bias: f64,
    pub power: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transfer {
    pub gaussians: [Gaussian; GAUSSIANS],
    /// How often an integral picks each. A tail gets more than its weight, for the events that need it.
    pub chances: [f64; GAUSSIANS],
    /// ln of a typical pT in GeV.
    pub pivot: f64,
    pub narrowing: f64,
    pub stochastic: f64,
    /// The chance that a particle leaves an object of its own, within the cuts or not. It is the same at all pT: a table
    /// without spare objects shows no lost particle, and so could not fix a slope.
    pub found: f64,
}

/// The random numbers of one particle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deviates {
    pick: f64,
    line: f64,
    stochastic: f64,
    /// For an angle of 1.
    turn: [f64; 2],
}

/// What has become of a true particle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub momentum: Momentum,
    pub gaussian: usize,
    /// The chance that it has left this object, and not none.
    pub found: f64,
}

/// What a measured object may have been after the first step.
pub(crate) struct Unfolded {
    pub reading: Reading,
    /// Turns a density in d³p / 2E there, in GeV, into one of the object.
    pub weight: f64,
}

pub(super) fn pick(chances: impl Iterator<Item = f64>, mut uniform: f64) -> usize {
    let passed = chances.take(GAUSSIANS - 1).take_while(|chance| {
        uniform -= chance;
        uniform >= 0.0
    });
    passed.count()
}

fn normal_density(distance: f64, width: f64) -> f64 {
    (-0.5 * (distance / width).powi(2)).exp() / (width * TAU.sqrt())
}

fn turns(angle: f64) -> Student {
    Student { knee: angle * angle, power: TURN_POWER }
}

/// √p.
fn root_of_size(log_pt: f64, eta: f64) -> f64 {
    (log_pt.exp() * eta.cosh()).sqrt()
}

impl Deviates {
    pub fn draw(uniform: &mut impl FnMut() -> f64) -> Self {
        Self { line: normal_quantile(uniform()), ..Self::beside_the_line(uniform) }
    }

    fn beside_the_line(uniform: &mut impl FnMut() -> f64) -> Self {
        let (pick, stochastic) = (uniform(), normal_quantile(uniform()));
        Self { pick, line: 0.0, stochastic, turn: turns(1.0).draw([uniform(), uniform()]) }
    }
}

impl Transfer {
    /// The mean width of the first step.
    pub fn line_width(&self) -> f64 {
        self.gaussians.iter().map(|gaussian| gaussian.weight * gaussian.width).sum()
    }

    /// For this ln pT' beyond the pivot.
    fn angle(&self, gaussian: &Gaussian, hardness: f64) -> f64 {
        ((gaussian.angle * (-self.narrowing * hardness).exp()).powi(2) + LEAST_TURN.powi(2)).sqrt()
    }

    /// The object keeps the particle's mass.
    pub fn measure(&self, truth: &Momentum, deviates: Deviates) -> Reading {
        let index = pick(self.gaussians.iter().map(|it| it.weight), deviates.pick);
        let gaussian = &self.gaussians[index];
        let kinetic = (truth.energy * (1.0 + gaussian.width * deviates.line) - truth.mass).abs();
        let before = Polar::of(&truth.with_energy(truth.mass + kinetic));

        let hardness = before.log_pt - self.pivot;
        let angle = self.angle(gaussian, hardness);
        let (eta, phi) = (before.eta + angle * deviates.turn[0], before.phi + angle * deviates.turn[1]);
        let biased = self.pivot + gaussian.bias + gaussian.power * hardness;
        let stretch = 1.0 + self.stochastic * deviates.stochastic / root_of_size(biased, eta);
        // An object whose √p falls below zero has vanished.
        let found = if stretch > 0.0 { self.found } else { 0.0 };
        let measured = Polar { log_pt: biased + (stretch * stretch).ln(), eta, phi };
        Reading { momentum: measured.with_mass(truth.mass), gaussian: index, found }
    }

    /// Undoes all steps but the first, for a particle of this mass. None if the deviates cannot have led to the object.
    pub fn unfold(&self, object: Polar, mass: f64, uniform: &mut impl FnMut() -> f64) -> Option<Unfolded> {
        let deviates = Deviates::beside_the_line(uniform);
        let index = pick(self.chances.into_iter(), deviates.pick);
        let gaussian = &self.gaussians[index];
        let shrinkage = 1.0 - self.stochastic * deviates.stochastic / root_of_size(object.log_pt, object.eta);
        if shrinkage <= 0.0 {
            return None;
        }
        let biased = object.log_pt + 2.0 * shrinkage.ln();
        let hardness = (biased - self.pivot - gaussian.bias) / gaussian.power;
        let angle = self.angle(gaussian, hardness);
        let (eta, phi) = (object.eta - angle * deviates.turn[0], object.phi - angle * deviates.turn[1]);
        let momentum = Polar { log_pt: self.pivot + hardness, eta, phi }.with_mass(mass);

        // d³p / 2E is pT² β / 2 times d ln pT dη dφ. Steps 3 and 4 stretch ln pT by the power times the shrinkage.
        let volume = 0.5 * momentum.pt().powi(2) * momentum.size() / momentum.energy;
        let weight = gaussian.weight / self.chances[index] * volume / (gaussian.power * shrinkage);
        Some(Unfolded { reading: Reading { momentum, gaussian: index, found: self.found }, weight })
    }

    /// Each Gaussian's part of the density that a light particle leaves this object.
    pub fn densities(&self, truth: Polar, object: Polar) -> [f64; GAUSSIANS] {
        let (root, separation) = (root_of_size(object.log_pt, object.eta), truth.squared_separation(object));
        self.gaussians.map(|gaussian| {
            let path = Path::new(self, &gaussian, truth, object.log_pt, root);
            // Three Gauss–Hermite nodes, about the factor of the first step that both errors together make likeliest.
            let [line, noise] = [gaussian.width, path.noise].map(|width| width.powi(-2));
            let (centre, width) =
                ((line + noise * path.factor) / (line + noise), (line + noise).sqrt().recip());
            let node = |(deviate, weight): (f64, f64)| {
                let factor = (centre + width * deviate).max(0.0);
                let miss = 1.0 - (factor / path.factor).powf(0.5 * gaussian.power);
                let squares =
                    ((factor - 1.0) / gaussian.width).powi(2) + (miss * root / self.stochastic).powi(2);
                weight * (0.5 * (deviate * deviate - squares)).exp()
            };
            let nodes = [(-3_f64.sqrt(), 1.0 / 6.0), (0.0, 2.0 / 3.0), (3_f64.sqrt(), 1.0 / 6.0)];
            let heights = normal_density(0.0, gaussian.width) * 0.5 * root / self.stochastic;
            let of_pt = heights * width * nodes.map(node).iter().sum::<f64>();

            let hardness = truth.log_pt + centre.ln() - self.pivot;
            let of_direction = turns(self.angle(&gaussian, hardness)).density(separation);
            gaussian.weight * self.found * of_pt * of_direction
        })
    }

    /// The chance of each Gaussian, given that the particle has left this object.
    pub fn chances_of(&self, truth: Polar, object: Polar) -> [f64; GAUSSIANS] {
        let densities = self.densities(truth, object);
        let total = densities.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        densities.map(|density| density / total)
    }

    /// About the chance that a particle leaves an object above this ln pT and within this |η|.
    pub fn efficiency(&self, truth: Polar, threshold: f64, max_eta: f64) -> f64 {
        let (root, hardness) = (root_of_size(threshold, truth.eta), truth.log_pt - self.pivot);
        let of = |gaussian: &Gaussian| {
            let path = Path::new(self, gaussian, truth, threshold, root);
            let is_hard = 0.5 * erfc(FRAC_1_SQRT_2 * (path.factor - 1.0) / gaussian.width.hypot(path.noise));
            // On one axis, a turn has the standard deviation angle / √2.
            let is_central = 0.5 * erfc((truth.eta.abs() - max_eta) / self.angle(gaussian, hardness));
            gaussian.weight * is_hard * is_central
        };
        self.found * self.gaussians.iter().map(of).sum::<f64>()
    }
}

/// The factor of the first step that takes a particle to some pT, and the stochastic term as an error of that factor.
struct Path {
    factor: f64,
    noise: f64,
}

impl Path {
    /// `root` is √p at that pT.
    fn new(transfer: &Transfer, gaussian: &Gaussian, truth: Polar, log_pt: f64, root: f64) -> Self {
        let hardness = (log_pt - transfer.pivot - gaussian.bias) / gaussian.power;
        let factor = (hardness + transfer.pivot - truth.log_pt).exp();
        Self { factor, noise: 2.0 * transfer.stochastic * factor / (gaussian.power * root) }
    }
}

/// One like those of Pythia's jets.
#[cfg(test)]
pub(crate) fn of_jets() -> Transfer {
    let gaussian =
        |[weight, width, angle, bias, power]: [f64; 5]| Gaussian { weight, width, angle, bias, power };
    let gaussians =
        [[0.6, 0.05, 0.04, -0.02, 1.01], [0.3, 0.1, 0.1, -0.15, 1.05], [0.1, 0.2, 0.2, -0.4, 0.9]];
    let (gaussians, chances) = (gaussians.map(gaussian), [0.5, 0.3, 0.2]);
    Transfer { gaussians, chances, pivot: 4.2, narrowing: 0.7, stochastic: 0.5, found: 0.95 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Quasirandom, stream};

    const POINTS: usize = 1 << 16;

    fn mean(mut term: impl FnMut(&mut dyn FnMut() -> f64) -> f64) -> f64 {
        let sequence = Quasirandom::new(&mut stream(1, 0));
        (0..POINTS).map(|index| term(&mut sequence.point(index))).sum::<f64>() / POINTS as f64
    }

    /// Each is summed over a box of objects, whose true chance the first gives. The tolerance is 1%.
    #[test]
    fn measuring_its_density_and_its_efficiency_agree() {
        let (transfer, truth) = (of_jets(), Polar { log_pt: 3.9, eta: 0.8, phi: 1.0 });
        let chance = |is_in: &dyn Fn(Polar) -> bool| {
            mean(|mut uniform| {
                let reading = transfer.measure(&truth.with_mass(0.0), Deviates::draw(&mut uniform));
                if is_in(Polar::of(&reading.momentum)) { reading.found } else { 0.0 }
            })
        };
        for [low, high] in [[3.2, 3.7], [3.7, 3.9], [3.9, 4.3]] {
            let is_in = |it: Polar| {
                (low..high).contains(&it.log_pt) && (it.eta - 0.8).abs() < 0.1 && (it.phi - 1.0).abs() < 0.1
            };
            let summed = mean(|uniform| {
                let log_pt = low + (high - low) * uniform();
                let object = Polar { log_pt, eta: 0.7 + 0.2 * uniform(), phi: 0.9 + 0.2 * uniform() };
                transfer.densities(truth, object).iter().sum::<f64>() * 0.04 * (high - low)
            });
            assert!((summed / chance(&is_in) - 1.0).abs() < 0.01, "{low}: {summed} for {}", chance(&is_in));
        }
        let passing = chance(&|it| it.log_pt > 3.7 && it.eta.abs() < 2.5);
        assert!((transfer.efficiency(truth, 3.7, 2.5) / passing - 1.0).abs() < 0.015);
    }

    /// For a smooth density of true particles, unfolding gives the object's density that the direct sum gives.
    #[test]
    fn unfolding_undoes_measuring() {
        let (transfer, object) = (of_jets(), Polar { log_pt: 3.6, eta: -1.2, phi: 0.0 });
        let true_density = |it: Polar| (-2.0 * it.log_pt - 0.3 * it.eta * it.eta).exp();
        let direct = mean(|uniform| {
            let turn = turns(0.1).draw([uniform(), uniform()]);
            let truth = Polar { log_pt: 2.6 + 3.0 * uniform(), eta: -1.2 + turn[0], phi: turn[1] };
            let drawn = turns(0.1).density(truth.squared_separation(object)) / 3.0;
            true_density(truth) * transfer.densities(truth, object).iter().sum::<f64>() / drawn
        });
        let unfolded = mean(|mut uniform| {
            let Some(Unfolded { reading, weight }) = transfer.unfold(object, 0.0, &mut uniform) else {
                return 0.0;
            };
            let factor = 1.0 + transfer.gaussians[reading.gaussian].width * normal_quantile(uniform());
            let truth = Polar::of(&reading.momentum.scaled(factor.abs().recip()));
            weight * reading.found * true_density(truth) / (0.5 * reading.momentum.pt().powi(2))
        });
        assert!((unfolded / direct - 1.0).abs() < 0.015, "{unfolded} for {direct}");
    }
}
