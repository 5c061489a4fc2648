//! The kernels for NEON, which is the base level of this target.
//!
//! A compress looks up a row of byte indices for a few bits of its mask, shuffles by `tbl`, stores the whole
//! vector and moves on by what it kept. As on x86-64, that is one `asm!` block, since an element may hold
//! padding or pointers.

use super::groups::for_each_group;
use crate::level::Supported;
use crate::strip::WORD;
use crate::strip::mask::Mask;
use crate::strip::orders::{EIGHT_LANES, table};
use core::arch::aarch64::*;
use core::arch::asm;
use core::mem::transmute_copy;

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn gather(_: Supported, bytes: *const u8, words: &mut [u64]) -> usize {
    const PLACES: [i8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7];
    let mut set = 0;
    for (index, word) in words.iter_mut().enumerate() {
        // SAFETY: the caller's promise, and the target has NEON.
        unsafe {
            // Each flag moves to its place in a byte, and three rounds of sums of neighbours bring eight
            // together.
            let part =
                |at: usize| vshlq_u8(vld1q_u8(bytes.add(index * WORD + 16 * at)), vld1q_s8(PLACES.as_ptr()));
            let fours = vpaddq_u8(vpaddq_u8(part(0), part(1)), vpaddq_u8(part(2), part(3)));
            let bits = vget_low_u8(vpaddq_u8(fours, fours));
            *word = vget_lane_u64::<0>(vreinterpret_u64_u8(bits));
            set += usize::from(vaddv_u8(vcnt_u8(bits)));
        }
    }
    set
}

static EIGHT_HALF_WORDS: [[u8; 16]; 256] = table();
static FOUR_WORDS: [[u8; 16]; 16] = table();
static FOUR_DOUBLE_WORDS: [[u8; 32]; 16] = table();

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn compress<const SIZE: usize>(mask: Mask<'_>, keep: bool, from: *const u8, to: *mut u8) -> bool {
    macro_rules! shuffle {
        ($lanes:literal, $orders:ident, $($instruction:literal),*) => {
            for_each_group::<SIZE>(mask, keep, $lanes, from, to, |bits, from, to| {
                // SAFETY: the source can be read up to a whole word. A group's store is no further into the
                // destination, and at most 32 bytes beyond the elements that are kept. The order is one row.
                unsafe {
                    asm!(
                        $($instruction),*,
                        order = in(reg) $orders[bits as usize].as_ptr(), from = in(reg) from, to = in(reg) to,
                        out("v0") _, out("v1") _, out("v2") _, out("v3") _,
                        options(nostack, preserves_flags),
                    );
                }
            })
        };
    }
    #[rustfmt::skip]
    match SIZE {
        1 => shuffle!(8, EIGHT_LANES, "ldr d0, [{from}]", "ldr d2, [{order}]", "tbl v2.8b, {{v0.16b}}, v2.8b", "str d2, [{to}]"),
        2 => shuffle!(8, EIGHT_HALF_WORDS, "ldr q0, [{from}]", "ldr q2, [{order}]", "tbl v2.16b, {{v0.16b}}, v2.16b", "str q2, [{to}]"),
        4 => shuffle!(4, FOUR_WORDS, "ldr q0, [{from}]", "ldr q2, [{order}]", "tbl v2.16b, {{v0.16b}}, v2.16b", "str q2, [{to}]"),
        8 => shuffle!(
            4, FOUR_DOUBLE_WORDS, "ldp q0, q1, [{from}]", "ldp q2, q3, [{order}]",
            "tbl v2.16b, {{v0.16b, v1.16b}}, v2.16b", "tbl v3.16b, {{v0.16b, v1.16b}}, v3.16b", "stp q2, q3, [{to}]"
        ),
        // An element is a whole vector, and needs no shuffle.
        _ => return false,
    };
    true
}

/// A vector is added to itself, moved up by one lane, then two, then four.
///
/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn running_sum<T>(_: Supported, total: &mut T, from: *const T, to: *mut T, len: usize) -> usize {
    let (size, lanes) = (size_of::<T>(), 16 / size_of::<T>());
    // SAFETY: the caller's promise; any bytes are an integer, and the target has NEON.
    unsafe {
        let add = |a: uint8x16_t, b: uint8x16_t| match size {
            1 => vaddq_u8(a, b),
            2 => vreinterpretq_u8_u16(vaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b))),
            _ => vreinterpretq_u8_u32(vaddq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b))),
        };
        let last = |sums: uint8x16_t| match size {
            1 => vdupq_laneq_u8::<15>(sums),
            2 => vreinterpretq_u8_u16(vdupq_laneq_u16::<7>(vreinterpretq_u16_u8(sums))),
            _ => vreinterpretq_u8_u32(vdupq_laneq_u32::<3>(vreinterpretq_u32_u8(sums))),
        };
        let zero = vdupq_n_u8(0);
        let mut before = match size {
            1 => vdupq_n_u8(transmute_copy(total)),
            2 => vreinterpretq_u8_u16(vdupq_n_u16(transmute_copy(total))),
            _ => vreinterpretq_u8_u32(vdupq_n_u32(transmute_copy(total))),
        };
        for start in (0..len / lanes).map(|vector| vector * lanes) {
            let mut sums = vld1q_u8(from.add(start).cast());
            if size == 1 {
                sums = add(sums, vextq_u8::<15>(zero, sums));
            }
            if size <= 2 {
                sums = add(sums, vextq_u8::<14>(zero, sums));
            }
            sums = add(sums, vextq_u8::<12>(zero, sums));
            sums = add(sums, vextq_u8::<8>(zero, sums));
            vst1q_u8(to.add(start).cast(), add(sums, before));
            before = add(before, last(sums));
        }
        *total = transmute_copy(&before);
    }
    len / lanes * lanes
}

#[inline(always)]
pub fn sums_in_vectors(_: Supported, size: usize) -> bool {
    size <= 4
}
