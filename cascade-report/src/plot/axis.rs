//! One axis type for linear, logarithmic and named scales.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Axis {
    pub(super) title: String,
    pub(super) logarithmic: bool,
    pub(super) limits: Option<[f64; 2]>,
    /// Ticks with their own labels, in place of round numbers.
    ticks: Vec<(f64, String)>,
    pub(super) unlabelled: bool,
}

impl Axis {
    pub fn linear(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn log(title: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(title) }
    }

    /// One place for each name, at 0, 1, 2, ….
    pub fn named(title: impl Into<String>, names: &[impl ToString]) -> Self {
        let ticks = names.iter().enumerate().map(|(place, name)| (place as f64, name.to_string()));
        Self::linear(title).between([-0.5, names.len() as f64 - 0.5]).ticks(ticks)
    }

    pub fn between(self, limits: [f64; 2]) -> Self {
        Self { limits: Some(limits), ..self }
    }

    pub fn ticks(self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { ticks: ticks.into_iter().collect(), ..self }
    }

    pub fn unlabelled(self) -> Self {
        Self { unlabelled: true, ..self }
    }

    /// Fills in missing limits from the values. `margins` are fractions of their range to add at each end.
    pub(super) fn fitted(&self, values: impl Iterator<Item = f64>, margins: [f64; 2]) -> Self {
        let scaled = values.map(|value| self.scale(value)).filter(|value| value.is_finite());
        let (low, high) =
            scaled.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)));
        let (low, high) = if low < high {
            (low, high)
        } else if low == high {
            (low - 1.0, low + 1.0)
        } else {
            (0.0, 1.0)
        };
        let below = if low == 0.0 && !self.logarithmic { 0.0 } else { margins[0] };
        let limits = [low - below * (high - low), high + margins[1] * (high - low)];
        let limits = if self.logarithmic { limits.map(|power| 10_f64.powf(power)) } else { limits };
        self.clone().between(self.limits.unwrap_or(limits))
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (self.range().start..=self.range().end).contains(&value)
    }

    fn scale(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    fn round_ticks(&self, most: usize) -> Vec<f64> {
        let Range { start, end } = self.range();
        if !self.logarithmic {
            // `most` is meant for labels of up to five characters.
            let ticks = |most: usize| RangedCoordf64::from(start..end).key_points(most);
            let longest =
                ticks(most).iter().map(|tick| self.format_ext(tick).chars().count()).max().unwrap_or(0);
            // One tick would show no scale.
            let fewest = (most * 5 / longest.max(5)).max(3);
            return (fewest..fewest + 8).map(ticks).find(|ticks| ticks.len() > 1).unwrap_or_default();
        }
        let powers = start.log10().ceil() as i32..=end.log10().floor() as i32;
        let step = powers.clone().count().div_ceil(most.max(1) + 2).max(1);
        powers.step_by(step).map(|power| 10_f64.powi(power)).collect()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let Range { start, end } = self.range();
        let fraction =
            (self.scale(value.clamp(start, end)) - self.scale(start)) / (self.scale(end) - self.scale(start));
        first + (fraction * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        match self.ticks.is_empty() {
            true => self.round_ticks(hint.max_num_points()),
            false => self.ticks.iter().map(|(place, _)| *place).collect(),
        }
    }

    fn range(&self) -> Range<f64> {
        let [low, high] = self.limits.unwrap_or([0.0, 1.0]);
        low..high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        if self.unlabelled {
            return String::new();
        }
        if let Some((_, label)) = self.ticks.iter().find(|(place, _)| place == value) {
            return label.clone();
        }
        if self.logarithmic && !(0.0099..1001.0).contains(value) {
            let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
            let power = format!("{:.0}", value.log10());
            return "10".chars().chain(power.chars().map(|c| raised(c).unwrap_or('⁻'))).collect();
        }
        let size = if self.logarithmic { *value } else { self.range().end - self.range().start };
        let text = format!("{value:.*}", (2.0 - size.log10()).clamp(0.0, 15.0) as usize);
        let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
        if text == "-0" { "0".to_owned() } else { text.replace('-', "−") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_panel_still_shows_its_scale() {
        assert_eq!(Axis::linear("pull").between([-4.0, 4.0]).round_ticks(3), [-4.0, -2.0, 0.0, 2.0, 4.0]);
    }
}
