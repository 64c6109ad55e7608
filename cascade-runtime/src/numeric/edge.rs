//! A power law's edge, blurred by a Gaussian of unit width.
//!
//! Near the boundary a density goes as z^p for a margin z > 0, with p = 1/2, 0 or −1/2.

use std::f64::consts::TAU;
use std::sync::LazyLock;

/// The table covers this many widths to either side. Beyond it the edge has its limiting forms.
const TABLE_REACH: f64 = 8.0;
const STEPS_PER_WIDTH: f64 = 32.0;

pub(crate) struct Edge {
    pub power: f64,
    logs: Vec<f64>,
    values: Vec<f64>,
}

static EDGES: [LazyLock<Edge>; 3] =
    [LazyLock::new(|| Edge::new(0.5)), LazyLock::new(|| Edge::new(0.0)), LazyLock::new(|| Edge::new(-0.5))];

fn gaussian(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The plain twin of the table. Writing the margin as u² removes its singularity.
fn integral(power: f64, z: f64) -> f64 {
    const STEP: f64 = 0.02;
    let integrand = |u: f64| 2.0 * u.powi((2.0 * power + 1.0) as i32) * gaussian(u * u - z);
    STEP * (0..220).map(|node| integrand(STEP * (f64::from(node) + 0.5))).sum::<f64>()
}

#[inline]
fn look_up(table: &[f64], z: f64) -> f64 {
    let index = (z + TABLE_REACH) * STEPS_PER_WIDTH;
    let below = (index as usize).min(table.len() - 2);
    table[below] + (index - below as f64) * (table[below + 1] - table[below])
}

impl Edge {
    /// The edge of z^(1 − n/2), for n from 1 to 3.
    pub fn of(n: usize) -> &'static Self {
        &EDGES[n - 1]
    }

    fn new(power: f64) -> Self {
        let nodes = 0..=(2.0 * TABLE_REACH * STEPS_PER_WIDTH) as usize;
        let values: Vec<_> =
            nodes.map(|node| integral(power, node as f64 / STEPS_PER_WIDTH - TABLE_REACH)).collect();
        let logs = values.iter().map(|value| value.ln()).collect();
        Self { power, logs, values }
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
        } else if z > 0.0 {
            self.power * z.ln()
        } else {
            self.logs[0] - 0.5 * (z * z - TABLE_REACH * TABLE_REACH)
        }
    }

    /// The edge at a margin, for a blur of this width.
    #[inline]
    pub fn at(&self, margin: f64, width: f64) -> f64 {
        let raised = |base: f64| match self.power {
            0.5 => base.sqrt(),
            0.0 => 1.0,
            _ => base.sqrt().recip(),
        };
        match margin.abs() < TABLE_REACH * width {
            true => raised(width) * look_up(&self.values, margin / width),
            false if margin > 0.0 => raised(margin),
            false => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_integral() {
        for edge in (1..=3).map(Edge::of) {
            for z in (-39..40).map(|tenth| f64::from(tenth) * 0.1013) {
                assert!((edge.at(z, 1.0) / integral(edge.power, z) - 1.0).abs() < 3e-3, "{z}");
            }
        }
        assert!((Edge::of(2).at(1.0, 1.0) - 0.841345).abs() < 1e-4);
        assert!((Edge::of(3).at(15.8, 2.0) * 15.8_f64.sqrt() - 1.0).abs() < 1e-2);
    }
}
