//! The table of `group_by`: the keys in the order in which they first came, and an index of them.
//!
//! The index is [direct](super::direct) while the keys' codes lie close together, and
//! [hashed](super::buckets) otherwise. It is built anew from the keys whenever it is outgrown, so a
//! change of method changes no number. The first few elements with such codes get no index at all: their
//! keys are compared one by one. Nothing relies on `Hash` or `Eq` for safety: if they lie, equal
//! keys may get groups of their own.

use super::buckets::{Buckets, Probe};
use super::code::{Spread, code};
use super::direct::Direct;
use super::{Closed, Group, NEAR_GROUPS, NONE, Numbers, Renumbering, few, make_room, next_group};
use crate::level::Supported;
use crate::numbers::is_integer;
use crate::optimiser::prefetch;
use crate::state::fresh;
use crate::strip::STRIP;
use crate::strip::columns::Columns;
use crate::strip::mirror::Mirror;
use crate::traits::{State, Step};
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};
use core::mem::take;
use core::ops::Range;
use foldhash::fast::RandomState;

/// So many hashes are fetched from memory together.
const BATCH: usize = 128;

/// Up to this many elements, an index would take longer to build than it saves. It is a power of two.
const UNINDEXED: usize = 32;

enum Index {
    Direct(Direct),
    Hashed(Buckets),
}

pub struct Table<K> {
    keys: Vec<K>,
    index: Index,
    hasher: RandomState,
    /// That of the keys' codes, unless one has none or two share one.
    spread: Option<Spread>,
    /// About how many elements have come, while that may still decide the index.
    seen: usize,
    /// How many groups there were when the keys were taken.
    taken: usize,
    /// The groups of a strip.
    numbers: Vec<Group>,
}
fresh!([K] Table<K>, |_| Table::new(), + Fork);

/// A second multiplication spreads the keys in arithmetic progression that some seeds leave in clusters.
#[inline(always)]
fn hash<K: Hash>(hasher: &RandomState, key: &K) -> u64 {
    hasher.hash_one(key).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<K> Table<K> {
    #[inline]
    pub(super) fn new() -> Self {
        Table {
            keys: Vec::new(),
            index: Index::Hashed(Buckets::default()),
            hasher: RandomState::default(),
            spread: Some(Spread::EMPTY),
            seen: 0,
            taken: 0,
            numbers: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn known(&self) -> &[K] {
        &self.keys
    }

    #[inline(always)]
    pub fn __is_near(&self) -> bool {
        self.keys.len() <= NEAR_GROUPS
    }

    #[inline]
    pub fn __group_count(&self, _outer: usize) -> usize {
        self.keys.len().max(self.taken)
    }

    /// Takes the keys, after the last element.
    #[inline]
    pub fn __group_keys(&mut self, _outer: usize) -> Vec<K> {
        self.taken = self.keys.len();
        take(&mut self.keys)
    }

    #[inline]
    pub fn __close(self) -> Closed<K> {
        Closed::new(self.keys)
    }
}

impl<K: Hash + Eq> Table<K> {
    #[inline(always)]
    fn holds(&self, group: Group, key: &K) -> bool {
        self.keys.get(group as usize) == Some(key)
    }

    #[inline(always)]
    fn is_unindexed(&self) -> bool {
        matches!(&self.index, Index::Hashed(buckets) if buckets.room == 0)
    }

    /// The group of `key` if the first guess is right, or else its hash if the index is by hashes.
    #[inline(always)]
    fn guess(&mut self, key: &K) -> Result<Group, u64> {
        if matches!(self.index, Index::Hashed(_)) && code(key).is_some() {
            self.expect(1);
        }
        match &self.index {
            Index::Direct(direct) => {
                let group = code(key).map_or(NONE, direct.lookup());
                // An integer is its own code.
                let is_found = if is_integer::<K>() { group != NONE } else { self.holds(group, key) };
                if is_found { Ok(group) } else { Err(0) }
            }
            Index::Hashed(buckets) => {
                let hash = hash(&self.hasher, key);
                let group = buckets.probe().guess(hash);
                if self.holds(group, key) { Ok(group) } else { Err(hash) }
            }
        }
    }

    /// Looks further for a key that was not where it was guessed.
    #[inline(always)]
    fn search(&self, key: &K, hash: u64) -> Option<Group> {
        match &self.index {
            Index::Direct(_) => None,
            Index::Hashed(_) if self.is_unindexed() => {
                (0..).zip(&self.keys).find(|(_, own)| *own == key).map(|(group, _)| group)
            }
            Index::Hashed(buckets) => buckets.probe().find(hash, |group| self.holds(group, key)),
        }
    }

    /// Whether `key` is new. If so, it keeps what `own` makes of it.
    #[inline(always)]
    pub(super) fn admits(&mut self, key: &K, own: impl FnOnce(&K) -> K) -> bool {
        let absent = self.guess(key).err().filter(|&hash| self.search(key, hash).is_none());
        absent.map(|hash| self.insert(own(key), hash)).is_some()
    }

    /// It takes the key by value, so that the caller's can stay in registers.
    #[cold]
    #[inline(never)]
    fn search_or_insert(&mut self, key: K, hash: u64) -> Group {
        self.search(&key, hash).unwrap_or_else(|| self.insert(key, hash))
    }

    /// Gives a group to a key that has just been searched for in vain.
    #[inline(never)]
    fn insert(&mut self, key: K, hash: u64) -> Group {
        let (group, code) = (next_group(self.keys.len()), self.spread.and_then(|_| code(&key)));
        self.spread = self.spread.zip(code).map(|(spread, code)| spread.with(code));
        make_room(&mut self.keys, group as usize + 1);
        self.keys.push(key);
        if self.is_unindexed() && code.is_some() && self.seen.max(self.keys.len()) < UNINDEXED {
            return group;
        }
        match &mut self.index {
            Index::Hashed(buckets) if self.keys.len() <= buckets.room => buckets.insert(hash, group),
            Index::Direct(direct) => match code.and_then(|code| direct.slot(code)) {
                Some(slot @ &mut NONE) => *slot = group,
                _ => self.rebuild(),
            },
            Index::Hashed(_) => self.rebuild(),
        }
        group
    }

    #[cold]
    fn rebuild(&mut self) {
        // The old index goes first, so that there are never two.
        self.index = Index::Hashed(Buckets::default());
        self.index = self.direct().map_or_else(|| Index::Hashed(self.hashed()), Index::Direct);
    }

    fn direct(&mut self) -> Option<Direct> {
        let mut direct = Direct::covering(self.spread?, self.keys.len(), self.seen.max(self.keys.len()))?;
        for (key, group) in self.keys.iter().zip(0..) {
            let Some(slot @ &mut NONE) = code(key).and_then(|code| direct.slot(code)) else {
                self.spread = None;
                return None;
            };
            *slot = group;
        }
        Some(direct)
    }

    fn hashed(&self) -> Buckets {
        let (mut buckets, mut hashes) = (Buckets::beyond(self.keys.len(), size_of::<K>()), [0; BATCH]);
        for (keys, first) in self.keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
            self.fetch(buckets.probe(), keys, &mut hashes);
            (first..).zip(&hashes[..keys.len()]).for_each(|(group, &hash)| buckets.insert(hash, group));
        }
        buckets
    }

    /// Hashes some keys, and starts to fetch their buckets.
    #[inline(always)]
    fn fetch(&self, probe: Probe<'_>, keys: &[K], hashes: &mut [u64; BATCH]) {
        let hasher = self.hasher.clone();
        for (key, own) in keys.iter().zip(hashes) {
            *own = hash(&hasher, key);
            probe.prefetch(*own);
        }
    }

    #[inline(always)]
    pub(super) fn group_of(&mut self, key: K) -> Group {
        self.guess(&key).unwrap_or_else(|hash| self.search_or_insert(key, hash))
    }

    /// Writes the group of each key, or `NONE` where that takes a closer look. It says whether it wrote
    /// no `NONE`.
    #[inline(never)]
    fn find_all(&self, cpu: Supported, keys: &[K], groups: &mut [Group]) -> bool {
        let is_hashed = matches!(self.index, Index::Hashed(_));
        if few::are_few(cpu, &self.keys)
            && (is_hashed || size_of::<K>() * few::FEW * 2 <= few::vector_size(cpu))
        {
            return cpu.run(
                (&self.keys[..], keys, groups),
                #[inline(always)]
                |_, (known, keys, groups)| few::find_all(known, keys, groups),
            );
        }
        let known = &self.keys[..];
        let checked =
            |group: Group, key: &K| if known.get(group as usize) == Some(key) { group } else { NONE };
        match &self.index {
            Index::Direct(direct) if is_integer::<K>() => {
                fill(keys, groups, |key, _| code(key).map_or(NONE, direct.lookup()));
            }
            Index::Direct(direct) => {
                fill(keys, groups, |key, _| checked(code(key).map_or(NONE, direct.lookup()), key))
            }
            Index::Hashed(buckets) if buckets.probe().is_far(known.first().and_then(code).is_some()) => {
                let (probe, mut hashes) = (buckets.probe(), [0; BATCH]);
                for (keys, groups) in keys.chunks(BATCH).zip(groups.chunks_mut(BATCH)) {
                    self.fetch(probe, keys, &mut hashes);
                    for (group, &hash) in groups.iter_mut().zip(&hashes) {
                        *group = probe.guess(hash);
                        prefetch(known, *group as usize);
                    }
                }
                fill(keys, groups, |key, guess| checked(guess, key));
            }
            Index::Hashed(buckets) => {
                let (probe, hasher) = (buckets.probe(), self.hasher.clone());
                fill(keys, groups, |key, _| checked(probe.guess(hash(&hasher, key)), key));
            }
        }
        !has_none(groups)
    }

    /// Replaces each `NONE` among the `groups` of the `keys`.
    #[inline(never)]
    fn settle(&mut self, groups: &mut [Group], keys: impl Iterator<Item = K>) {
        for (group, key) in groups.iter_mut().zip(keys) {
            if *group == NONE {
                *group = self.group_of(key);
            }
        }
    }

    /// Notes that `count` more elements are coming. Each time that they double, a larger direct index pays.
    #[inline(always)]
    fn expect(&mut self, count: usize) {
        let (before, after) = (self.seen, self.seen.wrapping_add(count));
        self.seen = after;
        if before ^ after > before.max(UNINDEXED - 1) {
            self.reconsider_index();
        }
    }

    #[cold]
    fn reconsider_index(&mut self) {
        if matches!(self.index, Index::Direct(_)) || self.keys.is_empty() {
            return;
        }
        if self.is_unindexed() {
            self.rebuild();
        } else if let Some(direct) = self.direct() {
            self.index = Index::Direct(direct);
        }
    }

    /// The parts in which a strip of `count` keys is looked up. Its first keys are mostly all that a new table
    /// has to learn, and the rest can then be found together.
    #[inline(always)]
    fn pieces(&self, count: usize) -> impl Iterator<Item = Range<usize>> + use<K> {
        let first = if self.keys.is_empty() { count.min(UNINDEXED) } else { 0 };
        [0..first, first..count].into_iter().filter(|piece| !piece.is_empty())
    }

    /// The groups of a strip's keys.
    #[inline(always)]
    pub fn __of_column(&mut self, cpu: Supported, mut keys: Mirror<'_, K>) -> Numbers<'_> {
        let (mut groups, count) = (take(&mut self.numbers), keys.as_slice().len());
        groups.resize(count, NONE);
        self.expect(count);
        for piece in self.pieces(count) {
            let groups = &mut groups[piece.clone()];
            if !self.find_all(cpu, &keys.as_slice()[piece.clone()], groups) {
                // SAFETY: the piece has just been sliced, and its keys are not looked at again.
                self.settle(groups, piece.map(|at| unsafe { keys.lend(at) }));
            }
        }
        self.numbers = groups;
        Numbers(&self.numbers)
    }

    /// Marks those of a strip's `keys` that are new, and keeps a clone of each. It says whether any is.
    #[inline(never)]
    pub(super) fn admit_all(&mut self, cpu: Supported, keys: &[K], are_new: &mut [bool]) -> bool
    where
        K: Clone,
    {
        let (mut groups, before) = ([NONE; STRIP], self.keys.len());
        self.expect(keys.len());
        for piece in self.pieces(keys.len()) {
            if !self.find_all(cpu, &keys[piece.clone()], &mut groups[piece.clone()]) {
                piece
                    .filter(|&at| groups[at] == NONE)
                    .for_each(|at| are_new[at] = self.admits(&keys[at], K::clone));
            }
        }
        self.keys.len() > before
    }

    /// Takes in the keys of a table that came after it.
    pub fn __absorb(&mut self, later: Table<K>) -> Renumbering {
        self.seen = self.seen.saturating_add(later.seen);
        let (mut groups, mut keys) = (alloc::vec![NONE; later.keys.len()], later.keys.into_iter());
        for groups in groups.chunks_mut(STRIP) {
            self.find_all(Supported::BASE, &keys.as_slice()[..groups.len()], groups);
            self.settle(groups, keys.by_ref());
        }
        Renumbering::to(groups)
    }
}

#[inline(always)]
fn fill<K>(keys: &[K], groups: &mut [Group], group_of: impl Fn(&K, Group) -> Group) {
    for (group, key) in groups.iter_mut().zip(keys) {
        *group = group_of(key, *group);
    }
}

#[inline(always)]
fn has_none(groups: &[Group]) -> bool {
    groups.iter().fold(0, |any, &group| any | u32::from(group == NONE)) != 0
}

impl<K> State for Table<K> {}

impl<K: Hash + Eq> Step<(), K> for Table<K> {
    type Output = Group;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), key: K) -> Group {
        self.group_of(key)
    }
}
