//! Named pipelines, which take and return series and fuse into their callers.

use flowfuse::pipeline;
use itertools::Itertools;

use crate::support::{Calls, sweep, sweep_sorted_pairs};

#[pipeline]
fn scaled(s: Series<i64>, factor: i64) -> Series<i64> {
    s.map(move |x| x * factor)
}

#[pipeline]
fn by_sign(s: Series<i64>) -> (Series<i64>, Series<u64>) {
    let (positive, rest) = s.partition(|&x| x > 0);
    (positive, rest.map(i64::unsigned_abs))
}

#[pipeline]
fn union<T: Ord>(a: Series<T>, b: Series<T>) -> Series<T> {
    a.merge(b).dedup()
}

#[pipeline]
fn clamped(s: Series<i64>, limit: i64) -> Series<i64> {
    let low = -limit;
    s.map(move |x| x.clamp(low, limit))
}

#[test]
fn a_pipeline_from_another_crate_fuses() {
    sweep(|xs| {
        let got = fused! {
            #![operators(paper_operators::above, paper_operators::group)]
            let kept = series(xs).above(0);
            (kept.group().collect(), above(kept, 50).count())
        };
        let kept = || xs.iter().copied().filter(|&x| x > 0);
        assert_eq!(got, (kept().dedup().collect(), kept().filter(|&x| x > 50).count()));
    });
}

#[test]
fn a_pipeline_names_the_items_of_its_own_crate() {
    let got = fused! {
        #![operators(paper_operators::digits::lowest_digit)]
        series(&[12, 345]).lowest_digit().collect()
    };
    assert_eq!(got, [2, 5]);
}

#[test]
fn a_pipeline_keeps_the_rate_when_its_operators_do() {
    sweep(|xs| {
        let got = fused! {
            #![operators(scaled)]
            let s = series(xs);
            zip(s, s.scaled(2), scaled(s, 3).scaled(5)).collect()
        };
        assert_eq!(got, xs.iter().map(|&x| (x, x * 2, x * 15)).collect_vec());
    });
}

#[test]
fn a_pipeline_may_return_several_series() {
    sweep(|xs| {
        let got = fused! {
            #![operators(by_sign)]
            let (positive, sizes) = series(xs).by_sign();
            (positive.collect(), sizes.sum())
        };
        let sizes = xs.iter().filter(|&&x| x <= 0).map(|x| x.unsigned_abs());
        assert_eq!(got, (xs.iter().copied().filter(|&x| x > 0).collect(), sizes.sum()));
    });
}

#[test]
fn a_pipeline_may_be_generic_and_hold_a_join() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            #![operators(union)]
            refs(xs).union(refs(ys)).collect()
        };
        assert_eq!(got, xs.iter().merge(ys).dedup().collect_vec());
    });
}

#[test]
fn arguments_are_evaluated_once_and_names_do_not_leak() {
    let calls = Calls::new();
    let got = fused! {
        #![operators(clamped)]
        let (low, limit, s) = (1, 2, 100);
        let bounded = series(-5..=5).step_by(5).clamped(calls.note(low + limit));
        bounded.map(|x| x + low + limit + s).collect()
    };
    assert_eq!((got, calls.take()), (vec![100, 103, 106], vec![3]));
}

#[test]
fn a_pipeline_applies_to_a_view_and_in_an_inner_pipeline() {
    let got = fused! {
        #![operators(paper_operators::above, scaled)]
        let sums = series(1..=5).per(segments(series(&[2, 3]))).above(1).sum();
        sums.flat_map(|sum| series(1..3).scaled(sum)).collect()
    };
    assert_eq!(got, [2, 4, 12, 24]);
}

#[test]
fn a_pipeline_may_use_other_operators() {
    #[pipeline]
    fn distinct_multiples(s: Series<i64>) -> Series<i64> {
        #![operators(crate::pipelines::scaled, paper_operators::group)]
        s.scaled(2).group()
    }
    let got = fused! {
        #![operators(distinct_multiples)]
        series(&[1, 1, 2]).distinct_multiples().collect()
    };
    assert_eq!(got, [2, 4]);
}

#[test]
fn a_pipeline_may_take_a_worker_and_hold_its_own_source() {
    #[pipeline]
    fn evens_where(count: i32, keep: impl Fn(&i32) -> bool) -> Series<i32> {
        series(0..count).map(|x| x * 2).filter(keep)
    }
    let got = fused! {
        #![operators(evens_where)]
        evens_where(3, |x| x.is_positive()).collect()
    };
    assert_eq!(got, [2, 4]);
}
