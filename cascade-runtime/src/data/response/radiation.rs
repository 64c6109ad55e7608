//! Spare jets balance the rest of their event, as the radiation that it recoils against.
//!
//! Let T be the summed pT of the missing momentum and all other objects. The density of n spare ones is then that of
//! independent ones, times
//!
//! ```text
//! closeness(T + Σ spares) / Z_n(|T|)
//! ```
//!
//! with Z_n the mean closeness of n independent ones. The sum in the numerator is the same for all permutations. So
//! the factor favours those with a hard recoil, which would else pay twice: for it, and for their hard spare jet.
//! A full list may hide further jets, and has no such factor.
//!
//! The recoil itself is wider for more spare jets: in Pythia's events, one of them makes it 2.5 times as wide as none.

use super::spares::Spares;
use crate::kinematics::momentum::{Momentum, Transverse, summed_pt};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::student::Student;
use rand::RngExt;

/// No closeness is less, so that an unseen hard jet does little harm, and a draw ends.
const LEAST_CLOSENESS: f64 = 1e-4;

/// What is not listed has a Student's t of 2 degrees of freedom.
pub(super) const UNLISTED_POWER: f64 = 2.0;

/// Z is the mean of so many lists. It is kept at so many T, in these steps of asinh(T / the unlisted pT's median).
const LISTS: usize = 8192;
const NODES: usize = 64;
const STEP: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Radiation {
    /// The index of the family's kind.
    pub kind: usize,
    /// The summed pT of all listed objects and the missing momentum, in GeV.
    unlisted: Student,
    /// ln Z at each node, for one spare object, for two, and so on.
    log_means: Vec<Vec<f64>>,
    /// The recoil's width with no spare jet, with one, and so on, over that of all events. The last holds for any more.
    /// A full list has that many, so the jets that it hides do not matter.
    widenings: Vec<f64>,
}

impl Radiation {
    /// For lists of fewer than `room` objects.
    pub(super) fn new(
        kind: usize,
        spares: &Spares,
        room: usize,
        unlisted: Student,
        widenings: Vec<f64>,
    ) -> Self {
        let (mut sums, mut rng) = (vec![[0.0; 2]; LISTS], Purpose::Responses.stream(0, 1));
        let with_one_more = |_| {
            sums.iter_mut()
                .for_each(|sum| *sum = summed_pt(*sum, &[spares.draw_one(&mut rng).with_mass(0.0)]));
            let log_mean = |node: usize| {
                let others = unlisted.median() * (STEP * node as f64).sinh();
                let all = sums.iter().map(|[px, py]| over_all_angles(unlisted, others, px.hypot(*py)));
                (LEAST_CLOSENESS + all.sum::<f64>() / LISTS as f64).ln()
            };
            (0..NODES).map(log_mean).collect()
        };
        Self { kind, unlisted, log_means: (1..room).map(with_one_more).collect(), widenings }
    }

    pub fn widening(&self, spares: usize) -> f64 {
        self.widenings[spares.min(self.widenings.len() - 1)]
    }

    fn closeness(&self, others: Transverse, spares: &[Momentum]) -> f64 {
        let [px, py] = summed_pt(others, spares);
        LEAST_CLOSENESS + self.unlisted.density(px * px + py * py) / self.unlisted.height()
    }

    /// The factor for these spare objects of a list that is not full. `others` is T.
    pub fn factor(&self, others: Transverse, spares: &[Momentum]) -> f64 {
        let Some(logs) = spares.len().checked_sub(1).and_then(|index| self.log_means.get(index)) else {
            return 1.0;
        };
        let place =
            ((others[0].hypot(others[1]) / self.unlisted.median()).asinh() / STEP).min((NODES - 1) as f64);
        let below = (place as usize).min(NODES - 2);
        let log_mean = logs[below] + (place - below as f64) * (logs[below + 1] - logs[below]);
        self.closeness(others, spares) / log_mean.exp()
    }

    /// So many spare objects of this mass, for this T.
    pub fn draw(
        &self,
        spares: &Spares,
        (count, mass): (usize, f64),
        others: Transverse,
        rng: &mut Random,
    ) -> Vec<Momentum> {
        loop {
            let drawn: Vec<_> = (0..count).map(|_| spares.draw_one(rng).with_mass(mass)).collect();
            if count == 0 || (1.0 + LEAST_CLOSENESS) * rng.random::<f64>() < self.closeness(others, &drawn) {
                return drawn;
            }
        }
    }
}

/// The mean of (1 + r² / knee)⁻² for the sum r of two vectors of these sizes.
fn over_all_angles(unlisted: Student, one: f64, other: f64) -> f64 {
    const { assert!(UNLISTED_POWER == 2.0) };
    let [least, most] = [one - other, one + other].map(|size| 1.0 + size * size / unlisted.knee);
    least.midpoint(most) / (least * most).powf(1.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;

    /// The tolerances are about five standard errors.
    #[test]
    fn the_factor_has_the_mean_1_and_is_that_of_the_draws() {
        let spares = Spares { mean: 1.3, slope: 0.8, bend: 0.6, spread: 2.0, threshold: 3.4, max_eta: 2.5 };
        let (radiation, mut rng) =
            (Radiation::new(0, &spares, 4, Student::with_median(35.0, 2.0), vec![1.0]), stream(1, 0));
        for (count, others) in [(1, [20.0, 0.0]), (1, [0.0, 130.0]), (3, [-90.0, 40.0])] {
            let independent =
                |_| Vec::from_iter((0..count).map(|_| spares.draw_one(&mut rng).with_mass(0.0)));
            let lists: Vec<_> = (0..100_000).map(independent).collect();
            let weighted = |of: &dyn Fn(&[Momentum]) -> f64| {
                lists.iter().map(|list| radiation.factor(others, list) * of(list)).sum::<f64>() / 1e5
            };
            assert!((weighted(&|_| 1.0) - 1.0).abs() < 0.1, "{}", weighted(&|_| 1.0));

            let is_opposite =
                |list: &[Momentum]| f64::from(list[0].p[0] * others[0] + list[0].p[1] * others[1] < 0.0);
            let drawn =
                (0..5000).map(|_| is_opposite(&radiation.draw(&spares, (count, 0.0), others, &mut rng)));
            let (drawn, expected) =
                (drawn.sum::<f64>() / 5000.0, weighted(&is_opposite) / weighted(&|_| 1.0));
            assert!(drawn > 0.6 && (drawn - expected).abs() < 0.04, "{drawn} for {expected}");
        }
    }
}
