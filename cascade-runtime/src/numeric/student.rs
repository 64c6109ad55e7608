//! Student's distribution in a plane, with the density (1 + r² / knee)^(−power) (power − 1) / (π knee).

use std::f64::consts::{PI, TAU};

/// Further rounds of a fit move the knee by under a part in a thousand.
const ROUNDS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Student {
    pub knee: f64,
    pub power: f64,
}

impl Student {
    /// With this median of r.
    pub fn with_median(median: f64, power: f64) -> Self {
        Self { knee: median * median / ((power - 1.0).recip().exp2() - 1.0), power }
    }

    pub fn median(self) -> f64 {
        self.radius(0.5)
    }

    /// The likeliest one for some r² with their weights.
    pub fn fit(squares: &[f64], weights: &[f64], power: f64) -> Self {
        let total: f64 = weights.iter().sum();
        let mean = |term: &dyn Fn(f64) -> f64| {
            squares.iter().zip(weights).map(|(&square, weight)| weight * term(square)).sum::<f64>() / total
        };
        let mut fitted = Self { knee: mean(&f64::sqrt).powi(2), power };
        for _ in 0..ROUNDS {
            fitted.knee = power * mean(&|square| square * fitted.influence(square));
        }
        fitted
    }

    /// The weight of a point at this r² in a least-squares step. It falls from 1.
    pub fn influence(self, square: f64) -> f64 {
        if square > 0.0 { self.knee / (self.knee + square) } else { 1.0 }
    }

    /// The density at the centre.
    pub fn height(self) -> f64 {
        (self.power - 1.0) / (PI * self.knee)
    }

    pub fn density(self, square: f64) -> f64 {
        self.height() * (1.0 + square / self.knee).powf(-self.power)
    }

    /// The r that has this chance beyond it.
    fn radius(self, beyond: f64) -> f64 {
        (self.knee * (beyond.powf((1.0 - self.power).recip()) - 1.0)).sqrt()
    }

    /// For two uniform numbers above zero.
    pub fn draw(self, [beyond, turn]: [f64; 2]) -> [f64; 2] {
        let (radius, (sin, cos)) = (self.radius(beyond), (TAU * turn).sin_cos());
        [radius * cos, radius * sin]
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { knee: self.knee * factor * factor, ..self }
    }

    /// About as wide as if a Gaussian error of this size on each axis were added.
    pub fn blurred(self, error: f64) -> Self {
        Self { knee: self.knee + 2.0 * self.power * error * error, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{Quasirandom, stream};

    #[test]
    fn its_draws_follow_its_density_and_a_fit_finds_it_again() {
        let sequence = Quasirandom::new(&mut stream(1, 0));
        for power in [2.0, 4.0] {
            let student = Student::with_median(3.0, power);
            let square = |index| {
                let mut uniform = sequence.point(index);
                student.draw([uniform(), uniform()]).iter().map(|it| it * it).sum()
            };
            let squares: Vec<f64> = (0..4096).map(square).collect();
            let area = squares.iter().filter(|it| **it < 9.0).map(|&it| student.density(it).recip());
            assert!((area.sum::<f64>() / 4096.0 / (9.0 * PI) - 1.0).abs() < 0.01);
            assert!((Student::fit(&squares, &[1.0; 4096], power).median() - 3.0).abs() < 0.03);
        }
    }
}
