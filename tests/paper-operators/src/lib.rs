//! Operators written as a user would write them, in a crate of their own.
//!
//! `group` and `alt2` are from "Machine Fusion: Merging Merges, More or Less" (Robinson and
//! Lippmeier), and `loop_p` is from "Functional Array Fusion" (Chakravarty and Keller).

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod hyperloglog;

use flowfuse::{Input, Output};

pub use hyperloglog::HyperLogLog;

/// The first element of each run of equal ones.
#[flowfuse::process]
pub fn group<T: PartialEq + Clone>(input: Input<T>, output: Output<T>) {
    let mut last = None;
    while let Some(x) = input.pull() {
        if last.as_ref() != Some(&x) {
            last = Some(x.clone());
            output.push(x);
        }
    }
}

/// Two elements of `first`, then two of `second`, for as long as both have two.
#[flowfuse::process]
pub fn alt2<T>(first: Input<T>, second: Input<T>, output: Output<T>) {
    loop {
        let Some(a) = first.pull() else { return };
        let Some(b) = first.pull() else { return };
        let Some(c) = second.pull() else { return };
        let Some(d) = second.pull() else { return };
        output.push(a);
        output.push(b);
        output.push(c);
        output.push(d);
    }
}

/// Maps, filters and folds a segmented array at once.
///
/// `mutate` sees each element with the accumulator. `restart` updates the accumulator before each
/// segment, and `keep` says whether to report it after. `last` is its one final value.
#[flowfuse::process]
#[allow(clippy::too_many_arguments, reason = "the paper's signature")]
pub fn loop_p<E, F, A: Clone>(
    values: Input<E>,
    lengths: Input<usize>,
    mutate: impl Fn(E, A) -> (Option<F>, A),
    restart: impl Fn(A) -> A,
    keep: impl Fn(&A) -> bool,
    initial: A,
    mapped: Output<F>,
    accumulators: Output<A>,
    last: Output<A>,
) {
    let mut accumulator = initial;
    while let Some(length) = lengths.pull() {
        accumulator = restart(accumulator);
        for _ in 0..length {
            let Some(value) = values.pull() else { break };
            let (result, next) = mutate(value, accumulator);
            accumulator = next;
            if let Some(result) = result {
                mapped.push(result);
            }
        }
        if keep(&accumulator) {
            accumulators.push(accumulator.clone());
        }
    }
    last.push(accumulator);
}

/// The elements greater than `floor`.
#[flowfuse::pipeline]
pub fn above(s: Series<i64>, floor: i64) -> Series<i64> {
    s.filter(move |&x| x > floor)
}

/// Operators behind a module path, which name other items of this crate.
pub mod digits {
    use flowfuse::{Input, Output};

    /// The base of the digits.
    pub const BASE: u64 = 10;

    fn split(number: u64) -> (u64, u64) {
        (number / BASE, number % BASE)
    }

    /// The digits of each number, lowest first.
    #[flowfuse::process]
    pub fn digits(numbers: Input<u64>, output: Output<u64>) {
        while let Some(mut number) = numbers.pull() {
            while number > 0 {
                let (rest, digit) = split(number);
                output.push(digit);
                number = rest;
            }
        }
    }

    /// The lowest digit of each number.
    #[flowfuse::pipeline]
    pub fn lowest_digit(numbers: Series<u64>) -> Series<u64> {
        numbers.map(|number| number % crate::digits::BASE)
    }
}

/// Pipelines that name what their module has, with no path.
pub mod at_home {
    use flowfuse::pipeline;

    /// What [`scaled`] multiplies by.
    pub const FACTOR: i64 = 7;

    /// The element type of [`tagged`].
    #[derive(Debug, PartialEq)]
    pub struct Tag(pub i64);

    /// Adds one.
    pub fn next(x: i64) -> i64 {
        x + 1
    }

    /// Multiplies each element by [`FACTOR`].
    #[pipeline]
    pub fn scaled(s: Series<i64>) -> Series<i64> {
        s.map(|x| x * FACTOR)
    }

    /// Scales each element, and tags the number after it.
    #[pipeline]
    pub fn tagged(s: Series<i64>) -> Series<Tag> {
        #![operators(scaled)]
        s.scaled().map(next).map(Tag)
    }
}
