//! Points in any number of dimensions, and clouds of them.

use super::statistics::mean;
use smallvec::SmallVec;

/// So many coordinates need no allocation, and make one vector.
pub(crate) const INLINE: usize = 4;

pub(crate) type Point = SmallVec<[f64; INLINE]>;

/// For the hot loops, where a call to copy a few bytes would cost more than the arithmetic.
#[inline(always)]
pub(crate) fn point_of(len: usize, mut coordinate: impl FnMut(usize) -> f64) -> Point {
    if len > INLINE {
        return (0..len).map(coordinate).collect();
    }
    Point::from_buf_and_len(
        std::array::from_fn(|index| if index < len { coordinate(index) } else { 0.0 }),
        len,
    )
}

#[inline(always)]
pub(crate) fn copy_of(point: &[f64]) -> Point {
    point_of(point.len(), |index| point[index])
}

/// One coordinate of each point.
pub(crate) fn column(points: &[impl std::ops::Deref<Target = [f64]>], index: usize) -> Vec<f64> {
    points.iter().map(|point| point[index]).collect()
}

/// The mean of a cloud that is not empty.
pub(crate) fn centre(points: &[Point]) -> Point {
    (0..points[0].len()).map(|index| mean(&column(points, index))).collect()
}

/// At most `count` of the indices below `len`.
pub(crate) fn evenly_spaced(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(len);
    (0..count).map(move |index| index * len / count)
}

/// At most `count` of the points, evenly spaced.
pub(crate) fn thinned(points: &[Point], count: usize) -> Vec<Point> {
    evenly_spaced(points.len(), count).map(|index| points[index].clone()).collect()
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

/// `point += factor * direction`.
#[inline]
pub(crate) fn shift(point: &mut [f64], factor: f64, direction: &[f64]) {
    point.iter_mut().zip(direction).for_each(|(value, step)| *value += factor * step);
}
