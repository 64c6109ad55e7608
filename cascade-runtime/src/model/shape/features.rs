//! The functions f: low powers of the pair masses, which neither the frame nor an unknown order changes.

use crate::data::effects::Effects;
use crate::data::orders::orders;
use crate::kinematics::momentum::Momentum;
use crate::numeric::statistics::quantiles;

/// A mass m enters as m / √(m² + c²), with c so many times its median. It is nearly linear over the
/// bulk, and bounded, so that no stray event can steer the shape.
const SATURATION: f64 = 3.0;

/// Products of two different masses are used up to so many pairs, which four visibles have.
const MOST_PAIRS_WITH_PRODUCTS: usize = 6;

pub(crate) struct Features {
    /// The visibles of each pair.
    pub pairs: Vec<[usize; 2]>,
    /// The square of each pair's c.
    saturations: Vec<f64>,
    /// For each order of the visibles, the pair that stands in for each pair.
    orders: Vec<Vec<usize>>,
    /// Each feature as the pairs that it multiplies: first degree, second, and then the cubes.
    pub terms: Vec<Vec<usize>>,
}

/// The squared mass above threshold.
fn excess(event: &[Momentum], [a, b]: [usize; 2]) -> f64 {
    2.0 * (event[a].dot(&event[b]) - event[a].mass * event[b].mass).max(0.0)
}

impl Features {
    /// The measured events set the scales.
    pub fn new(events: &[Vec<Momentum>], effects: &Effects, with_cubes: bool) -> Self {
        let visibles = events[0].len();
        let pairs: Vec<_> = (0..visibles).flat_map(|a| (a + 1..visibles).map(move |b| [a, b])).collect();
        let permuted = |order: Vec<usize>| {
            let index_of = |[a, b]: [usize; 2]| pairs.iter().position(|pair| *pair == [a.min(b), a.max(b)]);
            pairs.iter().filter_map(|pair| index_of(pair.map(|visible| order[visible]))).collect()
        };
        let orders: Vec<Vec<_>> = orders(effects, visibles).into_iter().map(permuted).collect();

        let median =
            |pair| quantiles(&Vec::from_iter(events.iter().map(|event| excess(event, pair))), [0.5])[0];
        let medians: Vec<_> = pairs.iter().copied().map(median).collect();
        // Pairs that can stand in for each other share their scale.
        let shared =
            |pair: usize| orders.iter().map(|order| medians[order[pair]]).sum::<f64>() / orders.len() as f64;
        let saturations = (0..pairs.len()).map(|pair| SATURATION.powi(2) * shared(pair)).collect();

        let all = 0..pairs.len();
        let partners =
            |pair: usize| if pairs.len() <= MOST_PAIRS_WITH_PRODUCTS { 0..=pair } else { pair..=pair };
        let mut terms: Vec<_> = all.clone().map(|pair| vec![pair]).collect();
        terms.extend(all.clone().flat_map(|pair| partners(pair).map(move |other| vec![other, pair])));
        terms.extend(all.filter(|_| with_cubes).map(|pair| vec![pair; 3]));
        Self { pairs, saturations, orders, terms }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Appends the features of one event, averaged over its orders. `masses` is room to work in.
    pub fn append(&self, event: &[Momentum], masses: &mut Vec<f64>, features: &mut Vec<f64>) {
        let bounded = |(&pair, saturation): (&[usize; 2], &f64)| {
            let excess = excess(event, pair);
            (excess / (excess + saturation + f64::MIN_POSITIVE)).sqrt()
        };
        masses.clear();
        masses.extend(self.pairs.iter().zip(&self.saturations).map(bounded));
        let per_order = (self.orders.len() as f64).recip();
        features.extend(self.terms.iter().map(|term| {
            let product = |order: &Vec<usize>| term.iter().map(|&pair| masses[order[pair]]).product::<f64>();
            self.orders.iter().map(product).sum::<f64>() * per_order
        }));
    }
}
