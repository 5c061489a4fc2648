//! `k_smallest`, `k_largest` and their `_by_key` forms.

use std::cmp::{Ordering, Reverse};
use std::rc::Rc;

use itertools::Itertools;

use crate::support::panics::{assert_fails, fail_if};
use crate::support::{at_each_level, sweep};

#[test]
fn they_are_the_front_of_a_stable_sort() {
    sweep(|xs| {
        for k in [0, 1, 16, 17, 40, 200, usize::MAX] {
            let got = fused! {
                let s = series(xs);
                let numbered = s.enumerate();
                (
                    s.k_smallest(k),
                    s.filter(|x| x % 2 == 0).map(|x| x as u8).k_largest(k),
                    numbered.k_smallest_by_key(k, |&(_, x)| x % 5),
                    numbered.k_largest_by_key(k, |&(_, x)| x % 5),
                )
            };
            let (all, numbered) = (xs.iter().copied(), xs.iter().copied().enumerate());
            let bytes = all.clone().filter(|x| x % 2 == 0).map(|x| x as u8);
            assert_eq!(got.0, all.sorted().take(k).collect_vec());
            assert_eq!(got.1, bytes.sorted().rev().take(k).collect_vec());
            assert_eq!(got.2, numbered.clone().sorted_by_key(|&(_, x)| x % 5).take(k).collect_vec());
            assert_eq!(got.3, numbered.sorted_by_key(|&(_, x)| Reverse(x % 5)).take(k).collect_vec());
        }
    });
}

#[test]
fn of_equal_elements_the_earlier_comes_first() {
    sweep(|xs| {
        let digits = Vec::from_iter(xs.iter().map(|x| x % 3));
        let (least, greatest) = fused! { let s = refs(&digits); (s.k_smallest(70), s.k_largest(70)) };
        let places = |found: Vec<&i64>| found.into_iter().map(std::ptr::from_ref).collect_vec();
        assert_eq!(places(least), places(digits.iter().sorted().take(70).collect()));
        assert_eq!(places(greatest), places(digits.iter().sorted_by_key(|&x| Reverse(x)).take(70).collect()));
    });
}

#[test]
fn rising_elements_all_beat_the_last() {
    at_each_level(|| assert_eq!(fused! { series(0..5000).k_largest(3) }, [4999, 4998, 4997]));
}

#[test]
fn ties_keep_their_order_while_the_keys_rise_to_their_bound() {
    let key = |&at: &usize| (at / 4).min(255) as u8;
    for (length, k) in [90, 100, 170, 1100].into_iter().cartesian_product([1, 3, 16]) {
        let got = fused! {
            let s = series(0..length);
            (s.k_largest_by_key(k, key), s.k_smallest_by_key(k, |at| !key(at)))
        };
        let expected = (0..length).sorted_by_key(|at| Reverse(key(at))).take(k).collect_vec();
        assert_eq!(got, (expected.clone(), expected));
    }
}

#[test]
fn the_worst_integer_is_kept_if_there_is_no_other() {
    assert_eq!(fused! { repeat_n(0u8, 700).k_largest(2) }, [0, 0]);
    assert_eq!(fused! { repeat_n(i32::MAX, 700).k_smallest_by_key(2, |&x| x) }, [i32::MAX; 2]);
}

#[test]
fn each_segment_has_its_own() {
    let got = fused! { series([3, 1, 2, 9, 7]).per(segments(series([3, 0, 2]))).k_smallest(2).collect() };
    assert_eq!(got, [vec![1, 2], vec![], vec![7, 9]]);
}

#[test]
fn a_key_is_computed_once_and_may_own_its_data() {
    let mut calls = 0;
    let got = fused! { series(0..500).k_largest_by_key(2, |x| { calls += 1; x.to_string() }) };
    assert_eq!((got, calls), (vec![99, 98], 500));
}

#[test]
fn a_comparison_that_panics_drops_each_element_once() {
    #[derive(PartialEq, Eq, PartialOrd)]
    struct Touchy(i32, Rc<()>);
    #[allow(clippy::derive_ord_xor_partial_ord, reason = "it is the same order")]
    impl Ord for Touchy {
        fn cmp(&self, other: &Self) -> Ordering {
            fail_if(self.0 == 30 || other.0 == 30);
            self.0.cmp(&other.0)
        }
    }
    let shared = Rc::new(());
    assert_fails(|| fused! { series(0..500).map(|x| Touchy(x, shared.clone())).k_largest(5) });
    assert_eq!(Rc::strong_count(&shared), 1);
}
