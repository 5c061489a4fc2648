//! Joins together with splits, guards, nesting, segments and each other.

use itertools::Itertools;

use crate::support::inputs::strict;
use crate::support::{Calls, sweep, sweep_sorted_pairs};

fn values(xs: &[i64]) -> impl Iterator<Item = i64> + Clone {
    xs.iter().copied()
}

/// From "Machine Fusion: Merging Merges, More or Less" (Robinson and Lippmeier).
#[test]
fn uniques_union() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let a = series(xs);
            (a.dedup().collect(), a.merge(series(ys)).dedup().collect())
        };
        assert_eq!(got, (values(xs).dedup().collect(), values(xs).merge(values(ys)).dedup().collect()));
    });
}

#[test]
fn windows_and_arrays_of_a_slice_above_a_merge() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! { series(xs).array_windows::<2>().map(|w| w[1]).merge(series(ys)).collect() };
        assert_eq!(got, values(xs).skip(1).merge(values(ys)).collect_vec());
        let got = fused! {
            series(ys).merge(series(xs).chain(series(ys)).array_chunks::<3>().map(|w| w[0] ^ w[2])).collect()
        };
        let threes = values(xs).chain(values(ys)).tuples().map(|(a, _, c)| a ^ c);
        assert_eq!(got, values(ys).merge(threes).collect_vec());
    });
}

#[test]
fn guards_on_both_sides_and_below() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let merged = series(xs).filter(|x| x % 3 == 0).merge(series(ys).dedup().skip(2));
            (merged.filter(|x| x % 2 == 0).enumerate().collect(), merged.sum())
        };
        let merged = values(xs).filter(|x| x % 3 == 0).merge(values(ys).dedup().skip(2));
        assert_eq!(got, (merged.clone().filter(|x| x % 2 == 0).enumerate().collect(), merged.sum()));
    });
}

#[test]
fn a_zip_of_two_filtered_series() {
    sweep_sorted_pairs(|xs, ys| {
        let expected = values(xs).filter(|x| x % 2 == 0).zip(values(ys).filter(|y| y % 3 != 0)).collect_vec();
        let exact = fused! {
            series(xs).filter(|x| x % 2 == 0).zip_shortest(series(ys).filter(|y| y % 3 != 0)).collect()
        };
        let speculative = fused! {
            #![speculate]
            series(xs).filter(|x| x % 2 == 0).zip_shortest(series(ys).filter(|y| y % 3 != 0)).collect()
        };
        assert_eq!(exact, expected);
        assert_eq!(speculative, expected);
    });
}

#[test]
fn chain_filter_collect() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let (a, b) = (series(xs), series(ys));
            (a.chain(b).filter(|x| x % 3 == 0).collect(), a.count(), b.count())
        };
        assert_eq!(got, (values(xs).chain(values(ys)).filter(|x| x % 3 == 0).collect(), xs.len(), ys.len()));
    });
}

#[test]
fn when_one_side_ends_the_other_still_feeds_its_consumers() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let a = stream(strict(xs));
            let b = series(ys);
            (a.zip_shortest(b).count(), a.collect(), b.collect())
        };
        assert_eq!(got, (xs.len().min(ys.len()), xs.to_vec(), ys.to_vec()));
    });
}

#[test]
fn when_a_join_finishes_early_its_inputs_go_on() {
    sweep_sorted_pairs(|xs, ys| {
        let calls = Calls::new();
        let got = fused! {
            let a = series(xs).map(|x| calls.note(x));
            let b = series(ys);
            (a.merge(b).find(|&x| x > 20), a.sum(), b.last())
        };
        assert_eq!(
            got,
            (values(xs).merge(values(ys)).find(|&x| x > 20), values(xs).sum(), ys.last().copied())
        );
        assert_eq!(calls.take(), xs);
    });
}

#[test]
fn when_a_side_consumer_finishes_early_the_join_goes_on() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let a = series(xs);
            (a.take(3).collect(), a.merge(series(ys).take_while(|&y| y < 100)).collect())
        };
        assert_eq!(
            got,
            (values(xs).take(3).collect(), values(xs).merge(values(ys).take_while(|&y| y < 100)).collect())
        );
    });
}

#[test]
fn a_series_against_its_own_tail() {
    sweep(|xs| {
        let next = fused! {
            let s = series(xs);
            s.zip_shortest(s.skip(1)).collect()
        };
        let far = fused! {
            let s = stream(strict(xs)).map(|x| x.to_string());
            s.skip(8).zip_shortest(s).collect()
        };
        let words = || xs.iter().map(i64::to_string);
        assert_eq!(next, values(xs).tuple_windows().collect_vec());
        assert_eq!(far, words().skip(8).zip(words()).collect_vec());
    });
}

#[test]
fn a_series_against_itself() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            s.zip_shortest(s.map(|x| x * 2).take(100)).collect()
        };
        assert_eq!(got, values(xs).map(|x| (x, x * 2)).take(100).collect_vec());
    });
}

#[test]
fn two_joins_share_an_input() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let shared = series(xs);
            (shared.merge(series(ys)).collect(), shared.zip_shortest(series(ys)).collect())
        };
        assert_eq!(got, (values(xs).merge(values(ys)).collect(), values(xs).zip(values(ys)).collect()));
    });
}

#[test]
fn flat_map_on_either_side_and_below() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let a = series(xs).flat_map(|x| series(0..x % 4).map(move |i| x + i));
            let b = series(ys).flat_map(|y| [y, -y]);
            a.zip_shortest(b).flat_map(|(x, y)| repeat_n(x - y, 2)).collect()
        };
        let a = values(xs).flat_map(|x| x..x + x % 4);
        let b = values(ys).flat_map(|y| [y, -y]);
        assert_eq!(got, a.zip(b).flat_map(|(x, y)| [x - y; 2]).collect_vec());
    });
}

#[test]
fn a_suspended_inner_pipeline_may_use_the_outer_element_without_move() {
    let got = fused! {
        let tens = stream(1..).flat_map(|x| series(0..x).map(|y| 10 * x + y));
        let branching =
            stream(0..).flat_map(|x| if x % 2 == 0 { repeat_n(x, 2) } else { series(0..1).map(|y| y - x) });
        tens.zip_shortest(branching).take(5).collect()
    };
    assert_eq!(got, [(10, 0), (20, 0), (21, -1), (30, 2), (31, 2)]);
}

#[test]
fn a_join_inside_an_inner_pipeline_or_an_inner_flow() {
    let flattened = fused! { series(1..4).flat_map(|n| series(0..n).merge(series(1..n))).collect() };
    let counted = fused! { series(1..4).map(|n| series(0..n).chain(series(1..n)).count()).collect() };
    assert_eq!(flattened, [0, 0, 1, 1, 0, 1, 1, 2, 2]);
    assert_eq!(counted, [1, 3, 5]);
}

#[test]
fn zips_and_selectors_above_and_below() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let merged = series(xs).zip(series(0..xs.len())).merge(series(ys).map(|y| (y, 0)));
            let (keys, positions) = merged.unzip();
            let even = mk_sel(keys.map(|key| key % 2 == 0));
            combine(even, positions.pack(even), positions.pack(!even).map(|_| 0)).zip(keys).collect()
        };
        let merged = values(xs).zip(0..).merge(values(ys).map(|y| (y, 0)));
        assert_eq!(got, merged.map(|(key, at)| (if key % 2 == 0 { at } else { 0 }, key)).collect_vec());
    });
}

#[test]
fn runs_below_a_merge() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let merged = series(xs).merge(series(ys));
            let groups = runs(merged);
            merged.per(groups).count().zip(groups.keys()).collect()
        };
        assert_eq!(got, values(xs).merge(values(ys)).dedup_with_count().collect_vec());
    });
}

#[test]
fn results_of_segments_above_a_join() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let a = series(xs);
            let groups = runs(a);
            let counts = a.per(groups).count().zip(groups.keys());
            counts.join_by(series(ys).dedup(), |(_, x), y| x.cmp(y)).map(|(counted, _)| counted).collect()
        };
        assert_eq!(
            got,
            values(xs).dedup_with_count().filter(|(_, x)| ys.binary_search(x).is_ok()).collect_vec()
        );
    });
}

#[test]
fn a_join_takes_part_in_two_passes() {
    sweep_sorted_pairs(|xs, ys| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let merged = series(xs).merge(series(ys));
            let half = merged.count() / 2;
            merged.skip(half).first()
        };
        assert_eq!(got, values(xs).merge(values(ys)).nth((xs.len() + ys.len()) / 2));
    });
}

#[test]
fn a_length_error_comes_out_of_a_machine() {
    let result = flowfuse::try_flow! { series(0..3).zip(stream(0..4)).chain(repeat_n((0, 0), 2)).collect() };
    crate::support::panics::assert_mentions(result.unwrap_err(), &["0..3", "0..4"]);
}

#[test]
fn an_eight_way_merge() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let chained = series(xs).merge(series(ys)).merge(series(0..9)).merge(series(xs));
            let tree = series(ys).merge(series(5..7)).merge(series(xs).merge(series(ys)));
            chained.merge(tree).collect()
        };
        let all = [xs, ys].concat().repeat(3).into_iter().chain(0..9).chain(5..7);
        assert_eq!(got, all.sorted().collect_vec());
    });
}

#[test]
fn an_error_from_a_reader_is_returned() {
    use std::io::{BufRead, ErrorKind};
    let append = |first: &[u8], second: &[u8]| {
        fused! {
            let lines = stream(first.lines()).chain(stream(second.lines()));
            lines.try_fold(0, |count, line| line.map(|_| count + 1))
        }
    };
    assert_eq!(append(b"a\nb\n", b"c\n").unwrap(), 3);
    assert_eq!(append(b"a\n", b"\xff\n").unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn a_series_below_a_join_and_a_guard_against_its_own_tail() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let s = series(xs).merge(series(ys)).filter(|x| x % 3 == 0);
            s.zip_shortest(s.skip(3)).collect()
        };
        let s = values(xs).merge(values(ys)).filter(|x| x % 3 == 0);
        assert_eq!(got, s.clone().zip(s.skip(3)).collect_vec());
    });
}

#[test]
fn an_outer_and_an_inner_rate_feed_separate_joins() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            let s = series(xs);
            (s.flat_map(|x| series(0..x % 3)).chain(series(ys)).collect(), series(ys).chain(s).collect())
        };
        let inner = values(xs).flat_map(|x| 0..x % 3);
        assert_eq!(got, (inner.chain(values(ys)).collect(), [ys, xs].concat()));
    });
}
