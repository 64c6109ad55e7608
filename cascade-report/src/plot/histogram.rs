//! Counts in equal bins.

#[derive(Clone)]
pub struct Histogram {
    pub range: [f64; 2],
    pub heights: Vec<f64>,
}

impl Histogram {
    /// Values beyond the range are left out.
    pub fn new(values: impl IntoIterator<Item = f64>, range: [f64; 2], bins: usize) -> Self {
        Self::weighted(values.into_iter().map(|value| (value, 1.0)), range, bins)
    }

    pub fn weighted(entries: impl IntoIterator<Item = (f64, f64)>, range: [f64; 2], bins: usize) -> Self {
        let mut histogram = Self { range, heights: vec![0.0; bins] };
        for (value, weight) in entries {
            if let Some(bin) = histogram.bin(value) {
                histogram.heights[bin] += weight;
            }
        }
        histogram
    }

    pub fn bin(&self, value: f64) -> Option<usize> {
        let fraction = (value - self.range[0]) / (self.range[1] - self.range[0]);
        (0.0..=1.0)
            .contains(&fraction)
            .then(|| ((fraction * self.heights.len() as f64) as usize).min(self.heights.len() - 1))
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.heights.iter_mut().for_each(|height| *height *= factor);
        self
    }

    /// The value at a place counted in bins.
    pub fn edge(&self, place: f64) -> f64 {
        self.range[0] + (self.range[1] - self.range[0]) * place / self.heights.len() as f64
    }

    /// The middle and the height of each bin.
    pub fn centres(&self) -> impl Iterator<Item = (f64, f64)> {
        self.heights.iter().enumerate().map(|(bin, &height)| (self.edge(bin as f64 + 0.5), height))
    }

    /// The outline, from the floor to the floor.
    pub(super) fn outline(&self) -> Vec<(f64, f64)> {
        let tops = self
            .heights
            .iter()
            .enumerate()
            .flat_map(|(bin, &height)| [bin, bin + 1].map(|edge| (self.edge(edge as f64), height)));
        [(self.range[0], 0.0)].into_iter().chain(tops).chain([(self.range[1], 0.0)]).collect()
    }
}

/// The range of the values without the given fraction at each end, and never empty.
pub fn central_range(values: impl IntoIterator<Item = f64>, trim: f64) -> [f64; 2] {
    let mut values: Vec<_> = values.into_iter().filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    let dropped = (trim * values.len() as f64) as usize;
    let [low, high] =
        [values.get(dropped), values.iter().rev().nth(dropped)].map(|end| end.copied().unwrap_or(0.0));
    let margin = if high > low { 0.04 * (high - low) } else { 1.0 };
    [low - margin, high + margin]
}
