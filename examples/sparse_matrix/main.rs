//! A sparse matrix times a vector, as a segmented sum, from "Functional Array Fusion" by
//! Chakravarty and Keller.
//!
//! `cargo run --release --example sparse_matrix`

mod program;

use fastrand::Rng;
use program::{Matrix, sparse_matrix_flow, sparse_matrix_iterators};

fn main() {
    let product = checked_product(1_000_000);
    println!("the {} rows of the product add up to {:.3}", product.len(), product.iter().sum::<f64>());
}

/// The product of a random matrix and vector, which must equal the iterators' exactly.
fn checked_product(entries: usize) -> Vec<f64> {
    let mut rng = Rng::with_seed(1);
    let vector: Vec<f64> = (0..1_000).map(|_| rng.f64()).collect();
    let matrix = Matrix::random(&mut rng, entries, vector.len(), 0..=100);
    let product = sparse_matrix_flow(&matrix, &vector);
    assert_eq!(product, sparse_matrix_iterators(&matrix, &vector));
    product
}

#[test]
fn empty_rows_are_kept() {
    let matrix = Matrix { row_starts: vec![0, 2, 2, 3], columns: vec![0, 2, 1], values: vec![1.0, 2.0, 3.0] };
    assert_eq!(sparse_matrix_flow(&matrix, &[10.0, 20.0, 30.0]), [70.0, 0.0, 60.0]);
    assert!(checked_product(20_000).contains(&0.0));
}
