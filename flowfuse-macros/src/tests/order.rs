//! Which orders of statements and sinks draw a warning or an error, and that their repair removes it.

use super::corpus::tokens;
use super::{expand_with, from_corpus, verdict};

/// The code of the first error or warning, or `"ok"`, and the number of passes that it asks for.
fn judge(flow: &str) -> (String, Option<usize>) {
    let output = expand_with("flow", &tokens(flow), from_corpus);
    let text = output.to_string();
    let warning =
        text.split_once("deprecated (note = \"").and_then(|(_, rest)| rest.split_inclusive(']').next());
    let passes =
        text.split_once("write `#![passes = ").and_then(|(_, rest)| rest.split(']').next()?.parse().ok());
    (warning.map_or_else(|| verdict(&output), str::to_owned), passes)
}

#[track_caller]
fn check(expected: &str, flows: &[&str]) {
    for flow in flows {
        let flow = format!("let s = series(xs); {flow}");
        let (found, passes) = judge(&flow);
        assert_eq!(found, expected, "{flow}");
        if expected != "ok" {
            let passes = passes.unwrap_or_else(|| panic!("no pass repairs {flow}"));
            assert_eq!(judge(&format!("#![passes = {passes}] {flow}")).0, "ok", "{passes} passes: {flow}");
        }
    }
}

#[test]
fn ordinary_flows_draw_nothing() {
    check(
        "ok",
        &[
            "let t = s.sum(); let k = config.limit(); (t, s.filter(|&x| x > k).count())",
            "let t = s.map(parse).sum(); let k = n * 2; (t, s.map(|x| scale(x, k)).collect())",
            "let t = s.map(parse).sum(); let name = describe(t); (name, s.count())",
            "let t = s.sum(); println!(\"{t} of {k}\"); s.map(|x| x * k).collect()",
            "let t = s.sum(); report(t, k); s.map(|x| x * k).collect()",
            "self.low = s.min(); self.high = s.filter(|&x| x < self.limit).max();",
            "let low = s.min()?; let all = s.map(|x| format(x)).collect(); Some((low, all))",
            "let low = s.min()?; s.collect_into(&mut out);",
            "let low = s.min()?; Some((low, s.fold(Stats::new(), Stats::add)))",
            "let all = s.map(parse).try_collect()?; Ok((all, s.count(), s.sum()))",
            "s.any(|x| x < 0) || s.filter(|&x| x & 1 == 0).sum() > 9",
            "let t = s.map(|x| f(x)); let (a, b) = (f(k), t.sum()); let unused = t.take(2); (a, b)",
            "let t = s.map(|x| f(x)); let (a, b) = (f(k), t.sum()); let unused = t.map(|x| x ^ a); (a, b)",
            "ready && s.map(|x| 10 / x).all(check)",
            "let n = s.map(|p| p.norm()).sum(); let k = Duration::from_secs(1); s.filter(|p| p.t > \
             k).count()",
            "let (Some(a), Some(b)) = (s.min(), s.max()) else { return }; s.map(|x| x * x).sum()",
            "let a = match s.min() { None => return, Some(x) => x }; s.map(|x| x * x).sum()",
            "let t = s.map(|x| f(x ^ k)); let k = k ^ 6; (f(k), t.sum())",
            "let n = max(s.count(), 1); s.fold(0, max)",
            "let t = s.map(|x| f(x ^ k)); let k = k ^ 6; (g(k), t.sum(), t.count())",
            "let a = series(xs).sum(); (series(xs).any(|x| x > a) || s.map(f).sum() > 9, xs)",
            "let a = s.map(f).sum(); let b = g(k); (s.fold(k, |m, x| m ^ x), k)",
            "Report { name: self.name(), big: s.filter(|&x| x > self.k).count(), all: s.map(f).collect() }",
            "Ok(Report { id: id.parse()?, rows: s.map(row).collect(), count: s.count() })",
            "assert_eq!(s.map(|x| x * 2).sum(), s.map(double).sum(), \"{}\", s.count());",
            "let n = s.count(); assert!(n > 0); s.for_each(|x| out.push(x / n0));",
            "check!(s.count() == 3, s.filter(|&x| x > k).count());",
            "out.push(s.map(f).sum()); s.count()",
            "let n = s.count(); if n > 0 { s.sum() / n } else { 0 }",
            "s.collect_into(&mut out.lock().unwrap()); s.map(f).sum()",
            "let t = s.sum(); let even = |x: &i32| x % 2 == 0; (t > 0 && s.filter(even).count() > 0)",
            "s.for_each(|x| log.borrow_mut().push(x)); s.for_each(|x| log.borrow_mut().push(-x));",
        ],
    );
}

#[test]
fn what_overtakes_and_could_be_seen_is_reordered() {
    check(
        "[reordered]",
        &[
            "s.for_each(|x| c.set(x)); let seen = c.get(); s.map(|x| x + seen).collect()",
            "s.for_each(|x| c.set(x)); s.take(c.get()).collect()",
            "let t = s.sum(); (s.take(open().size()).count(), report(t))",
            "s.for_each(bump); let seen = current(); s.map(|x| x + seen).collect()",
            "let a = s.sum() * stack.pop()?; let b = stack.pop(); s.filter(|&x| Some(x) > b).count()",
            "let low = s.min()?; let first = xs[0]; s.filter(|&x| x > first).count()",
            "s.for_each(|x| out.push(x)); let k = text.parse().ok()?; s.filter(|&x| x > k).count()",
            "let t = s.sum(); let u = { c.set(t); 1 }; s.filter(|&x| x > c.get()).count()",
            "(s.inspect(|x| c.set(*x)).count(), c.get(), s.for_each(|x| c.set(-x)))",
            "let a = s.map(|x| 9 / x).sum(); let b = say(k); (a, b, s.fold(say(k), |m, x| m ^ x))",
            "let t = series(ys); s.for_each(say); t.for_each(say); s.for_each(say);",
            "let a = s.map(f).sum(); let b = { let _guard = m.lock(); s.map(f).sum() }; a + b",
        ],
    );
}

#[test]
fn a_sink_that_writes_or_may_panic_behind_a_guard_is_reordered() {
    check(
        "[reordered]",
        &[
            "s.try_for_each(check)?; s.collect_into(&mut out);",
            "s.all(|x| x != 0) && s.map(|x| 10 / x).sum() > 0",
            "s.any(|x| x > 9) || s.gather(&table).count() > 0",
            "let Some(at) = s.position(|x| x == 0) else { return }; s.for_each(|x| out.push(x));",
            "let at = or_return!(s.position(|x| x == 0)); s.for_each(|x| out.push(x));",
            "let low = s.filter(|&x| x > 0).min()?; s.for_each(|x| out.push(x));",
            "let low = s.fmin()?; s.for_each(|x| out.push(x));",
            "let t = series(ys); s.count() == t.count() && s.zip(t).all(|(x, y)| x == y)",
            "when!(ready, s.write_to(&mut out));",
            "Ok((s.try_for_each(check)?, s.for_each(store)))",
            "let t = s.sum(); debug_assert!(s.map(|x| x * 2).sum() > 0);",
        ],
    );
}

#[test]
fn a_loop_that_may_panic_ahead_of_the_argument_of_its_guarded_call_is_reordered() {
    let judged = |call: &str, later: &str| {
        let flow = format!("#![operators(count_plus)] let s = series(xs); let a = {call}; (a, {later})");
        (judge(&flow).0, judge(&format!("#![passes = 2] {flow}")).0)
    };
    let division = "s.map(|x| 100 / x).max()";
    for call in ["ready && count_plus(s, log(k)) > 9", "if ready { count_plus(s, log(k)) } else { 0 }"] {
        assert_eq!(judged(call, division), ("[reordered]".into(), "ok".into()), "{call}");
        assert_eq!(judged(call, "s.max()").0, "ok", "{call}");
    }
    assert_eq!(judged("count_plus(s, log(k))", division).0, "ok");
    assert_eq!(judged("ready && count_plus(s, k) > 9", division).0, "ok");
}

#[test]
fn a_statement_that_a_later_operator_could_tell_is_refused() {
    check(
        "[statement-order]",
        &[
            "let t = s.sum(); println!(\"{t}\"); s.for_each(|x| println!(\"{x}\"));",
            "let t = s.sum(); k = 3; s.map(|x| x + k).collect()",
            "if s.any(|x| x == 0) { return; } s.map(|x| 10 / x).sum()",
            "assert!(s.all(|x| x > 0)); s.for_each(|x| out.push(x));",
        ],
    );
}

#[test]
fn a_sink_that_cannot_leave_its_branch_or_block_is_refused() {
    check(
        "[dynamic-graph]",
        &[
            "if s.all(|x| x != 0) { s.map(|x| 10 / x).sum() } else { 0 }",
            "if wanted { s.collect_into(&mut out) } s.count()",
            "if a { s.map(f).sum() } else { s.map(g).sum() }",
            "let p = s.map(h); if a { p.map(f).sum() } else { p.map(g).sum() }",
            "let p = s.map(h); let n = p.count(); match n { 0 => p.for_each(f), _ => p.for_each(g) }",
            "let t = s.sum(); { let k = 2; s.filter(|&x| x > k).count() }",
        ],
    );
}

#[test]
fn a_flow_without_a_series_is_told_which_source_to_write() {
    for (flow, source) in [
        ("xs.iter().copied().sum::<i32>()", "`series(&xs)`"),
        ("self.rows.iter_mut().for_each(f)", "`refs_mut(&mut self.rows)`"),
        ("(0..n).map(f).count()", "`series(0..n)`"),
        ("1 + 1", "`stream(iterator)`"),
    ] {
        assert_eq!(judge(flow).0, "[nothing-fused]");
        assert!(expand_with("flow", &tokens(flow), from_corpus).to_string().contains(source), "{flow}");
    }
}

#[test]
fn what_takes_elements_after_an_exit_in_a_comprehension_is_reordered() {
    assert_eq!(judge("each![f(w)?; w in series(ws)].chain(series([9])).for_each(say)").0, "[reordered]");
    assert_eq!(judge("each![f(w)?; w in series(ws)].chain(series([9])).collect()").0, "ok");
    assert_eq!(judge("each![f(w)?; w in series(ws)].for_each(say)").0, "ok");
}

#[test]
fn a_loop_that_starts_in_a_later_branch_overtakes_the_earlier_one() {
    let branches = "let a = if c { series(ys).map(|y| note(y)).sum() } else { s.sum() };";
    check("[reordered]", &[&format!("{branches} (a, s.map(|x| note(x)).sum())")]);
    check("ok", &[&format!("{branches} (a, s.count())")]);
}

#[test]
fn a_result_in_a_local_macro_does_not_hide_a_statement_that_is_in_the_way() {
    let flow = "let s = series(xs); let a = s.sum(); macro_rules! total { () => { a } } \
        s.for_each(|x| note(x + total!())); peek(); s.map(|x| note(x)).sum()";
    assert_eq!(judge(&format!("#![passes = 2] {flow}")), ("[statement-order]".to_owned(), Some(3)));
    assert_eq!(judge(&format!("#![passes = 3] {flow}")).0, "ok");
}
