//! The volume factor of each arrangement, whose visibles' masses may differ from those of the next.

use crate::kinematics::derived::{Derived, MAX_MASSES};
use crate::kinematics::momentum::Momentum;
use crate::kinematics::volume::Cluster;
use crate::numeric::sorting::Sort;

/// A stage has at most so many volumes. Beyond that, sets of nearly the same total mass share that
/// of the lightest among them, which stays finite wherever their own does.
const MAX_SETS: usize = 24;

pub(crate) struct MassSets {
    chain: &'static Derived,
    /// For each stage its sets, and which of them each arrangement takes.
    stages: Vec<(Vec<Cluster>, Vec<u8>)>,
}

impl MassSets {
    pub fn new(chain: &'static Derived, arrangements: &[Vec<Momentum>]) -> Self {
        let stages = chain.emissions().map(|emitted| {
            let masses = |event: &Vec<Momentum>| event[emitted.clone()].iter().map(Momentum::mass).collect();
            grouped(arrangements.iter().map(masses).collect())
        });
        Self { chain, stages: stages.collect() }
    }

    /// Gives the factor for the index of an arrangement. It is zero if a decay is closed. Each mass has a width.
    pub fn at(&self, masses: &[f64], widths: &[f64]) -> impl Fn(usize) -> f64 + use<'_> {
        let massless = (self.chain.volume_factor)(masses, &[1.0; MAX_MASSES]);
        let ratios_of = |(stage, (sets, _)): (usize, &(Vec<Cluster>, _))| {
            let (parent, heir, width) = (masses[stage], masses[stage + 1], widths[stage] + widths[stage + 1]);
            let ratios = sets.iter().map(|set| set.volume_with_width(parent, heir, width).recip());
            ratios.map(|ratio| if ratio.is_finite() { ratio } else { 0.0 }).collect()
        };
        let ratios: Vec<Vec<f64>> = self.stages.iter().enumerate().map(ratios_of).collect();
        move |arrangement| {
            let own =
                self.stages.iter().zip(&ratios).map(|((_, sets), ratios)| ratios[sets[arrangement] as usize]);
            massless * own.product::<f64>()
        }
    }
}

fn grouped(mut sets: Vec<Vec<f64>>) -> (Vec<Cluster>, Vec<u8>) {
    sets.iter_mut().for_each(|masses| masses.sort_stably_by(f64::total_cmp));
    let key = |masses: &Vec<f64>| (masses.iter().sum::<f64>().to_bits(), masses[0].to_bits());
    let mut distinct: Vec<_> = sets.iter().collect();
    distinct.sort_stably_by_key(|masses| key(masses));
    distinct.dedup();
    let lightest: Vec<_> = distinct.iter().step_by(distinct.len().div_ceil(MAX_SETS)).collect();
    let choice = |masses: &Vec<f64>| (lightest.partition_point(|it| key(it) <= key(masses)) - 1) as u8;
    (lightest.iter().map(|masses| Cluster::new(masses)).collect(), sets.iter().map(choice).collect())
}
