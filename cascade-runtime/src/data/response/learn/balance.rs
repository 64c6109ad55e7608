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

/// So many events give a width to a tenth.
const FEWEST_IN_A_GROUP: usize = 60;

/// What one event shows.
struct Imbalance {
    /// The missing momentum beyond the invisible particles, and what each share and offset would put there.
    excess: Transverse,
    errors: DMatrix<f64>,
    recoil: Transverse,
    /// The missing momentum plus that of all listed objects.
    unlisted: Transverse,
    /// How many objects of each kind match no particle.
    spares: Vec<usize>,
    weight: f64,
}

/// None if no event has the objects that it needs.
pub(super) fn learn(kinds: &[Kind], selection: &Selection, events: &[SimulatedEvent]) -> Option<Balance> {
    let all: Vec<_> =
        events.iter().enumerate().filter_map(|(index, it)| Imbalance::new(kinds, index, it)).collect();
    let weights: Vec<_> = all.iter().map(|it| it.weight).collect();
    let sizes = Vec::from_iter(events.iter().flat_map(|event| event.missing).map(|[px, py]| px.hypot(py)));
    let least = NARROWEST * quantiles(&sizes, [0.5])[0];
    let fit_to = |squares: &[f64], weights: &[f64], power: f64| {
        let knee = Student::fit(squares, weights, power).knee.max(Student::with_median(least, power).knee);
        Some(Student { knee, power }).filter(|_| knee.is_normal() && !squares.is_empty())
    };
    let fit = |squares: &[f64], power: f64| fit_to(squares, &weights, power);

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
    let recoil_of = |events: &[&Imbalance]| {
        let (squares, weights): (Vec<_>, Vec<_>) =
            events.iter().map(|it| (dot(&it.recoil, &it.recoil), it.weight)).unzip();
        fit_to(&squares, &weights, RECOIL_POWER)
    };
    let recoil = recoil_of(&Vec::from_iter(&all))?;

    // The family with the most spare objects holds the jets.
    let families = kinds.iter().enumerate().filter_map(|(index, kind)| Some((index, kind.spares?)));
    let radiation = families.max_by(|a, b| a.1.mean.total_cmp(&b.1.mean)).map(|(kind, spares)| {
        let room = selection.gates[kinds[kind].places[0]].room;
        let groups = by_their_spares(&all, kind, room - kinds[kind].places.len());
        let widening = |group: &Vec<_>| recoil_of(group).map_or(1.0, |own| own.median() / recoil.median());
        Radiation::new(kind, &spares, room, unlisted, groups.iter().map(widening).collect())
    });
    Some(Balance {
        radiation,
        noise: fit(&squares_at(&shares.point), NOISE_POWER)?,
        recoil,
        shares,
        width_error: 0.75 / weights.iter().sum::<f64>().sqrt(),
    })
}

/// The events with no spare object of this kind, those with one, and so on. The last group has all the rest, and
/// comes at `most` spare objects, or before one would be too small.
fn by_their_spares(all: &[Imbalance], kind: usize, most: usize) -> Vec<Vec<&Imbalance>> {
    let mut groups = vec![Vec::from_iter(all)];
    for spares in 0..most {
        let (own, rest): (Vec<_>, Vec<_>) = groups[spares].iter().partition(|it| it.spares[kind] == spares);
        if own.len().min(rest.len()) < FEWEST_IN_A_GROUP {
            break;
        }
        groups.splice(spares.., [own, rest]);
    }
    groups
}

impl Imbalance {
    /// None if a place without a star has no object of its own.
    fn new(kinds: &[Kind], index: usize, event: &SimulatedEvent) -> Option<Self> {
        let mut errors = DMatrix::zeros(2, kinds.len() * SHARES);
        let (recoil, mut visibles) = (summed_pt([0.0; 2], &event.truth), 0);
        let mut spares = Vec::new();
        for (number, kind) in kinds.iter().enumerate() {
            visibles += kind.places.len();
            let matches = &kind.matches[index * kind.places.len()..][..kind.places.len()];
            spares.push(
                event.objects_for(&kind.places).count() - matches.iter().flat_map(|it| it.object).count(),
            );
            for own in matches {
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
        Some(Self { excess, errors, recoil, unlisted, spares, weight: event.weight })
    }

    fn squared_noise(&self, shares: &DVector<f64>) -> f64 {
        (DVector::from_column_slice(&self.excess) - &self.errors * shares).norm_squared()
    }
}

fn chances_of_each_share(kind: &Kind, Match { truth, object, .. }: &Match) -> [f64; FIRST_OFFSET] {
    let mut chances = [0.0; FIRST_OFFSET];
    match object {
        None => chances[GAUSSIANS] = 1.0,
        Some(object) => chances[..GAUSSIANS]
            .copy_from_slice(&kind.transfer.chances_of(Polar::of(truth), Polar::of(object))),
    }
    chances
}
