//! How finely a sample's integrals are worked out. Those of a response are far costlier, and so are left rougher.

use crate::data::effects::Effects;
use std::f64::consts::SQRT_2;

#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The least and the most that the integrals may move a mass by, in its errors.
    noise: [f64; 2],
    /// The part of that noise which two replicas show. They mostly miss the rare points of lost particles.
    pub seen_noise: f64,
    /// The most points for an event in the mean, at an effort of 1.
    pub mean_points: usize,
    /// The emulator's range ends where it expects this error in ln L.
    pub emulator_range: f64,
    /// The posterior is about this much wider than a rough sum's slopes say, since their noise counts as information.
    pub widening: f64,
    /// The emulator's first points go this much further along the masses than the outline, since that noise is mostly theirs.
    pub first_reach: f64,
    /// Whether the result is the mean of two likelihoods or more.
    pub is_pooled: bool,
    /// Each of those may be so many times as noisy as the result.
    pub pooling_gain: f64,
    /// The noise that is left of a pooled result is in its errors. This says whether it is large enough to be listed too.
    pub states_its_noise: bool,
}

impl Precision {
    const FINE: Self = Self {
        noise: [0.075, 0.15],
        seen_noise: 1.0,
        mean_points: 512,
        emulator_range: 1.0,
        widening: 1.0,
        first_reach: 1.0,
        is_pooled: false,
        pooling_gain: 1.0,
        states_its_noise: false,
    };

    /// A check with the missing momentum costs too much to be thrown away.
    const POOLED: Self = Self { first_reach: 1.6, is_pooled: true, pooling_gain: SQRT_2, ..Self::FINE };

    const ROUGH: Self = Self {
        noise: [0.2, 0.2],
        seen_noise: 0.7,
        mean_points: 2048,
        emulator_range: 2.0,
        widening: 1.6,
        first_reach: 1.0,
        is_pooled: true,
        pooling_gain: 1.0,
        states_its_noise: true,
    };

    pub fn of(effects: &Effects) -> Self {
        match (effects.has_response(), effects.uses_missing()) {
            (true, _) => Self::ROUGH,
            (false, true) => Self::POOLED,
            (false, false) => Self::FINE,
        }
    }

    /// By how many of its errors the integrals may move a mass, for so many effective draws, and likewise the
    /// efficiency. For fine ones that is twice what the draws' own noise does, and adds from 0.3% to 1.1% to an error.
    pub fn noise(&self, draws: usize) -> f64 {
        (2.5 / (draws as f64).sqrt()).clamp(self.noise[0], self.noise[1])
    }
}
