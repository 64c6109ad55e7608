//! What the density of the production needs of a tile's events. Another production only changes their weights.

use crate::data::production::{Draw, LogDensity};
use crate::numeric::point::dot;
use crate::numeric::tile::{Column, Tile, for_rows};
use crate::numeric::vector::Vector;

#[derive(Clone, Default)]
pub(crate) struct Productions {
    pub(super) k_squared: Column<f32>,
    pub(super) rapidities: [Column<f32>; 2],
}

impl Productions {
    pub fn of(draws: &[&Draw]) -> Self {
        let mut new = Self::default();
        for (row, Draw { k, rapidities, .. }) in draws.iter().enumerate() {
            new.k_squared.0[row] = dot(k, k) as f32;
            [new.rapidities[0].0[row], new.rapidities[1].0[row]] = rapidities.map(|it| it as f32);
        }
        new
    }

    pub fn log_densities(&self, tile: Tile, density: LogDensity) -> Column<f32> {
        let ([first, second], mut logs) = (&self.rapidities, Column::default());
        for_rows!(rows in tile => {
            let rapidities = [rows.get(first), rows.get(second)];
            rows.set(&mut logs, density.at(rows.get(&self.k_squared), rapidities, Vector::ln));
        });
        logs
    }

    /// The wanted density over the one that they were drawn with, which has these logarithms.
    pub fn weights(&self, tile: Tile, wanted: LogDensity, as_drawn: &Column<f32>) -> Column<f32> {
        let mut weights = self.log_densities(tile, wanted);
        for_rows!(rows in tile => {
            let log = rows.get(&weights) - rows.get(as_drawn);
            rows.set(&mut weights, log.exp());
        });
        weights
    }
}
