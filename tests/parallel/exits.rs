//! What lies beyond an early exit does not count, whichever task meets it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flowfuse::{flow, try_flow};

use crate::on_each_pool;
use crate::support::panics::{assert_fails, assert_mentions, fail_if};

const LENGTH: usize = 40_000;

/// Zeros, but for each of these places, which holds itself.
fn marked(places: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut indices = vec![0; LENGTH];
    places.into_iter().for_each(|place| indices[place] = place);
    indices
}

#[test]
fn an_error_beyond_an_exit_spares_the_other_sinks() {
    let indices = marked(1..LENGTH);
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let s = series(&indices);
            (s.gather(&[1]).first(), s.count(), s.collect())
        };
        assert_eq!(got, Ok((Some(1), LENGTH, indices.clone())));
    });
}

#[test]
fn an_error_beyond_any_or_all_spares_the_other_sinks() {
    let indices = marked(5000..LENGTH);
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let s = series(&indices);
            let looked_up = s.gather(&[1]).enumerate();
            (looked_up.any(|(i, _)| i == 4999), looked_up.all(|(i, _)| i < 9), s.any(|i| i == 1), s.max())
        };
        assert_eq!(got, Ok((true, false, false, Some(LENGTH - 1))));
    });
}

#[test]
fn an_error_beyond_one_search_spares_a_longer_one() {
    let indices = marked(5000..LENGTH);
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let s = series(&indices);
            let looked_up = s.gather(&[1]);
            (looked_up.first(), looked_up.enumerate().find(|&(i, _)| i == 4999), s.position(|i| i == 39_000))
        };
        assert_eq!(got, Ok((Some(1), Some((4999, 1)), Some(39_000))));
    });
}

#[test]
fn an_error_is_beyond_two_searches_that_end_in_different_tasks() {
    let indices = marked([30_001]);
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let s = series(&indices).gather(&[1]).enumerate();
            (s.first(), s.position(|(i, _)| i == 30_000))
        };
        assert_eq!(got, Ok((Some((0, 1)), Some(30_000))));
    });
}

#[test]
fn the_first_error_before_an_exit_counts() {
    let (early, late) = (marked([30_001, 35_000]), marked([30_002]));
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let (early, late) = series(&early).zip(series(&late)).unzip();
            (late.gather(&[1]).sum(), early.gather(&[1]).any(|x| x == 2))
        };
        assert_mentions(got.unwrap_err(), &["the index is 30001"]);
    });
}

#[test]
fn an_error_in_an_inner_pipeline_beyond_an_exit_does_not_count() {
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let s = series(0..200usize);
            (s.flat_map(|i| series(0..i).gather(&[7, 8])).find(|&x| x == 8), s.count())
        };
        assert_eq!(got, Ok((Some(8), 200)));
    });
}

#[test]
fn an_error_in_a_segment_beyond_an_exit_does_not_count() {
    let (indices, lengths) = (marked(4..LENGTH), vec![4; LENGTH / 4]);
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            let view = series(&indices).per(segments(series(&lengths)));
            (view.gather(&[1]).take(3).sum().first(), view.count().sum())
        };
        assert_eq!(got, Ok((Some(3), LENGTH)));
    });
}

#[test]
fn a_panic_counts_only_before_an_exit() {
    let search = |wanted: usize| {
        let alone = flow! {
            #![parallel]
            series(0..LENGTH).inspect(|&i| fail_if(i > 20_000)).position(|i| i == wanted)
        };
        let beside = flow! {
            #![parallel]
            let s = series(0..LENGTH);
            (s.inspect(|&i| fail_if(i > 10_000)).position(|i| i == wanted), s.count())
        };
        (alone, beside)
    };
    on_each_pool(|| {
        assert_eq!(search(10_000), (Some(10_000), (Some(10_000), LENGTH)));
        assert_fails(|| search(10_001));
        assert_fails(|| search(20_001));
    });
}

#[test]
fn a_long_inner_loop_beyond_an_exit_is_left() {
    const LAST: usize = 1 << 28;
    on_each_pool(|| {
        let ran_out = AtomicUsize::new(0);
        let got = flow! {
            #![parallel]
            let s = series(0..8);
            let pairs = s.flat_map(|i| (0..=LAST).map(move |j| (i, j)));
            let watched = pairs.inspect(|&(_, j)| _ = ran_out.fetch_add(j / LAST, Relaxed));
            (watched.find(|&pair| pair == (0, 100_000)), s.count())
        };
        assert_eq!((got, ran_out.into_inner()), ((Some((0, 100_000)), 8), 0));
    });
}

#[test]
fn a_sum_of_results_stops_at_the_first_error() {
    on_each_pool(|| {
        let calls = AtomicUsize::new(0);
        let got = flow! {
            #![parallel]
            series(0..usize::MAX)
                .inspect(|_| assert!(calls.fetch_add(1, Relaxed) < 50_000_000))
                .map(|i| if i < 20_000 { Ok(i) } else { Err(i) })
                .sum()
        };
        assert_eq!(got, Err(20_000));
    });
}

#[test]
fn what_was_stored_before_an_error_remains() {
    let indices = marked([30_001]);
    on_each_pool(|| {
        let (mut appended, mut written) = (Vec::new(), vec![0; LENGTH]);
        let got = try_flow! {
            #![parallel]
            let s = series(&indices).gather(&[1]);
            (s.collect_into(&mut appended), s.write_to(&mut written))
        };
        assert_mentions(got.unwrap_err(), &["the index is 30001"]);
        assert_eq!((appended.len(), written.iter().sum()), (30_001, 30_001));
    });
}

#[test]
fn a_lack_of_room_comes_before_a_later_error() {
    let indices = marked([30_001]);
    on_each_pool(|| {
        let got = try_flow! { #![parallel] series(&indices).gather(&[1]).write_to(&mut vec![0; 30_000]) };
        assert_mentions(got.unwrap_err(), &["has room for 30000"]);
    });
}
