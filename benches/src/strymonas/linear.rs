//! The strymonas cases that need no join.

use flowfuse::flow;

use super::{Case, Inputs};
use crate::{Cell, Goal};

pub fn cells() -> Vec<Cell> {
    [SUM, SQUARES, EVEN_SQUARES, MAPS, FILTERS, CART, DOT_PRODUCT, FLAT_MAP_AFTER_ZIP, FLAT_MAP_TAKE]
        .into_iter()
        .flat_map(|case| case.cells(&[Goal::parity()]))
        .collect()
}

/// The hand loop of the cases that add one term for each element.
#[inline(always)]
fn add_terms(xs: &[i64], term: impl Fn(i64) -> i64) -> i64 {
    let mut sum = 0;
    for &x in xs {
        sum += term(x);
    }
    sum
}

const SUM: Case = Case {
    name: "strymonas_sum",
    published_sum: 450_000_000,
    flow: sum_flow,
    iterators: |Inputs { v, .. }| v.iter().sum(),
    hand: |Inputs { v, .. }| add_terms(v, |x| x),
};

#[inline(never)]
fn sum_flow(Inputs { v, .. }: &Inputs) -> i64 {
    flow!({ series(v).sum() })
}

const SQUARES: Case = Case {
    name: "strymonas_sum_of_squares",
    published_sum: 2_850_000_000,
    flow: sum_of_squares_flow,
    iterators: |Inputs { v, .. }| v.iter().map(|x| x * x).sum(),
    hand: |Inputs { v, .. }| add_terms(v, |x| x * x),
};

#[inline(never)]
fn sum_of_squares_flow(Inputs { v, .. }: &Inputs) -> i64 {
    flow!({ series(v).map(|x| x * x).sum() })
}

const EVEN_SQUARES: Case = Case {
    name: "strymonas_sum_of_squares_even",
    published_sum: 1_200_000_000,
    flow: sum_of_squares_even_flow,
    iterators: |Inputs { v, .. }| v.iter().filter(|&x| x % 2 == 0).map(|x| x * x).sum(),
    hand: |Inputs { v, .. }| add_terms(v, |x| if x % 2 == 0 { x * x } else { 0 }),
};

#[inline(never)]
fn sum_of_squares_even_flow(Inputs { v, .. }: &Inputs) -> i64 {
    flow!({ series(v).filter(|&x| x % 2 == 0).map(|x| x * x).sum() })
}

const MAPS: Case = Case {
    name: "strymonas_maps",
    published_sum: 2_268_000_000_000,
    flow: maps_flow,
    iterators: |Inputs { v, .. }| {
        let first = v.iter().copied().map(times::<1>).map(times::<2>).map(times::<3>);
        first.map(times::<4>).map(times::<5>).map(times::<6>).map(times::<7>).sum()
    },
    hand: |Inputs { v, .. }| add_terms(v, |x| x * 2 * 3 * 4 * 5 * 6 * 7),
};

fn times<const FACTOR: i64>(x: i64) -> i64 {
    x * FACTOR
}

#[inline(never)]
fn maps_flow(Inputs { v, .. }: &Inputs) -> i64 {
    flow!({
        let first = series(v).map(times::<1>).map(times::<2>).map(times::<3>);
        first.map(times::<4>).map(times::<5>).map(times::<6>).map(times::<7>).sum()
    })
}

const FILTERS: Case = Case {
    name: "strymonas_filters",
    published_sum: 170_000_000,
    flow: filters_flow,
    iterators: |Inputs { v, .. }| {
        let first = v.iter().copied().filter(above::<1>).filter(above::<2>).filter(above::<3>);
        first.filter(above::<4>).filter(above::<5>).filter(above::<6>).filter(above::<7>).sum()
    },
    hand: |Inputs { v, .. }| add_terms(v, |x| if x > 7 { x } else { 0 }),
};

fn above<const FLOOR: i64>(&x: &i64) -> bool {
    x > FLOOR
}

#[inline(never)]
fn filters_flow(Inputs { v, .. }: &Inputs) -> i64 {
    flow!({
        let first = series(v).filter(above::<1>).filter(above::<2>).filter(above::<3>);
        first.filter(above::<4>).filter(above::<5>).filter(above::<6>).filter(above::<7>).sum()
    })
}

const CART: Case = Case {
    name: "strymonas_cart",
    published_sum: 2_025_000_000,
    flow: cart_flow,
    iterators: |Inputs { hi, lo, .. }| hi.iter().flat_map(|x| lo.iter().map(move |y| x * y)).sum(),
    hand: |Inputs { hi, lo, .. }| add_terms(hi, |x| add_terms(lo, |y| x * y)),
};

#[inline(never)]
fn cart_flow(Inputs { hi, lo, .. }: &Inputs) -> i64 {
    flow!({ each![x * y; x in series(hi), y in series(lo)].sum() })
}

const DOT_PRODUCT: Case = Case {
    name: "strymonas_dot_product",
    published_sum: 285_000_000,
    flow: pairwise_product_flow,
    iterators: |Inputs { hi, .. }| hi.iter().zip(hi).map(|(x, y)| x * y).sum(),
    hand: |Inputs { hi, .. }| add_terms(hi, |x| x * x),
};

#[inline(never)]
fn pairwise_product_flow(Inputs { hi, .. }: &Inputs) -> i64 {
    flow!({ series(hi).zip(series(hi)).map(|(x, y)| x * y).sum() })
}

const FLAT_MAP_AFTER_ZIP: Case = Case {
    name: "strymonas_flat_map_after_zip",
    published_sum: 1_499_850_000_000,
    flow: flat_map_after_zip_flow,
    iterators: |Inputs { faz, .. }| {
        let doubles = faz.iter().zip(faz).map(|(a, b)| a + b);
        doubles.flat_map(|x| faz.iter().map(move |y| x + y)).sum()
    },
    hand: |Inputs { faz, .. }| add_terms(faz, |x| add_terms(faz, |y| x + x + y)),
};

#[inline(never)]
fn flat_map_after_zip_flow(Inputs { faz, .. }: &Inputs) -> i64 {
    flow!({
        let doubles = series(faz).zip(series(faz)).map(|(a, b)| a + b);
        doubles.flat_map(|x| series(faz).map(move |y| x + y)).sum()
    })
}

const FLAT_MAP_TAKE: Case = Case {
    name: "strymonas_flat_map_take",
    published_sum: 405_000_000,
    flow: flat_map_take_flow,
    iterators: |Inputs { hi, lo, .. }| {
        hi.iter().flat_map(|x| lo.iter().map(move |y| x * y)).take(2 * hi.len()).sum()
    },
    hand: |Inputs { hi, lo, .. }| {
        let (mut sum, mut wanted) = (0, 2 * hi.len());
        for x in hi {
            let count = lo.len().min(wanted);
            sum += add_terms(&lo[..count], |y| x * y);
            wanted -= count;
            if wanted == 0 {
                break;
            }
        }
        sum
    },
};

#[inline(never)]
fn flat_map_take_flow(Inputs { hi, lo, .. }: &Inputs) -> i64 {
    flow!({ series(hi).flat_map(|x| series(lo).map(move |y| x * y)).take(2 * hi.len()).sum() })
}
