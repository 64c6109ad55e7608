//! With the missing momentum, the signal is interpolated across an outline. This moves that outline onto the peak.

use super::search::fewest_points;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::scoring;
use crate::kinematics::spectrum::log_squares;
use crate::model::climb::quadrature::Noise;
use crate::model::missing::signal::{MissingSignal, Precision, Region};
use crate::model::mixture::likelihood::Mixture;
use crate::numeric::interpolation::{Design, Interpolation, Straightening};
use crate::numeric::random::Purpose;

/// Scoring has arrived when it moves by less than so many standard deviations.
const ARRIVED: f64 = 1.2;
const MAX_STEPS: usize = 15;

/// It takes this fraction of the events as background, so that those which a rough sum misses cannot steer it.
const TOLERATED: f64 = 0.01;

/// Near a peak the quadratics are so close that a sparse design does.
const DESIGN: Design = Design::quadratic(2.0);

/// A sketch may move the peak by so many standard deviations. With fewer points it misses events, which widens a fitted resolution.
const SKETCH_NOISE: f64 = 0.3;

/// Makes the signal across an outline.
fn remake(
    mixture: &mut Mixture,
    parameters: &Parameters,
    outline: &Peak,
    interpolation: Interpolation,
    precision: Precision,
) -> Option<Noise> {
    let sample = mixture.sample;
    // A lone chain has no partner to multiply its points with.
    let points = fewest_points(sample) * if sample.chains.is_pair() { 2 } else { 8 };
    let region =
        Region { outline: &outline.points, free: &parameters.free, interpolation, points, precision };
    let signal = MissingSignal::within(sample, &region)?;
    let noise = signal.noise;
    mixture.set_signal(signal);
    Some(noise)
}

/// From a peak of the search, which knows neither the cuts nor the production, to that of the whole model.
pub(super) fn approach(mixture: &mut Mixture, parameters: &Parameters, mut peak: Peak) -> Option<Peak> {
    let mut rng = Purpose::Outlines.stream(mixture.sample.seed, 0);
    for _ in 0..MAX_STEPS {
        let probes =
            Interpolation::slopes(&peak.points, &parameters.free, |point| parameters.contains(point))?;
        remake(mixture, parameters, &peak, probes.clone(), Precision::Rough)?;
        let logs = mixture.robust_logs(&probes.points, TOLERATED);
        let (points, distance) = scoring::step(&probes, &logs, parameters, &mut rng)?;
        peak = Peak { points, height: logs.row_sum().mean() };
        if distance < ARRIVED {
            break;
        }
    }
    Some(peak)
}

fn quadratics(parameters: &Parameters, peak: &Peak) -> Option<Interpolation> {
    let straightening = Straightening { function: log_squares, count: parameters.masses };
    Interpolation::new(&peak.points, &parameters.free, straightening, DESIGN)?.spread_out(&peak.points)
}

/// A rough signal for the peak.
pub(super) fn sketch(mixture: &mut Mixture, parameters: &Parameters, peak: &Peak) -> Option<()> {
    remake(
        mixture,
        parameters,
        peak,
        quadratics(parameters, peak)?,
        Precision::Sketch { noise: SKETCH_NOISE },
    )
    .map(drop)
}

/// The final signal for the peak.
pub(super) fn refine(
    mixture: &mut Mixture,
    parameters: &Parameters,
    peak: &Peak,
    (noise, factor): (f64, usize),
) -> Option<Noise> {
    remake(mixture, parameters, peak, quadratics(parameters, peak)?, Precision::Final { noise, factor })
}
