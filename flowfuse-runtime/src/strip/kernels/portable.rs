//! The kernels for a target without vectors of its own.

use crate::level::Supported;
use crate::strip::WORD;
use crate::strip::mask::Mask;
use crate::strip::registers::MOST_LANES;

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn compress<const SIZE: usize>(_: Mask<'_>, _: bool, _: *const u8, _: *mut u8) -> bool {
    false
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn running_sum<T>(_: Supported, _: &mut T, _: *const T, _: *mut T, _: usize) -> usize {
    0
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn gather(_: Supported, bytes: *const u8, words: &mut [u64]) -> usize {
    /// Moves the low bit of each byte to the top byte.
    const SPREAD: u64 = 0x0102_0408_1020_4080;
    let mut set = 0;
    for (index, word) in words.iter_mut().enumerate() {
        // SAFETY: the caller's promise.
        let groups = unsafe { bytes.add(index * WORD).cast::<[[u8; 8]; 8]>().read() };
        *word = u64::from_le_bytes(
            groups.map(|group| (u64::from_le_bytes(group).wrapping_mul(SPREAD) >> 56) as u8),
        );
        set += word.count_ones() as usize;
    }
    set
}

#[inline(always)]
pub fn sums_in_vectors(_: Supported, _: usize) -> bool {
    false
}

#[inline(always)]
pub fn lanes(_: Supported) -> usize {
    0
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn compress_lanes(_: Supported, _: usize, _: usize, _: &[u64; MOST_LANES], _: *mut u8) -> usize {
    0
}

#[inline(always)]
pub fn lane_bits(_: Supported, _: &[i32; MOST_LANES]) -> usize {
    0
}

#[test]
fn the_portable_gather_keeps_the_order_of_flags() {
    let bytes: [u8; 2 * WORD] = core::array::from_fn(|index| u8::from(index % 3 == 0));
    let mut words = [0; 2];
    // SAFETY: `bytes` has two words of flags.
    let set = crate::level::dispatch((), |cpu, ()| unsafe { gather(cpu, bytes.as_ptr(), &mut words) });
    assert_eq!(set, 43);
    assert_eq!(words, [0x9249_2492_4924_9249, 0x4924_9249_2492_4924]);
}
