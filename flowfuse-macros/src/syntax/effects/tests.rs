use super::{Cells, Effects};

fn of(code: &str) -> Effects {
    Effects::of_expr(&syn::parse_str(code).unwrap())
}

fn names(code: &str) -> Vec<String> {
    let uses = of(code).uses.into_iter().filter(|found| found.variable.is_lowercase());
    uses.map(|found| found.name.to_string()).collect()
}

#[test]
fn comparisons_bits_casts_and_primitive_methods_are_harmless() {
    for code in [
        "|x| x > limit && x != 3",
        "|&b| b & 0x80 == 0 || (b >> 4) as u8 ^ 1 < 9",
        "|p| p.low <= self.limits.high",
        "|c| matches!(c, b'a'..=b'z' | b'_' if c.is_ascii())",
        "|x| x.wrapping_mul(31).count_ones().max(k) % 2",
        "|x| x as f64 * 0.5",
        "|x| { let mut y = x; y ^= 1; y }",
    ] {
        assert!(of(code).is_harmless(), "{code}");
    }
}

#[test]
fn arithmetic_indexing_writes_and_the_unknown_are_not() {
    for code in [
        "|x| x + 1",
        "|x| -x",
        "|x| 10 / x",
        "|x| 1 << x",
        "|x| x.abs()",
        "|x| x.wrapping_div(k)",
        "|i| table[i]",
        "|x| x.unwrap()",
        "|x| *x = 1",
        "|p| p.low = 1",
        "|x| last = x",
        "|x| seen.set(x)",
        "|x| check(x)",
        "|x| x.check()",
        "|x| check!(x)",
        "|x| x.map(check)",
        "|p| unsafe { *p }",
        "|x| println!(\"{x}\")",
    ] {
        assert!(!of(code).is_harmless(), "{code}");
    }
}

#[test]
fn only_jumps_that_leave_the_code_count() {
    for code in ["x?", "{ return; }", "{ if c { break } }", "loop { break 'outer }", "vec![x?]", "bail!()"] {
        assert!(!of(code).jumps.is_empty(), "{code}");
    }
    for code in ["|| x?", "async { return }", "loop { break }", "'a: { break 'a }", "{ fn f() { return } }"] {
        assert!(of(code).jumps.is_empty(), "{code}");
    }
}

#[test]
fn formats_capture_what_rust_says() {
    assert_eq!(names(r#"format!("{a:{>3} {{b}} {c:}<w$.p$} {0} {d}", 1, d = e)"#), ["e", "a", "c", "w", "p"]);
    assert_eq!(names(r#"println!("{}", "{a}")"#), [""; 0]);
    assert_eq!(names(r#"vec!["{a}"]"#), [""; 0]);
    assert_eq!(names(r#"say!(to: b, "{a}")"#), ["to", "b", "a"]);
}

#[test]
fn interference_goes_by_fields_and_through_cells() {
    let interfere = |a: &str, b: &str| of(a).interferes(&of(b), false);
    assert!(interfere("self.low = 1", "self.low > 0"));
    assert!(!interfere("self.low = 1", "self.high > 0"));
    assert!(interfere("stack.pop()", "stack.len()"));
    assert!(interfere("a.set(1)", "b.get()"));
    assert!(!interfere("a.get()", "b.get()"));
    assert!(!interfere("println!(\"{k}\")", "k + a.get()"));
    assert!(!interfere("report(k)", "k + 1"));
    assert!(interfere("fill(out)", "out[0]"));
    assert_eq!(of("m.lock().unwrap().len()").cells, Cells::Written);
}
