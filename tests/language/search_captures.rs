//! What the harmless worker of a search may name, wherever the flow stands.

use flowfuse::{Input, Output, flow};
use std::rc::Rc;

mod library {
    pub const FLOOR: u32 = 150;
    const CEILING: u32 = 170;

    #[flowfuse::pipeline]
    pub fn past_the_floor(s: Series<u32>, margin: u32) -> Option<usize> {
        const STEP: u32 = 3;
        s.position(|x| x > FLOOR && x > margin && x & STEP == 0)
    }

    #[flowfuse::pipeline]
    fn under_the_ceiling(s: Series<u32>) -> Series<u32> {
        s.take_while(|&x| x < CEILING)
    }

    pub fn count() -> usize {
        flowfuse::flow! { #![operators(under_the_ceiling)] series(0..500).under_the_ceiling().count() }
    }
}

#[test]
fn the_items_of_a_pipeline_and_of_its_module() {
    assert_eq!(flow! { #![operators(library::past_the_floor)] series(0..500).past_the_floor(7) }, Some(152));
    assert_eq!(library::count(), 170);
}

struct Limits<T> {
    low: T,
    names: Vec<String>,
}

impl<T: Copy + PartialOrd> Limits<T> {
    fn first_above<const LAST: usize>(&mut self, xs: &[T]) -> Option<usize> {
        flow! {
            let s = series(xs);
            s.take(1).for_each(|_| self.names.clear());
            s.enumerate().position(|(at, x)| x > self.low || at == LAST)
        }
    }
}

#[test]
fn fields_constants_and_generics() {
    static TOP: u32 = 300;
    const PAIR: (u32, u32) = (200, 201);
    let (xs, shared, name) = (Vec::from_iter(0..500), Rc::new((0u32, 120u32)), String::from("four"));
    assert_eq!(Limits { low: 99, names: Vec::new() }.first_above::<400>(&xs), Some(100));
    assert_eq!(flow! { series(&xs).find(|&x| x > shared.1 && x != TOP && x >= PAIR.1) }, Some(201));
    assert_eq!(flow! { series(&xs).position(|x| matches!(x, u32::MAX | 130..140)) }, Some(130));
    assert_eq!(flow! { series(0..500).position(move |x| x > 100 && x & 7 == name.len()) }, Some(108));
}

#[test]
fn a_variable_that_is_shadowed_or_comes_from_an_earlier_pass() {
    let limit = 100;
    let found = flow! {
        #![passes = 2]
        let s = series(0..500);
        let low = s.position(|x| x > limit);
        let limit = s.max().unwrap_or(0) / 2;
        (low, s.position(|x| x > limit), s.map(|x| series(0..500).take_while(|&y| y < x).count()).last())
    };
    assert_eq!(found, (Some(101), Some(250), Some(499)));
}

#[flowfuse::process]
fn chunks(input: Input<u32>, output: Output<u32>) {
    while let (Some(left), Some(right)) = (input.pull(), input.pull()) {
        output.push(left + right);
    }
}

#[flowfuse::process]
fn nth(input: Input<u32>, output: Output<u32>) {
    while let Some(x) = input.pull() {
        output.push(x * 2);
    }
}

#[test]
fn an_operator_of_the_user_hides_one_that_is_built_in() {
    let found = flow! {
        #![operators(chunks, nth)]
        let sums = series(0..4).chunks().collect();
        let inner = series(1..3).flat_map(|x| series(0..x).nth()).collect();
        (sums, inner, series(0..4).map(|n| series(0..n).chunks().count()).sum())
    };
    assert_eq!(found, (vec![1, 5], vec![0, 0, 2], 2));
}

#[test]
fn a_variable_named_like_a_primitive_type_is_tested_too() {
    struct Counting(std::cell::Cell<usize>);
    impl PartialEq<Counting> for u32 {
        fn eq(&self, other: &Counting) -> bool {
            other.0.set(other.0.get() + 1);
            *self == 100
        }
    }
    let (xs, char) = (Vec::from_iter(0..2000u32), Counting(0.into()));
    assert_eq!((flow! { series(&xs).position(|x| x == char) }, char.0.get()), (Some(100), 101));
}
