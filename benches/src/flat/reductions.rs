//! Flows that give a few numbers: several statistics at once, argmax and a search.

use std::array::from_fn;

use arrow_arith::aggregate;
use arrow_arith::numeric::mul;
use arrow_array::Float64Array;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use flowfuse::flow;
use komadori::cmp::Max;
use komadori::iter::Fold;
use komadori::prelude::*;

use crate::data::{self, CACHED, LIMIT, SIZES};
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let eightfold = |cell: Cell, label| {
        let cached = cell.size == CACHED;
        cell.when(cached, |cell| cell.goal(Goal::times(8.0, Peer::Iterators)).headline(label))
    };
    [
        SIZES.map(|size| eightfold(Cell::new("statistics", size, statistics), "four float statistics")),
        SIZES.map(|size| eightfold(Cell::new("argmax", size, argmax), "argmax of i32")),
        SIZES.map(|size| Cell::new("position", size, position)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The sum, the sum of squares, the least and the greatest.
type Statistics = [f64; 4];

const EMPTY: Statistics = [0.0, 0.0, f64::INFINITY, f64::NEG_INFINITY];

fn statistics(workload: Workload) -> Contest<Float64Array, Statistics> {
    workload
        .inputs(|rng, size| Float64Array::from(data::floats(rng, size)))
        .flow(|xs| statistics_flow(xs.values()))
        .peer(Peer::Iterators, |xs| statistics_iterators(xs.values()))
        .peer(Peer::Hand, |xs| statistics_hand(xs.values()))
        .peer(Peer::Reassociated, |xs| statistics_reassociated(xs.values()))
        .peer(Peer::Komadori, |xs| statistics_komadori(xs.values()))
        .peer(Peer::Arrow, statistics_arrow)
        .compare_by(|a, b| a.iter().zip(b).all(|(&a, &b)| data::close(a, b)))
}

#[inline(never)]
fn statistics_flow(xs: &[f64]) -> Statistics {
    flow!(
        {
            #![reassociate]
            let values = series(xs);
            [
                values.sum(),
                values.map(|x| x * x).sum(),
                values.fmin().unwrap_or(f64::INFINITY),
                values.fmax().unwrap_or(f64::NEG_INFINITY),
            ]
        }
    )
}

#[inline(never)]
fn statistics_iterators(xs: &[f64]) -> Statistics {
    [
        xs.iter().sum(),
        xs.iter().map(|x| x * x).sum(),
        xs.iter().copied().fold(f64::INFINITY, f64::min),
        xs.iter().copied().fold(f64::NEG_INFINITY, f64::max),
    ]
}

#[inline(never)]
fn statistics_hand(xs: &[f64]) -> Statistics {
    let [mut sum, mut squares, mut least, mut greatest] = EMPTY;
    for &x in xs {
        sum += x;
        squares += x * x;
        least = if x < least { x } else { least };
        greatest = if x > greatest { x } else { greatest };
    }
    [sum, squares, least, greatest]
}

/// Four lanes of four figures fill half of the base level's registers.
#[inline(never)]
fn statistics_reassociated(xs: &[f64]) -> Statistics {
    let (chunks, rest) = xs.as_chunks::<4>();
    let [mut sums, mut squares, mut least, mut greatest] = EMPTY.map(|start| [start; 4]);
    for chunk in chunks {
        sums = from_fn(|lane| sums[lane] + chunk[lane]);
        squares = from_fn(|lane| squares[lane] + chunk[lane] * chunk[lane]);
        least = from_fn(|lane| if chunk[lane] < least[lane] { chunk[lane] } else { least[lane] });
        greatest = from_fn(|lane| if chunk[lane] > greatest[lane] { chunk[lane] } else { greatest[lane] });
    }
    let rest = statistics_hand(rest);
    [
        sums.iter().sum::<f64>() + rest[0],
        squares.iter().sum::<f64>() + rest[1],
        least.into_iter().fold(rest[2], f64::min),
        greatest.into_iter().fold(rest[3], f64::max),
    ]
}

#[inline(never)]
fn statistics_komadori(xs: &[f64]) -> Statistics {
    let squares = 0.0_f64.into_sum().map(|x: f64| x * x);
    let least = Fold::new(f64::INFINITY, |least: &mut f64, x: f64| *least = least.min(x));
    let greatest = Fold::new(f64::NEG_INFINITY, |greatest: &mut f64, x: f64| *greatest = greatest.max(x));
    let collector = 0.0_f64.into_sum().tee(squares).tee(least).tee(greatest);
    let (((sum, squares), least), greatest) = xs.iter().copied().feed_into(collector);
    [sum, squares, least, greatest]
}

#[inline(never)]
fn statistics_arrow(xs: &Float64Array) -> Statistics {
    [
        aggregate::sum(xs).unwrap_or(0.0),
        aggregate::sum(mul(xs, xs).unwrap().as_primitive::<Float64Type>()).unwrap_or(0.0),
        aggregate::min(xs).unwrap_or(f64::INFINITY),
        aggregate::max(xs).unwrap_or(f64::NEG_INFINITY),
    ]
}

fn argmax(workload: Workload) -> Contest<Vec<i32>, Option<(usize, i32)>> {
    workload
        .inputs(|rng, size| (0..size).map(|_| rng.i32(..)).collect::<Vec<i32>>())
        .flow(|xs| argmax_flow(xs))
        .peer(Peer::Iterators, |xs| argmax_iterators(xs))
        .peer(Peer::Hand, |xs| argmax_hand(xs))
        .peer(Peer::Komadori, |xs| argmax_komadori(xs))
}

#[inline(never)]
fn argmax_flow(xs: &[i32]) -> Option<(usize, i32)> {
    flow!({ series(xs).enumerate().max_by_key(|&(_, x)| x) })
}

#[inline(never)]
fn argmax_iterators(xs: &[i32]) -> Option<(usize, i32)> {
    xs.iter().copied().enumerate().max_by_key(|&(_, x)| x)
}

#[inline(never)]
fn argmax_hand(xs: &[i32]) -> Option<(usize, i32)> {
    let mut best = (0, *xs.first()?);
    for (index, &x) in xs.iter().enumerate() {
        if x >= best.1 {
            best = (index, x);
        }
    }
    Some(best)
}

#[inline(never)]
fn argmax_komadori(xs: &[i32]) -> Option<(usize, i32)> {
    xs.iter().copied().enumerate().feed_into(Max::by_key(|&(_, x): &(usize, i32)| x))
}

/// The one match lies somewhere in the last quarter.
fn position(workload: Workload) -> Contest<Vec<i64>, Option<usize>> {
    workload
        .inputs(|rng, size| {
            let mut xs = data::integers(rng, size);
            if let Some(index) = rng.choice(size * 3 / 4..size) {
                xs[index] = LIMIT + 1;
            }
            xs
        })
        .flow(|xs| position_flow(xs))
        .peer(Peer::Iterators, |xs| position_iterators(xs))
}

#[inline(never)]
fn position_flow(xs: &[i64]) -> Option<usize> {
    flow!(
        {
            #![speculate]
            series(xs).position(|x| x > LIMIT)
        }
    )
}

#[inline(never)]
fn position_iterators(xs: &[i64]) -> Option<usize> {
    xs.iter().position(|&x| x > LIMIT)
}
