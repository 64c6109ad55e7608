//! The one check of a result: the real likelihood, with fresh points, at some of the final draws.
//!
//! What it differs there from the likelihood that made them is all numerical error at once: that of the integrals,
//! the nodes, the simulated events and the emulator. A difference with the slope s along a whitened axis moves the
//! posterior by s of its standard deviations along that axis. A curvature in it changes an error, which counts too.

use crate::inference::parameters::Parameters;
use crate::inference::sandwich::Sandwich;
use crate::model::interface::{Boundary, Model};
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::numeric::interpolation::{Interpolation, Polynomial};
use crate::numeric::parallel;
use crate::numeric::point::{Point, column, dot};
use crate::numeric::sorting::rising_order;
use crate::numeric::statistics::{mean, variance};
use nalgebra::DVector;

pub(super) struct Check {
    /// By how many of its errors the worst mass would move, and the ends of its interval beyond that. They are
    /// infinite if the check cannot be made.
    pub shift: f64,
    pub reshaping: f64,
    /// How far each mass would move, in GeV.
    pub moves: Vec<f64>,
    pub verdicts: Verdicts,
    /// A plane through the checked draws.
    plane: Option<Interpolation>,
    /// The fresh ln L beyond the one that was used, at each of them.
    differences: DVector<f64>,
}

impl Check {
    /// At so many of the draws, which `used` has made.
    pub fn new(
        fresh: &Mixture,
        used: &dyn Model,
        parameters: &Parameters,
        draws: &[Point],
        count: usize,
    ) -> Self {
        // Even steps along one mass stand for the posterior better than random draws.
        let order = rising_order(&column(draws, parameters.free[0]));
        let middle_of = |step: usize| draws[order[(2 * step + 1) * draws.len() / (2 * count)]].clone();
        let checked: Vec<_> = (0..count).map(middle_of).collect();

        let verdicts = Verdicts::new(fresh, &checked);
        let as_used = DVector::from_vec(parallel::for_each(&checked, |draw| used.log_likelihood(draw)));
        let differences = DVector::from_column_slice(&verdicts.log_likelihoods) - as_used;
        let plane = Interpolation::plane_through(checked, draws, &parameters.free);
        let worst = plane.as_ref().map(|plane| worst_moves(plane, &differences, parameters, draws));
        let moves = plane
            .as_ref()
            .map_or(Vec::new(), |it| displacement(it, &differences)[..parameters.masses].to_vec());
        let [shift, reshaping] = worst.filter(|[a, b]| (a + b).is_finite()).unwrap_or([f64::INFINITY; 2]);
        Self { shift, reshaping, moves, verdicts, plane, differences }
    }

    /// How far ln of the evidence would move.
    pub fn offset(&self) -> f64 {
        self.differences.mean()
    }

    /// Both moves together.
    pub fn error(&self) -> f64 {
        self.shift.hypot(self.reshaping)
    }

    /// The plane that takes the used likelihood this fraction of the way to the fresh one.
    pub fn correction(&self, fraction: f64) -> Option<Polynomial> {
        self.plane
            .as_ref()
            .filter(|_| self.error().is_finite())
            .map(|it| it.of(&(fraction * &self.differences)))
    }

    /// None at a sharp boundary, where the events have no slopes.
    pub fn sandwich(&self, fresh: &Mixture) -> Option<Sandwich> {
        let plane = self.plane.as_ref().filter(|_| fresh.boundary() == Boundary::Smooth)?;
        let slopes = (&self.verdicts.event_logs * &plane.solution).remove_column(0);
        Sandwich::new(&plane.whitening, &slopes, fresh.sample.weights)
    }
}

fn displacement(plane: &Interpolation, differences: &DVector<f64>) -> Point {
    plane.whitening.displacement(plane.solution.tr_mul(differences).remove_row(0).as_slice())
}

fn worst_moves(
    plane: &Interpolation,
    differences: &DVector<f64>,
    parameters: &Parameters,
    draws: &[Point],
) -> [f64; 2] {
    let (shifts, misses) = (displacement(plane, differences), plane.misses(differences));
    let (mut shift, mut widening) = (0.0_f64, 0.0_f64);
    for &mass in parameters.free.iter().filter(|&&index| index < parameters.masses) {
        let own = column(draws, mass);
        let (centre, error) = (mean(&own), variance(&own).sqrt());
        let pulls = plane.points.iter().map(|point| (point[mass] - centre) / error);
        shift = shift.max(shifts[mass].abs() / error);
        widening = widening.max(curvature(pulls, &misses).abs());
    }
    // Of the rest that the plane misses, each direction has its part.
    let reshaping = plane.misfit(&misses) / (parameters.free.len() as f64).sqrt();
    [shift, widening.max(reshaping)]
}

/// The c of a term c z² in what the plane misses, for one mass's pulls z. It changes that mass's error by the fraction c.
fn curvature(pulls: impl Iterator<Item = f64>, misses: &[f64]) -> f64 {
    let squares: Vec<_> = pulls.map(|pull| pull * pull).collect();
    dot(&squares, misses) / ((squares.len() - 1) as f64 * variance(&squares))
}
