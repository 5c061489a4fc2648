//! A sparse matrix times a dense vector.

use std::ops::RangeInclusive;

use fastrand::Rng;
use flowfuse::flow;

/// Compressed sparse rows: row `r` holds the entries `row_starts[r]..row_starts[r + 1]`.
pub struct Matrix {
    pub row_starts: Vec<usize>,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

impl Matrix {
    /// A matrix of at least `entries` entries, each of whose rows has a length in `lengths`.
    pub fn random(rng: &mut Rng, entries: usize, width: usize, lengths: RangeInclusive<usize>) -> Self {
        let mut matrix = Self { row_starts: vec![0], columns: Vec::new(), values: Vec::new() };
        while matrix.values.len() < entries {
            for _ in 0..rng.usize(lengths.clone()) {
                matrix.columns.push(rng.usize(..width));
                matrix.values.push(rng.f64());
            }
            matrix.row_starts.push(matrix.values.len());
        }
        matrix
    }
}

#[inline(never)]
pub fn sparse_matrix_flow(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    flow!({
        let rows = offsets(&matrix.row_starts);
        let factors = series(&matrix.columns).gather(vector);
        let products = factors.zip(series(&matrix.values)).map(|(x, a)| a * x);
        products.per(rows).sum().collect()
    })
}

#[inline(never)]
pub fn sparse_matrix_iterators(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    let row = |bounds: &[usize]| {
        let (columns, values) = (&matrix.columns[bounds[0]..bounds[1]], &matrix.values[bounds[0]..bounds[1]]);
        columns.iter().zip(values).map(|(&column, a)| a * vector[column]).sum()
    };
    matrix.row_starts.windows(2).map(row).collect()
}
