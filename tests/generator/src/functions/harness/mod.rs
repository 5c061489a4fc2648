//! What a batch of functions links to: the oracle's series, the effects, and the comparison.
//!
//! The driver compiles this folder as a crate of its own, with no dependencies. So nothing in it may
//! name the rest of this package, and it cannot share anything with flowfuse.

mod compare;
pub mod effects;
pub mod plain;
mod trace;

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, Location};
use std::path::Path;
use std::sync::atomic::AtomicI64;

pub use compare::Leeway;
use compare::{Panic, Run};
use effects::Lock;

/// The line that a batch prints for a function that agrees with its oracle.
pub const PASSED: &str = "passed";

/// The length of `xs`, the value of `k`, and whether `xs` may hold a zero. The lengths lie on both
/// sides of the strip threshold and of a strip.
const INPUTS: [(usize, i64, bool); 10] = [
    (0, 1, false),
    (1, 0, false),
    (3, 2, false),
    (6, 3, true),
    (31, 1, true),
    (33, 0, true),
    (40, 3, false),
    (511, 2, true),
    (513, 1, false),
    (1100, 3, true),
];

pub type Function = fn(
    &[i64],
    i64,
    &Cell<i64>,
    &RefCell<i64>,
    &AtomicI64,
    &Lock,
    &mut Vec<i64>,
    &mut [i64],
) -> Option<Vec<i64>>;

pub struct Entry {
    pub fused: Function,
    pub plain: Function,
    pub leeway: Leeway,
}

thread_local! {
    static PANICKED_AT: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Prints a line for each entry, from the one whose index is the process's argument on.
pub fn run(entries: &[Entry]) {
    let first = std::env::args().nth(1).and_then(|text| text.parse().ok()).unwrap_or(0);
    panic::set_hook(Box::new(|panic| {
        // Only the files of a batch are named without a folder.
        let own = panic.location().filter(|place| Path::new(place.file()).components().count() == 1);
        PANICKED_AT.set(own.map(Location::line));
    }));
    for entry in &entries[first..] {
        match INPUTS.into_iter().try_for_each(|input| check(entry, input)) {
            Ok(()) => println!("{PASSED}"),
            Err(fault) => println!("{}", fault.replace('\n', " ")),
        }
    }
}

fn check(entry: &Entry, (length, k, has_zeros): (usize, i64, bool)) -> Result<(), String> {
    let element = |index: i64| (index * index * 7 + index * 11 + 5 * k + 27) % 47 + i64::from(!has_zeros);
    let mut xs: Vec<i64> = (0..length as i64).map(element).collect();
    if has_zeros {
        xs[length * 2 / 3] = 0;
    }
    let (expected, actual) = (call(entry.plain, &xs, k), call(entry.fused, &xs, k));
    let verdict = compare::compare(&expected, &actual, &entry.leeway);
    verdict.map_err(|fault| format!("{fault}, with {length} elements and k = {k}"))
}

fn call(function: Function, xs: &[i64], k: i64) -> Run {
    let (cell, shared, atomic, lock) = (Cell::new(1), RefCell::new(2), AtomicI64::new(3), Lock::default());
    let (mut stack, mut data) = (vec![500, 400, 300, 200, 100], xs.to_vec());
    effects::poke(4);
    let call = || function(xs, k, &cell, &shared, &atomic, &lock, &mut stack, &mut data);
    let result = panic::catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
        let literal = || payload.downcast_ref::<&str>().map(|text| text.to_string());
        let message = payload.downcast_ref::<String>().cloned().or_else(literal).unwrap_or_default();
        Panic { message, line: PANICKED_AT.take() }
    });
    let state = [
        ("cell", vec![cell.get()]),
        ("shared", vec![shared.into_inner()]),
        ("atomic", vec![atomic.into_inner()]),
        ("lock", vec![lock.into_inner()]),
        ("peek()", vec![effects::peek()]),
        ("stack", stack),
        ("data", data),
    ];
    Run { result, state: state.into(), trace: trace::take() }
}
