//! The fraction of the signal that passes the stated cuts.

use crate::model::sample::Sample;
use crate::numeric::point::{Point, centre, shift};
use crate::numeric::random::Purpose;
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// It changes an efficiency by about a part in a thousand.
const SOFTNESS: f64 = 0.1;

/// ln of each component's efficiency, one point a column. It comes from so many simulated events, which have
/// the summed pT of the measured ones. None if at some point none passes.
pub(super) fn log_efficiencies(sample: &Sample, points: &[Point], count: usize) -> Option<DMatrix<f64>> {
    let events: Vec<_> = (0..sample.len()).map(|event| sample.arrangements.arranged(event, 0)).collect();
    let templates = Templates { events: &events, summed_pts: &sample.summed_pts };
    let mut rng = Purpose::Efficiency.stream(sample.seed, 0);
    let simulation =
        SmoothSimulation::new(sample.chains, sample.effects, templates, &centre(points), count, &mut rng)
            .softened(SOFTNESS);
    let at = |point: &Point| {
        let [mut own, mut all, mut passed] = [(); 3].map(|()| vec![0.0; sample.basis.components()]);
        simulation.for_each(point, |event| {
            sample.basis.evaluate(event.cosines, event.weight, &mut own);
            shift(&mut all, 1.0, &own);
            shift(&mut passed, event.acceptance, &own);
        });
        DVector::from_iterator(all.len(), passed.iter().zip(&all).map(|(passed, all)| (passed / all).ln()))
    };
    Some(DMatrix::from_columns(&points.par_iter().map(at).collect::<Vec<_>>()))
        .filter(|logs| logs.sum().is_finite())
}
