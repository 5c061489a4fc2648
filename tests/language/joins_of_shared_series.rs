//! Joins whose inputs come from one series, or have other consumers.

use itertools::Itertools;

use crate::support::{sweep, sweep_sorted_pairs};

#[test]
fn a_packed_series_fuses_with_its_own_tail() {
    sweep(|xs| {
        let pairs = fused! {
            let all = series(xs);
            let even = all.pack(mk_sel(all.map(|x| x % 2 == 0)));
            even.zip_shortest(even.skip(3)).collect()
        };
        let even = xs.iter().copied().filter(|x| x % 2 == 0);
        assert_eq!(pairs, even.clone().zip(even.skip(3)).collect_vec());
    });
}

#[test]
fn a_joined_series_fuses_with_its_own_tail() {
    sweep_sorted_pairs(|xs, ys| {
        let pairs = fused! {
            let union = series(xs).merge(series(ys)).dedup();
            union.zip_shortest(union.skip(1)).collect()
        };
        let union = xs.iter().merge(ys).copied().dedup();
        assert_eq!(pairs, union.tuple_windows().collect_vec());
    });
}

#[test]
fn a_source_and_its_flat_map_feed_separate_joins() {
    sweep_sorted_pairs(|xs, ys| {
        let (nested, flat) = fused! {
            let shared = series(xs);
            let expanded = shared.flat_map(|x| series(0..x % 4));
            (expanded.chain(series(ys)).collect(), series(ys).chain(shared).collect())
        };
        assert_eq!(nested, xs.iter().flat_map(|x| 0..x % 4).chain(ys.iter().copied()).collect_vec());
        assert_eq!(flat, [ys, xs].concat());
    });
}

#[test]
fn the_inner_and_outer_rates_of_segments_feed_separate_joins() {
    sweep_sorted_pairs(|xs, ys| {
        let lengths = xs.chunks(3).map(<[i64]>::len).collect_vec();
        let (data, sums) = fused! {
            let rows = series(xs).per(segments(series(&lengths)));
            (series(ys).merge(rows.concat()).collect(), series(ys).merge(rows.sum()).collect())
        };
        assert_eq!(data, ys.iter().merge(xs).copied().collect_vec());
        assert_eq!(sums, ys.iter().copied().merge(xs.chunks(3).map(|row| row.iter().sum())).collect_vec());
    });
}

#[test]
fn a_source_and_its_segment_sums_feed_separate_joins() {
    sweep_sorted_pairs(|xs, ys| {
        let lengths = xs.chunks(3).map(<[i64]>::len).collect_vec();
        let (data, sums) = fused! {
            let values = series(xs);
            let sums = values.per(segments(series(&lengths))).sum();
            (values.merge(series(ys)).collect(), sums.merge(series(ys)).collect())
        };
        assert_eq!(data, xs.iter().merge(ys).copied().collect_vec());
        assert_eq!(sums, xs.chunks(3).map(|row| row.iter().sum()).merge(ys.iter().copied()).collect_vec());
    });
}

#[test]
fn a_source_beside_a_join_stops_with_its_consumers() {
    let mut calls = 0;
    let numbers = flowfuse::generate(9, |index| {
        calls += 1;
        index
    });
    let (all, found) = flowfuse::flow! {
        let (numbers, digits) = (series(numbers), series(0..9usize));
        (digits.chain(series([9])).collect(), numbers.zip(digits).any(|(x, y)| x + y == 4))
    };
    assert_eq!((all, found, calls), ((0..10).collect_vec(), true, 3));
}

#[test]
fn the_last_element_of_a_dedup_reaches_both_sides_of_a_join() {
    sweep(|xs| {
        let pairs = fused! {
            let kept = series(xs).filter(|x| x % 3 != 0).dedup();
            kept.zip_shortest(kept.skip(1)).collect()
        };
        assert_eq!(pairs, xs.iter().copied().filter(|x| x % 3 != 0).dedup().tuple_windows().collect_vec());
    });
}

#[test]
fn a_map_while_below_a_guard_ends_both_sides_of_a_join() {
    let counts = fused! {
        let (even, odd) = series(0..33).partition(|x| x % 2 == 0);
        let low = odd.map_while(|x| (x < 11).then(|| Box::new(x)));
        (low.zip_shortest(low.skip(3)).count(), even.count())
    };
    assert_eq!(counts, (2, 17));
}
