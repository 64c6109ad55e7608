//! Coordinates in which a cloud of points has zero mean and unit covariance.

use super::point::{Point, centre, dot, shift};
use nalgebra::DMatrix;

/// It has one axis for each free index of the points. The other indices keep their values.
#[derive(Clone, Debug)]
pub(crate) struct Whitening {
    centre: Point,
    /// One standard deviation along each axis.
    axes: Vec<Point>,
    /// Their dual basis, which reads off the coordinates.
    duals: Vec<Point>,
    /// The volume of a unit cube of the coordinates.
    pub volume: f64,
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

        let padded_columns = |matrix: &DMatrix<f64>| {
            let padded = |axis: usize| {
                let mut vector = Point::from_elem(0.0, centre.len());
                free.iter().zip(matrix.column(axis)).for_each(|(&index, &value)| vector[index] = value);
                vector
            };
            (0..free.len()).map(padded).collect()
        };
        let (axes, duals) = (padded_columns(&factor), padded_columns(&inverse.transpose()));
        let volume = factor.diagonal().product();
        volume.is_normal().then_some(Self { centre, axes, duals, volume })
    }

    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    pub fn centre(&self) -> &Point {
        &self.centre
    }

    #[inline]
    pub fn coordinates(&self, point: &[f64]) -> Point {
        let mut offset = Point::from_slice(point);
        shift(&mut offset, -1.0, &self.centre);
        let mut coordinates = Point::from_elem(0.0, self.duals.len());
        coordinates.iter_mut().zip(&self.duals).for_each(|(value, dual)| *value = dot(dual, &offset));
        coordinates
    }

    /// The change of a point for a change of its coordinates.
    #[inline]
    pub fn displacement(&self, coordinates: &[f64]) -> Point {
        let mut displacement = Point::from_elem(0.0, self.centre.len());
        coordinates.iter().zip(&self.axes).for_each(|(&length, axis)| shift(&mut displacement, length, axis));
        displacement
    }

    #[inline]
    pub fn point(&self, coordinates: &[f64]) -> Point {
        let mut point = self.displacement(coordinates);
        shift(&mut point, 1.0, &self.centre);
        point
    }

    /// The point at so many standard deviations along one axis.
    pub fn along(&self, axis: usize, distance: f64) -> Point {
        let mut point = self.centre.clone();
        shift(&mut point, distance, &self.axes[axis]);
        point
    }
}
