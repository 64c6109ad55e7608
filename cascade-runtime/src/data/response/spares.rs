//! A family's objects that come from no visible of the cascade, such as the jets of initial-state radiation.
//!
//! They are a Poisson process within the cuts. With y = ln(pT / threshold), a fraction exp(−slope y − bend y² / 2)
//! of them is harder than pT. Their η follows 1 / cosh²(η / spread), and their φ is flat.

use crate::kinematics::polar::Polar;
use crate::numeric::random::{Random, above_zero};
use rand::RngExt;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spares {
    /// Their mean number in an event, before it is selected.
    pub mean: f64,
    pub slope: f64,
    pub bend: f64,
    pub spread: f64,
    /// ln of the least pT in GeV, and the largest |η|.
    pub threshold: f64,
    pub max_eta: f64,
}

impl Spares {
    /// The mean number above this ln pT.
    pub fn harder_than(&self, log_pt: f64) -> f64 {
        let y = log_pt - self.threshold;
        self.mean * (-y * (self.slope + 0.5 * self.bend * y)).exp()
    }

    /// The mean number for each unit of ln pT, η and φ.
    pub fn intensity(&self, object: Polar) -> f64 {
        let hazard = self.slope + self.bend * (object.log_pt - self.threshold).max(0.0);
        let of_eta =
            0.5 / (self.spread * self.central_fraction() * (object.eta / self.spread).cosh().powi(2));
        self.harder_than(object.log_pt) * hazard * of_eta / TAU
    }

    fn central_fraction(&self) -> f64 {
        (self.max_eta / self.spread).tanh()
    }

    /// The chance of so many or more.
    pub fn chance_of_at_least(&self, count: usize) -> f64 {
        let (mut term, mut fewer) = ((-self.mean).exp(), 0.0);
        for number in 1..=count {
            fewer += term;
            term *= self.mean / number as f64;
        }
        (1.0 - fewer).max(0.0)
    }

    /// Those of one event, the hardest first. In the mean number of harder ones, their distances are exponential.
    pub fn draw(&self, rng: &mut Random) -> Vec<Polar> {
        let (mut spares, mut harder) = (Vec::new(), 0.0);
        loop {
            harder -= (1.0 - rng.random::<f64>()).ln();
            if harder >= self.mean {
                return spares;
            }
            spares.push(self.below(harder, rng));
        }
    }

    pub fn draw_one(&self, rng: &mut Random) -> Polar {
        self.below(self.mean * above_zero(rng), rng)
    }

    /// One that has this mean number of harder ones.
    fn below(&self, harder: f64, rng: &mut Random) -> Polar {
        let exponent = (self.mean / harder).ln();
        let y = 2.0 * exponent / (self.slope + (self.slope.powi(2) + 2.0 * self.bend * exponent).sqrt());
        let eta = self.spread * (self.central_fraction() * rng.random_range(-1.0..1.0)).atanh();
        Polar { log_pt: self.threshold + y, eta, phi: TAU * rng.random::<f64>() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;

    /// The tolerances are five standard errors.
    #[test]
    fn their_draws_follow_their_intensity_and_their_number() {
        let spares = Spares { mean: 1.3, slope: 0.8, bend: 0.6, spread: 2.0, threshold: 3.4, max_eta: 2.5 };
        let mut rng = stream(1, 0);
        let events = Vec::from_iter((0..50_000).map(|_| spares.draw(&mut rng)));
        let in_box = events.iter().flatten().filter(|it| it.log_pt < 4.4 && it.eta > 0.5);
        let volume = in_box.map(|&it| spares.intensity(it).recip()).sum::<f64>() / 50_000.0;
        assert!((volume / (2.0 * TAU) - 1.0).abs() < 0.04, "{volume}");
        let several = events.iter().filter(|event| event.len() >= 2).count() as f64 / 50_000.0;
        assert!((several - spares.chance_of_at_least(2)).abs() < 0.011);
    }
}
