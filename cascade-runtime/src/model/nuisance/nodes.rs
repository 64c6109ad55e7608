//! A quadrature over all nuisance parameters together.
//!
//! If the product of their grids is small, it is used whole. Otherwise nodes are drawn where an
//! earlier posterior lay, and weighted back to the prior.

use super::grid::{Grid, Value, fitted_fraction, fitted_weights, fixed_fraction};
use crate::model::sample::Sample;
use crate::numeric::point::{Point, shift, squared_distance};
use crate::numeric::random::{Purpose, Quasirandom, Random};
use std::collections::{BTreeMap, BTreeSet};

/// This fraction of a grid's draws follows its prior, so that no value is out of reach.
const FROM_THE_PRIOR: f64 = 0.1;

/// Draws reach this many times as far as the posterior, and that reach shrinks by at most the next factor at once.
const WIDENING: f64 = 2.5;
const MOST_SHRINKING: f64 = 3.0;

#[derive(Clone)]
pub(crate) struct Nodes {
    /// That of the background's fraction, and then one for each particle whose weights are fitted.
    pub grids: Vec<Grid>,
    /// So many of the last grids enter twice, since both chains have their particles.
    shared: usize,
    /// The chance of each grid's values to be drawn, and how far from the posterior's centre that reaches.
    chances: Vec<Vec<f64>>,
    reaches: Vec<f64>,
    pub nodes: Vec<Node>,
}

#[derive(Clone)]
pub(crate) struct Node {
    /// An index into each grid.
    pub picks: Vec<usize>,
    pub log_weight: f64,
    pub fraction: f64,
    /// Of the density's components. They add up to 1.
    pub coefficients: Vec<f64>,
}

/// The most nodes, and the most sets of angular weights among them.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub nodes: usize,
    pub angular: usize,
}

impl Nodes {
    /// As finely as so many events need. The background's fraction is fitted unless it is given.
    pub fn over_the_prior(sample: &Sample, events: usize, fraction: Option<f64>, size: Size) -> Self {
        let mut rng = Purpose::Nodes.stream(sample.seed, 0);
        let mut grids = vec![fraction.map_or_else(|| fitted_fraction(events), fixed_fraction)];
        grids.extend(sample.basis.spins().map(|spin| fitted_weights(spin, events, &mut rng)));
        let chances: Vec<_> =
            grids.iter().map(|grid| grid.iter().map(|value| value.prior).collect()).collect();
        let nodes = draw(&grids, sample.basis.shared, &chances, size, &mut rng);
        Self { nodes, reaches: vec![1.0; grids.len()], chances, grids, shared: sample.basis.shared }
    }

    /// Other nodes with the same chances.
    pub fn redrawn(&self, size: Size, rng: &mut Random) -> Self {
        Self { nodes: draw(&self.grids, self.shared, &self.chances, size, rng), ..self.clone() }
    }

    /// A single node in their place.
    pub fn only(&self, fraction: f64, coefficients: &[f64]) -> Self {
        let node = Node { picks: Vec::new(), log_weight: 0.0, fraction, coefficients: coefficients.to_vec() };
        Self { nodes: vec![node], ..self.clone() }
    }

    /// With the chances for the next nodes, given the posterior probability of each of these.
    pub fn focused(self, posterior: &[f64]) -> Self {
        let (mut reaches, mut chances) = (Vec::new(), Vec::new());
        for (index, grid) in self.grids.iter().enumerate() {
            let marginal = self.marginal(index, posterior);
            let mut centre = Point::from_elem(0.0, grid[0].location.len());
            grid.iter()
                .zip(&marginal)
                .for_each(|(value, &weight)| shift(&mut centre, weight, &value.location));
            let distance = |value: &Value| squared_distance(&value.location, &centre);
            let spread = grid
                .iter()
                .zip(&marginal)
                .map(|(value, weight)| weight * distance(value))
                .sum::<f64>()
                .sqrt();
            let reach = (WIDENING * spread).max(self.reaches[index] / MOST_SHRINKING);

            let nearness = |value: &Value| (1.0 + distance(value) / (reach * reach)).powi(-3);
            let mean: f64 = grid.iter().map(|value| value.prior * nearness(value)).sum();
            let chance = |value: &Value| {
                value.prior * (FROM_THE_PRIOR + (1.0 - FROM_THE_PRIOR) * nearness(value) / mean)
            };
            chances.push(grid.iter().map(chance).collect());
            reaches.push(reach);
        }
        Self { chances, reaches, ..self }
    }

    /// The probability of each value of one grid, given that of each node.
    pub fn marginal(&self, grid: usize, posterior: &[f64]) -> Vec<f64> {
        let mut marginal = vec![0.0; self.grids[grid].len()];
        self.nodes
            .iter()
            .zip(posterior)
            .for_each(|(node, probability)| marginal[node.picks[grid]] += probability);
        marginal
    }

    pub fn mean_fraction(&self, posterior: &[f64]) -> f64 {
        self.nodes.iter().zip(posterior).map(|(node, weight)| node.fraction * weight).sum()
    }

    pub fn mean_coefficients(&self, posterior: &[f64]) -> Vec<f64> {
        let mut mean = vec![0.0; self.nodes[0].coefficients.len()];
        self.nodes
            .iter()
            .zip(posterior)
            .for_each(|(node, &weight)| shift(&mut mean, weight, &node.coefficients));
        mean
    }
}

/// `chances` are those of each grid's values, and add up to 1.
fn draw(grids: &[Grid], shared: usize, chances: &[Vec<f64>], size: Size, rng: &mut Random) -> Vec<Node> {
    let angular: f64 = grids[1..].iter().map(|grid| grid.len() as f64).product();
    if angular <= size.angular as f64
        && (angular == 1.0 || angular * grids[0].len() as f64 <= size.nodes as f64)
    {
        return all_picks(grids).into_iter().map(|picks| node(grids, shared, picks, 1.0)).collect();
    }
    let (sums, sequence): (Vec<_>, _) =
        (chances.iter().map(|it| running_sums(it)).collect(), Quasirandom::new(rng));
    let picks_of = |index: usize| {
        let mut uniform = sequence.point(index);
        let mut pick = |sums: &Vec<f64>| {
            let level = uniform();
            sums[..sums.len() - 1].partition_point(|&sum| sum < level)
        };
        sums.iter().map(&mut pick).collect()
    };
    let all: Vec<Vec<usize>> = (0..size.nodes).map(picks_of).collect();
    // The angular weights start again after so many nodes.
    let mut period = size.nodes;
    while all[..period].iter().map(|picks| &picks[1..]).collect::<BTreeSet<_>>().len() > size.angular {
        period /= 2;
    }
    let mut frequencies = BTreeMap::<Vec<usize>, f64>::new();
    for (index, picks) in all.iter().enumerate() {
        *frequencies.entry([&picks[..1], &all[index % period][1..]].concat()).or_default() +=
            1.0 / size.nodes as f64;
    }
    let weighted = |(picks, frequency): (Vec<usize>, f64)| {
        let chance: f64 = chances.iter().zip(&picks).map(|(chances, &pick)| chances[pick]).product();
        node(grids, shared, picks, frequency / chance)
    };
    frequencies.into_iter().map(weighted).collect()
}

fn running_sums(values: &[f64]) -> Vec<f64> {
    let mut sums = values.to_vec();
    (1..sums.len()).for_each(|index| sums[index] += sums[index - 1]);
    sums
}

fn all_picks(grids: &[Grid]) -> Vec<Vec<usize>> {
    let extended = |picks: Vec<Vec<usize>>, grid: &Grid| {
        picks.iter().flat_map(|picks| (0..grid.len()).map(|pick| [&picks[..], &[pick]].concat())).collect()
    };
    grids.iter().fold(vec![Vec::new()], extended)
}

/// Its weight is its prior times a factor.
fn node(grids: &[Grid], shared: usize, picks: Vec<usize>, factor: f64) -> Node {
    let values: Vec<_> = grids.iter().zip(&picks).map(|(grid, &pick)| &grid[pick]).collect();
    let mut coefficients = vec![1.0];
    for particle in values[1..].iter().chain(&values[values.len() - shared..]) {
        coefficients =
            coefficients.iter().flat_map(|a| particle.location.iter().map(move |b| a * b)).collect();
    }
    let prior: f64 = values.iter().map(|value| value.prior).product();
    Node { log_weight: (factor * prior).ln(), fraction: values[0].reported[0], coefficients, picks }
}
