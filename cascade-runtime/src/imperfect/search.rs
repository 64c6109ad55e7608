//! Finds the peaks of the likelihood without start values: a scan, and then climbs as the blur is turned down.

use super::Model;
use super::soft::Soft;
use crate::numeric::random::{Random, stream};
use crate::posterior::{Peak, Prior, Target, point};
use rand::RngExt;
use rayon::prelude::*;

const SCAN_POINTS: usize = 2000;
const EVENTS_SCANNED: usize = 100;
const STARTS: usize = 8;

const FIRST_BLUR: f64 = 0.15;
const SHARPENING: f64 = 0.35;
const LEAST_BLUR: f64 = 1e-8;

/// A peak is dropped once it is this far below the best one in ln L.
const HOPELESS: f64 = 20.0;
const MAX_PEAKS: usize = 3;

/// The separate peaks that may hold posterior weight, the highest first.
pub(crate) fn peaks(model: &Model, prior: &Prior) -> Vec<Peak> {
    let (few, all) = (Soft::new(model, EVENTS_SCANNED), Soft::new(model, model.len()));
    let mut rng = stream(model.seed, u64::MAX - 2);
    let scan: Vec<_> = (0..SCAN_POINTS)
        .map(|_| random_spectrum(model, prior, &mut rng))
        .filter(|it| prior.contains(it))
        .collect();
    let mut scan: Vec<_> = scan
        .into_par_iter()
        .map(|masses| (few.log(&masses, FIRST_BLUR), masses))
        .filter(|it| it.0.is_finite())
        .collect();
    scan.sort_by(|a, b| b.0.total_cmp(&a.0));

    let climb = |soft: &Soft, blur: f64, peaks: &[Peak]| {
        let target = Target { log_likelihood: &|masses| soft.log(masses, blur), clearances: None, prior };
        let seed = |index: usize| stream(model.seed ^ blur.to_bits(), index as u64);
        distinct(peaks.par_iter().enumerate().map(|(index, peak)| peak.climb(&target, seed(index))).collect())
    };
    let starts: Vec<_> = scan.iter().take(STARTS).map(|(_, masses)| Peak::at(point(masses))).collect();
    let (mut peaks, mut blur) = (climb(&few, FIRST_BLUR, &starts), FIRST_BLUR);
    peaks = climb(&few, blur * SHARPENING.sqrt(), &peaks);
    let mut best = f64::NEG_INFINITY;
    while blur > LEAST_BLUR {
        blur *= SHARPENING;
        let sharper = climb(&all, blur, &peaks);
        // Once the blur is below the data's own, turning it down gains nothing.
        let Some(height) = sharper.first().map(|peak| peak.height).filter(|&height| height > best + 1.0)
        else {
            break;
        };
        (peaks, best) = (sharper, height);
    }
    peaks.truncate(MAX_PEAKS);
    peaks
}

fn distinct(mut peaks: Vec<Peak>) -> Vec<Peak> {
    peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
    let mut kept: Vec<Peak> = Vec::new();
    for peak in peaks {
        if kept.iter().all(|higher| peak.height > higher.height - HOPELESS && !higher.overlaps(&peak)) {
            kept.push(peak);
        }
    }
    kept
}

/// Gaps near the visibles' masses, built outwards from a fixed mass or from an invisible mass of any scale.
fn random_spectrum(model: &Model, prior: &Prior, rng: &mut Random) -> Vec<f64> {
    let mut size = |least: f64, most: f64| model.typical_mass * least * (most / least).powf(rng.random());
    let last = prior.fixed.len() - 1;
    let anchor = prior.fixed.iter().rposition(Option::is_some).unwrap_or(last);
    let mut masses = vec![prior.fixed[anchor].unwrap_or_else(|| size(0.05, 10.0)); last + 1];
    for index in (0..anchor).rev() {
        masses[index] = prior.fixed[index].unwrap_or_else(|| masses[index + 1] + size(0.05, 1.6));
    }
    for index in anchor + 1..=last {
        masses[index] = masses[index - 1] - size(0.05, 1.6);
    }
    masses
}
