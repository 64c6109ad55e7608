//! The spectra that allow every event: one convex body in δ_i = M_i² − m² and m.

mod cone;
mod ellipsoid;
mod program;

use super::cones::Cones;
use super::derived::Derived;
use super::momentum::Momentum;
use cone::Cone;
use nalgebra::DMatrix;
use program::{Program, Verdict};
use std::collections::{BTreeSet, VecDeque};

/// The search takes in so many events at a time, for at most so many rounds.
const EVENTS_AT_A_TIME: usize = 200;
const MAX_ROUNDS: usize = 30;

/// The most ranges of the invisible mass to try when a heavier mass is fixed.
const MAX_RANGES: usize = 400;

pub(crate) struct Region<'a> {
    pub chain: &'a Derived,
    pub cones: &'a Cones,
    /// For an event, a bound on what rounding does to each entry of its [`components`].
    pub tolerance: &'a dyn Fn(usize) -> DMatrix<f64>,
    /// One entry a mass, from the parent down.
    pub fixed: Vec<Option<f64>>,
    pub max_mass: f64,
    /// That of the cones, in GeV.
    pub unit: f64,
}

/// The matrix that takes (δ_0, …, δ_(k−1), 1) to the components of q, one row a stage.
pub(crate) fn components(chain: &Derived, event: &[Momentum], unit: f64) -> DMatrix<f64> {
    as_rows(chain.stages(), chain.cone_of(event, unit).into_iter())
}

fn as_rows(stages: usize, mut coefficients: impl Iterator<Item = f64>) -> DMatrix<f64> {
    let s = coefficients.next().unwrap_or(0.0);
    let mut rows = DMatrix::zeros(stages, stages + 1);
    (rows[(0, 0)], rows[(0, stages)]) = (1.0, -s);
    for row in 1..stages {
        for (column, coefficient) in (0..=row).chain([stages]).zip(coefficients.by_ref()) {
            rows[(row, column)] = coefficient;
        }
    }
    rows / (2.0 * s.sqrt())
}

/// A flat part of the space of spectra, in which the invisible mass lies within a range.
struct Section {
    /// Takes the variables and 1 to (δ_0, …, δ_(k−1), 1, m).
    map: DMatrix<f64>,
    bounds: Vec<[f64; 2]>,
}

pub(crate) enum Finding {
    /// Masses that allow every event.
    Allowed(Vec<f64>),
    /// Masses that miss some events, but by no more than their rounding.
    WithinRounding(Vec<f64>),
    /// Events that exclude all masses, even when their rounding is granted.
    Excluded(Vec<usize>),
    Unknown,
}

/// An event's index, and the matrix that gives the components of q.
type EventRows = (usize, DMatrix<f64>);

impl Region<'_> {
    /// Only a few events touch the region's surface. So the search starts with some, and takes in
    /// those that its answer violates.
    pub fn search(&self) -> Finding {
        let count = self.cones.len();
        let mut chosen: BTreeSet<_> = (0..count).step_by(count.div_ceil(EVENTS_AT_A_TIME)).collect();
        let mut finding = self.search_among(&chosen);
        for _ in 0..MAX_ROUNDS {
            let (Finding::Allowed(masses) | Finding::WithinRounding(masses)) = &finding else { break };
            let violators =
                self.cones.violators(&masses.iter().map(|mass| mass / self.unit).collect::<Vec<_>>());
            let new: Vec<_> = violators
                .into_iter()
                .filter(|index| !chosen.contains(index))
                .take(EVENTS_AT_A_TIME)
                .collect();
            if new.is_empty() {
                break;
            }
            chosen.extend(new);
            finding = self.search_among(&chosen);
        }
        finding
    }

    fn search_among(&self, chosen: &BTreeSet<usize>) -> Finding {
        let rows_of = |index: usize| as_rows(self.chain.stages(), self.cones.event(index));
        let mut events: Vec<_> = chosen.iter().map(|&index| (index, rows_of(index))).collect();
        if let Verdict::Inside(masses) = self.branch_and_bound(&events) {
            return Finding::Allowed(masses);
        }
        for (index, rows) in &mut events {
            // No δ is negative, so adding the tolerances to t widens the cone enough.
            rows.set_row(0, &(rows.row(0) + (self.tolerance)(*index).row_sum()));
        }
        match self.branch_and_bound(&events) {
            Verdict::Inside(masses) => Finding::WithinRounding(masses),
            Verdict::Empty(events) => Finding::Excluded(events),
            Verdict::Unknown => Finding::Unknown,
        }
    }

    /// Fixing a heavy mass bends the region, since δ_i + m² is then constant. Ranges of m are
    /// split until one holds an allowed point, or the convex hull of each is proved empty.
    fn branch_and_bound(&self, events: &[EventRows]) -> Verdict {
        let stages = self.chain.stages();
        let lightest_fixed = self.fixed.iter().flatten().next_back().map(|mass| mass / self.unit);
        let whole = match (self.fixed[stages], lightest_fixed) {
            (Some(_), Some(invisible)) => [invisible; 2],
            (None, Some(heavier)) => [0.0, heavier],
            // At the same δ, a lighter invisible particle is always allowed too.
            (_, None) => [0.0; 2],
        };
        let (mut ranges, mut witnesses) = (VecDeque::from([whole]), BTreeSet::new());
        for _ in 0..MAX_RANGES {
            let Some([low, high]) = ranges.pop_front() else {
                return Verdict::Empty(witnesses.into_iter().collect());
            };
            match self.solve(events, [low, high]) {
                Verdict::Empty(excluding) => witnesses.extend(excluding),
                settled if low == high => return settled,
                _ => {
                    let middle = f64::midpoint(low, high);
                    if let Verdict::Inside(masses) = self.solve(events, [middle; 2]) {
                        return Verdict::Inside(masses);
                    }
                    ranges.extend([[low, middle], [middle, high]]);
                }
            }
        }
        Verdict::Unknown
    }

    /// An `Inside` holds masses, and is a true spectrum only if the range is a single value.
    fn solve(&self, events: &[EventRows], range: [f64; 2]) -> Verdict {
        let stages = self.chain.stages();
        let Section { map, bounds } = self.section(range);
        let cones = events.iter().map(|(event, rows)| {
            // The cone is t ≥ |(x, y, m)|.
            let mut rows = rows.clone().resize(stages + 1, stages + 2, 0.0);
            rows[(stages, stages + 1)] = 1.0;
            Cone { event: *event, rows: rows * &map }
        });
        // An event that rounding could make degenerate proves nothing.
        let cones = cones.filter(|cone| cone.rows.iter().all(|value| value.is_finite())).collect();
        match (Program { cones, bounds }).solve() {
            Verdict::Inside(point) => {
                let deltas = Cone { event: 0, rows: map }.at(&point);
                let invisible = deltas[stages + 1];
                let squares = deltas.iter().take(stages).chain([&0.0]).map(|delta| delta + invisible.powi(2));
                let masses = squares
                    .zip(&self.fixed)
                    .map(|(square, fixed)| fixed.unwrap_or(square.sqrt() * self.unit));
                Verdict::Inside(masses.collect())
            }
            other => other,
        }
    }

    /// The variables are the free δ_i and, for a range of m, its square.
    fn section(&self, [low, high]: [f64; 2]) -> Section {
        let stages = self.chain.stages();
        let free = self.fixed[..stages].iter().filter(|mass| mass.is_none()).count();
        let mut bounds = vec![[0.0, (self.max_mass / self.unit).powi(2) - low * low]; free];
        bounds.extend((low < high).then_some([low * low, high * high]));
        let one = bounds.len();
        let mut map = DMatrix::zeros(stages + 2, one + 1);
        let mut variables = 0..free;
        for (stage, fixed) in self.fixed[..stages].iter().enumerate() {
            match fixed.map(|mass| (mass / self.unit).powi(2)) {
                None => map[(stage, variables.next().unwrap_or(0))] = 1.0,
                Some(square) if low == high => map[(stage, one)] = square - low * low,
                Some(square) => (map[(stage, free)], map[(stage, one)]) = (-1.0, square),
            }
        }
        map[(stages, one)] = 1.0;
        if low == high {
            map[(stages + 1, one)] = low;
        } else {
            // The chord of the square root lies below m, which only widens the cone.
            map[(stages + 1, free)] = 1.0 / (low + high);
            map[(stages + 1, one)] = low * high / (low + high);
        }
        Section { map, bounds }
    }
}
