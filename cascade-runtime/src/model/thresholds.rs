//! The chance that masses drawn from their Breit–Wigners leave every decay open. The density is divided by it.
//!
//! Let e_i be the mass of particle i less those of all visibles that come from it, and C_i its cumulative
//! distribution. The decays are open if e falls along the chain. So, from the invisible particle up,
//!
//! ```text
//! F_i(e) = ∫^e F_(i+1) dC_i
//! ```
//!
//! is the chance that all decays from i down are open and e_i is below e. The result is F_0(∞).
//!
//! It is nearly 1, but its slope counts in every event: a W's tail ends at zero mass, which would make a top
//! measured in pairs heavier by a tenth of its error.

use crate::kinematics::breit_wigner::{self, REACH};
use crate::numeric::sorting::Sort;

/// Each particle adds so many steps to the grid, evenly in asinh of the distance from its pole.
const STEPS: usize = 32;

/// A sharp mass is given this relative width, so that the grid has points on both sides of it.
const LEAST_WIDTH: f64 = 1e-9;

struct LineShape {
    square: f64,
    /// MΓ.
    half_width: f64,
    /// The summed masses of all visibles that come from it.
    visibles: f64,
}

impl LineShape {
    /// e at so many half widths from the pole.
    fn excess(&self, distance: f64) -> f64 {
        (self.square + distance * self.half_width).max(0.0).sqrt() - self.visibles
    }

    fn cumulative(&self, excess: f64) -> f64 {
        let distance = ((excess + self.visibles).max(0.0).powi(2) - self.square) / self.half_width;
        breit_wigner::cumulative(distance)
    }

    fn grid(&self) -> impl Iterator<Item = f64> {
        let step = 2.0 * REACH.asinh() / STEPS as f64;
        (0..=STEPS).map(move |index| self.excess((step * index as f64 - REACH.asinh()).sinh()))
    }
}

/// From the parent down. `emitted` has the summed masses of each stage's visibles.
pub(crate) fn chance_of_open_decays(poles: &[f64], widths: &[f64], emitted: &[f64]) -> f64 {
    let line_shape = |stage: usize| LineShape {
        square: poles[stage].powi(2),
        half_width: poles[stage] * widths[stage].max(LEAST_WIDTH * poles[stage]),
        visibles: emitted[stage..].iter().sum(),
    };
    let (shapes, invisible) = (Vec::from_iter((0..emitted.len()).map(line_shape)), poles[emitted.len()]);
    let highest_below = shapes[1..].iter().map(|below| below.excess(REACH)).chain([invisible]);
    if shapes.iter().zip(highest_below).all(|(shape, below)| shape.excess(-REACH) > below) {
        return 1.0;
    }

    // The grid starts at the invisible mass, above which its F is 1.
    let mut grid = Vec::from_iter(shapes.iter().flat_map(LineShape::grid).filter(|&it| it > invisible));
    grid.push(invisible);
    grid.sort_rising(|&excess| excess);
    let mut chances = vec![1.0_f64; grid.len()];
    for shape in shapes.iter().rev() {
        let cumulative = Vec::from_iter(grid.iter().map(|&excess| shape.cumulative(excess)));
        let mut sums = vec![0.0];
        for (below, own) in chances.windows(2).zip(cumulative.windows(2)) {
            sums.push(sums[sums.len() - 1] + below[0].midpoint(below[1]) * (own[1] - own[0]));
        }
        chances = sums;
    }
    chances[grid.len() - 1]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Quasirandom, stream};

    /// The chance of a closed decay is good to 2%, and to 4 of the counted draws.
    #[test]
    fn the_chance_equals_the_fraction_of_drawn_masses_that_are_open() {
        const DRAWS: usize = 1 << 18;
        let cases: [(&[f64], &[f64], &[f64]); 5] = [
            (&[173.0, 80.4, 0.0], &[1.5, 2.05], &[4.7, 0.0]),
            (&[500.0, 400.0, 150.0, 100.0], &[2.5, 2.0, 0.0], &[0.0; 3]),
            (&[500.0, 400.0, 150.0, 100.0], &[25.0, 20.0, 10.0], &[0.0, 80.0, 10.0]),
            (&[300.0, 290.0, 280.0, 100.0], &[5.0, 0.0, 5.0], &[0.0; 3]),
            (&[150.0, 100.0], &[20.0], &[30.0]),
        ];
        let sequence = Quasirandom::new(&mut stream(1, 0));
        for (poles, widths, emitted) in cases {
            let is_open = |&index: &usize| {
                let (mut uniform, mut masses) = (sequence.point(index), poles.to_vec());
                for (mass, width) in masses.iter_mut().zip(widths) {
                    *mass = (*mass * (*mass + width * breit_wigner::deviate(uniform()))).sqrt();
                }
                masses.windows(2).zip(emitted).all(|(pair, visibles)| pair[0] > pair[1] + visibles)
            };
            let counted = (0..DRAWS).filter(is_open).count() as f64 / DRAWS as f64;
            let chance = chance_of_open_decays(poles, widths, emitted);
            let tolerance = 0.02 * (1.0 - counted) + 4.0 / DRAWS as f64;
            assert!((chance - counted).abs() < tolerance, "{poles:?}, {widths:?}: {chance} for {counted}");
        }
    }
}
