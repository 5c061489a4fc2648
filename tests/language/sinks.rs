//! Each sink, alone, below a guard, and beside others.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::num::Wrapping;
use std::ops::ControlFlow;

use itertools::Itertools;

use crate::support::{sweep, sweep_lengths};

same_as_iterator! {
    collect_a_set { .collect::<BTreeSet<_>>() }
    collect_a_map { .map(|x| (x % 10, x)).collect::<HashMap<_, _>>() }
    collect_a_deque { .filter(|&x| x > 0).collect::<VecDeque<_>>() }
    collect_a_string { .map(|x| char::from(x as u8)).collect::<String>() }
    fold_in_order { .fold(7i64, |hash, x| hash.wrapping_mul(31) ^ x) }
    fold_an_owned_value { .filter(|&x| x > 0).fold(String::new(), |text, x| text + &x.to_string()) }
    reduce_in_order { .reduce(|hash, x| hash.wrapping_mul(31) ^ x) }
    count { .count() }
    count_below_a_guard { .filter(|&x| x > 0).count() }
    last_below_a_guard { .enumerate().filter(|&(_, x)| x > 0).last() }
    sum { .sum::<i64>() }
    sum_below_guards { .filter(|&x| x > 0).filter(|x| x % 2 == 0).sum::<i64>() }
    product { .map(|x| Wrapping(x | 1)).product::<Wrapping<i64>>() }
    min { .min() }
    max { .max() }
    min_below_a_guard { .filter(|&x| x > 0).min() }
    max_below_a_guard { .map(|x| x as i32).filter(|&x| x < 0).max() }
    max_of_unsigned { .map(|x| x as u64).max() }
    min_of_owned { .map(|x| x.to_string()).min() }
    min_by_keeps_the_first { .enumerate().min_by(|a, b| a.1.cmp(&b.1)) }
    max_by_keeps_the_last { .enumerate().max_by(|a, b| a.1.cmp(&b.1)) }
    min_by_key_keeps_the_first { .enumerate().min_by_key(|&(_, x)| x / 8) }
    max_by_key_keeps_the_last { .enumerate().max_by_key(|&(_, x)| (x / 8) as i32) }
    max_by_key_below_a_guard { .enumerate().filter(|&(_, x)| x > 0).max_by_key(|&(_, x)| x as u8) }
    min_by_an_owned_key { .enumerate().min_by_key(|(_, x)| x.to_string()) }
    any { .any(|x| x > 0) }
    all { .all(|x| x > 0) }
    find { .enumerate().find(|&(_, x)| x > 0) }
    position { .position(|x| x > 0) }
    position_counts_below_a_guard { .filter(|x| x % 2 == 0).position(|x| x > 0) }
    try_fold_an_option { .try_fold(0i16, |sum, x| sum.checked_add(x as i16)) }
    try_fold_a_result { .try_fold(0u64, |sum, x| u64::try_from(x).map(|x| sum + x)) }
    try_for_each_a_result { .try_for_each(|x| if x > 0 { Err(x) } else { Ok(()) }) }
    try_for_each_a_control_flow {
        .try_for_each(|x| if x > 0 { ControlFlow::Break(x) } else { ControlFlow::Continue(()) })
    }
}

/// Ordered by its first field alone, so that equal elements can be told apart.
#[derive(Clone, Copy, Debug)]
struct Ranked(i32, u32);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ranked {}

#[test]
fn min_keeps_the_first_and_max_the_last() {
    sweep(|xs| {
        let ranked = xs.iter().zip(0..).map(|(&x, i)| Ranked(x as i32 / 8, i)).collect_vec();
        let (least, most) = fused! {
            let s = series(&ranked);
            (s.min(), s.max())
        };
        assert_eq!(least.map(|r| r.1), ranked.iter().min().map(|r| r.1));
        assert_eq!(most.map(|r| r.1), ranked.iter().max().map(|r| r.1));
    });
}

#[test]
fn extremes_are_found_at_either_end() {
    sweep_lengths(|n| {
        for at in [0, n / 2, n.saturating_sub(1)] {
            let xs = (0..n).map(|i| if i == at { i32::MIN } else { i32::MAX }).collect_vec();
            let got = fused! {
                let s = series(&xs);
                (s.min(), s.max(), s.enumerate().min_by_key(|&(_, x)| x))
            };
            let s = xs.iter().copied();
            assert_eq!(got, (s.clone().min(), s.clone().max(), s.enumerate().min_by_key(|&(_, x)| x)));
        }
    });
}

#[test]
fn sum_and_product_need_no_annotation() {
    let got = fused! {
        let s = series(1..=5u32);
        s.sum().pow(2) + s.product().pow(1)
    };
    assert_eq!(got, 15 * 15 + 120);
}

#[test]
fn a_sum_that_fits_at_every_step_does_not_overflow() {
    sweep_lengths(|n| {
        let xs = (0..n).map(|i| if i % 2 == 0 { 100i8 } else { -100 }).collect_vec();
        assert_eq!(fused! { series(&xs).sum() }, xs.iter().sum::<i8>());
    });
}

#[test]
fn first_and_last() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            (s.first(), s.last())
        };
        assert_eq!(got, (xs.first().copied(), xs.last().copied()));
    });
}

#[test]
fn for_each_runs_in_order() {
    sweep(|xs| {
        let mut seen = Vec::new();
        fused! { series(xs).filter(|&x| x > 0).for_each(|x| seen.push(x)) };
        assert_eq!(seen, xs.iter().copied().filter(|&x| x > 0).collect_vec());
    });
}

#[test]
fn try_collect_gives_the_first_error() {
    let check = |(i, x): (usize, i64)| if x > 0 { Ok(x) } else { Err(i) };
    sweep(|xs| {
        let expected: Result<Vec<_>, _> = xs.iter().copied().enumerate().map(check).collect();
        assert_eq!(fused! { series(xs).enumerate().map(check).try_collect() }, expected);
    });
}

#[test]
fn collect_into_appends() {
    sweep(|xs| {
        let (mut all, mut positive) = (vec![7], vec![8, 9]);
        fused! {
            let s = series(xs);
            s.collect_into(&mut all);
            s.filter(|&x| x > 0).collect_into(&mut positive);
        };
        assert_eq!(all, [&[7], xs].concat());
        assert_eq!(positive, [8, 9].iter().chain(xs).copied().filter(|&x| x > 0).collect_vec());
    });
}

#[test]
fn write_to_fills_the_front_and_leaves_the_rest() {
    sweep(|xs| {
        let positive = xs.iter().copied().filter(|&x| x > 0).collect_vec();
        for spare in [0, 40] {
            let mut all = vec![-7; xs.len() + spare];
            let mut some = vec![-7; positive.len() + spare];
            let counts = fused! {
                let s = series(xs);
                (s.write_to(&mut all), s.filter(|&x| x > 0).write_to(&mut some[..]))
            };
            assert_eq!(counts, (xs.len(), positive.len()));
            assert_eq!(all, [xs, &vec![-7; spare]].concat());
            assert_eq!(some, [&positive[..], &vec![-7; spare]].concat());
        }
    });
}

#[test]
fn scatter_writes_in_order() {
    sweep(|xs| {
        let (mut latest, mut all) = ([usize::MAX; 16], vec![Vec::new(); 16]);
        let (mut expected_latest, mut expected_all) = (latest, all.clone());
        fused! {
            let pairs = series(xs).enumerate().map(|(i, x)| (x as usize % 16, i));
            pairs.scatter(&mut latest);
            pairs.scatter_with(&mut all, |slot: &mut Vec<usize>, i| slot.push(i));
        };
        for (i, &x) in xs.iter().enumerate() {
            expected_latest[x as usize % 16] = i;
            expected_all[x as usize % 16].push(i);
        }
        assert_eq!((latest, all), (expected_latest, expected_all));
    });
}

#[test]
fn fold_reduce_is_a_fold_on_one_thread() {
    sweep(|xs| {
        let got = fused! {
            series(xs).fold_reduce(
                Vec::new,
                |mut part, x| {
                    part.push(x);
                    part
                },
                |a, b| [a, b].concat(),
            )
        };
        assert_eq!(got, xs);
    });
}

#[test]
fn collect_scan_is_an_inclusive_scan() {
    sweep(|xs| {
        let expected = xs.iter().scan(0, |sum, x| {
            *sum += x;
            Some(*sum)
        });
        assert_eq!(fused! { series(xs).collect_scan(|a, b| a + b) }, expected.collect_vec());
    });
}

#[test]
fn sinks_that_finish_early_leave_the_others_running() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let positive = s.filter(|&x| x > 0);
            (s.position(|x| x > 90), positive.take(40).collect(), positive.sum(), s.all(|x| x < 0), s.count())
        };
        let positive = xs.iter().copied().filter(|&x| x > 0);
        let expected = (
            xs.iter().position(|&x| x > 90),
            positive.clone().take(40).collect(),
            positive.sum(),
            xs.iter().all(|&x| x < 0),
            xs.len(),
        );
        assert_eq!(got, expected);
    });
}

#[test]
#[cfg(debug_assertions)]
fn a_sum_that_overflows_panics_in_a_debug_build() {
    use crate::support::panics::{assert_mentions, catch};
    crate::support::at_each_level(|| {
        let xs = [100i8; 600];
        assert_mentions(catch(|| fused! { series(&xs).sum() }).message, &["overflow"]);
        assert_mentions(catch(|| fused! { series(&xs).filter(|&x| x > 0).sum() }).message, &["overflow"]);
    });
}

#[test]
fn reductions_beside_others_go_on_from_strip_to_strip() {
    crate::support::sweep(|xs| {
        let actual = fused! {
            let s = series(xs).map(|x| x as u8);
            (s.reduce(|a, x| a.rotate_left(1) ^ x), s.min_by(|a, b| (a / 16).cmp(&(b / 16))), s.collect())
        };
        let bytes = || xs.iter().map(|&x| x as u8);
        let least = bytes().min_by(|a, b| (a / 16).cmp(&(b / 16)));
        assert_eq!(actual, (bytes().reduce(|a, x| a.rotate_left(1) ^ x), least, bytes().collect()));
    });
}
