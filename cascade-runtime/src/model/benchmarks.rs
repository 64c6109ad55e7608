//! The two integrals on their own, so that a benchmark can give another program the same points.

use super::climb::errors::levels;
use super::climb::integral::{Climb, requests};
use super::climb::points::{draw, own_numbers};
use super::climb::quadrature::Quadrature;
use super::missing::cloud::{Cloud, Gaussian, Junction, PairSum};
use super::sample::Sample;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::numeric::lanes::instructions;

/// Shows the masses in the climb's unit, each event's points, and a function that gives each event's density.
pub fn with_climb(
    chains: Chains,
    (events, effects): (&Events, &Effects),
    masses: &[f64],
    points: usize,
    show: impl FnOnce(&[f64], Vec<Vec<f64>>, &dyn Fn() -> Vec<f64>),
) -> Result<(), Error> {
    let sample = Sample::new(chains, events, &[], effects, &[], 0)?;
    let (side, all, quadrature) =
        (&sample.sides[0], Vec::from_iter(0..events.len()), Quadrature::even(points, 0.0));
    let masses = side.masses(masses);
    let (climb, levels) = (Climb::new(side, &all, &masses, quadrature), levels(side, &masses, 0.0));
    let points =
        requests(side, &all, quadrature).into_iter().map(|it| draw(side, &levels, it, own_numbers(side)));
    show(&masses, points.collect(), &|| climb.densities(&masses));
    Ok(())
}

/// The sum over the pairs of two clouds, whose points have three coordinates and a weight.
pub fn pair_sum(clouds: &[Vec<Vec<f32>>; 2]) -> impl FnMut() -> f64 + use<> {
    let ([first, second], mut pairs) =
        (clouds.each_ref().map(|it| Cloud::of(it, Gaussian::COORDINATES)), PairSum::new(instructions()));
    move || {
        let mut sum = [0.0];
        pairs.add(Gaussian, [&first, &second], 1.0, &mut sum);
        sum[0]
    }
}
