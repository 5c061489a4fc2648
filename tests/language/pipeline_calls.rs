//! A pipeline's call is evaluated where it is written, and ends as a function's does.

#![deny(deprecated)]

use std::cell::RefCell;

use flowfuse::{flow, pipeline, try_flow};

#[pipeline]
fn doubled(s: Series<i32>) -> Series<i32> {
    s.map(|x| x * 2)
}

#[pipeline]
fn looked_up(s: Series<usize>, table: &RefCell<Vec<i32>>) -> Series<i32> {
    let guard = table.borrow_mut();
    s.map(|i| guard[i])
}

#[pipeline]
fn total(s: Series<usize>, table: &RefCell<Vec<i32>>) -> i32 {
    let guard = table.borrow_mut();
    s.map(|i| guard[i]).sum()
}

macro_rules! ensure {
    ($test:expr) => {
        if !$test {
            return None;
        }
    };
}

#[pipeline]
fn mean(s: Series<i32>) -> Option<i32> {
    let count = s.count() as i32;
    let total = s.sum();
    ensure!(count > 0);
    Some(total / count)
}

#[pipeline]
fn spread(s: Series<i32>) -> Option<i32> {
    if s.any(|x| x < 0) {
        return None;
    }
    Some(s.max()? - s.min()?)
}

#[pipeline]
fn shares(s: Series<i32>, parts: i32) -> Option<i32> {
    ensure!(parts > 0);
    Some(s.map(|x| x / parts).sum())
}

#[test]
fn a_call_that_is_not_reached_does_not_run() {
    let (is_dry, mut out) = (true, [0; 2]);
    assert!(flow! { #![operators(doubled)] is_dry || series([1, 2]).doubled().write_to(&mut out) == 2 });
    assert!(
        flow! { #![operators(doubled)] let s = series([1, 2]); is_dry || s.doubled().write_to(&mut out) == 2 }
    );
    assert_eq!(out, [0, 0]);
}

#[test]
fn its_variables_end_with_it() {
    let table = RefCell::new(vec![1, 2]);
    let got = planned! {
        loops: 2, buffers: 0;
        #![operators(total, looked_up)]
        let s = series([0, 1]);
        let first = s.total(&table);
        table.borrow_mut().push(first);
        let second = series([2]).looked_up(&table).sum();
        table.borrow_mut().push(second);
        s.count()
    };
    assert_eq!((got, table.take()), (2, vec![1, 2, 3, 3]));
}

#[test]
fn a_return_leaves_the_pipeline_and_not_its_caller() {
    fn both(xs: &[i32]) -> Option<(i32, i32, usize)> {
        Some(fused! {
            #![operators(mean, spread)]
            let s = series(xs);
            (s.mean().unwrap_or(-1), s.spread().unwrap_or(-1), s.count())
        })
    }
    assert_eq!(
        [both(&[]), both(&[1, 5]), both(&[-2])],
        [Some((-1, -1, 0)), Some((3, 4, 2)), Some((-2, -1, 1))]
    );
    assert_eq!(try_flow! { #![operators(mean)] series(0..0).mean() }, Ok(None));
}

#[test]
fn a_return_skips_the_sinks_after_it() {
    for (parts, expected) in [(0, None), (2, Some(3))] {
        assert_eq!(fused! { #![operators(shares)] series([2, 4]).shares(parts) }, expected);
        let got = flow! {
            #![operators(shares)]
            #![passes = 2]
            let s = series([2, 4]);
            (s.count(), s.shares(parts), s.max())
        };
        assert_eq!(got, (2, expected, Some(4)));
    }
}

#[test]
fn a_question_mark_in_an_argument_is_the_callers() {
    #[flowfuse::pipeline]
    fn least_above(s: Series<i32>, floor: i32) -> Option<i32> {
        Some(s.min()? - floor)
    }
    fn call(floor: Option<i32>) -> Option<i32> {
        flowfuse::flow! { #![operators(least_above)] Some(series([4, 6]).least_above(floor?).unwrap_or(-1)) }
    }
    assert_eq!((call(Some(1)), call(None)), (Some(3), None));
}

#[test]
fn two_calls_do_not_hold_one_lock_together() {
    #[flowfuse::pipeline]
    fn scaled(s: Series<i32>, factor: &std::cell::RefCell<i32>) -> i32 {
        let held = factor.borrow_mut();
        s.map(|x| x * *held).sum()
    }
    let factor = std::cell::RefCell::new(2);
    let got = flowfuse::flow! {
        #![passes = 2]
        #![operators(scaled)]
        let s = series([1, 2]);
        let first = s.scaled(&factor);
        (first, s.scaled(&factor), factor.replace(0))
    };
    assert_eq!(got, (6, 6, 2));
}

#[test]
fn the_function_form_takes_a_turbofish() {
    #[flowfuse::pipeline]
    fn shifted<T>(s: Series<T>) -> Series<T> {
        s.map(|x| x << 1)
    }
    assert_eq!(flowfuse::flow! { #![operators(shifted)] shifted::<u8>(series([200])).collect() }, [144]);
}

#[test]
fn a_guarded_call_that_returns_early_runs_only_if_reached_in_a_try_flow() {
    #[flowfuse::pipeline]
    fn long_total(s: Series<i64>) -> Option<i64> {
        let (count, total) = (s.count(), s.sum());
        if count < 2 {
            return None;
        }
        Some(total)
    }
    for (is_reached, expected) in [(false, vec![]), (true, vec![4, 5])] {
        let calls = crate::support::Calls::new();
        let got = flowfuse::try_flow! {
            #![passes = 8]
            #![operators(long_total)]
            let s = series([4i64, 5]);
            let count = s.count();
            let noted = s.map(|x| calls.note(x));
            let is_large = is_reached && noted.long_total() > Some(8);
            (count, is_large)
        };
        assert_eq!((got.unwrap(), calls.take()), ((2, is_reached), expected));
    }
}

#[pipeline]
fn mixed(s: Series<i64>, key: i64) -> i64 {
    s.fold(0, |all, x| all | (x ^ key))
}

#[test]
fn an_argument_has_its_effect_before_a_later_let_panics() {
    fn noted(log: &RefCell<Vec<i64>>, key: i64) -> i64 {
        log.borrow_mut().push(key);
        key
    }
    let (log, xs) = (RefCell::new(Vec::new()), Vec::<i64>::new());
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        flow! {
            #![operators(mixed)]
            let s = series(&xs);
            let first = mixed(s, noted(&log, 7));
            let share = 100 / xs.len() as i64;
            (s.fold(share, |all, x| all ^ x), first)
        }
    }));
    assert!(outcome.is_err());
    assert_eq!(log.take(), [7]);
}

#[pipeline]
fn scaled_mean(s: Series<i32>, factor: i32) -> Option<i32> {
    let count = s.count() as i32;
    let total = s.sum();
    ensure!(count > 0);
    Some(total * factor / count)
}

#[test]
fn a_guard_in_an_argument_is_held_while_a_fallible_call_runs() {
    let factor = RefCell::new(2);
    let is_held = || factor.try_borrow_mut().is_err();
    for (xs, expected) in [(&[3, 5][..], 8), (&[], -1)] {
        let mean = try_flow! {
            #![operators(scaled_mean)]
            let s = series(xs).map(|x| if is_held() { x } else { 0 });
            let mean = scaled_mean(s, *factor.borrow()).unwrap_or(-1);
            mean + i32::from(is_held())
        };
        assert_eq!(mean.ok(), Some(expected));
    }
}

#[test]
fn a_guard_in_an_argument_is_held_in_a_fallible_call_that_may_be_skipped() {
    let factor = RefCell::new(2);
    let is_held = || factor.try_borrow_mut().is_err();
    for is_wanted in [false, true] {
        let is_eight = try_flow! {
            #![operators(scaled_mean)]
            let s = series([3, 5]).map(|x| if is_held() { x } else { 0 });
            is_wanted && scaled_mean(s, *factor.borrow()) == Some(8)
        };
        assert_eq!((is_eight.ok(), is_held()), (Some(is_wanted), false));
        let is_eight = try_flow! {
            #![operators(scaled_mean)]
            let s = series([3, 5]);
            is_wanted && scaled_mean(s, *factor.borrow()) == Some(8)
        };
        assert_eq!(is_eight.ok(), Some(is_wanted));
    }
}

#[pipeline]
fn raised(s: Series<i32>, by: i32) -> Series<i32> {
    s.map(move |x| x + by)
}

#[test]
fn a_guard_in_a_named_series_ends_before_a_later_argument() {
    let (count, log) = (RefCell::new(2), RefCell::new(Vec::new()));
    let note = |x: i32| {
        log.borrow_mut().push(x);
        x
    };
    let got = flow! {
        #![passes = 3]
        #![operators(raised)]
        let s = series([1, 2, 3]).map(|x| x + 5).take(*count.borrow());
        let a = raised(s, count.try_borrow_mut().is_err() as i32).sum();
        let b = s.raised(note(1)).sum();
        (a, b, s.map(|x| note(x + 1)).sum())
    };
    assert_eq!((got, log.take()), ((13, 15, 15), vec![1, 7, 8]));
}

#[pipeline]
fn bit_set(s: Series<i32>, flipped: i32) -> u32 {
    s.fold(0, |bits, x| bits | 1 << ((x ^ flipped) & 31))
}

#[test]
fn a_loop_in_front_of_a_choice_does_not_follow_one_in_its_call() {
    for (k, chosen) in [(1, 0b1101), (3, 6)] {
        let got = flow! {
            #![passes = 3]
            #![operators(bit_set)]
            let s = series([1, 2, 3]);
            let k = if k & 3 != 3 { s.bit_set(k) as i32 } else { s.sum() };
            Vec::from([s.sum(), k])
        };
        assert_eq!(got, [6, chosen]);
    }
}

#[test]
fn a_number_is_copied_ahead_of_code_that_is_given_it_too() {
    struct Settings {
        flipped: i32,
    }
    let log = RefCell::new(Vec::new());
    let note = |x: i32| log.borrow_mut().push(x);
    fn show(note: &impl Fn(i32), x: i32) -> i32 {
        note(x);
        x
    }
    let sums = |xs: &[i32], k: i32, j: i32, settings: Settings| {
        flow! {
            #![operators(flip)]
            let s = series(xs);
            let most = s.max()?;
            let shown = show(&note, k) + show(&note, j) + show(&note, settings.flipped);
            let mask: i32 = j;
            Some((most, shown, s.flip(k).sum(), s.flip(settings.flipped).min(), s.map(|x| x & mask).sum()))
        }
    };
    assert_eq!((sums(&[], 1, 2, Settings { flipped: 4 }), log.take()), (None, vec![]));
    let got = sums(&[2, 5], 1, 2, Settings { flipped: 4 });
    assert_eq!((got, log.take()), (Some((5, 7, 7, Some(1), 2)), vec![1, 2, 4]));
}

#[pipeline]
fn flip(s: Series<i32>, flipped: i32) -> Series<i32> {
    s.map(move |x| x ^ flipped)
}
