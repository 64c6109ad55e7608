//! How the parents move, given their summed transverse momentum.
//!
//! Their rapidities are Gaussian and correlated. In a pair, half the difference k of their transverse
//! momenta has the density (1 + k²/M²)^(−a), where M is their mean mass.

use crate::error::Error;
use crate::kinematics::momentum::{Momentum, Transverse};
use std::f64::consts::{LN_2, TAU};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Production {
    /// The standard deviation of a parent's rapidity.
    pub rapidity_spread: f64,
    /// The median of k / M.
    pub median_pt: f64,
    /// That of the two rapidities.
    pub correlation: f64,
}

/// The random numbers of one event: two that are uniform, and two normal ones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deviates {
    pub hardness: f64,
    pub turn: f64,
    pub rapidities: [f64; 2],
}

/// The production of one event, whatever the masses.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    hardness: f64,
    /// Over M.
    k: Transverse,
    rapidities: [f64; 2],
    sinhs: [f64; 2],
}

impl Production {
    /// About that of a heavy pair at the LHC.
    pub const TYPICAL: Self = Self { rapidity_spread: 1.0, median_pt: 0.6, correlation: 0.3 };

    /// The ranges of the three numbers, from a beam energy near threshold to far beyond any collider's.
    pub const RANGES: [[f64; 2]; 3] = [[0.05, 4.0], [0.02, 3.0], [-0.95, 0.95]];
    pub const NAMES: [&str; 3] = ["rapidity spread", "median pT / mass", "rapidity correlation"];

    /// From the first few of its numbers. The rest are typical.
    pub fn new(values: &[f64]) -> Self {
        let value = |index: usize| *values.get(index).unwrap_or(&Self::TYPICAL.values()[index]);
        Self { rapidity_spread: value(0), median_pt: value(1), correlation: value(2) }
    }

    pub fn values(self) -> [f64; 3] {
        [self.rapidity_spread, self.median_pt, self.correlation]
    }

    /// How many of its numbers matter.
    pub fn count(is_pair: bool) -> usize {
        if is_pair { 3 } else { 1 }
    }

    pub fn checked(values: &[f64], is_pair: bool) -> Result<Self, Error> {
        let (count, invalid) = (Self::count(is_pair), |problem| Err(Error::invalid("production", problem)));
        if values.len() != count {
            return invalid(format!("expected the {}, but got {values:?}", Self::NAMES[..count].join(", ")));
        }
        for ((value, [low, high]), name) in values.iter().zip(Self::RANGES).zip(Self::NAMES) {
            if !(low..=high).contains(value) {
                return invalid(format!("the {name} {value} is not from {low} to {high}"));
            }
        }
        Ok(Self::new(values))
    }

    /// a.
    pub fn power(self) -> f64 {
        1.0 + LN_2 / self.median_pt.powi(2).ln_1p()
    }

    /// The hardness ln(1 + k²/M²) is exponential, with the mean 1 / (a − 1).
    pub fn draw(self, deviates: Deviates) -> Draw {
        let [first, independent] = deviates.rapidities.map(|deviate| deviate * self.rapidity_spread);
        let second = self.correlation * first + (1.0 - self.correlation.powi(2)).sqrt() * independent;
        let (hardness, (sin, cos)) =
            (-deviates.hardness.ln() / (self.power() - 1.0), (TAU * deviates.turn).sin_cos());
        let rapidities = [first, second];
        Draw {
            hardness,
            k: [cos, sin].map(|it| it * hardness.exp_m1().sqrt()),
            rapidities,
            sinhs: rapidities.map(f64::sinh),
        }
    }

    /// ln of the density of a draw, but for a constant.
    pub fn log_density(self, is_pair: bool) -> impl Fn(&Draw) -> f64 {
        let (slope, spread) = (self.power() - 1.0, self.rapidity_spread);
        let conditional = spread * (1.0 - self.correlation.powi(2)).sqrt();
        let [of_first, of_rest] = [-spread.ln(), (slope / conditional).ln()];
        move |&Draw { hardness, rapidities: [first, second], .. }| {
            let rest = of_rest
                - slope * hardness
                - 0.5 * ((second - self.correlation * first) / conditional).powi(2);
            of_first - 0.5 * (first / spread).powi(2) + if is_pair { rest } else { 0.0 }
        }
    }
}

impl Draw {
    /// The motion of each parent, as the momentum of a unit mass. `masses` are those of one parent or of two.
    pub fn motions(&self, masses: &[f64], summed: Transverse) -> [Momentum; 2] {
        let motion = |parent: usize, pt: Transverse| {
            let [px, py] = pt.map(|it| it / masses[parent]);
            Momentum::on_shell(1.0, [px, py, (1.0 + px * px + py * py).sqrt() * self.sinhs[parent]])
        };
        let &[first, second] = masses else { return [motion(0, summed); 2] };
        let pt =
            |sign: f64| [0, 1].map(|axis| 0.5 * summed[axis] + sign * first.midpoint(second) * self.k[axis]);
        [motion(0, pt(1.0)), motion(1, pt(-1.0))]
    }
}
