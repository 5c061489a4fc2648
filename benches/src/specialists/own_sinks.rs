//! A user's sink against the built-in one that does the same.

use std::iter::Sum;
use std::ops::AddAssign;

use flowfuse::{Sink, flow};

use super::against;
use crate::{Cell, Contest, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    vec![
        against("own_sink_sum", (0.9, Peer::BuiltIn), sum::<i32>).input("i32"),
        against("own_sink_sum", (0.9, Peer::BuiltIn), sum::<i64>).input("i64"),
    ]
}

trait Number: Copy + From<i8> + AddAssign + Sum + PartialEq + 'static {}
impl Number for i32 {}
impl Number for i64 {}

struct Total<T>(T);

impl<T: Number> Sink<T> for Total<T> {
    type Output = T;

    fn push(&mut self, x: T) {
        self.0 += x;
    }

    #[inline(always)]
    fn push_slice(&mut self, xs: &[T]) {
        self.0 += xs.iter().copied().sum();
    }

    fn finish(self) -> T {
        self.0
    }
}

fn sum<T: Number>(workload: Workload) -> Contest<Vec<T>, T> {
    workload
        .inputs(|rng, size| Vec::from_iter((0..size).map(|_| T::from(rng.i8(..)))))
        .flow(|xs| own_flow(xs))
        .peer(Peer::BuiltIn, |xs| built_in_flow(xs))
}

#[inline(never)]
fn own_flow<T: Number>(xs: &[T]) -> T {
    flow!({ series(xs).sink(Total(T::from(0))) })
}

#[inline(never)]
fn built_in_flow<T: Number>(xs: &[T]) -> T {
    flow!({ series(xs).sum() })
}
