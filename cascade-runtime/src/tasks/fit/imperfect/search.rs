//! Finds the peaks of the likelihood without start values: a scan, and then ascents as a blur is turned down.

use super::slopes::score;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::plan::coarse_mixture;
use crate::model::rounded::LEAST_BLUR;
use crate::model::sample::Sample;
use crate::numeric::parallel;
use crate::numeric::point::Point;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::sorting::Sort;
use crate::tasks::fit::unknowns;
use rand::RngExt;

/// So many random spectra are tried on so many events, and the best few lead uphill.
const SCAN_POINTS: usize = 1000;
const EVENTS_SCANNED: usize = 64;
const STARTS: usize = 6;

/// The ranges of those spectra, in units of the visibles' typical mass.
const GAPS: [f64; 2] = [0.05, 1.6];
const INVISIBLE_MASSES: [f64; 2] = [0.05, 10.0];

/// The ascents' first steps take this fraction of each gap.
const FIRST_STEP: f64 = 0.1;

/// Later ascents see at most so many events. The fit itself goes on from there with all.
pub(super) const EVENTS_SEARCHED: usize = 400;

/// All energies get this relative error at first. Each round multiplies it by the next.
const FIRST_BLUR: f64 = 0.15;
const SHARPENING: f64 = 0.35;

/// With the missing momentum the fit itself takes over from here, at less cost.
const LEAST_BLUR_WITH_MISSING: f64 = 0.1;

/// The search passes on at most so many.
const MAX_PEAKS: usize = 3;

/// The separate peaks that may hold posterior weight, the highest first. Each search scans other spectra.
pub(super) fn peaks(sample: &Sample, parameters: &Parameters, search: usize) -> Vec<Peak> {
    let parameters = &unknowns::held(sample, parameters);
    sample.progress.report("searching", 0, 1);
    let mut peaks = scan(sample, parameters, search);
    let mut blur = FIRST_BLUR;
    // The first round on all events only sets the height that later ones must beat.
    let mut best = f64::NEG_INFINITY;
    while blur > if sample.effects.are_in_the_laboratory() { LEAST_BLUR_WITH_MISSING } else { LEAST_BLUR } {
        blur *= if best.is_finite() { SHARPENING } else { SHARPENING.sqrt() };
        let ascend = |index: usize| {
            let peak: &Peak = &peaks[index];
            let model = coarse_mixture(sample, EVENTS_SEARCHED, &peak.centre(), blur);
            uphill(
                &model,
                parameters,
                peak.clone(),
                Purpose::Peaks.stream(sample.seed ^ blur.to_bits(), index),
            )
        };
        let sharper = Peak::distinct(parallel::for_each_index(peaks.len(), ascend));
        // Once the blur is below the data's own, turning it down gains nothing.
        let Some(height) = sharper.first().map(|peak| peak.height).filter(|&height| height > best + 1.0)
        else {
            break;
        };
        (peaks, best) = (sharper, height);
    }
    peaks.into_iter().take(MAX_PEAKS).map(|peak| unknowns::released(sample, peak)).collect()
}

fn scan(sample: &Sample, parameters: &Parameters, search: usize) -> Vec<Peak> {
    let (scale, mut rng) = (sample.typical_mass(), Purpose::Scan.stream(sample.seed, search));
    let evenly_spaced: Vec<_> =
        (1..=parameters.masses).rev().map(|steps| steps as f64 * scale / 2.0).collect();
    let model = &coarse_mixture(sample, EVENTS_SCANNED, &evenly_spaced, FIRST_BLUR);
    let target = Target { model, parameters };

    // The visibles' mass does not show a small gap, but the softest one's pT does.
    let least_gap = (GAPS[0] * scale).min(sample.softest_pt().map_or(f64::INFINITY, |pt| 0.5 * pt));
    let (gaps, invisible_masses) = ([least_gap, GAPS[1] * scale], INVISIBLE_MASSES.map(|it| it * scale));
    let spectra: Vec<_> =
        (0..SCAN_POINTS).map(|_| random_spectrum(gaps, invisible_masses, parameters, &mut rng)).collect();
    let mut scanned = parallel::for_each(&spectra, |masses| (target.log_density(masses), masses.clone()));
    scanned.retain(|(height, _)| height.is_finite());
    scanned.sort_rising(|it| -it.0);
    let ascend = |index: usize| {
        let mut rng = Purpose::Peaks.stream(sample.seed, index);
        let spectrum = scanned[index].1.clone();
        let start = match sample.effects.are_in_the_laboratory() {
            true => Peak::for_scoring(parameters, spectrum, FIRST_STEP, &mut rng),
            false => Peak::near(&target, spectrum, FIRST_STEP, &mut rng),
        };
        uphill(model, parameters, start, rng)
    };
    Peak::distinct(parallel::for_each_index(scanned.len().min(STARTS), ascend))
}

/// A likelihood with the missing momentum is costly but smooth, so its slopes show the way for a tenth of what draws cost.
fn uphill(model: &Mixture, parameters: &Parameters, start: Peak, rng: Random) -> Peak {
    let slopes = |outline: &[Point]| score(model, parameters, outline).map(|(score, _)| score);
    match model.sample.effects.are_in_the_laboratory() {
        true => start.scored(parameters, slopes, rng),
        false => start.approach(&Target { model, parameters }, rng),
    }
}

/// Built outwards from a fixed mass or from the invisible one. Each range is drawn evenly in its logarithm.
fn random_spectrum(
    gaps: [f64; 2],
    invisible_masses: [f64; 2],
    parameters: &Parameters,
    rng: &mut Random,
) -> Point {
    let mut size = |[least, most]: [f64; 2]| least * (most / least).powf(rng.random());
    let fixed = parameters.fixed_masses();
    let anchor = fixed.iter().rposition(Option::is_some).unwrap_or(fixed.len() - 1);
    let mut masses = Point::from_elem(fixed[anchor].unwrap_or_else(|| size(invisible_masses)), fixed.len());
    for index in (0..anchor).rev() {
        masses[index] = fixed[index].unwrap_or_else(|| masses[index + 1] + size(gaps));
    }
    for index in anchor + 1..fixed.len() {
        masses[index] = masses[index - 1] - size(gaps);
    }
    masses.extend(parameters.all[parameters.masses..].iter().filter_map(|held| held.fixed));
    masses
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;
    use crate::prelude::*;
    use crate::tasks::fit::problem::Problem;
    use crate::tests::named;

    /// The tolerances are about five errors. The spectra of the scan spread from 300 GeV to the prior's end.
    #[test]
    fn the_search_finds_a_small_gap_between_heavy_masses_and_their_scale() {
        let (chain, spectrum) = (named("2+2+2"), Spectrum::new(&[1900.0, 1892.0, 1400.0, 230.0]).unwrap());
        let pair = chain.with(chain).unwrap();
        let effects = Effects::new().resolution(&[0.1; 6]).missing_resolution(15.0);
        let simulation = Simulation::new().effects(effects.clone());
        let events = pair.simulate(&spectrum, 100, &simulation, &mut seeded_rng(1)).unwrap().events;
        let (names, options) = (pair.mass_names(), FitOptions::new().effects(effects));
        let problem = Problem::new(pair.chains(), &names, &events, &options).unwrap();

        let found = peaks(&problem.sample().unwrap(), &problem.parameters, 0)[0].centre();
        assert!((found[0] - found[1] - 8.0).abs() < 1.0 && (found[0] - 1900.0).abs() < 300.0, "{found:?}");
    }
}
