//! The best few elements, and joins of sorted sets.

use fastrand::Rng;
use flowfuse::flow;
use itertools::Itertools;

use super::against;
use crate::{Cell, Contest, Goal, Peer, Workload};

const BEST: usize = 40;

pub fn cells() -> Vec<Cell> {
    let best = |case, ratio, make: fn(&mut Rng, usize) -> Vec<i32>| {
        Cell::new(case, 1 << 17, move |workload| k_largest(workload, make))
            .goal(Goal::times(ratio, Peer::Itertools))
    };
    vec![
        best("k_largest", 5.0, |rng, size| (0..size).map(|_| rng.i32(..)).collect()),
        best("k_largest_ascending", 0.9, |_, size| (0..size as i32).collect()),
        against("intersection", (6.0, Peer::Itertools), |workload| intersection(workload, 1)),
        against("intersection_skewed", (20.0, Peer::Itertools), |workload| intersection(workload, 1000)),
        Cell::new("union", crate::data::CACHED, union),
        Cell::new("difference", crate::data::CACHED, difference),
    ]
}

fn k_largest(workload: Workload, make: fn(&mut Rng, usize) -> Vec<i32>) -> Contest<Vec<i32>, Vec<i32>> {
    workload
        .inputs(make)
        .flow(|xs| flow! { series(xs).k_largest(BEST) })
        .peer(Peer::Itertools, |xs| xs.iter().copied().k_largest(BEST).collect())
}

type Sets = (Vec<u32>, Vec<u32>);

/// Two sets over one range. The first has about a third of its numbers, and the second `skew` times fewer.
fn sets(workload: Workload, skew: u32) -> Contest<Sets, Vec<u32>> {
    let set = |rng: &mut Rng, size: usize, gap: u32| {
        let mut last = 0;
        let next = |_| {
            last += rng.u32(1..2 * gap);
            last
        };
        Vec::from_iter((0..size).map(next))
    };
    workload
        .inputs(|rng, size| (set(rng, size, 3), set(rng, size / skew as usize, 3 * skew)))
        .elements(|(a, b)| a.len() + b.len())
}

fn intersection(workload: Workload, skew: u32) -> Contest<Sets, Vec<u32>> {
    sets(workload, skew).flow(|(a, b)| flow! { series(a).intersection(series(b)).collect() }).peer(
        Peer::Itertools,
        |(a, b)| {
            a.iter().merge_join_by(b, Ord::cmp).filter_map(|each| each.both().map(|(x, _)| *x)).collect()
        },
    )
}

fn union(workload: Workload) -> Contest<Sets, Vec<u32>> {
    sets(workload, 1)
        .flow(|(a, b)| flow! { series(a).union(series(b)).collect() })
        .peer(Peer::Itertools, |(a, b)| {
            a.iter().merge_join_by(b, Ord::cmp).map(|each| *each.into_left()).collect()
        })
}

fn difference(workload: Workload) -> Contest<Sets, Vec<u32>> {
    sets(workload, 1)
        .flow(|(a, b)| flow! { series(a).difference(series(b)).collect() })
        .peer(Peer::Itertools, |(a, b)| {
            a.iter().merge_join_by(b, Ord::cmp).filter_map(|each| each.just_left().copied()).collect()
        })
}
