use super::ensemble::Ensemble;
use super::excursion::{LANES, excursion};
use super::importance;
use super::parameters::{Parameter, Parameters};
use super::prior::Prior;
use super::surrogate::Surrogate;
use super::target::Target;
use super::walker::{Guide, Moves, Walker};
use crate::model::interface::{Boundary, Model};
use crate::numeric::point::{Point, column, shift};
use crate::numeric::random::stream;
use crate::numeric::statistics::mean;

/// A peak in the gap between two masses, seen with an unknown resolution.
struct Bump([f64; 6]);

impl Model for Bump {
    fn log_likelihood(&self, point: &[f64]) -> f64 {
        let (gap, resolution) = (point[0] - point[1], point[2]);
        self.0.iter().map(|seen| -0.5 * ((seen - gap) / resolution).powi(2) - resolution.ln()).sum()
    }
}

#[test]
fn a_new_model_with_a_nuisance_parameter_matches_quadrature() {
    let model = Bump([48.0, 55.0, 41.0, 52.0, 60.0, 46.0]);
    for (prior, power) in [(Prior::Flat, 0), (Prior::ScaleFree, 2)] {
        let resolution = Parameter { name: "resolution".to_owned(), range: [2.0, 20.0], fixed: None };
        let parameters = Parameters::new(&[("X", None), ("Y", None)], vec![resolution], prior, [10.0, 100.0]);
        let (mut volume, mut evidence, mut sums) = (0.0, 0.0, [0.0; 3]);
        for cell in 0..1_000_000 {
            let [a, b, c] = [1, 100, 10_000].map(|stride| (f64::from(cell / stride % 100) + 0.5) / 100.0);
            let point = [10.0 + 90.0 * a, (10.0 + 90.0 * a) * b, 2.0 + 18.0 * c];
            let weight = point[0].powi(1 - power);
            volume += weight;
            evidence += weight * model.log_likelihood(&point).exp();
            shift(&mut sums, weight * model.log_likelihood(&point).exp(), &point);
        }

        let target = Target { model: &model, parameters: &parameters };
        let ensemble = Ensemble::warm_up(&target, &Point::from_slice(&[90.0, 10.0, 15.0]), &[], 1);
        let weighted = importance::sample(&target, &ensemble.recent, 20_000, 1).unwrap();
        for posterior in [ensemble.sample(&target, 20_000, 100), weighted] {
            assert!(
                posterior.converged
                    && (posterior.evidence.unwrap().log - (evidence / volume).ln()).abs() < 0.08
            );
            assert!(
                (0..3)
                    .all(|it| (mean(&column(&posterior.draws, it)) * evidence / sums[it] - 1.0).abs() < 0.02)
            );
        }
    }
}

/// Π 1/√gap over four masses below 1 and their five gaps: a Dirichlet distribution, singular at every facet.
struct Gaps;

impl Model for Gaps {
    fn log_likelihood(&self, point: &[f64]) -> f64 {
        -0.5 * self.margins(point).into_iter().map(f64::ln).sum::<f64>()
    }

    fn boundary(&self) -> Boundary {
        Boundary::Singular
    }

    fn margins(&self, point: &[f64]) -> Vec<f64> {
        [&[1.0], point, &[0.0]].concat().windows(2).map(|pair| pair[0] - pair[1]).collect()
    }
}

#[test]
fn the_move_along_the_boundary_keeps_a_known_distribution_to_half_a_percent() {
    let parameters = Parameters::new(&[("a", None); 4], Vec::new(), Prior::Flat, [0.0, 1.0]);
    let (target, start) =
        (Target { model: &Gaps, parameters: &parameters }, Point::from_slice(&[0.8, 0.6, 0.4, 0.2]));
    let outline = Ensemble::warm_up(&target, &start, &[], 1).recent;
    let guide = Guide::new(&target, &outline, Moves { difference: 0.0, boundary_steps: 5, jumps: 0 });
    let (draws, _) = Walker::new(&target, start, stream(1, 0)).walk(&target, &guide, 200_000, 1);
    for gap in 0..5 {
        for limit in [1e-4_f64, 0.01, 0.2, 0.6] {
            let below = draws.iter().filter(|draw| Gaps.margins(draw)[gap] < limit).count() as f64
                / draws.len() as f64;
            // Each gap follows Beta(1/2, 2).
            let expected = 1.5 * limit.sqrt() - 0.5 * limit.powf(1.5);
            assert!((below - expected).abs() < 0.005, "gap {gap} below {limit}: {below}, not {expected}");
        }
    }
}

/// The same distribution in the squared masses, times exp(−tilt × the first of them).
struct SquaredGaps {
    tilt: f64,
}

impl Model for SquaredGaps {
    fn log_likelihood(&self, point: &[f64]) -> f64 {
        let of_margins = -0.5 * self.margins(point).into_iter().map(f64::ln).sum::<f64>();
        of_margins + point.iter().product::<f64>().ln() - self.tilt * point[0] * point[0]
    }

    fn boundary(&self) -> Boundary {
        Boundary::Singular
    }

    fn ends_at_its_margins(&self) -> bool {
        true
    }

    fn margins(&self, point: &[f64]) -> Vec<f64> {
        Gaps.margins(&Vec::from_iter(point.iter().map(|mass| mass * mass)))
    }
}

#[test]
fn excursions_on_a_wrong_surrogate_keep_a_known_distribution_to_a_percent_at_every_level() {
    let parameters = Parameters::new(&[("a", None); 4], Vec::new(), Prior::Flat, [0.0, 1.0]);
    let [right, wrong] = [0.0, 1.5].map(|tilt| SquaredGaps { tilt });
    let [target, other] = [&right, &wrong].map(|model| Target { model, parameters: &parameters });
    let start = Point::from_slice(&[0.8, 0.6, 0.4, 0.2]);
    let surrogate = Surrogate::new(&other, &Ensemble::warm_up(&target, &start, &[], 1).recent).unwrap();
    for (name, level) in crate::numeric::lanes::levels() {
        let mut walkers = Vec::from_iter(
            (0..LANES).map(|lane| Walker::new(&target, start.clone(), stream(1, lane as u64))),
        );
        let mut margins = Vec::new();
        for _ in 0..5000 {
            excursion(&target, &surrogate, &mut walkers, level);
            margins.extend(walkers.iter().map(|walker| right.margins(&walker.point)));
        }
        for (gap, limit) in (0..5).flat_map(|gap| [1e-4_f64, 0.01, 0.2, 0.6].map(|limit| (gap, limit))) {
            let below = margins.iter().filter(|own| own[gap] < limit).count() as f64 / margins.len() as f64;
            let expected = 1.5 * limit.sqrt() - 0.5 * limit.powf(1.5);
            assert!(
                (below - expected).abs() < 0.01,
                "{name}, gap {gap} below {limit}: {below}, not {expected}"
            );
        }
    }
}
