//! The sieve of Eratosthenes. The multiples are scattered as they are made, and never stored.

use flowfuse::flow;

/// The primes below `bound`.
#[inline(never)]
pub fn sieve_flow(bound: usize) -> Vec<usize> {
    if bound <= 2 {
        return Vec::new();
    }
    let factors = sieve_flow((bound - 1).isqrt() + 1);
    let mut is_prime = vec![true; bound];
    flow!({
        series(&factors)
            .flat_map(|prime| series(prime..bound.div_ceil(prime)).map(move |k| (k * prime, false)))
            .scatter(&mut is_prime);
    });
    flow!({
        zip(series(2..bound), series(&is_prime[2..]))
            .filter(|&(_, is_prime)| is_prime)
            .map(|(number, _)| number)
            .collect()
    })
}

#[inline(never)]
pub fn sieve_iterators(bound: usize) -> Vec<usize> {
    if bound <= 2 {
        return Vec::new();
    }
    let mut is_prime = vec![true; bound];
    sieve_iterators((bound - 1).isqrt() + 1)
        .into_iter()
        .flat_map(|prime| (prime * prime..bound).step_by(prime))
        .for_each(|multiple| is_prime[multiple] = false);
    (2..bound).filter(|&number| is_prime[number]).collect()
}
