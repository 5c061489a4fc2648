//! `#![parallel]` against rayon's own iterators, and against the same flow on one thread.

use std::cell::RefCell;

use flowfuse::flow;
use rayon::prelude::*;

use crate::data;
use crate::{Cell, Contest, Goal, Peer, Workload};

const LARGE: usize = 1 << 24;
/// Enough to be split among threads, and small enough for an unoptimised build.
const SPLIT_SIZES: &[usize] = &[0, 1, 33, 20_000];

pub fn cells() -> Vec<Cell> {
    let cells = [
        Cell::new("parallel_filter_max", 2_000, filter_max).goal(Goal::within(10, &[Peer::Sequential])),
        Cell::new("parallel_filter_max", LARGE, filter_max)
            .goal(Goal::times(3.0, Peer::Rayon))
            .goal(Goal::times(1.2, Peer::Sequential))
            .headline("parallel FilterMax"),
        Cell::new("parallel_sum", 2_000, sum).goal(Goal::within(10, &[Peer::Sequential])),
        Cell::new("parallel_map", LARGE, map),
        Cell::new("parallel_write", 1 << 22, write),
        Cell::new("parallel_compute", 2_000, compute).goal(Goal::within(10, &[Peer::Sequential])),
        Cell::new("parallel_compute", 1 << 20, compute).goal(Goal::times(1.8, Peer::Sequential)),
        Cell::new("parallel_scan", LARGE, scan),
    ];
    let adapt = |mut cell: Cell| {
        cell.small_sizes = SPLIT_SIZES;
        cell.widest_level_only()
    };
    cells.map(adapt).into()
}

type Maximum = (Vec<i64>, Option<i64>);

fn filter_max(workload: Workload) -> Contest<Vec<i64>, Maximum> {
    workload
        .inputs(data::integers)
        .flow(|xs| parallel_filter_max_flow(xs))
        .peer(Peer::Rayon, |xs| filter_max_rayon(xs))
        .peer(Peer::Sequential, |xs| sequential_filter_max_flow(xs))
}

#[inline(never)]
fn parallel_filter_max_flow(xs: &[i64]) -> Maximum {
    flow!(
        {
            #![parallel]
            let positive = series(xs).map(|x| x + 1).filter(|&x| x > 0);
            (positive.collect(), positive.max())
        }
    )
}

#[inline(never)]
fn sequential_filter_max_flow(xs: &[i64]) -> Maximum {
    flow!({
        let positive = series(xs).map(|x| x + 1).filter(|&x| x > 0);
        (positive.collect(), positive.max())
    })
}

#[inline(never)]
fn filter_max_rayon(xs: &[i64]) -> Maximum {
    let positive: Vec<i64> = xs.par_iter().map(|x| x + 1).filter(|&x| x > 0).collect();
    let largest = positive.par_iter().copied().max();
    (positive, largest)
}

fn sum(workload: Workload) -> Contest<Vec<i64>, i64> {
    workload
        .inputs(data::integers)
        .flow(|xs| flow! { #![parallel] series(xs).sum() })
        .peer(Peer::Sequential, |xs| flow! { series(xs).sum() })
}

fn scramble(x: i64) -> i64 {
    (x ^ (x >> 7)).wrapping_mul(0x5851_f42d_4c95_7f2d)
}

fn map(workload: Workload) -> Contest<Vec<i64>, Vec<i64>> {
    workload
        .inputs(data::integers)
        .flow(|xs| flow! { #![parallel] series(xs).map(scramble).collect() })
        .peer(Peer::Rayon, |xs| xs.par_iter().copied().map(scramble).collect())
        .peer(Peer::Sequential, |xs| flow! { series(xs).map(scramble).collect() })
}

type InputAndBuffer = (Vec<i64>, RefCell<Vec<i64>>);

/// The slice is the input's, so that no allocation is timed. The answer is its last element.
fn write(workload: Workload) -> Contest<InputAndBuffer, Option<i64>> {
    fn last((xs, slots): &(Vec<i64>, RefCell<Vec<i64>>), fill: fn(&[i64], &mut [i64])) -> Option<i64> {
        let mut slots = slots.borrow_mut();
        slots.last_mut().into_iter().for_each(|last| *last = 0);
        fill(xs, &mut slots);
        slots.last().copied()
    }
    workload
        .inputs(|rng, size| (data::integers(rng, size), RefCell::new(vec![1; size])))
        .flow(|input| {
            last(input, |xs, out| _ = flow! { #![parallel] series(xs).map(scramble).write_to(out) })
        })
        .peer(Peer::Rayon, |input| {
            last(input, |xs, out| out.par_iter_mut().zip(xs).for_each(|(slot, &x)| *slot = scramble(x)))
        })
        .peer(Peer::Sequential, |input| {
            last(input, |xs, out| _ = flow! { series(xs).map(scramble).write_to(out) })
        })
}

fn compute(workload: Workload) -> Contest<Vec<f64>, f64> {
    workload
        .inputs(data::floats)
        .flow(|xs| parallel_compute_flow(xs))
        .peer(Peer::Sequential, |xs| sequential_compute_flow(xs))
        .peer(Peer::Rayon, |xs| xs.par_iter().copied().map(wave).sum())
        .compare_by(|&a, &b| data::close(a, b))
}

/// Far more arithmetic than memory traffic.
fn wave(x: f64) -> f64 {
    x.sin() * (-x).exp()
}

#[inline(never)]
fn parallel_compute_flow(xs: &[f64]) -> f64 {
    flow!(
        {
            #![parallel]
            series(xs).map(wave).sum()
        }
    )
}

#[inline(never)]
fn sequential_compute_flow(xs: &[f64]) -> f64 {
    flow!(
        {
            #![reassociate]
            series(xs).map(wave).sum()
        }
    )
}

fn scan(workload: Workload) -> Contest<Vec<i64>, Vec<i64>> {
    workload
        .inputs(data::integers)
        .flow(|xs| parallel_scan_flow(xs))
        .peer(Peer::Iterators, |xs| scan_iterators(xs))
        .peer(Peer::Sequential, |xs| sequential_scan_flow(xs))
}

#[inline(never)]
fn parallel_scan_flow(xs: &[i64]) -> Vec<i64> {
    flow!(
        {
            #![parallel]
            series(xs).collect_scan(|a, b| a + b)
        }
    )
}

#[inline(never)]
fn sequential_scan_flow(xs: &[i64]) -> Vec<i64> {
    flow!({ series(xs).collect_scan(|a, b| a + b) })
}

/// `map` with a running sum, which unlike `scan` tells `collect` the length.
#[inline(never)]
fn scan_iterators(xs: &[i64]) -> Vec<i64> {
    let mut sum = 0;
    let running = |x| {
        sum += x;
        sum
    };
    xs.iter().map(running).collect()
}
