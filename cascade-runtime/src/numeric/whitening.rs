//! Coordinates in which a cloud of points has zero mean and unit covariance.

use super::point::{INLINE, Point, centre, copy_of, dot, point_of};
use nalgebra::DMatrix;

/// Coordinates in which a curved cloud is nearly straight. A free index keeps its place.
#[derive(Clone, Copy)]
pub(crate) struct Straightening {
    /// It acts on so many of a point's first values, and the rest stay as they are.
    pub function: fn(&[f64]) -> Point,
    pub count: usize,
}

impl Straightening {
    pub const NONE: Self = Self { function: copy_of, count: 0 };

    pub fn of(self, point: &[f64]) -> Point {
        let mut straight = (self.function)(&point[..self.count]);
        straight.extend_from_slice(&point[self.count..]);
        straight
    }
}

/// It has one axis for each free index of the points. The other indices keep their values.
#[derive(Clone, Debug)]
pub(crate) struct Whitening {
    centre: Point,
    /// From coordinates to the displacement of a point, and back.
    axes: Matrix,
    duals: Matrix,
    /// The volume of a unit cube of the coordinates.
    pub volume: f64,
}

/// A small matrix, in bands of as many rows as make one vector.
#[derive(Clone, Debug)]
struct Matrix {
    rows: usize,
    bands: Vec<Vec<[f64; INLINE]>>,
}

impl Matrix {
    fn new(matrix: &DMatrix<f64>) -> Self {
        let entry = |row: usize, column: usize| matrix.get((row, column)).copied().unwrap_or(0.0);
        let band = |first: usize| {
            (0..matrix.ncols()).map(|column| std::array::from_fn(|row| entry(first + row, column))).collect()
        };
        Self { rows: matrix.nrows(), bands: (0..matrix.nrows()).step_by(INLINE).map(band).collect() }
    }

    /// `start` plus the product with a vector.
    #[inline(always)]
    fn times(&self, vector: impl Iterator<Item = f64> + Clone, start: &[f64]) -> Point {
        let of_band = |band: usize| band_times(&self.bands[band], vector.clone());
        let first = if self.rows > 0 { of_band(0) } else { [0.0; INLINE] };
        let product =
            |row: usize| if row < INLINE { first[row] } else { of_band(row / INLINE)[row % INLINE] };
        point_of(self.rows, |row| start.get(row).unwrap_or(&0.0) + product(row))
    }
}

#[inline(always)]
fn band_times(band: &[[f64; INLINE]], vector: impl Iterator<Item = f64>) -> [f64; INLINE] {
    let mut sums = [0.0; INLINE];
    for (column, factor) in band.iter().zip(vector) {
        sums = std::array::from_fn(|row| sums[row] + column[row] * factor);
    }
    sums
}

impl Whitening {
    /// None if the points span no volume.
    pub fn new(points: &[Point], free: &[usize]) -> Option<Self> {
        (points.len() > free.len()).then_some(())?;
        let centre = centre(points);
        let offset = |axis: usize, point: usize| points[point][free[axis]] - centre[free[axis]];
        let offsets = DMatrix::from_fn(free.len(), points.len(), offset);
        let factor = (&offsets * offsets.transpose() / points.len() as f64).cholesky()?.unpack();
        let inverse = factor.solve_lower_triangular(&DMatrix::identity(free.len(), free.len()))?;

        let embedding =
            DMatrix::from_fn(centre.len(), free.len(), |index, axis| f64::from(free[axis] == index));
        let (axes, duals) =
            (Matrix::new(&(&embedding * &factor)), Matrix::new(&(inverse * embedding.transpose())));
        let volume = factor.diagonal().product();
        volume.is_normal().then_some(Self { centre, axes, duals, volume })
    }

    pub fn dimensions(&self) -> usize {
        self.duals.rows
    }

    pub fn centre(&self) -> &Point {
        &self.centre
    }

    #[inline(always)]
    pub fn coordinates(&self, point: &[f64]) -> Point {
        self.duals.times(point.iter().zip(&self.centre).map(|(value, centre)| value - centre), &[])
    }

    /// That from the centre, in standard deviations.
    #[inline(always)]
    pub fn squared_distance(&self, point: &[f64]) -> f64 {
        let offsets = point.iter().zip(&self.centre).map(|(value, centre)| value - centre);
        self.duals.bands.iter().map(|band| band_times(band, offsets.clone())).map(|it| dot(&it, &it)).sum()
    }

    /// The change of a point for a change of its coordinates.
    #[inline(always)]
    pub fn displacement(&self, coordinates: &[f64]) -> Point {
        self.axes.times(coordinates.iter().copied(), &[])
    }

    #[inline(always)]
    pub fn point(&self, coordinates: &[f64]) -> Point {
        self.axes.times(coordinates.iter().copied(), &self.centre)
    }

    /// The point at so many standard deviations along one axis.
    pub fn along(&self, axis: usize, distance: f64) -> Point {
        self.point(&point_of(self.dimensions(), |own| if own == axis { distance } else { 0.0 }))
    }
}
