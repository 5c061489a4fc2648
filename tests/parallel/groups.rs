//! Keyed views give on any number of threads what they give on one.

use flowfuse::{explain, flow, try_flow};

use crate::support::panics::assert_mentions;
use crate::support::sinks::{all, front};
use crate::{on_each_pool, sweep};

/// One test an entry: the flow gives the same with and without `parallel`, on few groups and on many.
macro_rules! same_as_sequential {
    ($($name:ident |$xs:ident, $keys:ident| { $($body:tt)* })*) => {$(
        #[test]
        fn $name() {
            sweep(|$xs| {
                for $keys in [3, 90] {
                    assert_eq!(flow! { #![parallel] $($body)* }, flow! { #![reassociate] $($body)* });
                }
            });
        }
    )*};
}

same_as_sequential! {
    tallies |xs, keys| {
        let s = series(xs);
        let by = s.group_by(|x| x % keys);
        (zip(by.keys(), by.count(), by.sum(), by.filter(|&x| x > 50).min()).collect(), s.sum(), s.counts())
    }
    own_sinks |xs, keys| {
        let by = series(xs).group_by(|x| x % keys);
        by.sink(all()).zip(by.map(|x| x ^ 1).sink(front(3))).collect()
    }
    by_index |xs, keys| {
        let by = series(xs).filter(|&x| x != 3).group_by_index(99, |x| x.rem_euclid(keys));
        zip(by.keys(), by.count(), by.max()).collect()
    }
    sinks_that_merge |xs, keys| {
        let by = series(xs).group_by(|x| (x % keys).to_string());
        zip(by.keys(), by.collect(), by.first(), by.position(|x| x > 80), by.k_largest(2), by.last())
            .collect()
    }
    sinks_that_keep_their_order |xs, keys| {
        let by = series(xs).group_by(|x| x % keys);
        let floats = by.map(|x| (x as f64).sqrt().max(0.1)).sum().map(f64::to_bits);
        zip(
            floats,
            by.fold(0i64, |a, x| a.wrapping_mul(3) ^ x),
            by.reduce(|a, b| a / 2 - b),
            by.collect_scan(|a, b| a ^ b)
        )
            .fold(Vec::new(), |mut all, group| { all.push(group); all })
    }
    operators_with_a_state |xs, keys| {
        let s = series(xs);
        let by = s.group_by(|x| x % keys);
        (
            by.running_sum().concat().collect(),
            by.chunks(3).sum().max().collect(),
            s.collect_scan(|a, b| a + b)
        )
    }
    inner_loops |xs, keys| {
        series(xs).flat_map(|x| 0..x % 3 * keys).group_by(|x| x % 7).flat_map(|x| [x, 1]).sum().collect()
    }
    within_segments |xs, keys| { series(xs).chunks(100).group_by(|x| x % keys).count().max().collect() }
    beside_a_search |xs, keys| {
        let s = series(xs);
        (s.position(|x| x == 99), s.group_by(|x| x % keys).sum().collect())
    }
    two_passes |xs, keys| {
        #![passes = 2]
        let by = series(xs).group_by(|x| x % keys);
        let most = by.count().max().unwrap_or(0) as i64;
        by.keys().zip(by.map(|x| x * most).sum()).collect()
    }
}

#[test]
fn a_worker_does_not_panic_beyond_the_exit_of_a_group() {
    let xs = Vec::from_iter((0..30_000).map(|at| (at % 2, i32::from(at < 2))));
    on_each_pool(|| {
        let firsts = flow! { #![parallel] series(&xs).group_by(|x| x.0).map(|x| 8 / x.1).first().collect() };
        assert_eq!(firsts, [Some(8); 2]);
    });
}

#[test]
fn try_for_each_is_not_called_for_a_group_that_has_failed() {
    let xs = Vec::from_iter((0..30_000).map(|at| (at % 2, i32::from(at < 2))));
    on_each_pool(|| {
        let outcomes =
            flow! { #![parallel] series(&xs).group_by(|x| x.0).try_for_each(|x| Err(8 / x.1)).collect() };
        assert_eq!(outcomes, [Err(8); 2]);
    });
}

#[test]
fn the_first_index_out_of_bounds_is_reported() {
    let mut xs = vec![0; 50_000];
    (xs[20_000], xs[40_000]) = (7, 9);
    on_each_pool(|| {
        let outcome = try_flow! { #![parallel] series(&xs).group_by_index(2, |&x| x).count().collect() };
        assert_mentions(outcome.unwrap_err(), &["the index is 7"]);
    });
}

#[test]
fn the_plan_says_why_groups_keep_a_loop_on_one_thread() {
    let plan = explain! { #![parallel] series(xs).group_by(key).running_sum().concat().collect() };
    assert!(plan.contains("one thread, because an operator depends on a group's earlier elements"), "{plan}");
    let plan = explain! { #![parallel] series(xs).group_by(key).fold(0, f).collect() };
    assert!(!plan.contains("one thread"), "{plan}");
}
