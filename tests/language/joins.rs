//! Each join alone: its answer, its ties, and how much of each side it reads.

use itertools::{EitherOrBoth, Itertools};

use crate::support::inputs::strict;
use crate::support::ledger::Unique;
use crate::support::{Calls, sweep_lengths, sweep_sorted_pairs};

#[test]
fn merge() {
    sweep_sorted_pairs(|xs, ys| {
        assert_eq!(
            fused! { series(xs).merge(series(ys)).collect() },
            xs.iter().merge(ys).copied().collect_vec()
        );
    });
}

#[test]
fn merge_of_unsorted_inputs_is_still_that_of_itertools() {
    crate::support::sweep(|xs| {
        let (left, right) = xs.split_at(xs.len() / 3);
        assert_eq!(
            fused! { series(left).merge(series(right)).collect() },
            left.iter().merge(right).copied().collect_vec()
        );
    });
}

#[test]
fn merge_takes_ties_from_the_left() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! { refs(xs).merge(refs(ys)).map(std::ptr::from_ref).collect() };
        assert_eq!(got, xs.iter().merge(ys).map(std::ptr::from_ref).collect_vec());
    });
}

#[test]
fn merge_by_asks_what_itertools_asks() {
    sweep_sorted_pairs(|xs, ys| {
        let asked = Calls::new();
        let is_first = |a: &i64, b: &i64| {
            asked.note((*a, *b));
            a < b
        };
        let expected =
            (xs.iter().copied().merge_by(ys.iter().copied(), is_first).collect_vec(), asked.take());
        let got = fused! { series(xs).merge_by(series(ys), is_first).collect() };
        assert_eq!((got, asked.take()), expected);
    });
}

#[test]
fn chain() {
    sweep_sorted_pairs(|xs, ys| {
        assert_eq!(fused! { series(xs).chain(series(ys)).collect() }, [xs, ys].concat());
    });
}

#[test]
fn zip_shortest() {
    sweep_sorted_pairs(|xs, ys| {
        let expected = xs.iter().copied().zip(ys).collect_vec();
        assert_eq!(fused! { series(xs).zip_shortest(refs(ys)).collect() }, expected);
        assert_eq!(
            fused! {
                #![speculate]
                series(xs).zip_shortest(refs(ys)).collect()
            },
            expected
        );
    });
}

#[test]
fn join_by_pairs_equal_keys_of_two_types() {
    sweep_sorted_pairs(|xs, ys| {
        let keys = xs.iter().copied().dedup().collect_vec();
        let records = ys.iter().dedup().map(|&y| (y, y.to_string())).collect_vec();
        let got = fused! {
            series(&keys).join_by(series(records.clone()), |key, record| key.cmp(&record.0)).collect()
        };
        let joined = keys.iter().copied().merge_join_by(records, |key, record| key.cmp(&record.0));
        assert_eq!(got, joined.filter_map(EitherOrBoth::both).collect_vec());
    });
}

#[test]
fn joins_need_no_clone() {
    sweep_sorted_pairs(|xs, ys| {
        let owned = |values: &[i64]| values.iter().copied().map(Unique::new).collect_vec();
        let got = fused! {
            series(owned(xs))
                .merge(series(owned(ys)))
                .chain(series(owned(xs)))
                .zip_shortest(series(owned(ys)))
                .collect()
        };
        let expected = owned(xs).into_iter().merge(owned(ys)).chain(owned(xs)).zip(owned(ys));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn no_stream_is_pulled_after_its_end() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            stream(strict(xs))
                .merge(stream(strict(ys)))
                .chain(stream(strict(xs)))
                .zip_shortest(stream(strict(ys)))
                .collect()
        };
        assert_eq!(got, strict(xs).merge(strict(ys)).chain(strict(xs)).zip(strict(ys)).collect_vec());
    });
}

#[test]
fn a_merge_of_endless_streams_reads_what_itertools_reads() {
    sweep_lengths(|n| {
        let (mut evens, mut thirds) = ((0..).step_by(2), (0..).step_by(3));
        let (mut plain_evens, mut plain_thirds) = (evens.clone(), thirds.clone());
        let got = fused! { stream(&mut evens).merge(stream(&mut thirds)).take(n).collect() };
        assert_eq!(got, plain_evens.by_ref().merge(&mut plain_thirds).take(n).collect::<Vec<u32>>());
        assert_eq!((evens.next(), thirds.next()), (plain_evens.next(), plain_thirds.next()));
    });
}

#[test]
fn chain_does_not_start_its_second_side_if_the_first_suffices() {
    sweep_lengths(|n| {
        let calls = Calls::new();
        let got = fused! { series(0..n).chain(series(0..600).map(|x| calls.note(x))).take(n).count() };
        assert_eq!((got, calls.take()), (n, vec![]));
    });
}

#[test]
fn zip_shortest_reads_what_std_reads() {
    sweep_lengths(|n| {
        let (left, right) = (Calls::new(), Calls::new());
        let count = fused! {
            series(0..5000)
                .map(|x| left.note(x))
                .zip_shortest(series(0..n))
                .zip_shortest(series(0..5000).map(|x| right.note(x)))
                .count()
        };
        assert_eq!(count, n);
        assert!([n, n + 1].contains(&left.take().len()));
        assert_eq!(right.take(), (0..n).collect_vec());
    });
}

#[test]
fn join_by_ends_with_its_shorter_side() {
    let got = fused! { stream(0..).join_by(series(&[3, 40, 77]), i32::cmp).collect() };
    assert_eq!(got, [(3, 3), (40, 40), (77, 77)]);
}

#[test]
fn merge_places_nan_as_itertools_does() {
    let floats =
        |values: &[i64]| values.iter().map(|&x| if x % 7 == 0 { f64::NAN } else { x as f64 }).collect_vec();
    sweep_sorted_pairs(|xs, ys| {
        let (xs, ys) = (floats(xs), floats(ys));
        let got = fused! { series(&xs).merge(series(&ys)).map(f64::to_bits).collect() };
        assert_eq!(got, xs.iter().merge(&ys).map(|x| x.to_bits()).collect_vec());
    });
}
