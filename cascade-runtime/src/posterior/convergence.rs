//! Split-R̂ and the effective sample size, on ranks (Vehtari et al. 2021, arXiv:1903.08008).

use crate::numeric::statistics::{mean, variance};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mixing {
    pub effective_size: f64,
    pub r_hat: f64,
}

impl Mixing {
    /// For one quantity, whose draws are `chains` equal runs laid end to end.
    pub fn of(draws: &[f64], chains: usize) -> Self {
        let ranks = ranks(draws);
        let length = draws.len() / (2 * chains);
        let halves: Vec<_> = ranks.chunks_exact(length).collect();
        let means: Vec<_> = halves.iter().map(|half| mean(half)).collect();
        let within = mean(&halves.iter().map(|half| variance(half)).collect::<Vec<_>>());
        let total = within + variance(&means);
        if within == 0.0 {
            return Self { effective_size: 1.0, r_hat: f64::INFINITY };
        }
        let correlation = |lag: usize| {
            let squares = halves.iter().map(|half| squared_distance(&half[lag..], &half[..length - lag]));
            let mean_square = squares.sum::<f64>() / (halves.len() * (length - lag)) as f64;
            1.0 - mean_square / (2.0 * total)
        };
        // Geyer's rule: add pairs of lags while their sum stays positive.
        let pairs = (0..length / 2).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
        let time = 2.0 * pairs.take_while(|&sum| sum > 0.0).sum::<f64>() - 1.0;
        Self { effective_size: draws.len() as f64 / time.max(1.0), r_hat: (total / within).sqrt() }
    }

    pub fn worst(self, other: Self) -> Self {
        Self {
            effective_size: self.effective_size.min(other.effective_size),
            r_hat: self.r_hat.max(other.r_hat),
        }
    }
}

/// Eight sums side by side, so that the compiler can vectorise them.
fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let sums = a_blocks
        .iter()
        .zip(b_blocks)
        .fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|i| sums[i] + (a[i] - b[i]).powi(2)));
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2))).sum()
}

/// Equal values share a rank.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
    let (mut ranks, mut rank) = (vec![0.0; values.len()], 0.0);
    for ties in order.chunk_by(|a, b| a.0 == b.0) {
        ties.iter().for_each(|&(_, place)| ranks[place] = rank);
        rank += ties.len() as f64;
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::Mixing;
    use crate::numeric::random::{normal, stream};

    fn autoregressive(memory: f64) -> Vec<f64> {
        let (mut rng, mut value) = (stream(1, 0), 0.0);
        let next = |_| {
            value = memory * value + normal(&mut rng);
            value
        };
        (0..40_000).map(next).collect()
    }

    #[test]
    fn the_effective_size_of_a_known_process_is_found_to_15_percent() {
        let mixing = Mixing::of(&autoregressive(0.8), 4);
        let expected = 40_000.0 * (1.0 - 0.8) / (1.0 + 0.8);
        assert!((mixing.effective_size / expected - 1.0).abs() < 0.15, "{mixing:?}");
        assert!(mixing.r_hat < 1.01);
    }

    #[test]
    fn a_chain_apart_from_the_others_is_noticed() {
        let mut draws = autoregressive(0.0);
        draws[..10_000].iter_mut().for_each(|draw| *draw += 2.0);
        let mixing = Mixing::of(&draws, 4);
        assert!(mixing.r_hat > 1.1 && mixing.effective_size < 100.0, "{mixing:?}");
    }
}
