//! Nussinov78 folding with an inner flow for each cell, after "The HERMIT in the Stream" by Farmer,
//! Höner zu Siederdissen and Gill.
//!
//! `cargo run --release --example nussinov`

mod program;

use fastrand::Rng;
use program::{nussinov_flow, nussinov_iterators, random_strand};

fn main() {
    let strand = random_strand(&mut Rng::with_seed(1), 1_000);
    println!("a random strand of {} bases forms {} pairs", strand.len(), checked_pairs(&strand));
}

fn checked_pairs(strand: &[u8]) -> i32 {
    let pairs = nussinov_flow(strand);
    assert_eq!(pairs, nussinov_iterators(strand));
    pairs
}

#[test]
fn pairs_nest_and_follow_but_never_cross() {
    assert_eq!(checked_pairs(b""), 0);
    assert_eq!(checked_pairs(b"AAAA"), 0);
    assert_eq!(checked_pairs(b"GGGAAACCC"), 3);
    assert_eq!(checked_pairs(b"AUCG"), 2);
    assert_eq!(checked_pairs(b"ACUG"), 1);
    assert!((1..=60).contains(&checked_pairs(&random_strand(&mut Rng::with_seed(1), 120))));
}
