//! What a flow has done when it meets a run-time error: all that comes before it, and no more.

use std::cell::Cell;

use flowfuse::try_flow;
use itertools::Itertools;

use crate::support::sweep_lengths;

/// Runs `check` with a length and the index that fails: the first, one within, and the last.
fn sweep_failures(mut check: impl FnMut(usize, usize)) {
    sweep_lengths(|n| {
        [0, n * 2 / 3, n.saturating_sub(1)].into_iter().filter(|&bad| bad < n).for_each(|bad| check(n, bad))
    });
}

#[test]
fn the_elements_before_a_failed_gather_reach_the_sinks_below_a_guard() {
    sweep_failures(|n, bad| {
        let (table, mut out) = ((0..bad).collect_vec(), Vec::new());
        assert!(
            try_flow! { series(0..n).gather(&table).filter(|x| x % 3 > 0).collect_into(&mut out) }.is_err()
        );
        assert_eq!(out, (0..bad).filter(|x| x % 3 > 0).collect_vec());

        let (mut even, mut odd) = (Vec::new(), Vec::new());
        let outcome = try_flow! {
            let (yes, no) = series(0..n)
                .gather(&table)
                .filter_map(|x| x.checked_sub(1))
                .partition(|x| x % 2 == 0);
            yes.collect_into(&mut even);
            no.collect_into(&mut odd);
        };
        assert!(outcome.is_err());
        assert_eq!((even, odd), (0..bad.saturating_sub(1)).partition(|x| x % 2 == 0));
    });
}

#[test]
fn a_sink_above_a_guard_stops_at_the_element_that_fails_below_it() {
    sweep_failures(|n, bad| {
        let (table, mut all, mut kept) = ((0..bad).collect_vec(), Vec::new(), Vec::new());
        let outcome = try_flow! {
            let s = series(0..n);
            s.collect_into(&mut all);
            s.filter(|&x| x % 2 == bad % 2).gather(&table).collect_into(&mut kept);
        };
        assert!(outcome.is_err());
        assert_eq!((all, kept), ((0..=bad).collect_vec(), (bad % 2..bad).step_by(2).collect_vec()));
    });
}

#[test]
fn a_worker_that_writes_and_a_stream_stop_at_the_element_that_has_no_room() {
    sweep_failures(|n, bad| {
        let (calls, mut out) = (Cell::new(0), vec![0; bad]);
        let outcome =
            try_flow! { series(0..n).filter(|_| { calls.set(calls.get() + 1); true }).write_to(&mut out) };
        assert_eq!((outcome.is_err(), calls.get()), (true, bad + 1));

        let mut numbers = 0..n;
        assert!(try_flow! { stream(&mut numbers).filter(|&x| x < n).write_to(&mut out) }.is_err());
        assert_eq!((numbers, out), (bad + 1..n, (0..bad).collect_vec()));
    });
}

#[test]
fn a_failed_scatter_stops_the_sinks_below_a_guard_beside_it() {
    sweep_failures(|n, bad| {
        let (mut slots, mut kept) = (vec![0; bad], Vec::new());
        let outcome = try_flow! {
            let s = series(0..n);
            s.filter(|x| x % 2 == 0).collect_into(&mut kept);
            s.map(|x| (x, x)).scatter(&mut slots);
        };
        assert!(outcome.is_err());
        assert_eq!((slots, kept), ((0..bad).collect_vec(), (0..=bad).step_by(2).collect_vec()));
    });
}

#[test]
fn the_error_is_that_of_the_first_element_to_fail() {
    sweep_lengths(|n| {
        let (first, second) = ((0..n + 2).collect_vec(), [7]);
        let error =
            try_flow! { series(0..n + 3).gather(&first).filter(|&x| x > 0).gather(&second).collect() };
        assert!(error.unwrap_err().to_string().ends_with("the len is 1 but the index is 1"));
    });
}

#[test]
fn the_first_pass_checks_the_lengths_of_a_zip_that_a_later_one_reads() {
    let mut seen = Vec::new();
    let outcome = try_flow! {
        #![passes = 2]
        let a = series([1, 2, 3]);
        let pairs = a.zip(series([4, 5]));
        let total = a.inspect(|&x| seen.push(x)).sum();
        pairs.map(|(x, y)| x + y + total).collect()
    };
    assert!(outcome.unwrap_err().to_string().starts_with("lengths differ"));
    assert_eq!(seen, []);
}

#[test]
fn a_lazily_stored_series_reports_its_errors() {
    let lengths = try_flow! {
        #![passes = 2]
        let s = series([1, 2, 3]).map(|x| x * 2);
        let first = s.first();
        s.zip(series([4, 5])).find(|&(x, _)| Some(x) == first)
    };
    assert!(lengths.unwrap_err().to_string().starts_with("lengths differ"));

    let gathered = |count: usize| {
        try_flow! {
            #![passes = 2]
            let s = stream(0usize..).map(|i| i * 2).gather(&[1, 2, 3]).map(|x| x + 1);
            let first = s.first().unwrap_or(0);
            s.take(count).map(|x| x * first).collect()
        }
    };
    assert_eq!(gathered(2), Ok(vec![4, 8]));
    assert!(gathered(3).unwrap_err().to_string().ends_with("the index is 4"));

    let longer = try_flow! {
        #![passes = 2]
        let s = series([1, 2]).zip(stream(0..3)).map(|(x, y)| x + y);
        let first = s.first();
        s.any(|x| Some(-x) == first)
    };
    assert!(longer.unwrap_err().to_string().starts_with("lengths differ"));
}
