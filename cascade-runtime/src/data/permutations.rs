//! The ways in which an event's objects can take the visibles' places, with their prior weights.

use super::objects::{Object, Roster};
use crate::numeric::sorting::Sort;

/// Stands in a starred place whose particle has left no object in the list.
pub(crate) const LOST: usize = usize::MAX;

/// What is known of the places.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub visibles: usize,
    pub roster: Roster,
    /// The groups of places without a star whose order is unknown.
    pub groups: Vec<Vec<usize>>,
    /// The pairs of places that hold a particle and its antiparticle.
    pub opposite: Vec<[usize; 2]>,
}

/// Those of one list of objects. The ones that lose the fewest particles come first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Permutations {
    /// Each has the index of the object that stands in each place.
    pub orders: Vec<Vec<usize>>,
    /// The factor on the density of each. Unknown orders are averaged over, and the choices of a family are summed.
    pub priors: Vec<f64>,
}

pub(crate) fn count_lost(order: &[usize]) -> usize {
    order.iter().filter(|&&column| column == LOST).count()
}

impl Rules {
    /// All ways to permute the places within their groups, the identity first.
    pub fn shuffles(&self) -> Vec<Vec<usize>> {
        let mut orders = vec![(0..self.visibles).collect::<Vec<_>>()];
        for group in &self.groups {
            for (count, &latest) in group.iter().enumerate() {
                let known = orders.clone();
                for &earlier in &group[..count] {
                    for mut order in known.iter().cloned() {
                        order.swap(earlier, latest);
                        orders.push(order);
                    }
                }
            }
        }
        orders
    }

    /// For objects that list the visibles first. There are none if their ids allow none.
    pub fn permutations(&self, objects: &[Object]) -> Permutations {
        let mut all = self.shuffles();
        let shuffles = all.len() as f64;
        for place in (0..self.visibles).filter(|&place| self.roster.is_starred(place)) {
            all = all.iter().flat_map(|order| self.choices(order, place, objects)).collect();
        }
        all.sort_stably_by_key(|order| count_lost(order));

        let mut allowed = Permutations { orders: Vec::new(), priors: Vec::new() };
        for alike in all.chunk_by(|a, b| count_lost(a) == count_lost(b)) {
            // The density is one for given ids, so those that they allow share the weight of all.
            let own: Vec<_> = alike.iter().filter(|order| self.allow(order, objects)).cloned().collect();
            allowed.priors.extend(own.iter().map(|_| alike.len() as f64 / own.len() as f64 / shuffles));
            allowed.orders.extend(own);
        }
        allowed
    }

    /// The order with each object in this place that no earlier place has, and with none.
    fn choices(&self, order: &[usize], place: usize, objects: &[Object]) -> Vec<Vec<usize>> {
        let family = self.roster.first_of_its_family(place);
        let is_free = |column: &usize| objects[*column].place == family && !order[..place].contains(column);
        let with = |column: usize| [&order[..place], &[column], &order[place + 1..]].concat();
        (0..objects.len()).filter(is_free).chain([LOST]).map(with).collect()
    }

    fn allow(&self, order: &[usize], objects: &[Object]) -> bool {
        self.opposite.iter().all(|places| match places.map(|place| objects.get(order[place])) {
            [Some(one), Some(other)] => one.id != 0 && one.id.checked_neg() == Some(other.id),
            _ => true,
        })
    }
}

/// The number of ways in which so many places can each take one of so many objects, or none.
pub(crate) fn count_choices(places: usize, objects: usize) -> usize {
    match (places, objects) {
        (0, _) | (_, 0) => 1,
        _ => count_choices(places - 1, objects - 1)
            .saturating_mul(objects)
            .saturating_add(count_choices(places - 1, objects)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Momentum;

    fn objects(listed: &[(usize, i32)]) -> Vec<Object> {
        listed.iter().map(|&(place, id)| Object { place, momentum: Momentum::default(), id }).collect()
    }

    #[test]
    fn each_choice_of_jets_comes_once_in_each_order_of_the_rest() {
        let roster = Roster(["jet*", "a", "b", "jet*", "jet*"].map(str::to_owned).to_vec());
        let rules = Rules { visibles: 5, roster, groups: vec![vec![1, 2]], opposite: Vec::new() };
        let Permutations { mut orders, priors } =
            rules.permutations(&objects(&[(0, 0), (1, 0), (2, 0), (0, 0), (0, 0), (0, 0)]));
        assert_eq!((orders[0].clone(), priors), (vec![0, 1, 2, 3, 4], vec![0.5; 2 * (24 + 36 + 12 + 1)]));
        orders.sort();
        orders.dedup();
        assert_eq!(orders.len(), 2 * count_choices(3, 4));
    }

    #[test]
    fn ids_cut_the_orders_down_and_leave_their_weight_whole() {
        let (groups, opposite) = (vec![vec![0, 1, 2, 3]], vec![[0, 1], [2, 3]]);
        let rules = Rules { visibles: 4, roster: Roster::default(), groups, opposite };
        for (ids, count) in [([11, -11, 13, -13], 8), ([11, 11, -11, -11], 16), ([11, 11, -11, 13], 0)] {
            let found = rules.permutations(&objects(&Vec::from_iter((0..4).zip(ids))));
            assert_eq!(found.priors, vec![1.0 / count as f64; count]);
        }
    }
}
