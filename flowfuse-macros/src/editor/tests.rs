//! `.ci/editor` shows what rust-analyzer makes of all this.

use super::{echoes, items};
use crate::operators::table;
use syn::{ImplItem, Item};

fn reference() -> String {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/operators.md");
    std::fs::read_to_string(path).expect("the reference is beside this crate")
}

#[test]
fn every_operator_is_offered_with_its_arguments() {
    let file: syn::File = syn::parse2(items::with_reference(&reference())).expect("the items are Rust");
    let mut offered = Vec::new();
    for item in &file.items {
        match item {
            Item::Fn(function) => offered.push((function.sig.ident.to_string(), function.sig.inputs.len())),
            Item::Impl(methods) => offered.extend(methods.items.iter().filter_map(|item| match item {
                ImplItem::Fn(method) => Some((method.sig.ident.to_string(), method.sig.inputs.len() - 1)),
                _ => None,
            })),
            _ => {}
        }
    }
    let operators = [table::METHODS, table::DESCRIPTOR_METHODS, table::FUNCTIONS].into_iter().flatten();
    assert_eq!(offered, Vec::from_iter(operators.map(|each| (each.name.to_owned(), each.arity.0))));
}

#[test]
fn every_operator_has_a_summary_that_stands_alone() {
    let summaries = items::summaries(&reference());
    for operator in [table::METHODS, table::DESCRIPTOR_METHODS, table::FUNCTIONS].into_iter().flatten() {
        let summary = summaries.get(operator.usage).unwrap_or_else(|| panic!("none for {}", operator.usage));
        assert!(!summary.starts_with("The same") && !summary.contains("]("), "{summary}");
    }
    assert!(summaries["s.map_ref(|x: &T| ..)"].starts_with("As `map`, but"));
}

#[test]
fn parameters_are_named_after_the_usage() {
    let of = |name: &str| items::parameters(table::METHODS.iter().find(|each| each.name == name).unwrap());
    assert_eq!(of("fold"), ["init", "worker"]);
    assert_eq!(of("scatter_with"), ["slice", "worker"]);
    assert_eq!(of("fold_reduce"), ["worker", "worker2", "worker3"]);
}

/// The echoes of a flow that imports `own`, without their arguments.
fn echoed(flow: &str, has_mistakes: bool) -> String {
    let echoes = echoes::echoes(flow.parse().unwrap(), &["own".to_owned()], has_mistakes).to_string();
    echoes.replace([' ', '(', ')', ','], "").replace("__editor::", "").replace(';', " ").trim_end().to_owned()
}

#[test]
fn a_dot_is_echoed_if_it_follows_a_series() {
    for (flow, expected) in [
        ("let s = series(xs); s.", "series Series."),
        ("let s = series(xs); (s.sum(), s.)", "series Series.sum Series."),
        ("series(xs).fil", "series Series.fil"),
        ("let s = series(xs). let t = s.max(); t.", "series Series."),
        ("series(xs).collect::<Vec<_>>().", "series Series.collect"),
        ("let s = series(xs); s.map(|s| s.).", "series Series.map Series."),
        ("let s = series(xs); let s = s.sum(); s.", "series Series.sum"),
        ("series(xs).chunks(2).sum().sum().", "series Series.chunks Series.sum Series.sum"),
        ("let (a, b) = series(xs).unzip(); b.", "series Series.unzip Series."),
        ("let (a, d) = (series(xs), offsets(ends)); d.", "series offsets Descriptor."),
        ("move |a: Series<u8>, b: Series<k, u8>| { b. }", "Series."),
        ("each![x; x in 0..n].own().", "Series."),
        ("self::zip(a, b).; 0..ser", "ser"),
    ] {
        assert_eq!(echoed(flow, true), expected, "{flow}");
    }
}

#[test]
fn a_valid_flow_echoes_only_operators() {
    assert_eq!(
        echoed("let s = series(r); (s.sum(), match o { Some(s) => s.abs() })", false),
        "series Series.sum"
    );
}
