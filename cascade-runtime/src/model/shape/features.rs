//! The functions f: low powers of the pair masses, and their thresholds. In the laboratory, a check adds the transverse momenta.

use crate::data::effects::Effects;
use crate::data::objects::Roster;
use crate::data::orders::orders_are_drawn;
use crate::kinematics::chains::Chains;
use crate::kinematics::distribution::Distribution;
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::numeric::statistics::quantiles;
use crate::simulate::smooth::Templates;

/// A quantity m enters as m / √(m² + c²), with c so many times its median. It is nearly linear over the
/// bulk, and bounded, so that no stray event can steer the shape.
const SATURATION: f64 = 3.0;

/// Cuts on the momenta and on their separation empty the lowest masses more steeply than any low power can. So a free
/// shape also has each mass's threshold m² / (m² + c²), with c this fraction of its median.
const THRESHOLD: f64 = 0.3;

/// Products of two different masses are used if there are at most so many, as four visibles have.
const MOST_WITH_PRODUCTS: usize = 6;

pub(crate) struct Features {
    pub quantities: Vec<Distribution>,
    /// The square of each one's median.
    medians: Vec<f64>,
    /// For each order that is averaged over, the quantity that stands in for each.
    orders: Vec<Vec<usize>>,
    /// First those of a free shape, and then those that a check adds.
    pub terms: Vec<Term>,
    pub of_a_free_shape: usize,
}

/// One feature, by the indices of its quantities.
pub(crate) enum Term {
    Product(Vec<usize>),
    Threshold(usize),
}

impl Term {
    pub fn is_a_power_of(&self, quantity: usize) -> bool {
        matches!(self, Self::Product(factors) if factors.iter().all(|&factor| factor == quantity))
    }
}

impl Features {
    /// The measured events set the scales.
    pub fn new(chains: Chains, measured: Templates, effects: &Effects, for_a_check: bool) -> Self {
        let mut quantities = Distribution::all(chains, for_a_check && effects.are_in_the_laboratory());
        quantities.retain(|quantity| *quantity != Distribution::MissingPt || effects.uses_missing());
        let permuted = |order: &Vec<usize>| {
            let index_of = |own: &Distribution| quantities.iter().position(|it| *it == own.permuted(order));
            quantities.iter().filter_map(index_of).collect()
        };
        let averaged =
            if orders_are_drawn(chains.is_pair(), effects.are_in_the_laboratory()) { 1 } else { usize::MAX };
        let shuffles = effects.rules_for(chains.visibles(), &Roster::default()).shuffles();
        let orders: Vec<Vec<_>> = shuffles.iter().take(averaged).map(permuted).collect();

        let median = |quantity: &Distribution| {
            let square = |(index, event): (usize, &Vec<_>)| quantity.square(event, measured.summed_pt(index));
            quantiles(&Vec::from_iter(measured.events.iter().enumerate().map(square)), [0.5])[0]
        };
        let (medians, all): (Vec<_>, _) = (quantities.iter().map(median).collect(), 0..quantities.len());
        // Those that can stand in for each other share their scale.
        let shared =
            |own: usize| orders.iter().map(|order| medians[order[own]]).sum::<f64>() / orders.len() as f64;
        let medians = all.clone().map(shared).collect();

        let masses = 0..quantities.partition_point(|it| matches!(it, Distribution::Mass(_)));
        let partners = |own: usize| if masses.len() <= MOST_WITH_PRODUCTS { 0..=own } else { own..=own };
        let mut terms: Vec<_> = masses.clone().map(|own| Term::Product(vec![own])).collect();
        for own in masses.clone() {
            terms.extend(partners(own).map(|other| Term::Product(vec![other, own])));
        }
        terms.extend(masses.clone().filter(|_| effects.has_free_shape()).map(Term::Threshold));
        let of_a_free_shape = terms.len();
        terms.extend((masses.end..all.end).flat_map(|own| [vec![own], vec![own; 2]]).map(Term::Product));
        terms.extend(all.filter(|_| for_a_check).map(|own| Term::Product(vec![own; 3])));
        Self { quantities, medians, orders, terms, of_a_free_shape }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Appends the features of one event, averaged over its orders. `values` is room to work in.
    pub fn append(
        &self,
        event: &[Momentum],
        summed_pt: Transverse,
        values: &mut Vec<f64>,
        features: &mut Vec<f64>,
    ) {
        values.clear();
        for (quantity, median) in self.quantities.iter().zip(&self.medians) {
            let square = quantity.square(event, summed_pt);
            let rise = |scale: f64| square / (square + scale * scale * median + f64::MIN_POSITIVE);
            values.extend([rise(SATURATION).sqrt(), rise(THRESHOLD)]);
        }
        let (bounded, threshold) = (|own: usize| values[2 * own], |own: usize| values[2 * own + 1]);
        let per_order = (self.orders.len() as f64).recip();
        features.extend(self.terms.iter().map(|term| {
            let in_order = |order: &Vec<usize>| match term {
                Term::Product(factors) => factors.iter().map(|&own| bounded(order[own])).product(),
                Term::Threshold(own) => threshold(order[*own]),
            };
            self.orders.iter().map(in_order).sum::<f64>() * per_order
        }));
    }
}
