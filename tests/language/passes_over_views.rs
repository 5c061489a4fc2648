//! Views that one pass stores for another.

use itertools::Itertools;

use crate::support::sweep;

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
