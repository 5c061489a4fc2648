//! Operators that go by position: their answers, the calls that they leave to workers, and their plans.

use crate::support::sweep;
use flowfuse::{explain, flow};
use itertools::Itertools;
use std::cell::RefCell;

same_as_iterator! {
    nth { .nth(40) }
    nth_below_a_filter { .filter(|x| x % 3 == 0).nth(7) }
    find_map { .find_map(|x| (x % 7 == 3).then_some(x / 7)) }
    positions { .positions(|x| x % 3 == 0).collect::<Vec<_>>() }
    positions_below_a_skip { .skip(3).positions(|x| x > 0).last() }
    positions_of_positions {
        .skip(2).step_by(3).map(|x| x ^ 1).take(300).enumerate().skip(1).step_by(2).collect::<Vec<_>>()
    }
    last_of_a_stride { .step_by(5).last() }
    count_of_a_stride { .skip(4).step_by(5).count() }
}

#[test]
fn windows_and_chunks_of_a_slice_and_of_a_map() {
    sweep(|xs| {
        let windows = Vec::from_iter(xs.windows(3).map(|w| [w[0], w[1], w[2]]));
        assert_eq!(fused! { series(xs).array_windows::<3>().collect() }, windows);
        assert_eq!(fused! { series(xs).map(|x| x).array_windows::<3>().collect() }, windows);
        assert_eq!(fused! { series(xs.to_vec()).array_windows::<1>().count() }, xs.len());
        let chunks = Vec::from_iter(xs.chunks_exact(4).skip(1).map(|c| [c[0], c[1], c[2], c[3]]));
        assert_eq!(fused! { series(xs).array_chunks::<4>().skip(1).collect() }, chunks);
        assert_eq!(fused! { series(xs.to_vec()).array_chunks::<4>().skip(1).collect() }, chunks);
    });
}

#[test]
fn a_source_against_its_own_tail() {
    sweep(|xs| {
        let pairs = Vec::from_iter(xs.iter().copied().tuple_windows::<(_, _)>());
        assert_eq!(fused! { let s = series(xs); s.zip_shortest(s.skip(1)).collect() }, pairs);
        assert_eq!(fused! { let s = series(xs.to_vec()); s.zip_shortest(s.skip(1)).collect() }, pairs);
    });
}

#[test]
fn with_no_worker_to_notice_they_jump() {
    assert_eq!(flow! { series(0..u64::MAX).step_by(1 << 60).count() }, 16);
    assert_eq!(flow! { series(0..usize::MAX).last() }, Some(usize::MAX - 1));
    assert_eq!(
        flow! { series(0..usize::MAX).enumerate().nth(usize::MAX - 2) },
        Some((usize::MAX - 2, usize::MAX - 2))
    );
    assert_eq!(
        flow! { let s = series(5..usize::MAX); (s.count(), s.last()) },
        (usize::MAX - 5, Some(usize::MAX - 1))
    );
    assert_eq!(flow! { refs(&[(); usize::MAX]).copied().skip(usize::MAX - 2).collect() }, [(), ()]);
}

/// The elements that a worker above the operators is called on.
macro_rules! seen {
    ($length:expr; $($operators:tt)*) => {{
        let seen = RefCell::new(Vec::new());
        let _ = flow! { series(0..$length).inspect(|&x| seen.borrow_mut().push(x)) $($operators)* };
        seen.into_inner()
    }};
}

#[test]
fn a_worker_sees_each_element_that_reaches_it() {
    for length in [0, 1, 7, 100] {
        let front = |count: i32| Vec::from_iter(0..count.min(length));
        assert_eq!(seen!(length; .skip(50).count()), front(length));
        assert_eq!(seen!(length; .step_by(4).last()), front(length));
        assert_eq!(seen!(length; .array_chunks::<3>().count()), front(length));
        assert_eq!(seen!(length; .array_windows::<3>().count()), front(length));
        assert_eq!(seen!(length; .step_by(4).take(2).count()), front(5));
        assert_eq!(seen!(length; .nth(3)), front(4));
        assert_eq!(seen!(length; .skip(3).take(0).count()), []);
        assert_eq!(seen!(length; .skip(3).filter(|_| true).take(0).count()), []);
        assert_eq!(seen!(length; .zip_shortest(series(0..4)).count()), front(5));
    }
}

#[test]
fn their_loops_have_strips_and_exact_lengths() {
    for plan in [
        explain! { series(xs).take(n).map(f).collect() },
        explain! { series(xs).map(f).skip(1).step_by(2).collect() },
        explain! { series(xs).array_windows::<2>().map(f).collect() },
        explain! { series(xs).array_chunks::<4>().map(f).collect() },
        explain! { series(xs).zip_shortest(series(ys)).collect() },
        explain! { let s = series(xs); s.zip_shortest(s.skip(1)).collect() },
    ] {
        for line in ["is read by index", "collect() is told its exact length", "it takes strips"] {
            assert!(plan.contains(line), "{line}:\n{plan}");
        }
        assert!(!plan.contains("guard ") && !plan.contains("machine"), "{plan}");
    }
}

#[test]
fn a_last_pass_reads_its_slice_twice() {
    sweep(|xs| {
        let (pairs, windows) = flow! {
            #![passes = 3]
            let (s, t) = (series(xs), series(xs));
            let (low, high) = (s.min().unwrap_or(0), t.max().unwrap_or(0));
            let pairs = s.zip_shortest(s.skip(1)).map(|(a, b)| a ^ b ^ low).collect();
            (pairs, t.array_windows().map(|[a, b]| a ^ b ^ high).collect())
        };
        let with =
            |bound: Option<&i64>| xs.windows(2).map(|w| w[0] ^ w[1] ^ bound.unwrap_or(&0)).collect_vec();
        assert_eq!((pairs, windows), (with(xs.iter().min()), with(xs.iter().max())));
    });
}

#[test]
fn a_zip_with_one_counted_side_needs_no_machine() {
    sweep(|xs| {
        let odd = || xs.iter().copied().filter(|x| x & 1 == 1);
        for ys in [&xs[..0], &xs[..xs.len() / 5], xs] {
            let all = || ys.iter().copied();
            let second = fused! { series(xs).filter(|x| x & 1 == 1).zip_shortest(series(ys)).collect() };
            assert_eq!(second, odd().zip(all()).collect_vec());
            let first = fused! { series(ys).zip_shortest(series(xs).filter(|x| x & 1 == 1)).collect() };
            assert_eq!(first, all().zip(odd()).collect_vec());
            let owned =
                fused! { series(ys.to_vec()).zip_shortest(series(xs).filter(|x| x & 1 == 1)).collect() };
            assert_eq!(owned, first);
            let nested = fused! {
                series(ys)
                    .zip_shortest(series(xs).flat_map(|x| series(0..x & 3).map(move |y| x ^ y)))
                    .collect()
            };
            assert_eq!(
                nested,
                all().zip(xs.iter().flat_map(|x| (0..x & 3).map(move |y| x ^ y))).collect_vec()
            );
        }
    });
    let plan = explain! { series(xs).filter(|x| x & 1 == 1).zip_shortest(series(ys)).collect() };
    assert!(plan.contains("strips") && !plan.contains("machine"), "{plan}");
}

#[test]
fn such_a_zip_asks_its_other_side_as_an_iterator_does() {
    let seen = RefCell::new(Vec::new());
    let note = |x: &i32| {
        seen.borrow_mut().push(*x);
        x % 2 == 0
    };
    assert_eq!(flow! { series(0..3).zip_shortest(series(0..100).filter(note)).count() }, 3);
    assert_eq!(seen.take(), [0, 1, 2, 3, 4]);
    assert_eq!(flow! { series(0..100).filter(note).zip_shortest(series(0..3)).count() }, 3);
    assert_eq!(seen.take(), [0, 1, 2, 3, 4, 5, 6]);
}

#[test]
fn dedup_of_floats_and_references_keeps_the_first_of_each_run() {
    sweep(|xs| {
        let floats = Vec::from_iter(xs.iter().map(|x| [0.0, -0.0, f64::NAN, 1.0][(x & 3) as usize]));
        let bits = fused! { series(&floats).dedup().map(f64::to_bits).collect() };
        assert_eq!(bits, floats.iter().copied().dedup().map(f64::to_bits).collect_vec());
        let small = Vec::from_iter(xs.iter().map(|x| x & 1));
        let places = fused! { refs(&small).dedup().map(std::ptr::from_ref).collect() };
        assert_eq!(places, small.iter().dedup().map(std::ptr::from_ref).collect_vec());
    });
}

#[test]
fn dedup_compares_with_the_first_of_a_run_if_equality_is_not_transitive() {
    #[derive(Clone, Copy, Debug)]
    struct Near(i64);

    impl PartialEq for Near {
        fn eq(&self, other: &Near) -> bool {
            self.0.abs_diff(other.0) < 100
        }
    }

    sweep(|xs| {
        for stride in [0, 1, 7, 20, 90, 500] {
            let walk =
                Vec::from_iter((0..).zip(xs).map(|(at, x)| Near(at * stride + x.rem_euclid(stride * 2 + 1))));
            let got = fused! { series(&walk).dedup().map(|near| near.0).collect() };
            assert_eq!(got, walk.iter().dedup().map(|near| near.0).collect_vec());
        }
    });
}

#[test]
fn a_series_against_its_own_tail_is_a_window() {
    sweep(|xs| {
        let odd = || xs.iter().copied().filter(|x| x & 1 == 1);
        let got = fused! {
            let s = series(xs).filter(|x| x & 1 == 1);
            (s.count(), s.zip_shortest(s.skip(1)).collect())
        };
        assert_eq!(got, (odd().count(), odd().zip(odd().skip(1)).collect_vec()));
        let flipped = || xs.iter().map(|x| !x);
        let ahead = fused! { let s = series(xs).map(|x| !x); s.skip(3).zip_shortest(s).collect() };
        assert_eq!(ahead, flipped().skip(3).zip(flipped()).collect_vec());
    });
    let plan = explain! { let s = series(xs).map(f); s.zip_shortest(s.skip(1)).collect() };
    assert!(plan.contains("two ends of a window of 2") && !plan.contains("machine"), "{plan}");
}

#[test]
fn several_consumers_each_jump_to_their_own_elements() {
    const END: usize = usize::MAX;
    let got = flow! {
        let s = series(0..END);
        (s.take(3).collect(), s.last(), s.nth(END - 2), s.step_by(END / 2).count(), s.skip(END - 1).sum())
    };
    assert_eq!(got, (vec![0, 1, 2], Some(END - 1), Some(END - 2), 3, END - 1));
    sweep(|xs| {
        let expected =
            (xs.iter().copied().step_by(7).collect_vec(), xs.iter().copied().take(40).max(), xs.len());
        let shared = fused! { let s = series(xs); (s.step_by(7).collect(), s.take(40).max(), s.count()) };
        let owned =
            fused! { let s = series(xs.to_vec()); (s.step_by(7).collect(), s.take(40).max(), s.count()) };
        assert_eq!([shared, owned], [expected.clone(), expected]);
    });
}

#[test]
fn mutable_references_are_picked_by_position() {
    sweep(|xs| {
        let (mut got, mut expected) = (xs.to_vec(), xs.to_vec());
        flow! { refs_mut(&mut got).skip(3).step_by(4).for_each(|x| *x ^= 1) };
        flow! { refs_mut(&mut got).rev().step_by(3).take(100).for_each(|x| *x ^= 2) };
        expected.iter_mut().skip(3).step_by(4).for_each(|x| *x ^= 1);
        expected.iter_mut().rev().step_by(3).take(100).for_each(|x| *x ^= 2);
        assert_eq!(got, expected);
    });
}

#[test]
fn chunks_of_bytes_are_read_as_words() {
    sweep(|xs| {
        let bytes = Vec::from_iter(xs.iter().map(|&x| x as u8));
        let words = fused! { series(&bytes).skip(1).array_chunks().map(u32::from_le_bytes).collect() };
        let rest = bytes.get(1..).unwrap_or_default();
        assert_eq!(words, rest.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect_vec());
    });
}

#[test]
fn workers_that_share_a_variable_keep_the_arithmetic_unless_it_is_a_cell() {
    let plan = explain! { series(xs).map(|x| scale(table, x)).skip(1).map(|x| scale(table, x)).collect() };
    assert!(plan.contains("is read by index"), "{plan}");
    fn count(calls: &std::cell::Cell<i32>) -> i32 {
        calls.replace(calls.get() + 1)
    }
    let calls = &std::cell::Cell::new(0);
    let got = flow! {
        let s = series(0..100);
        (s.take(2).map(|_| count(calls)).collect(), s.step_by(50).map(|_| count(calls)).collect())
    };
    assert_eq!(got, (vec![0, 2], vec![1, 3]));
}

#[test]
fn guards_by_place_take_zips_and_references_where_they_lie() {
    sweep(|xs| {
        let triples = || xs.iter().zip(xs.iter().copied()).zip(0..xs.len());
        let got = fused! {
            let s = refs(xs).zip(series(xs)).zip(series(0..xs.len()));
            let rest = s.skip_while(|&(_, at)| at < 70).take_while(|&((x, _), at)| at < 900 || *x > 0);
            (
                rest.collect(),
                s.step_by(3).last(),
                s.map_while(|((_, x), at)| (at < 600).then_some(x)).collect()
            )
        };
        let rest = triples()
            .skip_while(|&(_, at)| at < 70)
            .take_while(|&((x, _), at)| at < 900 || *x > 0)
            .collect_vec();
        assert!(got.0.iter().all(|&((x, _), at)| std::ptr::eq(x, &xs[at])));
        assert_eq!(got, (rest, triples().step_by(3).next_back(), xs[..xs.len().min(600)].to_vec()));
    });
}

#[test]
fn a_change_that_a_guard_makes_through_a_cell_in_a_zip_is_kept() {
    let mark = |(cell, _): &(std::cell::Cell<u32>, u32)| cell.replace(1) == 0;
    let (marked, all) = flow! {
        let numbers = series(0..1000u32);
        (
            numbers.map(|_| std::cell::Cell::new(0))
                .zip(numbers)
                .take_while(mark)
                .map(|(cell, _)| cell.get())
                .sum(),
            numbers.count()
        )
    };
    assert_eq!((marked, all), (1000, 1000));
}

#[test]
fn a_map_ref_is_read_by_index() {
    let plan = flowfuse::explain! { series(xs).map_ref(|x| x ^ 1).zip_shortest(series(ys)).count() };
    crate::support::panics::assert_mentions(plan, &["by index"]);
    crate::support::sweep(|xs| {
        let mut calls = 0;
        let got = fused! { series(xs).map_ref(|x| { calls += 1; x ^ 1 }).skip(2).step_by(3).collect() };
        assert_eq!((got, calls), (Vec::from_iter(xs.iter().map(|x| x ^ 1).skip(2).step_by(3)), xs.len()));
    });
}
