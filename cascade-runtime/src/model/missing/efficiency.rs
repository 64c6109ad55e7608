//! The fraction of the signal that passes the stated cuts.
//!
//! The production only weighs events. So they are simulated at a few anchors in the other parameters, and
//! each anchor serves every point.

use crate::data::production::Production;
use crate::kinematics::spectrum::log_squares;
use crate::model::sample::Sample;
use crate::numeric::interpolation::{Degree, Design, Interpolation, Straightening};
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre, shift};
use crate::numeric::random::Purpose;
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::DMatrix;

/// It changes an efficiency by about a part in a thousand.
const SOFTNESS: f64 = 0.1;

/// So many simulated events pass for each measured one, over the squared noise in standard deviations that they may cause.
const PASSING: f64 = 0.5;

/// The fewest, which also show what fraction passes, and the most.
const SIMULATED: [usize; 2] = [2048, 1 << 19];

/// ln of each component's efficiency at the interpolation's points, one a column. The simulated events have the summed pT
/// of the measured ones. None if the outline spans no volume, or somewhere none passes.
pub(super) fn log_efficiencies(
    sample: &Sample,
    (outline, free): (&[Point], &[usize]),
    Interpolation { points, degree, .. }: &Interpolation,
    noise: f64,
) -> Option<DMatrix<f64>> {
    let events: Vec<_> = (0..sample.len()).map(|event| sample.arrangements.arranged(event, 0)).collect();
    let (templates, pilot) = (Templates { events: &events, summed_pts: &sample.summed_pts }, centre(outline));
    let simulate = |count: usize| {
        let mut rng = Purpose::Efficiency.stream(sample.seed, 0);
        SmoothSimulation::new(sample.chains, sample.effects, templates, &pilot, count, &mut rng)
            .softened(SOFTNESS)
    };
    let rough = at_an_anchor(sample, &simulate(SIMULATED[0]), &pilot, &DMatrix::repeat(1, SIMULATED[0], 1.0))
        [0]
    .exp();
    let wanted = PASSING * sample.len() as f64 / (rough * noise * noise);
    let simulation = simulate((wanted.log2().round().exp2() as usize).clamp(SIMULATED[0], SIMULATED[1]));

    let anchors = anchors(sample, outline, free, *degree)?;
    let mut productions = DMatrix::zeros(points.len(), simulation.len());
    for (mut row, point) in productions.row_iter_mut().zip(points) {
        row.iter_mut().zip(simulation.production_weights(point)).for_each(|(place, it)| *place = it as f32);
    }
    let at_anchors =
        parallel::for_each(&anchors.points, |anchor| at_an_anchor(sample, &simulation, anchor, &productions));

    let mut logs = DMatrix::zeros(sample.basis.components(), points.len());
    for (index, point) in points.iter().enumerate() {
        for (own, factor) in at_anchors.iter().zip(&(&anchors.solution * anchors.terms(point))) {
            logs.column_mut(index).axpy(*factor, &own.column(index), 1.0);
        }
    }
    Some(logs).filter(|logs| logs.sum().is_finite())
}

/// They vary the masses and any fitted resolution, and keep the production of the outline's centre.
fn anchors(sample: &Sample, outline: &[Point], free: &[usize], degree: Degree) -> Option<Interpolation> {
    let (masses, pilot) = (sample.chains.masses(), centre(outline));
    let production = masses..masses + Production::count(sample.chains.is_pair());
    let others: Vec<_> = free.iter().copied().filter(|index| !production.contains(index)).collect();
    let mut cloud = outline.to_vec();
    cloud.iter_mut().for_each(|point| point[production.clone()].copy_from_slice(&pilot[production.clone()]));
    let straightening = Straightening { function: log_squares, count: masses };
    Interpolation::new(&cloud, &others, straightening, Design { degree, points_per_term: 1.0 })?
        .spread_out(&cloud)
}

/// ln of each component's efficiency, in a column for each row of weights of the simulated events.
fn at_an_anchor(
    sample: &Sample,
    simulation: &SmoothSimulation,
    anchor: &[f64],
    weights: &DMatrix<f32>,
) -> DMatrix<f64> {
    let (components, rows) = (sample.basis.components(), weights.nrows());
    let [mut all, mut passed] = [(); 2].map(|()| vec![0.0; components * rows]);
    let (mut own, mut factors) = (vec![0.0; components], vec![0.0; rows]);
    simulation.for_each(anchor, |event| {
        sample.basis.evaluate(event.cosines, event.weight, &mut own);
        let stored = &weights.as_slice()[event.index * rows..];
        factors.iter_mut().zip(stored).for_each(|(factor, &weight)| *factor = f64::from(weight));
        for ((all, passed), own) in all.chunks_mut(rows).zip(passed.chunks_mut(rows)).zip(&own) {
            shift(all, *own, &factors);
            shift(passed, own * event.acceptance, &factors);
        }
    });
    DMatrix::from_row_iterator(
        components,
        rows,
        passed.iter().zip(&all).map(|(passed, all)| (passed / all).ln()),
    )
}
