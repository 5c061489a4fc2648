//! The expansion is a good guest: no `unsafe`, no lints of its own, no captured names.

#![forbid(unsafe_code)]
#![deny(
    warnings,
    let_underscore_drop,
    nonstandard_style,
    rust_2018_idioms,
    trivial_casts,
    trivial_numeric_casts,
    unused,
    unused_qualifications,
    unused_results,
    clippy::all,
    clippy::arithmetic_side_effects,
    clippy::indexing_slicing,
    clippy::nursery,
    clippy::pedantic,
    clippy::shadow_unrelated,
    clippy::unwrap_used
)]

use flowfuse::{Input, Output, flow, try_flow};

#[flowfuse::process]
fn twice(input: Input<u32>, output: Output<u32>) {
    while let Some(x) = input.pull() {
        output.push(x);
        output.push(x);
    }
}

#[test]
fn flat_flows_raise_no_lint() {
    let xs: &[u32] = &[3, 1, 2];
    let got = try_flow! {
        let s = series(xs);
        let (odd, even) = s.partition(|x| x & 1 == 1);
        (odd.collect(), even.count(), s.zip(series(0..3u8)).position(|(x, _)| x == 2))
    };
    assert_eq!(got.ok(), Some((vec![3, 1], 1, Some(2))));
}

#[test]
fn nested_and_segmented_flows_raise_no_lint() {
    let got = flow! {
        let rows = offsets(&[0u32, 1, 3]);
        series(1..4u32).per(rows).sum().flat_map(|n| series(0..n).take(2)).collect()
    };
    assert_eq!(got, [0, 0, 1]);
}

#[test]
fn machines_raise_no_lint() {
    let got = flow! {
        #![operators(twice)]
        let s = series(1..3u32);
        (s.twice().merge(series(0..2)).collect(), s.sum())
    };
    assert_eq!(got, (vec![0, 1, 1, 1, 2, 2], 3));
}

#[test]
fn parallel_passes_raise_no_lint() {
    let got = flow! {
        #![parallel]
        #![passes = 2]
        let s = series(0..9u32);
        let largest = s.max();
        s.filter(|&x| Some(x) != largest).count()
    };
    assert_eq!(got, 8);
}

#[test]
fn macro_rules_may_supply_any_fragment() {
    macro_rules! summary {
        ($name:ident = $source:expr, $worker:expr, $sink:ident, $ty:ty, $statement:stmt) => {
            flow! {
                $statement
                let $name: Series<k, $ty> = series($source).map($worker);
                ($name.$sink(), $name.count())
            }
        };
    }
    assert_eq!(summary!(s = 1..4, |x| x | mask, sum, u8, let mask = 4), (18, 3));
}

#[test]
fn macro_rules_may_supply_a_whole_pipeline() {
    macro_rules! ends {
        ($pipeline:expr) => {
            flow! {
                let s = $pipeline;
                (s.first(), s.last())
            }
        };
    }
    assert_eq!(ends!(series(0..9).filter(|x| x & 1 == 1)), (Some(1), Some(7)));
}

#[test]
fn the_locals_of_macro_rules_stay_its_own() {
    macro_rules! masked {
        ($source:expr, $mask:expr) => {
            flow! {
                let s = series($source);
                let total = s.sum();
                (total, s.map(|x| x & $mask).collect())
            }
        };
    }
    let (s, total) = (&[1, 2, 3], 2);
    assert_eq!(masked!(s, total), (6, vec![0, 2, 2]));
}

#[test]
fn likely_names_of_generated_locals_are_free() {
    let (i, n, index, len, count, state, out, acc) = (1, 2, 4, 8, 16, 32, 64, 128);
    let got = flow! {
        series(0..40u32)
            .filter(|&x| x == 0)
            .map(|x| x | i | n | index | len | count | state | out | acc)
            .collect()
    };
    assert_eq!(got, [255]);
}

/// Nothing in the prelude is in scope here, and its names mean something else.
#[no_implicit_prelude]
#[allow(dead_code, reason = "the items only shadow")]
mod without_a_prelude {
    struct Option;
    struct Result;
    struct Vec;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    mod core {}
    mod std {}

    #[::core::prelude::v1::test]
    fn the_expansion_names_everything_by_its_full_path() {
        let got = ::flowfuse::try_flow! {
            let s = series(0..4u8);
            let merged = s.flat_map(|x| series(0..x)).dedup().chain(stream(7..8));
            (merged.collect(), s.per(runs(s)).count().sum(), s.any(|x| x == 2))
        };
        ::std::assert_eq!(got.ok(), ::std::option::Option::Some((::std::vec![0, 1, 0, 1, 2, 7], 4, true)));
    }
}
