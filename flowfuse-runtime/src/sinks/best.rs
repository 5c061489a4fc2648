//! `k_smallest`, `k_largest` and their `_by_key` forms.
//!
//! Elements that beat the `k`th best so far are added to a vector, which is cut back to the best `k`
//! whenever it has doubled. A stable sort does that, so of equal elements the earlier stays ahead.
//!
//! Of elements in no special order, only a few dozen ever beat a small `k`th best. So that many are put
//! straight into their places, which keeps the bar as high as it can be.

use super::collect::Collect;
use super::extreme::worst;
use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::{copy_integer, is, is_integer, next_integer};
use crate::optimiser::seldom;
use crate::state::{fresh, peek, peek_mut};
use crate::strip::mirror::Mirror;
use crate::strip::span::Elements;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::mem::take;

/// The fewest elements that are added between two cuts, and that are tested against the `k`th best at once.
const BATCH: usize = 64;
/// A batch that beats it is tested again in parts of this many.
const PART: usize = 16;
/// For each of the `k`, this many come before batches are tested.
const EARLY: usize = 64;
/// Up to this `k`, the first `PLACED` are put into their places.
const SMALL: usize = 16;
const PLACED: u8 = 96;

/// The best by their keys. Once it `is_cut`, the `k`th is the worst of the first `k`, and the rest beat that.
pub struct Best<K, T, const MAX: bool> {
    k: usize,
    kept: Collect<(K, T)>,
    is_cut: bool,
    /// How many more are put into their places.
    to_place: u8,
    /// How many more integers are too likely to beat the bar for a test of several to pay.
    early: usize,
    /// No integer that is worse than this beats the bar. A loop keeps it in a register.
    worst_wanted: Option<K>,
}
fresh!([K, T, const MAX: bool] Best<K, T, MAX>, |old| Best::new(old.k), + Fork);

impl<K, T, const MAX: bool> Best<K, T, MAX> {
    #[inline]
    pub(crate) fn new(k: usize) -> Self {
        let to_place = if k <= SMALL { PLACED } else { 0 };
        let worst_wanted = if is_integer::<K>() { worst::<K, MAX>() } else { None };
        Best {
            k,
            kept: Collect::new(Vec::new()),
            is_cut: k == 0,
            to_place,
            early: k.saturating_mul(EARLY),
            worst_wanted,
        }
    }
}

#[inline(always)]
fn beats<K: Ord, const MAX: bool>(later: &K, bar: &K) -> bool {
    if is_integer::<K>() {
        if MAX { later > bar } else { later < bar }
    } else if MAX {
        later.cmp(bar).is_gt()
    } else {
        later.cmp(bar).is_lt()
    }
}

/// By value, so that the caller's vector can stay in registers.
#[inline(never)]
fn cut<K: Ord, T, const MAX: bool>(mut kept: Vec<(K, T)>, k: usize) -> Vec<(K, T)> {
    // Equal integers cannot be told apart.
    if is_integer::<K>() && is::<T, ()>() {
        kept.select_nth_unstable_by(k - 1, order::<K, T, MAX>);
    } else {
        kept.sort_by(order::<K, T, MAX>);
    }
    kept.truncate(k);
    kept
}

/// Moves the last of the `kept` into its place among the others, which are in order.
#[inline(never)]
fn place_last<K: Ord, T, const MAX: bool>(kept: &mut [(K, T)]) {
    for place in (1..kept.len()).rev() {
        if !beats::<K, MAX>(&kept[place].0, &kept[place - 1].0) {
            break;
        }
        kept.swap(place, place - 1);
    }
}

#[inline(always)]
fn order<K: Ord, T, const MAX: bool>(a: &(K, T), b: &(K, T)) -> Ordering {
    if MAX { b.0.cmp(&a.0) } else { a.0.cmp(&b.0) }
}

impl<K: Ord, T, const MAX: bool> Best<K, T, MAX> {
    /// The key that a later element must beat.
    #[inline(always)]
    fn bar(&self) -> Option<&K> {
        self.kept.vec.get(self.k.wrapping_sub(1)).filter(|_| self.is_cut).map(|(key, _)| key)
    }

    #[inline(always)]
    fn is_hopeless(&self, key: &K) -> bool {
        is_integer::<K>() && beats::<K, MAX>(peek(&self.worst_wanted), key)
    }

    #[inline(always)]
    fn add(&mut self, key: K, element: T) {
        if self.is_hopeless(&key) {
            return;
        } else if is_integer::<K>() {
            seldom();
        }
        if !self.bar().map_or(self.k != 0, |bar| beats::<K, MAX>(&key, bar)) {
            return;
        }
        seldom();
        let is_placed = self.to_place > 0;
        if is_placed && self.kept.vec.capacity() == 0 {
            self.kept.vec = Vec::with_capacity(self.k);
        } else if is_placed && self.is_cut {
            self.kept.vec.pop();
        }
        self.kept.__push(&mut (), (key, element));
        if is_placed {
            place_last::<K, T, MAX>(&mut self.kept.vec);
            (self.to_place, self.is_cut) = (self.to_place - 1, self.kept.vec.len() == self.k);
        } else if self.kept.vec.len() >= self.k.saturating_add(self.k.max(BATCH)) {
            self.kept.vec = cut::<K, T, MAX>(take(&mut self.kept.vec), self.k);
            self.is_cut = true;
        } else {
            return;
        }
        if let Some(bar) = self.bar().filter(|_| is_integer::<K>()) {
            *peek_mut(&mut self.worst_wanted) = next_integer::<K, MAX>(bar);
        }
    }

    #[inline]
    fn best_first(self) -> impl Iterator<Item = (K, T)> {
        let mut kept = self.kept.vec;
        if self.to_place == 0 {
            kept.sort_by(order::<K, T, MAX>);
            kept.truncate(self.k);
        }
        kept.into_iter()
    }
}

impl<K, T, const MAX: bool> State for Best<K, T, MAX> {}

impl<K: Ord, T, W, const MAX: bool> Merge<W, Self> for Best<K, T, MAX> {
    fn __merge(&mut self, _: &mut W, part: Self, _: Progress) -> Outcome<()> {
        part.kept.vec.into_iter().for_each(|(key, element)| self.add(key, element));
        Ok(())
    }
}

impl<K: Ord, T, W: FnMut(&T) -> K, const MAX: bool> Push<W, T> for Best<K, T, MAX> {
    #[inline(always)]
    fn __push(&mut self, key: &mut W, element: T) {
        self.add(key(&element), element);
    }
}

impl<K: Ord, T, W, const MAX: bool> Finish<W> for Best<K, T, MAX> {
    type Output = Vec<T>;

    #[inline]
    fn __finish(self, _: &mut W) -> Vec<T> {
        self.best_first().map(|(_, element)| element).collect()
    }
}

/// The same for elements that are their own keys.
pub struct BestOwn<T, const MAX: bool>(pub(crate) Best<T, (), MAX>);
fresh!([T, const MAX: bool] BestOwn<T, MAX>, |old| BestOwn(Best::new(old.0.k)), + Fork);

impl<T, const MAX: bool> State for BestOwn<T, MAX> {}

impl<T: Ord, const MAX: bool> Push<(), T> for BestOwn<T, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0.add(element, ());
    }
}

impl<T: Ord, const MAX: bool> Offer<(), T> for BestOwn<T, MAX> {}

impl<T: Ord, const MAX: bool> Merge<(), Self> for BestOwn<T, MAX> {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part.0, progress)
    }
}

impl<T: Ord, const MAX: bool> Finish<()> for BestOwn<T, MAX> {
    type Output = Vec<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Vec<T> {
        self.0.best_first().map(|(element, ())| element).collect()
    }
}

impl<'a, T: Ord + 'a, const MAX: bool> Open<'a, Mirror<'a, T>> for BestOwn<T, MAX> {
    type Intake = BestIntake<'a, T, MAX>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, column: Mirror<'a, T>) -> Self::Intake {
        BestIntake { sink: &mut self.0, cpu, column }
    }
}

pub struct BestIntake<'a, T, const MAX: bool> {
    sink: &'a mut Best<T, (), MAX>,
    cpu: Supported,
    column: Mirror<'a, T>,
}

impl<T, const MAX: bool> Push<(), T> for BestIntake<'_, T, MAX> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.column.__push(element);
    }
}

impl<T: Ord, const MAX: bool> Intake for BestIntake<'_, T, MAX> {
    /// Integers are passed over a batch at a time, for as long as none beats the `k`th best.
    #[inline(always)]
    fn __close(mut self) {
        if !is_integer::<T>() {
            let mut elements = self.column.__whole();
            let count = elements.__remaining();
            return (0..count).map(elements.__read(count)).for_each(|element| self.sink.add(element, ()));
        }
        let elements = self.column.as_slice();
        let (early, late) = elements.split_at(self.sink.early.min(elements.len()));
        self.sink.early -= early.len();
        add_integers(self.sink, early);
        let (batches, rest) = late.as_chunks::<BATCH>();
        let mut bar = self.sink.bar().map(copy_integer);
        for batch in batches {
            if is_beaten::<T, MAX, BATCH>(self.cpu, &bar, batch) {
                for part in batch.as_chunks::<PART>().0 {
                    if is_beaten::<T, MAX, PART>(self.cpu, &bar, part) {
                        add_integers(self.sink, part);
                        bar = self.sink.bar().map(copy_integer);
                    }
                }
            }
        }
        add_integers(self.sink, rest);
    }
}

#[inline(always)]
fn is_beaten<T: Ord, const MAX: bool, const N: usize>(
    cpu: Supported,
    bar: &Option<T>,
    elements: &[T; N],
) -> bool {
    let Some(bar) = bar else { return true };
    if cpu.compares_singly(size_of::<T>()) {
        return elements.iter().any(|element| beats::<T, MAX>(element, bar));
    }
    elements.iter().fold(false, |is_beaten, element| is_beaten | beats::<T, MAX>(element, bar))
}

#[inline(never)]
fn add_integers<T: Ord, const MAX: bool>(sink: &mut Best<T, (), MAX>, elements: &[T]) {
    let mut rest = elements.iter();
    while let Some(element) = rest.find(|element| !sink.is_hopeless(element)) {
        sink.add(copy_integer(element), ());
    }
}
