//! The fraction of the signal that passes the stated cuts, for each component of the spin's basis.
//!
//! ε = Σ w v A / Σ w, over simulated events with the weights w of phase space and spin, and the chance A to pass.
//! v is the production's density over the one that the events were drawn with, so one simulation serves all
//! productions. Its mean is 1, so it stays out of the denominator, where events far beyond the cuts would make it
//! noisy. Across the other parameters ln ε is nearly a quadratic, so an emulator takes it from a few anchors to
//! every point.

mod block;

use crate::data::production::Production;
use crate::kinematics::spectrum::straightening;
use crate::model::sample::Sample;
use crate::numeric::emulator::{Emulator, quadratic_terms};
use crate::numeric::frame::{Frame, most_central};
use crate::numeric::parallel;
use crate::numeric::point::{Point, column, thinned};
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::statistics::quantiles;
use crate::simulate::smooth::Templates;
use block::{BLOCK, Block, Source};
use nalgebra::{DMatrix, DVector};

/// Blocks are kept up to so many numbers. Any others are simulated anew for each list of points, which bounds the memory.
const MOST_KEPT: usize = 1 << 26;

/// So many blocks are summed at a time.
const TOGETHER: usize = 256;

pub(crate) struct Efficiency<'a> {
    source: Source<'a>,
    blocks: usize,
    /// None without shortcuts.
    anchored: Option<Anchored>,
}

struct Anchored {
    anchors: Vec<Point>,
    emulator: Emulator,
    /// The first so many blocks.
    kept: Vec<Block>,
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
        let mut new =
            Self { source: Source { sample, templates, pilot, sequence }, blocks: 1, anchored: None };
        // Where hardly an event passes there is no peak, and no effort is due.
        let rough = new.at(std::slice::from_ref(&new.source.pilot))[0][0].max(0.01);
        new.blocks = (passing / rough / BLOCK as f64).ceil() as usize;
        let anchors =
            sample.takes_shortcuts.then(|| anchors(&thinned(outline, 200), &others, masses)).flatten();
        new.anchored = anchors.map(|(anchors, emulator)| {
            let kept = new.blocks.min(MOST_KEPT / new.source.numbers(&anchors));
            let kept = parallel::for_each_index(kept, |number| new.source.block(number, &anchors));
            Anchored { anchors, emulator, kept }
        });
        new
    }

    /// For each point and each component. It is NaN or zero where no event passes.
    pub fn at(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let Some(Anchored { anchors, emulator, kept }) = &self.anchored else {
            let direct =
                |alone: &[Point]| self.logs(alone, &[], alone)[0].iter().map(|log| log.exp()).collect();
            return points.chunks(1).map(direct).collect();
        };
        let emulated = |(logs, point): (DMatrix<f64>, &Point)| {
            (logs * emulator.shares(point)).iter().map(|log| log.exp()).collect()
        };
        self.logs(anchors, kept, points).into_iter().zip(points).map(emulated).collect()
    }

    /// For the production of each point, ln ε of each component in a column for each anchor.
    fn logs(&self, anchors: &[Point], kept: &[Block], points: &[Point]) -> Vec<DMatrix<f64>> {
        let (source, components) = (&self.source, self.source.sample.basis.components());
        let wanted: Vec<_> = points.iter().map(|point| source.density_at(point)).collect();
        let drawn = source.density_at(&source.pilot);
        let sums_of = |block: &Block| (block.sums(&wanted, drawn), block.totals.clone());
        let of_block = |&number: &usize| match kept.get(number) {
            Some(block) => sums_of(block),
            None => sums_of(&source.block(number, anchors)),
        };
        let rows = components * anchors.len();
        let (mut sums, mut totals) = (DMatrix::zeros(rows, points.len()), DVector::zeros(rows));
        for numbers in Vec::from_iter(0..self.blocks).chunks(TOGETHER) {
            for (own_sums, own_totals) in parallel::for_each(numbers, of_block) {
                sums += own_sums;
                totals += own_totals;
            }
        }
        let of_point = |point: usize| {
            let logs = sums.column(point).component_div(&totals).map(f64::ln);
            DMatrix::from_column_slice(components, anchors.len(), logs.as_slice())
        };
        (0..points.len()).map(of_point).collect()
    }
}

/// Across a cloud, in these parameters. None if it spans no volume.
fn anchors(cloud: &[Point], free: &[usize], masses: usize) -> Option<(Vec<Point>, Emulator)> {
    let frame = Frame::new(cloud, free, straightening(masses))?;
    let anchors = frame.poised(cloud, quadratic_terms(free.len()) + 1);
    let emulator = Emulator::new(frame, &anchors, &vec![0.0; anchors.len()])?;
    Some((anchors, emulator))
}
