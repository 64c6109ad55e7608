//! The climb itself, for a tile of points at a time.
//!
//! The generated kernel says what the levels below allow, and the level's line takes a step within that.

use super::errors::Level;
use super::line::{Draw, FAR, Line};
use super::points::{FACTOR, drawn};
use crate::kinematics::ascent::{Ascent, ClimbTile, Part, Pole, Step};
use crate::kinematics::derived::MAX_MASSES;
use crate::model::side::Side;
use crate::numeric::tile::{Column, Tile, for_rows};
use crate::numeric::vector::Real;
use smallvec::SmallVec;

/// The draws around the circle that a third level meets. Each gives the laboratory two points, so it takes fewer.
const AZIMUTHS: usize = 4;
const AZIMUTHS_IN_THE_LABORATORY: usize = 2;

pub(super) struct Climber<'a, T: Real> {
    pub side: &'a Side<'a>,
    levels: &'a [Level],
    kernel: ClimbTile<T>,
    has_widths: bool,
    zeros: Column<T>,
    pub ascent: Ascent<T>,
    /// The weights of the points that have reached the top, for each component of the spin's basis.
    pub components: Vec<Column<T>>,
}

/// Is shown each set of points that reaches the top.
type Summit<'s, 'a, T> = &'s mut dyn FnMut(&Climber<'a, T>);

impl<'a, T: Real> Climber<'a, T> {
    pub fn new(side: &'a Side<'a>, levels: &'a [Level], kernel: ClimbTile<T>) -> Self {
        // V_0·q has no upper end, and a line in the mass leaves the scale alone.
        let step = Step { high: Column::filled(FAR), scale: Column::filled(1.0), ..Step::default() };
        let (steps, cosines) = (vec![step; levels.len()], vec![Column::default(); levels.len() - 1]);
        Self {
            side,
            levels,
            kernel,
            has_widths: side.effects.has_widths(),
            zeros: Column::default(),
            ascent: Ascent { steps, cosines, ..Ascent::default() },
            components: vec![Column::default(); side.basis.components()],
        }
    }

    pub fn set_masses(&mut self, masses: &[f64]) {
        let pole = |level: &Level| {
            let (mass, below) = (masses[level.stage], masses[level.stage + 1]);
            let (square, gap) = (mass * mass, (mass - below) * (mass + below));
            let half_width = mass * self.side.widths[level.stage];
            Pole { square, gap, half_width, per_square: square.recip(), per_gap: gap.recip() }
        };
        self.ascent.poles = self.levels.iter().map(pole).collect();
        self.ascent.invisible_square = masses[self.levels.len()].powi(2);
    }

    /// Leaves each point's components summed over its azimuths. A summit needs q itself, and is shown each on its own.
    pub fn climb(&mut self, tile: Tile, point: &[Column<T>], mut summit: Option<Summit<'_, 'a, T>>) {
        self.components.fill(self.zeros);
        let stages = self.levels.len();
        for level in 0..stages.min(2) {
            self.confine(tile, point, level);
            self.on_line(tile, point, level, |line, step| line.draw(step, Draw::Evenly));
        }
        if stages > 2 || summit.is_some() {
            self.derive(tile, point, Part::Circle);
        }
        if stages <= 2 {
            return self.arrive(tile, point, 1.0, &mut summit);
        }
        self.confine(tile, point, 2);
        let (weights, ranges) = (&self.ascent.steps[1].weight.0[..tile.len], &self.ascent.steps[2].range.0);
        if weights.iter().zip(ranges).any(|(&weight, &range)| weight * range > T::default()) {
            self.round_the_circle(tile, point, &mut summit);
        }
    }

    fn round_the_circle(&mut self, tile: Tile, point: &[Column<T>], summit: &mut Option<Summit<'_, 'a, T>>) {
        let count = if summit.is_some() { AZIMUTHS_IN_THE_LABORATORY } else { AZIMUTHS };
        for index in 0..count {
            self.on_line(tile, point, 2, |line, step| line.draw(step, Draw::Azimuth { index, count }));
            // Only a higher level or the laboratory tells the two signs of φ apart.
            if self.levels.len() == 3 && summit.is_none() {
                self.arrive(tile, point, 1.0, summit);
                continue;
            }
            self.derive(tile, point, Part::Across);
            for _sign in 0..2 {
                for level in 3..self.levels.len() {
                    self.derive(tile, point, Part::Level(level));
                    self.on_line(tile, point, level, |line, step| line.meet(step));
                }
                self.arrive(tile, point, 0.5, summit);
                self.ascent.y.0.iter_mut().for_each(|y| *y = -*y);
            }
        }
    }

    fn derive(&mut self, tile: Tile, point: &[Column<T>], part: Part) {
        (self.kernel)(tile, part, point, &mut self.ascent);
    }

    fn confine(&mut self, tile: Tile, point: &[Column<T>], level: usize) {
        self.derive(tile, point, Part::Level(level));
        self.on_line(tile, point, level, |line, step| line.confine(step, level == 2));
    }

    fn on_line(
        &mut self,
        tile: Tile,
        point: &[Column<T>],
        level: usize,
        act: impl Fn(&Line<T>, &mut Step<T>),
    ) {
        let (below, above) = self.ascent.steps.split_at_mut(level);
        let (offset_below, weight_below) =
            below.last().map_or((&self.zeros, &point[FACTOR]), |step| (&step.offset, &step.weight));
        let (kind, pole, drawn) =
            (self.levels[level].line, self.ascent.poles[level], drawn(self.side, point, level));
        act(&Line { tile, kind, pole, drawn, offset_below, weight_below }, &mut above[0]);
    }

    /// For the points whose steps are all done, and which count by this fraction.
    fn arrive(
        &mut self,
        tile: Tile,
        point: &[Column<T>],
        fraction: f64,
        summit: &mut Option<Summit<'_, 'a, T>>,
    ) {
        self.derive(tile, point, Part::Weight);
        if self.has_widths {
            self.derive(tile, point, Part::OffShell);
        }
        if self.side.basis.is_isotropic() {
            self.add_weights(tile, fraction);
        } else {
            self.derive(tile, point, Part::Cosines);
            self.add_components(tile, fraction);
        }
        if let Some(summit) = summit {
            summit(self);
            self.components.fill(self.zeros);
        }
    }

    fn add_weights(&mut self, tile: Tile, fraction: f64) {
        let (weights, sums) = (&self.ascent.weight, &mut self.components[0]);
        for_rows!(rows in tile => {
            let weight = rows.get(weights).where_finite().max(rows.all(0.0));
            rows.set(sums, rows.get(sums) + weight * fraction);
        });
    }

    fn add_components(&mut self, tile: Tile, fraction: f64) {
        for_rows!(rows in tile => {
            let (zero, one) = (rows.all(0.0), rows.all(1.0));
            let mut cosines = [zero; MAX_MASSES];
            for (cosine, column) in cosines.iter_mut().zip(&self.ascent.cosines) {
                *cosine = rows.get(column).where_finite().max(-one).min(one);
            }
            let weight = rows.get(&self.ascent.weight).where_finite().max(zero) * fraction;
            let mut own = SmallVec::<[_; 9]>::from_elem(zero, self.components.len());
            self.side.basis.evaluate(&cosines, weight, &mut own);
            for (sums, &own) in self.components.iter_mut().zip(&own) {
                rows.set(sums, rows.get(sums) + own);
            }
        });
    }
}
