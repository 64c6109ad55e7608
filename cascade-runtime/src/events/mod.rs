//! A sample of cascades.

mod counts;
mod degenerate;
mod momentum;
mod repeats;
mod rounding;
mod shell;

pub use counts::{Counts, Reason};
pub use degenerate::is_degenerate;
pub use momentum::Momentum;
pub(crate) use repeats::Distinct;
pub use repeats::count_repeats;
pub use rounding::Rounding;

use crate::Error;
use crate::error::{check_count, check_sizes};

/// The visible momenta of a sample of cascades, each in order of emission and in any frame.
///
/// ```
/// # use cascade_runtime::{Events, Momentum};
/// let first = [Momentum::new(5.0, 3.0, 0.0, 4.0), Momentum::new(13.0, 0.0, 12.0, 0.0)];
/// let events = Events::new(2, first.to_vec())?;
/// assert_eq!((events.len(), events.visibles()), (1, 2));
/// # Ok::<(), cascade_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Events {
    visibles: usize,
    momenta: Vec<Momentum>,
    rounding: Rounding,
    /// The visibles whose mass is a guess within their rounding.
    pub(crate) guessed_masses: Vec<usize>,
}

impl Events {
    /// Takes the momenta event after event, `visibles` at a time, and reads their rounding off them.
    ///
    /// Where a visible's mass is the same in all events but for rounding, it gets that one mass,
    /// with as few digits as the rounding allows.
    /// Energies are then worked out from the masses and momenta.
    ///
    /// # Errors
    /// If the momenta do not divide into events, or one is not finite or not physical.
    pub fn new(visibles: usize, momenta: Vec<Momentum>) -> Result<Self, Error> {
        let components: Vec<_> = momenta.iter().take(1000).flat_map(|momentum| momentum.p).collect();
        Self::with_rounding(visibles, momenta, Rounding::of(&components))
    }

    /// As [`new`](Self::new), for momenta that were converted after they were rounded.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the rounding is negative or not finite.
    pub fn with_rounding(
        visibles: usize,
        mut momenta: Vec<Momentum>,
        rounding: Rounding,
    ) -> Result<Self, Error> {
        if visibles == 0 || !momenta.len().is_multiple_of(visibles) {
            let problem = format!("{} do not divide into events of {visibles} visibles", momenta.len());
            return Err(Error::invalid("momenta", problem));
        }
        if let Rounding::Step(size) | Rounding::Relative(size) = rounding {
            check_sizes("rounding", &[size])?;
        }
        for (place, momentum) in momenta.iter().enumerate() {
            if let Some(flaw) = momentum.flaw() {
                let problem = format!("visible {}: {flaw}", place % visibles + 1);
                return Err(Error::BadEvent { index: place / visibles, problem });
            }
        }
        let guessed_masses = shell::settle_masses(&mut momenta, visibles, rounding);
        Ok(Self { visibles, momenta, rounding, guessed_masses })
    }

    /// For momenta that are on shell by construction.
    pub(crate) fn exact(visibles: usize, momenta: Vec<Momentum>) -> Self {
        Self { visibles, momenta, rounding: Rounding::NONE, guessed_masses: Vec::new() }
    }

    /// Gives the visibles these masses, keeping their three-momenta.
    ///
    /// # Errors
    /// If there is not one finite, non-negative mass for each visible.
    pub fn with_visible_masses(mut self, masses: &[f64]) -> Result<Self, Error> {
        check_count("visible masses", self.visibles, masses.len())?;
        check_sizes("visible masses", masses)?;
        for (momentum, &mass) in self.momenta.iter_mut().zip(masses.iter().cycle()) {
            *momentum = Momentum::on_shell(mass, momentum.p);
        }
        Ok(Self { guessed_masses: Vec::new(), ..self })
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.momenta.len() / self.visibles
    }

    /// Whether there are no events.
    pub fn is_empty(&self) -> bool {
        self.momenta.is_empty()
    }

    /// The number of visibles in each event.
    pub fn visibles(&self) -> usize {
        self.visibles
    }

    /// How coarsely the momenta were stored.
    pub fn rounding(&self) -> Rounding {
        self.rounding
    }

    /// The mass of each visible, or `None` for one whose mass varies from event to event.
    pub fn visible_masses(&self) -> Vec<Option<f64>> {
        let common = |visible: usize| {
            let mut masses = self.iter().map(|event| event[visible].mass);
            masses.next().filter(|&first| masses.all(|mass| mass == first))
        };
        (0..self.visibles).map(common).collect()
    }

    /// The events, each as its visibles' momenta.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Momentum]> + Clone {
        self.momenta.chunks_exact(self.visibles)
    }

    /// The events with these indices.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        let momenta = indices.iter().flat_map(|&index| &self[index]).copied().collect();
        Self { momenta, guessed_masses: self.guessed_masses.clone(), ..*self }
    }

    /// The largest mass of all visibles together: a lower bound on the parent's mass.
    pub(crate) fn largest_visible_mass(&self) -> f64 {
        self.iter().map(mass_squared).fold(0.0, f64::max).sqrt()
    }

    /// A power of two near the masses. Dividing by it is exact and keeps products in range.
    pub(crate) fn unit(&self) -> f64 {
        let largest = self.largest_visible_mass();
        if largest > 0.0 { largest.log2().round().exp2() } else { 1.0 }
    }
}

impl std::ops::Index<usize> for Events {
    type Output = [Momentum];

    fn index(&self, event: usize) -> &[Momentum] {
        &self.momenta[event * self.visibles..][..self.visibles]
    }
}

/// The squared mass of the sum of the momenta.
pub fn mass_squared(momenta: &[Momentum]) -> f64 {
    let with_earlier = |(place, momentum): (usize, &Momentum)| {
        let dots: f64 = momenta[..place].iter().map(|earlier| momentum.dot(earlier)).sum();
        momentum.mass.powi(2) + 2.0 * dots
    };
    momenta.iter().enumerate().map(with_earlier).sum()
}

pub(crate) fn in_units(event: &[Momentum], unit: f64) -> Vec<Momentum> {
    event.iter().map(|momentum| momentum.scaled(1.0 / unit)).collect()
}
