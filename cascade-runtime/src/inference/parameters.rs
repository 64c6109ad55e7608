//! What a model depends on: masses that fall in order, and then nuisance parameters.

use super::prior::Prior;
use crate::numeric::quadrature::integrate;

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    /// For a mass, what the largest mass and the fixed ones leave it. A nuisance parameter is flat on it.
    pub range: [f64; 2],
    pub fixed: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub all: Vec<Parameter>,
    /// So many of the first are masses.
    pub masses: usize,
    /// The indices of those that are not fixed.
    pub free: Vec<usize>,
    pub prior: Prior,
    /// The range of the first mass. Only a scale-free prior needs its lower end.
    scales: [f64; 2],
    /// The prior goes as the first mass to minus this power.
    power: usize,
}

impl Parameters {
    /// `masses` are names with their fixed values. `scales` is the range of the first.
    pub fn new(
        masses: &[(&str, Option<f64>)],
        nuisances: Vec<Parameter>,
        prior: Prior,
        scales: [f64; 2],
    ) -> Self {
        let mass = |(index, &(name, fixed)): (usize, &(&str, Option<f64>))| {
            let floor = masses[index..].iter().find_map(|mass| mass.1).unwrap_or(0.0);
            let ceiling = masses[..index].iter().rev().find_map(|mass| mass.1).unwrap_or(scales[1]);
            Parameter { name: name.to_owned(), range: [floor, ceiling], fixed }
        };
        let all: Vec<_> = masses.iter().enumerate().map(mass).chain(nuisances).collect();
        let free = (0..all.len()).filter(|&index| all[index].fixed.is_none()).collect();
        // Masses below a fixed one have their scale already.
        let (power, scales) = match prior {
            Prior::Flat => (0, [0.0, scales[1]]),
            Prior::ScaleFree => (masses.iter().take_while(|mass| mass.1.is_none()).count(), scales),
        };
        Self { all, masses: masses.len(), free, prior, scales, power }
    }

    /// With a largest mass that is so many times as large.
    pub fn widened(&self, factor: f64) -> Self {
        let masses: Vec<_> =
            self.all[..self.masses].iter().map(|mass| (mass.name.as_str(), mass.fixed)).collect();
        Self::new(
            &masses,
            self.all[self.masses..].to_vec(),
            self.prior,
            [self.scales[0], factor * self.scales[1]],
        )
    }

    /// With the nuisance parameters fixed at these values.
    pub fn with_nuisances_at(&self, values: &[f64]) -> Self {
        let mut held = self.clone();
        held.all[self.masses..].iter_mut().zip(values).for_each(|(it, &value)| it.fixed = Some(value));
        held.free.retain(|&index| index < self.masses);
        held
    }

    pub fn max_mass(&self) -> f64 {
        self.scales[1]
    }

    /// The fixed value of each mass.
    pub fn fixed_masses(&self) -> Vec<Option<f64>> {
        self.all[..self.masses].iter().map(|mass| mass.fixed).collect()
    }

    pub fn all_masses_are_free(&self) -> bool {
        self.all[..self.masses].iter().all(|mass| mass.fixed.is_none())
    }

    #[inline]
    pub fn contains(&self, point: &[f64]) -> bool {
        let (masses, nuisances) = point.split_at(self.masses);
        let is_in_range = |(value, it): (&f64, &Parameter)| (it.range[0]..=it.range[1]).contains(value);
        (self.scales[0]..=self.scales[1]).contains(&masses[0])
            && masses.is_sorted_by(|a, b| a > b)
            && masses[self.masses - 1] >= 0.0
            && nuisances.iter().zip(&self.all[self.masses..]).all(is_in_range)
    }

    /// For a point within it, and not normalised.
    #[inline]
    pub fn log_prior(&self, point: &[f64]) -> f64 {
        if self.power == 0 { 0.0 } else { -(self.power as f64) * point[0].ln() }
    }

    /// ln of the prior's integral.
    pub fn log_volume(&self) -> f64 {
        let log_side = |&index: &usize| {
            let [floor, ceiling] = self.all[index].range;
            // n ordered masses that share a range fill 1/n! of its cube.
            let run = self.all[..=index].iter().rev().take_while(|it| it.fixed.is_none());
            let place_in_run = if index < self.masses { run.count() } else { 1 };
            match index {
                _ if index >= self.power => ((ceiling - floor) / place_in_run as f64).ln(),
                0 => self.scale_free_integral().ln(),
                _ => -(index as f64).ln(),
            }
        };
        self.free.iter().map(log_side).sum()
    }

    /// ∫ d ln M (1 − floor / M)^(n − 1), for the n masses that the scale-free prior spans.
    fn scale_free_integral(&self) -> f64 {
        let floor = self.all[0].range[0];
        let [low, high] = [self.scales[0].max(floor), self.scales[1]].map(f64::ln);
        let room = |fraction: f64| 1.0 - floor / (low + fraction * (high - low)).exp();
        (high - low) * integrate(|fraction, _| room(fraction).powi(self.power as i32 - 1))
    }

    /// The spectrum in which each free mass lies at a given fraction of the range left to it.
    pub fn spectrum_at(&self, mut fractions: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut above = self.max_mass();
        let next = |mass: &Parameter| {
            let floor = mass.range[0];
            above = mass.fixed.unwrap_or_else(|| floor + fractions.next().unwrap_or(0.0) * (above - floor));
            above
        };
        self.all[..self.masses].iter().map(next).collect()
    }

    /// A large but natural step of one parameter at a point: a mass's gap, or a part of a range.
    pub fn natural_step(&self, index: usize, point: &[f64]) -> f64 {
        match index {
            _ if index >= self.masses => (self.all[index].range[1] - self.all[index].range[0]) / 4.0,
            0 => point[0] - point[1],
            _ => point[index - 1] - point[index],
        }
    }
}
