//! Which particles the spins and angular weights belong to.

use super::Effects;
use crate::data::spin::Angular;
use crate::error::Error;
use crate::kinematics::chains::Branch;
use crate::kinematics::spectrum::particle_index;
use crate::numeric::sorting::Sort;

impl Effects {
    /// The decays that are not isotropic, as the particle's index in the chain and what is known of it.
    pub(crate) fn angles(&self, names: &[&str]) -> Result<Vec<(usize, Angular)>, Error> {
        let fitted = self.spins.iter().map(|(name, spin)| (name, Ok(Angular::Fitted(*spin))));
        let stated = self.angular.iter().map(|(name, weights)| (name, Angular::stated(weights)));
        let mut angles: Vec<(usize, Angular)> = Vec::new();
        for (name, angular) in fitted.chain(stated) {
            let heavy = intermediate(names, name).map_err(|problem| Error::invalid("spin", problem))?;
            if angles.iter().any(|(known, _)| *known == heavy) {
                return Err(Error::invalid(
                    "spin",
                    format!("`{name}` has its spin or its weights given twice"),
                ));
            }
            angles.push((heavy, angular?));
        }
        angles.sort_stably_by_key(|(heavy, _)| *heavy);
        Ok(angles)
    }

    /// For one chain among others. The widths apply from the parent down, as far as they go, and
    /// spins apply to the intermediate particles that the chain has.
    #[doc(hidden)]
    #[must_use]
    pub fn for_chain(mut self, names: &[&str]) -> Self {
        if let Some(widths) = &mut self.widths {
            widths.resize(names.len() - 1, 0.0);
            widths.push(0.0);
        }
        self.spins.retain(|(name, _)| intermediate(names, name).is_ok());
        self.angular.retain(|(name, _)| intermediate(names, name).is_ok());
        self
    }

    /// Refuses a spin that applies to none of these chains, each given by its names.
    pub(crate) fn check_spins_apply(&self, chains: &[Vec<&str>]) -> Result<(), Error> {
        let mut named = self.spins.iter().map(|it| &it.0).chain(self.angular.iter().map(|it| &it.0));
        match named.find(|name| chains.iter().all(|names| intermediate(names, name).is_err())) {
            Some(name) => Err(Error::invalid(
                "spin",
                format!("no chain has an intermediate particle `{name}`: use M1, M2, …"),
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn isotropic(self) -> Self {
        Self { spins: Vec::new(), angular: Vec::new(), ..self }
    }
}

/// The angles that one chain of the event has, with the particles counted from its own parent.
pub(crate) fn angles_of(branch: Branch, angles: &[(usize, Angular)]) -> Vec<(usize, Angular)> {
    let own = angles.iter().filter(|(heavy, _)| *heavy > branch.first_mass);
    own.map(|(heavy, angular)| (heavy - branch.first_mass, angular.clone())).collect()
}

/// The index of the particle with this name, if it is between the chain's ends.
fn intermediate(names: &[&str], name: &str) -> Result<usize, String> {
    match particle_index(names, name)? {
        index if index == 0 || index + 1 == names.len() => {
            Err(format!("`{name}` is at an end of the chain, where no angle shows a spin"))
        }
        index => Ok(index),
    }
}
