//! What a study keeps of each toy.

use crate::error::Error;
use crate::numeric::sorting::Sort;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;

/// The results of pseudo-experiments.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The chain, such as `2+2+3`.
    pub topology: String,
    /// The names of the masses.
    pub names: Vec<String>,
    /// The true masses.
    pub truth: Vec<f64>,
    /// The number of events in each toy.
    pub events: usize,
    /// The seed and all other choices that shape a toy. Only studies with equal settings merge.
    pub settings: String,
    /// In order of their numbers.
    pub toys: Vec<Toy>,
}

/// One pseudo-experiment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Toy {
    /// With the study's seed, it fixes the events and the fit.
    pub number: u64,
    /// How the fit ended.
    pub status: Status,
    /// The fitted masses, or none.
    pub values: Vec<f64>,
    /// The 68% interval of each mass, if the method gives any.
    pub intervals68: Vec<[f64; 2]>,
    /// The 95% interval of each mass, if the method gives any.
    pub intervals95: Vec<[f64; 2]>,
    /// The chain that came first and its probability, if chains were ranked.
    pub chosen: Option<(String, f64)>,
}

impl Toy {
    /// For studies that make their own events.
    #[doc(hidden)]
    pub fn of(number: u64, fit: &Fit) -> Self {
        Self {
            values: fit.masses.iter().map(|mass| mass.value).collect(),
            intervals68: fit.masses.iter().filter_map(|mass| mass.interval68).collect(),
            intervals95: fit.masses.iter().filter_map(|mass| mass.interval95).collect(),
            ..Self::new(number, fit.status)
        }
    }

    /// A toy without masses, for readers of stored studies to fill.
    #[doc(hidden)]
    pub fn new(number: u64, status: Status) -> Self {
        Self {
            number,
            status,
            values: Vec::new(),
            intervals68: Vec::new(),
            intervals95: Vec::new(),
            chosen: None,
        }
    }
}

impl Study {
    /// Joins two parts of one study.
    ///
    /// # Errors
    /// If they were run with different settings, or share a toy.
    pub fn merge(mut self, mut other: Self) -> Result<Self, Error> {
        let mut toys = std::mem::take(&mut self.toys);
        toys.append(&mut other.toys);
        if self != other {
            let setup = |it: &Self| {
                format!("{} at {:?} with {} events ({})", it.topology, it.truth, it.events, it.settings)
            };
            return Err(Error::invalid(
                "studies",
                format!("one is of {}, but another of {}", setup(&self), setup(&other)),
            ));
        }
        toys.sort_stably_by_key(|toy| toy.number);
        match toys.windows(2).find(|pair| pair[0].number == pair[1].number) {
            Some(pair) => Err(Error::invalid("studies", format!("toy {} occurs twice", pair[0].number))),
            None => Ok(Self { toys, ..self }),
        }
    }
}
