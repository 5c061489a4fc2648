//! Float results have the bits of `#![reassociate]`, for any thread count, level and grain.

use flowfuse::flow;
use itertools::Itertools;

use crate::support::in_case;
use crate::support::inputs::{floats, offsets_of, segment_lengths};
use crate::{LENGTHS, on_each_pool};

/// One test an entry, whose flow reads the floats `$xs`.
macro_rules! same_bits {
    ($($name:ident($xs:ident) { $($body:tt)* })*) => {$(
        #[test]
        fn $name() {
            fn bits(results: impl IntoIterator<Item = f64>) -> Vec<u64> {
                results.into_iter().map(f64::to_bits).collect_vec()
            }
            for length in LENGTHS.into_iter().chain([70_001]) {
                let $xs = &floats(length)[..];
                let expected = bits(flow! { #![reassociate] $($body)* });
                in_case(format!("length {length}"), || on_each_pool(|| {
                    assert_eq!(bits(flow! { #![parallel] $($body)* }), expected);
                    assert_eq!(bits(flow! { #![parallel] #![grain = 100] $($body)* }), expected);
                }));
            }
        }
    )*};
}

same_bits! {
    sums_and_products(xs) {
        let s = series(xs);
        let narrow = s.map(|x| x as f32).sum();
        [s.sum(), s.filter(|&x| x > 0.0).sum(), s.map(|x| 1.0 + x * 1e-8).product(), narrow.into()]
    }
    reduce(xs) {
        series(xs).filter(|&x| x > 0.0).reduce(|a, b| a + b)
    }
    fold_reduce(xs) {
        [series(xs).fold_reduce(|| 0.0, |sum, x| sum + x, |a, b| a + b)]
    }
    collect_scan(xs) {
        series(xs).collect_scan(|a, b| a + b)
    }
    equal_zeros(xs) {
        let zeros = series(xs).map(|x| x * 0.0);
        [zeros.fmin().unwrap_or(1.0), zeros.fmax().unwrap_or(1.0)]
    }
    a_sum_below_flat_map(xs) {
        [series(xs).flat_map(|x| series(0..x.to_bits() % 3).map(move |i| x + i as f64)).sum()]
    }
    sums_of_segments(xs) {
        let starts = offsets_of(&segment_lengths(xs.len()));
        let values = series(xs);
        let sums = values.per(offsets(&starts)).sum();
        sums.collect().into_iter().chain([sums.sum(), values.sum()])
    }
}
