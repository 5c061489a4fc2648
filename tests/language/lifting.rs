//! Sinks inside larger expressions.

use crate::support::Calls;

#[test]
fn a_sink_in_a_nested_block() {
    let got = fused! {
        let s = series(1..5);
        let spread = {
            let total = s.sum();
            total * 10 + s.max().unwrap_or(0)
        };
        (spread, s.count())
    };
    assert_eq!(got, (104, 4));
}

#[test]
fn arguments_are_evaluated_in_written_order_across_named_and_unnamed_series() {
    let calls = Calls::new();
    let got = planned! {
        loops: 2, buffers: 0;
        let s = series(0..3);
        (series(0..calls.note(4)).sum(), s.fold(calls.note(100), |total, x| total + x))
    };
    assert_eq!((got, calls.take()), ((6, 103), vec![4, 100]));
}

#[test]
fn a_pipeline_after_a_false_condition_does_not_run() {
    let empty: &[i32] = &[];
    assert!(!flowfuse::flow! { !empty.is_empty() && series(&empty[1..]).all(|x| x > 0) });
}

#[test]
fn a_sink_tested_by_matches_with_a_guard() {
    let got = planned! {
        loops: 1, buffers: 0;
        let s = series(1..5);
        let total = s.sum();
        // This `total` is the pattern's own, so the filter needs no second pass.
        let large = s.filter(|&x| matches!(Some(x), Some(total) if total > 2));
        (matches!(s.max(), Some(high) if high < total), large.count())
    };
    assert_eq!(got, (true, 2));
}

#[test]
fn a_sink_after_a_let_in_a_condition() {
    let got = flowfuse::flow! {
        let s = series(1..5);
        if let Some(high) = s.max() && s.count() == 4 && series(0..high).all(|x| x < high) { high } else { 0 }
    };
    assert_eq!(got, 4);
}

#[test]
#[allow(non_snake_case)]
fn a_result_named_with_a_capital_is_a_variable() {
    let N = 100;
    let got = planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s = series(0..3usize);
        let N = s.count();
        s.map(|x| x + N).collect()
    };
    assert_eq!((got, N), (vec![3, 4, 5], 100));
}

#[test]
fn cfg_removes_a_pipeline_that_stands_alone() {
    let mut seen = Vec::new();
    flowfuse::flow! {
        #[cfg(not(test))]
        series(0..2).for_each(|x| seen.push(x));
        #[cfg(test)]
        series(2..4).for_each(|x| seen.push(x));
    }
    assert_eq!(seen, [2, 3]);
}

#[test]
fn a_sink_of_a_named_view_ends_an_inner_pipeline() {
    let got = fused! {
        series(3..5).flat_map(|n| {
            let pairs = series(0..n).per(runs(series(0..n).map(|x| x / 2)));
            pairs.sum()
        }).collect()
    };
    assert_eq!(got, [1, 2, 1, 5]);
}
