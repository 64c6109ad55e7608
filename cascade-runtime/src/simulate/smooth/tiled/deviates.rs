//! The random numbers of a tile's events, which do not depend on the masses.

use super::productions::Productions;
use crate::data::production::Production;
use crate::kinematics::breit_wigner;
use crate::kinematics::chains::Chains;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Tile, for_rows};

type Uniform<'a> = &'a mut dyn FnMut() -> Column<f32>;

pub(super) struct Deviates {
    pub productions: Productions,
    /// The first parent's k, and sinh of each rapidity.
    pub k: [Column<f32>; 2],
    pub sinhs: [Column<f32>; 2],
    /// Normal ones for the true summed pT.
    pub of_the_sum: [Column<f32>; 2],
    /// For each visible, and for each stage of each chain.
    pub splits: Vec<Splits>,
    pub cauchy: Vec<Column<f32>>,
    /// Normal ones for each visible's energy.
    pub of_energies: Vec<Column<f32>>,
}

/// As [`Split`](super::super::decay::Split).
pub(super) struct Splits {
    pub direction: [Column<f32>; 3],
    pub left: Column<f32>,
}

impl Deviates {
    pub fn draw(tile: Tile, chains: Chains, production: Production, uniform: Uniform) -> Self {
        let (k, k_squared) = relative_pts(tile, production, uniform);
        let (rapidities, sinhs) = rapidities(tile, production, uniform);
        let (mut splits, mut cauchy) = (Vec::new(), Vec::new());
        for emitted in chains.branches().flat_map(|branch| branch.chain.emissions()) {
            let mut left = Column::filled(1.0);
            for later in (0..emitted.len()).rev() {
                left =
                    if later == 0 { Column::default() } else { largest_below(tile, &left, later, uniform) };
                splits.push(Splits { direction: directions(tile, uniform), left });
            }
            cauchy.push(cauchy_deviates(tile, uniform));
        }
        Self {
            productions: Productions { k_squared, rapidities },
            k,
            sinhs,
            of_the_sum: normals(tile, uniform),
            splits,
            cauchy,
            of_energies: (0..chains.visibles().div_ceil(2)).flat_map(|_| normals(tile, uniform)).collect(),
        }
    }
}

/// By the method of Box and Muller.
fn normals(tile: Tile, uniform: Uniform) -> [Column<f32>; 2] {
    let (mut first, mut second) = (uniform(), uniform());
    for_rows!(rows in tile => {
        let [x, y] = rows.get(&second).on_a_circle((rows.get(&first).ln().abs() * 2.0).root());
        rows.set(&mut first, x);
        rows.set(&mut second, y);
    });
    [first, second]
}

/// As in [`Production::draw`], with their squares.
fn relative_pts(tile: Tile, production: Production, uniform: Uniform) -> ([Column<f32>; 2], Column<f32>) {
    let (hardness, turn, knee) = (uniform(), uniform(), production.knee());
    let [mut x, mut y, mut squares] = [Column::default(); 3];
    for_rows!(rows in tile => {
        let square = ((rows.get(&hardness).ln() * -production.tail).exp() + -1.0).abs() * knee;
        let [across, along] = rows.get(&turn).on_a_circle(square.root());
        rows.set(&mut x, across);
        rows.set(&mut y, along);
        rows.set(&mut squares, square);
    });
    ([x, y], squares)
}

/// Likewise, with their sinh.
fn rapidities(tile: Tile, production: Production, uniform: Uniform) -> ([Column<f32>; 2], [Column<f32>; 2]) {
    let Production { rapidity_spread, correlation, .. } = production;
    let conditional = rapidity_spread * (1.0 - correlation.powi(2)).sqrt();
    let (mut rapidities, mut sinhs) = (normals(tile, uniform), [Column::default(); 2]);
    for_rows!(rows in tile => {
        let first = rows.get(&rapidities[0]) * rapidity_spread;
        let second = first * correlation + rows.get(&rapidities[1]) * conditional;
        for (parent, rapidity) in [first, second].into_iter().enumerate() {
            let rising = rapidity.exp();
            rows.set(&mut rapidities[parent], rapidity);
            rows.set(&mut sinhs[parent], (rising - rising.inverse()) * 0.5);
        }
    });
    (rapidities, sinhs)
}

/// The largest of so many uniform numbers below a limit.
fn largest_below(tile: Tile, limit: &Column<f32>, count: usize, uniform: Uniform) -> Column<f32> {
    let mut largest = uniform();
    for_rows!(rows in tile => {
        let fraction = (rows.get(&largest).ln() * (count as f64).recip()).exp();
        rows.set(&mut largest, rows.get(limit) * fraction);
    });
    largest
}

fn directions(tile: Tile, uniform: Uniform) -> [Column<f32>; 3] {
    let (heights, turns, mut direction) = (uniform(), uniform(), [Column::default(); 3]);
    for_rows!(rows in tile => {
        let height = rows.get(&heights);
        let [x, y] = rows.get(&turns).on_a_circle((height * (-height + 1.0)).root() * 2.0);
        for (column, component) in direction.iter_mut().zip([x, y, height * 2.0 + -1.0]) {
            rows.set(column, component);
        }
    });
    direction
}

/// As [`breit_wigner::deviate`].
fn cauchy_deviates(tile: Tile, uniform: Uniform) -> Column<f32> {
    let (mut deviates, range) = (uniform(), 2.0 * breit_wigner::REACH.atan());
    for_rows!(rows in tile => {
        let [sin, cos] = ((rows.get(&deviates) + -0.5) * range).sin_cos();
        rows.set(&mut deviates, sin / cos);
    });
    deviates
}
