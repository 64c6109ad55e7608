//! The masses of a chain.

use super::chains::Chains;
use super::derived::Derived;
use crate::error::{Error, check_count, check_sizes, nearest_or_all};
use crate::numeric::point::{Point, point_of};
use crate::numeric::whitening::Straightening;

/// The masses of a chain's heavy particles and, unless they are massless, of its visibles.
///
/// ```
/// # use cascade_runtime::Spectrum;
/// let spectrum = Spectrum::new(&[500.0, 300.0, 100.0])?.with_visible_masses(&[5.0; 4])?;
/// assert!(Spectrum::new(&[100.0, 500.0]).is_err());
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    masses: Vec<f64>,
    visible_masses: Option<Vec<f64>>,
}

/// Gaps narrower than this many GeV would underflow.
const SMALLEST_GAP: f64 = 1e-15;

impl Spectrum {
    /// Takes the masses from the parent down to the invisible particle, which may be massless.
    ///
    /// # Errors
    /// If a mass is negative or not finite, or the masses do not fall.
    pub fn new(masses: &[f64]) -> Result<Self, Error> {
        check_sizes("masses", masses)?;
        if let Some(pair) = masses.windows(2).find(|pair| pair[0] - pair[1] < SMALLEST_GAP) {
            let problem = format!(
                "{:?} is followed by {:?}, but they must fall from the parent to the invisible particle",
                pair[0], pair[1]
            );
            return Err(Error::invalid("masses", problem));
        }
        Ok(Self { masses: masses.to_vec(), visible_masses: None })
    }

    /// Sets the masses of the visibles, in order of emission.
    ///
    /// # Errors
    /// If a mass is negative or not finite.
    pub fn with_visible_masses(self, visible_masses: &[f64]) -> Result<Self, Error> {
        check_sizes("visible masses", visible_masses)?;
        Ok(Self { visible_masses: Some(visible_masses.to_vec()), ..self })
    }

    /// The masses from the parent down to the invisible particle.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// The masses of the visibles, if they were set.
    pub fn visible_masses(&self) -> Option<&[f64]> {
        self.visible_masses.as_deref()
    }

    pub(crate) fn check_length(&self, chain: &Derived) -> Result<(), Error> {
        let (expected, found) = (chain.stages() + 1, self.masses.len());
        if expected == found {
            return Ok(());
        }
        let problem = format!(
            "{} has {expected}, from the parent to the invisible particle, but got {found}",
            chain.topology
        );
        Err(Error::invalid("masses", problem))
    }

    /// That of each chain, with its visibles' masses, after checking that all decays are open.
    pub(crate) fn of_branches(&self, chains: Chains) -> Result<Vec<Self>, Error> {
        self.check_length(chains.first)?;
        let visibles = self.visible_masses.clone().unwrap_or_else(|| vec![0.0; chains.visibles()]);
        check_count("visible masses", chains.visibles(), visibles.len())?;
        let spectra = chains.branches().map(|branch| {
            let own = Self::new(&self.masses[branch.masses()])?
                .with_visible_masses(&visibles[branch.visibles()])?;
            own.open_decays(branch.chain).and(Ok(own))
        });
        spectra.collect()
    }

    /// The visibles' masses, after checking that each decay of the chain has room for them.
    pub(crate) fn open_decays(&self, chain: &Derived) -> Result<Vec<f64>, Error> {
        self.check_length(chain)?;
        let visibles = self.visible_masses.clone().unwrap_or_else(|| vec![0.0; chain.visibles()]);
        check_count("visible masses", chain.visibles(), visibles.len())?;
        for (stage, emitted) in chain.emissions().enumerate() {
            let (parent, heir) = (self.masses[stage], self.masses[stage + 1]);
            let emitted: f64 = visibles[emitted].iter().sum();
            if parent - heir - emitted < SMALLEST_GAP {
                let problem = format!(
                    "in stage {}, {parent:?} GeV cannot decay to {heir:?} GeV and visibles of {emitted:?} GeV in all",
                    stage + 1
                );
                return Err(Error::invalid("masses", problem));
            }
        }
        Ok(visibles)
    }
}

/// Which of the heavy particles has this name. `M0`, `M1`, … count from the parent.
pub(crate) fn particle_index(names: &[&str], name: &str) -> Result<usize, String> {
    let by_number = || (0..names.len()).find(|index| name == format!("M{index}"));
    let index = names.iter().position(|known| *known == name).or_else(by_number);
    index.ok_or_else(|| format!("no particle is called `{name}`: {}", nearest_or_all(name, names)))
}

/// Each ln(M_i² − M_(i+1)²), and for the invisible mass m, −ln(1 − m²/M²) with M that of its parent.
///
/// Pair masses go nearly as powers of these, even where the data leave the scale of the spectrum open.
/// The last is linear in the square of a light invisible mass, as each event's ln L is.
fn log_gaps(masses: &[f64]) -> Point {
    let last = masses.len() - 1;
    let gap = |index: usize| (masses[index] - masses[index + 1]) * (masses[index] + masses[index + 1]);
    let ratio =
        |index: usize| if index < last { gap(index) } else { masses[last - 1].powi(2) / gap(last - 1) };
    point_of(masses.len(), |index| ratio(index).ln())
}

/// For points that start with so many masses.
pub(crate) fn straightening(masses: usize) -> Straightening {
    Straightening { function: log_gaps, count: masses }
}

/// Whether each mass is above the next, and none is negative.
pub(crate) fn is_in_order(masses: &[f64]) -> bool {
    masses.is_sorted_by(|a, b| a > b) && masses.iter().all(|mass| *mass >= 0.0)
}
