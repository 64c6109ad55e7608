//! Claimed probabilities beside how often they come true.

use crate::docs::percent;

/// The ends of the ranges of the claims, and their headings.
const RANGES: [f64; 4] = [0.0, 0.6, 0.95, 1.1];
pub const HEADINGS: [&str; 4] = ["right", "claims below 0.6", "0.6 to 0.95", "0.95 and above"];

#[derive(Clone, Copy)]
pub struct Claim {
    pub probability: f64,
    pub is_right: bool,
}

/// Their mean probability, and the fraction that is right.
pub fn claimed_and_real(claims: &[Claim]) -> [f64; 2] {
    let mean = |of: fn(&Claim) -> f64| claims.iter().map(of).sum::<f64>() / claims.len() as f64;
    [mean(|it| it.probability), mean(|it| f64::from(it.is_right))]
}

pub fn by_range(claims: &[Claim]) -> impl Iterator<Item = Vec<Claim>> {
    let within = |ends: &[f64]| {
        claims.iter().copied().filter(|it| (ends[0]..ends[1]).contains(&it.probability)).collect()
    };
    RANGES.windows(2).map(within)
}

/// The fraction that is right, and for each range the number of claims with the two fractions.
pub fn cells(claims: &[Claim]) -> Vec<String> {
    let cell = |own: Vec<Claim>| match claimed_and_real(&own).map(percent) {
        _ if own.is_empty() => "none".to_owned(),
        [claimed, real] => format!("{}: {claimed}, {real}", own.len()),
    };
    [percent(claimed_and_real(claims)[1])].into_iter().chain(by_range(claims).map(cell)).collect()
}
