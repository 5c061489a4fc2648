//! Each operator asks the same trait as std and itertools do, even of a type whose traits disagree.

#![allow(
    clippy::derive_ord_xor_partial_ord,
    clippy::partialeq_ne_impl,
    reason = "the disagreement is the subject"
)]

use std::cmp::Ordering;

use itertools::Itertools;

use crate::support::sweep;

/// `Ord` puts it in falling order of its first field, and `PartialOrd` in rising order of them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
struct Falling<const PADDING: usize>(i8, u8, [u8; PADDING]);

impl<const PADDING: usize> Ord for Falling<PADDING> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

fn falling<const PADDING: usize>(xs: &[i64]) -> Vec<Falling<PADDING>> {
    xs.iter().enumerate().map(|(i, &x)| Falling(x as i8, i as u8, [0; PADDING])).collect()
}

fn extremes_go_by_cmp<const PADDING: usize>(xs: &[i64]) {
    let xs = falling::<PADDING>(xs);
    let each = || xs.iter().copied();
    let got = fused! {
        let s = series(&xs);
        (s.min(), s.max(), s.enumerate().min_by_key(|x| x.1), s.enumerate().max_by_key(|x| x.1))
    };
    let by_key = (each().enumerate().min_by_key(|x| x.1), each().enumerate().max_by_key(|x| x.1));
    assert_eq!(got, (each().min(), each().max(), by_key.0, by_key.1));
    assert_eq!(fused! { refs(&xs).max() }, xs.iter().max());
}

#[test]
fn extremes_go_by_cmp_at_every_size() {
    sweep(|xs| {
        extremes_go_by_cmp::<0>(xs);
        extremes_go_by_cmp::<14>(xs);
        extremes_go_by_cmp::<30>(xs);
        extremes_go_by_cmp::<100>(xs);
    });
}

#[test]
fn merge_goes_by_partial_ord() {
    sweep(|xs| {
        let xs = falling::<0>(xs);
        let (a, b) = xs.split_at(xs.len() / 2);
        assert_eq!(fused! { series(a).merge(series(b)).collect() }, a.iter().merge(b).copied().collect_vec());
    });
}

#[test]
fn dedup_goes_by_eq_with_the_first_of_the_run() {
    #[derive(Clone, Copy)]
    struct Near(i64);
    impl PartialEq for Near {
        fn eq(&self, later: &Near) -> bool {
            (0..3).contains(&(later.0 - self.0))
        }
        fn ne(&self, later: &Near) -> bool {
            self.0 != later.0
        }
    }
    sweep(|xs| {
        let xs = xs.iter().map(|x| Near(x % 5)).collect_vec();
        assert_eq!(
            fused! { series(&xs).dedup().map(|x| x.0).collect() },
            xs.iter().dedup().map(|x| x.0).collect_vec()
        );
    });
}
