//! Phase-space volumes, relative to those of massless daughters: φ_n = 1 / f_n.
//!
//! Everything is written in kinetic energies, so that nothing cancels near a threshold.

use super::derived::{Derived, MAX_MASSES};
use super::momentum::Momentum;
use crate::numeric::lanes::{Lanes, instructions};
use crate::numeric::quadrature::integrate_vectors;
use fearless_simd::dispatch;
use std::collections::BTreeMap;

/// λ_2(M², a², b²) for a parent of mass M = a + b + `kinetic`.
#[inline(always)]
pub(crate) fn triangle(kinetic: f64, a: f64, b: f64) -> f64 {
    kinetic * (kinetic + 2.0 * a) * (kinetic + 2.0 * b) * (kinetic + 2.0 * (a + b))
}

/// The momentum of a two-body decay that releases this kinetic energy.
pub(crate) fn breakup(kinetic: f64, a: f64, b: f64) -> f64 {
    triangle(kinetic, a, b).sqrt() / (2.0 * (a + b + kinetic))
}

/// The visibles of one stage.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    count: usize,
    mass: f64,
    own_volume: OwnVolume,
}

/// φ of the visibles alone, as a function of their kinetic energy in their rest frame.
#[derive(Clone, Debug)]
enum OwnVolume {
    Massless,
    Pair(f64, f64),
    /// ln φ at even steps in ln(kinetic energy / mass).
    Table(Vec<f64>),
}

/// The table spans kinetic energies from 4e-11 to 9e6 of the mass, beyond which ln φ is straight.
const TABLE_START: f64 = -24.0;
const TABLE_STEP: f64 = 0.125;
const TABLE_LENGTH: usize = 320;

impl Cluster {
    pub fn new(masses: &[f64]) -> Self {
        let mass: f64 = masses.iter().sum();
        let own_volume = match *masses {
            [a, b] => OwnVolume::Pair(a, b),
            [first, ref rest @ ..] if mass > 0.0 && !rest.is_empty() => {
                let rest = Self::new(rest);
                let kinetic = |node| mass * (TABLE_START + TABLE_STEP * node as f64).exp();
                OwnVolume::Table(
                    (0..TABLE_LENGTH).map(|node| rest.volume_at(kinetic(node), first).ln()).collect(),
                )
            }
            _ => OwnVolume::Massless,
        };
        Self { count: masses.len(), mass, own_volume }
    }

    /// φ of a parent that decays to these visibles and an heir. Zero if it cannot.
    pub fn volume(&self, parent: f64, heir: f64) -> f64 {
        let kinetic = parent - heir - self.mass;
        if kinetic > 0.0 { self.volume_at(kinetic, heir) } else { 0.0 }
    }

    /// The same for poles, where the kinetic energy of the decays is spread over this width.
    ///
    /// An integral over the true masses follows φ by its leading power alone. The rest changes slowly, but may vanish at
    /// the threshold, where the decays of such a particle do not lie. So it is taken at the kinetic energy that they have.
    pub fn volume_with_width(&self, parent: f64, heir: f64, width: f64) -> f64 {
        let kinetic = parent - heir - self.mass;
        if width == 0.0 || kinetic <= 0.0 {
            return self.volume(parent, heir);
        }
        let power = 2 * self.count as i32;
        let leading = |kinetic: f64| {
            let excess = kinetic + self.mass;
            (excess * (excess + 2.0 * heir)).powi(power - 1) / (excess + heir).powi(power)
        };
        let typical = kinetic.hypot(width);
        self.volume_at(typical, heir) * leading(kinetic) / leading(typical)
    }

    fn volume_at(&self, kinetic: f64, heir: f64) -> f64 {
        let parent = heir + self.mass + kinetic;
        if self.count == 1 {
            return triangle(kinetic, self.mass, heir).sqrt() / parent.powi(2);
        }
        // Φ_n = ∫ ds Φ_2(M; heir, √s) Φ_(n−1)(√s; visibles), over the cluster's mass w = √s.
        let integral = dispatch!(instructions(), simd => integrate_vectors(simd, #[inline(always)] |fraction, rest| {
            let (own_kinetic, recoil) = (fraction * kinetic, rest * kinetic);
            let mass = own_kinetic + self.mass;
            let with_mass = recoil + mass + mass;
            let of_recoil = recoil * with_mass * (recoil + 2.0 * heir) * (with_mass + 2.0 * heir);
            if let OwnVolume::Pair(a, b) = self.own_volume {
                let of_pair = own_kinetic * (own_kinetic + 2.0 * a) * (own_kinetic + 2.0 * b) * (mass + self.mass);
                // One inverse root serves for the root and for the division.
                let both = of_recoil * of_pair;
                return both * (both * mass * mass + f64::MIN_POSITIVE).inverse_root() * parent.recip();
            }
            let mut integrand = of_recoil.root();
            for _ in 3..2 * self.count {
                integrand = integrand * (mass * parent.recip());
            }
            match &self.own_volume {
                OwnVolume::Table(table) => integrand * own_kinetic.map(|it| look_up(table, it / self.mass)),
                _ => integrand,
            }
        }));
        (2 * self.count * (self.count - 1)) as f64 * kinetic * integral / parent.powi(3)
    }
}

/// φ at this ratio of the kinetic energy to the mass.
fn look_up(table: &[f64], ratio: f64) -> f64 {
    interpolate(table, ratio.ln()).exp()
}

/// Six-point interpolation. Beyond the table, ln φ is a straight line.
fn interpolate(table: &[f64], argument: f64) -> f64 {
    let index = (argument - TABLE_START) / TABLE_STEP;
    if index < 2.0 {
        return table[2] + (index - 2.0) * (table[2] - table[1]);
    }
    let index = index.min((TABLE_LENGTH - 4) as f64);
    let first = index as usize - 2;
    // Newton's form, from the forward differences.
    let mut differences: [f64; 6] = std::array::from_fn(|node| table[first + node]);
    let (mut value, mut binomial) = (differences[0], 1.0);
    for (order, reciprocal) in [1.0, 0.5, 1.0 / 3.0, 0.25, 0.2].into_iter().enumerate() {
        (0..5 - order).for_each(|node| differences[node] = differences[node + 1] - differences[node]);
        binomial *= (index - (first + order) as f64) * reciprocal;
        value += binomial * differences[0];
    }
    value
}

/// One stage over a whole sample, in which the visibles' masses may vary from event to event.
#[derive(Clone, Debug)]
struct StageVolume {
    /// Each set of masses that occurs, with its fraction of the events.
    clusters: Vec<(Cluster, f64)>,
}

impl StageVolume {
    fn new(masses_by_event: impl Iterator<Item = (Vec<f64>, f64)>) -> Self {
        let (mut counts, mut events) = (BTreeMap::new(), 0.0);
        for (masses, weight) in masses_by_event {
            let mut bits: Vec<_> = masses.into_iter().map(f64::to_bits).collect();
            bits.sort_unstable();
            *counts.entry(bits).or_insert(0.0) += weight;
            events += weight;
        }
        let cluster =
            |bits: Vec<u64>| Cluster::new(&bits.into_iter().map(f64::from_bits).collect::<Vec<_>>());
        Self { clusters: counts.into_iter().map(|(bits, count)| (cluster(bits), count / events)).collect() }
    }

    /// The geometric mean of f_n over the events.
    fn ratio(&self, parent: f64, heir: f64) -> f64 {
        if let [(only, _)] = &self.clusters[..] {
            return only.volume(parent, heir).recip();
        }
        let logs =
            self.clusters.iter().map(|(cluster, fraction)| fraction * cluster.volume(parent, heir).ln());
        (-logs.sum::<f64>()).exp()
    }
}

/// The factor of the likelihood that depends on the spectrum alone.
#[derive(Clone, Debug)]
pub(crate) struct Volumes {
    formula: fn(&[f64], &[f64]) -> f64,
    stages: Vec<StageVolume>,
}

impl Volumes {
    /// For the visibles' masses in these weighted events, divided by `unit`.
    pub fn new<'a>(
        chain: &Derived,
        events: impl Iterator<Item = (&'a [Momentum], f64)> + Clone,
        unit: f64,
    ) -> Self {
        let stages = chain.emissions().map(|emitted| {
            let masses =
                |event: &[Momentum]| event[emitted.clone()].iter().map(|it| it.mass / unit).collect();
            StageVolume::new(events.clone().map(|(event, weight)| (masses(event), weight)))
        });
        Self { formula: chain.volume_factor, stages: stages.collect() }
    }

    /// Its geometric mean over the events. It is not finite if a decay is closed.
    pub fn factor(&self, masses: &[f64]) -> f64 {
        let mut ratios = [0.0; MAX_MASSES];
        for (stage, volume) in self.stages.iter().enumerate() {
            ratios[stage] = volume.ratio(masses[stage], masses[stage + 1]);
        }
        (self.formula)(masses, &ratios)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
    }

    #[test]
    fn massless_daughters_have_unit_volume() {
        for count in 1..=12 {
            assert_close(Cluster::new(&vec![0.0; count]).volume(7.0, 0.0), 1.0, 1e-7);
        }
    }

    /// Its inverse is a factor of every event's density, so a zero would be a false peak.
    #[test]
    fn a_width_keeps_the_volume_from_vanishing_at_a_threshold() {
        for cluster in [Cluster::new(&[4.8]), Cluster::new(&[1.0, 2.0])] {
            let volume = |kinetic: f64| cluster.volume_with_width(100.0 + cluster.mass + kinetic, 100.0, 2.0);
            assert_close(volume(1e-3), volume(1e-6), 0.01);
        }
    }

    #[test]
    fn a_width_changes_the_volume_little_far_from_a_threshold() {
        for cluster in [&[4.8][..], &[0.0], &[1.0, 2.0]].map(Cluster::new) {
            assert_close(cluster.volume_with_width(200.0, 100.0, 2.0), cluster.volume(200.0, 100.0), 1e-3);
        }
    }

    #[test]
    fn three_body_volume_survives_compression() {
        // 1 − r⁴ + 4r² ln r starts at (8/3) (1 − r)³, and evaluates to noise here.
        let gap = 2_f64.powi(-30);
        assert_close(Cluster::new(&[0.0, 0.0]).volume(1.0, 1.0 - gap), 8.0 / 3.0 * gap.powi(3), 1e-8);
    }

    #[test]
    fn volume_is_the_same_whichever_daughter_is_the_heir() {
        for masses in [&[5.0, 80.0, 100.0][..], &[0.0005, 0.3, 4.8, 100.0], &[0.0, 5.0, 30.0, 80.0, 125.0]] {
            let volumes = (0..masses.len()).map(|heir| {
                let visibles = [&masses[..heir], &masses[heir + 1..]].concat();
                Cluster::new(&visibles).volume(300.0, masses[heir])
            });
            let volumes: Vec<_> = volumes.collect();
            volumes.iter().for_each(|&volume| assert_close(volume, volumes[0], 1e-7));
        }
    }
}
