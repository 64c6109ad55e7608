//! The signal's density where the rounding of the momenta is their only error.
//!
//! ```text
//! L / J = event factor × volume factor × ∫ dm N(m − margin; blur²) m^(1 − k/2),     over m > 0
//! ```
//!
//! for k ≤ 3 stages. The margin is 4sρ², and the blur its standard deviation under the rounding. That is so small
//! that the margin is linear across it, so the Jacobian is 1. A longer chain has equations in place of a margin,
//! and the integral is the Gaussian density of their residuals.

use super::equations::event::Equations;
use super::exact::edges::FRINGE;
use super::side::Side;
use crate::data::nudges::Nudges;
use crate::kinematics::cones::is_regular;
use crate::kinematics::derived::ConeFormulas;
use crate::kinematics::kernel::ConeParameters;
use crate::kinematics::momentum::{Momentum, in_units};
use crate::numeric::edge::Edge;
use crate::numeric::point::Point;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// Even exact events get a blur as if each stage's energies had this relative error. It keeps the
/// digits of a long chain's density.
pub(crate) const LEAST_BLUR: f64 = 1e-9;

pub(crate) struct Rounded<'a> {
    side: &'a Side<'a>,
    formulas: &'static ConeFormulas,
    /// None for an arrangement that is degenerate.
    arrangements: Vec<Option<Arrangement>>,
}

struct Arrangement {
    event: usize,
    order: usize,
    cone: Vec<f64>,
    event_factor: f64,
    blur: Blur,
}

/// It is worked out at a pilot spectrum.
enum Blur {
    OfMargin(f64),
    OfEquations(Equations),
}

fn squares(masses: &[f64]) -> Point {
    masses.iter().map(|mass| mass * mass).collect()
}

impl<'a> Rounded<'a> {
    /// For some of the events. The pilot's masses are in multiples of the unit, as are all below.
    /// `blur` is a further relative error on each stage's energies.
    pub fn new(
        side: &'a Side<'a>,
        formulas: &'static ConeFormulas,
        events: &[usize],
        pilot: &[f64],
        blur: f64,
    ) -> Self {
        let shifted = shifted_spectra(pilot, blur.max(LEAST_BLUR));
        let nudges = Nudges::new(side.events);
        let prepare = |(event, order)| {
            let momenta = side.arranged(event, order);
            let cone = Some(side.chain.cone_of(momenta, 1.0)).filter(|cone| is_regular(cone))?;
            let event_factor = (formulas.event_factor)(&side.chain.invariants_of(momenta));
            let blur = Blur::new(side, formulas, &nudges, (event, order), pilot, &shifted);
            event_factor.is_finite().then_some(Arrangement { event, order, cone, event_factor, blur })
        };
        Self { side, formulas, arrangements: side.arrangements(events).into_iter().map(prepare).collect() }
    }

    /// The components of each arrangement's density, without the volume factor.
    pub fn densities(&self, masses: &[f64]) -> Vec<f64> {
        let Side { chain, basis, .. } = self.side;
        let (parameters, squares) = (self.formulas.parameters_of(masses), squares(masses));
        let edge = Edge::of(chain.stages().min(3));
        let mut densities = vec![0.0; self.arrangements.len() * basis.components()];
        for (it, components) in self.arrangements.iter().zip(densities.chunks_mut(basis.components())) {
            let Some(it) = it else { continue };
            components[0] = self.isotropic_density(it, edge, &parameters, &squares);
            if components[0] > 0.0 && !basis.is_isotropic() {
                let cosines = chain.cosines_of(self.side.arranged(it.event, it.order), masses);
                basis.evaluate(&cosines, components[0], components);
            }
        }
        densities
    }

    #[inline]
    fn isotropic_density(
        &self,
        it: &Arrangement,
        edge: &Edge,
        parameters: &ConeParameters,
        squares: &[f64],
    ) -> f64 {
        // q has positive energy if δ_0 > s.
        if squares[0] - squares[squares.len() - 1] <= it.cone[0] {
            return 0.0;
        }
        let shape = match &it.blur {
            Blur::OfMargin(blur) => edge.at((self.formulas.margin)(&it.cone, parameters), *blur),
            Blur::OfEquations(equations) => {
                let height: f64 = equations.whitening.diagonal().iter().map(|it| it / TAU.sqrt()).product();
                height * (-0.5 * equations.pulls(squares).norm_squared()).exp()
            }
        };
        it.event_factor * shape
    }

    /// Measured from the outside of the blur.
    pub fn margins(&self, masses: &[f64]) -> Vec<f64> {
        let parameters = self.formulas.parameters_of(masses);
        let margin = |it: &Arrangement| match it.blur {
            Blur::OfMargin(blur) => Some((self.formulas.margin)(&it.cone, &parameters) + FRINGE * blur),
            Blur::OfEquations(_) => None,
        };
        self.arrangements.iter().flatten().filter_map(margin).collect()
    }
}

/// For each stage, the spectrum with its M_i² − M_(i+1)² larger by a fraction. That is much like an error in its energies.
fn shifted_spectra(masses: &[f64], fraction: f64) -> Vec<Point> {
    let shifted = |stage: usize| {
        let mut squares = squares(masses);
        let shift = fraction * (squares[stage] - squares[stage + 1]);
        squares[..=stage].iter_mut().for_each(|square| *square += shift);
        squares.into_iter().map(f64::sqrt).collect()
    };
    (0..masses.len() - 1).map(shifted).collect()
}

/// Some functions of an event and a spectrum.
type Quantities<'a> = dyn Fn(&[Momentum], &[f64]) -> DVector<f64> + 'a;

impl Blur {
    fn new(
        side: &Side,
        formulas: &'static ConeFormulas,
        nudges: &Nudges,
        (event, order): (usize, usize),
        pilot: &[f64],
        shifted: &[Point],
    ) -> Self {
        let Side { chain, unit, .. } = *side;
        let covariance = |quantities: &Quantities| {
            let of_nudged = |nudged: &[Momentum]| {
                let arranged: Vec<_> = side.columns(event, order).iter().map(|&it| nudged[it]).collect();
                quantities(&in_units(&arranged, unit), pilot)
            };
            let at = |masses: &[f64]| quantities(side.arranged(event, order), masses);
            let shifts =
                DMatrix::from_columns(&Vec::from_iter(shifted.iter().map(|masses| at(masses) - at(pilot))));
            nudges.covariance(event, of_nudged) + &shifts * shifts.transpose()
        };
        let Some(equation_formulas) = &formulas.equations else {
            let margin = |momenta: &[Momentum], masses: &[f64]| {
                DVector::from_element(
                    1,
                    (formulas.margin)(&chain.cone_of(momenta, 1.0), &formulas.parameters_of(masses)),
                )
            };
            return Self::OfMargin(covariance(&margin)[0].sqrt().max(f64::MIN_POSITIVE));
        };
        let equations_of = |momenta: &[Momentum]| Equations::new(chain, equation_formulas, momenta, 1.0);
        let mut equations = equations_of(side.arranged(event, order));
        equations.weigh_by_covariance(covariance(&|momenta, masses| {
            equations_of(momenta).residuals(&squares(masses))
        }));
        Self::OfEquations(equations)
    }
}
