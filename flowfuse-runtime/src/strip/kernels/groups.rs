//! The walk of a compress over a mask, a vector at a time.

use crate::strip::WORD;
use crate::strip::mask::Mask;
use crate::strip::orders::ONES;

/// Calls `shuffle(bits, from, to)` for each group of `lanes` elements of `SIZE` bytes, at most eight on ARM.
///
/// `to` never passes `from`, so in place a store reaches only bytes that are already loaded.
#[inline(always)]
pub fn for_each_group<const SIZE: usize>(
    mask: Mask<'_>,
    keep: bool,
    lanes: usize,
    from: *const u8,
    mut to: *mut u8,
    shuffle: impl Fn(u64, *const u8, *mut u8),
) {
    for (start, word) in mask.words(keep) {
        for group in 0..WORD / lanes {
            let bits = (word >> (group * lanes)) & (u64::MAX >> (WORD - lanes));
            shuffle(bits, from.wrapping_add((start + group * lanes) * SIZE), to);
            // ARM counts bits only in vector registers.
            let kept =
                if cfg!(arm_vectors) { ONES[bits as u8 as usize].into() } else { bits.count_ones() as usize };
            to = to.wrapping_add(kept * SIZE);
        }
    }
}
