//! uniquesUnion and a plain merge, on two sorted lists of the cell's size.

#[path = "../../../examples/uniques_union/program.rs"]
mod program;

use flowfuse::flow;
use itertools::Itertools;

use crate::data::{self, CACHED};
use crate::kept::Kept;
use crate::{Cell, Contest, Goal, Peer, Workload};

type Pair = (Vec<i64>, Vec<i64>);

pub fn cells() -> Vec<Cell> {
    let uniques_union = |size| Cell::new("uniques_union", size, uniques_union);
    let merge = |size| Cell::new("merge", size, merge);
    vec![
        uniques_union(8),
        uniques_union(1 << 10),
        uniques_union(CACHED).goal(Goal::times(3.0, Peer::Itertools)).headline("uniquesUnion"),
        Cell::new("uniques_union_few_repeats", CACHED, with_few_repeats)
            .goal(Goal::times(3.0, Peer::Itertools)),
        merge(8),
        merge(1 << 10),
        merge(CACHED).goal(Goal::times(2.0, Peer::Itertools)).headline("merge"),
    ]
}

fn lists<A: PartialEq>(workload: Workload) -> Contest<Pair, A> {
    workload
        .inputs(|rng, size| (data::sorted(rng, size), data::sorted(rng, size)))
        .elements(|(first, second)| first.len() + second.len())
}

fn uniques_union(workload: Workload) -> Contest<Pair, Pair> {
    race(lists(workload))
}

/// One element in a hundred repeats the one before, where otherwise a third do.
fn with_few_repeats(workload: Workload) -> Contest<Pair, Pair> {
    let list = |rng: &mut fastrand::Rng, size: usize| {
        let mut last = 0;
        let next = |_| {
            last += rng.i64(0..100);
            last
        };
        Vec::from_iter((0..size).map(next))
    };
    let inputs = workload.inputs(|rng, size| (list(rng, size), list(rng, size)));
    race(inputs.elements(|(first, second)| first.len() + second.len()))
}

fn race(contest: Contest<Pair, Pair>) -> Contest<Pair, Pair> {
    contest
        .flow(|(first, second)| program::uniques_union_flow(first, second))
        .peer(Peer::Itertools, |(first, second)| program::uniques_union_itertools(first, second))
        .peer(Peer::Hand, |(first, second)| uniques_union_hand(first, second))
        .peer(Peer::BranchFree, |(first, second)| uniques_union_branch_free(first, second))
}

#[inline(never)]
fn uniques_union_hand(first: &[i64], second: &[i64]) -> Pair {
    fn push_new(list: &mut Vec<i64>, value: i64) {
        if list.last() != Some(&value) {
            list.push(value);
        }
    }
    let mut uniques = Vec::with_capacity(first.len());
    let mut union = Vec::with_capacity(first.len() + second.len());
    let mut next = 0;
    for &value in first {
        while next < second.len() && second[next] < value {
            push_new(&mut union, second[next]);
            next += 1;
        }
        push_new(&mut uniques, value);
        push_new(&mut union, value);
    }
    second[next..].iter().for_each(|&value| push_new(&mut union, value));
    (uniques, union)
}

/// An output that always stores a value, and keeps it if it differs from the one before.
struct Distinct {
    values: Kept<i64>,
    last: Option<i64>,
}

impl Distinct {
    fn new(capacity: usize) -> Self {
        Self { values: Kept::new(capacity), last: None }
    }

    #[inline(always)]
    fn push(&mut self, value: i64) {
        self.values.offer(value, self.last != Some(value));
        self.last = Some(value);
    }

    fn finish(self) -> Vec<i64> {
        self.values.finish()
    }
}

/// Merges with no branch on the values, and returns what is left of each list.
#[inline(always)]
fn merge_fronts<'a>(first: &'a [i64], second: &'a [i64], mut push: impl FnMut(i64)) -> [&'a [i64]; 2] {
    let (mut left, mut right) = (0, 0);
    while left < first.len() && right < second.len() {
        let from_first = first[left] <= second[right];
        push(first[left].min(second[right]));
        left += usize::from(from_first);
        right += usize::from(!from_first);
    }
    [&first[left..], &second[right..]]
}

#[inline(never)]
fn uniques_union_branch_free(first: &[i64], second: &[i64]) -> Pair {
    let (mut uniques, mut union) = (Distinct::new(first.len()), Distinct::new(first.len() + second.len()));
    first.iter().for_each(|&value| uniques.push(value));
    let rests = merge_fronts(first, second, |value| union.push(value));
    rests.into_iter().flatten().for_each(|&value| union.push(value));
    (uniques.finish(), union.finish())
}

fn merge(workload: Workload) -> Contest<Pair, Vec<i64>> {
    lists(workload)
        .flow(|(first, second)| merge_flow(first, second))
        .peer(Peer::Itertools, |(first, second)| merge_itertools(first, second))
        .peer(Peer::BranchFree, |(first, second)| merge_branch_free(first, second))
}

#[inline(never)]
fn merge_flow(first: &[i64], second: &[i64]) -> Vec<i64> {
    flow!({ series(first).merge(series(second)).collect() })
}

#[inline(never)]
fn merge_itertools(first: &[i64], second: &[i64]) -> Vec<i64> {
    first.iter().copied().merge(second.iter().copied()).collect()
}

#[inline(never)]
fn merge_branch_free(first: &[i64], second: &[i64]) -> Vec<i64> {
    let mut merged = Vec::with_capacity(first.len() + second.len());
    for rest in merge_fronts(first, second, |value| merged.push(value)) {
        merged.extend_from_slice(rest);
    }
    merged
}
