//! An index from hashes to groups, which can be asked without a branch.
//!
//! A slot has a group's number in its low bits, and as much of the hash as fits above that. A hash
//! belongs to one bucket of four slots, and goes to the next that has room if that is full.

use super::{Group, NONE, filled};
use crate::optimiser::prefetch;
use alloc::vec::Vec;

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Bucket([u32; 4]);

/// Up to this many groups, there is a bucket for each, so that hardly any lies outside its own.
const SPARSE: usize = 1 << 13;
/// Beyond this many buckets, they and the keys are unlikely to be in the nearer caches.
const NEAR: usize = 1 << 14;

#[derive(Default)]
pub struct Buckets {
    buckets: Vec<Bucket>,
    /// The bits of a slot that hold the number. No group has them all set.
    mask: u32,
    /// How many groups it can hold.
    pub room: usize,
}

/// The same, borrowed in a form that a loop keeps in registers.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    buckets: &'a [Bucket],
    mask: u32,
}

impl Buckets {
    /// An empty index with room beyond `groups`. With small keys it grows in small steps, or it would
    /// outweigh them.
    pub fn beyond(groups: usize, key_size: usize) -> Buckets {
        let room = match groups {
            _ if groups <= SPARSE / 4 => (groups * 4).max(8),
            _ if key_size >= 8 || groups <= 8 * SPARSE => groups.saturating_mul(2),
            _ => groups.saturating_add(groups / 2),
        };
        let room = room.min(NONE as usize);
        let length = if room <= SPARSE { room } else { (room / 5 * 2).max(SPARSE) };
        Buckets {
            buckets: filled(Bucket([NONE; 4]), length),
            mask: NONE >> (room as u32).leading_zeros(),
            room,
        }
    }

    #[inline(always)]
    pub fn probe(&self) -> Probe<'_> {
        Probe { buckets: &self.buckets, mask: self.mask }
    }

    /// Adds a group, for which there must be room.
    #[inline]
    pub fn insert(&mut self, hash: u64, group: Group) {
        let (mut at, slot) = (self.probe().home(hash), self.probe().tag(hash) | group);
        loop {
            // Slots fill in order, so counting finds the free one without a branch for each.
            let slots = &mut self.buckets[at].0;
            let taken = slots.iter().filter(|&&slot| slot != NONE).count();
            match slots.get_mut(taken) {
                Some(free) => return *free = slot,
                None => at = self.probe().after(at),
            }
        }
    }
}

impl Probe<'_> {
    /// Keys that are compared by a call are far sooner, since the processor cannot look past that for the next.
    #[inline(always)]
    pub fn is_far(self, are_keys_plain: bool) -> bool {
        self.buckets.len() > if are_keys_plain { NEAR } else { NEAR / 8 }
    }

    #[inline(always)]
    fn home(self, hash: u64) -> usize {
        (((hash >> 32) * self.buckets.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(self, at: usize) -> usize {
        if at + 1 < self.buckets.len() { at + 1 } else { 0 }
    }

    #[inline(always)]
    fn tag(self, hash: u64) -> u32 {
        hash as u32 & !self.mask
    }

    #[inline(always)]
    pub fn prefetch(self, hash: u64) {
        prefetch(self.buckets, self.home(hash));
    }

    /// The group that most likely has this hash, or a number that is no group's.
    #[inline(always)]
    pub fn guess(self, hash: u64) -> Group {
        let Some(Bucket(slots)) = self.buckets.get(self.home(hash)) else { return NONE };
        let [a, b, c, d] = slots.map(|slot| slot ^ self.tag(hash));
        a.min(b).min(c.min(d))
    }

    /// The group with this hash that `is_wanted`.
    #[inline]
    pub fn find(self, hash: u64, mut is_wanted: impl FnMut(Group) -> bool) -> Option<Group> {
        let mut at = self.home(hash);
        loop {
            let Bucket(slots) = self.buckets.get(at)?;
            let mut groups = slots.iter().map(|slot| slot ^ self.tag(hash));
            let found = groups.find(|&group| group < self.mask && is_wanted(group));
            if found.is_some() || slots[3] == NONE {
                return found;
            }
            at = self.after(at);
        }
    }
}
