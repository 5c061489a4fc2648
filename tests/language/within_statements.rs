//! The code that stands before a loop's first sink, in that sink's statement, keeps its turn.

#![deny(deprecated)]

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use flowfuse::flow;

thread_local!(static LOG: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) });

fn note(x: i64) -> i64 {
    LOG.with_borrow_mut(|log| log.push(x));
    x
}

struct Token(i64);

fn token(number: i64) -> Token {
    Token(note(number))
}

impl Drop for Token {
    fn drop(&mut self) {
        note(-self.0);
    }
}

#[flowfuse::pipeline]
fn held_sum(s: Series<i64>, k: i64) -> i64 {
    let _held = token(50);
    let step = k + 1;
    s.map(|x| note(x + step)).sum()
}

#[test]
fn a_needed_let_panics_after_the_start_of_the_statement() {
    let run = |xs: &[i64]| {
        flow! {
            let s = series(xs);
            let (before, most) = (note(7), s.max());
            let share = 100 / xs.len() as i64;
            (before, most, s.map(|x| x + share).sum(), share)
        }
    };
    assert_eq!((run(&[1, 2]), LOG.take()), ((7, Some(2), 103, 50), vec![7]));
    assert!(catch_unwind(AssertUnwindSafe(|| run(&[]))).is_err());
    assert_eq!(LOG.take(), [7]);
}

#[test]
fn a_needed_let_sees_what_the_start_of_the_statement_did() {
    let cell = Cell::new(1);
    let got = flow! {
        let s = series([1, 2]);
        let (old, (), most) = (cell.get(), cell.set(10), s.max());
        let mut new = cell.get() + 1;
        let total = s.map(|x| x * new).sum();
        new += 1;
        (old, most, total, new)
    };
    assert_eq!(got, (1, Some(2), 33, 12));
}

#[test]
fn a_needed_let_hides_no_name_from_the_statement() {
    let k = 3;
    let got = flow! {
        let s = series([1, 2]);
        let (before, most, after) = (note(k), s.max(), k);
        let k = 100 / k;
        (before, most, after, s.map(|x| x + k).sum())
    };
    assert_eq!(got, (3, Some(2), 3, 69));
}

#[test]
fn a_needed_let_keeps_the_temporary_that_it_borrows() {
    let k = 1;
    let got = flow! {
        let s = series([1, 2]);
        let (before, most) = (note(1), s.max());
        let table = &[100 / k, 2, 3].to_vec();
        (before, most, s.map(|x| table[x] + 1).sum(), table.len())
    };
    assert_eq!(got, (1, Some(2), 7, 3));
}

#[test]
fn a_later_pipeline_makes_its_variables_after_the_start_of_the_statement() {
    let got = flow! {
        #![operators(held_sum)]
        let s = series([1, 2]);
        let (before, most) = (note(7), s.max());
        let total = s.held_sum(10);
        (before, most, total, note(8))
    };
    assert_eq!((got, LOG.take()), ((7, Some(2), 25, 8), vec![7, 50, 12, 13, -50, 8]));
}

#[test]
#[allow(clippy::redundant_closure, reason = "the function goes on using `note`")]
fn a_worker_above_a_position_waits_for_the_start_of_the_statement() {
    let mut log = Vec::new();
    let mut note = |x: usize| {
        log.push(x);
        x
    };
    let got = flow! {
        let s = series(10..20).map(|x| note(x)).take(note(2));
        let total = note(7) + s.sum();
        total + 1
    };
    assert_eq!((got, log), (29, vec![2, 7, 10, 11]));
}

#[test]
fn a_pipeline_returns_from_itself_although_a_later_let_shadows_its_argument() {
    macro_rules! ensure {
        ($test:expr) => {
            if !$test {
                return None;
            }
        };
    }
    #[flowfuse::pipeline]
    fn long_sum(s: Series<i64>, least: usize) -> Option<i64> {
        let (count, sum) = (s.count(), s.sum());
        ensure!(count >= least);
        Some(sum)
    }
    #[allow(deprecated, reason = "the macro may name the cell")]
    fn run(k: usize, cell: &Cell<i64>) -> Option<[i64; 2]> {
        flow! {
            #![operators(long_sum)]
            let s = series([1, 2]);
            let k = s.long_sum(k).unwrap_or(-1);
            let first = k;
            let k = cell.get();
            Some([first, s.map(|x| x ^ k).sum()])
        }
    }
    assert_eq!([2, 3].map(|k| run(k, &Cell::new(4))), [Some([3, 11]), Some([-1, 11])]);
}

#[test]
#[cfg_attr(debug_assertions, should_panic = "overflow")]
#[expect(deprecated, reason = "the second sum runs although the guard fails")]
fn a_needed_sum_behind_a_guard_draws_a_warning() {
    fn run(xs: &[i64]) -> Option<i64> {
        flow! {
            let s = series(xs);
            s.try_for_each(|x| (x != 1).then_some(()))?;
            let total = series(xs).sum();
            s.map(|x| x ^ total).max()
        }
    }
    assert_eq!(run(&[1, i64::MAX]), None);
}

#[test]
#[allow(unused_variables, reason = "that is the case")]
fn a_position_that_waits_twice_has_its_argument_evaluated_once() {
    let got = flow! {
        #![passes = 3]
        #![operators(held_sum)]
        let s = series([1, 2]);
        let unused = s.take(note(9) as usize);
        let is_large = note(3) > 0 && s.held_sum(10) > 9;
        (is_large, note(4) + s.map(note).sum())
    };
    assert_eq!((got, LOG.take()), ((true, 7), vec![9, 3, 50, 12, 13, -50, 4, 1, 2]));
}

#[test]
fn a_let_stays_below_a_pipeline_although_a_later_one_takes_its_variable() {
    #[flowfuse::pipeline]
    fn shifted(s: Series<i64>, k: i64) -> Series<i64> {
        s.map(move |x| x ^ k)
    }
    let got = flow! {
        #![passes = 2]
        #![operators(held_sum, shifted)]
        let s = series([1, 2]).map(|x| x + 5);
        let total = s.sum();
        let held = s.held_sum(10);
        let noted = note(total);
        (held, noted, shifted(s, total).sum())
    };
    assert_eq!((got, LOG.take()), ((35, 13, 21), vec![50, 17, 18, -50, 13]));
}

#[test]
fn a_worker_does_not_overtake_code_that_is_skipped_with_its_first_sink() {
    fn note_length(xs: Vec<i64>) -> i64 {
        note(xs.len() as i64)
    }
    for (xs, want, log) in [([1, 3], (true, 4), vec![2, 4, 2]), ([1, 2], (false, 3), vec![2, 3])] {
        let got = flow! {
            let s = series(xs);
            let t = s.map(|x| note(x + 1) - 1);
            let is_long = s.sum() & 1 == 0 && note_length(t.collect()) > 1;
            (is_long, t.sum())
        };
        assert_eq!((got, LOG.take()), (want, log));
    }
}

#[test]
fn to_name_a_function_is_not_yet_to_call_it() {
    let got = flow! {
        let s = series([1, 3]);
        let t = s.map(|x| note(x + 1) - 1);
        (s.max(), note(t.sum()))
    };
    assert_eq!((got, LOG.take()), ((Some(3), 4), vec![2, 4, 4]));
}

/// Where the statement still holds what the `let` needs, that runs in front of it.
#[allow(deprecated, reason = "they overtake the start of the statement")]
mod held {
    use super::{RefCell, flow, note};

    #[test]
    fn a_guard_is_not_held_while_a_needed_let_runs() {
        let cell = RefCell::new(vec![1, 5]);
        let got = flow! {
            let s = series([1, 2]);
            let (is_empty, most) = (cell.borrow().is_empty(), s.max());
            let last = cell.borrow_mut().pop().unwrap();
            (is_empty, most, s.map(|x| x + last).sum())
        };
        assert_eq!(got, (false, Some(2), 13));
    }

    #[test]
    fn nor_is_one_that_a_method_gives() {
        struct Stack(RefCell<Vec<i64>>);
        impl Stack {
            fn peek(&self) -> std::cell::Ref<'_, Vec<i64>> {
                self.0.borrow()
            }
            fn remove_last(&self) -> i64 {
                self.0.borrow_mut().pop().unwrap()
            }
        }
        let stack = Stack(RefCell::new(vec![1, 5]));
        let same = &stack;
        let got = flow! {
            let s = series([1, 2]);
            let (first, most) = (note(stack.peek()[0]), s.max());
            let share = 100 / same.remove_last();
            (first, most, s.map(|x| x + share).sum())
        };
        assert_eq!(got, (1, Some(2), 43));
    }

    #[test]
    fn nor_is_a_borrow_in_an_open_call() {
        fn first_plus(xs: &[i64], more: i64) -> i64 {
            xs[0] + more
        }
        fn run(by_slice: &mut Vec<i64>, by_reborrow: &mut Vec<i64>, by_iterator: &mut Vec<i64>) -> [i64; 3] {
            [
                flow! {
                    let s = series([1, 2]);
                    let total = note(1) + first_plus(by_slice.as_slice(), s.sum());
                    let last = by_slice.pop().unwrap();
                    total + s.map(|x| x + last).sum()
                },
                flow! {
                    let s = series([1, 2]);
                    let total = note(1) + first_plus(by_reborrow, s.sum());
                    let last = by_reborrow.pop().unwrap();
                    total + s.map(|x| x + last).sum()
                },
                flow! {
                    let s = series([1, 2]);
                    let total = by_iterator.iter().take(1).fold(note(1) + s.sum(), |a, x| a * 2 + x);
                    let last = by_iterator.pop().unwrap();
                    total + s.map(|x| x + last).sum()
                },
            ]
        }
        assert_eq!(run(&mut vec![10, 5], &mut vec![10, 5], &mut vec![10, 5]), [27, 27, 31]);
    }
}

#[test]
fn a_skipped_sink_computes_nothing_of_a_lazily_stored_series() {
    for (is_asked, log) in [(false, [10, 20, 1, 2]), (true, [1, 10, 20, 2])] {
        let got = flow! {
            #![passes = 3]
            let s = series([1, 2, 3]).map(note);
            let starts_high = is_asked && s.first() > Some(1);
            let between = series([1, 2]).map(|x| note(x * 10)).sum();
            (starts_high, between, s.any(|x| x == 2))
        };
        assert_eq!((got, LOG.take()), ((false, 30, true), log.to_vec()));
    }
}

#[test]
fn a_local_macro_that_reads_a_field_changes_nothing() {
    let limits = (2, 10);
    let got = flow! {
        macro_rules! low {
            () => {
                limits.0
            };
        }
        let s = series([1, 2, 3]);
        let above = s.filter(|&x| x > 1).count() + low!();
        (above, s.map(|x| x + low!()).sum())
    };
    assert_eq!(got, (4, 12));
}

#[test]
fn to_borrow_an_output_overtakes_no_operator_that_was_made_from_it() {
    #[flowfuse::process]
    fn shifted(input: flowfuse::Input<i64>, by: i64, output: flowfuse::Output<i64>) {
        while let Some(x) = input.pull() {
            output.push(x + by);
        }
    }
    let stack = &mut vec![7, 10];
    let total = flow! {
        #![operators(shifted)]
        let s = series([1, 2]);
        let total = s.shifted(stack.pop().unwrap_or(0)).sum();
        s.collect_into(&mut *stack);
        total
    };
    assert_eq!((total, &stack[..]), (23, &[7, 1, 2][..]));
}

#[test]
#[deny(deprecated)]
fn a_let_that_may_panic_waits_for_the_loop_whatever_it_hides() {
    let log = std::cell::RefCell::new(Vec::new());
    let note = |x: i32| {
        log.borrow_mut().push(x);
        x
    };
    let hides_its_host = |xs: &[i32]| {
        flowfuse::flow! {
            let s = series(xs);
            let a = note(3) + s.sum();
            let kept = a;
            let a = xs[0];
            (kept, a, s.map(|x| x * a).sum())
        }
    };
    let hides_a_later_let = |xs: &[i32]| {
        let a = 100;
        flowfuse::flow! {
            let s = series(xs);
            let kept = note(3) + s.sum() + a;
            let a = 100;
            let kept = kept - a;
            let a = xs[0];
            (kept, a, s.map(|x| x * a).sum())
        }
    };
    for sums in [&hides_its_host as &dyn Fn(&[i32]) -> (i32, i32, i32), &hides_a_later_let] {
        assert_eq!((sums(&[2, 5]), log.take()), ((10, 2, 14), vec![3]));
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| sums(&[]))).is_err());
        assert_eq!(log.take(), [3]);
    }
}
