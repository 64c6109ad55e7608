//! The fraction of the signal that passes the stated cuts, for each component of the spin's basis.
//!
//! ε = Σ w v A / Σ w, over simulated events with the weights w of phase space and spin, and the chance A to pass.
//! v is the production's density over the one that the events were drawn with, so one simulation serves all
//! productions. Its mean is 1, so it stays out of the denominator, where events far beyond the cuts would make it
//! noisy. Across the other parameters ln ε is nearly a quadratic, so an emulator takes it from a few anchors to
//! every point.

use crate::data::production::Production;
use crate::kinematics::spectrum::straightening;
use crate::model::sample::Sample;
use crate::numeric::emulator::{Emulator, quadratic_terms};
use crate::numeric::frame::{Frame, most_central};
use crate::numeric::parallel;
use crate::numeric::point::{Point, column, thinned};
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::statistics::quantiles;
use crate::simulate::smooth::{Productions, SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};

/// Events are simulated in blocks of so many.
const BLOCK: usize = 2048;

pub(crate) struct Efficiency<'a> {
    sample: &'a Sample<'a>,
    templates: Templates<'a>,
    /// The production that the events are drawn with, as a point.
    pilot: Point,
    sequence: Quasirandom,
    blocks: usize,
    /// With the events at its anchors. None without shortcuts.
    emulator: Option<(Emulator, Vec<Block>)>,
}

/// Some simulated events, at each of some anchors.
struct Block {
    productions: Productions,
    /// w A, with a row for each anchor and each component, and a column for each event.
    passing: DMatrix<f32>,
    /// Σ w for each of those rows.
    totals: DVector<f64>,
}

impl<'a> Efficiency<'a> {
    /// Near an outline, from so many events that pass at its centre. Each replica has other events.
    pub fn new(
        sample: &'a Sample<'a>,
        templates: Templates<'a>,
        (outline, free): (&[Point], &[usize]),
        passing: f64,
        replica: usize,
    ) -> Self {
        let masses = sample.chains.masses();
        let production = masses..masses + Production::count(sample.chains.is_pair());
        let others: Vec<_> = free.iter().copied().filter(|index| !production.contains(index)).collect();
        // Weighing a wide production down to a narrow one is safe, and the other way is not.
        let mut pilot = most_central(outline, free, straightening(masses)).clone();
        for index in production.filter(|index| Production::WIDTHS.contains(&(index - masses))) {
            [pilot[index]] = quantiles(&column(outline, index), [0.9]);
        }
        let sequence = Quasirandom::new(&mut Purpose::Efficiency.stream(sample.seed, replica));
        let mut new = Self { sample, templates, pilot, sequence, blocks: 1, emulator: None };
        // Where hardly an event passes there is no peak, and no effort is due.
        let rough = new.at(std::slice::from_ref(&new.pilot))[0][0].max(0.01);
        new.blocks = (passing / rough / BLOCK as f64).ceil() as usize;
        let anchors =
            sample.takes_shortcuts.then(|| anchors(&thinned(outline, 200), &others, masses)).flatten();
        new.emulator = anchors.map(|(anchors, emulator)| (emulator, new.simulate(&anchors)));
        new
    }

    /// For each point and each component. It is NaN or zero where no event passes.
    pub fn at(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let Some((emulator, blocks)) = &self.emulator else {
            let direct = |alone: &[Point]| {
                self.logs(&self.simulate(alone), alone)[0].iter().map(|log| log.exp()).collect()
            };
            return points.chunks(1).map(direct).collect();
        };
        let emulated = |(logs, point): (DMatrix<f64>, &Point)| {
            (logs * emulator.shares(point)).iter().map(|log| log.exp()).collect()
        };
        self.logs(blocks, points).into_iter().zip(points).map(emulated).collect()
    }

    /// For the production of each point, ln ε of each component in a column for each anchor.
    fn logs(&self, blocks: &[Block], points: &[Point]) -> Vec<DMatrix<f64>> {
        let sums_of = |Block { productions, passing, .. }: &Block| {
            let factors = points.iter().flat_map(|point| productions.weights(self.sample.effects, point));
            (passing * DMatrix::from_iterator(BLOCK, points.len(), factors.map(|it| it as f32))).cast::<f64>()
        };
        let sums: DMatrix<f64> = parallel::for_each(blocks, sums_of).into_iter().sum();
        let totals: DVector<f64> = blocks.iter().map(|block| &block.totals).sum();
        let components = self.sample.basis.components();
        let of_point = |point: usize| {
            let logs = sums.column(point).component_div(&totals).map(f64::ln);
            DMatrix::from_column_slice(components, logs.len() / components, logs.as_slice())
        };
        (0..points.len()).map(of_point).collect()
    }

    fn simulate(&self, anchors: &[Point]) -> Vec<Block> {
        parallel::for_each_index(self.blocks, |block| self.block(block, anchors))
    }

    fn block(&self, block: usize, anchors: &[Point]) -> Block {
        let Sample { chains, effects, basis, .. } = self.sample;
        let numbers = block * BLOCK..(block + 1) * BLOCK;
        let simulation =
            SmoothSimulation::new(*chains, effects, self.templates, &self.pilot, self.sequence, numbers)
                .softened();
        let (components, mut own) = (basis.components(), vec![0.0; basis.components()]);
        let rows = components * anchors.len();
        let (mut passing, mut totals) = (DMatrix::zeros(rows, BLOCK), DVector::zeros(rows));
        for (index, anchor) in anchors.iter().enumerate() {
            simulation.for_each(anchor, |event| {
                basis.evaluate(event.cosines, event.weight, &mut own);
                for (row, weight) in (components * index..).zip(&own) {
                    passing[(row, event.index)] = (weight * event.acceptance) as f32;
                    totals[row] += weight;
                }
            });
        }
        Block { productions: simulation.productions, passing, totals }
    }
}

/// Across a cloud, in these parameters. None if it spans no volume.
fn anchors(cloud: &[Point], free: &[usize], masses: usize) -> Option<(Vec<Point>, Emulator)> {
    let frame = Frame::new(cloud, free, straightening(masses))?;
    let anchors = frame.poised(cloud, quadratic_terms(free.len()) + 1);
    let emulator = Emulator::new(frame, &anchors, &vec![0.0; anchors.len()])?;
    Some((anchors, emulator))
}
