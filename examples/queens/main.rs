//! N-queens by `each!`, after "The HERMIT in the Stream" by Farmer, Höner zu Siederdissen and Gill.
//!
//! `cargo run --release --example queens`

mod program;

use program::{queens_flow, queens_iterators};

fn main() {
    for size in 1..=12 {
        println!("{size:2} queens: {} solutions", checked_count(size));
    }
}

fn checked_count(size: usize) -> usize {
    let boards = queens_flow(size);
    assert_eq!(boards, queens_iterators(size));
    boards.len()
}

#[test]
fn counts_are_the_known_ones() {
    let counts: Vec<usize> = (1..=9).map(checked_count).collect();
    assert_eq!(counts, [1, 0, 0, 2, 10, 4, 40, 92, 352]);
}
