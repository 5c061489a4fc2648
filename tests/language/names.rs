//! A name means what Rust says, however it is spelled and wherever it hides.

#![deny(deprecated)]

use flowfuse::flow;

#[test]
#[allow(non_snake_case)]
fn a_variable_with_a_capital_is_not_copied_into_an_inner_pipeline() {
    let (mut N, TABLE) = (0, Vec::from([5, 6]));
    let ids = flow! { series([2, 2]).flat_map(|n| series(0..n).map(|_| { N += 1; N })).collect() };
    assert_eq!((ids, N), (vec![1, 2, 3, 4], 4));
    let joined = flow! {
        series([1, 1]).flat_map(|n| series(0..n).map(|_| { N += 1; N })).chain(series([0])).collect()
    };
    assert_eq!((joined, N), (vec![5, 6, 0], 6));
    assert_eq!(flow! { series([2, 1]).flat_map(|n| series(0..n).map(|i| TABLE[i])).collect() }, [5, 6, 5]);
}

#[test]
fn a_local_macro_sees_the_results_above_it() {
    let total = 0;
    let got = fused! {
        let s = series([1, 2, 3]);
        let total = s.sum();
        macro_rules! inner { () => { total } }
        macro_rules! outer { () => { inner!() } }
        let count = s.count();
        (outer!(), count)
    };
    assert_eq!((got, total), ((6, 3), 0));
    let got = planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s = series([1, 2, 3]);
        let total = s.sum();
        macro_rules! shifted { ($x:expr) => { $x + total } }
        s.map(|x| shifted!(x)).collect()
    };
    assert_eq!(got, [7, 8, 9]);
}

#[test]
fn a_format_captures_a_name_whatever_its_fill() {
    let x = 1;
    let got = fused! {
        let s = series([1, 2, 3]);
        let x = s.sum();
        let texts = [format!("{x:{>3}"), format!("{x:}<3}"), format!("\u{7b}x}")];
        (texts, s.count())
    };
    assert_eq!((got, x), ((["{{6", "6}}", "6"].map(String::from), 3), 1));
}

#[test]
fn a_string_that_is_no_format_names_nothing() {
    macro_rules! first {
        ($text:expr, $($rest:tt)*) => {
            $text
        };
    }
    let got = fused! {
        let s = series([1, 2]);
        let texts = (vec!["{s}"], format!("{}{}", "{s}", 1), first!("{s}", 1));
        (texts, s.sum())
    };
    assert_eq!(got, ((vec!["{s}"], "{s}1".to_owned(), "{s}"), 3));
}

#[test]
fn a_function_of_the_flow_hides_a_source_word() {
    let got = fused! {
        let generate = |x: i32| x + 1;
        fn combine(a: i32, b: i32, c: i32) -> i32 {
            a * b + c
        }
        let runs = |x: i32| -x;
        each![combine(generate(x), 10, runs(x)); x in series([1, 2])].map(|x| generate(x + 1) - 1).collect()
    };
    assert_eq!(got, [20, 29]);
}

#[test]
fn a_variable_that_cannot_be_called_hides_no_source_word() {
    let got = fused! {
        let (series, offsets) = ([1, 2, 3], [0, 1, 3]);
        series(&series).per(offsets(&offsets)).sum().collect()
    };
    assert_eq!(got, [1, 5]);
}

#[test]
fn a_flow_may_stand_in_the_guard_of_matches() {
    assert!(flow! { matches!(Some(3), Some(n) if series(0..n).sum() == 3) });
}

#[test]
fn a_sink_may_be_an_argument_of_a_method_on_another() {
    let got = fused! {
        let s = series([1, 2]);
        [s.sum().max(s.product()), s.min().or(s.max()).unwrap_or(s.sum())]
    };
    assert_eq!(got, [3, 1]);
}

#[test]
fn a_name_from_another_procedural_macro_is_its_users() {
    let total = 1000;
    assert_eq!((writing_macros::with_total!(|x| x + total), total), (vec![7, 8, 9], 1000));
}

#[test]
#[expect(deprecated, reason = "`total` is not known yet")]
fn such_a_name_draws_a_warning_if_there_is_no_pass_for_it() {
    let total = 1000;
    assert_eq!(writing_macros::with_total_in_one_pass!(|x| x + total).len(), 3);
}
