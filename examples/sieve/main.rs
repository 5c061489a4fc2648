//! The prime sieve through `scatter`, which "Functional Array Fusion" by Chakravarty and Keller
//! could not fuse.
//!
//! `cargo run --release --example sieve`

mod program;

use program::{sieve_flow, sieve_iterators};

fn main() {
    let bound = 10_000_000;
    println!("there are {} primes below {bound}", checked_primes(bound).len());
}

fn checked_primes(bound: usize) -> Vec<usize> {
    let primes = sieve_flow(bound);
    assert_eq!(primes, sieve_iterators(bound));
    primes
}

#[test]
fn agrees_with_trial_division() {
    let is_prime = |&number: &usize| (2..number).all(|divisor| number % divisor != 0);
    for bound in 0..130 {
        assert_eq!(checked_primes(bound), (2..bound).filter(is_prime).collect::<Vec<_>>());
    }
    assert_eq!(checked_primes(100_000).len(), 9_592);
}
