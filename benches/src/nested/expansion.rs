//! `flat_map` into a `Vec` and into a sum, with inner loops from empty to a hundred long.

use std::ops::RangeInclusive;

use flowfuse::flow;

use crate::data::{CACHED, LIMIT};
use crate::{Cell, Contest, Goal, Peer, Workload};

/// A value, and the length of its inner loop.
type Seed = (i64, i64);

pub fn cells() -> Vec<Cell> {
    let collect = |input, lengths: RangeInclusive<i64>| {
        let build = move |workload| {
            seeds(workload, lengths.clone())
                .flow(|seeds| flat_map_collect_flow(seeds))
                .peer(Peer::Iterators, |seeds| flat_map_collect_iterators(seeds))
                .peer(Peer::Hand, |seeds| flat_map_collect_hand(seeds))
        };
        Cell::new("flat_map_collect", CACHED, build).input(input)
    };
    let sum = |input, lengths: RangeInclusive<i64>| {
        let build = move |workload| {
            seeds(workload, lengths.clone())
                .flow(|seeds| flat_map_sum_flow(seeds))
                .peer(Peer::Iterators, |seeds| flat_map_sum_iterators(seeds))
                .peer(Peer::Hand, |seeds| flat_map_sum_hand(seeds))
        };
        Cell::new("flat_map_sum", CACHED, build).input(input)
    };
    vec![
        collect("inner=0..10", 0..=10).goal(Goal::parity()),
        collect("inner=3", 3..=3).goal(Goal::parity()),
        collect("inner=10", 10..=10).goal(Goal::parity()),
        collect("inner=100", 100..=100)
            .goal(Goal::times(5.0, Peer::Iterators))
            .headline("flat_map into a Vec"),
        sum("inner=0..10", 0..=10).goal(Goal::parity()),
        sum("inner=3", 3..=3).goal(Goal::parity()),
        sum("inner=10", 10..=10).goal(Goal::parity()),
        sum("inner=100", 100..=100),
    ]
}

/// Seeds whose inner loops add up to the workload's size.
fn seeds<A: PartialEq>(workload: Workload, lengths: RangeInclusive<i64>) -> Contest<Vec<Seed>, A> {
    workload.inputs(|rng, size| {
        let (mut seeds, mut remaining) = (Vec::new(), size as i64);
        while remaining > 0 {
            let length = rng.i64(lengths.clone()).min(remaining);
            seeds.push((rng.i64(0..LIMIT), length));
            remaining -= length;
        }
        seeds
    })
}

#[inline(never)]
fn flat_map_collect_flow(seeds: &[Seed]) -> Vec<i64> {
    flow!({ series(seeds).flat_map(|(x, length)| series(0..length).map(move |y| x ^ y)).collect() })
}

#[inline(never)]
fn flat_map_collect_iterators(seeds: &[Seed]) -> Vec<i64> {
    seeds.iter().flat_map(|&(x, length)| (0..length).map(move |y| x ^ y)).collect()
}

#[inline(never)]
fn flat_map_collect_hand(seeds: &[Seed]) -> Vec<i64> {
    let mut output = Vec::new();
    for &(x, length) in seeds {
        output.extend((0..length).map(|y| x ^ y));
    }
    output
}

#[inline(never)]
fn flat_map_sum_flow(seeds: &[Seed]) -> i64 {
    flow!({ series(seeds).flat_map(|(x, length)| series(0..length).map(move |y| x ^ y)).sum() })
}

#[inline(never)]
fn flat_map_sum_iterators(seeds: &[Seed]) -> i64 {
    seeds.iter().flat_map(|&(x, length)| (0..length).map(move |y| x ^ y)).sum()
}

#[inline(never)]
fn flat_map_sum_hand(seeds: &[Seed]) -> i64 {
    let mut sum = 0;
    for &(x, length) in seeds {
        for y in 0..length {
            sum += x ^ y;
        }
    }
    sum
}
