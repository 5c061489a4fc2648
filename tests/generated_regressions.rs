//! One small test for each kind of fault that the flow generator in `fuzz/` has found.

#[macro_use]
mod support;

use itertools::Itertools;

use support::{sweep, sweep_sorted_pairs};

/// An element that is not `Clone`.
#[derive(Debug, PartialEq)]
struct Token(usize);

#[test]
fn a_speculated_position_stops_counting_at_its_hit() {
    let halve = |x: i64| (x != i64::MIN).then_some(x / 2);
    sweep(|xs| {
        let found = fused! {
            #![speculate]
            series(xs).map_while(halve).position(|x| x % 7 == 3)
        };
        assert_eq!(found, xs.iter().copied().map_while(halve).position(|x| x % 7 == 3));
    });
}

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
fn a_stream_that_falls_short_beside_inner_strips_is_an_error() {
    let run = |xs: &[i64], steps: i64| {
        flowfuse::try_flow! { series(xs).zip(stream(0..steps)).flat_map(|(x, n)| series(x..x + n)).collect() }
    };
    sweep_sorted_pairs(|xs, _| {
        let expected = xs.iter().zip(0..).flat_map(|(&x, n)| x..x + n).collect_vec();
        assert_eq!(run(xs, xs.len() as i64), Ok(expected));
        assert!(run(xs, xs.len() as i64 + 1).is_err());
        assert_eq!(run(xs, xs.len() as i64 / 2).is_err(), !xs.is_empty());
    });
}

#[test]
fn the_sides_of_a_partition_go_to_different_passes_without_clone() {
    let (evens, odds) = flowfuse::flow! {
        #![passes = 2]
        let (evens, odds) = series(Vec::from_iter((0..9).map(Token))).partition(|token| token.0 % 2 == 0);
        let evens = evens.collect();
        let count = evens.len();
        (evens, odds.filter(|token| token.0 >= count).collect())
    };
    assert_eq!((evens, odds), ([0, 2, 4, 6, 8].map(Token).into(), vec![Token(5), Token(7)]));
}

#[test]
fn the_halves_of_an_unzip_go_to_different_passes_without_clone() {
    let (left, right) = flowfuse::flow! {
        #![passes = 2]
        let (left, right) = generate(3, Token).zip(stream((1..4).map(Token))).unzip();
        let left = left.collect();
        let count = left.len();
        (left, right.filter(|token| token.0 < count).collect())
    };
    assert_eq!((left, right), ([0, 1, 2].map(Token).into(), vec![Token(1), Token(2)]));
}

#[test]
fn a_stored_view_keeps_its_place_after_an_early_exit_in_a_segment() {
    sweep(|xs| {
        let keys = (0..xs.len()).map(|at| at / 5).collect_vec();
        let lengths = xs.chunks(5).map(<[i64]>::len).collect_vec();
        let rows = || xs.chunks(5).map(|row| row.iter().map(|x| x / 2));
        let count = lengths.len() as i64;
        let expected = rows().flat_map(|row| row.take_while(|x| x % 3 != 0)).map(|x| x ^ count).collect_vec();
        let by_runs = flowfuse::flow! {
            #![passes = 2]
            let rows = series(xs).per(runs(series(&keys))).map(|x| x / 2);
            let count = rows.max().count() as i64;
            rows.take_while(|x| x % 3 != 0).concat().map(|x| x ^ count).collect()
        };
        let by_lengths = flowfuse::flow! {
            #![passes = 2]
            let rows = series(xs).per(segments(series(&lengths))).map(|x| x / 2);
            let count = rows.max().count() as i64;
            rows.take_while(|x| x % 3 != 0).concat().map(|x| x ^ count).collect()
        };
        assert_eq!((&by_runs, &by_lengths), (&expected, &expected));
    });
}

#[test]
fn a_source_that_a_later_pass_takes_is_borrowed_under_a_guard() {
    sweep(|xs| {
        let (halves, shifted) = flowfuse::flow! {
            #![passes = 2]
            let all = series(xs);
            let halves = all.filter(|x| x % 2 == 0).map_ref(|x| x / 2).collect();
            let count = halves.len() as i64;
            (halves, all.map(|x| x ^ count).collect())
        };
        assert_eq!(halves, xs.iter().filter(|&x| x % 2 == 0).map(|x| x / 2).collect_vec());
        assert_eq!(shifted, xs.iter().map(|x| x ^ halves.len() as i64).collect_vec());
    });
}

#[test]
fn a_pass_that_counts_what_a_view_sifts_needs_no_clone() {
    let (count, last) = flowfuse::flow! {
        #![passes = 2]
        let all = series(0..9usize);
        let rows = all.per(runs(all.map(|x| x / 3)));
        let tokens = rows.filter_map(|x| (x % 2 == 0).then_some(Token(x))).concat();
        let count = tokens.count();
        (count, tokens.filter(|token| token.0 < count).last())
    };
    assert_eq!((count, last), (5, Some(Token(4))));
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
fn one_half_of_a_zip_goes_to_two_passes_without_a_clone_of_the_other() {
    let shares = flowfuse::flow! {
        #![passes = 2]
        let (_tokens, numbers) = generate(3, Token).zip(series([1, 2, 3])).unzip();
        let total = numbers.sum();
        numbers.map(|x| x * 60 / total).collect()
    };
    assert_eq!(shares, [10, 20, 30]);
}

#[test]
fn a_parallel_pass_reads_back_a_result_for_each_run() {
    sweep(|xs| {
        let keys = (0..xs.len()).map(|at| at / 7).collect_vec();
        let (rows, pairs) = flowfuse::flow! {
            #![parallel]
            #![passes = 2]
            #![grain = 1]
            let rows = series(xs).per(runs(series(&keys)));
            let greatest = rows.max();
            let count = greatest.count();
            (count, greatest.zip(rows.count().map(|length| length + count)).collect())
        };
        let expected = xs.chunks(7).map(|row| (row.iter().copied().max(), row.len() + rows)).collect_vec();
        assert_eq!((rows, pairs), (xs.len().div_ceil(7), expected));
    });
}

#[test]
fn passes_share_a_view_of_what_an_earlier_view_has_flattened() {
    let shifted = flowfuse::flow! {
        #![passes = 2]
        let flat = series([2, 1, 3]).per(segments(series([1, 2]))).flat_map(|x| 0..x).concat();
        let kept = flat.per(runs(flat.map(|x| x > 0))).filter(|&x| x != 2);
        let most = kept.count().max().unwrap_or(0);
        kept.concat().map(|x| x + most).collect()
    };
    assert_eq!(shifted, [2, 3, 2, 2, 3]);
}

#[test]
fn a_view_with_an_early_exit_stores_no_element_that_only_gives_a_place() {
    let shifted = flowfuse::flow! {
        #![passes = 2]
        let rows = series(0..8).per(offsets(&[0, 5, 8])).map(Token);
        let numbers = rows.step_by(2).take_while(|token| token.0 != 4).map(|token| token.0).concat();
        let total = numbers.sum();
        numbers.map(|x| x + total).collect()
    };
    assert_eq!(shifted, [14, 16, 19, 21]);
}

#[test]
fn a_numbered_view_is_stored_only_as_far_as_it_is_read() {
    let (calls, rows) = (&std::cell::Cell::new(0), [2; 50]);
    let counts = flowfuse::flow! {
        #![passes = 2]
        let view = series(0..100).per(segments(series(&rows))).enumerate();
        let kept = view.filter(|_| calls.replace(calls.get() + 1) < 100).map(|(at, x)| at + x);
        let first = kept.sum().first().unwrap_or(0);
        kept.max().take(2).map(|most| most.unwrap_or(0) + first).collect()
    };
    assert_eq!((counts, calls.get()), (vec![4, 6], 4));
}

#[test]
fn a_lazily_stored_side_of_a_selector_runs_to_the_end_with_its_pass() {
    let calls = &std::cell::Cell::new(0);
    let found = flowfuse::flow! {
        #![passes = 2]
        let all = series(0..10);
        let low = mk_sel(all.map(|x| x < 4));
        let doubled = all.map(|x| x * 2 + calls.replace(calls.get() + 1) / 99).pack(low);
        let first = doubled.first().unwrap_or(0);
        combine(low, doubled, all.pack(!low)).any(|x| x == first - 1)
    };
    assert_eq!((found, calls.get()), (false, 10));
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

#[test]
fn a_later_pass_may_take_both_parts_of_a_stored_series() {
    let got = flowfuse::flow! {
        #![parallel]
        #![passes = 3]
        let all = generate(100_000, |at| at as u64);
        let total = all.sum();
        let (even, odd) = all.partition(|x| x % 2 == 0);
        let is_found = even.any(|x| x == total % 7 * 2);
        (even.map(|x| x + u64::from(is_found)).sum(), odd.map(|x| x - u64::from(is_found)).sum())
    };
    assert_eq!(got, (2_500_000_000, 2_499_950_000));
}

#[test]
fn a_chain_reads_a_series_that_is_stored_as_far_as_it_is_read() {
    let (xs, ys) = ([1, 20], [3, 4, 5]);
    let got = flowfuse::flow! {
        #![passes = 2]
        let (numbers, sevens) = (series(&xs), repeat_n(7, 100));
        let pairs = sevens.zip_shortest(series(&ys));
        let floor = pairs.nth(1).map_or(0, |pair| pair.1);
        let above = pairs.take(600).map(|pair| pair.1 - floor).collect();
        let total = numbers.chain(sevens).sum();
        (numbers.filter(|&x| x > floor).sum(), above, total)
    };
    assert_eq!(got, (20, vec![-1, 0, 1], 721));
}
