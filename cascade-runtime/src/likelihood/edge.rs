//! The density's edge, blurred by a Gaussian of unit width.
//!
//! Near the boundary the density goes as z^p for a clearance z > 0, with p = 1/2, 0 and −1/2 for
//! one, two and three stages. An equation gives δ(z), which scales as if p were −1.

use nalgebra::{DMatrix, DVector};
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

/// The table covers this many widths to either side. Beyond it the edge has its limiting forms.
const TABLE_REACH: f64 = 8.0;
const STEPS_PER_WIDTH: f64 = 32.0;

/// The polynomial covers this many widths to either side.
pub(crate) const POLYNOMIAL_REACH: f32 = 4.0;
const TERMS: usize = 11;

pub(crate) struct Edge {
    pub power: f64,
    logs: Vec<f64>,
    values: Vec<f64>,
    /// Of the edge's square root, in z over the reach, the highest power first. Its square is never negative.
    pub polynomial: [f32; TERMS],
}

static EDGES: [LazyLock<Edge>; 4] = [
    LazyLock::new(|| Edge::new(0.5)),
    LazyLock::new(|| Edge::new(0.0)),
    LazyLock::new(|| Edge::new(-0.5)),
    LazyLock::new(|| Edge::new(-1.0)),
];

fn gaussian(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The plain twin of the table and the polynomial. Writing the clearance as u² removes its singularity.
fn integral(power: f64, z: f64) -> f64 {
    const STEP: f64 = 0.02;
    let integrand = |u: f64| 2.0 * u.powi((2.0 * power + 1.0) as i32) * gaussian(u * u - z);
    if power == -1.0 {
        gaussian(z)
    } else {
        STEP * (0..220).map(|node| integrand(STEP * (f64::from(node) + 0.5))).sum::<f64>()
    }
}

#[inline]
fn look_up(table: &[f64], z: f64) -> f64 {
    let place = (z + TABLE_REACH) * STEPS_PER_WIDTH;
    let below = (place as usize).min(table.len() - 2);
    table[below] + (place - below as f64) * (table[below + 1] - table[below])
}

impl Edge {
    /// A longer chain has the edge of its first three stages.
    pub fn of(stages: usize) -> &'static Self {
        &EDGES[stages.min(3) - 1]
    }

    /// The blurred δ(z).
    pub fn bell() -> &'static Self {
        &EDGES[3]
    }

    fn new(power: f64) -> Self {
        let places = 0..=(2.0 * TABLE_REACH * STEPS_PER_WIDTH) as usize;
        let values: Vec<_> =
            places.map(|place| integral(power, place as f64 / STEPS_PER_WIDTH - TABLE_REACH)).collect();
        let logs = values.iter().map(|value| value.ln()).collect();
        let nodes = DVector::from_fn(TERMS, |node, _| (PI * (node as f64 + 0.5) / TERMS as f64).cos());
        let powers = DMatrix::from_fn(TERMS, TERMS, |node, term| nodes[node].powi((TERMS - 1 - term) as i32));
        let roots = nodes.map(|x| integral(power, x * f64::from(POLYNOMIAL_REACH)).sqrt());
        let solution = powers.try_inverse().expect("Chebyshev's nodes are distinct") * roots;
        Self { power, logs, values, polynomial: std::array::from_fn(|term| solution[term] as f32) }
    }

    /// Whether the blur makes no difference this far inside.
    #[inline]
    pub fn is_clear(z: f64) -> bool {
        z >= TABLE_REACH
    }

    #[inline]
    pub fn log(&self, z: f64) -> f64 {
        if z.abs() < TABLE_REACH {
            look_up(&self.logs, z)
        } else if z > 0.0 && self.power > -1.0 {
            self.power * z.ln()
        } else {
            self.logs[0] - 0.5 * (z * z - TABLE_REACH * TABLE_REACH)
        }
    }

    /// The edge at a clearance, for a blur of this width.
    #[inline]
    pub fn at(&self, clearance: f64, width: f64) -> f64 {
        let z = clearance / width;
        let raised = |base: f64| match self.power {
            0.5 => base.sqrt(),
            0.0 => 1.0,
            -0.5 => base.sqrt().recip(),
            _ => base.recip(),
        };
        match z.abs() < TABLE_REACH {
            true => raised(width) * look_up(&self.values, z),
            false if z > 0.0 && self.power > -1.0 => raised(clearance),
            false => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_and_the_polynomial_follow_the_integral() {
        for edge in (1..=3).map(Edge::of).chain([Edge::bell()]) {
            for z in (-39..40).map(|tenth| f64::from(tenth) * 0.1013) {
                let x = z / f64::from(POLYNOMIAL_REACH);
                let root = edge.polynomial.iter().fold(0.0, |sum, &term| sum * x + f64::from(term));
                let exact = integral(edge.power, z);
                assert!(
                    (edge.at(z, 1.0) / exact - 1.0).abs() < 3e-3 && (root * root - exact).abs() < 5e-3,
                    "{z}"
                );
            }
        }
        assert!((Edge::of(2).at(1.0, 1.0) - 0.841345).abs() < 1e-4);
        assert!((Edge::of(3).at(15.8, 2.0) * 15.8_f64.sqrt() - 1.0).abs() < 1e-2);
    }
}
