//! Flows that need a result of their own source: how many loops, and what is stored between them.

use itertools::Itertools;

use crate::support::inputs::{floats, rows, segment_lengths, strict};
use crate::support::ledger::Unique;
use crate::support::{Calls, sweep, sweep_lengths};

#[test]
fn a_slice_is_read_again() {
    sweep_lengths(|n| {
        let xs = floats(n);
        let got = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(&xs);
            let total = s.sum();
            s.map(|x| x / total).collect()
        };
        let total: f64 = xs.iter().sum();
        assert_eq!(got, xs.iter().map(|x| x / total).collect_vec());
    });
}

#[test]
fn a_range_is_read_again_and_evaluated_once() {
    sweep_lengths(|n| {
        let calls = Calls::new();
        let got = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(0..calls.note(n));
            let half = s.count() / 2;
            s.skip(half).collect()
        };
        assert_eq!((got, calls.take()), ((n / 2..n).collect(), vec![n]));
    });
}

#[test]
fn two_normalisations_take_two_loops_however_they_are_written() {
    sweep(|xs| {
        let alternating = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(xs);
            let total = s.sum();
            let by_total = s.map(|x| x.checked_div(total)).collect();
            let positive = s.filter(|&x| x > 0).sum();
            let by_positive = s.map(|x| x.checked_rem(positive)).collect();
            (by_total, by_positive)
        };
        let totals_first = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(xs);
            let (positive, total) = (s.filter(|&x| x > 0).sum(), s.sum());
            (s.map(|x| x.checked_div(total)).collect(), s.map(|x| x.checked_rem(positive)).collect())
        };
        let (total, positive) = (xs.iter().sum(), xs.iter().filter(|&&x| x > 0).sum());
        let expected = xs.iter().map(|x| (x.checked_div(total), x.checked_rem(positive))).unzip();
        assert_eq!(alternating, expected);
        assert_eq!(totals_first, expected);
    });
}

#[test]
fn a_computed_series_is_stored_and_its_workers_run_once() {
    sweep(|xs| {
        let calls = Calls::new();
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let kept = series(xs).filter(|&x| calls.note(x) > 0).map(|x| x * 2);
            let largest = kept.max().unwrap_or(0);
            (kept.map(|x| largest - x).collect(), kept.filter(|&x| x == largest).count())
        };
        let kept = xs.iter().filter(|&&x| x > 0).map(|x| x * 2).collect_vec();
        let largest = kept.iter().copied().max().unwrap_or(0);
        assert_eq!(
            got,
            (kept.iter().map(|x| largest - x).collect(), kept.iter().filter(|&&x| x == largest).count())
        );
        assert_eq!(calls.take(), xs);
    });
}

#[test]
fn a_stream_is_stored() {
    sweep(|xs| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = stream(strict(xs));
            let least = s.min().unwrap_or(0);
            s.map(|x| x - least).collect()
        };
        let least = xs.iter().min().unwrap_or(&0);
        assert_eq!(got, xs.iter().map(|x| x - least).collect_vec());
    });
}

#[test]
fn a_first_pass_that_finishes_early_stores_all_that_the_second_reads() {
    sweep(|xs| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = series(xs).map(|x| x * 2);
            let first = s.first().unwrap_or(0);
            s.map(|x| x - first).collect()
        };
        assert_eq!(got, xs.iter().map(|x| 2 * (x - xs[0])).collect_vec());
    });
}

#[test]
fn an_owned_vector_crosses_the_cut() {
    let words = ["a", "bcd", "ef"].map(String::from).to_vec();
    let got = flowfuse::flow! {
        #![passes = 2]
        let s = series(words);
        let width = s.map_ref(String::len).max().unwrap_or(0);
        s.map(|word| format!("{word:>width$}")).collect()
    };
    assert_eq!(got, ["  a", "bcd", " ef"]);
}

#[test]
fn a_stored_series_needs_no_clone_if_the_first_pass_only_borrows() {
    let got = planned! {
        loops: 2, buffers: 1;
        #![passes = 2]
        let s = series(0..5).map(Unique::new);
        let half = s.count() / 2;
        s.skip(half).collect()
    };
    assert_eq!(got, [2, 3, 4].map(Unique::new));
}

#[test]
fn a_stored_series_zips_with_a_source_that_is_read_again() {
    sweep(|xs| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = series(xs);
            let squares = s.map(|x| x * x);
            let total = squares.sum();
            s.zip(squares).map(|(x, square)| total - square + x).collect()
        };
        let total: i64 = xs.iter().map(|x| x * x).sum();
        assert_eq!(got, xs.iter().map(|x| total - x * x + x).collect_vec());
    });
}

#[test]
fn a_selector_serves_both_passes() {
    sweep(|xs| {
        let got = flowfuse::flow! {
            #![passes = 2]
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            let total = s.pack(sel).sum();
            combine(sel, s.pack(sel).map(|x| total - x), s.pack(!sel)).collect()
        };
        let total: i64 = xs.iter().filter(|&&x| x > 0).sum();
        assert_eq!(got, xs.iter().map(|&x| if x > 0 { total - x } else { x }).collect_vec());
    });
}

#[test]
fn three_passes_for_a_chain_of_three() {
    sweep(|xs| {
        let got = planned! {
            loops: 3, buffers: 0;
            #![passes = 3]
            let s = series(xs);
            let largest = s.max();
            let second = s.filter(|&x| Some(x) != largest).max();
            s.position(|x| Some(x) == second)
        };
        let second = xs.iter().sorted().rev().dedup().nth(1);
        assert_eq!(got, xs.iter().position(|x| Some(x) == second));
    });
}

#[test]
fn passes_that_are_not_needed_are_not_used() {
    let got = fused! {
        #![passes = 4]
        let s = series(1..=4);
        let total = s.sum();
        (total, s.map(|x| x * 2).collect())
    };
    assert_eq!(got, (10, vec![2, 4, 6, 8]));
}

#[test]
fn a_result_may_be_an_initial_value() {
    let got = planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s = series(1..=4);
        s.postscan(s.sum(), |left, x| left - x).collect()
    };
    assert_eq!(got, [9, 7, 4, 0]);
}

#[test]
fn segments_take_part_in_both_passes() {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        let got = flowfuse::flow! {
            #![passes = 2]
            let row = series(xs).per(segments(series(&lengths)));
            let best = row.sum().max().unwrap_or(0);
            row.filter(|&x| x * 4 > best).count().collect()
        };
        let table = rows(xs, &lengths);
        let best = table.iter().map(|row| row.iter().sum()).max().unwrap_or(0);
        assert_eq!(got, table.iter().map(|row| row.iter().filter(|&&x| x * 4 > best).count()).collect_vec());
    });
}

#[test]
fn a_segment_may_be_compared_with_its_own_result_in_a_second_pass() {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        let got = flowfuse::flow! {
            #![passes = 2]
            let segs = segments(series(&lengths));
            let values = series(xs);
            values.zip(values.per(segs).sum().replicate(segs)).collect()
        };
        let table = rows(xs, &lengths);
        let expected =
            table.iter().flat_map(|row| row.iter().copied().zip(std::iter::repeat(row.iter().sum::<i64>())));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn another_pass_lets_a_series_follow_itself() {
    sweep(|xs| {
        let got = flowfuse::flow! {
            #![passes = 2]
            let s = series(xs);
            s.chain(s).collect()
        };
        assert_eq!(got, xs.repeat(2));
    });
}

#[test]
fn another_pass_lets_the_sides_of_a_partition_be_chained() {
    sweep(|xs| {
        let got = flowfuse::flow! {
            #![passes = 2]
            let (yes, no) = stream(strict(xs)).partition(|&x| x > 0);
            yes.chain(no).collect()
        };
        assert_eq!(got, xs.iter().copied().sorted_by_key(|&x| x <= 0).collect_vec());
    });
}

#[test]
fn a_slice_may_be_updated_in_place_by_its_own_total() {
    sweep(|xs| {
        let mut ys = xs.to_vec();
        flowfuse::flow! {
            #![passes = 2]
            let s = refs_mut(&mut ys);
            let total = s.map_ref(|y| **y).sum();
            s.for_each(|y| *y += total)
        };
        let total: i64 = xs.iter().sum();
        assert_eq!(ys, xs.iter().map(|x| x + total).collect_vec());
    });
}

#[test]
fn an_inner_flow_takes_its_own_passes() {
    let got = fused! {
        #![passes = 2]
        series(1..4)
            .map(|n| {
                let s = series(0..n);
                let total = s.sum();
                s.map(|x| x + total).sum()
            })
            .collect()
    };
    assert_eq!(got, [0, 3, 12]);
}

#[derive(Debug, PartialEq)]
struct NoClone(u32);

#[test]
fn one_half_of_a_zip_crosses_passes_without_a_clone_of_the_other() {
    let (numbers, owned) = ([1, 2], vec![NoClone(7), NoClone(8)]);
    let got = flowfuse::flow! {
        #![passes = 2]
        let (left, right) = series(&numbers).zip(series(owned)).unzip();
        let (total, all) = (left.sum(), right.collect());
        (left.map(|x| x + total).collect(), all)
    };
    assert_eq!(got, (vec![4, 5], vec![NoClone(7), NoClone(8)]));
}

#[test]
fn the_options_that_place_a_stored_view_need_no_clone() {
    let got = planned! {
        loops: 2, buffers: 4;
        #![passes = 2]
        let view = series([1, 2, 0, 4, 5, 6]).per(segments(series([4, 2])));
        let odd = view.filter_map(|x| (x != 2).then_some(NoClone(x))).map(|x| x.0);
        let front = view.map_while(|x| (x != 0).then_some(NoClone(x))).map(|x| x.0);
        let total = odd.concat().sum() + front.concat().sum();
        (odd.map(|x| x + total).sum().collect(), front.map(|x| x * total).sum().collect())
    };
    assert_eq!(got, (vec![95, 71], vec![90, 330]));
}

#[test]
fn a_dedup_that_places_a_stored_view_needs_no_clone() {
    let owned = Vec::from([1, 1, 2, 2, 2, 3].map(NoClone));
    let got = flowfuse::flow! {
        #![passes = 2]
        let view = series(owned).per(segments(series([3, 0, 3]))).dedup().map(|x| x.0);
        let total = view.concat().sum();
        view.map(|x| x * total).collect().collect()
    };
    assert_eq!(got, [vec![8, 16], vec![], vec![16, 24]]);
}

#[test]
fn a_pass_that_only_counts_elements_asks_for_no_clone() {
    let owned = || Vec::from([1, 2, 3, 4].map(NoClone));
    let from_a_source = flowfuse::flow! {
        #![passes = 2]
        let view = series(owned()).per(segments(series([1, 3]))).skip(1).map(|x| x.0);
        let total = view.concat().sum();
        view.map(|x| x * total).sum().collect()
    };
    assert_eq!(from_a_source, [0, 49]);
    let from_a_zip = flowfuse::flow! {
        #![passes = 2]
        let pairs = generate(3, |i| NoClone(i as u32)).zip(series(0..3));
        let count = pairs.count();
        pairs.map(|(x, i)| (x, i + count)).collect()
    };
    assert_eq!(from_a_zip, [(NoClone(0), 3), (NoClone(1), 4), (NoClone(2), 5)]);
}
