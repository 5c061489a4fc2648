//! The x86-64 kernels behind masks.

use crate::strip::WORD;
use core::arch::x86_64::*;

/// Defines a function that turns bytes of 0 or 1 into bits, and counts the ones.
macro_rules! gather {
    ($name:ident, $features:literal, $vector:ty, |$bytes:ident| $bits:expr) => {
        /// # Safety
        /// The CPU has the features, and `bytes` has `WORD` initialised bytes for each of `words`.
        #[target_feature(enable = $features)]
        #[inline]
        pub unsafe fn $name(bytes: *const u8, words: &mut [u64]) -> usize {
            let mut set = 0;
            for (index, word) in words.iter_mut().enumerate() {
                let mut bits = 0;
                for part in 0..WORD / size_of::<$vector>() {
                    let at = bytes.wrapping_add(index * WORD + part * size_of::<$vector>());
                    // SAFETY: the caller's promise, and any bytes are a valid integer vector.
                    let $bytes = unsafe { at.cast::<$vector>().read_unaligned() };
                    bits |= ($bits as u64) << (part * size_of::<$vector>());
                }
                *word = bits;
                set += bits.count_ones() as usize;
            }
            set
        }
    };
}
gather!(gather_sse2, "sse2", __m128i, |bytes| _mm_movemask_epi8(_mm_slli_epi16::<7>(bytes)) as u16);
gather!(gather_avx2, "avx2,popcnt", __m256i, |bytes| _mm256_movemask_epi8(_mm256_slli_epi16::<7>(bytes))
    as u32);
gather!(gather_avx512, "avx512bw,popcnt", __m512i, |bytes| _mm512_test_epi8_mask(bytes, bytes));
