//! Enum, Nested, Monadic and Merge, from "The HERMIT in the Stream" by Farmer, Höner zu
//! Siederdissen and Gill, and sumSq, from "Functional Array Fusion" by Chakravarty and Keller.
//!
//! The papers sum the numbers themselves, which LLVM turns into a formula. Here each number is
//! scrambled first, so that the loops really run.

use flowfuse::flow;

use crate::{Cell, Contest, Goal, Peer, Workload};

const SMALL: &[usize] = &[0, 1, 2, 70];

pub fn cells() -> Vec<Cell> {
    let threefold = || Goal::times(3.0, Peer::Iterators);
    let cells = [
        Cell::new("concat_enum", 2_000, concat_enum).goal(threefold()).headline("nested ranges"),
        Cell::new("concat_nested", 300, concat_nested).goal(threefold()),
        Cell::new("concat_monadic", 2_000, concat_monadic),
        Cell::new("concat_merge", 2_000, concat_merge),
        Cell::new("sum_squares", 1_000_000, sum_squares),
    ];
    cells.map(|cell| cell.input("ranges").one_input(SMALL)).into()
}

#[inline(always)]
fn scramble(number: i64) -> i64 {
    number ^ (number >> 3)
}

fn bound(workload: Workload) -> Contest<i64, i64> {
    workload.inputs(|_, size| size as i64)
}

fn triangle(&n: &i64) -> usize {
    (n * (n + 1) / 2) as usize
}

fn concat_enum(workload: Workload) -> Contest<i64, i64> {
    bound(workload)
        .elements(triangle)
        .flow(|&n| concat_enum_flow(n))
        .peer(Peer::Iterators, |&n| (1..=n).flat_map(|x| 1..=x).map(scramble).sum())
        .peer(Peer::Hand, |&n| {
            let mut sum = 0;
            for x in 1..n + 1 {
                add_range(&mut sum, 1, x);
            }
            sum
        })
}

/// The hand loops' innermost loop, over an exclusive range, which LLVM handles better.
#[inline(always)]
fn add_range(sum: &mut i64, first: i64, last: i64) {
    for number in first..last + 1 {
        *sum += scramble(number);
    }
}

#[inline(never)]
fn concat_enum_flow(n: i64) -> i64 {
    flow!({ series(1..=n).flat_map(|x| series(1..=x)).map(scramble).sum() })
}

fn concat_nested(workload: Workload) -> Contest<i64, i64> {
    bound(workload)
        .elements(|&n| (n * (n + 1) * (n + 2) / 6) as usize)
        .flow(|&n| concat_nested_flow(n))
        .peer(Peer::Iterators, |&n| {
            (1..=n).flat_map(|x| (1..=x).flat_map(move |y| y..=x)).map(scramble).sum()
        })
        .peer(Peer::Hand, |&n| {
            let mut sum = 0;
            for x in 1..n + 1 {
                for y in 1..x + 1 {
                    add_range(&mut sum, y, x);
                }
            }
            sum
        })
}

#[inline(never)]
fn concat_nested_flow(n: i64) -> i64 {
    flow!({ series(1..=n).flat_map(|x| series(1..=x).flat_map(move |y| series(y..=x))).map(scramble).sum() })
}

fn concat_monadic(workload: Workload) -> Contest<Vec<i64>, i64> {
    workload
        .inputs(|rng, size| (0..size).map(|_| rng.i64(0..=size as i64)).collect::<Vec<i64>>())
        .elements(|table| table.iter().sum::<i64>() as usize)
        .flow(|table| concat_monadic_flow(table))
        .peer(Peer::Iterators, |table| (0..table.len()).flat_map(|x| 1..=table[x]).map(scramble).sum())
        .peer(Peer::Hand, |table| {
            let mut sum = 0;
            for &last in table {
                add_range(&mut sum, 1, last);
            }
            sum
        })
}

#[inline(never)]
fn concat_monadic_flow(table: &[i64]) -> i64 {
    flow!({
        series(0..table.len())
            .flat_map(|x| {
                let last = table[x];
                series(1..=last)
            })
            .map(scramble)
            .sum()
    })
}

fn concat_merge(workload: Workload) -> Contest<i64, i64> {
    bound(workload)
        .elements(triangle)
        .flow(|&n| concat_merge_flow(n))
        .peer(Peer::Iterators, |&n| {
            (1..=n).flat_map(|x| if x % 2 == 1 { 1..=x } else { 2..=x }).map(scramble).sum()
        })
        .peer(Peer::Hand, |&n| {
            let mut sum = 0;
            for x in 1..n + 1 {
                add_range(&mut sum, 2 - x % 2, x);
            }
            sum
        })
}

#[inline(never)]
fn concat_merge_flow(n: i64) -> i64 {
    flow!({
        series(1..=n).flat_map(|x| if x % 2 == 1 { series(1..=x) } else { series(2..=x) }).map(scramble).sum()
    })
}

fn sum_squares(workload: Workload) -> Contest<i64, i64> {
    bound(workload)
        .flow(|&n| sum_squares_flow(n))
        .peer(Peer::Iterators, |&n| (1..=n).map(|x| scramble(x * x)).sum())
        .peer(Peer::Hand, |&n| {
            let mut sum = 0;
            for x in 1..n + 1 {
                sum += scramble(x * x);
            }
            sum
        })
}

#[inline(never)]
fn sum_squares_flow(n: i64) -> i64 {
    flow!({ series(1..=n).map(|x| scramble(x * x)).sum() })
}
