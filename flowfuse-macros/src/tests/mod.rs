//! Whatever tokens the compiler is given, it answers with Rust or with an error. It never panics,
//! hangs or overflows its stack.

mod corpus;
mod habits;
mod mangle;
mod order;
pub mod random;
mod sizes;

use crate::expand;
use crate::syntax::body::Body;
use crate::syntax::kernel::Head;
use corpus::{FLOWS, OPERATORS, OPTIONS, PRELUDES, tokens};
use mangle::mangle;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use random::{Random, seeds};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Expands a flow as rustc would, which calls each imported operator's macro. `define` gives an
/// operator's attribute and function.
fn expand_with(
    mode: &str,
    body: &TokenStream,
    mut define: impl FnMut(&str) -> Option<(&'static str, TokenStream)>,
) -> TokenStream {
    let (mode, mut definitions) = (tokens(mode), TokenStream::new());
    loop {
        let output = expand::compile(quote!([::flowfuse::__private] #mode { #definitions } #body), true);
        let [.., name, TokenTree::Punct(_), TokenTree::Group(_)] = &Vec::from_iter(output.clone())[..] else {
            return output;
        };
        let Some((kind, function)) = define(&name.to_string()) else { return output };
        definitions.extend([tokens(kind), quote!({ #function })]);
    }
}

fn from_corpus(name: &str) -> Option<(&'static str, TokenStream)> {
    OPERATORS.iter().find(|operator| operator.0 == name).map(|&(_, kind, function)| (kind, tokens(function)))
}

/// The code of the first error in an expansion, or `"ok"`.
fn verdict(output: &TokenStream) -> String {
    let text = output.to_string();
    let Some((_, rest)) = text.split_once("compile_error ! { \"") else {
        assert!(!text.contains(crate::graph::build::POISON), "a mistake was not reported");
        return "ok".to_owned();
    };
    assert!(rest.starts_with('['), "an error starts with its code: {rest}");
    rest.split_inclusive(']').take(1).collect()
}

/// Runs `round` for each seed, and counts the verdicts. A round records its input, for the report.
fn tally(rounds: u64, round: impl Fn(&mut Random, &mut String) -> String) -> BTreeMap<String, usize> {
    let (mut verdicts, mut failures) = (BTreeMap::new(), Vec::new());
    for seed in seeds(rounds) {
        let mut input = String::new();
        match catch_unwind(AssertUnwindSafe(|| round(&mut Random(seed), &mut input))) {
            Ok(verdict) => *verdicts.entry(verdict).or_default() += 1,
            Err(_) => {
                println!("seed {seed}: {input}");
                failures.push(seed);
            }
        }
    }
    println!("{verdicts:?}");
    assert!(failures.is_empty(), "these seeds failed: {failures:?}");
    verdicts
}

#[test]
fn the_corpus_is_valid() {
    for flow in FLOWS {
        let mode = if flow.contains("parallel") && !cfg!(feature = "rayon") { "explain" } else { "flow" };
        let output = expand_with(mode, &tokens(flow), from_corpus);
        assert_eq!(verdict(&output), "ok", "{flow}\n{output}");
    }
}

#[test]
fn a_keyword_names_no_operator() {
    for (path, expected) in [("let", "[syntax]"), ("lib::fn", "[syntax]"), ("self::super::group", "ok")] {
        let flow = tokens(&format!("#![operators({path})] series(xs).sum()"));
        assert_eq!(verdict(&expand_with("flow", &flow, from_corpus)), expected, "{path}");
    }
}

#[test]
fn mangled_flows_give_rust_or_an_error() {
    let verdicts = tally(1200, |random, input| {
        let flow = random.pick(FLOWS);
        let (options, statements) =
            flow.split_at(if flow.starts_with('#') { flow.find("] let").unwrap() + 1 } else { 0 });
        let mut body = mangle(tokens(&[options, random.pick(PRELUDES), statements].concat()), random);
        while random.one_in(3) {
            let option = tokens(random.pick(OPTIONS));
            body = quote!(#![#option] #body);
        }
        let mode = random.pick(&["flow", "flow", "try_flow", "explain"]);
        *input = format!("{mode}! {{ {body} }}");
        let output = expand_with(mode, &body, |name| {
            let (kind, mut function) = from_corpus(name)?;
            if random.one_in(4) {
                function = mangle(function, random);
                *input += &format!(" with {function}");
            }
            Some((kind, function))
        });
        let verdict = verdict(&output);
        // A dangling dot is handed back, for an editor to complete.
        if !Body::parse(body).is_ok_and(|body| body.has_holes)
            && let Err(error) = syn::parse2::<syn::Expr>(output.clone())
        {
            panic!("the expansion is not Rust: {error}\n{output}");
        }
        verdict
    });
    let total: usize = verdicts.values().sum();
    for (verdict, share) in
        [("ok", 6), ("[rate-mismatch]", 50), ("[unbounded-buffer]", 400), ("[syntax]", 50)]
    {
        assert!(
            verdicts.get(verdict).unwrap_or(&0) >= &(total / share),
            "too few of {verdict}: {verdicts:?}"
        );
    }
}

#[test]
fn mangled_kernels_give_rust_or_an_error() {
    let verdicts = tally(400, |random, input| {
        let flow = random.pick(FLOWS).replace("series(xs)", "xs").replace("stream(xs)", "xs");
        let kernel = match random.one_in(2) {
            true => format!("|xs: Series<i64>| {{ {flow} }}"),
            false => format!(
                "move |xs: Series<i64>, ys: Series<k, u8>| {{ {} }}",
                flow.replace("series(ys)", "ys")
            ),
        };
        let kernel = if random.one_in(2) { tokens(&kernel) } else { mangle(tokens(&kernel), random) };
        *input = format!("kernel!({kernel})");
        let output = expand_with("kernel", &kernel, from_corpus);
        let verdict = verdict(&output);
        let body = Head::parse(kernel).and_then(|(_, body)| Body::parse(body));
        if !body.is_ok_and(|body| body.has_holes) {
            syn::parse2::<syn::Expr>(output.clone()).expect("the expansion is Rust");
        }
        assert!(
            verdict == "ok" || !output.to_string().contains("#![passes"),
            "no kernel can follow this repair"
        );
        verdict
    });
    assert!(verdicts["ok"] >= verdicts.values().sum::<usize>() / 6, "{verdicts:?}");
}

#[test]
fn mangled_functions_give_rust_or_an_error() {
    let verdicts = tally(800, |random, input| {
        let (attribute, function) = match random.pick(OPERATORS) {
            (_, kind, function) if !random.one_in(3) => (kind, function.to_owned()),
            _ => ("fuse", format!("pub fn f<T>(xs: &[T], n: usize) -> T {{ {} }}", random.pick(FLOWS))),
        };
        let function = mangle(tokens(&function), random);
        let options = match random.below(if attribute == "fuse" { 3 } else { 20 }) {
            0 => tokens(random.pick(OPTIONS)),
            1 => mangle(tokens(random.pick(OPTIONS)), random),
            _ => TokenStream::new(),
        };
        *input = format!("#[{attribute}({options})] {function}");
        let output = match attribute {
            "fuse" => crate::fuse::fuse(options, function),
            "process" => expand::process(options, function),
            _ => expand::pipeline(options, function),
        };
        let verdict = verdict(&output);
        syn::parse2::<syn::File>(output).expect("the expansion is Rust");
        verdict
    });
    assert!(verdicts.get("ok").unwrap_or(&0) >= &(verdicts.values().sum::<usize>() / 4), "{verdicts:?}");
}
