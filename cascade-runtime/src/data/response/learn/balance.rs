//! The shares of the errors that enter the missing momentum, by a regression that far events cannot steer.

use super::examples::SimulatedEvent;
use crate::data::response::balance::{Balance, NOISE_POWER, RECOIL_POWER, SHARES};
use crate::data::response::transfer::GAUSSIANS;
use crate::data::response::{Kind, Match};
use crate::kinematics::momentum::{Transverse, missing_pt, summed_pt};
use crate::kinematics::polar::Polar;
use crate::numeric::maximum::Maximum;
use crate::numeric::point::dot;
use crate::numeric::statistics::quantiles;
use crate::numeric::student::Student;
use nalgebra::{DMatrix, DVector};

/// Those of reweighted least squares.
const ROUNDS: usize = 10;

/// The prior of each share.
const TYPICAL_SHARE: f64 = 0.7;
const SHARE_WIDTH: f64 = 0.5;

/// Both widths are at least this fraction of the median missing pT. Few points of an integral would meet narrower ones.
const NARROWEST: f64 = 0.05;

/// What one event shows.
struct Imbalance {
    /// The missing momentum beyond the invisible particles, and what each share would put there.
    excess: Transverse,
    errors: DMatrix<f64>,
    recoil: Transverse,
    weight: f64,
}

/// None if no event has the objects that it needs.
pub(super) fn learn(kinds: &[Kind], events: &[SimulatedEvent]) -> Option<Balance> {
    let all: Vec<_> =
        events.iter().enumerate().filter_map(|(index, it)| Imbalance::new(kinds, index, it)).collect();
    let weights: Vec<_> = all.iter().map(|it| it.weight).collect();
    let sizes = Vec::from_iter(events.iter().flat_map(|event| event.missing).map(|[px, py]| px.hypot(py)));
    let least = NARROWEST * quantiles(&sizes, [0.5])[0];
    let fit = |squares: &[f64], power: f64| {
        let knee = Student::fit(squares, &weights, power).knee.max(Student::with_median(least, power).knee);
        Some(Student { knee, power }).filter(|_| knee.is_normal() && !squares.is_empty())
    };

    let size = kinds.len() * SHARES;
    let typical = DVector::repeat(size, TYPICAL_SHARE);
    let squares_at = |shares: &DVector<f64>| Vec::from_iter(all.iter().map(|it| it.squared_noise(shares)));
    let mut shares = Maximum { point: typical.clone(), spread: DMatrix::zeros(size, size) };
    for _ in 0..ROUNDS {
        let squares = squares_at(&shares.point);
        let noise = fit(&squares, NOISE_POWER)?;
        let mut curvature = DMatrix::identity(size, size) / SHARE_WIDTH.powi(2);
        let mut pull = &curvature * &typical;
        for (event, square) in all.iter().zip(squares) {
            let precision = event.weight * 2.0 * noise.power / noise.knee * noise.influence(square);
            curvature += event.errors.tr_mul(&event.errors) * precision;
            pull += event.errors.tr_mul(&DVector::from_column_slice(&event.excess)) * precision;
        }
        let curvature = curvature.cholesky()?;
        shares =
            Maximum { point: curvature.solve(&pull), spread: curvature.unpack().try_inverse()?.transpose() };
    }
    Some(Balance {
        noise: fit(&squares_at(&shares.point), NOISE_POWER)?,
        recoil: fit(&Vec::from_iter(all.iter().map(|it| dot(&it.recoil, &it.recoil))), RECOIL_POWER)?,
        shares,
        width_error: 0.75 / weights.iter().sum::<f64>().sqrt(),
    })
}

impl Imbalance {
    /// None if a place without a star has no object of its own.
    fn new(kinds: &[Kind], index: usize, event: &SimulatedEvent) -> Option<Self> {
        let mut errors = DMatrix::zeros(2, kinds.len() * SHARES);
        let listed: Vec<_> = event.objects.iter().map(|object| object.momentum).collect();
        let (mut recoil, mut visibles) = (summed_pt(summed_pt([0.0; 2], &event.truth), &listed), 0);
        for (number, kind) in kinds.iter().enumerate() {
            visibles += kind.places.len();
            for own in &kind.matches[index * kind.places.len()..][..kind.places.len()] {
                own.object.map(drop).or(kind.spares.map(drop))?;
                recoil = missing_pt(recoil, own.object.as_slice());
                let error = missing_pt(summed_pt([0.0; 2], &[own.truth]), own.object.as_slice());
                for (column, chance) in (number * SHARES..).zip(chances_of_each_share(kind, own)) {
                    (0..2).for_each(|axis| errors[(axis, column)] += chance * error[axis]);
                }
            }
        }
        let excess = missing_pt(event.missing?, &event.truth[visibles..]);
        Some(Self { excess, errors, recoil, weight: event.weight })
    }

    fn squared_noise(&self, shares: &DVector<f64>) -> f64 {
        (DVector::from_column_slice(&self.excess) - &self.errors * shares).norm_squared()
    }
}

fn chances_of_each_share(kind: &Kind, Match { truth, object, .. }: &Match) -> [f64; SHARES] {
    let mut chances = [0.0; SHARES];
    match object {
        None => chances[GAUSSIANS] = 1.0,
        Some(object) => {
            let densities = kind.transfer.densities(Polar::of(truth), Polar::of(object));
            let total = densities.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            chances[..GAUSSIANS].copy_from_slice(&densities.map(|density| density / total));
        }
    }
    chances
}
