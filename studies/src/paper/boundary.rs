//! The growth of the density towards the boundary Δ_4 = 0, for four and five massless bodies.
//!
//! The density is the number of events in a bin of Δ_4 over the room that the bin takes up in the
//! space of dot products. That room is measured without any events, by a random walk among the
//! Gram matrices with one positive eigenvalue. For four bodies it is their volume. For five it is
//! the area of their surface Δ_5 = 0, which the ends of random chords cover evenly when each is
//! weighted by one over its length.

use super::{PAGE, straight_line};
use crate::docs::Docs;
use anyhow::Result;
use cascade_report::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, figure};
use cascade_runtime::prelude::*;
use nalgebra::DMatrix;
use rand::{Rng, RngExt};
use rayon::prelude::*;

/// In log10 of Δ_4 over its value when all dot products are equal.
const RANGE: [f64; 2] = [-4.0, 0.0];
const BINS: usize = 16;

/// Exponents are fitted below these log10: the bare distribution of Δ_4 takes longer to settle.
const NEAR: [f64; 2] = [-1.0, -2.5];

/// A bin is shown if the walk has measured its room with this many effective points in a million steps.
const WELL_MEASURED: f64 = 100e-6;
const BATCHES: u64 = 8;

pub fn run(docs: &Docs) -> Result<()> {
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    let count = docs.part_of(400_000) as usize;
    let cases: [(&dyn Topology, _, _, _); 2] =
        [(&cascade!(4), "four", "volume", ["-0.5", "-0.5"]), (&cascade!(5), "five", "area", ["-1", "0"])];
    for (chain, bodies, room_name, expected) in cases {
        eprintln!("the boundary of {bodies} bodies");
        let size = chain.visibles() + 1;
        let sampled = (0..BATCHES)
            .into_par_iter()
            .map(|batch| sampled_levels(chain, count, batch))
            .collect::<Result<Vec<_>>>()?;
        let events = Histogram::new(sampled.concat(), RANGE, BINS);
        let walked: Vec<_> =
            (0..BATCHES).into_par_iter().map(|batch| walked_levels(size, count, batch)).collect();
        let [mut room, squares] = [1, 2].map(|power| {
            Histogram::weighted(
                walked.iter().flatten().map(|&(level, weight)| (level, weight.powi(power))),
                RANGE,
                BINS,
            )
        });
        for (room, squares) in room.heights.iter_mut().zip(squares.heights) {
            *room *= f64::from(*room * *room > WELL_MEASURED * count as f64 * BATCHES as f64 * squares);
        }

        let widths: Vec<_> = events.centres().map(|(level, _)| 10_f64.powf(level)).collect();
        let mut panel =
            Panel::new(Axis::log("Δ₄ / its largest value"), Axis::log("density, relative to the centre"))
                .title(format!("{bodies} bodies"));
        let views = [
            (format!("per unit {room_name}"), &room.heights, "per unit volume or area"),
            ("per unit Δ₄".to_owned(), &widths, "per unit Δ₄"),
        ];
        for (index, (view, denominators, label)) in views.into_iter().enumerate() {
            let (colour, expected) = (COLOURS[index], expected[index]);
            let (points, line, exponent) = power_law(&events, denominators, NEAR[index]);
            panel = panel.with(Mark::Points(points), colour, label).with(
                Mark::Dashes(line),
                INK,
                "fitted power law",
            );
            rows.push(vec![bodies.to_owned(), view, format!("{exponent:.2}"), expected.to_owned()]);
        }
        panels.push(panel);
    }
    docs.plot("boundary", &figure(&panels, 2, (520, 420)))?;
    docs.table(PAGE, "boundary", &["bodies", "density", "fitted exponent", "expected"], &rows)
}

type Fitted = (Vec<(f64, f64, f64)>, Vec<(f64, f64)>, f64);

/// The densities with their errors, the line fitted near the boundary, and its exponent.
fn power_law(events: &Histogram, denominators: &[f64], reach: f64) -> Fitted {
    let filled = events.centres().zip(denominators).filter(|&((_, count), &room)| count > 0.0 && room > 0.0);
    let bins: Vec<_> = filled.map(|((level, count), room)| (level, count / room, count)).collect();
    let centre = bins.last().map_or(1.0, |bin| bin.1);
    let near = bins
        .iter()
        .filter(|bin| bin.0 < reach)
        .map(|&(level, density, count)| (level, (density / centre).log10(), count));
    let (exponent, intercept) = straight_line(&near.collect::<Vec<_>>());
    let points = bins.iter().map(|&(level, density, count)| {
        (10_f64.powf(level), density / centre, density / centre / count.sqrt())
    });
    let line = [bins.first().map_or(RANGE[0], |bin| bin.0), reach]
        .map(|level| (10_f64.powf(level), 10_f64.powf(intercept + exponent * level)));
    (points.collect(), line.to_vec(), exponent)
}

/// log10 Δ_4 of a Gram matrix of rank four whose entries add up to one, relative to the centre.
fn level(gram: &DMatrix<f64>) -> f64 {
    let size = gram.nrows();
    let minors = |gram: &DMatrix<f64>| match size {
        4 => gram.determinant(),
        _ => (0..size)
            .map(|left_out| gram.clone().remove_row(left_out).remove_column(left_out).determinant())
            .sum(),
    };
    (minors(gram) / minors(&centre(size))).log10()
}

fn centre(size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| f64::from(i != j) / (size * (size - 1)) as f64)
}

fn sampled_levels(chain: &dyn Topology, count: usize, seed: u64) -> Result<Vec<f64>> {
    let events = chain.sample(&Spectrum::new(&[1.0, 0.0])?, count, &mut seeded_rng(seed))?;
    let levels = events.iter().map(|event| {
        let missing = |axis: usize| -event.iter().map(|it| it.components()[axis]).sum::<f64>();
        let all = [event, &[Momentum::from_mass(0.0, missing(1), missing(2), missing(3))]].concat();
        level(&DMatrix::from_fn(all.len(), all.len(), |i, j| all[i].dot(&all[j])))
    });
    Ok(levels.collect())
}

/// Levels with weights: of the walk's points for four bodies, and of its chords' ends for five.
fn walked_levels(size: usize, steps: usize, seed: u64) -> Vec<(f64, f64)> {
    let (mut gram, mut rng, mut levels) = (centre(size), seeded_rng(seed), Vec::new());
    for _ in 0..steps {
        let direction = direction(size, &mut rng);
        // det(G + t D) vanishes at t = −1/μ for each real eigenvalue μ of G⁻¹D.
        let Some(pencil) =
            gram.clone().lu().solve(&direction).and_then(|it| it.try_schur(f64::EPSILON, 1000))
        else {
            continue;
        };
        let roots: Vec<_> =
            pencil.complex_eigenvalues().iter().filter(|it| it.im == 0.0).map(|it| -1.0 / it.re).collect();
        let ahead = roots.iter().copied().filter(|&t| t > 0.0).fold(f64::INFINITY, f64::min);
        let behind = roots.iter().copied().filter(|&t| t < 0.0).fold(f64::NEG_INFINITY, f64::max);
        if !(ahead - behind).is_finite() {
            continue;
        }
        match size {
            4 => levels.push((level(&gram), 1.0)),
            _ => levels
                .extend([ahead, behind].map(|t| (level(&(&gram + &direction * t)), 1.0 / (ahead - behind)))),
        }
        gram += direction * rng.random_range(behind..ahead);
    }
    levels
}

/// An isotropic unit step among the dot products that keeps their sum.
fn direction(size: usize, rng: &mut impl Rng) -> DMatrix<f64> {
    let mut normal = || {
        (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (std::f64::consts::TAU * rng.random::<f64>()).cos()
    };
    let upper = DMatrix::from_fn(size, size, |i, j| if i < j { normal() } else { 0.0 });
    let symmetric = &upper + upper.transpose();
    (&symmetric - centre(size) * symmetric.sum()).normalize()
}
