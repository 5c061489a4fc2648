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
