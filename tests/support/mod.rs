//! What the test binaries share: inputs, a sweep over SIMD levels, and elements that count their drops.

#![allow(dead_code, unused_macros, reason = "each binary uses a part")]

pub mod inputs;
pub mod ledger;
pub mod panics;
pub mod sinks;

use std::cell::RefCell;
use std::sync::{Mutex, PoisonError};

use flowfuse::__private::{Level, set_level};

use inputs::{LENGTHS, Shape};

/// Runs a flow, after checking that its plan has this many loops and buffers.
macro_rules! planned {
    (loops: $loops:literal, buffers: $buffers:literal; $($body:tt)*) => {{
        $crate::support::assert_plan(flowfuse::explain! { $($body)* }, $loops, $buffers);
        flowfuse::flow! { $($body)* }
    }};
}

/// Runs a flow, after checking that its plan is one loop with no buffer.
macro_rules! fused {
    ($($body:tt)*) => { planned! { loops: 1, buffers: 0; $($body)* } };
}

/// One test an entry: the same method chain gives the same answer on a series and on an iterator.
macro_rules! same_as_iterator {
    ($($name:ident { $($chain:tt)* })*) => {$(
        #[test]
        fn $name() {
            $crate::support::sweep(|xs| {
                assert_eq!(fused! { series(xs) $($chain)* }, xs.iter().copied() $($chain)*);
            });
        }
    )*};
}

#[track_caller]
pub fn assert_plan(plan: &str, loops: usize, buffers: usize) {
    let expected = format!("loops: {loops}, buffers: {buffers}");
    assert_eq!(plan.lines().next(), Some(&*expected), "\n{plan}");
}

/// Runs `check`, and names the case if it fails.
pub fn in_case(case: String, check: impl FnOnce()) {
    struct Report(String);
    impl Drop for Report {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("  with {}", self.0);
            }
        }
    }
    let _report = Report(case);
    check();
}

/// Runs `check` at each level that this CPU has. The level is process-wide, so callers take turns.
pub fn at_each_level(mut check: impl FnMut()) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    for level in Level::available() {
        set_level(level);
        in_case(format!("level {}", level.name()), &mut check);
    }
}

/// Runs `check` on every length, at each level.
pub fn sweep_lengths(mut check: impl FnMut(usize)) {
    at_each_level(|| {
        for length in LENGTHS {
            in_case(format!("length {length}"), || check(length));
        }
    });
}

/// Runs `check` on numbers of every shape and length, at each level.
pub fn sweep(mut check: impl FnMut(&[i64])) {
    sweep_lengths(|length| {
        for shape in Shape::ALL {
            in_case(format!("{shape:?}"), || check(&shape.numbers(length)));
        }
    });
}

/// Runs `check` on two sorted inputs with repeats, of every pair of lengths, at each level.
pub fn sweep_sorted_pairs(mut check: impl FnMut(&[i64], &[i64])) {
    const LENGTHS: [usize; 7] = [0, 1, 7, 33, 512, 513, 1100];
    at_each_level(|| {
        for left in LENGTHS {
            for right in LENGTHS {
                in_case(format!("lengths {left} and {right}"), || {
                    check(&inputs::ascending(left, 1), &inputs::ascending(right, 2));
                });
            }
        }
    });
}

/// What a worker was called with, in order.
pub struct Calls<T>(RefCell<Vec<T>>);

impl<T: Clone> Calls<T> {
    pub fn new() -> Self {
        Self(RefCell::default())
    }

    /// Records `value` and hands it back.
    pub fn note(&self, value: T) -> T {
        self.0.borrow_mut().push(value.clone());
        value
    }

    pub fn take(&self) -> Vec<T> {
        self.0.take()
    }
}
