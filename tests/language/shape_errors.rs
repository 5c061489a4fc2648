//! Input of the wrong shape: an `Err` from `try_flow!`, and the same words in a panic from `flow!`.

use flowfuse::{Error, flow, try_flow};

use crate::support::inputs::Misreported;
use crate::support::panics::{assert_mentions, catch};
use crate::support::{Calls, at_each_level, sweep_lengths, sweep_sorted_pairs};

#[test]
fn a_length_error_names_both_sources_and_lengths() {
    let (prices, counts) = (vec![1; 37], vec![2; 41]);
    let error = try_flow! { series(&prices).zip(series(&counts)).collect() }.unwrap_err();
    assert_mentions(error, &["prices", "37", "counts", "41", "zip_shortest"]);
}

#[test]
fn among_many_sources_the_odd_one_is_named() {
    let (a, b, odd) = (vec![0; 37], vec![0; 37], vec![0; 36]);
    let error = try_flow! { zip(series(&a), refs(&b), series(&odd)).count() }.unwrap_err();
    assert_mentions(error, &["odd", "36", "37"]);
}

#[test]
fn lengths_are_checked_before_any_worker_runs() {
    let calls = Calls::new();
    let result = try_flow! { generate(3, |i| calls.note(i)).zip(series(0..4)).first() };
    assert!(result.is_err());
    assert!(calls.take().is_empty());
}

#[test]
fn packs_and_labels_check_lengths_too() {
    let (values, flags) = ([1, 2, 3], [true, false]);
    let packed = try_flow! {
        let sel = mk_sel(series(&flags));
        series(&values).pack(sel).count()
    };
    let labelled = try_flow! {
        let a: Series<k, _> = series(&values);
        let b: Series<k, _> = series(&flags);
        (a.count(), b.count())
    };
    assert_mentions(packed.unwrap_err(), &["values", "3", "flags", "2"]);
    assert_mentions(labelled.unwrap_err(), &["values", "3", "flags", "2"]);
}

#[test]
fn a_stream_is_checked_as_it_goes_whatever_it_claims() {
    sweep_lengths(|n| {
        for actual in [n, n + 2] {
            let lines = Misreported { inner: 0..actual, claimed: n + 1 };
            let numbers = 0..n + 1;
            let error = try_flow! { stream(lines).zip(series(numbers)).collect() }.unwrap_err();
            assert_mentions(error, &["lines", "numbers", &(n + 1).to_string()]);
        }
    });
}

#[test]
fn two_streams_must_end_together() {
    for (left, right) in [(0, 1), (1, 0), (40, 41), (41, 40)] {
        assert!(try_flow! { stream(0..left).zip(stream(0..right)).count() }.is_err());
    }
}

#[test]
fn an_error_skips_the_rest_of_the_flow() {
    let calls = Calls::new();
    let result = try_flow! {
        calls.note("before");
        let count = series(0..1).zip(series(0..2)).count();
        calls.note("after");
        count
    };
    assert!(result.is_err());
    assert_eq!(calls.take(), ["before"]);
}

#[test]
fn write_to_a_short_slice_is_an_error() {
    sweep_lengths(|n| {
        let mut out = vec![0; n];
        let plain = try_flow! { series(0..=n).write_to(&mut out) };
        assert_mentions(plain.unwrap_err(), &["out", &n.to_string()]);
        let guarded = try_flow! { series(0..=2 * n).filter(|x| x % 2 == 0).write_to(&mut out) };
        assert_mentions(guarded.unwrap_err(), &["out", &n.to_string()]);
    });
}

#[test]
fn gather_and_scatter_check_their_indices() {
    at_each_level(|| {
        for (at, index) in [(0, 77), (599, 77), (300, usize::MAX)] {
            let mut indices = vec![76; 600];
            indices[at] = index;
            let mut table = [0u8; 77];
            let errors = [
                try_flow! { series(&indices).gather(&table).for_each(drop) },
                try_flow! { series(&indices).map(|i| (i, 1)).scatter(&mut table) },
                try_flow! { series(&indices).map(|i| (i, 1)).scatter_with(&mut table, |slot, v| *slot |= v) },
            ];
            for error in errors {
                assert_mentions(error.unwrap_err(), &["table", "77", &index.to_string()]);
            }
        }
    });
}

#[test]
fn a_panic_has_the_same_message_and_points_at_the_flow() {
    let (xs, ys) = ([1, 2, 3], [1, 2]);
    let error = try_flow! { series(&xs).zip(series(&ys)).count() }.unwrap_err();
    let line = line!() + 1;
    let caught = catch(|| flow! { series(&xs).zip(series(&ys)).count() });
    assert_eq!(caught.message, error.to_string());
    assert_eq!((&*caught.file, caught.line), (file!(), line));
}

#[test]
fn a_panic_from_inside_the_loop_points_at_the_flow() {
    at_each_level(|| {
        let line = line!() + 1;
        let caught = catch(|| flow! { series(0..100).gather(&[0; 50]).sum() });
        assert_eq!((&*caught.file, caught.line), (file!(), line));
    });
}

#[test]
fn an_inner_flow_panics_even_under_try_flow() {
    let caught = catch(|| try_flow! { series(1..3).map(|n| series(0..n).zip(series(0..1)).count()).sum() });
    assert_mentions(caught.message, &["0..n", "2", "1"]);
}

#[test]
fn the_error_is_a_standard_error() {
    fn dot(xs: &[i32], ys: &[i32]) -> Result<i32, Box<dyn std::error::Error + Send + Sync>> {
        Ok(try_flow! { series(xs).zip(series(ys)).map(|(x, y)| x * y).sum() }?)
    }
    assert_eq!(dot(&[1, 2], &[3, 4]).unwrap(), 11);
    assert!(dot(&[1, 2], &[3]).unwrap_err().is::<Error>());
}

#[test]
fn segment_lengths_must_cover_the_data_exactly() {
    at_each_level(|| {
        let values = vec![1; 75];
        let cases: [&[usize]; 6] = [&[], &[40, 34], &[40, 36], &[75, 1], &[1, usize::MAX], &[usize::MAX, 76]];
        for lengths in cases {
            let sums = try_flow! { series(&values).per(segments(series(lengths))).sum().collect() };
            assert_mentions(sums.unwrap_err(), &["values", "lengths", "75"]);
            let streamed = try_flow! { stream(&values).per(segments(series(lengths))).count().collect() };
            assert_mentions(streamed.unwrap_err(), &["values", "lengths"]);
        }
    });
}

#[test]
fn bad_offsets_say_where() {
    let cases: [(&[i64], &[&str]); 7] = [
        (&[], &[]),
        (&[13, 75], &["13"]),
        (&[0, 9, 50, 44, 75], &["44", "3"]),
        (&[0, 9, -12, 75], &["2"]),
        (&[0, 40, 74], &["74", "75"]),
        (&[0, 40, 76], &["76", "75"]),
        (&[0, i64::MAX, 75], &[]),
    ];
    at_each_level(|| {
        let values = vec![1; 75];
        for (starts, parts) in cases {
            let sums = try_flow! { series(&values).per(offsets(starts)).sum().collect() };
            assert_mentions(sums.unwrap_err(), &[&["starts"], parts].concat());
        }
    });
}

#[test]
fn sources_at_the_outer_rate_are_checked() {
    let (names, keys) = (["a", "b"], [1, 1, 2, 3]);
    let by_offsets = try_flow! { series(&names).replicate(offsets(&[0usize, 1, 2, 4])).collect() };
    let by_runs = try_flow! { runs(series(&keys)).keys().zip(series(&names)).collect() };
    assert_mentions(by_offsets.unwrap_err(), &["names", "2", "3"]);
    assert_mentions(by_runs.unwrap_err(), &["names", "2"]);
}

#[test]
fn values_must_be_as_many_as_the_keys_of_runs() {
    let (values, keys) = ([1, 2, 3], [1, 1, 2, 3]);
    let sums = try_flow! { series(&values).per(runs(series(&keys))).sum().collect() };
    assert_mentions(sums.unwrap_err(), &["values", "3", "keys", "4"]);
}

#[test]
fn an_error_leaves_what_a_vector_already_held() {
    at_each_level(|| {
        let (mut before, mut during) = (vec![(7, 7)], vec![(7, 7)]);
        assert!(try_flow! { series(0..2000).zip(series(0..1000)).collect_into(&mut before) }.is_err());
        assert!(try_flow! { series(0..2000).zip(stream(0..1000)).collect_into(&mut during) }.is_err());
        assert_eq!((before, during[0]), (vec![(7, 7)], (7, 7)));
    });
}

#[test]
fn offsets_that_miss_their_data_are_an_error_before_an_early_exit() {
    let first = flowfuse::try_flow! { series(0..3).per(offsets(&[0, 2, 9])).sum().first() };
    assert_eq!(
        first.unwrap_err().to_string(),
        "segment 1 of `offsets(&[0, 2, 9])` has length 7 and ends at 9, but `series(0..3)` has 3 elements"
    );
}

#[test]
fn zipped_streams_are_checked_before_a_dedup_gives_up_its_last_element() {
    let (short, long) = (|| 0..3, || (0..4).map(|x| x.min(2)));
    let alone = flowfuse::try_flow! { stream(short()).zip(stream(long())).dedup().any(|(x, _)| x == 2) };
    let joined = flowfuse::try_flow! {
        stream(short()).zip(stream(long())).dedup().merge(series([(9, 9)])).any(|(x, _)| x == 2)
    };
    assert!(alone.is_err() && joined.is_err(), "{alone:?} {joined:?}");
}

#[test]
fn a_segmented_stream_is_checked_before_a_dedup_gives_up_its_last_element() {
    let alone = flowfuse::try_flow! {
        stream(0..5).per(segments(series([2usize, 2]))).sum().dedup().any(|x| x == 5)
    };
    let joined = flowfuse::try_flow! {
        stream(0..5).per(segments(series([2usize, 2]))).sum().dedup().merge(series([9])).any(|x| x == 5)
    };
    assert!(alone.is_err() && joined.is_err(), "{alone:?} {joined:?}");
}

#[test]
fn a_stream_that_falls_short_beside_inner_strips_is_an_error() {
    let run = |xs: &[i64], steps: i64| {
        try_flow! { series(xs).zip(stream(0..steps)).flat_map(|(x, n)| series(x..x + n)).collect() }
    };
    sweep_sorted_pairs(|xs, _| {
        let expected = xs.iter().zip(0..).flat_map(|(&x, n)| x..x + n).collect::<Vec<_>>();
        assert_eq!(run(xs, xs.len() as i64), Ok(expected));
        assert!(run(xs, xs.len() as i64 + 1).is_err());
        assert_eq!(run(xs, xs.len() as i64 / 2).is_err(), !xs.is_empty());
    });
}
