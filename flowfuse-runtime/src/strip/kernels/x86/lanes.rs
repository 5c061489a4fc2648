//! The x86-64 kernels behind a compress in registers. They take only numbers, and so are intrinsics, through
//! which the optimiser can see.

use super::compress::FOUR_LANES;
use crate::strip::orders::EIGHT_LANES;
use crate::strip::registers::MOST_LANES;
use core::arch::x86_64::*;

/// # Safety
/// As for `compress_lanes`, with 16 lanes, on a CPU with the features.
#[target_feature(enable = "avx512f,popcnt")]
#[inline]
pub unsafe fn compress_avx512(size: usize, bits: usize, from: &[u64; MOST_LANES], to: *mut u8) -> usize {
    // SAFETY: the loads are within the arrays. The second store starts at most eight elements in.
    unsafe {
        let (bits, from) = (bits as u16, from.as_ptr());
        let (first, second) = (_mm512_loadu_si512(from.cast()), _mm512_loadu_si512(from.add(8).cast()));
        if size == 4 {
            _mm512_storeu_si512(to.cast(), _mm512_mask_compress_epi32(first, bits, first));
        } else {
            let [low, high] = bits.to_le_bytes();
            _mm512_storeu_si512(to.cast(), _mm512_mask_compress_epi64(first, low, first));
            let next = to.add(size * low.count_ones() as usize);
            _mm512_storeu_si512(next.cast(), _mm512_mask_compress_epi64(second, high, second));
        }
        bits.count_ones() as usize
    }
}

/// # Safety
/// As for `compress_lanes`, with 8 lanes, on a CPU with the features.
#[target_feature(enable = "avx2,popcnt")]
#[inline]
pub unsafe fn compress_avx2(size: usize, bits: usize, from: &[u64; MOST_LANES], to: *mut u8) -> usize {
    // SAFETY: the loads are within the arrays and the tables. The second store starts at most four
    // elements in.
    unsafe {
        let (bits, from) = (bits & 0xff, from.as_ptr());
        let store = |to: *mut u8, from: *const u64, order: &[u8; 8]| {
            let order = _mm256_cvtepu8_epi32(_mm_loadl_epi64(order.as_ptr().cast()));
            _mm256_storeu_si256(
                to.cast(),
                _mm256_permutevar8x32_epi32(_mm256_loadu_si256(from.cast()), order),
            );
        };
        if size == 4 {
            store(to, from, &EIGHT_LANES[bits]);
        } else {
            store(to, from, &FOUR_LANES[bits & 15]);
            store(to.add(size * (bits & 15).count_ones() as usize), from.add(4), &FOUR_LANES[bits >> 4]);
        }
        bits.count_ones() as usize
    }
}

/// # Safety
/// The CPU has the features.
#[target_feature(enable = "avx512f,avx512dq")]
#[inline]
pub unsafe fn bits_avx512(flags: &[i32; MOST_LANES]) -> usize {
    // SAFETY: the load is of the array.
    usize::from(_mm512_movepi32_mask(unsafe { _mm512_loadu_epi32(flags.as_ptr()) }))
}

/// # Safety
/// The CPU has the features.
#[target_feature(enable = "avx2")]
#[inline]
pub unsafe fn bits_avx2(flags: &[i32; MOST_LANES]) -> usize {
    // SAFETY: the load is within the array.
    _mm256_movemask_ps(unsafe { _mm256_loadu_ps(flags.as_ptr().cast()) }) as usize
}
