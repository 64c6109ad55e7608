//! Coordinates in which a cloud of points has zero mean and unit covariance.

use nalgebra::{Matrix4, Vector4};

/// For up to four quantities. Those that are fixed keep the coordinate 0.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    centre: Vector4<f64>,
    /// Each column is one standard deviation along one axis.
    pub axes: Matrix4<f64>,
    inverse: Matrix4<f64>,
    /// 1 for the axes that can move, else 0.
    pub movable: Vector4<f64>,
}

#[inline]
fn head(values: &[f64]) -> Vector4<f64> {
    Vector4::from_fn(|index, _| values.get(index).copied().unwrap_or(0.0))
}

impl Frame {
    /// None if the points span no volume in the free quantities.
    pub fn new(points: &[impl AsRef<[f64]>], free: impl Iterator<Item = usize>) -> Option<Self> {
        let mut movable = Vector4::zeros();
        free.for_each(|index| movable[index] = 1.0);
        let (first, count) = (head(points.first()?.as_ref()), points.len() as f64);
        let offsets = points.iter().map(|point| head(point.as_ref()) - first);
        let mean = offsets.clone().sum::<Vector4<f64>>() / count;
        let covariance =
            offsets.map(|it| (it - mean) * (it - mean).transpose()).sum::<Matrix4<f64>>() / count;
        let axes = (covariance + Matrix4::from_diagonal(&movable.map(|it| 1.0 - it))).cholesky()?.unpack();
        let inverse = axes.solve_lower_triangular(&Matrix4::identity())?;
        Some(Self { centre: first + mean, axes, inverse, movable })
    }

    #[inline]
    pub fn place(&self, values: &[f64]) -> Vector4<f64> {
        self.inverse * (head(values) - self.centre)
    }

    pub fn values(&self, place: Vector4<f64>) -> [f64; 4] {
        (self.centre + self.axes * place.component_mul(&self.movable)).into()
    }

    /// The values at so many standard deviations along one axis.
    pub fn along(&self, axis: usize, distance: f64) -> [f64; 4] {
        self.values(Vector4::ith(axis, distance))
    }
}
