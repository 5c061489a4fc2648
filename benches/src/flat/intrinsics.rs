//! The filters in AVX-512 intrinsics, with room for the whole input allocated at once.

use std::arch::x86_64::*;

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("popcnt")
}

/// An output with room for a vector after its last element.
struct Output(Vec<i64>);

impl Output {
    fn new(most: usize) -> Output {
        Output(Vec::with_capacity(most + 8))
    }

    #[target_feature(enable = "avx512f,popcnt")]
    #[inline]
    fn push(&mut self, keep: __mmask8, values: __m512i) {
        // SAFETY: no more elements are pushed than `new` was told, and the length covers only those that
        // are kept.
        unsafe {
            let end = self.0.as_mut_ptr().add(self.0.len());
            _mm512_storeu_epi64(end, _mm512_mask_compress_epi64(values, keep, values));
            self.0.set_len(self.0.len() + keep.count_ones() as usize);
        }
    }
}

/// Gives `body` each vector of `xs`, and the lanes of it that hold elements. The others are zero.
#[target_feature(enable = "avx512f,popcnt")]
#[inline]
fn for_each_vector(xs: &[i64], mut body: impl FnMut(__m512i, __mmask8)) {
    let (vectors, rest) = xs.as_chunks::<8>();
    let lanes = (1 << rest.len()) - 1;
    // SAFETY: only elements of `xs` are loaded.
    unsafe {
        for vector in vectors {
            body(_mm512_loadu_epi64(vector.as_ptr()), u8::MAX);
        }
        body(_mm512_maskz_loadu_epi64(lanes, rest.as_ptr()), lanes);
    }
}

/// Defines a safe function whose body has the features.
macro_rules! filters {
    ($(fn $name:ident($xs:ident) -> $answer:ty $body:block)*) => {$(
        pub fn $name(xs: &[i64]) -> $answer {
            #[target_feature(enable = "avx512f,popcnt")]
            fn run($xs: &[i64]) -> $answer $body

            assert!(is_available());
            // SAFETY: the CPU has the features.
            unsafe { run(xs) }
        }
    )*};
}

filters! {
    fn filter_sum(xs) -> (Vec<i64>, i64, i64) {
        let (mut positive, zero) = (Output::new(xs.len()), _mm512_setzero_si512());
        let (mut all, mut some) = (zero, zero);
        for_each_vector(xs, |values, _| {
            let keep = _mm512_cmpgt_epi64_mask(values, zero);
            (all, some) = (_mm512_add_epi64(all, values), _mm512_mask_add_epi64(some, keep, some, values));
            positive.push(keep, values);
        });
        (positive.0, _mm512_reduce_add_epi64(all), _mm512_reduce_add_epi64(some))
    }

    fn filter_max(xs) -> (Vec<i64>, i64) {
        let (mut positive, zero) = (Output::new(xs.len()), _mm512_setzero_si512());
        let mut largest = zero;
        for_each_vector(xs, |values, lanes| {
            let values = _mm512_add_epi64(values, _mm512_set1_epi64(1));
            let keep = _mm512_mask_cmpgt_epi64_mask(lanes, values, zero);
            largest = _mm512_mask_max_epi64(largest, keep, largest, values);
            positive.push(keep, values);
        });
        (positive.0, _mm512_reduce_max_epi64(largest))
    }

    fn nested_filter(xs) -> (Vec<i64>, Vec<i64>) {
        let (mut positive, mut large) = (Output::new(xs.len()), Output::new(xs.len()));
        for_each_vector(xs, |values, _| {
            positive.push(_mm512_cmpgt_epi64_mask(values, _mm512_setzero_si512()), values);
            large.push(_mm512_cmpgt_epi64_mask(values, _mm512_set1_epi64(super::filters::LARGE)), values);
        });
        (positive.0, large.0)
    }

    fn partition(xs) -> (Vec<i64>, Vec<i64>) {
        let (mut positive, mut others) = (Output::new(xs.len()), Output::new(xs.len()));
        for_each_vector(xs, |values, lanes| {
            let keep = _mm512_cmpgt_epi64_mask(values, _mm512_setzero_si512());
            positive.push(keep, values);
            others.push(!keep & lanes, values);
        });
        (positive.0, others.0)
    }
}
