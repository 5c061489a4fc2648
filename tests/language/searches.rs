//! Early exits and positions on strips: alone, beside other sinks, and below filters.

use crate::support::panics::assert_mentions;
use crate::support::{Calls, at_each_level, sweep};
use flowfuse::{explain, flow};
use itertools::Itertools;
use std::cell::Cell;
use std::cmp::Ordering;

/// Each chain gives what an iterator's does: alone, beside a sink that takes all, and below a filter.
macro_rules! everywhere {
    ($($name:ident { $($chain:tt)* })*) => {$(
        #[test]
        fn $name() {
            sweep(|xs| {
                let (all, odd) = (|| xs.iter().copied(), || xs.iter().copied().filter(|x| x & 3 != 0));
                assert_eq!(fused! { series(xs) $($chain)* }, all() $($chain)*);
                assert_eq!(
                    fused! { let s = series(xs); (s $($chain)*, s.max()) }, (all() $($chain)*, all().max())
                );
                assert_eq!(fused! { series(xs).filter(|x| x & 3 != 0) $($chain)* }, odd() $($chain)*);
                let shared = fused! { let s = series(xs).filter(|x| x & 3 != 0); (s.count(), s $($chain)*) };
                assert_eq!(shared, (odd().count(), odd() $($chain)*));
            });
        }
    )*};
}

fn halves(x: i64) -> [i64; 2] {
    [x >> 32, x & 0xffff_ffff]
}

fn below(end: i64) -> Vec<i64> {
    (0..end).collect()
}

everywhere! {
    position { .position(|x| x & 511 == 5) }
    find_of_pairs { .enumerate().find(|&(at, x)| at > 600 && x & 1 == 1) }
    any_that_may_panic { .any(|x| x / 2 + 1 == 77) }
    first_of_a_filter { .filter(|x| x & 255 == 9).nth(1) }
    take_while { .take_while(|x| x & 511 != 5).map(|x| x / 2 + 1).collect::<Vec<_>>() }
    take_while_that_may_panic { .take_while(|x| (x / 2 + 1) & 511 != 5).count() }
    skip_while_then_all { .skip_while(|x| x & 255 != 5).all(|x| x & 255 != 7) }
    take_of_a_map { .map(|x| x / 2 + 1).take(520).last() }
    skip_and_step { .skip(515).step_by(7).collect::<Vec<_>>() }
    huge_step { .step_by(usize::MAX).collect::<Vec<_>>() }
    scan { .scan(0, |count, x| { *count += 1; (*count < 530).then_some(x) }).min() }
    map_while { .map_while(|x| (x & 511 != 5).then_some(x ^ 1)).collect::<Vec<_>>() }
    map_while_that_may_panic { .map_while(|x| ((x / 2 + 1) & 511 != 5).then_some(x)).last() }
    scan_to_a_vector {
        .scan(0, |total, x| { *total ^= x; (*total & 1023 != 5).then_some(*total) }).collect::<Vec<_>>()
    }
    reduce { .reduce(|a, x| a.wrapping_mul(3) ^ x) }
    first_of_the_least_keys { .enumerate().min_by_key(|&(_, x)| x & 15) }
    last_of_the_greatest { .enumerate().max_by(|a, b| (a.1 & 15).cmp(&(b.1 & 15))) }
    arrays { .flat_map(|x| [x, !x, x ^ 3]).filter(|x| x & 1 == 0).take(1500).collect::<Vec<_>>() }
    bytes_of_arrays { .map(|x| [x, !x]).flatten().flat_map(i64::to_le_bytes).position(|x| x == 200) }
    arrays_of_a_function { .flat_map(halves).collect::<Vec<_>>() }
    arrays_of_a_choice { .flat_map(|x| if x > 0 { [x, 0] } else { [1, x] }).max() }
    items_of_a_function { .flat_map(|x| below(x & 3)).collect::<Vec<_>>() }
    masked_reduce { .filter(|&x| x > 0).reduce(|a, x| a ^ x) }
    masked_reduce_of_floats { .map(|x| -((x & 1) as f64 * 0.0)).reduce(|a, x| a + x).map(f64::to_bits) }
    masked_pair { .filter(|&x| x > 0).fold((0, 1i64), |(a, b), x| (a | x, b.wrapping_mul(x | 1))) }
    masked_fold { .filter(|&x| x > 0).fold(0, |a, x| a ^ x) }
}

#[test]
fn windows_and_chunks_of_a_column() {
    sweep(|xs| {
        let odd = xs.iter().copied().filter(|x| x & 1 == 1).collect_vec();
        let (windows, singles, chunks) = fused! {
            let s = series(xs).filter(|x| x & 1 == 1);
            (
                s.array_windows::<3>().collect(),
                s.array_windows::<1>().count(),
                s.array_chunks::<5>().collect()
            )
        };
        assert_eq!(windows, odd.windows(3).map(|w| [w[0], w[1], w[2]]).collect_vec());
        assert_eq!((singles, &chunks[..]), (odd.len(), odd.as_chunks::<5>().0));
    });
}

#[test]
fn a_worker_that_could_notice_stops_at_the_exit() {
    at_each_level(|| {
        let (above, below) = (Calls::new(), Calls::new());
        let found = fused! {
            let s = series(0..2000);
            (
                s.sum(),
                s.map(|x| above.note(x)).any(|x| x == 700),
                s.take_while(|&x| x != 900).map(|x| below.note(x)).count()
            )
        };
        assert_eq!(found, (1_999_000, true, 900));
        assert_eq!((above.take(), below.take()), ((0..=700).collect_vec(), (0..900).collect_vec()));
    });
}

thread_local!(static COMPARISONS: Cell<usize> = const { Cell::new(0) });

/// A number whose comparisons are counted.
#[derive(Clone, Copy)]
struct Watched(u32);

impl PartialEq<u32> for Watched {
    fn eq(&self, other: &u32) -> bool {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0 == *other
    }
}

impl PartialOrd<u32> for Watched {
    fn partial_cmp(&self, other: &u32) -> Option<Ordering> {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0.partial_cmp(other)
    }
}

#[test]
fn an_overloaded_operator_is_not_run_in_vain() {
    let (watched, limit) = ((0..2000).map(Watched).collect_vec(), Watched(700));
    assert_eq!(flow! { series(&watched).position(|x| x == 700) }, Some(700));
    assert_eq!(flow! { series(0..2000).position(|x| limit == x) }, Some(700));
    assert_eq!(
        flow! { let s = series(0..2000); (s.count(), s.take_while(|&x| limit > x).count()) },
        (2000, 700)
    );
    assert_eq!(flow! { series(0..2000).map(|x| limit > x).skip(700).first() }, Some(false));
    assert_eq!(COMPARISONS.get(), 4 * 701);
}

#[test]
fn a_source_that_could_notice_is_not_read_ahead() {
    let mut calls = 0;
    let numbers = flowfuse::generate(2000, |index| {
        calls += 1;
        index
    });
    assert_eq!((flow! { series(numbers).position(|x| x == 700) }, calls), (Some(700), 701));
}

#[test]
fn a_harmless_worker_may_name_constants_and_packed_fields() {
    const LIMIT: u32 = 700;
    #[repr(C, packed)]
    struct Header(u8, u32);
    let header = Header(0, 800);
    let found = flow! {
        let s = series(0..2000);
        (s.position(|x| x == LIMIT), s.find(|&x| Some(x) == Some(header.1)))
    };
    assert_eq!((found, header.0), ((Some(700), Some(800)), 0));
}

#[test]
fn an_element_that_is_not_clone_needs_no_copy_for_a_search() {
    #[derive(Debug, PartialEq)]
    struct Token(usize);
    let found = flow! { let s = generate(600, Token); (s.take_while(|x| x.0 < 550).count(), s.last()) };
    assert_eq!(found, (550, Some(Token(599))));
}

#[test]
fn their_plans_have_vectors() {
    assert_mentions(
        explain! { series(xs).position(|x| x == k) },
        &["growing strips if the types are primitive"],
    );
    assert_mentions(
        explain! { series(xs).position(|x| x + 1 == k) },
        &["scalar, because it can finish early"],
    );
    assert_mentions(explain! { series(xs).take_while(f).collect() }, &["growing strips", "by a span"]);
    assert_mentions(explain! { series(xs).filter(f).skip(1).sum() }, &["by a compress", "by a span"]);
    assert_mentions(explain! { series(xs).filter(f).fold(0, |a, x| a ^ x) }, &["by a mask"]);
    assert_mentions(explain! { series(xs).filter(f).fold(0, u8::wrapping_add) }, &["by a mask"]);
    assert_mentions(explain! { series(xs).filter(f).reduce(|a, x| a | x) }, &["by a mask"]);
    assert_mentions(explain! { series(xs).flat_map(halves).collect() }, &["unrolled"]);
    assert_mentions(explain! { series(xs).filter(f).fold(0, |a, x| a * 3 + x) }, &["by a compress"]);
    assert_mentions(
        explain! { series(xs).flat_map(|x| [x, x]).collect() },
        &["unrolled", "exact length", "it takes strips"],
    );
    let chained =
        explain! { series(a).chain(series(b).flat_map(|x| [x, x])).chain(series(c)).any(|x| x == 0) };
    assert!(chained.contains("in parts") && !chained.contains("machine"), "{chained}");
}

#[test]
fn a_worker_that_loops_or_converts_is_not_run_in_vain() {
    struct Positive(u32);
    impl From<u32> for Positive {
        fn from(number: u32) -> Self {
            assert!(number > 0);
            Positive(number)
        }
    }
    let numbers = [[8; 100], [1; 100], [0; 100]].concat();
    let halvings = flow! {
        series(&numbers).position(|mut x| {
            let mut is_even = false;
            while x & 1 == 0 {
                (x, is_even) = (x >> 1, true);
            }
            !is_even
        })
    };
    let count = flow! { series(&numbers).map(|x| x.into()).take_while(|x: &Positive| x.0 > 1).count() };
    assert_eq!((halvings, count), (Some(100), 100));
}

#[test]
fn searches_of_overlapping_sources_share_no_trunk() {
    sweep(|xs| {
        let found = fused! {
            let (a, b, c) = (series(xs), series(xs), series(xs));
            (
                a.zip(b).position(|(x, y)| x & y & 255 == 3),
                b.zip(c).any(|(x, y)| x != y),
                c.zip(a).all(|(x, y)| x == y)
            )
        };
        assert_eq!(found, (xs.iter().position(|x| x & 255 == 3), false, true));
    });
}
