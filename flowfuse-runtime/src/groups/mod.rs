//! Keyed views.
//!
//! A *table* gives each element the number of its group: 0 for the first key that it sees, 1 for the next,
//! and so on. Each operator in the view then keeps a vector of states, which that number indexes.

mod binders;
mod buckets;
mod code;
#[cfg(feature = "std")]
mod counts;
mod direct;
mod few;
mod indexed;
mod merges;
mod parts;
mod runs;
mod shelved;
mod states;
mod table;
mod tallies;
mod tally;
mod unique;

pub use binders::{per_group, per_group_guard, per_group_sink, replayed, tallied};
pub use merges::if_groups_merge;
pub use parts::Renumbering;

use crate::state::inlined;
use crate::strip::span::Elements;
use alloc::vec::Vec;
use core::cell::Cell;

/// The number of a group.
pub type Group = u32;

/// The number of no group.
const NONE: Group = Group::MAX;

/// The number of the group that comes after `count` others.
#[inline(always)]
fn next_group(count: usize) -> Group {
    match Group::try_from(count) {
        Ok(group) if group != NONE => group,
        _ => too_many_groups(),
    }
}

#[cold]
fn too_many_groups() -> ! {
    panic!("a keyed view holds at most {NONE} groups")
}

/// Up to this many groups, a table and its states are likely to be in the nearer caches.
const NEAR_GROUPS: usize = 1 << 13;

/// Whether a loop with small tables had better take single elements, after a strip that wrote `bytes` of
/// columns for each. That is so for wide elements, if a branch would predict which of the `count` are
/// `kept`.
#[inline(always)]
pub fn looks_up_singly(bytes: usize, kept: usize, count: usize) -> bool {
    bytes > 32 && kept > count - count / 16
}

/// A vector starts with room for so many groups, if they fit so many bytes.
const FIRST_GROUPS: usize = 16;
const FIRST_BYTES: usize = 128;

/// Makes room in `vec` for `length` elements. It grows by half, so that memory stays close to what the
/// groups take.
#[inline]
fn make_room<T>(vec: &mut Vec<T>, length: usize) {
    if length > vec.capacity() {
        let least = (FIRST_BYTES / size_of::<T>().max(1)).clamp(4, FIRST_GROUPS);
        vec.reserve_exact(length.max(least).max(vec.capacity() + vec.capacity() / 2) - vec.len());
        crate::pages::advise(vec);
    }
}

/// The entry of `group`. If it has none yet, `fresh` makes all up to there, and `spare` more if they fit.
#[inline(always)]
fn entry<T>(entries: &mut Vec<T>, group: Group, spare: usize, fresh: impl FnMut() -> T) -> &mut T {
    #[cold]
    #[inline(never)]
    fn grow<T>(entries: &mut Vec<T>, count: usize, spare: usize, fresh: impl FnMut() -> T) {
        make_room(entries, count);
        entries.resize_with(entries.capacity().min(count + spare), fresh);
    }
    if group as usize >= entries.len() {
        grow(entries, group as usize + 1, spare, fresh);
    }
    &mut entries[group as usize]
}

/// `length` copies of `value`, for an index that is read all over.
fn filled<T: Copy>(value: T, length: usize) -> Vec<T> {
    let mut vec = Vec::new();
    make_room(&mut vec, length);
    vec.resize(length, value);
    vec
}

/// The groups of a strip's elements.
pub struct Numbers<'a>(&'a [Group]);

impl Elements for Numbers<'_> {
    type Item = Group;

    #[inline(always)]
    fn __remaining(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn __read(&mut self, count: usize) -> impl FnMut(usize) -> Group {
        let front = &self.0[..count];
        inlined(
            #[inline(always)]
            move |index| front[index],
        )
    }
}

/// What is left of a table after its loop.
///
/// Like a table, it is told how many groups the view around it has, which is 1 if there is none.
pub struct Closed<K> {
    count: usize,
    keys: Cell<Vec<K>>,
}

impl<K> Closed<K> {
    fn new(keys: Vec<K>) -> Self {
        Closed { count: keys.len(), keys: Cell::new(keys) }
    }

    #[inline]
    pub fn __group_count(&self, _outer: usize) -> usize {
        self.count
    }

    #[inline]
    pub fn __group_keys(&self, _outer: usize) -> Vec<K> {
        self.keys.take()
    }
}
