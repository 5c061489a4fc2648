//! `is_sorted` and its kin, `all_equal`, `minmax` and `rposition`.

use flowfuse::flow;
use itertools::Itertools;

use crate::support::inputs::floats;
use crate::support::ledger::Ledger;
use crate::support::{Calls, sweep, sweep_lengths};

/// No place, and each place at which a strip or the series begins or ends.
fn places(length: usize) -> impl Iterator<Item = usize> {
    [usize::MAX, 0, 1, 63, 64, 65, 511, 512, 513, length / 2, length.wrapping_sub(1)].into_iter()
}

#[test]
fn one_element_out_of_place_is_found() {
    sweep_lengths(|length| {
        for place in places(length) {
            let xs = &Vec::from_iter((0..length).map(|at| if at == place { -1 } else { at as i64 / 2 }));
            let (all, kept) = (xs.iter(), xs.iter().filter(|&x| x % 3 != 0));
            assert_eq!(fused! { series(xs).is_sorted() }, all.clone().is_sorted());
            assert_eq!(
                fused! { series(xs).map(|x| x < 0).all_equal() },
                all.clone().map(|&x| x < 0).all_equal()
            );
            let together = fused! {
                let s = refs(xs);
                let kept = s.filter(|&x| x % 3 != 0);
                let sorted = (
                    kept.is_sorted(), s.is_sorted_by(|a, b| **b - **a < 2), s.is_sorted_by_key(|x| x / 8)
                );
                (sorted, kept.map(|x| x.signum()).all_equal(), s.count())
            };
            let by = all.clone().is_sorted_by(|a, b| **b - **a < 2);
            let sorted = (kept.clone().is_sorted(), by, all.is_sorted_by_key(|x| x / 8));
            assert_eq!(together, (sorted, kept.map(|x| x.signum()).all_equal(), length));
        }
    });
}

#[test]
fn nan_is_neither_in_order_nor_equal() {
    sweep_lengths(|length| {
        for place in places(length) {
            let xs = &Vec::from_iter((0..length).map(|at| if at == place { f32::NAN } else { 1.0 }));
            let got = fused! { let s = series(xs); (s.is_sorted(), s.all_equal()) };
            assert_eq!(got, (xs.iter().is_sorted(), xs.iter().all_equal()));
        }
    });
}

#[test]
fn they_stop_at_the_first_element_out_of_place() {
    let pulled = Calls::new();
    assert!(!flow! { stream((0..).map(|x| pulled.note(x % 3))).is_sorted() });
    assert_eq!(pulled.take(), [0, 1, 2, 0]);
    assert!(!flow! { series(0..1000).is_sorted_by(|a, b| pulled.note(*a) + b < 2) });
    assert_eq!(pulled.take(), [0, 1]);
    assert!(!flow! { series(0..1000).map(|x| pulled.note(x) / 2).all_equal() });
    assert_eq!(pulled.take(), [0, 1, 2]);
}

#[test]
fn owned_elements_are_not_cloned() {
    let ledger = Ledger::default();
    assert!(flow! { series(ledger.make_many(70)).is_sorted_by(|a, b| a != b) });
    assert!(!flow! { series(ledger.make_many(70)).all_equal() });
    assert_eq!(ledger.clones(), 0);
    ledger.assert_balanced();
}

#[test]
fn minmax_gives_the_first_least_and_the_last_greatest() {
    sweep(|xs| {
        let digits = &Vec::from_iter(xs.iter().map(|x| x % 3));
        let (all, kept) = fused! { let s = series(xs); (s.minmax(), s.filter(|x| x % 2 == 0).minmax()) };
        assert_eq!(all, xs.iter().copied().minmax().into_option());
        assert_eq!(kept, xs.iter().copied().filter(|x| x % 2 == 0).minmax().into_option());
        let places = |(least, most): (&i64, &i64)| [least, most].map(std::ptr::from_ref);
        assert_eq!(
            fused! { refs(digits).minmax() }.map(places),
            digits.iter().minmax().into_option().map(places)
        );
    });
}

#[test]
fn minmax_of_floats_is_fmin_and_fmax() {
    sweep_lengths(|length| {
        let specials = [f64::NAN, 0.0, -0.0];
        for xs in [floats(length), Vec::from_iter((0..length).map(|at| specials[at % 3]))] {
            let (both, least, most) = fused! { let s = series(&xs); (s.minmax(), s.fmin(), s.fmax()) };
            let bits = |(least, most): (f64, f64)| (least.to_bits(), most.to_bits());
            assert_eq!(both.map(bits), least.zip(most).map(bits));
        }
    });
}

#[test]
fn rposition_finds_the_last_match() {
    sweep(|xs| {
        let last = xs.iter().rposition(|&x| x > 0);
        assert_eq!(fused! { series(xs).rposition(|x| x > 0) }, last);
        assert_eq!(fused! { refs(xs).copied().zip(series(xs.to_vec())).rposition(|(x, y)| x + y > 0) }, last);
        assert_eq!(fused! { stream(xs).rposition(|&x| x > 0) }, last);
        let got = fused! {
            let s = series(xs);
            (s.rposition(|x| x > 0), s.filter(|x| x % 2 == 0).rposition(|x| x > 0))
        };
        assert_eq!(got, (last, xs.iter().filter(|&x| x % 2 == 0).positions(|&x| x > 0).last()));
    });
}

#[test]
fn rposition_of_a_source_starts_at_its_end() {
    let seen = Calls::new();
    assert_eq!(
        flow! { series(0..usize::MAX).map(|x| usize::MAX - x).rposition(|x| seen.note(x) == 3) },
        Some(usize::MAX - 3)
    );
    assert_eq!(seen.take(), [1, 2, 3]);
}

#[test]
fn each_segment_and_group_has_its_own_answer() {
    sweep(|xs| {
        let answers = |part: &[i64]| {
            let all = part.iter().copied();
            (
                part.is_sorted(),
                all.clone().all_equal(),
                all.clone().minmax().into_option(),
                all.clone().rposition(|x| x > 0),
            )
        };
        let (chunks, groups) = flow! {
            let s = series(xs);
            let (c, g) = (s.chunks(3), s.group_by_index(50, |x| x.rem_euclid(50)));
            (
                zip(c.is_sorted(), c.all_equal(), c.minmax(), c.rposition(|x| x > 0)).collect(),
                zip(g.is_sorted_by(|a, b| a <= b), g.all_equal(), g.minmax(), g.rposition(|x| x > 0))
                    .collect(),
            )
        };
        let group = |key| xs.iter().copied().filter(|x| x.rem_euclid(50) == key).collect_vec();
        assert_eq!(chunks, xs.chunks(3).map(answers).collect_vec());
        assert_eq!(groups, (0..50).map(|key| answers(&group(key))).collect_vec());
    });
}
