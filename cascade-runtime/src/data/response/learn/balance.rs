//! The shares of the errors that enter the missing momentum, by a regression that far events cannot steer.

use super::examples::SimulatedEvent;
use crate::data::response::balance::{Balance, FIRST_OFFSET, NOISE_POWER, RECOIL_POWER, SHARES};
use crate::data::response::radiation::{Radiation, UNLISTED_POWER};
use crate::data::response::selection::Selection;
use crate::data::response::transfer::GAUSSIANS;
use crate::data::response::{Kind, Match};
use crate::kinematics::momentum::{Transverse, missing_pt, summed_pt};
use crate::kinematics::polar::Polar;
use crate::numeric::maximum::{Guess, Maximum};
use crate::numeric::point::dot;
use crate::numeric::statistics::quantiles;
use crate::numeric::student::Student;
use nalgebra::{DMatrix, DVector};

/// Those of reweighted least squares.
const ROUNDS: usize = 10;

/// The priors of each share and each offset.
const SHARE: Guess = Guess { centre: 0.7, width: 0.5 };
const OFFSET: Guess = Guess { centre: 0.0, width: 0.2 };

/// All widths are at least this fraction of the median missing pT. Few points of an integral would meet narrower ones.
const NARROWEST: f64 = 0.05;

/// What one event shows.
struct Imbalance {
    /// The missing momentum beyond the invisible particles, and what each share and offset would put there.
    excess: Transverse,
    errors: DMatrix<f64>,
    recoil: Transverse,
    /// The missing momentum plus that of all listed objects.
    unlisted: Transverse,
    weight: f64,
}

/// None if no event has the objects that it needs.
pub(super) fn learn(kinds: &[Kind], selection: &Selection, events: &[SimulatedEvent]) -> Option<Balance> {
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
    let prior = |index: usize| if index % SHARES < FIRST_OFFSET { SHARE } else { OFFSET };
    let typical = DVector::from_fn(size, |index, _| prior(index).centre);
    let squares_at = |shares: &DVector<f64>| Vec::from_iter(all.iter().map(|it| it.squared_noise(shares)));
    let mut shares = Maximum { point: typical.clone(), spread: DMatrix::zeros(size, size) };
    for _ in 0..ROUNDS {
        let squares = squares_at(&shares.point);
        let noise = fit(&squares, NOISE_POWER)?;
        let mut curvature =
            DMatrix::from_diagonal(&DVector::from_fn(size, |index, _| prior(index).width.powi(-2)));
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
    let unlisted =
        fit(&Vec::from_iter(all.iter().map(|it| dot(&it.unlisted, &it.unlisted))), UNLISTED_POWER)?;
    // The family with the most spare objects holds the jets.
    let families = kinds.iter().enumerate().filter_map(|(index, kind)| Some((index, kind.spares?)));
    let jets = families.max_by(|a, b| a.1.mean.total_cmp(&b.1.mean));
    let room = |kind: usize| selection.gates[kinds[kind].places[0]].room;
    Some(Balance {
        radiation: jets.map(|(kind, spares)| Radiation::new(kind, &spares, room(kind), unlisted)),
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
        let (recoil, mut visibles) = (summed_pt([0.0; 2], &event.truth), 0);
        for (number, kind) in kinds.iter().enumerate() {
            visibles += kind.places.len();
            for own in &kind.matches[index * kind.places.len()..][..kind.places.len()] {
                own.object.map(drop).or(kind.spares.map(drop))?;
                let error = missing_pt(summed_pt([0.0; 2], &[own.truth]), own.object.as_slice());
                let (chances, measured) =
                    (chances_of_each_share(kind, own), summed_pt([0.0; 2], own.object.as_slice()));
                let terms =
                    chances.iter().map(|it| (it, error)).chain(chances.iter().map(|it| (it, measured)));
                for (column, (chance, pt)) in (number * SHARES..(number + 1) * SHARES).zip(terms) {
                    (0..2).for_each(|axis| errors[(axis, column)] += chance * pt[axis]);
                }
            }
        }
        let excess = missing_pt(event.missing?, &event.truth[visibles..]);
        let unlisted = summed_pt(event.missing?, &Vec::from_iter(event.objects.iter().map(|it| it.momentum)));
        Some(Self { excess, errors, recoil, unlisted, weight: event.weight })
    }

    fn squared_noise(&self, shares: &DVector<f64>) -> f64 {
        (DVector::from_column_slice(&self.excess) - &self.errors * shares).norm_squared()
    }
}

fn chances_of_each_share(kind: &Kind, Match { truth, object, .. }: &Match) -> [f64; FIRST_OFFSET] {
    let mut chances = [0.0; FIRST_OFFSET];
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
