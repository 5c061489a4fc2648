//! One loop over segments, or one `flat_map`, that feeds several joins.

use itertools::Itertools;

use crate::support::{Calls, sweep};
use flowfuse::{Input, Output, flow, try_flow};

/// Lengths that cover `total` elements, some of them zero.
fn lengths(total: usize) -> Vec<usize> {
    let mut lengths = [3, 0, 1, 40].repeat(total / 44);
    lengths.push(total % 44);
    lengths
}

fn segment_sums(xs: &[i64], lengths: &[usize]) -> Vec<i64> {
    let mut rest = xs.iter();
    lengths.iter().map(|&length| rest.by_ref().take(length).sum()).collect()
}

fn pairs(xs: &[i64], lead: usize) -> Vec<(i64, i64)> {
    xs.iter().copied().zip(xs.iter().copied().skip(lead)).collect()
}

#[test]
fn a_series_and_its_segments_feed_two_joins() {
    sweep(|xs| {
        let lengths = lengths(xs.len());
        let got = fused! {
            let s = series(xs);
            let sums = s.per(segments(series(&lengths))).sum();
            (s.merge(series(0..9)).collect(), series([7]).chain(sums).collect(), s.count())
        };
        let sums = [vec![7], segment_sums(xs, &lengths)].concat();
        assert_eq!(got, (xs.iter().copied().merge(0..9).collect(), sums, xs.len()));
    });
}

#[test]
fn each_is_joined_with_its_own_tail() {
    sweep(|xs| {
        let lengths = lengths(xs.len());
        let got = fused! {
            let s = series(xs);
            let sums = s.per(segments(series(&lengths))).sum();
            (s.zip_shortest(s.skip(2)).collect(), sums.zip_shortest(sums.skip(1)).collect())
        };
        assert_eq!(got, (pairs(xs, 2), pairs(&segment_sums(xs, &lengths), 1)));
    });
}

#[test]
fn series_of_one_rate_meet_in_one_join() {
    #[flowfuse::process]
    fn interleave(a: Input<i64>, b: Input<i64>, output: Output<i64>) {
        while let (Some(x), Some(y)) = (a.pull(), b.pull()) {
            output.push(x);
            output.push(y);
        }
    }
    let got = fused! {
        #![operators(interleave)]
        let s = series(1..5);
        interleave(s, s.per(offsets(&[0, 2, 2, 4])).postscan(0, |total, x| total + x).concat()).collect()
    };
    assert_eq!(got, [1, 1, 2, 3, 3, 3, 4, 7]);
}

#[test]
fn a_series_meets_the_head_and_the_tail_of_what_its_view_gives() {
    let got = fused! {
        let s = series(1..5);
        let totals = s.per(offsets(&[0, 2, 4])).postscan(0, |total, x| total + x).concat();
        (s.zip_shortest(totals.skip(1)).collect(), totals.take(3).zip_shortest(s).collect())
    };
    assert_eq!(got, (vec![(1, 3), (2, 3), (3, 7)], vec![(1, 1), (3, 2), (3, 3)]));
}

#[test]
fn a_series_and_its_inner_pipeline_feed_two_joins() {
    let got = fused! {
        let s = series([2usize, 0, 3]);
        let inner = s.flat_map(|n| { let top = n + 1; series(0..n).map(|x| top - x) });
        (inner.zip_shortest(inner.skip(1)).collect(), s.chain(series([9])).collect())
    };
    assert_eq!(got, (vec![(3, 2), (2, 4), (4, 3), (3, 2)], vec![2, 0, 3, 9]));
}

#[test]
fn the_loop_reads_a_join_whose_input_is_shared() {
    let got = fused! {
        let s = series([1, 1, 4, 4, 4]);
        let merged = s.merge(series([1, 5]));
        let places = merged.per(runs(merged)).dedup().concat();
        (
            places.chain(series([0])).collect(),
            merged.zip_shortest(stream(0..)).count(),
            s.chain(series([2])).sum()
        )
    };
    assert_eq!(got, (vec![1, 4, 5, 0], 7, 16));
}

#[test]
fn a_join_that_stops_leaves_the_other_its_elements_and_the_loop_stops_with_both() {
    let (left, right) = (Calls::new(), Calls::new());
    let got = fused! {
        let s = stream(0i64..);
        let sums = s.per(segments(stream(std::iter::repeat(2)))).sum();
        (
            series(0..2).zip_shortest(s.map(|x| left.note(x))).collect(),
            series(0..3).zip_shortest(sums.map(|x| right.note(x))).collect(),
        )
    };
    assert_eq!(got, (vec![(0, 0), (1, 1)], vec![(0, 1), (1, 5), (2, 9)]));
    assert_eq!((left.take(), right.take()), (vec![0, 1], vec![1, 5, 9]));
}

#[test]
fn either_join_goes_on_after_the_other_has_ended() {
    for (left, right) in [(1, 3), (6, 1)] {
        let got = fused! {
            let s = series(1..7);
            let sums = s.per(offsets(&[0, 2, 4, 6])).sum();
            (series(0..left).zip_shortest(s).count(), series(0..right).zip_shortest(sums).count())
        };
        assert_eq!(got, (left, right));
    }
}

#[test]
fn an_error_in_the_loop_is_reported() {
    let got = try_flow! {
        let s = series([1, 2, 3]);
        let sums = s.per(segments(series([2, 2]))).sum();
        (s.chain(series([0])).count(), sums.chain(series([0])).count())
    };
    assert!(got.is_err());
}

#[test]
fn a_side_of_a_selector_and_its_combination_each_meet_their_tails() {
    let got = flow! {
        let s = series(1..6);
        let odd = mk_sel(s.map(|x| x % 2 == 1));
        let kept = s.pack(odd);
        let all = combine(odd, kept, s.pack(!odd).map(|x| -x));
        (kept.zip_shortest(kept.skip(1)).collect(), all.zip_shortest(all.skip(1)).collect())
    };
    assert_eq!(got, (vec![(1, 3), (3, 5)], vec![(1, -2), (-2, 3), (3, -4), (-4, 5)]));
}

#[test]
fn joins_that_only_read_one_series_do_not_multiply_their_states() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs).filter(|x| x % 5 != 0);
            let (a, b, c) = (s.map(|x| x + 1), s.map(|x| x + 2), s.map(|x| x + 3));
            (
                a.zip_shortest(a.skip(8)).collect(),
                b.zip_shortest(b.skip(7)).collect(),
                c.zip_shortest(c.skip(6)).take(4).collect(),
            )
        };
        let plus = |n: i64| xs.iter().filter(|&x| x % 5 != 0).map(|x| x + n).collect_vec();
        let first_four = pairs(&plus(3), 6).into_iter().take(4).collect();
        assert_eq!(got, (pairs(&plus(1), 8), pairs(&plus(2), 7), first_four));
    });
}

#[test]
fn a_second_pass_for_a_join_runs_no_worker_again() {
    let calls = Calls::new();
    let got = flow! {
        #![passes = 2]
        let s = series(1..4).map(|x| calls.note(x));
        s.chain(s).collect()
    };
    assert_eq!((got, calls.take()), (vec![1, 2, 3, 1, 2, 3], vec![1, 2, 3]));
}

#[test]
fn series_of_different_rates_in_one_loop_meet_in_a_second_pass() {
    let got = flow! {
        #![passes = 2]
        let s = series(1..5).map(|x| x * 10);
        s.per(offsets(&[0, 2, 4])).sum().zip_shortest(s).collect()
    };
    assert_eq!(got, [(30, 10), (70, 20)]);
}
