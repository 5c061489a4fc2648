//! `intersection`, `union` and `difference`.

use std::collections::BTreeSet;

use flowfuse::{explain, flow};
use itertools::Itertools;

use crate::support::{Calls, at_each_level, sweep_sorted_pairs};

/// Checks all three joins of two ascending vectors.
macro_rules! check {
    ($a:expr, $b:expr) => {{
        let (a, b): (Vec<_>, Vec<_>) = ($a, $b);
        let (left, right) = (BTreeSet::from_iter(&a), BTreeSet::from_iter(&b));
        let owned = |set: &mut dyn Iterator<Item = &&_>| set.map(|&each| Clone::clone(each)).collect_vec();
        assert_eq!(
            fused! { series(a.clone()).intersection(series(b.clone())).collect() },
            owned(&mut left.intersection(&right))
        );
        assert_eq!(
            fused! { series(a.clone()).union(series(b.clone())).collect() },
            owned(&mut left.union(&right))
        );
        assert_eq!(
            fused! { series(a.clone()).difference(series(b.clone())).collect() },
            owned(&mut left.difference(&right))
        );
    }};
}

fn set<T: Ord>(xs: &[i64], convert: impl Fn(i64) -> T) -> Vec<T> {
    xs.iter().map(|&x| convert(x)).sorted().dedup().collect()
}

#[test]
fn they_agree_with_the_sets_of_std() {
    sweep_sorted_pairs(|xs, ys| {
        check!(set(xs, |x| x), set(ys, |y| y));
        check!(set(xs, |x| x as u32), set(ys, |y| y as u32));
        check!(set(xs, |x| (x as u8, x > 0)), set(ys, |y| (y as u8, y > 0)));
        check!(set(xs, |x| x.to_string()), set(ys, |y| y.to_string()));
    });
}

#[test]
fn one_side_may_be_far_sparser_or_far_ahead() {
    let mut random = fastrand::Rng::with_seed(7);
    at_each_level(|| {
        for one_in in [2, 3, 40, 1000] {
            let dense = Vec::from_iter((-3000..3000).filter(|_| random.bool()).chain([i32::MAX]));
            let sparse =
                Vec::from_iter([i32::MIN].into_iter().chain((0..9000).filter(|_| random.u32(..one_in) == 0)));
            check!(dense.clone(), sparse.clone());
            check!(sparse, dense);
        }
    });
}

#[test]
fn of_two_equal_elements_the_first_side_gives_its_own() {
    let (a, b) = (Vec::from_iter(0..300), Vec::from_iter(0..300));
    at_each_level(|| {
        for joined in [
            flow! { refs(&a).union(refs(&b)).collect() },
            flow! { refs(&a).intersection(refs(&b)).collect() },
        ] {
            assert!(joined.into_iter().map(std::ptr::from_ref).eq(a.iter().map(std::ptr::from_ref)));
        }
    });
}

#[test]
fn a_worker_is_not_called_beyond_what_the_join_reads() {
    let calls = Calls::new();
    let got = flow! { series(0..100).difference(series(50..1000).map(|y| calls.note(y))).count() };
    assert_eq!((got, calls.take()), (50, Vec::from_iter(50..100)));
    let got = flow! { series(0..1000).map(|x| calls.note(x)).intersection(series(0..100)).count() };
    assert_eq!((got, calls.take()), (100, Vec::from_iter(0..=100)));
}

#[test]
fn a_side_may_feed_a_sink_too() {
    let got = fused! {
        let s = series(0..10);
        (s.filter(|x| x % 2 == 0).union(series([3, 4, 20])).collect(), s.sum())
    };
    assert_eq!(got, (vec![0, 2, 3, 4, 6, 8, 20], 45));
}

#[test]
fn unsorted_sides_give_some_of_their_own_elements() {
    let mut random = fastrand::Rng::with_seed(9);
    at_each_level(|| {
        let [a, b] = [0, 1].map(|_| Vec::from_iter((0..2000).map(|_| random.u32(..50))));
        let shared = flow! { series(&a).intersection(series(&b)).collect() };
        let own = flow! { series(&a).difference(series(&b)).collect() };
        let all = flow! { series(&a).union(series(&b)).collect() };
        assert!(shared.len() <= a.len() && own.len() <= a.len() && all.len() <= a.len() + b.len());
        assert!([shared, own, all].concat().iter().all(|&x| x < 50));
    });
}

#[test]
fn only_harmless_sides_are_read_ahead_in_strips() {
    assert!(explain! { series(a).intersection(series(b)).collect() }.contains("strips"));
    assert!(
        explain! { series(a).map(f).difference(series(b).filter(|&y| y > 0)).collect() }.contains("strips")
    );
    assert!(!explain! { series(a).difference(series(b).map(f)).collect() }.contains("strips"));
}
