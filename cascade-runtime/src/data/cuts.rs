//! Selection cuts on the measured visibles, in the laboratory.

use crate::error::{Error, check_count, check_sizes};
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::kinematics::polar::Polar;
use crate::numeric::point::dot;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cuts {
    pub min_pt: Option<Vec<f64>>,
    pub max_eta: Option<f64>,
    pub min_dr: Option<f64>,
    pub min_missing: Option<f64>,
}

fn eta(visible: &Momentum) -> f64 {
    (visible.p[2] / visible.pt()).asinh()
}

/// Rises smoothly from 0 to 1 within a fraction of the threshold.
pub(crate) fn soft_step(value: f64, threshold: f64, softness: f64) -> f64 {
    if value >= (1.0 + softness) * threshold {
        return 1.0;
    }
    let rise = (0.5 + (value / threshold - 1.0) / (2.0 * softness)).max(0.0);
    rise * rise * (3.0 - 2.0 * rise)
}

/// ΔR.
fn separation(a: &Momentum, b: &Momentum) -> f64 {
    Polar::of(a).squared_separation(Polar::of(b)).sqrt()
}

impl Cuts {
    pub fn check(&self, visibles: usize) -> Result<(), Error> {
        if let Some(momenta) = &self.min_pt {
            check_count("min pt", visibles, momenta.len())?;
            check_sizes("min pt", momenta)?;
        }
        check_sizes("max eta", self.max_eta.as_slice())?;
        check_sizes("min missing", self.min_missing.as_slice())?;
        check_sizes("min dr", self.min_dr.as_slice())
    }

    pub fn pass(&self, event: &[Momentum]) -> bool {
        let are_hard =
            |least: &Vec<f64>| event.iter().zip(least).all(|(visible, least)| visible.pt() >= *least);
        let are_central = |most: f64| event.iter().all(|visible| eta(visible).abs() <= most);
        let are_apart = |least: f64| {
            (0..event.len()).all(|i| event[..i].iter().all(|other| separation(&event[i], other) >= least))
        };
        self.min_pt.as_ref().is_none_or(are_hard)
            && self.max_eta.is_none_or(are_central)
            && self.min_dr.is_none_or(are_apart)
    }

    pub fn pass_missing(&self, missing: Transverse) -> bool {
        self.missing_acceptance(missing, 0.0) > 0.0
    }

    /// As [`acceptance`](Self::acceptance), for the missing momentum.
    pub fn missing_acceptance(&self, missing: Transverse, softness: f64) -> f64 {
        self.min_missing.map_or(1.0, |least| soft_step(dot(&missing, &missing).sqrt(), least, softness))
    }

    pub fn are_stated(&self) -> bool {
        *self != Self::default()
    }

    /// As [`pass`](Self::pass), but as a weight that rises smoothly within this fraction of each threshold.
    pub fn acceptance(&self, event: &[Momentum], softness: f64) -> f64 {
        let soft_step = |value, threshold| soft_step(value, threshold, softness);
        let mut acceptance = 1.0;
        for (visible, &least) in event.iter().zip(self.min_pt.iter().flatten()) {
            acceptance *= soft_step(visible.pt(), least);
        }
        if let Some(most) = self.max_eta.filter(|_| acceptance > 0.0).map(f64::sinh) {
            acceptance *= event.iter().map(|it| soft_step(most * it.pt(), it.p[2].abs())).product::<f64>();
        }
        if self.min_dr.is_some() && acceptance > 0.0 {
            let each =
                event.iter().enumerate().map(|(index, it)| self.isolation(it, &event[..index], softness));
            acceptance *= each.product::<f64>();
        }
        acceptance
    }

    /// The part of that which keeps one object apart from some others.
    pub fn isolation(&self, object: &Momentum, others: &[Momentum], softness: f64) -> f64 {
        let Some(least) = self.min_dr else { return 1.0 };
        // cosh Δη − cos Δφ needs no angles, and is at most cosh ΔR − 1.
        let far = ((1.0 + softness) * least).cosh() - 1.0;
        let is_near =
            |it: &&Momentum| object.size() * it.size() - dot(&object.p, &it.p) < far * object.pt() * it.pt();
        others.iter().filter(is_near).map(|it| soft_step(separation(object, it), least, softness)).product()
    }

    pub fn describe(&self) -> impl Iterator<Item = String> {
        let phrases = [
            self.min_pt.as_ref().map(|momenta| format!("min pt {momenta:?}")),
            self.max_eta.map(|eta| format!("max eta {eta}")),
            self.min_dr.map(|distance| format!("min dr {distance}")),
            self.min_missing.map(|least| format!("min missing {least}")),
        ];
        phrases.into_iter().flatten()
    }
}
