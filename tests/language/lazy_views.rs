//! A view that crosses passes is computed only as far as some pass needs it, and keeps its place.

use std::cell::Cell;

use flowfuse::flow;
use itertools::Itertools;

use crate::support::inputs::{rows, segment_lengths};
use crate::support::{Calls, sweep};

#[test]
fn a_view_that_exits_early_keeps_its_place_in_a_later_pass() {
    let got = flow! {
        #![passes = 2]
        let v = series([0, 5, 2, 3]).per(offsets(&[0, 2, 4])).filter(|&x| x < 9).take_while(|&x| x != 0);
        let count = v.concat().count();
        v.concat().map(|x| (x, count)).first()
    };
    assert_eq!(got, Some((2, 2)));

    sweep(|xs| {
        let (lengths, calls) = (segment_lengths(xs.len()), Calls::new());
        let got = flow! {
            #![passes = 2]
            let v = series(xs)
                .per(segments(series(&lengths)))
                .map(|x| calls.note(x))
                .take_while(|&x| x % 5 != 0);
            let total = v.concat().sum();
            v.map(|x| x + total).collect().collect()
        };
        let table = rows(xs, &lengths);
        let kept = table
            .iter()
            .map(|row| row.iter().copied().take_while(|&x| x % 5 != 0).collect_vec())
            .collect_vec();
        let total: i64 = kept.iter().flatten().sum();
        assert_eq!(got, kept.iter().map(|row| row.iter().map(|x| x + total).collect_vec()).collect_vec());
        let needed = table.iter().zip(&kept).flat_map(|(row, kept)| row.iter().take(kept.len() + 1));
        assert_eq!(calls.take(), needed.copied().collect_vec());
    });
}

#[test]
fn a_producer_may_follow_the_runs_of_an_earlier_loop() {
    let got = flow! {
        #![passes = 2]
        let keys = stream(0..).map(|x| x / 3);
        let v = keys.per(runs(keys));
        let sums = v.sum().take(2).collect();
        let flat = v.concat();
        let total = flat.take(7).sum();
        (sums, flat.position(|x| x == total))
    };
    assert_eq!(got, (vec![0, 3], Some(15)));
}

#[test]
fn a_pass_may_only_borrow_from_a_view_that_exits_early() {
    let got = flow! {
        #![passes = 3]
        let v = series([1, 0, 5, 7]).per(offsets(&[0, 3, 4])).map(|x| x * 2).take_while(|&x| x != 0);
        let count = v.concat().count();
        let total = v.map_ref(|x| x + count).concat().sum();
        v.concat().map(|x| x + total).collect()
    };
    assert_eq!(got, [22, 34]);
}

#[test]
fn a_view_of_runs_that_exits_early_keeps_its_place_on_threads_too() {
    macro_rules! scanned {
        ($($option:tt)*) => {
            flow! {
                #![passes = 2]
                $($option)*
                let v = series([1, 0, 5, 2, 3])
                    .per(runs(series(b"aaabb")))
                    .scan(0, |t, x| { *t += x; (x > 0).then_some(*t) });
                let total = v.concat().sum();
                v.concat().map(|x| x + total).collect()
            }
        };
    }
    assert_eq!(scanned!(), [9, 10, 13]);
    assert_eq!(scanned!(#![parallel]), [9, 10, 13]);
}

#[test]
fn what_a_filter_map_gives_in_a_view_is_stored_lazily_without_a_clone() {
    struct Unique(usize);
    let (calls, rows) = (&std::cell::Cell::new(0), [2usize; 50]);
    let got = flowfuse::flow! {
        #![passes = 2]
        let view = series(0..100usize).per(segments(series(&rows))).filter_map(|x| Some(Unique(x)));
        let kept = view.filter(|_| calls.replace(calls.get() + 1) < 100).map(|x| x.0);
        let first = kept.concat().take(3).count();
        kept.max().take(first).collect()
    };
    assert_eq!((got, calls.get()), (vec![Some(1), Some(3), Some(5)], 6));
}

#[test]
fn a_keyed_view_that_only_its_concat_reads_is_stored_lazily() {
    let got = flow! {
        #![passes = 2]
        let s = stream(1u64..).group_by(|x| x % 2).running_sum().concat();
        let total = s.take(2).sum();
        s.take(4).map(|x| x * total).collect()
    };
    assert_eq!(got, [3, 6, 12, 18]);
}

#[test]
fn a_series_below_a_keyed_view_is_lazy_beside_the_view_s_sinks() {
    let (xs, calls) = (Vec::from_iter(1..100u64), Cell::new(0));
    let (counts, last, most) = flow! {
        #![passes = 2]
        let groups = series(&xs).group_by(|x| x % 3);
        let s = groups.running_sum().concat().inspect(|_| calls.set(calls.get() + 1));
        let counts = zip(groups.keys(), groups.filter(|x| x % 3 != 0).count()).collect();
        let total = s.take(4).sum();
        (counts, s.take(5).map(|x| x * total).last(), groups.map(|x| x % total).max().collect())
    };
    assert_eq!((counts, most), (vec![(1, 33), (2, 33), (0, 0)], vec![Some(10); 3]));
    assert_eq!((last, calls.get()), (Some(7 * 11), 5));
}

#[test]
fn a_lazily_stored_keyed_view_tells_a_sink_that_finishes_its_groups() {
    let (firsts, scaled) = flow! {
        #![passes = 2]
        let groups = series(1..100u64).group_by_index(4, |&x| x as usize % 3);
        let s = groups.concat().map(|x| if x > 5 { unreachable!() } else { x });
        let firsts = groups.filter(|&x| x > 10).first().collect();
        let total = s.take(2).sum();
        (firsts, s.take(3).map(|x| x * total).collect())
    };
    assert_eq!((firsts, scaled), (vec![Some(12), Some(13), Some(11), None], vec![3, 6, 9]));
}
