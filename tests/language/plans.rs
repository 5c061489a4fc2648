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
fn a_plan_outlines_its_loop_in_the_users_names() {
    let plan = explain! {
        let s = series(xs).map(|x| x + 1);
        let positive: Series<kept, _> = s.filter(|&x| x > 0);
        (positive.collect(), positive.fold(0, i64::max))
    };
    let expected = "\
loops: 1, buffers: 0
loop 1 over series(xs): strips, because its workers may run a block at a time
  s = series(xs).map(..)
  guard positive = s.filter(..) at the rate kept, by a compress
    positive.collect(); positive.fold(0, i64::max)
  fast: it takes strips from 32 elements on, unless an element needs dropping or exceeds 64 bytes
  fast: with AVX2 or AVX-512, numbers of 4 or 8 bytes are compressed in registers
";
    assert_eq!(plan, expected);
}

#[test]
fn a_keyed_view_with_seven_sums_takes_a_dozen_lines() {
    let plan = explain! {
        let by_flag = refs(rows).filter(|row| row.day < 90).group_by(|row| row.flag);
        zip(
            by_flag.keys(),
            by_flag.map(|row| row.a).sum(),
            by_flag.map(|row| row.b).sum(),
            by_flag.map(|row| row.c).sum(),
            by_flag.map(|row| row.d).sum(),
            by_flag.map(|row| row.e).sum(),
            by_flag.map(Row::net).sum(),
            by_flag.map(Row::gross).sum(),
        )
        .collect()
    };
    assert!(plan.lines().count() <= 12, "{plan}");
    assert_mentions(
        plan,
        &["by_flag.map(..).sum() (5 times)", "loop 2 over the groups of by_flag", "under masks"],
    );
}

#[test]
fn no_series_has_a_made_up_name() {
    for plan in [
        explain! { series(a).merge(series(b)).merge(stream(c)).merge(series(d)).find(p) },
        explain! { let s = series(a); (s.merge(stream(b)).find(p), s.flat_map(f).merge(stream(c)).find(p)) },
        explain! { #![passes = 2] let s = stream(1..); let n = s.take(3).sum(); s.take(n).count() },
        explain! { #![passes = 2] let s = series(xs).map(f); s.zip(s.rev()).collect() },
        explain! { series(xs).chunks(n).group_by(f).count().max().collect() },
        explain! { series(xs).group_by(f).group_by(g).count().max().collect() },
        explain! { series(xs).per(runs(series(keys))).dedup().concat().enumerate().last() },
    ] {
        let is_made_up =
            |word: &str| word.strip_prefix(['s', 'k']).is_some_and(|rest| rest.parse::<u32>().is_ok());
        assert!(!plan.split(|each: char| !each.is_alphanumeric()).any(is_made_up), "{plan}");
        assert!(!plan.contains("a series"), "{plan}");
    }
}

/// The first plan has a cost and its help, and the second, which follows the help, has neither.
#[track_caller]
fn assert_helps(before: &str, cost: &str, help: &str, after: &str) {
    assert!(before.contains(cost), "{before}");
    assert!(before.lines().any(|line| line.contains("help: ") && line.contains(help)), "{before}");
    assert!(!after.contains(cost) && !after.contains(help), "{after}");
}

#[test]
fn each_help_removes_the_cost_that_it_is_given_for() {
    macro_rules! by_option {
        ($option:ident, $cost:literal, $($flow:tt)*) => {
            let help = concat!("#![", stringify!($option), "]");
            assert_helps(explain! { $($flow)* }, $cost, help, explain! { #![$option] $($flow)* })
        };
    }
    by_option!(speculate, "it can finish early", series(xs).any(p));
    by_option!(speculate, "it can finish early", series(xs).flat_map(|x| 0..x).any(p));
    by_option!(speculate, "a group can finish early", series(xs).group_by(k).map(f).take(2).sum().collect());
    by_option!(speculate, "a machine of", series(xs).filter(p).zip_shortest(series(ys).filter(q)).collect());
    by_option!(reassociate, "slow: if it is of floats", series(xs).filter(p).sum());
    assert_helps(
        explain! { series(xs).per(runs(series(keys))).sum().collect() },
        "each key decides",
        "`offsets`",
        explain! { series(xs).per(offsets(ends)).sum().collect() },
    );
    assert_helps(
        explain! { series(xs).flat_map(|x| series(0..x).filter(p)).sum() },
        "too few for strips",
        "only maps",
        explain! { series(xs).flat_map(|x| series(0..x).map(f)).filter(p).sum() },
    );
    assert_helps(
        explain! { #![passes = 2] let s = series(xs).map(f); let n = s.sum(); s.map(|x| x / n).max() },
        "written to a vector",
        "afresh",
        explain! { #![passes = 2] let s = series(xs); let n = s.map(f).sum(); s.map(f).map(|x| x / n).max() },
    );
}

#[test]
fn a_plan_says_what_stays_slow_on_strips() {
    let searching = explain! { let s = series(xs); (s.max(), s.find(p)) };
    assert_mentions(searching, &["slow: find(p) can finish early"]);
    assert!(!explain! { let s = series(xs); (s.max(), s.find(|&x| x > 0)) }.contains("slow:"));
    assert_mentions(
        explain! { stream(xs).merge(series(ys)).collect() },
        &["slow: any other stream runs as: machine"],
    );
    assert_mentions(
        explain! { series(xs).gather(t).postscan(0, f).max() },
        &["each index of", "each step of"],
    );
}

#[test]
fn no_help_is_given_that_would_change_nothing() {
    for plan in [
        explain! { stream(lines).any(p) },
        explain! { series(indices).gather(table).any(p) },
        explain! { series(xs).per(offsets(ends)).sum().collect() },
        explain! { series(xs).group_by(k).sum().collect() },
        explain! { series(xs).zip_shortest(series(ys).merge(stream(zs))).find(p) },
        explain! { #![passes = 2] let s = stream(xs).map(f); let n = s.count(); s.map(|x| x / n).max() },
    ] {
        assert!(!plan.contains("help:"), "{plan}");
    }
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
        (explain! { stream(a.chain(b)).sum() }, "folded"),
        (explain! { series(xs).merge(series(ys)).collect() }, "strips"),
        (explain! { series(xs).merge(series(ys)).find(p) }, "machine"),
    ];
    for (plan, expected) in cases {
        assert!(back_end(plan).starts_with(&format!("{expected}, because ")), "{plan}");
    }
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
        (a.dedup().collect(), a.merge(series(ys)).dedup().find(p))
    };
    assert_mentions(plan, &["machine of merge", "states", "for each element of a", "hands on a"]);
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
    assert!(plan.contains("no column"), "{plan}");
}

#[test]
fn a_sum_that_is_evidently_of_integers_gets_no_note_on_floats() {
    let of_integers = [
        explain! { series(0..n).filter(p).map(|x| x * x).sum() },
        explain! { series(xs).map(|x| x as u64).sum() },
        explain! { series(xs).map(u64::from).product() },
        explain! { series(xs).sum::<i64>() },
        explain! { let s: Series<u8> = series(xs); s.sum() },
    ];
    of_integers.iter().for_each(|plan| assert!(!plan.contains("floats"), "{plan}"));
    assert_mentions(explain! { series(0..n).map(|x| x as f64 * 0.5).sum() }, &["if it is of floats"]);
}

#[test]
fn a_plan_says_when_rows_find_their_groups_singly() {
    let plan = explain! { let rows = series(xs).filter(p).group_by(k); rows.map(f).sum().collect() };
    assert_mentions(plan, &["slow: rows of more than 32 bytes find their groups one at a time"]);
}
