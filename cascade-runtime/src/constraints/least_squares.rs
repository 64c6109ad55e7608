//! Levenberg–Marquardt on the events' equations.

use super::equations::Equations;
use nalgebra::{DMatrix, DVector};

const MAX_STEPS: usize = 80;

pub(super) fn chi_squared(events: &[Equations], squares: &DVector<f64>) -> f64 {
    events.iter().map(|event| event.pulls(squares).norm_squared()).sum()
}

/// The curvature JᵀJ and the gradient Jᵀr, in the free squared masses.
pub(super) fn normal_equations(
    events: &[Equations],
    squares: &DVector<f64>,
    free: &[usize],
) -> (DMatrix<f64>, DVector<f64>) {
    let (mut curvature, mut gradient) = (DMatrix::zeros(free.len(), free.len()), DVector::zeros(free.len()));
    for event in events {
        let slopes = event.slopes(squares).select_columns(free);
        curvature += slopes.tr_mul(&slopes);
        gradient += slopes.tr_mul(&event.pulls(squares));
    }
    (curvature, gradient)
}

/// Goes downhill until no step gains any more.
pub(super) fn descend(events: &[Equations], mut squares: DVector<f64>, free: &[usize]) -> DVector<f64> {
    let (mut cost, mut damping) = (chi_squared(events, &squares), 1e-6);
    for _ in 0..MAX_STEPS {
        let (curvature, gradient) = normal_equations(events, &squares, free);
        let attempt = |damping: f64| {
            let step = (&curvature + DMatrix::from_diagonal(&(curvature.diagonal() * damping)))
                .cholesky()?
                .solve(&gradient);
            let mut moved = squares.clone();
            free.iter().zip(&step).for_each(|(&index, step)| moved[index] -= step);
            Some((chi_squared(events, &moved), moved, damping)).filter(|it| it.0 < cost)
        };
        let mut dampings =
            std::iter::successors(Some(damping), |it| Some(it * 10.0)).take_while(|&it| it < 1e4);
        let Some((lower, moved, used)) = dampings.find_map(attempt) else { break };
        let stalled = lower > cost * (1.0 - 1e-9);
        (cost, squares, damping) = (lower, moved, (used / 30.0).max(1e-16));
        if stalled {
            break;
        }
    }
    squares
}
