//! A macro that a flow defines does what its rules show.

use std::cell::Cell;

use flowfuse::flow;

#[test]
#[deny(deprecated)]
fn one_that_calls_a_function_changes_no_other_variable() {
    let k = 3;
    let got = flow! {
        let s = series([1, 2, 3]);
        fn widened(x: i32) -> i32 { x | 4 }
        let has_k = s.any(|x| x == k);
        macro_rules! offset { () => { widened(1) } }
        let offset = offset!();
        (has_k, s.map(|x| x + offset).sum())
    };
    assert_eq!(got, (true, 21));
}

#[test]
#[deny(deprecated)]
fn one_that_changes_a_variable_keeps_its_place() {
    let mut limits = vec![1, 2];
    let by_a_method = flow! {
        #![passes = 2]
        let s = series([1, 2, 3]);
        macro_rules! next { () => { limits.pop().unwrap_or(0) } }
        let above = s.filter(|&x| x > limits.len()).count();
        let limit = next!();
        (above, s.filter(|&x| x > limit).count())
    };
    assert_eq!(by_a_method, (1, 1));

    let floor = Cell::new(1);
    let through_a_closure = flow! {
        #![passes = 2]
        let s = series([1, 2, 3]);
        let raise = || floor.replace(3);
        macro_rules! raised { () => { raise() + 1 } }
        let above = s.filter(|&x| x > floor.get()).count();
        let limit = raised!();
        (above, s.filter(|&x| x > limit).count())
    };
    assert_eq!(through_a_closure, (2, 1));

    fn lower(floor: &mut i32) -> i32 {
        std::mem::replace(floor, 0)
    }
    let floor = &mut 2;
    let through_a_reference = flow! {
        #![passes = 2]
        let s = series([1, 2, 3]);
        macro_rules! lowered { () => { i32::abs(lower(floor)) } }
        let above = s.filter(|&x| x > *floor).count();
        let limit = lowered!();
        (above, s.filter(|&x| x >= limit).count())
    };
    assert_eq!(through_a_reference, (1, 2));
}

#[test]
#[deny(deprecated)]
fn one_means_the_variable_that_its_definition_sees() {
    let mut stack = vec![1, 2];
    let got = flow! {
        #![passes = 2]
        let s = series([1, 2, 3]);
        macro_rules! depth { () => { stack.len() } }
        macro_rules! next { () => { stack.pop().unwrap_or(0) } }
        let stack = 7;
        let above = s.filter(|&x| x > depth!()).count();
        let top = next!();
        (above, s.map(|x| x * top + stack).sum())
    };
    assert_eq!(got, (1, 33));
}

#[test]
#[deny(deprecated)]
fn workers_that_share_a_cell_through_one_take_turns() {
    let (xs, clock) = (Vec::from_iter(0..100), Cell::new(0));
    let (even, odd) = flow! {
        macro_rules! tick { () => { clock.replace(clock.get() + 1) } }
        let s = series(&xs);
        (s.map(|_| tick!()).collect(), s.filter(|_| true).map(|_| tick!()).collect())
    };
    assert_eq!((even, odd), ((0..200).step_by(2).collect(), (1..200).step_by(2).collect()));
}

#[test]
fn a_search_may_call_one_whose_variable_is_hidden_since() {
    let (xs, limit) = (Vec::from_iter(0..1000), Box::new(-700i32));
    let found = flow! {
        macro_rules! limit { () => { limit.wrapping_abs() } }
        let limit = 1;
        series(&xs).position(|x| x > limit!() && x > limit)
    };
    assert_eq!(found, Some(701));
}
