//! Places of extremes, running and checked sums, and a filter of structs.

use argminmax::ArgMinMax;
use fastrand::Rng;
use flowfuse::flow;
use itertools::Itertools;

use super::against;
use crate::{Cell, Contest, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    vec![
        against("position_min", (0.85, Peer::Argminmax), position_min),
        against("position_fmin", (0.85, Peer::Argminmax), position_fmin),
        against("running_sum", (1.8, Peer::Hand), running_sum),
        against("checked_sum", (4.0, Peer::Iterators), checked_sum),
        against("filter_structs", (2.5, Peer::Iterators), filter_structs),
    ]
}

fn integers(rng: &mut Rng, size: usize) -> Vec<i32> {
    (0..size).map(|_| rng.i32(..)).collect()
}

fn position_min(workload: Workload) -> Contest<Vec<i32>, Option<usize>> {
    workload
        .inputs(integers)
        .flow(|xs| position_min_flow(xs))
        .peer(Peer::Itertools, |xs| xs.iter().copied().position_min())
        .peer(Peer::Argminmax, |xs| (!xs.is_empty()).then(|| xs.argmin()))
}

#[inline(never)]
fn position_min_flow(xs: &[i32]) -> Option<usize> {
    flow!({ series(xs).position_min() })
}

fn position_fmin(workload: Workload) -> Contest<Vec<f32>, Option<usize>> {
    workload
        .inputs(|rng, size| Vec::from_iter((0..size).map(|_| rng.f32() - 0.5)))
        .flow(|xs| position_fmin_flow(xs))
        .peer(Peer::Itertools, |xs| xs.iter().copied().position_min_by(f32::total_cmp))
        .peer(Peer::Argminmax, |xs| (!xs.is_empty()).then(|| xs.argmin()))
}

#[inline(never)]
fn position_fmin_flow(xs: &[f32]) -> Option<usize> {
    flow!({ series(xs).position_fmin() })
}

fn running_sum(workload: Workload) -> Contest<Vec<i32>, Vec<i32>> {
    workload.inputs(integers).flow(|xs| running_sum_flow(xs)).peer(Peer::Hand, |xs| running_sum_hand(xs))
}

#[inline(never)]
fn running_sum_flow(xs: &[i32]) -> Vec<i32> {
    flow!({ series(xs).running_sum().collect() })
}

#[inline(never)]
fn running_sum_hand(xs: &[i32]) -> Vec<i32> {
    let mut total = 0i32;
    let add = |&x| {
        total = total.wrapping_add(x);
        total
    };
    xs.iter().map(add).collect()
}

/// No partial sum overflows, so both sides read all the elements.
fn checked_sum(workload: Workload) -> Contest<Vec<i32>, Option<i32>> {
    workload
        .inputs(|rng, size| Vec::from_iter((0..size).map(|_| rng.i32(-1000..=1000))))
        .flow(|xs| checked_sum_flow(xs))
        .peer(Peer::Iterators, |xs| xs.iter().try_fold(0i32, |total, &x| total.checked_add(x)))
}

#[inline(never)]
fn checked_sum_flow(xs: &[i32]) -> Option<i32> {
    flow!({ series(xs).checked_sum() })
}

#[derive(Clone, Copy, PartialEq)]
struct Point {
    x: i32,
    y: i32,
    z: i32,
}

fn filter_structs(workload: Workload) -> Contest<Vec<Point>, Vec<Point>> {
    workload
        .inputs(|rng, size| {
            Vec::from_iter((0..size).map(|_| Point { x: rng.i32(..), y: rng.i32(..), z: rng.i32(..) }))
        })
        .flow(|points| filter_structs_flow(points))
        .peer(Peer::Iterators, |points| points.iter().copied().filter(|point| point.y > 0).collect())
}

#[inline(never)]
fn filter_structs_flow(points: &[Point]) -> Vec<Point> {
    flow!({ series(points).filter(|point| point.y > 0).collect() })
}
