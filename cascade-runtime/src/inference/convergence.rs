//! Split-R̂ and effective sample sizes, as in Vehtari et al. 2021 (arXiv:1903.08008).

use super::parameters::Parameters;
use crate::numeric::point::{Point, column};
use crate::numeric::random::normal_quantile;
use crate::numeric::sorting::rising_order;
use crate::numeric::statistics::{mean, variance};

/// The tails are judged at this quantile from each end.
const TAIL: f64 = 0.05;

/// Vehtari et al. ask for R̂ < 1.01 and for 400 effective draws in the tails. These give that for the
/// default of 1,000 draws, and are as lenient as the noise demands for fewer.
const R_HAT_EXCESS: f64 = 0.01;
const R_HAT_EXCESS_TIMES_DRAWS: f64 = 10.0;
const TAIL_FRACTION: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mixing {
    /// Of the rank-normalised draws.
    pub effective_size: f64,
    /// The smaller of those of the two tails.
    pub tail_size: f64,
    /// The larger of those of the rank-normalised draws and of their distances from the median.
    pub r_hat: f64,
}

impl Mixing {
    pub fn perfect(size: f64) -> Self {
        Self { effective_size: size, tail_size: size, r_hat: 1.0 }
    }

    /// What must have mixed: the free parameters, and the gaps between the free masses.
    pub fn of_draws(parameters: &Parameters, draws: &[Point], chains: usize) -> Self {
        let neighbours = parameters.free.windows(2).filter(|pair| pair[1] < parameters.masses);
        let gaps = neighbours.map(|pair| draws.iter().map(|draw| draw[pair[0]] - draw[pair[1]]).collect());
        Self::of(
            &Vec::from_iter(parameters.free.iter().map(|&index| column(draws, index)).chain(gaps)),
            chains,
        )
    }

    /// The fraction that it has of so many effective draws.
    pub fn progress_to(self, wanted: usize) -> f64 {
        self.effective_size.min(self.tail_size / TAIL_FRACTION) / wanted as f64
    }

    /// Whether it has them all, and the chains agree.
    pub fn is_enough_for(self, wanted: usize) -> bool {
        let excess = R_HAT_EXCESS.max(R_HAT_EXCESS_TIMES_DRAWS / wanted as f64).min(0.05);
        self.progress_to(wanted) >= 1.0 && self.r_hat < 1.0 + excess
    }

    /// The worst among some quantities. The draws of each are `chains` equal runs laid end to end.
    fn of(quantities: &[Vec<f64>], chains: usize) -> Self {
        let count = quantities[0].len();
        let scores = normal_scores(count);
        let mut worst = Self::perfect(count as f64);
        for draws in quantities {
            let order = sorted_with_indices(draws);
            let bulk = Halves::new(by_rank(&order, &scores), chains);
            let folded = Halves::new(by_rank(&folded(&order), &scores), chains);
            let tail_size = |fraction: f64| {
                let (quantile, _) = order[(fraction * count as f64) as usize];
                effective_size(draws.iter().map(|&draw| f64::from(draw <= quantile)).collect(), chains)
            };
            worst = Self {
                effective_size: worst.effective_size.min(bulk.effective_size()),
                tail_size: worst.tail_size.min(tail_size(TAIL)).min(tail_size(1.0 - TAIL)),
                r_hat: worst.r_hat.max(bulk.r_hat()).max(folded.r_hat()),
            };
        }
        worst
    }
}

/// That of the draws as they are.
pub(super) fn effective_size(draws: Vec<f64>, chains: usize) -> f64 {
    Halves::new(draws, chains).effective_size()
}

/// Chains that are each split in two, so that a drift shows as a disagreement.
struct Halves {
    draws: Vec<f64>,
    length: usize,
    /// The variance within the halves, and that with the differences between them.
    within: f64,
    total: f64,
}

impl Halves {
    fn new(draws: Vec<f64>, chains: usize) -> Self {
        let length = draws.len() / (2 * chains);
        let means: Vec<_> = draws.chunks_exact(length).map(mean).collect();
        let within = mean(&draws.chunks_exact(length).map(variance).collect::<Vec<_>>());
        let total = within * (length - 1) as f64 / length as f64 + variance(&means);
        Self { draws, length, within, total }
    }

    fn r_hat(&self) -> f64 {
        if self.within > 0.0 { (self.total / self.within).sqrt() } else { f64::INFINITY }
    }

    fn effective_size(&self) -> f64 {
        if self.within == 0.0 {
            return 1.0;
        }
        let (length, halves) = (self.length, self.draws.chunks_exact(self.length));
        let correlation = |lag: usize| {
            let squares = halves.clone().map(|half| squared_distance(&half[lag..], &half[..length - lag]));
            let mean_square = squares.sum::<f64>() / (halves.len() * (length - lag)) as f64;
            1.0 - mean_square / (2.0 * self.total)
        };
        // Geyer's rule: add pairs of lags while their sum stays positive, and never let it grow.
        let (mut time, mut last) = (-1.0, f64::INFINITY);
        for pair in 0..length / 2 {
            last = last.min(correlation(2 * pair) + correlation(2 * pair + 1));
            if last <= 0.0 {
                break;
            }
            time += 2.0 * last;
        }
        self.draws.len() as f64 / f64::max(time, 1.0)
    }
}

/// Eight sums side by side, so that the compiler can vectorise them.
fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        sums = std::array::from_fn(|i| sums[i] + (a[i] - b[i]).powi(2));
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2))).sum()
}

/// The normal deviate of each rank, with Blom's offset.
fn normal_scores(count: usize) -> Vec<f64> {
    (0..count).map(|rank| normal_quantile((rank as f64 + 0.625) / (count as f64 + 0.25))).collect()
}

fn sorted_with_indices(values: &[f64]) -> Vec<(f64, usize)> {
    rising_order(values).into_iter().map(|index| (values[index], index)).collect()
}

/// The distances from the median, sorted. They are two sorted runs, which are merged.
fn folded(order: &[(f64, usize)]) -> Vec<(f64, usize)> {
    let (below, above) = order.split_at(order.len() / 2);
    let distance = |&(value, index): &(f64, usize)| ((value - above[0].0).abs(), index);
    let (mut below, mut above) =
        (below.iter().rev().map(distance).peekable(), above.iter().map(distance).peekable());
    let nearer = || {
        let next_above = above.peek().map_or(f64::INFINITY, |it| it.0);
        below.next_if(|it| it.0 < next_above).or_else(|| above.next())
    };
    std::iter::from_fn(nearer).collect()
}

/// Each draw's score, in the order of drawing. Equal values share their middle rank.
fn by_rank(order: &[(f64, usize)], scores: &[f64]) -> Vec<f64> {
    let (mut normalised, mut rank) = (vec![0.0; order.len()], 0);
    for ties in order.chunk_by(|a, b| a.0 == b.0) {
        ties.iter().for_each(|&(_, index)| normalised[index] = scores[rank + ties.len() / 2]);
        rank += ties.len();
    }
    normalised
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
    fn the_effective_size_of_a_known_process_is_found_to_15_percent_whatever_its_tails() {
        let heavy_tailed = autoregressive(0.8).into_iter().map(|draw| draw.powi(9)).collect();
        let mixing = Mixing::of(&[heavy_tailed], 4);
        let expected = 40_000.0 * (1.0 - 0.8) / (1.0 + 0.8);
        assert!((mixing.effective_size / expected - 1.0).abs() < 0.15 && mixing.r_hat < 1.01, "{mixing:?}");
    }

    #[test]
    fn a_chain_apart_from_the_others_is_noticed() {
        let mut draws = autoregressive(0.0);
        draws[..10_000].iter_mut().for_each(|draw| *draw += 2.0);
        let mixing = Mixing::of(&[draws], 4);
        assert!(mixing.r_hat > 1.1 && mixing.effective_size < 100.0, "{mixing:?}");
    }

    #[test]
    fn a_chain_wider_than_the_others_is_noticed_by_folding_and_by_the_tails() {
        let mut draws = autoregressive(0.0);
        draws[..10_000].iter_mut().for_each(|draw| *draw *= 3.0);
        let mixing = Mixing::of(&[draws], 4);
        assert!(
            mixing.effective_size > 30_000.0 && mixing.r_hat > 1.1 && mixing.tail_size < 400.0,
            "{mixing:?}"
        );
    }
}
