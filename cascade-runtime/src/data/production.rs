//! How the parents move, given their summed transverse momentum. The integral, the efficiency and the toys share it.
//!
//! Their rapidities are Gaussian and correlated. In a pair, half the difference k of their transverse momenta has
//!
//! ```text
//! dP / d²k = (1 + k² / c)^(−a) (a − 1) / (π c),     a = 1 + 1 / tail
//! ```
//!
//! in units of their mean pole mass, with c set by the median of k. A tail of 0 is a Gaussian.

use crate::error::Error;
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::numeric::lanes::Lanes;
use crate::numeric::point::dot;
use std::f64::consts::{LN_2, TAU};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Production {
    /// The standard deviation of a parent's rapidity.
    pub rapidity_spread: f64,
    /// The median of k.
    pub median_pt: f64,
    /// That of the two rapidities.
    pub correlation: f64,
    pub tail: f64,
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
    pub k: Transverse,
    pub rapidities: [f64; 2],
    pub sinhs: [f64; 2],
}

/// ln of the density of a draw, but for a constant.
#[derive(Clone, Copy, Default)]
pub(crate) struct LogDensity {
    height: f64,
    per_spread: f64,
    /// These are zero for a lone parent. The conditional spread is that of one rapidity given the other.
    correlation: f64,
    per_conditional: f64,
    power: f64,
    per_knee: f64,
}

impl Production {
    /// The ranges of its numbers, from a beam energy near threshold to far beyond any collider's.
    pub const RANGES: [[f64; 2]; 4] = [[0.05, 4.0], [0.02, 3.0], [-0.95, 0.95], [0.01, 1.5]];
    pub const NAMES: [&str; 4] = ["rapidity spread", "median pT / mass", "rapidity correlation", Self::TAIL];
    /// The places of those that widen it as they grow.
    pub const WIDTHS: [usize; 3] = [0, 1, 3];
    pub const TAIL: &str = "pT tail";

    /// From the first few of its numbers. The rest are about those of a heavy pair at the LHC, where c = 1.
    pub fn new(values: &[f64]) -> Self {
        let value = |index: usize, typical: f64| values.get(index).copied().unwrap_or(typical);
        let median_pt = value(1, 0.6);
        let tail = value(3, median_pt.powi(2).ln_1p() / LN_2);
        Self { rapidity_spread: value(0, 1.0), median_pt, correlation: value(2, 0.3), tail }
    }

    pub fn typical() -> Self {
        Self::new(&[])
    }

    pub fn values(self) -> [f64; 4] {
        [self.rapidity_spread, self.median_pt, self.correlation, self.tail]
    }

    /// How many of its numbers matter.
    pub fn count(is_pair: bool) -> usize {
        if is_pair { 4 } else { 1 }
    }

    /// A pair's tail may be left out.
    pub fn checked(values: &[f64], is_pair: bool) -> Result<Self, Error> {
        let (most, invalid) = (Self::count(is_pair), |problem| Err(Error::invalid("production", problem)));
        let fewest = most.min(3);
        if !(fewest..=most).contains(&values.len()) {
            return invalid(format!("expected the {}, but got {values:?}", Self::NAMES[..fewest].join(", ")));
        }
        for ((value, [low, high]), name) in values.iter().zip(Self::RANGES).zip(Self::NAMES) {
            if !(low..=high).contains(value) {
                return invalid(format!("the {name} {value:?} is not from {low} to {high}"));
            }
        }
        Ok(Self::new(values))
    }

    /// a.
    pub fn power(self) -> f64 {
        1.0 + self.tail.recip()
    }

    /// c.
    pub fn knee(self) -> f64 {
        self.median_pt.powi(2) / (LN_2 * self.tail).exp_m1()
    }

    /// ln(1 + k²/c) is exponential, with the tail as its mean.
    pub fn draw(self, deviates: Deviates) -> Draw {
        let [first, independent] = deviates.rapidities.map(|deviate| deviate * self.rapidity_spread);
        let second = self.correlation * first + (1.0 - self.correlation.powi(2)).sqrt() * independent;
        let k = (self.knee() * (-self.tail * deviates.hardness.ln()).exp_m1()).sqrt();
        let ((sin, cos), rapidities) = ((TAU * deviates.turn).sin_cos(), [first, second]);
        Draw { k: [k * cos, k * sin], rapidities, sinhs: rapidities.map(f64::sinh) }
    }

    pub fn log_density(self, is_pair: bool) -> LogDensity {
        let (knee, spread, correlation) = (self.knee(), self.rapidity_spread, self.correlation);
        let lone = LogDensity { height: -spread.ln(), per_spread: spread.recip(), ..LogDensity::default() };
        if !is_pair {
            return lone;
        }
        let conditional = spread * (1.0 - correlation.powi(2)).sqrt();
        LogDensity {
            height: lone.height - (self.tail * knee * conditional).ln(),
            correlation,
            per_conditional: conditional.recip(),
            power: self.power(),
            per_knee: knee.recip(),
            ..lone
        }
    }
}

impl LogDensity {
    pub fn of(self, &Draw { k, rapidities, .. }: &Draw) -> f64 {
        self.at(dot(&k, &k), rapidities, f64::ln)
    }

    #[inline(always)]
    pub fn at<V: Lanes>(self, k_squared: V, [first, second]: [V; 2], ln: impl Fn(V) -> V) -> V {
        let first_pull = first * self.per_spread;
        let second_pull = (second - first * self.correlation) * self.per_conditional;
        let of_rapidities = (first_pull * first_pull + second_pull * second_pull) * -0.5;
        of_rapidities - ln(k_squared * self.per_knee + 1.0) * self.power + self.height
    }
}

impl Draw {
    /// The motion of each parent, as the momentum of a unit mass. `masses` are the true ones of one parent or of two,
    /// and `pole` the mean of their pole masses.
    pub fn motions(&self, masses: &[f64], pole: f64, summed: Transverse) -> [Momentum; 2] {
        let motion = |parent: usize, pt: Transverse| {
            let [px, py] = pt.map(|it| it / masses[parent]);
            Momentum::on_shell(1.0, [px, py, (1.0 + px * px + py * py).sqrt() * self.sinhs[parent]])
        };
        if masses.len() == 1 {
            return [motion(0, summed); 2];
        }
        let pt = |sign: f64| [0, 1].map(|axis| 0.5 * summed[axis] + sign * pole * self.k[axis]);
        [motion(0, pt(1.0)), motion(1, pt(-1.0))]
    }
}
