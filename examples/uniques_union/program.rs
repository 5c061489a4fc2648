//! The distinct elements of one sorted list, and of its union with another.
//!
//! The first list feeds both a `dedup` and a `merge`, which reads it at a pace that depends on the
//! values. Iterators need two passes over it; the flow takes one.

use flowfuse::flow;
use itertools::Itertools;

#[inline(never)]
pub fn uniques_union_flow(first: &[i64], second: &[i64]) -> (Vec<i64>, Vec<i64>) {
    flow!({
        let shared = series(first);
        let uniques = shared.dedup();
        let union = shared.merge(series(second)).dedup();
        (uniques.collect(), union.collect())
    })
}

#[inline(never)]
pub fn uniques_union_itertools(first: &[i64], second: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let uniques = first.iter().copied().dedup();
    let union = first.iter().copied().merge(second.iter().copied()).dedup();
    (uniques.collect(), union.collect())
}
