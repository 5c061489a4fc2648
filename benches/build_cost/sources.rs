//! The crates whose builds are timed, as source text.

use itertools::Itertools;

pub const FLOWS: &str = include_str!("subjects/flows.rs");
pub const CHAINS: &str = include_str!("subjects/chains.rs");

fn module(name: &str, element: &str, functions: &str) -> String {
    format!("pub mod {name} {{\ntype T = {element};\n{functions}}}\n")
}

/// Ten functions at each of five element types.
pub fn fifty(functions: &str) -> String {
    let elements = ["i32", "i64", "u32", "u64", "usize"];
    elements.map(|element| module(&format!("of_{element}"), element, functions)).concat()
}

/// A program that times the ten flows against the ten chains.
pub fn race() -> String {
    let modules = module("flows", "i64", FLOWS) + &module("chains", "i64", CHAINS);
    modules + include_str!("subjects/race.rs")
}

/// One chain of maps, with a filter for every fifth operator.
pub fn long(operators: usize) -> String {
    let operator = |index: usize| match index % 5 {
        0 => format!(".filter(|&x| x % 64 != {})", index % 64),
        _ => format!(".map(|x| (x ^ {index}).rotate_left(3))"),
    };
    let chain = (1..=operators).map(operator).join("");
    format!("pub fn long(xs: &[u64]) -> Vec<u64> {{ flowfuse::flow! {{ series(xs){chain}.collect() }} }}")
}

/// One source with many consumers, each a filter and a sum.
pub fn wide(operators: usize) -> String {
    let count = operators / 2;
    let sums = (0..count).map(|index| format!("all.filter(|&x| x > {index}).sum()")).join(", ");
    format!(
        "pub fn wide(xs: &[u64]) -> [u64; {count}] {{ flowfuse::flow! {{ let all = series(xs); [{sums}] }} }}"
    )
}

/// A merge of `ways` sorted slices.
pub fn merge(ways: usize) -> String {
    let merges = (1..ways).map(|way| format!(".merge(series(lists[{way}]))")).join("");
    format!(
        "pub fn merge(lists: [&[i64]; {ways}]) -> Vec<i64> {{ flowfuse::flow! {{ \
         series(lists[0]){merges}.collect() }} }}"
    )
}
