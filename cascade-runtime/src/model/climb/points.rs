//! What an event may truly have been, but for its lines. No mass enters.

use super::energies::Energies;
use super::errors::{LEAST_ERROR, Level, LineKind};
use super::unfolding::Unfolding;
use super::{frame, unfolding};
use crate::kinematics::breit_wigner;
use crate::kinematics::momentum::Momentum;
use crate::model::side::Side;
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::tile::{Column, TILE};
use crate::numeric::vector::Real;
use std::ops::Range;

/// An arrangement's points come in multiples of this.
pub(crate) const GRAIN: usize = 8;

/// A point's numbers start with those that the compiler derives: a factor, an area, and V_i·V_j for each j ≤ i.
pub(super) const FACTOR: usize = 0;
const PRODUCTS: usize = 2;

/// Each level adds a uniform number, its line's width and a Cauchy deviate.
const PER_LEVEL: usize = 3;

/// What one level's line needs of a tile.
pub(super) struct Drawn<'a, T> {
    /// V².
    pub own: &'a Column<T>,
    pub uniform: &'a Column<T>,
    /// For a scale, its relative error and how far the parent is from its pole.
    pub width: &'a Column<T>,
    pub cauchy_deviate: &'a Column<T>,
}

pub(super) fn drawn<'a, T>(side: &Side, point: &'a [Column<T>], level: usize) -> Drawn<'a, T> {
    let [uniform, width, cauchy_deviate] = &point[side.chain.climb_count..].as_chunks::<PER_LEVEL>().0[level];
    Drawn { own: &point[PRODUCTS + level * (level + 3) / 2], uniform, width, cauchy_deviate }
}

/// The numbers of each point, but for its frame in the laboratory.
pub(crate) fn own_numbers(side: &Side) -> usize {
    side.chain.climb_count + PER_LEVEL * side.chain.stages()
}

/// So many points for an event in one of its own orders.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub event: usize,
    pub order: usize,
    pub count: usize,
    /// Each replica of the same integral has other points.
    pub replica: usize,
}

/// Those of some arrangements, one after another and tile after tile.
pub(crate) struct Points<T> {
    columns: Vec<Column<T>>,
    numbers: usize,
    /// The rows of each arrangement, and what their factors are fractions of.
    pub arrangements: Vec<(Range<usize>, f64)>,
}

impl<T: Real> Points<T> {
    pub fn new(side: &Side, levels: &[Level], requests: &[Request], with_frames: bool) -> Self {
        let numbers =
            own_numbers(side) + if with_frames { frame::size(levels) + unfolding::size(side) } else { 0 };
        let len: usize = requests.iter().map(|request| request.count).sum();
        let mut columns = vec![Column::default(); len.div_ceil(TILE) * numbers];
        let (mut arrangements, mut first) = (Vec::new(), 0);
        for &request in requests {
            let mut points = draw(side, levels, request, numbers);
            let largest = points.chunks(numbers).map(|point| point[FACTOR]).fold(f64::MIN_POSITIVE, f64::max);
            for (row, point) in (first..).zip(points.chunks_mut(numbers)) {
                point[FACTOR] /= largest;
                for (column, &number) in columns[row / TILE * numbers..].iter_mut().zip(&*point) {
                    column.0[row % TILE] = T::of(number);
                }
            }
            arrangements.push((first..first + request.count, largest / request.count.max(1) as f64));
            first += request.count;
        }
        Self { columns, numbers, arrangements }
    }

    pub fn len(&self) -> usize {
        self.arrangements.last().map_or(0, |(rows, _)| rows.end)
    }

    /// The rows and the columns of each.
    pub fn tiles(&self) -> impl Iterator<Item = (Range<usize>, &[Column<T>])> {
        let len = self.len();
        (0..len)
            .step_by(TILE)
            .map(move |first| first..len.min(first + TILE))
            .zip(self.columns.chunks(self.numbers))
    }
}

/// The numbers that follow from the true visibles. Where the lines take all errors, every point has the same.
struct Kinematics<'a> {
    side: &'a Side<'a>,
    levels: &'a [Level],
    truth: Vec<Momentum>,
    derived: Vec<f64>,
    /// Empty outside the laboratory.
    frame: Vec<f64>,
}

impl<'a> Kinematics<'a> {
    fn new(side: &'a Side<'a>, levels: &'a [Level], with_a_frame: bool) -> Self {
        let frame = vec![0.0; if with_a_frame { frame::size(levels) } else { 0 }];
        Self { side, levels, truth: Vec::new(), derived: vec![0.0; side.chain.climb_count], frame }
    }

    fn update(&mut self, truth: &[Momentum]) {
        if self.truth == truth {
            return;
        }
        truth.clone_into(&mut self.truth);
        (self.side.chain.climb)(truth, &mut self.derived);
        // V_0² divides, so a massless visible gets a mass that cannot be resolved.
        self.derived[PRODUCTS] = self.derived[PRODUCTS].max(LEAST_ERROR * LEAST_ERROR);
        if !self.frame.is_empty() {
            frame::fill(self.levels, truth, &mut self.frame);
        }
    }
}

/// Point after point, with so many numbers each. Any beyond its own are its frame in the laboratory, and then
/// what a response puts into the missing momentum.
pub(crate) fn draw(side: &Side, levels: &[Level], request: Request, numbers: usize) -> Vec<f64> {
    let Request { event, order, count, replica } = request;
    let stream = side.branch.first_visible << 48 | (replica * side.len() + side.index(event, order));
    let sequence = Quasirandom::new(&mut Purpose::Climb.stream(side.seed, stream));
    let (mut measured, mut unfolding) =
        (side.arranged(event, order).to_vec(), Unfolding::new(side, event, order));
    let (mut points, mut truth) = (vec![0.0; count * numbers], measured.clone());
    let mut kinematics = Kinematics::new(side, levels, numbers > own_numbers(side));
    for (index, point) in points.chunks_mut(numbers).enumerate() {
        let mut uniform = sequence.point(index);
        let (derived, rest) = point.split_at_mut(side.chain.climb_count);
        let (own, rest) = rest.split_at_mut(PER_LEVEL * levels.len());
        let (frame, of_missing) = rest.split_at_mut(rest.len() - unfolding::size(side));
        // What the lines leave free matters most and they come next, so these take the most even coordinates.
        if !frame.is_empty() {
            frame::draw(levels, &mut uniform, frame);
        }
        let own = own.as_chunks_mut::<PER_LEVEL>().0;
        own.iter_mut().take(3).rev().for_each(|[along_the_line, ..]| *along_the_line = uniform());
        let Some(mut weight) =
            unfolding.as_mut().map_or(Some(1.0), |it| it.draw(&mut measured, &mut uniform))
        else {
            point.fill(0.0);
            continue;
        };
        let error_at = |visible: usize, energy: f64| match &unfolding {
            Some(unfolding) => unfolding.width(visible),
            None => side.relative_error(visible, energy),
        };
        for (level, [_, width, deviate]) in levels.iter().zip(own) {
            let energies = Energies::draw(side, level, (&measured, &error_at), &mut uniform);
            weight *= energies.weight * energies.apply(level, (&measured, &error_at), &mut truth);
            *width = energies.line_width;
            if level.line == LineKind::Scale && side.widths[level.stage] > 0.0 {
                *deviate = breit_wigner::deviate(uniform());
            }
        }
        kinematics.update(&truth);
        derived.copy_from_slice(&kinematics.derived);
        derived[FACTOR] *= weight;
        if !frame.is_empty() {
            frame[frame::DRAWN..].copy_from_slice(&kinematics.frame[frame::DRAWN..]);
        }
        unfolding.iter().for_each(|unfolding| unfolding.fill(levels, &truth, of_missing));
        // It is impossible or degenerate.
        if weight <= 0.0 || !point.iter().all(|number| number.is_finite()) {
            point.fill(0.0);
        }
    }
    points
}
