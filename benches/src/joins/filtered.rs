//! Joins next to filters that keep a random half: a zip of two filters, and a filter of a chain.
//!
//! The two sides are the halves of one input.

use flowfuse::flow;

use crate::data::{self, CACHED};
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let plain = |workload| zip_peers(workload).flow(|xs| zip_filters_flow(halves(xs)));
    let speculating = |workload| zip_peers(workload).flow(|xs| zip_filters_speculate_flow(halves(xs)));
    let goal = || Goal::times(1.5, Peer::Iterators);
    vec![
        Cell::new("zip_filters", CACHED, plain).goal(goal()),
        Cell::new("zip_filters_speculate", CACHED, speculating).goal(goal()),
        Cell::new("chain_filter", CACHED, chain_filter).goal(Goal::times(1.0, Peer::OneSlice)),
    ]
}

type Halves<'a> = (&'a [i64], &'a [i64]);

fn halves(xs: &[i64]) -> Halves<'_> {
    xs.split_at(xs.len() / 2)
}

fn zip_peers(workload: Workload) -> Contest<Vec<i64>, Vec<i64>> {
    workload
        .inputs(data::integers)
        .peer(Peer::Iterators, |xs| zip_filters_iterators(halves(xs)))
        .peer(Peer::Hand, |xs| zip_filters_hand(halves(xs)))
}

#[inline(never)]
fn zip_filters_flow((xs, ys): Halves<'_>) -> Vec<i64> {
    flow!({
        let left = series(xs).filter(|&x| x > 0);
        let right = series(ys).filter(|&y| y > 0);
        left.zip_shortest(right).map(|(x, y)| x + y).collect()
    })
}

#[inline(never)]
fn zip_filters_speculate_flow((xs, ys): Halves<'_>) -> Vec<i64> {
    flow!(
        {
            #![speculate]
            let left = series(xs).filter(|&x| x > 0);
            let right = series(ys).filter(|&y| y > 0);
            left.zip_shortest(right).map(|(x, y)| x + y).collect()
        }
    )
}

#[inline(never)]
fn zip_filters_iterators((xs, ys): Halves<'_>) -> Vec<i64> {
    xs.iter().filter(|&&x| x > 0).zip(ys.iter().filter(|&&y| y > 0)).map(|(x, y)| x + y).collect()
}

#[inline(never)]
fn zip_filters_hand((xs, ys): Halves<'_>) -> Vec<i64> {
    let (mut sums, mut right) = (Vec::with_capacity(xs.len().min(ys.len())), ys.iter());
    for &x in xs {
        if x > 0 {
            let Some(y) = right.find(|&&y| y > 0) else { break };
            sums.push(x + y);
        }
    }
    sums
}

fn chain_filter(workload: Workload) -> Contest<Vec<i64>, Vec<i64>> {
    workload
        .inputs(data::integers)
        .flow(|xs| chain_filter_flow(halves(xs)))
        .peer(Peer::Iterators, |xs| chain_filter_iterators(halves(xs)))
        .peer(Peer::OneSlice, |xs| one_slice_filter_flow(xs))
}

#[inline(never)]
fn chain_filter_flow((xs, ys): Halves<'_>) -> Vec<i64> {
    flow!({ series(xs).chain(series(ys)).filter(|&x| x > 0).collect() })
}

#[inline(never)]
fn one_slice_filter_flow(xs: &[i64]) -> Vec<i64> {
    flow!({ series(xs).filter(|&x| x > 0).collect() })
}

#[inline(never)]
fn chain_filter_iterators((xs, ys): Halves<'_>) -> Vec<i64> {
    xs.iter().chain(ys).copied().filter(|&x| x > 0).collect()
}
