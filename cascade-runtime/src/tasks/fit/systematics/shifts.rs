//! How one source of error moves the masses.

use crate::numeric::point::shift;
use crate::numeric::random::normal_quantile;

pub(super) struct Shifts {
    /// A source without one is too small to be listed, and counts as statistical.
    pub name: Option<String>,
    pub ways: Ways,
}

/// Each has a shift for each mass.
pub(super) enum Ways {
    /// With one number off by its error, for each way that has a result.
    UpOrDown(Vec<Vec<f64>>),
    /// With many numbers drawn from their errors.
    Draws(Vec<Vec<f64>>),
}

impl Shifts {
    /// Moves masses by a Gaussian draw.
    pub fn apply(&self, masses: &mut [f64], uniform: &mut impl FnMut() -> f64) {
        match &self.ways {
            Ways::UpOrDown(ways) => {
                let deviate = normal_quantile(uniform());
                shift(masses, deviate, &ways[(uniform() * ways.len() as f64) as usize]);
            }
            Ways::Draws(draws) => {
                let per_draw = (draws.len() as f64).sqrt().recip();
                draws.iter().for_each(|draw| shift(masses, per_draw * normal_quantile(uniform()), draw));
            }
        }
    }
}
