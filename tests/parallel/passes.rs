//! Parallel passes that read what an earlier one has stored.

use itertools::Itertools;

use crate::support::sweep;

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
