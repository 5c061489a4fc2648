//! Segmented sums: by runs of equal keys, and by the rows of a sparse matrix.

#[path = "../../../examples/sparse_matrix/program.rs"]
mod sparse;

use std::ops::RangeInclusive;

use flowfuse::flow;
use itertools::Itertools;

use self::sparse::Matrix;
use crate::data::{self, CACHED};
use crate::{Cell, Contest, Goal, Peer, Workload};

/// The length of the dense vector.
const WIDTH: usize = 4096;

pub fn cells() -> Vec<Cell> {
    let runs = |input, mean| {
        Cell::new("sum_by_runs", CACHED, move |workload| sum_by_runs(workload, mean))
            .input(input)
            .goal(Goal::times(2.0, Peer::Itertools))
    };
    let matrix = |input, lengths: RangeInclusive<usize>| {
        Cell::new("sparse_matrix", CACHED, move |workload| sparse_matrix(workload, lengths.clone()))
            .input(input)
            .goal(Goal::parity())
    };
    vec![
        runs("runs~4", 4),
        runs("runs~1000", 1000),
        matrix("rows=0..10", 0..=10),
        matrix("rows=0..31", 0..=31),
        matrix("rows=0..400", 0..=400),
    ]
}

/// Each key differs from the one before with a chance of one in `mean`.
fn sum_by_runs(workload: Workload, mean: u32) -> Contest<(Vec<i64>, Vec<i64>), Vec<i64>> {
    workload
        .inputs(|rng, size| {
            let mut key = 0;
            let next = |_| {
                key += i64::from(rng.u32(..mean) == 0);
                key
            };
            let keys: Vec<i64> = (0..size).map(next).collect();
            (keys, data::integers(rng, size))
        })
        .flow(|(keys, values)| sum_by_runs_flow(keys, values))
        .peer(Peer::Itertools, |(keys, values)| sum_by_runs_itertools(keys, values))
        .peer(Peer::Hand, |(keys, values)| sum_by_runs_hand(keys, values))
}

#[inline(never)]
fn sum_by_runs_flow(keys: &[i64], values: &[i64]) -> Vec<i64> {
    flow!({ series(values).per(runs(series(keys))).sum().collect() })
}

#[inline(never)]
fn sum_by_runs_itertools(keys: &[i64], values: &[i64]) -> Vec<i64> {
    let runs = keys.iter().zip(values).chunk_by(|&(&key, _)| key);
    runs.into_iter().map(|(_, run)| run.map(|(_, value)| value).sum()).collect()
}

#[inline(never)]
fn sum_by_runs_hand(keys: &[i64], values: &[i64]) -> Vec<i64> {
    let Some(&first) = keys.first() else { return Vec::new() };
    let (mut sums, mut current, mut sum) = (Vec::new(), first, 0);
    for (&key, value) in keys.iter().zip(values) {
        if key != current {
            sums.push(sum);
            (current, sum) = (key, 0);
        }
        sum += value;
    }
    sums.push(sum);
    sums
}

fn sparse_matrix(
    workload: Workload,
    lengths: RangeInclusive<usize>,
) -> Contest<(Matrix, Vec<f64>), Vec<f64>> {
    workload
        .inputs(|rng, size| (Matrix::random(rng, size, WIDTH, lengths.clone()), data::floats(rng, WIDTH)))
        .flow(|(matrix, vector)| sparse::sparse_matrix_flow(matrix, vector))
        .peer(Peer::Iterators, |(matrix, vector)| sparse::sparse_matrix_iterators(matrix, vector))
        .peer(Peer::Hand, |(matrix, vector)| sparse_matrix_hand(matrix, vector))
}

#[inline(never)]
fn sparse_matrix_hand(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.row_starts.len() - 1];
    let (columns, values) = (&matrix.columns[..], &matrix.values[..matrix.columns.len()]);
    let mut start = 0;
    for (slot, &end) in product.iter_mut().zip(&matrix.row_starts[1..]) {
        let mut sum = 0.0;
        for entry in start..end {
            sum += values[entry] * vector[columns[entry]];
        }
        (*slot, start) = (sum, end);
    }
    product
}
