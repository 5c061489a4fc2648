//! Flows that compile, and so must draw no diagnostic in an editor.

use flowfuse::{Error, Input, Kernel, Output, explain, flow, kernel, try_flow};

pub fn branching(xs: &[i64]) -> (Vec<i64>, i64, usize) {
    flow! {
        let positive = series(xs).map(|x| x + 1).filter(|&x| x > 0);
        let halves = positive.map(|x| x as f32 / 2.0);
        (positive.collect(), positive.fold(0, i64::max), halves.filter(|&x| x > 1.0).count())
    }
}

#[flowfuse::fuse(passes = 2, reassociate)]
pub fn shares(xs: &[f64]) -> Vec<f64> {
    let weights = series(xs);
    let total = weights.sum();
    weights.map(|x| x / total).collect()
}

pub fn variables_named_like_words(offsets: &[usize], runs: &[u32]) -> Result<Vec<u32>, Error> {
    try_flow! { series(runs).per(offsets(offsets)).sum().collect() }
}

pub fn grouped(sales: &[(u8, u32)]) -> Vec<(u8, u32)> {
    flow! {
        let by_shop = series(sales).group_by(|sale| sale.0);
        let amounts = by_shop.map(|sale| sale.1);
        zip(by_shop.keys(), amounts.sum()).collect()
    }
}

pub fn shadowing(xs: &[i32]) -> (Option<i32>, Option<usize>) {
    flow! {
        let s = series(xs);
        let (small, large) = s.map(|s| s.abs()).partition(|&x| x < 9);
        (small.max(), large.position(|x| x == 10))
    }
}

pub fn nested(n: u32) -> usize {
    flow! { each![(a, b); a in series(0..n), b in 0..a, if a % 2 == b % 2].count() }
}

pub fn joined(xs: &[u16], ys: &[u16]) -> Vec<u16> {
    flow! { series(xs).merge(series(ys)).dedup().collect() }
}

pub fn threaded(xs: &[u64]) -> u64 {
    flow! {
        #![parallel]
        series(xs).filter(|x| x % 3 == 0).sum()
    }
}

pub fn lines() -> impl Kernel<u8, Output = usize> {
    kernel!(|bytes: Series<u8>| bytes.filter(|&b| b == b'\n').count())
}

#[flowfuse::pipeline]
fn above(s: Series<i64>, floor: i64) -> Series<i64> {
    s.filter(move |&x| x > floor)
}

#[flowfuse::process]
fn twice<T: Clone>(input: Input<T>, output: Output<T>) {
    while let Some(x) = input.pull() {
        output.push(x.clone());
        output.push(x);
    }
}

pub fn custom(xs: &[i64]) -> Vec<i64> {
    flow! {
        #![operators(above, twice)]
        let doubled = series(xs).above(0).twice();
        doubled.collect()
    }
}

pub const PLAN: &str = explain! { series(nowhere).sum() };

pub fn checked(text: &str) -> (usize, Option<u8>) {
    flow! {
        let letters = stream(text.chars());
        let flags = letters.map(|letter| letter == 'a');
        let digits = series(0..9u8).flat_map(|x| [x, x]).dedup();
        (letters.pack(mk_sel(flags)).count(), digits.max())
    }
}
