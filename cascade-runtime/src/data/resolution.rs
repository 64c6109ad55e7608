//! The relative error of a visible's energy.

use crate::error::{Error, check_count};
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Tile, for_rows};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Beyond this a Gaussian energy error is no sensible model.
const MAX_RESOLUTION: f64 = 0.5;

/// In √GeV. No calorimeter comes near it, so a larger number is a percentage.
const MAX_STOCHASTIC: f64 = 5.0;

#[derive(Clone)]
pub(super) enum Resolution {
    Terms(Vec<Terms>),
    ByEnergy(Arc<dyn Fn(usize, f64) -> f64 + Send + Sync>),
}

/// σ / E = stochastic / √E ⊕ constant.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub stochastic: f64,
    pub constant: f64,
}

impl Resolution {
    /// As it was given, which may be no sensible number.
    pub fn stated(&self, visible: usize, energy: f64) -> f64 {
        match self {
            Self::Terms(terms) => match terms[visible] {
                Terms { stochastic: 0.0, constant } => constant,
                Terms { stochastic, constant } => {
                    (stochastic * stochastic / energy + constant * constant).sqrt()
                }
            },
            Self::ByEnergy(function) => function(visible, energy),
        }
    }

    pub fn at(&self, visible: usize, energy: f64) -> f64 {
        Some(self.stated(visible, energy)).filter(|it| *it > 0.0).map_or(0.0, |it| it.min(MAX_RESOLUTION))
    }

    /// The same for a column of energies.
    pub fn at_each(&self, visible: usize, tile: Tile, energies: &Column<f32>) -> Column<f32> {
        let Self::Terms(terms) = self else {
            return Column(energies.0.map(|energy| self.at(visible, energy.into()) as f32));
        };
        let (Terms { stochastic, constant }, mut errors) = (terms[visible], Column::default());
        for_rows!(rows in tile => {
            let variance = rows.get(energies).inverse() * stochastic.powi(2) + constant.powi(2);
            rows.set(&mut errors, variance.root().min(rows.all(MAX_RESOLUTION)));
        });
        errors
    }

    pub fn is_perfect(&self) -> bool {
        matches!(self, Self::Terms(terms) if terms.iter().all(|it| it.stochastic == 0.0 && it.constant == 0.0))
    }

    /// That of some of the visibles, which count from zero again.
    pub fn of(self, visibles: Range<usize>) -> Self {
        match self {
            Self::Terms(terms) => Self::Terms(terms[visibles].to_vec()),
            Self::ByEnergy(function) => {
                Self::ByEnergy(Arc::new(move |visible, energy| function(visibles.start + visible, energy)))
            }
        }
    }

    pub fn check(&self, visibles: usize) -> Result<(), Error> {
        let Self::Terms(terms) = self else { return Ok(()) };
        check_count("resolution", visibles, terms.len())?;
        let mut limited =
            terms.iter().flat_map(|it| [(it.constant, MAX_RESOLUTION), (it.stochastic, MAX_STOCHASTIC)]);
        match limited.find(|&(value, most)| !(0.0..=most).contains(&value)) {
            Some((value, most)) => Err(Error::invalid(
                "resolution",
                format!("{value:?} is not from 0 to {most}: write 10% as 0.1"),
            )),
            None => Ok(()),
        }
    }
}

/// Stored studies compare these texts.
impl fmt::Debug for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terms(terms) => terms.fmt(f),
            Self::ByEnergy(_) => f.write_str("by energy"),
        }
    }
}

impl fmt::Debug for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { stochastic: 0.0, constant } => constant.fmt(f),
            Self { stochastic, constant } => write!(f, "{stochastic:?}/sqrt+{constant:?}"),
        }
    }
}
