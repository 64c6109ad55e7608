//! The paper's λ_n, unrolled.

use crate::algebra::{Expressions, Label, Term};
use std::collections::HashMap;

/// λ_n of n + 1 points in momentum space, given the squared distance of point i from j > i.
///
/// The paper's bordered determinant equals (−1)^(n+1) det 2G, with G the Gram matrix of the
/// points seen from any one of them. Seen from the last, a heavy mass enters one diagonal
/// entry only, which keeps compressed spectra accurate.
pub(super) fn lambda<'g>(
    graph: &'g Expressions,
    n: usize,
    distance: impl Fn(usize, usize) -> Term<'g>,
) -> Term<'g> {
    let arguments = (0..n).flat_map(|i| (i + 1..=n).map(move |j| (i, j)));
    let arguments = arguments.map(|(i, j)| distance(i, j).id).collect();
    let entry = |i: usize, j: usize| match i == j {
        true => distance(i, n) + distance(i, n),
        false => distance(i, n) + distance(j, n) - distance(i.min(j), i.max(j)),
    };
    let matrix: Vec<Vec<_>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    let determinant = determinant(graph, &matrix);
    let signed = if n % 2 == 1 { determinant } else { -determinant };
    signed.named(Label::Lambda(n, arguments))
}

pub(super) fn determinant<'g>(graph: &'g Expressions, matrix: &[Vec<Term<'g>>]) -> Term<'g> {
    minor(graph, matrix, &(0..matrix.len()).collect::<Vec<_>>(), &mut HashMap::new())
}

/// Laplace expansion of the last rows on the given columns, with each minor built once.
fn minor<'g>(
    graph: &'g Expressions,
    matrix: &[Vec<Term<'g>>],
    columns: &[usize],
    known: &mut HashMap<Vec<usize>, Term<'g>>,
) -> Term<'g> {
    if columns.is_empty() {
        return graph.number(1);
    }
    if let Some(&minor) = known.get(columns) {
        return minor;
    }
    let row = &matrix[matrix.len() - columns.len()];
    let expansion = graph.sum((0..columns.len()).map(|place| {
        let others = [&columns[..place], &columns[place + 1..]].concat();
        let term = row[columns[place]] * minor(graph, matrix, &others, known);
        if place % 2 == 0 { term } else { -term }
    }));
    known.insert(columns.to_vec(), expansion);
    expansion
}
