//! Runs of equal elements within a group, which are not neighbours in the series.

use super::{Closed, Group, NONE, entry, next_group};
use crate::state::fresh;
use crate::traits::{State, Step};
use alloc::vec::Vec;

/// The table of `runs` and `chunks` in a keyed view. Each run is a group, whose key names the outer group
/// too.
pub struct RunTable<K> {
    keys: Vec<(Group, K)>,
    /// The last run of each outer group.
    last: Vec<Group>,
}
fresh!([K] RunTable<K>, |_| RunTable::NEW);

impl<K> RunTable<K> {
    pub(super) const NEW: Self = RunTable { keys: Vec::new(), last: Vec::new() };

    #[inline]
    pub fn __close(self) -> Closed<(Group, K)> {
        Closed::new(self.keys)
    }
}

impl<K> State for RunTable<K> {}

impl<K: PartialEq> Step<(), (Group, K)> for RunTable<K> {
    type Output = Group;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (outer, key): (Group, K)) -> Group {
        let last = entry(&mut self.last, outer, 0, || NONE);
        if !self.keys.get(*last as usize).is_some_and(|(_, first)| *first == key) {
            *last = next_group(self.keys.len());
            self.keys.push((outer, key));
        }
        *last
    }
}

/// `dedup` in a keyed view. To hold an element back would take it out of the series' order, so it keeps a
/// clone.
pub struct DedupAtOnce<T>(pub(super) Option<T>);
fresh!([T] DedupAtOnce<T>, |_| DedupAtOnce(None));

impl<T> State for DedupAtOnce<T> {}

impl<T: PartialEq + Clone> Step<(), T> for DedupAtOnce<T> {
    type Output = Option<T>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: T) -> Option<T> {
        if self.0.as_ref().is_some_and(|first| *first == element) {
            return None;
        }
        self.0 = Some(element.clone());
        Some(element)
    }
}

/// The same for `dedup_by`, in a view of any kind.
pub struct DedupByAtOnce<T>(pub(super) Option<T>);
fresh!([T] DedupByAtOnce<T>, |_| DedupByAtOnce(None));

impl<T> State for DedupByAtOnce<T> {}

impl<T: Clone, W: FnMut(&T, &T) -> bool> Step<W, T> for DedupByAtOnce<T> {
    type Output = Option<T>;

    #[inline(always)]
    fn __step(&mut self, is_same: &mut W, element: T) -> Option<T> {
        if self.0.as_ref().is_some_and(|first| is_same(first, &element)) {
            return None;
        }
        self.0 = Some(element.clone());
        Some(element)
    }
}
