//! A predicate into a bitmap, and a filter by one.

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{BooleanArray, Int32Array};
use fastrand::Rng;
use flowfuse::{BitSlice, Bits, flow};

use super::against;
use crate::{Cell, Contest, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let by = |input: &'static str, per_mille: u32, ratio: f64| {
        against("filter_by_bitmap", (ratio, Peer::Arrow), move |workload| filter(workload, per_mille))
            .input(input)
    };
    vec![
        against("compare_to_bitmap", (1.0, Peer::Arrow), compare),
        by("0.1%", 1, 0.9),
        by("50%", 500, 2.0),
        by("99.9%", 999, 0.9),
    ]
}

fn integers(rng: &mut Rng, size: usize) -> Int32Array {
    Int32Array::from_iter_values((0..size).map(|_| rng.i32(..)))
}

fn compare(workload: Workload) -> Contest<Int32Array, Vec<bool>> {
    workload
        .inputs(integers)
        .enter(None, |xs| compare_flow(xs.values()), |_, bits| bits.iter().collect())
        .enter(
            Some(Peer::Arrow),
            |xs| arrow_ord::cmp::gt(xs, &Int32Array::new_scalar(0)).unwrap(),
            |_, flags| flags.values().iter().collect(),
        )
}

#[inline(never)]
fn compare_flow(xs: &[i32]) -> Bits {
    flow!({ series(xs).map(|x| x > 0).collect_bits() })
}

fn filter(workload: Workload, per_mille: u32) -> Contest<(Int32Array, BooleanArray), Vec<i32>> {
    let flags = move |rng: &mut Rng, size| {
        BooleanArray::from(Vec::from_iter((0..size).map(|_| rng.u32(..1000) < per_mille)))
    };
    workload
        .inputs(|rng, size| (integers(rng, size), flags(rng, size)))
        .flow(|(xs, flags)| {
            let flags = flags.values();
            filter_flow(xs.values(), flowfuse::bits(flags.values(), flags.offset(), flags.len()))
        })
        .enter(
            Some(Peer::Arrow),
            |(xs, flags)| arrow_select::filter::filter(xs, flags).unwrap(),
            |_, kept| kept.as_primitive::<Int32Type>().values().to_vec(),
        )
}

#[inline(never)]
fn filter_flow(xs: &[i32], flags: BitSlice<'_>) -> Vec<i32> {
    flow!({ series(xs).pack(mk_sel(series(flags))).collect() })
}
