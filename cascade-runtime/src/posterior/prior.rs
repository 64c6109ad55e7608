//! The prior: flat in the ordered masses, up to a largest mass.

#[derive(Clone, Debug)]
pub(crate) struct Prior {
    pub max_mass: f64,
    /// One entry a mass, from the parent down.
    pub fixed: Vec<Option<f64>>,
}

impl Prior {
    pub fn contains(&self, masses: &[f64]) -> bool {
        masses[0] <= self.max_mass && masses.is_sorted_by(|a, b| a > b) && masses[masses.len() - 1] >= 0.0
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.fixed.len()).filter(|&index| self.fixed[index].is_none())
    }

    /// The spectrum in which each free mass lies at a given share of the range left to it.
    pub fn place(&self, mut shares: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut above = self.max_mass;
        let next = |index: usize| {
            let [floor, _] = self.range(index);
            above =
                self.fixed[index].unwrap_or_else(|| floor + shares.next().unwrap_or(0.0) * (above - floor));
            above
        };
        (0..self.fixed.len()).map(next).collect()
    }

    /// n ordered masses that share a range fill 1/n! of its cube.
    pub fn log_volume(&self) -> f64 {
        let side = |index: usize| {
            let [floor, ceiling] = self.range(index);
            let place_in_run = self.fixed[..=index].iter().rev().take_while(|mass| mass.is_none()).count();
            ((ceiling - floor) / place_in_run as f64).ln()
        };
        self.free().map(side).sum()
    }

    /// The range that the largest mass and the fixed ones leave to a free mass.
    pub fn range(&self, index: usize) -> [f64; 2] {
        let below = self.fixed[index..].iter().flatten().next();
        let above = self.fixed[..index].iter().flatten().next_back();
        [*below.unwrap_or(&0.0), *above.unwrap_or(&self.max_mass)]
    }
}
