//! Deep input is `[too-large]` before it can overflow the stack, and input that is only long is not.

use super::corpus::tokens;
use super::{expand_with, from_corpus, verdict};
use crate::{expand, limits};
use proc_macro2::TokenStream;

/// What rustc runs a macro on.
const STACK_BYTES: usize = 8 << 20;

fn on_rustc_stack(expand: impl FnOnce() -> TokenStream + Send) -> String {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || verdict(&expand()));
        thread.expect("a thread starts").join().expect("the compiler does not panic")
    })
}

fn verdict_of(body: &str) -> String {
    on_rustc_stack(|| expand_with("flow", &tokens(body), from_corpus))
}

/// `before` and `after`, each `count` times, around `middle`.
fn nested([before, middle, after]: [&str; 3], count: usize) -> String {
    format!("{}{middle}{}", before.repeat(count), after.repeat(count))
}

/// `part` for each number below `count`, which stands where it has `@`.
fn numbered(part: &str, count: usize) -> String {
    (0..count).map(|number| part.replace('@', &number.to_string())).collect()
}

/// Rust expressions that grow deeper with each repetition. `@` is where the repeated part goes.
#[rustfmt::skip]
const DEEP_RUST: &[(&str, [&str; 3])] = &[
    ("@", ["(", "x", ")"]), ("@", ["[", "x", "]"]), ("@", ["{", "x", "}"]), ("@", ["f(", "x", ")"]),
    ("@", ["vec![", "x", "]"]), ("@", ["match x { _ => ", "x", "}"]), ("@", ["if x {", "x", "} else { x }"]),
    ("@", ["!", "x", ""]), ("@", ["-", "x", ""]), ("@", ["*", "x", ""]), ("@", ["&", "x", ""]),
    ("@", ["&mut ", "x", ""]), ("@", [".. ", "x", ""]), ("@", ["return ", "x", ""]), ("@", ["break 'a ", "x", ""]),
    ("@", ["x = ", "x", ""]), ("@", ["", "x", " + x"]), ("@", ["", "x", " || x"]), ("@", ["", "x", "?"]),
    ("@", ["", "x", "()"]), ("@", ["", "x", "[0]"]), ("@", ["", "x", ".0"]), ("@", ["", "x", ".f()"]),
    ("@", ["", "x", ".f[0]"]), ("@", ["", "x", " as (T)"]), ("@", ["|| ", "x", ""]), ("@", ["|a, b| ", "x", ""]),
    ("@", ["move |a, b| x + ", "x", ""]), ("@", ["#[a] |a, b| ", "x", ""]), ("@", ["if x {} else ", "{}", ""]),
    ("@", ["if {x} {} else ", "{}", ""]), ("@", ["if ", "x", " {}"]), ("@", ["match ", "x", " {}"]),
    ("x as @", ["Vec<", "T", ">"]), ("x as @", ["Map<K, ", "T", ">"]), ("x as @", ["&", "T", ""]),
    ("x as @", ["fn() -> ", "T", ""]), ("x as @", ["<", "T", ">::T"]), ("x as @", ["dyn F() -> ", "T", ""]),
    ("x as @", ["Vec<(", "T", ",)>"]), ("x as @", ["Vec<[", "T", "; 1]>"]), ("x as @", ["*const ", "T", ""]),
    ("x as @", ["(*mut *mut ", "T", ",)"]), ("x as @", ["fn(&", "T", ")"]),
    ("@", ["f::<{", "x", "}>()"]), ("@", ["{ fn f() { ", "x", "} }"]), ("{ @ }", ["mod a {", "", "}"]),
    ("@", ["series(x).map(|x| || || ", "x", ").sum()"]),
    ("{ let @ = x; }", ["a @ ", "a", ""]), ("{ let @ = x; }", ["&", "a", ""]), ("{ use @; }", ["a::", "a", ""]),
    ("@", ["(!!!!!!!!!!!!!!!!!!!!", "x", ")"]), ("@", ["(|| || || || || || ", "x", ")"]),
    ("@", ["(", "x", ".f().f().f().f().f().f().f().f().f().f().f().f().f().f().f().f().f().f().f().f())"]),
];

/// The greatest count that `size::check` lets through, which is the worst case for the stack.
fn greatest_count(text: impl Fn(usize) -> String) -> usize {
    let fits = |&count: &usize| crate::syntax::size::check(tokens(&text(count))).is_ok();
    Vec::from_iter(1..=2 * limits::OPERATORS).partition_point(fits)
}

#[test]
fn deep_rust_is_refused_before_it_overflows_the_stack() {
    for &(context, parts) in DEEP_RUST {
        let flow =
            |count| format!("series(xs).map(|x| {}).sum()", context.replace('@', &nested(parts, count)));
        let count = greatest_count(flow);
        assert!(count >= 10, "only {count} of {parts:?} fit");
        assert!(["ok", "[too-large]"].contains(&&*verdict_of(&flow(count))), "{parts:?}");
        assert_eq!(verdict_of(&flow(count + 1)), "[too-large]", "{parts:?}");
    }
}

#[test]
fn attributes_refuse_deep_rust_too() {
    let deep = nested(["|a, b| ", "x", ""], 5000);
    let function = format!("fn f(input: Input<T>, output: Output<T>) {{ {deep} }}");
    for attribute in [crate::fuse::fuse, expand::process, expand::pipeline] {
        assert_eq!(on_rustc_stack(|| attribute(TokenStream::new(), tokens(&function))), "[too-large]");
    }
    let option = format!("passes = {deep}");
    assert_eq!(on_rustc_stack(|| crate::fuse::fuse(tokens(&option), tokens("fn f() {}"))), "[too-large]");
}

#[test]
fn large_graphs_are_refused() {
    let by_statements = |link: &str, count| {
        format!("let s = series(xs); {} s.count()", format!("let s = s{link};").repeat(count))
    };
    let flows = [
        format!("series(xs){}.sum()", ".map(f)".repeat(20_000)),
        nested(["{", "series(xs).sum()", "}"], 2000),
        by_statements(".map(f)", 2000),
        by_statements(".filter(p)", 990),
        by_statements(".flatten()", 990),
        by_statements(".merge(series(ys))", 490),
        by_statements(".per(runs(s)).sum()", 300),
        nested(["series(x).flat_map(|x| ", "series(x)", ")"], 90) + ".sum()",
        nested(["series(x).map(|x| ", "x", ").sum()"], 90),
        format!("each![x; {}].sum()", "x in series(x), ".repeat(500)),
        nested(["each![x; x in series(x), y in ", "series(x)", "]"], limits::DEPTH + 1) + ".sum()",
        format!("#![operators({})] 0", "group, ".repeat(500)),
    ];
    for flow in flows {
        assert_eq!(verdict_of(&flow), "[too-large]", "{}", &flow[..80]);
    }
}

#[test]
fn pipelines_that_never_stop_growing_are_refused() {
    // `p0` calls `p1` twice, and so on.
    let doubling = |name: &str| {
        let next = name.strip_prefix('p')?.parse::<usize>().ok()? + 1;
        let body =
            if next > 40 { "s".to_owned() } else { format!("#![operators(p{next})] s.p{next}().p{next}()") };
        Some(("pipeline", tokens(&format!("fn {name}(s: Series<T>) {{ {body} }}"))))
    };
    let recursive = |name: &str| {
        (name == "p0").then(|| ("pipeline", tokens("fn p0(s: Series<T>) { #![operators(p0)] s.p0() }")))
    };
    let flow = || tokens("#![operators(p0)] series(xs).p0().count()");
    assert_eq!(on_rustc_stack(|| expand_with("flow", &flow(), doubling)), "[too-large]");
    assert_eq!(on_rustc_stack(|| expand_with("flow", &flow(), recursive)), "[too-large]");
}

#[test]
fn long_flows_are_accepted() {
    let worker = |body: String| format!("series(xs).map(|x| {body}).sum()");
    let flows = [
        format!("series(xs){}.sum()", ".map(f)".repeat(limits::OPERATORS - 2)),
        format!("series(xs){}.collect()", ".filter(p)".repeat(50)),
        format!("series(xs){}.collect()", ".merge(series(ys))".repeat(30)),
        format!("let s = series(xs); ({})", "s.filter(p).sum(), ".repeat(300)),
        format!("let s = series(xs); {} s.sum()", "let s = s.map(f); let s = s.zip(s);".repeat(200)),
        numbered("let a@ = series(xs).map(|x| x + @).sum();", 300),
        format!("{} series(xs).sum()", numbered("let a@ = f(@) + 1;", 1000)),
        format!(
            "{} series(xs).sum()",
            "if a < b { f() } for x in xs { g(x) } { h() } 'a: loop {}".repeat(500)
        ),
        nested(["series(x).flat_map(|x| ", "series(x)", ")"], 30) + ".sum()",
        nested(["series(x).map(|x| ", "x", ").sum()"], 30),
        nested(["series(x).flat_map(|x| if p(x) { series(x) } else { ", "series(x)", "})"], 20) + ".sum()",
        nested(["each![x; x in series(x), y in ", "series(x)", "]"], 20) + ".sum()",
        worker(format!(
            "match x {{ {} _ => 0 }}",
            numbered("@ => { f(x) } (@, A::B) | (_, @) if x < @ => -1,", 500)
        )),
        worker(format!("{} {{ 0 }}", numbered("if x < @ { 1 } else ", 100))),
        worker(format!("[{}][x]", numbered("-@, 1 << @, A | B, |a, b| a, f::<A, B>(), ", 500))),
        worker(format!("x{}", numbered(" + @ * x", 150))),
        worker(format!("{{ {} fn f() {{}} x }}", "/// A line.\n".repeat(1000))),
    ];
    for flow in flows {
        assert_eq!(verdict_of(&flow), "ok", "{}", &flow[..80]);
    }
}
