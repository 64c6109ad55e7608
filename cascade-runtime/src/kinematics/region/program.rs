//! Feasibility of a second-order cone program. The solver only proposes: each answer is checked.

use super::cone::Cone;
use super::ellipsoid;
use crate::numeric::sorting::Sort;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use nalgebra::DVector;

pub(crate) struct Program {
    pub cones: Vec<Cone>,
    pub bounds: Vec<[f64; 2]>,
}

pub(crate) enum Verdict {
    /// A point strictly inside every cone.
    Inside(Vec<f64>),
    /// These events are proved to leave no point of the box.
    Empty(Vec<usize>),
    /// Neither could be shown.
    Unknown,
}

/// Only a few cones touch the optimum, so the solver sees a set that grows by this many at a time.
const BATCH: usize = 24;
const MAX_ROUNDS: usize = 40;

/// What the solver found for a working set.
struct Proposal {
    point: Vec<f64>,
    margin: f64,
    /// One dual vector for each cone of the set.
    duals: Vec<DVector<f64>>,
}

impl Program {
    pub fn solve(&self) -> Verdict {
        let stride = self.cones.len().div_ceil(BATCH).max(1);
        let mut working: Vec<_> = self.cones.iter().step_by(stride).collect();
        for _ in 0..MAX_ROUNDS {
            let Some(proposal) = self.widest_margin(&working) else { break };
            if self.excludes(&working, &proposal.duals) {
                return Verdict::Empty(self.witnesses(working, proposal.duals));
            }
            let mut tightest: Vec<_> =
                self.cones.iter().map(|cone| (cone.margin(&proposal.point), cone)).collect();
            tightest.sort_rising(|it| it.0);
            if tightest[0].0 > 0.0 {
                return Verdict::Inside(proposal.point);
            }
            let missing = tightest.iter().take(BATCH).filter(|(margin, cone)| {
                *margin < proposal.margin && !working.iter().any(|known| std::ptr::eq(*known, *cone))
            });
            let missing: Vec<_> = missing.map(|&(_, cone)| cone).collect();
            if missing.is_empty() {
                // The region is thinner than the solver's tolerance, if it is there at all.
                return ellipsoid::polish(&self.cones, &self.bounds, &proposal.point)
                    .map_or(Verdict::Unknown, Verdict::Inside);
            }
            working.extend(missing);
        }
        Verdict::Unknown
    }

    /// Maximises τ ≤ 1 with t − τ ≥ |(x, y, …)| in each cone.
    fn widest_margin(&self, cones: &[&Cone]) -> Option<Proposal> {
        let n = self.bounds.len();
        let along = |variable: usize, sign: f64| {
            (0..=n).map(|i| if i == variable { sign } else { 0.0 }).collect::<Vec<_>>()
        };
        let mut constraints = vec![(along(n, 1.0), 1.0)];
        for (variable, &[low, high]) in self.bounds.iter().enumerate() {
            // Dividing by a far bound keeps it from setting the scale of the solver's tolerances.
            let scale = high.abs().max(1.0);
            constraints.extend([(along(variable, -1.0), -low), (along(variable, 1.0 / scale), high / scale)]);
        }
        let linear = constraints.len();
        let mut kinds = vec![SupportedConeT::NonnegativeConeT(linear)];
        for cone in cones {
            kinds.push(SupportedConeT::SecondOrderConeT(cone.rows.nrows()));
            for (index, row) in cone.rows.row_iter().enumerate() {
                let factors = row.iter().take(n).map(|factor| -factor).chain([f64::from(index == 0)]);
                constraints.push((factors.collect(), row[n]));
            }
        }
        let (rows, limits): (Vec<_>, Vec<_>) = constraints.into_iter().unzip();
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let no_quadratic = CscMatrix::zeros((n + 1, n + 1));
        let mut solver = DefaultSolver::new(
            &no_quadratic,
            &along(n, -1.0),
            &CscMatrix::from(&rows),
            &limits,
            &kinds,
            settings,
        )
        .ok()?;
        solver.solve();

        let (x, z) = (&solver.solution.x, &solver.solution.z);
        let mut duals = z[linear..].iter().copied();
        x.iter().chain(z).all(|value| value.is_finite()).then(|| Proposal {
            point: x.iter().zip(&self.bounds).map(|(value, &[low, high])| value.clamp(low, high)).collect(),
            margin: x[n],
            duals: cones
                .iter()
                .map(|cone| DVector::from_iterator(cone.rows.nrows(), duals.by_ref().take(cone.rows.nrows())))
                .collect(),
        })
    }

    /// Checks a certificate. Two vectors of the cone have a non-negative product, so the sum of
    /// dual · (t, x, y, …) is non-negative at any allowed point. It is affine in the point: if it
    /// is negative at the box's best corner, by more than rounding, then no point is allowed.
    fn excludes(&self, cones: &[&Cone], duals: &[DVector<f64>]) -> bool {
        let n = self.bounds.len();
        let (mut sum, mut size) = (DVector::zeros(n + 1), DVector::zeros(n + 1));
        for (cone, dual) in cones.iter().zip(duals) {
            let mut dual = dual.clone();
            dual[0] = dual[0].max(dual.rows_range(1..).norm());
            sum += cone.rows.tr_mul(&dual);
            size += cone.rows.abs().tr_mul(&dual.abs());
        }
        let corners = self.bounds.iter().chain([&[1.0, 1.0]]).enumerate().map(|(i, bound)| {
            let [low, high] = bound.map(|end| sum[i] * end + 16.0 * f64::EPSILON * size[i] * end.abs());
            low.max(high)
        });
        corners.sum::<f64>() < 0.0
    }

    /// Shrinks a set of cones that excludes the box to few events that still do.
    fn witnesses(&self, cones: Vec<&Cone>, duals: Vec<DVector<f64>>) -> Vec<usize> {
        let mut ranked: Vec<_> = cones.into_iter().zip(duals).collect();
        ranked.sort_rising(|it| -it.1[0]);
        let ranked: Vec<_> = ranked.into_iter().map(|(cone, _)| cone).collect();
        let suffices =
            |set: &[&Cone]| self.widest_margin(set).is_some_and(|it| self.excludes(set, &it.duals));
        // By Helly's theorem, one more cone than there are variables is enough.
        let lengths = (1..ranked.len()).take(2 * self.bounds.len() + 2);
        let enough = lengths.map(|length| &ranked[..length]).find(|set| suffices(set));
        let mut events: Vec<_> = enough.unwrap_or(&ranked).iter().map(|cone| cone.event).collect();
        events.sort_unstable();
        events.dedup();
        events
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;

    /// Two discs of radius one, with centres `distance` apart.
    fn discs(distance: f64) -> Program {
        let disc = |event, x: f64| Cone {
            event,
            rows: DMatrix::from_row_slice(3, 3, &[0.0, 0.0, 1.0, 1.0, 0.0, -x, 0.0, 1.0, -3.0]),
        };
        Program { cones: vec![disc(0, 2.0), disc(1, 2.0 + distance)], bounds: vec![[0.0, 10.0]; 2] }
    }

    #[test]
    fn a_sliver_below_the_solvers_tolerance_is_found() {
        let program = discs(2.0 - 1e-12);
        let Verdict::Inside(point) = program.solve() else { panic!("the discs overlap") };
        assert!(program.cones.iter().all(|cone| cone.margin(&point) > 0.0));
    }

    #[test]
    fn a_near_miss_is_never_called_a_solution() {
        assert!(!matches!(discs(2.0 + 1e-10).solve(), Verdict::Inside(_)));
    }

    #[test]
    fn a_clear_miss_is_proved() {
        assert!(matches!(discs(2.001).solve(), Verdict::Empty(events) if events == [0, 1]));
    }

    #[test]
    fn a_forged_certificate_is_refused() {
        let program = discs(1.0);
        let outside_the_cone = [-1.0, 0.1].map(|t| DVector::from_vec(vec![t, 0.0, 0.0]));
        assert!(!program.excludes(&program.cones.iter().collect::<Vec<_>>(), &outside_the_cone));
    }
}
