//! Where a pipeline starts: a source, or a join or segments of sources.

use super::chain::{Chain, Draft};
use super::elements::{Element, Number};

#[derive(Clone, Copy)]
enum Source {
    Series,
    Refs,
    Generate,
    RepeatN,
    Range,
    Stream,
    Merge,
    JoinBy,
    Sets,
    Chunks,
    Offsets,
    Segments,
    Runs,
}

/// Sources of one slice are the commonest.
const WEIGHTS: [(Source, usize); 13] = [
    (Source::Series, 44),
    (Source::Refs, 8),
    (Source::Generate, 2),
    (Source::RepeatN, 1),
    (Source::Range, 2),
    (Source::Stream, 4),
    (Source::Merge, 2),
    (Source::JoinBy, 1),
    (Source::Sets, 1),
    (Source::Chunks, 1),
    (Source::Offsets, 1),
    (Source::Segments, 1),
    (Source::Runs, 1),
];

pub fn draw(draft: &mut Draft) -> Chain {
    let sources = Vec::from_iter(WEIGHTS.iter().flat_map(|&(source, weight)| vec![source; weight]));
    let input = draft.input.clone();
    let (value, number) = input.number("x");
    let (reference, numbers) = (Element::Reference(Box::new(input.clone())), Element::Number(number));
    let total = format!("fold(0 as {number}, |a, x| {})", number.add("a", &value));
    let uncounted =
        |flow: &str, peer: &str, element: Element| Chain::source(flow, peer, element).partial().forwards();
    match draft.pick(&sources) {
        Source::Series => {
            Chain { slice: Some("xs".to_owned()), ..Chain::source("series(xs)", "xs.iter().copied()", input) }
        }
        Source::Refs => Chain::source("refs(xs)", "xs.iter()", reference),
        Source::Generate => {
            let (worker, element) =
                ("|i| (i as u32).wrapping_mul(0x9e37_79b9) >> 7", Element::Number(Number::Unsigned(32)));
            Chain::source(&format!("generate(n, {worker})"), &format!("(0..n).map({worker})"), element)
        }
        Source::RepeatN => {
            let element = Element::pair(input.clone(), input);
            Chain::source(
                "series(xs).zip(repeat_n(ys[0], n))",
                "xs.iter().copied().zip(std::iter::repeat_n(ys[0], n))",
                element,
            )
        }
        Source::Range => {
            let element = Element::pair(Element::Number(Number::Unsigned(32)), input);
            Chain::source(
                "zip(series(0..n as u32), series(xs))",
                "(0..n as u32).zip(xs.iter().copied())",
                element,
            )
        }
        Source::Stream => {
            let kind = draft.random.u8(..11);
            let (iterator, element) = match kind {
                8 => ("xs.iter().skip(1).take(n)", reference),
                9 => ("xs.iter().step_by(2).copied()", input),
                10 => (
                    "xs.iter().enumerate().map(|(i, &x)| (i, x))",
                    Element::pair(Element::Number(Number::Index), input),
                ),
                4 => ("xs[1..].iter().chain(&ys[..1]).copied()", input),
                5 => ("0..n as u32", Element::Number(Number::Unsigned(32))),
                6 => ("xs.iter().cloned()", input),
                7 => ("xs.iter().copied().zip(ys.iter().copied())", Element::pair(input.clone(), input)),
                0 => ("xs.iter()", reference),
                1 => ("xs.iter().rev()", reference),
                2 => ("xs.iter().rev().copied()", input),
                _ => ("xs.iter().copied()", input),
            };
            let chain =
                Chain::source(&format!("stream({iterator})"), &format!("({iterator})"), element).forwards();
            if matches!(kind, 8 | 9) { chain.partial() } else { chain }
        }
        Source::Merge => {
            let by = if draft.random.bool() { ("merge", "") } else { ("merge_by", ", |x, y| x <= y") };
            let flow = format!("series(lows).{}(series(highs){})", by.0, by.1);
            uncounted(&flow, &format!("lows.iter().copied().{}(highs.iter().copied(){})", by.0, by.1), input)
        }
        Source::Sets => {
            let (join, sift) = draft.pick(&[
                ("intersection", "filter_map(|each| each.both().map(|(x, _)| *x))"),
                ("union", "map(|each| *each.into_left())"),
                ("difference", "filter_map(|each| each.just_left().copied())"),
            ]);
            uncounted(
                &format!("series(ids).{join}(series(other_ids))"),
                &format!("ids.iter().merge_join_by(other_ids, |x, y| x.cmp(y)).{sift}"),
                Element::Number(Number::Unsigned(32)),
            )
        }
        Source::JoinBy => uncounted(
            "series(ids).join_by(series(other_ids), |x, y| x.cmp(y)).map(|(x, _)| x)",
            "ids.iter().merge_join_by(other_ids, |x, y| x.cmp(y)).filter_map(|each| \
             each.both().map(|(x, _)| *x))",
            Element::Number(Number::Unsigned(32)),
        ),
        Source::Chunks => {
            let width = draft.pick(&["3", "16", "100"]);
            let width = draft.constant(Number::Index, width);
            let peer = format!("xs.chunks({width}).map(|row| row.iter().copied().{total})");
            uncounted(&format!("series(xs).chunks({width}).{total}"), &peer, numbers)
        }
        Source::Offsets => {
            let peer = format!("bounds.windows(2).map(|w| xs[w[0]..w[1]].iter().copied().{total})");
            uncounted(&format!("series(xs).per(offsets(bounds)).{total}"), &peer, numbers)
        }
        Source::Segments => {
            let [rows] = draft.name("segments(series(lengths))");
            let (flow, inner) = match draft.random.u8(..3) {
                0 => (format!("series(xs).per({rows}).enumerate().concat()"), "iter().copied().enumerate()"),
                1 => (
                    format!("{rows}.indices().zip(series(xs).per({rows}).concat())"),
                    "iter().copied().enumerate()",
                ),
                _ => (
                    format!("series(0..lengths.len()).replicate({rows}).zip(series(xs))"),
                    "iter().map(move |&x| (row, x))",
                ),
            };
            let peer = format!("bounds.windows(2).enumerate().flat_map(|(row, w)| xs[w[0]..w[1]].{inner})");
            uncounted(&flow, &peer, Element::pair(Element::Number(Number::Index), input))
        }
        Source::Runs => {
            let [runs] = draft.name("runs(series(keys))");
            let peer = format!(
                "keys.chunk_by(|a, b| a == b).map({{ let mut rest = xs; move |run| {{ let row; \
                 (row, rest) = rest.split_at(run.len()); (run[0], row.iter().copied().{total}) }} }})"
            );
            let flow = format!("{runs}.keys().zip(series(xs).per({runs}).{total})");
            uncounted(&flow, &peer, Element::pair(Element::Number(Number::Unsigned(32)), numbers))
        }
    }
}
