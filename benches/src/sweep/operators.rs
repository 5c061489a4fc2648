//! One more operator on a chain, with the iterator code that does the same.

use super::chain::{Chain, Draft};
use super::elements::{Element, Number};

#[derive(Clone, Copy)]
enum Operator {
    Map,
    MapRef,
    Enumerate,
    Copied,
    Inspect,
    Zip,
    Running,
    Gather,
    Filter,
    FilterMap,
    Positions,
    Pack,
    Combine,
    Take,
    Skip,
    StepBy,
    Rev,
    TakeWhile,
    SkipWhile,
    MapWhile,
    Scan,
    Dedup,
    Unique,
    Windows,
    Chunks,
    FlatMap,
    Flatten,
    Chain,
    ZipShortest,
}

/// Maps and filters are the commonest.
#[rustfmt::skip]
const OPERATORS: &[Operator] = {
    use Operator::*;
    &[
        Map, Map, Map, Map, Map, Map, Filter, Filter, Filter, Filter, Filter, Filter, MapRef, Enumerate, Copied, Copied,
        Copied, Inspect, Zip, Zip, Running, Gather, FilterMap, Positions, Pack, Combine, Take, Skip, StepBy, Rev,
        TakeWhile, SkipWhile, MapWhile, Scan, Dedup, Unique, Windows, Chunks, FlatMap, Flatten, Chain, ZipShortest,
    ]
};

pub fn draw(draft: &mut Draft, chain: &Chain) -> Chain {
    loop {
        let operator = draft.pick(OPERATORS);
        if let Some(longer) = apply(operator, draft, chain) {
            return longer;
        }
    }
}

/// `None` if the operator does not apply to this chain.
fn apply(operator: Operator, draft: &mut Draft, chain: &Chain) -> Option<Chain> {
    let (element, index) = (&chain.element, Element::Number(Number::Index));
    let with_input = Element::pair(element.clone(), draft.input.clone());
    Some(match operator {
        Operator::Map => {
            let (value, number) = draft.arithmetic(element, "x");
            chain.then(&format!("map(|x| {value})"), Element::Number(number))
        }
        Operator::MapRef => {
            let (value, number) = draft.arithmetic(element, "x");
            chain.spelt(
                &format!("map_ref(|&x| {value})"),
                &format!("map(|x| {value})"),
                Element::Number(number),
            )
        }
        Operator::Enumerate => chain.then("enumerate()", Element::pair(index, element.clone())).forwards(),
        Operator::Copied => {
            let Element::Reference(inner) = element else { return None };
            chain.then(draft.pick(&["copied()", "cloned()"]), (**inner).clone())
        }
        Operator::Inspect => {
            let (value, number) = element.number("x");
            let most = draft.constant(number, &format!("{number}::MAX"));
            chain.then(&format!("inspect(|&x| assert!({value} <= {most}))"), element.clone())
        }
        Operator::Zip if chain.is_whole => {
            let zip = draft.pick(&["zip", "zip", "zip_eq"]);
            chain.spelt(&format!("{zip}(series(ys))"), "zip(ys.iter().copied())", with_input)
        }
        Operator::ZipShortest if chain.slice.is_some() && draft.random.bool() => {
            let Chain { flow, .. } = draft.shared(chain);
            let (flow, peer) = (
                format!("{flow}.zip_shortest({flow}.skip(1))"),
                "xs.iter().copied().zip(xs[1..].iter().copied())",
            );
            Chain::source(&flow, peer, with_input).partial().forwards()
        }
        Operator::ZipShortest if draft.random.u8(..4) == 0 => chain
            .spelt(
                "zip_shortest(stream(std::iter::repeat(ys[0])))",
                "zip(std::iter::repeat(ys[0]))",
                with_input,
            )
            .partial()
            .forwards(),
        Operator::ZipShortest => chain
            .spelt("zip_shortest(series(&ys[1..]))", "zip(ys[1..].iter().copied())", with_input)
            .partial()
            .forwards(),
        Operator::Chain if *element == draft.input => chain
            .spelt("chain(series(ys))", "chain(ys.iter().copied())", element.clone())
            .partial()
            .forwards(),
        Operator::Running => {
            let (value, number) = element.number("x");
            let (zero, sum) = (format!("0 as {number}"), number.add("a", &value));
            let (flow, step) = match draft.random.u8(..4) {
                3 if matches!(element, Element::Number(_)) => {
                    ("running_sum()".to_owned(), format!("a = {sum}; a"))
                }
                0 => (format!("postscan({zero}, |a, x| {sum})"), format!("a = {sum}; a")),
                1 => (format!("prescan({zero}, |a, x| {sum})"), format!("let before = a; a = {sum}; before")),
                _ => (
                    format!("map_accum({zero}, |a, x| std::mem::replace(a, {value}))"),
                    format!("std::mem::replace(&mut a, {value})"),
                ),
            };
            let peer = format!("map({{ let mut a = {zero}; move |x| {{ {step} }} }})");
            chain.spelt(&flow, &peer, Element::Number(number)).forwards()
        }
        Operator::Gather => {
            let indices = chain.integers().0.then("map(|x| x as usize & 15)", index);
            indices.spelt("gather(ys)", "map(|i| ys[i])", draft.input.clone())
        }
        Operator::Filter => chain.guarded(&format!("filter(|&x| {})", draft.test(element, "x"))),
        Operator::FilterMap => {
            let (test, (value, number)) = (draft.test(element, "x"), draft.arithmetic(element, "x"));
            chain
                .then(&format!("filter_map(|x| ({test}).then_some({value}))"), Element::Number(number))
                .partial()
        }
        Operator::Positions => {
            chain.then(&format!("positions(|x| {})", draft.test(element, "x")), index).partial().forwards()
        }
        Operator::Pack if chain.is_whole => {
            let test = draft.test(&draft.input.clone(), "y");
            let flow = format!("pack({}(series(ys).map(|y| {test})))", draft.pick(&["mk_sel", "mkSel"]));
            chain
                .spelt(&flow, &format!("zip(ys).filter(|&(_, &y)| {test}).map(|(x, _)| x)"), element.clone())
                .partial()
                .forwards()
        }
        Operator::Combine => {
            let (Chain { flow: all, .. }, test) = (draft.shared(chain), draft.test(element, "x"));
            let [selector] = draft.name(&format!("mk_sel({all}.map(|x| {test}))"));
            let ((kept, number), (value, from)) = (draft.arithmetic(element, "x"), element.number("x"));
            let other = number.cast(&value, from);
            let peer = chain.then(
                &format!("map(|x| if {test} {{ {kept} }} else {{ {other} }})"),
                Element::Number(number),
            );
            let flow = format!(
                "combine({selector}, {all}.pack({selector}).map(|x| {kept}), \
                 {all}.pack(!{selector}).map(|x| {other}))"
            );
            Chain { flow, ..peer }.forwards()
        }
        Operator::Take => {
            chain.guarded(draft.pick(&["take(n - 1)", "take(n / 2)", "take(n / 8)", "take(10)"])).forwards()
        }
        Operator::Skip => {
            chain.guarded(draft.pick(&["skip(1)", "skip(1)", "skip(n / 4)", "skip(n - 10)"])).forwards()
        }
        Operator::StepBy => {
            let step = draft.pick(&["2", "3", "4", "16", "64"]);
            let step =
                if draft.random.bool() { draft.constant(Number::Index, step) } else { step.to_owned() };
            chain.guarded(&format!("step_by({step})")).forwards()
        }
        Operator::Rev if chain.reverses => chain.guarded("rev()"),
        Operator::TakeWhile => {
            chain.guarded(&format!("take_while(|&x| !({}))", draft.search(element, "x"))).forwards()
        }
        Operator::SkipWhile => {
            chain.guarded(&format!("skip_while(|&x| !({}))", draft.search(element, "x"))).forwards()
        }
        Operator::MapWhile => {
            let (test, (value, number)) = (draft.search(element, "x"), draft.arithmetic(element, "x"));
            chain
                .then(&format!("map_while(|x| (!({test})).then_some({value}))"), Element::Number(number))
                .partial()
                .forwards()
        }
        Operator::Scan => {
            let (value, number) = element.number("x");
            let call =
                format!("scan(0 as {number}, |a, x| {{ *a = {}; Some(*a) }})", number.add("(*a)", &value));
            chain.then(&call, Element::Number(number)).partial().forwards()
        }
        Operator::Dedup if draft.random.u8(..4) == 0 => {
            let (integers, _) = chain.integers();
            integers.guarded("dedup_by(|a, b| a & 3 == b & 3)").forwards()
        }
        Operator::Dedup if draft.random.bool() => chain.guarded("dedup()").forwards(),
        Operator::Dedup => {
            let (integers, number) = chain.integers();
            integers.then("map(|x| x & 3)", Element::Number(number)).guarded("dedup()").forwards()
        }
        Operator::Unique if draft.random.bool() => {
            let (keys, _) = draft.keys(chain);
            keys.spelt("unique()", "unique_with_hasher(Hasher::default())", keys.element.clone())
                .partial()
                .forwards()
        }
        Operator::Unique => {
            let key = format!("|&x| {}", draft.key(element, "x").0);
            let peer = format!("unique_by_with_hasher({key}, Hasher::default())");
            chain.spelt(&format!("unique_by({key})"), &peer, element.clone()).partial().forwards()
        }
        Operator::Windows => arrays(draft, chain, ["array_windows", "windows", "tuple_windows"]),
        Operator::Chunks => arrays(draft, chain, ["array_chunks", "chunks_exact", "tuples"]),
        Operator::FlatMap if draft.random.u8(..3) == 0 => {
            let (most, element) = (draft.pick(&[3, 15]), Element::Number(Number::Unsigned(32)));
            chain
                .integers()
                .0
                .then(&format!("flat_map(|x| 0..(x as u32 & {most}))"), element)
                .partial()
                .forwards()
        }
        Operator::FlatMap => {
            let (array, number) = array(draft, element);
            chain.then(&format!("flat_map(|x| {array})"), Element::Number(number)).partial().forwards()
        }
        Operator::Flatten => {
            let (mut inner, number) = array(draft, element);
            if draft.random.bool() {
                inner = format!("({}).then_some({})", draft.test(element, "x"), element.number("x").0);
            }
            chain.then(&format!("map(|x| {inner}).flatten()"), Element::Number(number)).partial().forwards()
        }
        Operator::Zip | Operator::Chain | Operator::Pack | Operator::Rev => return None,
    })
}

/// An array of two to four numbers from the element `x`.
fn array(draft: &mut Draft, element: &Element) -> (String, Number) {
    let (value, number) = element.number("x");
    let parts = (0..draft.random.usize(2..=4)).map(|part| number.add(&value, &format!("{part} as {number}")));
    (format!("[{}]", Vec::from_iter(parts).join(", ")), number)
}

/// The sums of windows or chunks, by the methods of a series, a slice and itertools.
fn arrays(draft: &mut Draft, chain: &Chain, [series, slice, itertools]: [&str; 3]) -> Chain {
    let (size, number) = (draft.random.usize(2..=4), chain.element.number("x").1);
    let sum = |part: fn(usize) -> String| {
        let parts = (0..size).map(|at| chain.element.number(&part(at)).0);
        parts.reduce(|sum, part| number.add(&sum, &part)).unwrap_or_default()
    };
    let (indexed, named) = (sum(|at| format!("w[{at}]")), sum(|at| format!("w.{at}")));
    let peer = match &chain.slice {
        Some(whole) => format!("{whole}.{slice}({size}).map(|w| {indexed})"),
        None => format!("{}.{itertools}::<({})>().map(|w| {named})", chain.peer, vec!["_"; size].join(", ")),
    };
    let flow = match itertools == "tuple_windows" && draft.random.bool() {
        true => {
            format!("{}.tuple_windows::<({})>().map(|w| {named})", chain.flow, vec!["_"; size].join(", "))
        }
        false => format!("{}.{series}::<{size}>().map(|w| {indexed})", chain.flow),
    };
    Chain::source(&flow, &peer, Element::Number(number)).partial().forwards()
}
