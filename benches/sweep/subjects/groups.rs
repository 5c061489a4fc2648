//! What the peers of keyed flows use.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Debug};
use std::hash::Hash;

pub type Hasher = foldhash::fast::RandomState;

/// Counts that print in the order of their keys.
pub struct Sorted<K, S>(pub HashMap<K, usize, S>);

impl<K: Ord + Debug, S> Debug for Sorted<K, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        BTreeMap::from_iter(&self.0).fmt(formatter)
    }
}

/// A fold for each key, in the order in which the keys appear.
#[inline(always)]
pub fn grouped<T, K: Copy + Hash + Eq, A: Copy>(
    elements: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
    start: A,
    step: impl Fn(A, T) -> A,
) -> Vec<(K, A)> {
    let (mut totals, mut order) = (HashMap::<K, A, Hasher>::default(), Vec::new());
    elements.for_each(|x| {
        let total = totals.entry(key(&x)).or_insert_with_key(|&key| {
            order.push(key);
            start
        });
        *total = step(*total, x);
    });
    order.into_iter().map(|key| (key, totals[&key])).collect()
}
