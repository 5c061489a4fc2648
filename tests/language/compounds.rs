//! `tuple_windows`, `zip_eq`, `dedup_by` and `partition_map`.

use std::collections::BTreeSet;

use flowfuse::{flow, try_flow};
use itertools::Itertools;

use crate::support::ledger::Ledger;
use crate::support::panics::assert_mentions;
use crate::support::sweep;

same_as_iterator! {
    pairs_by_a_pattern { .tuple_windows().map(|(a, b)| b.abs_diff(a)).collect_vec() }
    triples_by_a_pattern {
        .filter(|x| x % 3 != 0).tuple_windows().filter(|(a, b, c)| a < b && b > c).count()
    }
    windows_by_a_turbofish { .tuple_windows::<(_, _, _)>().collect_vec() }
    windows_by_a_later_pattern { .tuple_windows().enumerate().position(|(at, (a, b))| at > 70 && a < b) }
    runs_by_a_worker { .dedup_by(|a, b| a.abs_diff(*b) < 40).collect_vec() }
    runs_cut_short { .filter(|x| x % 2 == 0).dedup_by(|a, b| a / 50 == b / 50).take(40).last() }
}

#[test]
fn each_segment_and_group_starts_afresh() {
    sweep(|xs| {
        let answers = |part: &[i64]| {
            let rises = part.iter().tuple_windows().filter(|(a, b)| a < b).count();
            (rises, part.iter().copied().dedup_by(|a, b| a < b).collect_vec())
        };
        let (chunks, groups) = flow! {
            let s = series(xs);
            let (c, g) = (s.chunks(40), s.group_by_index(3, |x| x.rem_euclid(3)));
            (
                c.tuple_windows()
                    .filter(|(a, b)| a < b)
                    .count()
                    .zip(c.dedup_by(|a, b| a < b).collect())
                    .collect(),
                g.tuple_windows()
                    .filter(|(a, b)| a < b)
                    .count()
                    .zip(g.dedup_by(|a, b| a < b).collect())
                    .collect(),
            )
        };
        let group = |key| xs.iter().copied().filter(|x| x.rem_euclid(3) == key).collect_vec();
        assert_eq!(chunks, xs.chunks(40).map(answers).collect_vec());
        assert_eq!(groups, (0..3).map(|key| answers(&group(key))).collect_vec());
    });
}

#[test]
fn two_passes_share_the_runs_of_a_view() {
    sweep(|xs| {
        let got = flow! {
            #![passes = 2]
            let firsts = series(xs).chunks(40).dedup_by(|a, b| a < b);
            let count = firsts.concat().count();
            firsts.map(|x| x + count as i64).sum().collect()
        };
        let rows = xs.chunks(40).map(|row| row.iter().dedup_by(|a, b| a < b).collect_vec()).collect_vec();
        let count = rows.concat().len() as i64;
        assert_eq!(got, rows.iter().map(|row| row.iter().map(|&x| x + count).sum::<i64>()).collect_vec());
    });
}

#[test]
fn partition_map_gives_two_series() {
    sweep(|xs| {
        let narrow = |x: i64| u8::try_from(x).map_err(|_| x);
        let got = fused! {
            let (small, others) = series(xs).partition_map(narrow);
            (small.collect(), others.max())
        };
        let (small, others): (Vec<u8>, Vec<i64>) = xs.iter().copied().map(narrow).partition_result();
        assert_eq!(got, (small, others.into_iter().max()));
    });
}

#[test]
fn a_typed_let_collects_both_series() {
    let got = flow! {
        let s = series([3, -1, 3, 2]);
        let (positive, rest): (BTreeSet<_>, Vec<_>) = s.partition(|&x| x > 0);
        let (digits, text): (Vec<u8>, String) = s.map(|x| (x as u8, 'x')).unzip();
        (positive, rest, digits, text)
    };
    assert_eq!(got, (BTreeSet::from([2, 3]), vec![-1], vec![3, 255, 3, 2], "xxxx".to_owned()));
}

#[test]
fn owned_elements_are_not_cloned() {
    let ledger = Ledger::default();
    let counts = flow! {
        let (even, odd) = series(ledger.make_many(70))
            .enumerate()
            .partition_map(|(at, x)| if at % 2 == 0 { Ok(x) } else { Err(x) });
        (even.dedup_by(|_, _| true).collect().len(), odd.zip_eq(series(ledger.make_many(35))).count())
    };
    assert_eq!((counts, ledger.clones()), ((1, 35), 0));
    ledger.assert_balanced();
}

#[test]
fn zip_eq_pairs_series_of_any_rates() {
    sweep(|xs| {
        let kept = &xs.iter().copied().filter(|&x| x > 0).collect_vec();
        assert_eq!(
            fused! { series(xs).zip_eq(refs(xs)).collect() },
            xs.iter().copied().zip_eq(xs).collect_vec()
        );
        let pairs = fused! { series(xs).filter(|&x| x > 0).zip_eq(refs(kept)).collect() };
        assert_eq!(pairs, kept.iter().copied().zip_eq(kept).collect_vec());
    });
}

#[test]
fn zip_eq_refuses_unequal_lengths() {
    let error = try_flow! { series(0..3).zip_eq(series(0..4)).count() }.unwrap_err();
    assert_mentions(error, &["lengths differ", "3", "4"]);
    for (length, shorter) in [(99, "the second series"), (101, "the first series")] {
        let error = try_flow! { series(0..200).filter(|x| x % 2 == 0).zip_eq(series(0..length)).count() };
        assert_mentions(
            error.unwrap_err(),
            &["lengths differ", shorter, &format!("has {} elements", length.min(100))],
        );
    }
}
