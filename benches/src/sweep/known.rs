//! Pipelines that people report writing, one for each way in which a fused loop can fall behind.

use super::elements::{Element, Number};
use super::pipeline::Pipeline;

const U8: Number = Number::Unsigned(8);
const I16: Number = Number::Signed(16);
const I32: Number = Number::Signed(32);

/// The element type, the flow and its peer.
#[rustfmt::skip]
const KNOWN: &[(Number, &str, &str)] = &[
    (I32, "series(xs).skip(n - 10).sum()", "xs.iter().skip(n - 10).sum::<i32>()"),
    (I32, "series(0..hidden(u64::MAX)).step_by(1 << 60).count()", "(0..hidden(u64::MAX)).step_by(1 << 60).count()"),
    (I32, "series(xs).last()", "xs.iter().copied().last()"),
    (I32, "series(xs).step_by(hidden(2)).sum()", "xs.iter().step_by(hidden(2)).sum::<i32>()"),
    (I32, "series(xs).step_by(hidden(16)).sum()", "xs.iter().step_by(hidden(16)).sum::<i32>()"),
    (I32, "series(xs).step_by(hidden(64)).sum()", "xs.iter().step_by(hidden(64)).sum::<i32>()"),
    (I32, "series(xs).skip(1).sum()", "xs.iter().skip(1).sum::<i32>()"),
    (I32, "series(xs).take(n - 1).map(|x| x ^ 5).collect()", "xs.iter().take(n - 1).map(|x| x ^ 5).collect_vec()"),
    (U8, "series(xs).take(n - 1).map(|x| x ^ 5).collect()", "xs.iter().take(n - 1).map(|x| x ^ 5).collect_vec()"),
    (I32, "series(xs).array_windows().map(|[a, b]| b - a).collect()", "xs.windows(2).map(|w| w[1] - w[0]).collect_vec()"),
    (
        U8,
        "series(xs).array_chunks().map(|[r, g, b, _]| ((r as u16 + 2 * g as u16 + b as u16) / 4) as u8).collect()",
        "xs.chunks_exact(4).map(|p| ((p[0] as u16 + 2 * p[1] as u16 + p[2] as u16) / 4) as u8).collect_vec()",
    ),
    (I32, "series(xs).zip_shortest(series(ys)).map(|(x, y)| x * y).sum()", "xs.iter().zip(ys).map(|(x, y)| x * y).sum::<i32>()"),
    (
        I32,
        "let s = series(xs); s.zip_shortest(s.skip(1)).map(|(x, y)| y - x).collect()",
        "xs.iter().zip(xs.iter().skip(1)).map(|(x, y)| y - x).collect_vec()",
    ),
    (U8, "series(xs).flat_map(|x| [x, x, x, 255]).collect()", "xs.iter().flat_map(|&x| [x, x, x, 255]).collect_vec()"),
    (I32, "series(xs).flat_map(|x| [x, x + 1, x + 2, 0]).collect()", "xs.iter().flat_map(|&x| [x, x + 1, x + 2, 0]).collect_vec()"),
    (
        I32,
        "series([0]).chain(series(xs).flat_map(|x| [x, x + 1])).chain(series([9])).collect()",
        "[0].into_iter().chain(xs.iter().flat_map(|&x| [x, x + 1])).chain([9]).collect_vec()",
    ),
    (I32, "stream(xs.iter().rev()).map(|x| x ^ 5).collect()", "xs.iter().rev().map(|x| x ^ 5).collect_vec()"),
    (I32, "series(xs).rev().map(|x| x ^ 5).collect()", "xs.iter().rev().map(|x| x ^ 5).collect_vec()"),
    (U8, "series(xs).filter(|&x| x > 99).fold(0, |a, x| a ^ x)", "xs.iter().filter(|&&x| x > 99).fold(0, |a, x| a ^ x)"),
    (I16, "series(xs).filter(|&x| x > 99).fold(0, |a, x| a ^ x)", "xs.iter().filter(|&&x| x > 99).fold(0, |a, x| a ^ x)"),
    (I32, "series(xs).filter(|&x| x > 99).fold(0, |a, x| a ^ x)", "xs.iter().filter(|&&x| x > 99).fold(0, |a, x| a ^ x)"),
    (I32, "refs(xs).max()", "xs.iter().max()"),
    (I32, "refs(xs).filter(|&&x| x > 0).copied().collect()", "xs.iter().filter(|&&x| x > 0).copied().collect_vec()"),
    (I32, "series(xs).position(|x| x == 101)", "xs.iter().position(|&x| x == 101)"),
    (I32, "series(xs).take_while(|&x| x != 101).count()", "xs.iter().take_while(|&&x| x != 101).count()"),
    (
        I32,
        "series(xs).postscan(0, |a, x| a + x).collect()",
        "let mut total = 0; xs.iter().map(|x| { total += x; total }).collect_vec()",
    ),
    (I32, "stream(xs.iter().chain(ys)).fold(0, |a, x| a ^ x)", "xs.iter().chain(ys).fold(0, |a, x| a ^ x)"),
    (I32, "stream(xs.windows(2)).map(|w| w[1] - w[0]).collect()", "xs.windows(2).map(|w| w[1] - w[0]).collect_vec()"),
    (U8, "series(xs).chain(repeat_n(0, 9)).take(n + 3).collect()", "xs.iter().copied().chain(std::iter::repeat_n(0, 9)).take(n + 3).collect_vec()"),
    (U8, "series(xs).filter(|&x| x > 99).reduce(|a, x| a ^ x)", "xs.iter().copied().filter(|&x| x > 99).reduce(|a, x| a ^ x)"),
    (
        I16,
        "let s = series(xs).map(i32::from); s.zip_shortest(s.skip(1)).map(|(x, y)| y - x).collect()",
        "xs.windows(2).map(|w| i32::from(w[1]) - i32::from(w[0])).collect_vec()",
    ),
    (I32, "let s = series(xs); (s.step_by(64).max(), s.last())", "(xs.iter().copied().step_by(64).max(), xs.last().copied())"),
];

pub fn all() -> impl Iterator<Item = Pipeline> {
    KNOWN.iter().map(|&(number, flow, peer)| Pipeline {
        input: Element::Number(number),
        output: U8,
        constants: String::new(),
        flow: flow.to_owned(),
        peers: vec![peer.to_owned()],
    })
}
