//! The end of a chain, with the iterator code that does the same.

use super::chain::{Chain, Draft};
use super::elements::{Element, Number};

#[derive(Clone, Copy)]
enum Sink {
    Collect,
    CollectScan,
    Partition,
    PartitionMap,
    MinMax,
    Order,
    LastPosition,
    Unzip,
    Write,
    Fold,
    Reduce,
    FoldReduce,
    Sum,
    Product,
    Count,
    Last,
    Extreme,
    ExtremePosition,
    CheckedSum,
    BestFew,
    CollectBits,
    ExtremeBy,
    ExtremeByKey,
    Search,
    FindMap,
    Nth,
    Try,
    Groups,
    Own,
}

/// Collecting, sums, counts, extremes and searches are the commonest.
#[rustfmt::skip]
const SINKS: &[Sink] = {
    use Sink::*;
    &[
        Collect, Collect, Collect, Collect, Sum, Sum, Sum, Count, Count, Extreme, Extreme, Extreme, Search, Search, Search,
        Fold, Fold, Write, Write, CollectScan, Partition, Unzip, Reduce, FoldReduce, Product, Last, ExtremeBy,
        ExtremeByKey, FindMap, Nth, Try, ExtremePosition, CheckedSum, CollectBits, BestFew, Own, Groups,
        PartitionMap, MinMax, Order, LastPosition,
    ]
};

/// An expression for each side.
pub struct Ending {
    pub flow: String,
    pub peer: String,
}

fn spelt(chain: &Chain, flow: &str, peer: &str) -> Ending {
    Ending { flow: format!("{}.{flow}", chain.flow), peer: format!("{}.{peer}", chain.peer) }
}

fn ending(chain: &Chain, call: &str) -> Ending {
    spelt(chain, call, call)
}

pub const COLLECT: &str = "collect::<Vec<_>>()";

pub fn draw(draft: &mut Draft, chain: &Chain) -> Ending {
    let element = &chain.element;
    let (value, number) = element.number("x");
    let (zero, side) = (format!("0 as {number}"), draft.pick(&["min", "max"]));
    match draft.pick(SINKS) {
        Sink::Write if draft.output.is_none() => write(draft, chain),
        Sink::Collect if draft.random.u8(..8) == 0 => spelt(chain, "collect_vec()", COLLECT),
        Sink::Collect | Sink::Write => spelt(chain, "collect()", COLLECT),
        Sink::CollectScan => {
            let sum = number.add("a", "x");
            let peer = format!("map({{ let mut a = {zero}; move |x| {{ a = {sum}; a }} }}).{COLLECT}");
            spelt(&chain.numbers().0, &format!("collect_scan(|a, x| {sum})"), &peer)
        }
        Sink::Partition => {
            let test = format!("|&x| {}", draft.test(element, "x"));
            halves(
                draft,
                chain,
                &format!("partition({test})"),
                &format!("partition::<Vec<{element}>, _>({test})"),
            )
        }
        Sink::PartitionMap => {
            let test = draft.test(element, "x");
            let worker =
                |yes: &str, no: &str| format!("|x| if {test} {{ {yes}({value}) }} else {{ {no}(x) }}");
            let peer = worker("itertools::Either::Left", "itertools::Either::Right");
            let peer = format!("partition_map::<Vec<_>, Vec<{element}>, _, _, _>({peer})");
            halves(draft, chain, &format!("partition_map({})", worker("Ok", "Err")), &peer)
        }
        Sink::MinMax => spelt(&chain.numbers().0, "minmax()", "minmax().into_option()"),
        Sink::Order => {
            // The flags of a search are in order for as long as it runs.
            let (test, later) = (draft.search(element, "x"), draft.search(element, "y"));
            let calls = [
                format!("map(|x| {test}).is_sorted()"),
                format!("map(|x| {test}).all_equal()"),
                format!("is_sorted_by_key(|x| {test})"),
                format!("is_sorted_by(|&x, &y| !({test}) || ({later}))"),
            ];
            ending(chain, &calls[draft.random.usize(..calls.len())])
        }
        Sink::LastPosition => {
            let test = format!("|x| {}", draft.search(element, "x"));
            let is_counted = chain.is_whole && chain.reverses;
            let peer =
                if is_counted { format!("rposition({test})") } else { format!("positions({test}).last()") };
            spelt(chain, &format!("rposition({test})"), &peer)
        }
        Sink::Unzip => {
            let (value, number) = draft.arithmetic(element, "x");
            let pairs = chain.then(&format!("map(|x| (x, {value}))"), element.clone());
            halves(draft, &pairs, "unzip()", &format!("unzip::<_, _, Vec<{element}>, Vec<{number}>>()"))
        }
        Sink::Fold => ending(chain, &format!("fold({zero}, |a, x| {})", step(draft, number, &value))),
        Sink::Reduce => ending(&chain.numbers().0, &format!("reduce(|a, x| {})", step(draft, number, "x"))),
        Sink::FoldReduce => {
            let (sum, merge) = (number.add("a", &value), number.add("a", "b"));
            let flow = format!("fold_reduce(|| {zero}, |a, x| {sum}, |a, b| {merge})");
            spelt(chain, &flow, &format!("fold({zero}, |a, x| {sum})"))
        }
        Sink::Sum => match element {
            Element::Reference(inner) if matches!(**inner, Element::Number(_)) => {
                let typed = format!("sum::<{number}>()");
                spelt(chain, if draft.random.bool() { "sum()" } else { &typed }, &typed)
            }
            _ => spelt(&chain.numbers().0, "sum()", &format!("sum::<{number}>()")),
        },
        Sink::Product => {
            let (integers, number) = chain.integers();
            spelt(&integers, "map(|x| x | 1).product()", &format!("map(|x| x | 1).product::<{number}>()"))
        }
        Sink::Own => {
            let (integers, number) = chain.integers();
            spelt(&integers, &format!("sink(Parity(0 as {number}))"), "fold(0, |a, x| a ^ x)")
        }
        Sink::Groups => groups(draft, chain),
        Sink::Count => ending(chain, "count()"),
        Sink::Last => ending(chain, "last()"),
        Sink::Extreme if element.is_ordered() => ending(chain, &format!("{side}()")),
        Sink::Extreme if number.is_float() => {
            spelt(&chain.numbers().0, &format!("f{side}()"), &format!("reduce({number}::{side})"))
        }
        Sink::Extreme => ending(&chain.numbers().0, &format!("{side}()")),
        Sink::ExtremePosition if element.is_ordered() => ending(chain, &format!("position_{side}()")),
        Sink::ExtremePosition if number.is_float() => spelt(
            &chain.numbers().0,
            &format!("position_f{side}()"),
            &format!("position_{side}_by(|x, y| x.partial_cmp(y).unwrap_or(std::cmp::Ordering::Equal))"),
        ),
        Sink::ExtremePosition => ending(&chain.numbers().0, &format!("position_{side}()")),
        Sink::BestFew => {
            let (side, k) = (draft.pick(&["smallest", "largest"]), draft.pick(&[3, 40]));
            // Equal keys are of equal elements, since itertools leaves the order of ties open.
            let call = match draft.random.bool() {
                true => format!("k_{side}({k})"),
                false => format!("k_{side}_by_key({k}, |&x| !x)"),
            };
            spelt(&chain.integers().0, &call, &format!("{call}.{COLLECT}"))
        }
        Sink::CheckedSum => {
            let (integers, number) = chain.integers();
            let wide = if matches!(number, Number::Signed(..=32) | Number::Unsigned(..=32)) {
                "i64"
            } else {
                "i128"
            };
            let total = format!("{}.map(|x| x as {wide}).sum::<{wide}>()", integers.peer);
            Ending {
                flow: format!("{}.checked_sum()", integers.flow),
                peer: format!("{number}::try_from({total}).ok()"),
            }
        }
        Sink::CollectBits => {
            let flags = chain.then(&format!("map(|x| {})", draft.test(element, "x")), element.clone());
            Ending {
                flow: format!("{}.collect_bits().into_bytes()", flags.flow),
                peer: format!("packed({})", flags.peer),
            }
        }
        Sink::ExtremeByKey if !number.is_float() => ending(chain, &format!("{side}_by_key(|&x| {value})")),
        Sink::ExtremeBy | Sink::ExtremeByKey => {
            let compare = if number.is_float() { "total_cmp" } else { "cmp" };
            ending(chain, &format!("{side}_by(|&x, &y| {value}.{compare}(&{}))", element.number("y").0))
        }
        Sink::Search => {
            let start = draft.pick(&["any(|x| (", "all(|x| !(", "position(|x| (", "find(|&x| ("]);
            ending(chain, &format!("{start}{}))", draft.search(element, "x")))
        }
        Sink::FindMap => {
            ending(chain, &format!("find_map(|x| ({}).then_some({value}))", draft.search(element, "x")))
        }
        Sink::Nth if draft.random.bool() => spelt(chain, "first()", "next()"),
        Sink::Nth => ending(chain, draft.pick(&["nth(5)", "nth(n / 4)"])),
        Sink::Try => {
            let checked = format!("if {} {{ Err(()) }} else {{ Ok", draft.search(element, "x"));
            match draft.random.u8(..3) {
                0 => ending(
                    chain,
                    &format!("try_fold({zero}, |a, x| {checked}({}) }})", number.add("a", &value)),
                ),
                1 => ending(chain, &format!("try_for_each(|x| {checked}(()) }})")),
                _ => {
                    let results = chain.then(&format!("map(|x| {checked}(x) }})"), element.clone());
                    let typed = "collect::<Result<Vec<_>, _>>()";
                    spelt(&results, draft.pick(&["try_collect()", typed]), typed)
                }
            }
        }
    }
}

/// A figure for each group. The peer updates a table, and keeps the groups in the order of the flow's.
fn groups(draft: &mut Draft, chain: &Chain) -> Ending {
    let (value, number) = chain.element.number("x");
    let (zero, peer) = (format!("0 as {number}"), &chain.peer);
    let (sink, start, update) = match draft.random.u8(..3) {
        0 => ("count()".to_owned(), "0_usize".to_owned(), "a + 1".to_owned()),
        1 => {
            let nothing = if number.is_float() { format!("-0.0 as {number}") } else { zero };
            (format!("map(|x| {value}).sum()"), nothing, number.add("a", &value))
        }
        _ => {
            let step = step(draft, number, &value);
            (format!("fold({zero}, |a, x| {step})"), zero, step)
        }
    };
    let (key, _) = draft.key(&chain.element, "x");
    match draft.random.u8(..4) {
        0 => Ending {
            flow: format!("Sorted({}.map(|x| {key}).counts())", chain.flow),
            peer: format!("Sorted({peer}.map(|x| {key}).counts_with_hasher(Hasher::default()))"),
        },
        1 => {
            let count = draft.pick(&[4, 64, 4096]);
            let index = format!("{key} as usize % {count}");
            let update = format!(
                "|mut all, x| {{ let slot = &mut all[{index}]; let a = *slot; *slot = {update}; all }}"
            );
            let flow = format!("group_by_index({count}, |&x| {index}).{sink}.collect()");
            spelt(chain, &flow, &format!("fold(vec![{start}; {count}], {update})"))
        }
        _ => {
            let [view] = draft.name(&format!("{}.group_by(|&x| {key})", chain.flow));
            Ending {
                flow: format!("{view}.keys().zip({view}.{sink}).collect()"),
                peer: format!("grouped({peer}, |&x| {key}, {start}, |a, x| {update})"),
            }
        }
    }
}

/// The body of a fold, whose accumulator is `a`.
fn step(draft: &mut Draft, number: Number, value: &str) -> String {
    match draft.random.u8(..if number.is_float() { 2 } else { 4 }) {
        0 => number.add("a", value),
        1 => format!("a.max({value})"),
        2 => format!("a ^ {value}"),
        _ => format!("a.wrapping_mul(31).wrapping_add({value})"),
    }
}

/// Collects both series that a call gives.
fn halves(draft: &mut Draft, chain: &Chain, flow: &str, peer: &str) -> Ending {
    let [left, right] = draft.name(&format!("{}.{flow}", chain.flow));
    Ending { flow: format!("({left}.collect(), {right}.collect())"), peer: format!("{}.{peer}", chain.peer) }
}

/// A sink that writes to `out`, a long vector, or appends to `tail`, an empty one with room.
fn write(draft: &mut Draft, chain: &Chain) -> Ending {
    let scatters = draft.random.u8(..3) == 0;
    let (numbers, number) = if scatters { chain.integers() } else { chain.numbers() };
    draft.output = Some(number);
    let Chain { flow, peer, .. } = &numbers;
    match draft.random.u8(..4) {
        0 | 1 if scatters => {
            spelt(&numbers, "map(|x| (x as u8, x)).scatter(out)", "for_each(|x| out[x as u8 as usize] = x)")
        }
        _ if scatters => spelt(
            &numbers,
            "map(|x| (x as u8, x)).scatter_with(out, |slot, x| *slot ^= x)",
            "for_each(|x| out[x as u8 as usize] ^= x)",
        ),
        0 => Ending { flow: format!("{flow}.collect_into(tail)"), peer: format!("tail.extend({peer})") },
        1 => ending(&numbers, &format!("for_each(|x| out[0] = {})", number.add("out[0]", "x"))),
        2 if chain.is_whole => {
            let store = "for_each(|(x, slot)| *slot = x)";
            spelt(
                &numbers,
                &format!("zip(refs_mut(&mut out[..n])).{store}"),
                &format!("zip(&mut out[..n]).{store}"),
            )
        }
        _ => spelt(&numbers, "write_to(out)", "zip(out.iter_mut()).map(|(x, slot)| *slot = x).count()"),
    }
}
