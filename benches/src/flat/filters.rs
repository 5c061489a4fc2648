//! FilterSum, FilterMax, NestedFilter and partition, over the sweep of sizes and selectivities.

use arrow_arith::aggregate::{max, sum};
use arrow_arith::boolean::not;
use arrow_arith::numeric::add_wrapping;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, Int64Array};
use arrow_ord::cmp::gt;
use arrow_select::filter::filter;
use flowfuse::__private::Level;
use flowfuse::flow;
use komadori::iter::Fold;
use komadori::prelude::*;

use super::maps::to_vec;
use crate::data::{CACHED, LIMIT, SIZES, Selectivity, UNCACHED};
use crate::kept::Kept;
use crate::{Cell, Contest, Goal, Peer, Workload};

/// The inner filter of NestedFilter keeps half of what the outer one keeps.
pub(super) const LARGE: i64 = LIMIT / 2;

type Pair = (Vec<i64>, Vec<i64>);

/// The peer of that name in intrinsics, if this CPU can run it.
macro_rules! intrinsics {
    ($name:ident) => {{
        #[cfg(target_arch = "x86_64")]
        let peer = super::intrinsics::is_available().then_some(super::intrinsics::$name as _);
        #[cfg(not(target_arch = "x86_64"))]
        let peer = None;
        peer
    }};
}

type Filter<A> = fn(&[i64]) -> A;

pub fn cells() -> Vec<Cell> {
    let mut cells = sweep("filter_sum", "FilterSum", filter_sum, intrinsics!(filter_sum));
    cells.extend(sweep("filter_max", "FilterMax", filter_max, intrinsics!(filter_max)));
    cells.extend(sweep("nested_filter", "NestedFilter", nested_filter, intrinsics!(nested_filter)));
    cells.extend(sweep("partition", "partition", partition, intrinsics!(partition)));
    cells
}

/// Every size and selectivity of one case, whose contenders `enter` adds.
fn sweep<A: PartialEq + 'static>(
    case: &'static str,
    headline: &'static str,
    enter: fn(Contest<Int64Array, A>) -> Contest<Int64Array, A>,
    intrinsics: Option<Filter<A>>,
) -> Vec<Cell> {
    let cell = |(size, selectivity): (usize, Selectivity)| {
        let build = move |workload: Workload| {
            let contest = enter(workload.inputs(|rng, size| selectivity.integers(rng, size).into()));
            intrinsics
                .into_iter()
                .fold(contest, |contest, run| contest.peer(Peer::Intrinsics, move |xs| run(xs.values())))
        };
        let cell = Cell::new(case, size, build).input(selectivity.name());
        match (size, selectivity) {
            (CACHED, Selectivity::Half) => cell
                .goal(Goal::times(2.0, Peer::Iterators).at(Level::Base))
                .goal(Goal::times(8.0, Peer::Iterators).at(Level::Avx2))
                .goal(Goal::times(15.0, Peer::Iterators).at(Level::Avx512))
                .goal(Goal::times(2.0, Peer::BranchFree).at(Level::Avx512))
                .when(intrinsics.is_some(), |cell| {
                    cell.goal(Goal::times(0.8, Peer::Intrinsics).at(Level::Avx512))
                })
                .headline(headline),
            (UNCACHED, Selectivity::Half) => cell.goal(Goal::times(4.0, Peer::Iterators)),
            _ => cell,
        }
    };
    itertools::iproduct!(SIZES, Selectivity::ALL).map(cell).collect()
}

fn arrow_above(xs: &dyn Array, floor: i64) -> ArrayRef {
    filter(xs, &gt(&xs, &Int64Array::new_scalar(floor)).unwrap()).unwrap()
}

type Summed = (Vec<i64>, i64, i64);

fn filter_sum(contest: Contest<Int64Array, Summed>) -> Contest<Int64Array, Summed> {
    contest
        .flow(|xs| filter_sum_flow(xs.values()))
        .peer(Peer::Iterators, |xs| filter_sum_iterators(xs.values()))
        .peer(Peer::Hand, |xs| filter_sum_hand(xs.values()))
        .peer(Peer::BranchFree, |xs| filter_sum_branch_free(xs.values()))
        .peer(Peer::Komadori, |xs| filter_sum_komadori(xs.values()))
        .enter(Some(Peer::Arrow), filter_sum_arrow, |_, (kept, all, some)| (to_vec(&kept), all, some))
}

#[inline(never)]
fn filter_sum_flow(xs: &[i64]) -> Summed {
    flow!({
        let all = series(xs);
        let positive = all.filter(|&x| x > 0);
        (positive.collect(), all.sum(), positive.sum())
    })
}

#[inline(never)]
fn filter_sum_iterators(xs: &[i64]) -> Summed {
    let positive: Vec<i64> = xs.iter().copied().filter(|&x| x > 0).collect();
    let positive_sum = positive.iter().sum();
    (positive, xs.iter().sum(), positive_sum)
}

#[inline(never)]
fn filter_sum_hand(xs: &[i64]) -> Summed {
    let (mut positive, mut total, mut positive_sum) = (Vec::with_capacity(xs.len()), 0, 0);
    for &x in xs {
        total += x;
        if x > 0 {
            positive.push(x);
            positive_sum += x;
        }
    }
    (positive, total, positive_sum)
}

#[inline(never)]
fn filter_sum_branch_free(xs: &[i64]) -> Summed {
    let (mut positive, mut total, mut positive_sum) = (Kept::new(xs.len()), 0, 0);
    for &x in xs {
        positive.offer(x, x > 0);
        total += x;
        positive_sum += x.max(0);
    }
    (positive.finish(), total, positive_sum)
}

#[inline(never)]
fn filter_sum_komadori(xs: &[i64]) -> Summed {
    let positive = Vec::<i64>::new().into_collector().tee(0_i64.into_sum()).filter(|&x: &i64| x > 0);
    let ((positive, positive_sum), total) = xs.iter().copied().feed_into(positive.tee(0_i64.into_sum()));
    (positive, total, positive_sum)
}

#[inline(never)]
fn filter_sum_arrow(xs: &Int64Array) -> (ArrayRef, i64, i64) {
    let positive = arrow_above(xs, 0);
    let positive_sum = sum(positive.as_primitive::<Int64Type>()).unwrap_or(0);
    (positive, sum(xs).unwrap_or(0), positive_sum)
}

type Maximum = (Vec<i64>, i64);

fn filter_max(contest: Contest<Int64Array, Maximum>) -> Contest<Int64Array, Maximum> {
    contest
        .flow(|xs| filter_max_flow(xs.values()))
        .peer(Peer::Iterators, |xs| filter_max_iterators(xs.values()))
        .peer(Peer::Hand, |xs| filter_max_hand(xs.values()))
        .peer(Peer::BranchFree, |xs| filter_max_branch_free(xs.values()))
        .peer(Peer::Komadori, |xs| filter_max_komadori(xs.values()))
        .enter(Some(Peer::Arrow), filter_max_arrow, |_, (kept, largest)| (to_vec(&kept), largest))
}

#[inline(never)]
fn filter_max_flow(xs: &[i64]) -> Maximum {
    flow!({
        let positive = series(xs).map(|x| x + 1).filter(|&x| x > 0);
        (positive.collect(), positive.fold(0, i64::max))
    })
}

#[inline(never)]
fn filter_max_iterators(xs: &[i64]) -> Maximum {
    let positive: Vec<i64> = xs.iter().map(|x| x + 1).filter(|&x| x > 0).collect();
    let largest = positive.iter().copied().fold(0, i64::max);
    (positive, largest)
}

#[inline(never)]
fn filter_max_hand(xs: &[i64]) -> Maximum {
    let (mut positive, mut largest) = (Vec::with_capacity(xs.len()), 0);
    for x in xs {
        let x = x + 1;
        if x > 0 {
            positive.push(x);
            largest = largest.max(x);
        }
    }
    (positive, largest)
}

#[inline(never)]
fn filter_max_branch_free(xs: &[i64]) -> Maximum {
    let (mut positive, mut largest) = (Kept::new(xs.len()), 0);
    for x in xs {
        let x = x + 1;
        positive.offer(x, x > 0);
        largest = largest.max(x);
    }
    (positive.finish(), largest)
}

#[inline(never)]
fn filter_max_komadori(xs: &[i64]) -> Maximum {
    let largest = Fold::new(0, |largest: &mut i64, x: i64| *largest = x.max(*largest));
    let positive = xs.iter().map(|x| x + 1).filter(|&x| x > 0);
    positive.feed_into(Vec::<i64>::new().into_collector().tee(largest))
}

#[inline(never)]
fn filter_max_arrow(xs: &Int64Array) -> (ArrayRef, i64) {
    let positive = arrow_above(&add_wrapping(xs, &Int64Array::new_scalar(1)).unwrap(), 0);
    let largest = max(positive.as_primitive::<Int64Type>()).unwrap_or(0);
    (positive, largest)
}

fn nested_filter(contest: Contest<Int64Array, Pair>) -> Contest<Int64Array, Pair> {
    contest
        .flow(|xs| nested_filter_flow(xs.values()))
        .peer(Peer::Iterators, |xs| nested_filter_iterators(xs.values()))
        .peer(Peer::Hand, |xs| nested_filter_hand(xs.values()))
        .peer(Peer::BranchFree, |xs| nested_filter_branch_free(xs.values()))
        .peer(Peer::Komadori, |xs| nested_filter_komadori(xs.values()))
        .enter(Some(Peer::Arrow), nested_filter_arrow, |_, (a, b)| (to_vec(&a), to_vec(&b)))
}

#[inline(never)]
fn nested_filter_flow(xs: &[i64]) -> Pair {
    flow!({
        let positive = series(xs).filter(|&x| x > 0);
        (positive.collect(), positive.filter(|&x| x > LARGE).collect())
    })
}

#[inline(never)]
fn nested_filter_iterators(xs: &[i64]) -> Pair {
    let positive: Vec<i64> = xs.iter().copied().filter(|&x| x > 0).collect();
    let large = positive.iter().copied().filter(|&x| x > LARGE).collect();
    (positive, large)
}

#[inline(never)]
fn nested_filter_hand(xs: &[i64]) -> Pair {
    let (mut positive, mut large) = (Vec::with_capacity(xs.len()), Vec::with_capacity(xs.len()));
    for &x in xs {
        if x > 0 {
            positive.push(x);
            if x > LARGE {
                large.push(x);
            }
        }
    }
    (positive, large)
}

/// Copies each element to both outputs, and keeps it in those whose flag is set.
#[inline(always)]
fn select_two(xs: &[i64], flags: impl Fn(i64) -> (bool, bool)) -> Pair {
    let (mut first, mut second) = (Kept::new(xs.len()), Kept::new(xs.len()));
    for &x in xs {
        let (in_first, in_second) = flags(x);
        first.offer(x, in_first);
        second.offer(x, in_second);
    }
    (first.finish(), second.finish())
}

#[inline(never)]
fn nested_filter_branch_free(xs: &[i64]) -> Pair {
    select_two(xs, |x| (x > 0, x > LARGE))
}

#[inline(never)]
fn nested_filter_komadori(xs: &[i64]) -> Pair {
    let large = Vec::<i64>::new().into_collector().filter(|&x: &i64| x > LARGE);
    let positive = xs.iter().copied().filter(|&x| x > 0);
    positive.feed_into(Vec::<i64>::new().into_collector().tee(large))
}

#[inline(never)]
fn nested_filter_arrow(xs: &Int64Array) -> (ArrayRef, ArrayRef) {
    let positive = arrow_above(xs, 0);
    let large = arrow_above(&positive, LARGE);
    (positive, large)
}

fn partition(contest: Contest<Int64Array, Pair>) -> Contest<Int64Array, Pair> {
    contest
        .flow(|xs| partition_flow(xs.values()))
        .peer(Peer::Iterators, |xs| partition_iterators(xs.values()))
        .peer(Peer::Hand, |xs| partition_hand(xs.values()))
        .peer(Peer::BranchFree, |xs| partition_branch_free(xs.values()))
        .peer(Peer::Komadori, |xs| partition_komadori(xs.values()))
        .enter(Some(Peer::Arrow), partition_arrow, |_, (a, b)| (to_vec(&a), to_vec(&b)))
}

#[inline(never)]
fn partition_flow(xs: &[i64]) -> Pair {
    flow!({
        let (positive, rest) = series(xs).partition(|&x| x > 0);
        (positive.collect(), rest.collect())
    })
}

#[inline(never)]
fn partition_iterators(xs: &[i64]) -> Pair {
    xs.iter().copied().partition(|&x| x > 0)
}

#[inline(never)]
fn partition_hand(xs: &[i64]) -> Pair {
    let (mut positive, mut rest) = (Vec::with_capacity(xs.len()), Vec::with_capacity(xs.len()));
    for &x in xs {
        if x > 0 {
            positive.push(x);
        } else {
            rest.push(x);
        }
    }
    (positive, rest)
}

#[inline(never)]
fn partition_branch_free(xs: &[i64]) -> Pair {
    select_two(xs, |x| (x > 0, x <= 0))
}

#[inline(never)]
fn partition_komadori(xs: &[i64]) -> Pair {
    use komadori::either::Either::{Left, Right};
    let sides = xs.iter().map(|&x| if x > 0 { Left(x) } else { Right(x) });
    sides.feed_into(Vec::<i64>::new().into_collector().partition(Vec::<i64>::new()))
}

#[inline(never)]
fn partition_arrow(xs: &Int64Array) -> (ArrayRef, ArrayRef) {
    let positive = gt(xs, &Int64Array::new_scalar(0)).unwrap();
    (filter(xs, &positive).unwrap(), filter(xs, &not(&positive).unwrap()).unwrap())
}
