//! The line shape of a squared mass: a Cauchy curve in its distance from the pole, in units of MΓ, cut off at a reach.

/// That is 20 widths in the mass.
pub(crate) const REACH: f64 = 40.0;

/// The density at the pole.
pub(crate) fn height() -> f64 {
    0.5 / REACH.atan()
}

/// The chance of a lower distance.
pub(crate) fn cumulative(distance: f64) -> f64 {
    0.5 + 0.5 * distance.clamp(-REACH, REACH).atan() / REACH.atan()
}

/// The distance that has this chance below it.
pub(crate) fn deviate(uniform: f64) -> f64 {
    ((2.0 * uniform - 1.0) * REACH.atan()).tan()
}

#[test]
fn the_deviate_inverts_the_cumulative_distribution_over_the_whole_reach() {
    assert_eq!([cumulative(-2.0 * REACH), cumulative(2.0 * REACH)].map(|it| (1e9 * it).round()), [0.0, 1e9]);
    for distance in [-REACH, -1.0, 0.0, 0.3, REACH] {
        assert!((deviate(cumulative(distance)) - distance).abs() < 1e-9);
    }
}
