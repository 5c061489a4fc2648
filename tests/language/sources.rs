//! Each source word, on each kind of argument that it takes.

use std::collections::{BTreeMap, VecDeque};
use std::hint::black_box;
use std::rc::Rc;

use itertools::Itertools;

use crate::support::inputs::{Misreported, strict};
use crate::support::{at_each_level, sweep, sweep_lengths};

#[test]
fn series_reads_slices_and_vectors() {
    sweep(|xs| {
        let owned = xs.to_vec();
        assert_eq!(fused! { series(xs).collect() }, xs);
        assert_eq!(fused! { series(&owned).collect() }, xs);
        assert_eq!(fused! { series(owned).collect() }, xs);
    });
}

#[test]
fn series_reads_arrays() {
    at_each_level(|| {
        let array: [u16; 100] = std::array::from_fn(|i| i as u16 * 7);
        assert_eq!(fused! { series(&array).collect() }, array);
        assert_eq!(fused! { series(&[0u8; 0]).count() }, 0);
    });
}

#[test]
fn series_moves_out_of_an_owned_vector() {
    sweep_lengths(|n| {
        let words = (0..n).map(|i| i.to_string()).collect_vec();
        assert_eq!(fused! { series(words.clone()).collect() }, words);
    });
}

#[test]
fn series_reads_ranges() {
    sweep_lengths(|n| {
        let end = n as i32 - 20;
        assert_eq!(fused! { series(0..n).collect() }, (0..n).collect_vec());
        assert_eq!(fused! { series(-20..=end).collect() }, (-20..=end).collect_vec());
    });
}

#[test]
fn an_unsuffixed_range_infers_its_type() {
    let total: u64 = fused! { series(1..=100).sum() };
    assert_eq!(total, 5050);
    assert_eq!(fused! { series(0..10).map(|x| x * x).sum() }, 285);
}

#[test]
fn ranges_reach_the_ends_of_their_types() {
    at_each_level(|| {
        assert_eq!(fused! { series(0..=u8::MAX).collect() }, (0..=u8::MAX).collect_vec());
        assert_eq!(fused! { series(i8::MIN..i8::MAX).collect() }, (i8::MIN..i8::MAX).collect_vec());
        let top = u64::MAX - 600..=u64::MAX;
        assert_eq!(fused! { series(top.clone()).collect() }, top.collect_vec());
    });
}

#[test]
fn a_range_may_be_longer_than_a_signed_count() {
    let start = fused! { series(i64::MIN..i64::MAX).take(2).collect() };
    assert_eq!(start, [i64::MIN, i64::MIN + 1]);
}

#[test]
fn backward_and_exhausted_ranges_are_empty() {
    let (low, high) = black_box((3u32, 9));
    let mut exhausted = low..=low;
    exhausted.next();
    assert_eq!(fused! { series(high..low).count() }, 0);
    for range in [high..=low, exhausted] {
        assert_eq!(fused! { series(range).count() }, 0);
    }
}

#[test]
fn refs_points_into_the_slice() {
    sweep(|xs| {
        let addresses = fused! { refs(xs).map(std::ptr::from_ref).collect() };
        assert_eq!(addresses, xs.iter().map(std::ptr::from_ref).collect_vec());
    });
}

#[test]
fn refs_takes_anything_that_derefs_to_a_slice() {
    let words = ["a", "bc"].map(String::from);
    let expected = words.iter().collect_vec();
    let vector = words.to_vec();
    let shared: Rc<[String]> = words.clone().into();
    assert_eq!(fused! { refs(&words).collect() }, expected);
    assert_eq!(fused! { refs(&vector).collect() }, expected);
    assert_eq!(fused! { refs(&shared).collect() }, expected);
}

#[test]
fn refs_mut_updates_in_place() {
    sweep(|xs| {
        let mut ys = xs.to_vec();
        fused! { refs_mut(&mut ys).filter(|y| **y > 0).for_each(|y| *y *= 2) };
        assert_eq!(ys, xs.iter().map(|&x| if x > 0 { x * 2 } else { x }).collect_vec());
    });
}

#[test]
fn refs_mut_reborrows_a_slice() {
    fn add_twice(ys: &mut [i64], xs: &[i64]) {
        fused! { refs_mut(ys).zip(series(xs)).for_each(|(y, x)| *y += x) };
        fused! { refs_mut(ys).zip(series(xs)).for_each(|(y, x)| *y += x) };
    }
    sweep(|xs| {
        let mut ys = vec![1; xs.len()];
        add_twice(&mut ys, xs);
        assert_eq!(ys, xs.iter().map(|x| 1 + 2 * x).collect_vec());
    });
}

#[test]
fn generate_calls_its_worker_with_each_index() {
    sweep_lengths(|n| {
        let mut indices = Vec::new();
        let squares = fused! {
            generate(n, |i| {
                indices.push(i);
                i * i
            })
            .collect()
        };
        assert_eq!(squares, (0..n).map(|i| i * i).collect_vec());
        assert_eq!(indices, (0..n).collect_vec());
    });
}

#[test]
fn repeat_n_repeats_plain_and_owned_values() {
    sweep_lengths(|n| {
        assert_eq!(fused! { repeat_n(7u8, n).collect() }, vec![7; n]);
        assert_eq!(fused! { repeat_n(String::from("ab"), n).collect() }, vec!["ab"; n]);
    });
}

#[test]
fn stream_takes_any_into_iterator() {
    let ages = BTreeMap::from([("b", 2), ("a", 1)]);
    assert_eq!(fused! { stream(&ages).map(|(_, age)| *age).collect() }, [1, 2]);
    assert_eq!(fused! { stream(VecDeque::from([1, 2, 3])).sum() }, 6);
    assert_eq!(fused! { stream("né".chars()).collect() }, ['n', 'é']);
}

#[test]
fn stream_stops_at_its_first_none() {
    sweep(|xs| {
        let got = fused! {
            let s = stream(strict(xs));
            (s.filter(|&x| x > 0).collect(), s.sum())
        };
        assert_eq!(got, (xs.iter().copied().filter(|&x| x > 0).collect(), xs.iter().sum()));
    });
}

#[test]
fn stream_may_be_endless() {
    sweep_lengths(|n| {
        let got = fused! { stream(0u64..).filter(|x| x % 3 == 1).take(n).collect() };
        assert_eq!(got, (1..).step_by(3).take(n).collect_vec());
    });
}

#[test]
fn a_wrong_size_hint_changes_nothing() {
    sweep(|xs| {
        for claimed in [0, xs.len() / 2, xs.len() + 1, usize::MAX] {
            let liar = Misreported { inner: xs.iter().copied(), claimed };
            assert_eq!(fused! { stream(liar).collect() }, xs);
        }
    });
}

#[test]
fn streams_zip_with_slices_and_each_other() {
    sweep(|xs| {
        let got = fused! { zip(stream(strict(xs)), series(xs), stream(0..xs.len())).collect() };
        assert_eq!(got, xs.iter().enumerate().map(|(i, &x)| (x, x, i)).collect_vec());
    });
}

#[test]
fn sources_that_never_meet_are_two_loops() {
    let got = planned! {
        loops: 2, buffers: 0;
        (series(0..4).sum(), series(&[1.5, 2.5]).collect())
    };
    assert_eq!(got, (6, vec![1.5, 2.5]));
}
