//! Selection cuts on the measured visibles, in the laboratory.

use crate::error::{Error, check_count, check_sizes};
use crate::kinematics::momentum::Momentum;
use std::f64::consts::TAU;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cuts {
    pub min_pt: Option<Vec<f64>>,
    pub max_eta: Option<f64>,
    pub min_dr: Option<f64>,
}

fn pt(visible: &Momentum) -> f64 {
    visible.p[0].hypot(visible.p[1])
}

fn eta(visible: &Momentum) -> f64 {
    (visible.p[2] / pt(visible)).asinh()
}

/// ΔR.
fn separation(a: &Momentum, b: &Momentum) -> f64 {
    let turn = (a.p[1].atan2(a.p[0]) - b.p[1].atan2(b.p[0])).abs();
    (eta(a) - eta(b)).hypot(turn.min(TAU - turn))
}

impl Cuts {
    pub fn check(&self, visibles: usize) -> Result<(), Error> {
        if let Some(momenta) = &self.min_pt {
            check_count("min pt", visibles, momenta.len())?;
            check_sizes("min pt", momenta)?;
        }
        check_sizes("max eta", self.max_eta.as_slice())?;
        check_sizes("min dr", self.min_dr.as_slice())
    }

    pub fn pass(&self, event: &[Momentum]) -> bool {
        let are_hard =
            |least: &Vec<f64>| event.iter().zip(least).all(|(visible, least)| pt(visible) >= *least);
        let are_central = |most: f64| event.iter().all(|visible| eta(visible).abs() <= most);
        let are_apart = |least: f64| {
            (0..event.len()).all(|i| event[..i].iter().all(|other| separation(&event[i], other) >= least))
        };
        self.min_pt.as_ref().is_none_or(are_hard)
            && self.max_eta.is_none_or(are_central)
            && self.min_dr.is_none_or(are_apart)
    }

    pub fn describe(&self) -> impl Iterator<Item = String> {
        let phrases = [
            self.min_pt.as_ref().map(|momenta| format!("min pt {momenta:?}")),
            self.max_eta.map(|eta| format!("max eta {eta}")),
            self.min_dr.map(|distance| format!("min dr {distance}")),
        ];
        phrases.into_iter().flatten()
    }
}
