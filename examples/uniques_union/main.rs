//! uniquesUnion, from "Machine Fusion: Merging merges, more or less" by Robinson and Lippmeier.
//!
//! `cargo run --release --example uniques_union`

mod program;

use fastrand::Rng;
use program::{uniques_union_flow, uniques_union_itertools};

fn main() {
    let length = 1_000_000;
    let (uniques, union) = checked_counts(length);
    println!("two lists of {length}: {uniques} distinct in the first, {union} in their union");
}

fn checked_counts(length: i64) -> (usize, usize) {
    let mut rng = Rng::with_seed(1);
    let [first, second] = [(); 2].map(|()| {
        let mut list: Vec<i64> = (0..length).map(|_| rng.i64(0..length)).collect();
        list.sort_unstable();
        list
    });
    let lists = uniques_union_flow(&first, &second);
    assert_eq!(lists, uniques_union_itertools(&first, &second));
    (lists.0.len(), lists.1.len())
}

#[test]
fn gives_both_lists() {
    assert_eq!(uniques_union_flow(&[1, 1, 4, 6], &[2, 4, 4, 7]), (vec![1, 4, 6], vec![1, 2, 4, 6, 7]));
    let (uniques, union) = checked_counts(5_000);
    assert!(uniques < union);
}
