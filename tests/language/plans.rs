//! What `explain!` says.

use flowfuse::explain;

use crate::support::assert_plan;
use crate::support::panics::assert_mentions;

#[test]
fn a_plan_is_a_constant_and_nothing_in_it_is_resolved() {
    const PLAN: &str = explain! { series(nowhere).map(|x| x.no_such_method()).sum() };
    assert_plan(PLAN, 1, 0);
}

/// The line that says which back end runs the first loop, and why.
fn back_end(plan: &str) -> &str {
    let line = plan.lines().nth(1).expect("a first loop");
    line.split_once(": ").expect("a back end").1
}

#[test]
fn filter_max_is_a_start_body_guard_and_end() {
    let plan = explain! {
        let s: Series<all, _> = series(xs).map(|x| x + 1);
        let positive: Series<kept, _> = s.filter(|&x| x > 0);
        (positive.collect(), positive.fold(0, i64::max))
    };
    let nest = [
        "  start collect(), fold(0, i64::max)",
        "  collect() gets at most the elements of s1",
        "  driver: strips from 32 elements on, by turns with single elements; numbers of 4 or 8 bytes are compressed in registers",
        "  body at all",
        "    s1 = next of series(xs)",
        "    s = map(..) of s1",
        "    s3 = filter(..) of s",
        "    guard kept when s3 holds, by a compress",
        "      collect() takes positive",
        "      fold(0, i64::max) takes positive",
        "  end collect(), fold(0, i64::max)",
    ];
    assert_plan(plan, 1, 0);
    assert_eq!(plan.lines().skip(2).collect::<Vec<_>>(), nest);
}

#[test]
fn series_packed_by_one_selector_share_one_guard() {
    let plan = explain! {
        let a = series(xs);
        let sel = mk_sel(a.map(keep));
        (a.pack(sel).sum(), series(ys).pack(sel).collect())
    };
    assert_eq!(plan.lines().filter(|line| line.trim_start().starts_with("guard ")).count(), 1, "{plan}");
}

#[test]
fn each_loop_says_its_back_end_and_why() {
    let cases = [
        (explain! { series(xs).filter(p).collect() }, "strips"),
        (
            explain! {
                #![scalar]
                series(xs).filter(p).collect()
            },
            "scalar",
        ),
        (explain! { series(xs).find(p) }, "scalar"),
        (
            explain! {
                #![speculate]
                series(xs).find(p)
            },
            "strips",
        ),
        (
            explain! {
                #![parallel]
                series(xs).sum()
            },
            "parallel strips",
        ),
        (explain! { series(xs).merge(series(ys)).collect() }, "strips"),
        (explain! { series(xs).merge(series(ys)).find(p) }, "machine"),
    ];
    for (plan, expected) in cases {
        assert!(back_end(plan).starts_with(&format!("{expected}, because ")), "{plan}");
    }
}

#[test]
fn an_early_exit_points_to_speculate() {
    assert_mentions(back_end(explain! { series(xs).any(p) }), &["#![speculate]"]);
}

#[test]
fn inner_loops_and_buffers_are_shown() {
    let nested = explain! { series(xs).flat_map(|x| series(0..x)).sum() };
    let cut = explain! {
        #![passes = 2]
        let squares = series(xs).map(square);
        let total = squares.sum();
        squares.map(|x| x / total).collect()
    };
    assert_mentions(nested, &["inner loop", "flat_map(..)"]);
    assert_mentions(cut, &["buffer of squares", "\nloop 2"]);
}

#[test]
fn a_split_with_a_join_shows_its_machine() {
    let plan = explain! {
        let a = series(xs);
        (a.dedup().collect(), a.merge(series(ys)).dedup().collect())
    };
    assert_mentions(plan, &["machine of merge", "states", ": pull ", ": push ", ": case "]);
}

#[test]
fn mermaid_draws_the_graph() {
    let picture = explain! {
        #![format = "mermaid"]
        let s = series(xs);
        (s.sum(), s.count())
    };
    let expected = r#"flowchart TD
  %% loops: 1, buffers: 0
  subgraph loop1["loop 1"]
    n1_0["s = series(xs)"]
    n1_1["sum()"]
    n1_2["count()"]
    n1_0 -->|"k1"| n1_1
    n1_0 -->|"k1"| n1_2
  end
"#;
    assert_eq!(picture, expected);
}

#[test]
fn dot_draws_the_graph_and_escapes_quotes() {
    let picture = explain! {
        #![format = "dot"]
        stream("ab".chars()).count()
    };
    let expected = r#"digraph flow {
  label="loops: 1, buffers: 0";
  subgraph cluster_1 {
    label="loop 1";
    n1_0 [label="stream(\"ab\".chars())", shape=box];
    n1_1 [label="count()", shape=box];
    n1_0 -> n1_1 [label="k1"];
  }
}
"#;
    assert_eq!(picture, expected);
}

#[test]
fn a_store_through_refs_mut_needs_no_column() {
    let plan = explain! {
        let s = series(xs).map(f);
        (s.zip(refs_mut(out)).for_each(|(x, slot)| *slot = x), s.max())
    };
    assert!(plan.contains("columns: 0"), "{plan}");
}
