//! The largest mass that each subset of the visibles can have.

mod numerical;

pub(crate) use numerical::maximum;

use super::chains::{Branch, Chains};
use super::derived::{Derived, members};
use super::spectrum::Spectrum;
use crate::error::Error;
use crate::numeric::sorting::Sort;

/// The endpoint of one subset of the visibles.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Endpoint {
    /// The visibles' numbers in order of emission, counting from 1.
    pub particles: Vec<usize>,
    /// Their largest squared mass, in GeV².
    pub max_m2: f64,
    /// Whether it comes from a numerical maximisation and not from a closed form.
    pub numerical: bool,
}

/// The endpoint of each group of subsets, for massless visibles.
pub(crate) fn massless(chain: &Derived, masses: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; chain.endpoint_groups.len()];
    (chain.endpoints)(masses, &mut values);
    for (value, group) in values.iter_mut().zip(chain.endpoint_groups).filter(|(_, group)| !group.closed) {
        *value = maximum(chain, masses, &vec![0.0; chain.visibles()], group.subsets[0]);
    }
    values
}

/// Those of each chain in turn.
pub(crate) fn endpoints(chains: Chains, spectrum: &Spectrum) -> Result<Vec<Endpoint>, Error> {
    let spectra = chains.branches().zip(spectrum.of_branches(chains)?);
    let endpoints: Result<Vec<_>, _> = spectra.map(|(branch, own)| of_branch(branch, &own)).collect();
    Ok(endpoints?.concat())
}

fn of_branch(
    Branch { chain, first_visible, .. }: Branch,
    spectrum: &Spectrum,
) -> Result<Vec<Endpoint>, Error> {
    let (masses, visible_masses) = (spectrum.masses(), spectrum.open_decays(chain)?);
    let massive = visible_masses.iter().any(|&mass| mass > 0.0);
    let mut endpoints = Vec::new();
    for (group, shared) in chain.endpoint_groups.iter().zip(massless(chain, masses)) {
        endpoints.extend(group.subsets.iter().map(|&subset| Endpoint {
            particles: members(subset).map(|index| first_visible + index + 1).collect(),
            max_m2: if massive { maximum(chain, masses, &visible_masses, subset) } else { shared },
            numerical: massive || !group.closed,
        }));
    }
    endpoints.sort_stably_by_key(|endpoint| (endpoint.particles.len(), endpoint.particles.clone()));
    Ok(endpoints)
}
