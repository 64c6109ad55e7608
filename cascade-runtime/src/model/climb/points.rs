//! What an event may truly have been, but for its lines. No mass enters.

use super::energies::Energies;
use super::errors::{Level, LineKind};
use super::frame;
use crate::model::side::Side;
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::tile::{Column, TILE};
use crate::numeric::vector::Real;
use crate::simulate::smooth::cauchy_deviate;
use std::ops::Range;

/// An arrangement's points come in multiples of this.
pub(crate) const GRAIN: usize = 8;

/// A point's numbers start with those that the compiler derives: a factor, an area, and V_i·V_j for each j ≤ i.
pub(super) const FACTOR: usize = 0;
const PRODUCTS: usize = 2;

/// Each level adds these.
const PER_LEVEL: usize = 3;
const UNIFORM: usize = 0;
const LINE_WIDTH: usize = 1;
const CAUCHY_DEVIATE: usize = 2;

/// Stands for V_0² of a massless visible, since it divides.
const NEARLY_MASSLESS: f64 = 1e-20;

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
    let drawn = &point[side.chain.climb_count + PER_LEVEL * level..];
    Drawn {
        own: &point[PRODUCTS + level * (level + 3) / 2],
        uniform: &drawn[UNIFORM],
        width: &drawn[LINE_WIDTH],
        cauchy_deviate: &drawn[CAUCHY_DEVIATE],
    }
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
        let numbers = own_numbers(side) + if with_frames { frame::size(levels) } else { 0 };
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
            arrangements.push((first..first + request.count, largest / request.count as f64));
            first += request.count;
        }
        Self { columns, numbers, arrangements }
    }

    /// The rows and the columns of each.
    pub fn tiles(&self) -> impl Iterator<Item = (Range<usize>, &[Column<T>])> {
        let len = self.arrangements.last().map_or(0, |(rows, _)| rows.end);
        (0..len)
            .step_by(TILE)
            .map(move |first| first..len.min(first + TILE))
            .zip(self.columns.chunks(self.numbers))
    }
}

/// Point after point, with so many numbers each. Any beyond its own are its frame in the laboratory.
pub(crate) fn draw(side: &Side, levels: &[Level], request: Request, numbers: usize) -> Vec<f64> {
    let Request { event, order, count, replica } = request;
    let stream =
        side.branch.first_visible << 48 | ((replica * side.events.len() + event) * side.orders + order);
    let sequence = Quasirandom::new(&mut Purpose::Climb.stream(side.seed, stream));
    let measured = side.arranged(event, order);
    let (mut points, mut truth) = (vec![0.0; count * numbers], measured.to_vec());
    for (index, point) in points.chunks_mut(numbers).enumerate() {
        let mut uniform = sequence.point(index);
        let (derived, rest) = point.split_at_mut(side.chain.climb_count);
        let (own, frame) = rest.split_at_mut(PER_LEVEL * levels.len());
        // What the lines leave free matters most and they come next, so these take the most even coordinates.
        if !frame.is_empty() {
            frame::draw(levels, &mut uniform, frame);
        }
        own.chunks_mut(PER_LEVEL).take(3).rev().for_each(|own| own[UNIFORM] = uniform());
        let mut weight = 1.0;
        for (level, own) in levels.iter().zip(own.chunks_mut(PER_LEVEL)) {
            let energies = Energies::draw(side, level, measured, &mut uniform);
            weight *= energies.weight * energies.apply(side, level, measured, &mut truth);
            own[LINE_WIDTH] = energies.line_width;
            if level.line == LineKind::Scale && side.effects.width(level.stage) > 0.0 {
                own[CAUCHY_DEVIATE] = cauchy_deviate(uniform());
            }
        }
        (side.chain.climb)(&truth, derived);
        derived[FACTOR] *= weight;
        derived[PRODUCTS] = derived[PRODUCTS].max(NEARLY_MASSLESS);
        if !frame.is_empty() {
            frame::fill(levels, &truth, frame);
        }
        // It is impossible or degenerate.
        if weight <= 0.0 || !point.iter().all(|number| number.is_finite()) {
            point.fill(0.0);
        }
    }
    points
}
