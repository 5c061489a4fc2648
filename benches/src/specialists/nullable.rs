//! Columns in which half of the slots are null, against Arrow's kernels.

use arrow_arith::aggregate::{max, min, sum};
use arrow_array::cast::AsArray;
use arrow_array::types::{Int32Type, Int64Type};
use arrow_array::{ArrowNumericType, Int32Array, Int64Array, PrimitiveArray};
use fastrand::Rng;
use flowfuse::flow;

use super::against;
use crate::{Cell, Contest, Peer, Workload};

type Summary<N> = (Option<N>, Option<N>, Option<N>);

pub fn cells() -> Vec<Cell> {
    const GOAL: (f64, Peer) = (1.5, Peer::Arrow);
    vec![
        against("nullable_sum_min_max", GOAL, |workload| summary::<Int32Type>(workload, summary_i32))
            .input("i32"),
        against("nullable_sum_min_max", GOAL, |workload| summary::<Int64Type>(workload, summary_i64))
            .input("i64"),
        against("nullable_filter", GOAL, |workload| filter(workload, filter_i32)).input("i32"),
        against("nullable_filter", GOAL, |workload| filter(workload, filter_i64)).input("i64"),
        against("nullable_filter", GOAL, |workload| filter(workload, filter_options)).input("options"),
    ]
}

/// Half of the values are positive, and no sum of them overflows.
fn column<P: ArrowNumericType<Native: From<i16>>>(rng: &mut Rng, size: usize) -> PrimitiveArray<P> {
    (0..size).map(|_| rng.bool().then(|| P::Native::from(rng.i16(-999..=1000)))).collect()
}

fn summary<P: ArrowNumericType<Native: From<i16>>>(
    workload: Workload,
    flow: fn(&PrimitiveArray<P>) -> Summary<P::Native>,
) -> Contest<PrimitiveArray<P>, Summary<P::Native>> {
    workload.inputs(column).flow(flow).peer(Peer::Arrow, |xs| (sum(xs), min(xs), max(xs)))
}

fn filter<P: ArrowNumericType<Native: From<i16>>>(
    workload: Workload,
    flow: fn(&PrimitiveArray<P>) -> PrimitiveArray<P>,
) -> Contest<PrimitiveArray<P>, PrimitiveArray<P>> {
    workload.inputs(column).flow(flow).peer(Peer::Arrow, |xs| {
        let is_positive = arrow_ord::cmp::gt(xs, &PrimitiveArray::<P>::new_scalar(0.into())).unwrap();
        arrow_select::filter::filter(xs, &is_positive).unwrap().as_primitive().clone()
    })
}

macro_rules! flows {
    ($($summary:ident, $filter:ident: $array:ty, $number:ty;)*) => {$(
        /// Arrow's sum of no values is `None`.
        #[inline(never)]
        fn $summary(xs: &$array) -> Summary<$number> {
            let (sum, min, max) = flow!({
                let values = series(xs).flatten();
                (values.sum(), values.min(), values.max())
            });
            (min.and(Some(sum)), min, max)
        }

        #[inline(never)]
        fn $filter(xs: &$array) -> $array {
            flow!({ series(xs).flatten().filter(|&x| x > 0).collect::<$array>() })
        }
    )*};
}
flows! {
    summary_i32, filter_i32: Int32Array, i32;
    summary_i64, filter_i64: Int64Array, i64;
}

/// The same on the slots, with no `flatten`.
#[inline(never)]
fn filter_options(xs: &Int64Array) -> Int64Array {
    flow!({ series(xs).filter(|&x| x > Some(0)).collect::<Int64Array>() })
}
