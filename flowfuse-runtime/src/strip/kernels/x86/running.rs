//! The x86-64 kernels behind a running sum.
//!
//! A vector is added to itself, moved up by one lane, then two, then four. Its last lane then goes
//! into the total of all before it, and only that addition waits for the vector before.

use core::arch::x86_64::*;
use core::mem::transmute_copy;

/// # Safety
/// As for `running_sum`, with integers of 4 or 8 bytes, on a CPU with the features.
#[target_feature(enable = "avx512f")]
#[inline]
pub unsafe fn sum_avx512<T>(total: &mut T, from: *const T, to: *mut T, len: usize) -> usize {
    let (lanes, is_narrow, zero) = (64 / size_of::<T>(), size_of::<T>() == 4, _mm512_setzero_si512());
    let add = |a, b| if is_narrow { _mm512_add_epi32(a, b) } else { _mm512_add_epi64(a, b) };
    let last = if is_narrow { _mm512_set1_epi32(15) } else { _mm512_set1_epi64(15 << 32 | 14) };
    // SAFETY: the caller's promise, and any bytes are an integer.
    unsafe {
        let mut before = if is_narrow {
            _mm512_set1_epi32(transmute_copy(total))
        } else {
            _mm512_set1_epi64(transmute_copy(total))
        };
        for start in (0..len / lanes).map(|vector| vector * lanes) {
            let mut sums = from.add(start).cast::<__m512i>().read_unaligned();
            if is_narrow {
                sums = add(sums, _mm512_alignr_epi32::<15>(sums, zero));
            }
            sums = add(sums, _mm512_alignr_epi32::<14>(sums, zero));
            sums = add(sums, _mm512_alignr_epi32::<12>(sums, zero));
            sums = add(sums, _mm512_alignr_epi32::<8>(sums, zero));
            to.add(start).cast::<__m512i>().write_unaligned(add(sums, before));
            before = add(before, _mm512_permutexvar_epi32(last, sums));
        }
        *total = transmute_copy(&before);
    }
    len / lanes * lanes
}

/// # Safety
/// As for `running_sum`, with integers of 1, 2 or 4 bytes.
#[inline(always)]
pub unsafe fn sum_sse2<T>(total: &mut T, from: *const T, to: *mut T, len: usize) -> usize {
    let (size, lanes) = (size_of::<T>(), 16 / size_of::<T>());
    // SAFETY: the caller's promise; any bytes are an integer, and the target has SSE2.
    unsafe {
        let add = |a, b| match size {
            1 => _mm_add_epi8(a, b),
            2 => _mm_add_epi16(a, b),
            _ => _mm_add_epi32(a, b),
        };
        let mut before = match size {
            1 => _mm_set1_epi8(transmute_copy(total)),
            2 => _mm_set1_epi16(transmute_copy(total)),
            _ => _mm_set1_epi32(transmute_copy(total)),
        };
        for start in (0..len / lanes).map(|vector| vector * lanes) {
            let mut sums = from.add(start).cast::<__m128i>().read_unaligned();
            if size == 1 {
                sums = add(sums, _mm_slli_si128::<1>(sums));
            }
            if size <= 2 {
                sums = add(sums, _mm_slli_si128::<2>(sums));
            }
            sums = add(sums, _mm_slli_si128::<4>(sums));
            sums = add(sums, _mm_slli_si128::<8>(sums));
            to.add(start).cast::<__m128i>().write_unaligned(add(sums, before));
            let pairs = if size == 1 { _mm_unpackhi_epi8(sums, sums) } else { sums };
            let fours = if size <= 2 { _mm_shufflehi_epi16::<0xff>(pairs) } else { pairs };
            before = add(before, _mm_shuffle_epi32::<0xff>(fours));
        }
        *total = transmute_copy(&before);
    }
    len / lanes * lanes
}
