//! The factor Π P_i(u_i) that spin puts on the density.
//!
//! Stated weights enter at once. For fitted ones the density is split into components, one for each
//! product of basis functions, so that any weights are a sum over components.

use crate::data::spin::{Angular, Spin};
use crate::error::Error;
use crate::numeric::lanes::Lanes;

/// As many as four vector particles have. Time and memory grow in proportion.
const MAX_COMPONENTS: usize = 81;

#[derive(Clone, Debug)]
pub(crate) struct SpinBasis {
    /// The index of the particle's cosine, its spin and its coefficients.
    stated: Vec<(usize, Spin, Vec<f64>)>,
    /// The index of the particle's cosine and its largest spin. The last one's index varies fastest.
    pub fitted: Vec<(usize, Spin)>,
}

impl SpinBasis {
    pub fn new(angles: &[(usize, Angular)]) -> Result<Self, Error> {
        let mut basis = Self { stated: Vec::new(), fitted: Vec::new() };
        for (heavy, angular) in angles {
            match angular {
                Angular::Stated(spin, weights) => {
                    basis.stated.push((heavy - 1, *spin, spin.coefficients(weights)))
                }
                Angular::Fitted(spin) => basis.fitted.push((heavy - 1, *spin)),
            }
        }
        if basis.components() > MAX_COMPONENTS {
            let problem =
                format!("the product of 2J + 1 is over {MAX_COMPONENTS}: state some weights with `angular`");
            return Err(Error::invalid("spin", problem));
        }
        Ok(basis)
    }

    pub fn components(&self) -> usize {
        self.fitted.iter().map(|(_, spin)| spin.basis_size()).product()
    }

    pub fn is_isotropic(&self) -> bool {
        self.stated.is_empty() && self.fitted.is_empty()
    }

    /// The coefficients of the components in which all fitted decays are isotropic.
    pub fn even(&self) -> Vec<f64> {
        vec![1.0 / self.components() as f64; self.components()]
    }

    /// Fills in each component at these cosines, times a weight.
    #[inline(always)]
    pub fn evaluate<V: Lanes>(&self, cosines: &[V], weight: V, components: &mut [V]) {
        components[0] = weight;
        for (angle, spin, coefficients) in &self.stated {
            components[0] = components[0] * spin.density(coefficients, cosines[*angle]);
        }
        let mut filled = 1;
        for &(angle, spin) in &self.fitted {
            let size = spin.basis_size();
            for earlier in (0..filled).rev() {
                let product = components[earlier];
                for index in 0..size {
                    components[earlier * size + index] = product * spin.basis(index, cosines[angle]);
                }
            }
            filled *= size;
        }
    }
}
