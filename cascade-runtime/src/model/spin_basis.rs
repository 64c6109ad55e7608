//! The factor Π P_i(u_i) that spin puts on the density.
//!
//! Stated weights enter at once. For fitted ones the density is split into components, one for each
//! product of basis functions, so that any weights are a sum over components.

use crate::data::effects::angles::angles_of;
use crate::data::spin::{Angular, Spin};
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::derived::MAX_MASSES;
use crate::numeric::lanes::Lanes;

/// As many as four vector particles have. Time and memory grow in proportion.
const MAX_COMPONENTS: usize = 81;

#[derive(Clone, Debug)]
pub(crate) struct SpinBasis {
    /// The index of the particle's cosine, its spin and its coefficients.
    stated: Vec<(usize, Spin, Vec<f64>)>,
    /// The index of the particle's cosine and its largest spin. The last one's index varies fastest.
    fitted: Vec<(usize, Spin)>,
    /// So many of the last are the second chain's. They share their weights with as many before them.
    pub shared: usize,
}

impl SpinBasis {
    /// The cosines of a second chain start at [`MAX_MASSES`].
    pub fn new(chains: Chains, angles: &[(usize, Angular)]) -> Result<Self, Error> {
        let mut basis = Self { stated: Vec::new(), fitted: Vec::new(), shared: 0 };
        for (side, branch) in chains.branches().enumerate() {
            for (heavy, angular) in angles_of(branch, angles) {
                let cosine = side * MAX_MASSES + heavy - 1;
                match angular {
                    Angular::Stated(spin, weights) => {
                        basis.stated.push((cosine, spin, spin.coefficients(&weights)))
                    }
                    Angular::Fitted(spin) => basis.fitted.push((cosine, spin)),
                }
            }
        }
        basis.shared = basis.fitted.iter().filter(|(cosine, _)| *cosine >= MAX_MASSES).count();
        if basis.components() > MAX_COMPONENTS {
            let problem = format!(
                "the product of 2J + 1 over all decays is above {MAX_COMPONENTS}: state some weights with `angular`"
            );
            return Err(Error::invalid("spin", problem));
        }
        Ok(basis)
    }

    /// The largest spin of each particle whose weights are fitted.
    pub fn spins(&self) -> impl Iterator<Item = Spin> {
        self.fitted[..self.fitted.len() - self.shared].iter().map(|&(_, spin)| spin)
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
