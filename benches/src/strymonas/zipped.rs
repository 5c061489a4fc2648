//! The strymonas cases that zip two series of different rates.
//!
//! Each hand loop runs the left side as nested loops and steps the right side by hand.

use std::hint::black_box;

use flowfuse::flow;

use super::{Case, Inputs};
use crate::{Cell, Goal, Peer};

pub fn cells() -> Vec<Cell> {
    let goals = [Goal::times(1.0, Peer::Iterators), Goal::within(10, &[Peer::Hand])];
    [ZIP_AFTER_FLAT_MAP, ZIP_FILTER_FILTER, ZIP_FLAT_MAP_FLAT_MAP, RUN_LENGTH_DECODING]
        .into_iter()
        .flat_map(|case| case.cells(&goals))
        .collect()
}

const ZIP_AFTER_FLAT_MAP: Case = Case {
    name: "strymonas_zip_after_flat_map",
    published_sum: 99_999_990_000_000,
    flow: zip_after_flat_map_flow,
    iterators: |Inputs { zaf, .. }| {
        let sums = zaf.iter().flat_map(|x| zaf.iter().map(move |y| x + y));
        zaf.iter().zip(sums).map(|(a, b)| a + b).sum()
    },
    hand: |Inputs { zaf, .. }| {
        let (mut sum, mut left) = (0, zaf.iter());
        for x in zaf {
            for y in zaf {
                let Some(a) = left.next() else { return sum };
                sum += a + x + y;
            }
        }
        sum
    },
};

#[inline(never)]
fn zip_after_flat_map_flow(Inputs { zaf, .. }: &Inputs) -> i64 {
    flow!({
        let sums = series(zaf).flat_map(|x| series(zaf).map(move |y| x + y));
        series(zaf).zip_shortest(sums).map(|(a, b)| a + b).sum()
    })
}

const ZIP_FILTER_FILTER: Case = Case {
    name: "strymonas_zip_filter_filter",
    published_sum: 64_000_000,
    flow: zip_filter_filter_flow,
    iterators: |Inputs { v, hi, .. }| {
        v.iter().filter(|&&x| x > 7).zip(hi.iter().filter(|&&y| y > 5)).map(|(x, y)| x + y).sum()
    },
    hand: |Inputs { v, hi, .. }| {
        let (mut sum, mut right) = (0, hi.iter());
        for &x in v {
            if x > 7 {
                let Some(y) = right.find(|&&y| y > 5) else { break };
                sum += x + y;
            }
        }
        sum
    },
};

#[inline(never)]
fn zip_filter_filter_flow(Inputs { v, hi, .. }: &Inputs) -> i64 {
    flow!({
        let left = series(v).filter(|&x| x > 7);
        let right = series(hi).filter(|&y| y > 5);
        left.zip_shortest(right).map(|(x, y)| x + y).sum()
    })
}

const ZIP_FLAT_MAP_FLAT_MAP: Case = Case {
    name: "strymonas_zip_flat_map_flat_map",
    published_sum: 3_250_000_000,
    flow: zip_flat_map_flat_map_flow,
    iterators: |Inputs { v, lo, .. }| {
        let products = v.iter().flat_map(|x| lo.iter().map(move |y| x * y));
        let differences = lo.iter().flat_map(|x| v.iter().map(move |y| x - y));
        products.zip(differences).map(|(a, b)| a + b).take(2 * v.len()).sum()
    },
    hand: |Inputs { v, lo, .. }| {
        let (mut sum, mut wanted) = (0, 2 * v.len());
        let (mut outer, mut minuend, mut inner) = (lo.iter(), 0, [].iter());
        for x in v {
            for y in lo {
                if wanted == 0 {
                    return sum;
                }
                let subtrahend = loop {
                    if let Some(next) = inner.next() {
                        break next;
                    }
                    let Some(&next) = outer.next() else { return sum };
                    (minuend, inner) = (next, v.iter());
                };
                sum += x * y + (minuend - subtrahend);
                wanted -= 1;
            }
        }
        sum
    },
};

#[inline(never)]
fn zip_flat_map_flat_map_flow(Inputs { v, lo, .. }: &Inputs) -> i64 {
    flow!({
        let products = series(v).flat_map(|x| series(lo).map(move |y| x * y));
        let differences = series(lo).flat_map(|x| series(v).map(move |y| x - y));
        products.zip_shortest(differences).map(|(a, b)| a + b).take(2 * v.len()).sum()
    })
}

/// A run `n` decodes to `n` falses and a true. `black_box` hides that both sides decode one array.
const RUN_LENGTH_DECODING: Case = Case {
    name: "strymonas_run_length_decoding",
    published_sum: 100_000_000,
    flow: run_length_decoding_flow,
    iterators: |Inputs { v, .. }| {
        let decode = |&run: &i64| (0..run + 1).map(move |index| index == run);
        let (left, right) = (v.iter().flat_map(decode), black_box(v).iter().flat_map(decode));
        left.zip(right).map(|(a, b)| i64::from(a | b)).sum()
    },
    hand: |Inputs { v, .. }| {
        let (mut sum, mut right, mut pending) = (0, black_box(v).iter(), 0);
        for &run in v {
            for index in 0..run + 1 {
                if pending == 0 {
                    let Some(next) = right.next() else { return sum };
                    pending = next + 1;
                }
                pending -= 1;
                sum += i64::from((index == run) | (pending == 0));
            }
        }
        sum
    },
};

#[inline(never)]
fn run_length_decoding_flow(Inputs { v, .. }: &Inputs) -> i64 {
    let same = black_box(v);
    flow!({
        let left = series(v).flat_map(|run| series(0..run + 1).map(move |index| index == run));
        let right = series(same).flat_map(|run| series(0..run + 1).map(move |index| index == run));
        left.zip_shortest(right).map(|(a, b)| i64::from(a | b)).sum()
    })
}
