//! How sinks that no parallel loop merges with their own kind take in those of a later kernel.

use super::collect::Collect;
use super::collection::{Buffered, Fill, Filled};
use super::fold::{FoldReduce, Folder, Reduce, ReduceFromZero};
use super::scan::CollectScan;
use super::total::{Arithmetic, Total};
use super::unreached::Unreached;
use super::write::WriteTo;
use crate::error::Outcome;
use crate::traits::{Absorb, Merge, Progress, Push, State, TrySink};
use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;

/// Implements [`Absorb`] for a state that hands itself over, and cannot fail.
macro_rules! absorbs {
    (
        [$($generics:tt)*] $state:ty,
        |$own:ident, $worker:tt: $worker_type:ty, $later:pat_param| $body:block
    ) => {
        impl<$($generics)*> $crate::traits::Absorb<$worker_type> for $state {
            type Part = Self;

            fn into_part(self) -> Self {
                self
            }

            fn absorb(&mut self, $worker: &mut $worker_type, $later: Self) -> $crate::error::Outcome<()> {
                let $own = self;
                $body
                Ok(())
            }
        }
    };
}
pub(super) use absorbs;

absorbs!([T, Op: Arithmetic<T>] Total<T, Op>, |own, _: (), later| {
    if let Some(total) = later.so_far.filter(|_| !own.__is_done()) {
        own.__push(&mut (), total);
    }
});

absorbs!([T, Op: Arithmetic<T>] Unreached<T, Op>, |own, _: (), later| {
    if let Some(total) = later.total.so_far.filter(|_| !own.__is_done()) {
        own.__push(&mut (), total);
        own.overflowed = own.overflowed.take().or(later.overflowed);
    }
});

absorbs!([T, W: FnMut(T, T) -> T] Reduce<T>, |own, worker: W, later| {
    later.0.into_iter().for_each(|total| own.__push(worker, total));
});

absorbs!([T, W: FnMut(T, T) -> T] ReduceFromZero<T>, |own, worker: W, later| {
    crate::traits::Finish::__finish(later, worker).into_iter().for_each(|total| own.__push(worker, total));
});

absorbs!([A, T, W: Folder<A, T>] FoldReduce<A, T>, |own, workers: W, later| {
    own.0 = match (own.0.take(), later.0) {
        (Some(left), Some(right)) => Some(workers.merge(left, right)),
        (left, right) => left.or(right),
    };
});

absorbs!([T: Clone, W: FnMut(T, T) -> T] CollectScan<T>, |own, worker: W, later| {
    let carry = own.results.vec.last().cloned();
    for result in later.results.vec {
        let result = if let Some(carry) = &carry { worker(carry.clone(), result) } else { result };
        own.results.__push(&mut (), result);
    }
    own.last = own.results.vec.last().filter(|_| !core::mem::needs_drop::<T>()).cloned();
});

absorbs!([T, C, Way: Fill<T, C, Partial: Append>] Filled<T, C, Way>, |own, _: (), later| {
    own.0.append(later.0);
});

impl<T, C, Way> Absorb<()> for Buffered<T, C, Way> {
    type Part = Collect<T>;

    fn into_part(self) -> Collect<T> {
        self.0
    }

    fn absorb(&mut self, _: &mut (), later: Collect<T>) -> Outcome<()> {
        self.0.__merge(&mut (), later, Progress::UNKNOWN)
    }
}

/// The later kernel's slice keeps what was written to it.
impl<T: Clone> Absorb<()> for WriteTo<'_, T> {
    type Part = Vec<T>;

    fn into_part(self) -> Vec<T> {
        self.slots[..self.filled].to_vec()
    }

    fn absorb(&mut self, _: &mut (), later: Vec<T>) -> Outcome<()> {
        later.into_iter().try_for_each(|element| self.__try_push(&mut (), element))
    }
}

/// A collection that can become what it would be had it been given the elements of a later one.
pub trait Append {
    fn append(&mut self, later: Self);
}

macro_rules! appends {
    (
        $($(#[$condition:meta])* [$($generics:tt)*] $collection:ty, |$own:ident, $later:ident| $body:expr;)*
    ) => {$(
        $(#[$condition])*
        impl<$($generics)*> Append for $collection {
            fn append(&mut self, $later: Self) {
                let $own = self;
                $body;
            }
        }
    )*};
}
appends! {
    [T] Vec<T>, |own, later| own.extend(later);
    [T] VecDeque<T>, |own, later| own.extend(later);
    [T] LinkedList<T>, |own, later| own.extend(later);
    [T: Ord] BinaryHeap<T>, |own, later| own.extend(later);
    [] String, |own, later| own.push_str(&later);
    [] (), |own, later| *own = later;
    [A: Append, B: Append] (A, B), |own, later| { own.0.append(later.0); own.1.append(later.1) };
    [A: Append, B: Append, C: Append] (A, B, C), |own, later| {
        own.0.append(later.0);
        own.1.append(later.1);
        own.2.append(later.2)
    };
    // Of equal keys, a B-tree's `FromIterator` keeps the last.
    [K: Ord] BTreeSet<K>, |own, later| later.into_iter().for_each(|key| drop(own.replace(key)));
    [K: Ord, V] BTreeMap<K, V>, |own, later| for (key, value) in later {
        own.remove(&key);
        own.insert(key, value);
    };
    #[cfg(feature = "std")]
    [K: Eq + core::hash::Hash, S: core::hash::BuildHasher] std::collections::HashSet<K, S>,
        |own, later| own.extend(later);
    #[cfg(feature = "std")]
    [K: Eq + core::hash::Hash, V, S: core::hash::BuildHasher] std::collections::HashMap<K, V, S>,
        |own, later| own.extend(later);
    #[cfg(feature = "std")]
    [] std::path::PathBuf, |own, later| own.extend((!later.as_os_str().is_empty()).then_some(later));
}
