//! Stable sorting that is compiled once. The standard library's is compiled anew for every comparison, at 8 kB each.

use std::cmp::Ordering;

/// As the slice's methods of the same names without `stably`, for lists that are short or seldom sorted.
pub trait Sort<T> {
    /// By a comparison.
    fn sort_stably_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// By a key.
    fn sort_stably_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_stably_by(|a, b| key(a).cmp(&key(b)));
    }

    /// By a number, from the lowest up.
    fn sort_rising(&mut self, number: impl Fn(&T) -> f64) {
        self.sort_stably_by(|a, b| number(a).total_cmp(&number(b)));
    }
}

impl<T> Sort<T> for [T] {
    fn sort_stably_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        for (place, source) in swaps(self.len(), &|a, b| compare(&self[a], &self[b])).into_iter().enumerate()
        {
            self.swap(place, source);
        }
    }
}

/// For each place in turn, where the item that belongs there stands by then.
fn swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sorted = Vec::from_iter(0..len);
    sorted.sort_by(|&a, &b| compare(a, b));
    let (mut places, mut items) = (Vec::from_iter(0..len), Vec::from_iter(0..len));
    let swap = |(place, item): (usize, usize)| {
        let (source, displaced) = (places[item], items[place]);
        (places[displaced], items[source]) = (source, displaced);
        source
    };
    sorted.into_iter().enumerate().map(swap).collect()
}

/// The indices of many finite numbers, from the lowest up. Those that differ by under 1e-8 of their distance from
/// the first may come in either order, since each index takes the place of its number's last bits.
pub(crate) fn rising_order(values: &[f64]) -> Vec<usize> {
    let mask = values.len().next_power_of_two() as u64 - 1;
    let key = |(index, value): (usize, &f64)| {
        let bits = (value - values[0]).to_bits();
        (if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }) & !mask | index as u64
    };
    let mut keys: Vec<_> = values.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| (key & mask) as usize).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;
    use rand::RngExt;

    #[test]
    fn a_narrow_far_sample_is_put_in_order() {
        let mut rng = stream(1, 0);
        let values: Vec<f64> = (0..1000).map(|_| 500.0 + 1e-9 * rng.random::<f64>()).collect();
        let order = rising_order(&values);
        assert!(order.is_sorted_by_key(|&index| values[index]) && order.iter().sum::<usize>() == 499_500);
    }

    #[test]
    fn it_equals_the_standard_stable_sort() {
        let mut rng = stream(1, 0);
        for len in 0..100 {
            let mut ours: Vec<_> = (0..len).map(|index| (rng.random_range(0..20), index)).collect();
            let mut standard = ours.clone();
            ours.sort_stably_by_key(|pair| pair.0);
            standard.sort_by_key(|pair| pair.0);
            assert_eq!(ours, standard);
        }
    }
}
