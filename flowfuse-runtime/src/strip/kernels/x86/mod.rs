//! The kernels for x86-64, by level.

mod compress;
mod gather;
mod lanes;
mod running;

use crate::level::{Level, Supported};
use crate::strip::mask::Mask;
use crate::strip::registers::MOST_LANES;

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn gather(cpu: Supported, bytes: *const u8, words: &mut [u64]) -> usize {
    // SAFETY: the caller's promise, and `cpu` proves the level.
    unsafe {
        match cpu.level() {
            Level::Avx512 => gather::gather_avx512(bytes, words),
            Level::Avx2 => gather::gather_avx2(bytes, words),
            Level::Base => gather::gather_sse2(bytes, words),
        }
    }
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn compress<const SIZE: usize>(mask: Mask<'_>, keep: bool, from: *const u8, to: *mut u8) -> bool {
    // SAFETY: the caller's promise, and `cpu` proves the level.
    unsafe {
        match mask.cpu.level() {
            Level::Avx512 => compress::compress_avx512::<SIZE>(mask, keep, from, to),
            Level::Avx2 => compress::compress_avx2::<SIZE>(mask, keep, from, to),
            Level::Base => return false,
        }
    }
    true
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn running_sum<T>(cpu: Supported, total: &mut T, from: *const T, to: *mut T, len: usize) -> usize {
    // SAFETY: the caller's promise, and `cpu` proves the level.
    unsafe {
        match (size_of::<T>(), cpu.level()) {
            (4 | 8, Level::Avx512) => running::sum_avx512(total, from, to, len),
            _ => running::sum_sse2(total, from, to, len),
        }
    }
}

#[inline(always)]
pub fn sums_in_vectors(cpu: Supported, size: usize) -> bool {
    size <= 4 || cpu.level() == Level::Avx512
}

#[inline(always)]
pub fn lanes(cpu: Supported) -> usize {
    match cpu.level() {
        Level::Avx512 => 16,
        Level::Avx2 => 8,
        Level::Base => 0,
    }
}

/// # Safety
/// See [the face](super).
#[inline(always)]
pub unsafe fn compress_lanes(
    cpu: Supported,
    size: usize,
    bits: usize,
    from: &[u64; MOST_LANES],
    to: *mut u8,
) -> usize {
    // SAFETY: the caller's promise, and `cpu` proves the level.
    unsafe {
        match cpu.level() {
            Level::Avx512 => lanes::compress_avx512(size, bits, from, to),
            Level::Avx2 => lanes::compress_avx2(size, bits, from, to),
            Level::Base => 0,
        }
    }
}

#[inline(always)]
pub fn lane_bits(cpu: Supported, flags: &[i32; MOST_LANES]) -> usize {
    // SAFETY: `cpu` proves the level.
    unsafe {
        match cpu.level() {
            Level::Avx512 => lanes::bits_avx512(flags),
            Level::Avx2 => lanes::bits_avx2(flags),
            Level::Base => 0,
        }
    }
}
