//! An index with a slot for each [code](super::code) in a range.

use super::code::Spread;
use super::{Group, NONE, filled};
use alloc::vec::Vec;

/// Each group pays for this many slots, and each element that has been seen for this many, up to
/// `FREE_SLOTS`.
const SLOTS_A_GROUP: usize = 3;
const SLOTS_AN_ELEMENT: usize = 8;
const LEAST_SLOTS: usize = 320;
const FREE_SLOTS: usize = 1 << 17;

pub struct Direct {
    least: i64,
    slots: Vec<Group>,
}

impl Direct {
    /// An empty index with room on both sides of `spread`, if so many groups and elements are worth its size.
    pub fn covering(spread: Spread, groups: usize, elements: usize) -> Option<Direct> {
        let free = elements.saturating_mul(SLOTS_AN_ELEMENT).clamp(LEAST_SLOTS, FREE_SLOTS);
        let (most, width) = (groups.saturating_mul(SLOTS_A_GROUP).saturating_add(free), spread.width());
        // With less room than this, keys that creep outwards would rebuild it too often.
        if width.saturating_add(width / 4) > most {
            return None;
        }
        let length = most.min(width.saturating_mul(2).max(LEAST_SLOTS / 4));
        let least = spread.least.wrapping_sub(((length - width) / 2) as i64);
        Some(Direct { least, slots: filled(NONE, length) })
    }

    /// Where `code` belongs, which may be out of range.
    #[inline(always)]
    fn place(least: i64, code: i64) -> usize {
        usize::try_from(code.wrapping_sub(least) as u64).unwrap_or(usize::MAX)
    }

    /// A function from a code to its group, or to `NONE`.
    #[inline(always)]
    pub fn lookup(&self) -> impl Fn(i64) -> Group {
        let (least, slots) = (self.least, &self.slots[..]);
        move |code| slots.get(Direct::place(least, code)).copied().unwrap_or(NONE)
    }

    #[inline(always)]
    pub fn slot(&mut self, code: i64) -> Option<&mut Group> {
        self.slots.get_mut(Direct::place(self.least, code))
    }
}
