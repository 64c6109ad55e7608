//! Work on all cores. Rayon's iterators are compiled once here, and not anew for every closure.

use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// The results of a task for each index, in order.
pub(crate) fn for_each_index<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    run(count, &|index| {
        let result = task(index);
        *results[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    results
        .into_iter()
        .filter_map(|result| result.into_inner().unwrap_or_else(PoisonError::into_inner))
        .collect()
}

/// The results of a task for each item, in order.
pub(crate) fn for_each<I: Sync, T: Send>(items: &[I], task: impl Fn(&I) -> T + Sync) -> Vec<T> {
    for_each_index(items.len(), |index| task(&items[index]))
}

/// Some tasks take a thousand times as long as others, so each thread's share is cut into at least so many parts.
const PARTS: usize = 64;

fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    let longest = count.div_ceil(PARTS * rayon::current_num_threads()).max(1);
    (0..count).into_par_iter().with_max_len(longest).for_each(task);
}
