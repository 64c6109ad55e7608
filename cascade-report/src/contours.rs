//! The smallest regions that hold given shares of the draws of two masses.
//!
//! Masses are often correlated to 0.999, which no grid along their axes resolves. So the draws are smoothed in
//! coordinates in which they are uncorrelated and have unit spread.

/// The grid has so many nodes along each axis, and reaches so many spreads to each side.
const NODES: usize = 61;
const REACH: f64 = 6.0;
const STEP: f64 = 2.0 * REACH / (NODES - 1) as f64;

/// The width of the smoothing, in spreads. It is Scott's rule for a thousand draws.
const BANDWIDTH: f64 = 0.3;

type Point = (f64, f64);

/// A place on the grid in units of its step, or one of its nodes.
type Place = [f64; 2];
type Node = [usize; 2];

pub(crate) struct Density {
    frame: Frame,
    heights: Vec<[f64; NODES]>,
    /// The height at each draw, rising.
    of_draws: Vec<f64>,
}

/// The means, the spread of x, and the slope of y on x with the spread about that line.
struct Frame {
    centre: Point,
    spreads: [f64; 2],
    slope: f64,
}

impl Frame {
    fn new(xs: &[f64], ys: &[f64]) -> Option<Self> {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            xs.iter().zip(ys).map(|(&x, &y)| of(x, y)).sum::<f64>() / xs.len() as f64
        };
        let centre = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - centre.0).powi(2));
        let slope = mean(&|x, y| (x - centre.0) * (y - centre.1)) / variance;
        let scatter = mean(&|x, y| (y - centre.1 - slope * (x - centre.0)).powi(2));
        let spreads = [variance.sqrt(), scatter.sqrt()];
        spreads.iter().all(|spread| spread.is_normal()).then_some(Self { centre, spreads, slope })
    }

    fn place(&self, (x, y): Point) -> Place {
        let (along, above) = (x - self.centre.0, y - self.centre.1);
        [along / self.spreads[0], (above - self.slope * along) / self.spreads[1]]
            .map(|it| (it + REACH) / STEP)
    }

    fn point(&self, place: Place) -> Point {
        let [along, across] = [0, 1].map(|axis| (place[axis] * STEP - REACH) * self.spreads[axis]);
        (self.centre.0 + along, self.centre.1 + self.slope * along + across)
    }
}

/// The node below a place on both axes, and how far the place lies towards the next. None off the grid.
fn square(place: Place) -> Option<(Node, [f64; 2])> {
    let is_inside = place.iter().all(|it| (0.0..(NODES - 1) as f64).contains(it));
    is_inside.then(|| (place.map(|it| it as usize), place.map(f64::fract)))
}

/// The corners of a place's square, with their shares of it.
fn shares(place: Place) -> impl Iterator<Item = (Node, f64)> {
    square(place).into_iter().flat_map(|([i, j], [u, v])| {
        [
            ([i, j], (1.0 - u) * (1.0 - v)),
            ([i + 1, j], u * (1.0 - v)),
            ([i, j + 1], (1.0 - u) * v),
            ([i + 1, j + 1], u * v),
        ]
    })
}

/// Smooths along the first axis, which then becomes the second.
fn smoothed_and_turned(heights: &[[f64; NODES]]) -> Vec<[f64; NODES]> {
    let kernel: [f64; NODES] =
        std::array::from_fn(|nodes| (-0.5 * (nodes as f64 * STEP / BANDWIDTH).powi(2)).exp());
    let at = |i: usize, j: usize| (0..NODES).map(|from| kernel[i.abs_diff(from)] * heights[from][j]).sum();
    (0..NODES).map(|j| std::array::from_fn(|i| at(i, j))).collect()
}

impl Density {
    /// None if the draws lie on a line.
    pub fn new(xs: &[f64], ys: &[f64]) -> Option<Self> {
        let frame = Frame::new(xs, ys)?;
        let places: Vec<_> = xs.iter().zip(ys).map(|(&x, &y)| frame.place((x, y))).collect();
        let mut counts = vec![[0.0; NODES]; NODES];
        for ([i, j], share) in places.iter().copied().flat_map(shares) {
            counts[i][j] += share;
        }
        let heights = smoothed_and_turned(&smoothed_and_turned(&counts));
        let height = |&place: &Place| shares(place).map(|([i, j], share)| share * heights[i][j]).sum();
        let mut of_draws: Vec<f64> = places.iter().map(height).collect();
        of_draws.sort_by(f64::total_cmp);
        Some(Self { frame, heights, of_draws })
    }

    /// The line around this share of the draws. Its level is set by the draws, so the smoothing does not widen it.
    pub fn contour(&self, share: f64) -> Vec<[Point; 2]> {
        let level = self.of_draws[((1.0 - share) * self.of_draws.len() as f64) as usize];
        let squares = (0..NODES - 1).flat_map(|i| (0..NODES - 1).map(move |j| [i, j]));
        let triangles =
            squares.flat_map(|[i, j]| [[i + 1, j], [i, j + 1]].map(|tip| [[i, j], tip, [i + 1, j + 1]]));
        let segment = |[a, b, c]: [Node; 3]| {
            let mut ends = [[a, b], [b, c], [c, a]].into_iter().filter_map(|edge| self.crossing(edge, level));
            Some([ends.next()?, ends.next()?])
        };
        triangles.filter_map(segment).collect()
    }

    fn crossing(&self, [from, to]: [Node; 2], level: f64) -> Option<Point> {
        let [start, end] = [from, to].map(|[i, j]| self.heights[i][j] - level);
        let fraction = ((start < 0.0) != (end < 0.0)).then(|| start / (start - end))?;
        let between = |axis: usize| (1.0 - fraction) * from[axis] as f64 + fraction * to[axis] as f64;
        Some(self.frame.point([0, 1].map(between)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The draws lie on a spiral that fills a Gaussian evenly, so the radii hold to 3%.
    #[test]
    fn the_contours_of_a_thin_gaussian_are_its_ellipses() {
        let radius = |share: f64| (-2.0 * (1.0 - share).ln()).sqrt();
        let draw = |index: u32| {
            let (own, (sine, cosine)) =
                (radius((f64::from(index) + 0.5) / 2000.0), (2.39996 * f64::from(index)).sin_cos());
            (500.0 + 5.0 * own * cosine, 100.0 + 4.0 * own * cosine + 0.01 * own * sine)
        };
        let (xs, ys): (Vec<_>, Vec<_>) = (0..2000).map(draw).unzip();
        let density = Density::new(&xs, &ys).unwrap();
        for share in [0.68, 0.95] {
            let ends = density.contour(share).concat();
            assert!(ends.len() > 50);
            for (x, y) in ends {
                let found = ((x - 500.0) / 5.0).hypot((y - 100.0 - 0.8 * (x - 500.0)) / 0.01);
                assert!((found / radius(share) - 1.0).abs() < 0.03, "{share}: {found}");
            }
        }
        assert!(Density::new(&[1.0, 1.0], &[2.0, 3.0]).is_none());
    }
}
