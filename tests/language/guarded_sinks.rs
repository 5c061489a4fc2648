//! Sinks that may not be reached: behind `?`, `&&`, `||`, `let else` or a macro, and in branches.

#![deny(deprecated)]

use std::sync::Mutex;

use flowfuse::{flow, try_flow};

use crate::support::Calls;

#[test]
fn a_spare_pass_runs_only_if_the_question_mark_lets_it() {
    fn store(xs: &[i32], db: &mut Vec<i32>) -> Result<(), i32> {
        planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(xs);
            s.try_for_each(|x| if x < 0 { Err(x) } else { Ok(()) })?;
            s.for_each(|x| db.push(x));
            Ok(())
        }
    }
    let mut db = Vec::new();
    assert_eq!((store(&[1, -2, 3], &mut db), store(&[4, 5], &mut db)), (Err(-2), Ok(())));
    assert_eq!(db, [4, 5]);
}

#[test]
fn a_spare_pass_runs_only_if_and_or_or_gets_there() {
    for (xs, expected) in [([1, 0], (false, true, 2)), ([1, 2], (true, false, 2))] {
        let got = planned! {
            loops: 3, buffers: 0;
            #![passes = 3]
            let s = series(xs);
            let and = s.all(|x| x != 0) && s.map(|x| 10 / x).sum() > 0;
            let or = s.any(|x| x == 0) || s.map(|x| 10 / x).sum() < 0;
            (and, or, s.count())
        };
        assert_eq!(got, expected);
    }
}

#[test]
fn let_else_and_macros_guard_a_sink_too() {
    macro_rules! or_return {
        ($option:expr) => {
            match $option {
                Some(value) => value,
                None => return -1,
            }
        };
    }
    macro_rules! only_if {
        ($test:expr, $value:expr) => {
            if $test { $value } else { 0 }
        };
    }
    fn after_else(xs: &[i32]) -> i32 {
        flow! {
            #![passes = 2]
            let s = series(xs);
            let None = s.position(|x| x == 0) else { return -1 };
            s.map(|x| 10 / x).sum()
        }
    }
    fn after_macro(xs: &[i32]) -> i32 {
        flow! {
            #![passes = 2]
            let s = series(xs);
            let _least = or_return!(s.min().filter(|&least| least > 0));
            s.map(|x| 10 / x).sum()
        }
    }
    fn in_macro(xs: &[i32]) -> i32 {
        flow! {
            #![passes = 2]
            let s = series(xs);
            only_if!(s.all(|x| x > 0), 1) + only_if!(xs[1] > 0, s.map(|x| 10 / x).sum())
        }
    }
    assert_eq!([after_else(&[5, 0]), after_macro(&[5, 0]), in_macro(&[5, 0])], [-1, -1, 0]);
    assert_eq!([after_else(&[5, 2]), after_macro(&[5, 2]), in_macro(&[5, 2])], [7, 7, 8]);
}

#[test]
fn a_guard_that_fails_only_on_an_empty_series_needs_no_pass() {
    fn halve(xs: &[i32], out: &mut Vec<i32>) -> Result<(i32, bool), &'static str> {
        fused! {
            let s = series(xs);
            let least = s.min().ok_or("empty")?;
            let Some(_) = s.last() else { return Err("empty") };
            let count = s.count();
            if count == 0 {
                return Err("empty");
            }
            s.filter(|&x| x != 0).for_each(|x| out.push(10 / x));
            Ok((least, count > 0 && s.map(|x| x * 2).sum() > 0))
        }
    }
    let mut out = Vec::new();
    assert_eq!((halve(&[], &mut out), halve(&[5, 0, 2], &mut out)), (Err("empty"), Ok((0, true))));
    assert_eq!(out, [2, 5]);
}

#[test]
fn a_loop_whose_sinks_are_all_behind_the_guard_needs_no_pass() {
    for is_dry in [true, false] {
        let (calls, mut out) = (Calls::new(), [0; 2]);
        let got = fused! {
            let s = series([1, 2]).map(|x| calls.note(x));
            is_dry || s.write_to(&mut out) == s.count()
        };
        assert_eq!(
            (got, out, calls.take().len()),
            if is_dry { (true, [0, 0], 0) } else { (true, [1, 2], 2) }
        );
    }
}

#[test]
#[expect(clippy::manual_checked_ops, reason = "the branch is what is tested")]
fn a_harmless_sink_in_a_branch_joins_the_loop() {
    let mean = |xs: &[usize]| {
        fused! {
            let s = series(xs);
            let n = s.count();
            if n > 0 { s.sum() / n } else { 0 }
        }
    };
    assert_eq!((mean(&[]), mean(&[2, 4])), (0, 3));
    for (mode, expected) in [(0, Some(3)), (1, Some(5)), (2, Some(1))] {
        let got = fused! {
            let s = series([3, 5]);
            match mode {
                0 => s.min(),
                1 => s.max(),
                _ => s.position(|x| x > 4),
            }
        };
        assert_eq!(got, expected);
    }
}

#[test]
fn any_other_sink_in_a_branch_gets_a_spare_pass() {
    for xs in [vec![], vec![0, 0], vec![2, 8]] {
        let got = flow! {
            #![passes = 2]
            let s = series(&xs).map(|x| x * 2);
            if let Some(most @ 1..) = s.max() {
                let tenths = s.map(|x| 10 * x / most);
                (tenths.collect(), tenths.count())
            } else {
                (Vec::new(), s.count())
            }
        };
        assert_eq!(got, (if xs.contains(&8) { vec![2, 10] } else { vec![] }, xs.len()));
    }
}

#[test]
fn a_loop_that_may_be_skipped_stores_nothing_for_a_later_one() {
    for wanted in [false, true] {
        let (calls, mut out) = (Calls::new(), Vec::new());
        let got = flow! {
            #![passes = 2]
            let s = series([1, 2]).map(|x| calls.note(x));
            if wanted {
                s.collect_into(&mut out);
            }
            s.max()
        };
        assert_eq!((got, calls.take(), out.len()), (Some(2), vec![1, 2], if wanted { 2 } else { 0 }));
    }
}

#[test]
fn a_sink_runs_under_the_guard_of_its_block() {
    let lock = Mutex::new(());
    let got = fused! {
        let s = series([1, 2]);
        let held = {
            let _guard = lock.lock().unwrap();
            s.map(|_| lock.try_lock().is_err()).collect()
        };
        (held, s.count())
    };
    assert_eq!(got, (vec![true, true], 2));

    let got = flow! {
        #![passes = 3]
        let s = series([1]);
        let before = s.map(|_| lock.try_lock().is_err()).collect();
        let during = {
            let _guard = lock.lock().unwrap();
            s.map(|_| lock.try_lock().is_err()).collect()
        };
        [before, during, s.map(|_| lock.try_lock().is_err()).collect()]
    };
    assert_eq!(got, [[false], [true], [false]]);
}

#[test]
fn a_sink_sees_the_variables_and_items_of_its_block() {
    const STEP: i32 = 1000;
    let k = STEP;
    let got = fused! {
        let s = series([1, 2]);
        let inner = {
            let k = 10;
            let shifted = s.map(|x| x * k + STEP).collect();
            const STEP: i32 = 5;
            shifted
        };
        (inner, s.filter(|&x| x < k).count())
    };
    assert_eq!(got, (vec![15, 25], 2));
}

#[test]
fn an_error_in_a_sink_that_is_not_reached_is_not_reported() {
    let got = |wanted: bool| {
        try_flow! {
            #![passes = 2]
            let s = series([0usize, 9]);
            (s.count(), wanted && s.gather(&[1]).sum() > 0)
        }
    };
    assert_eq!((got(false), got(true).is_err()), (Ok((2, false)), true));
}

#[test]
fn a_sum_overflows_only_if_it_is_reached() {
    let total = |xs: [u8; 2], limit: u8| {
        fused! {
            let s = series(xs);
            if s.max() < Some(limit) { s.sum() + s.product() } else { 0 }
        }
    };
    assert_eq!((total([200, 200], 100), total([3, 4], 100)), (0, 19));
    assert_eq!(std::panic::catch_unwind(|| total([200, 200], 255)).is_err(), cfg!(debug_assertions));
}

#[test]
#[deny(deprecated)]
fn a_shared_worker_waits_for_the_first_sink_that_is_reached() {
    let run = |skips: bool| {
        let calls = crate::support::Calls::new();
        flowfuse::flow! {
            #![passes = 3]
            let s = series([1, 2]).map(|x| calls.note(x));
            let is_large = skips || s.sum() > 9;
            calls.note(0);
            (is_large, s.count())
        };
        calls.take()
    };
    assert_eq!((run(false), run(true)), (vec![1, 2, 0], vec![0, 1, 2]));
}

#[test]
#[deny(deprecated)]
fn a_shared_worker_does_not_run_if_no_sink_is_reached() {
    let (xs, is_safe) = ([1, 0], false);
    let got = flowfuse::flow! {
        #![passes = 3]
        let s = series(xs).map(|x| 10 / x);
        (is_safe && s.sum() > 0, is_safe && s.max() > Some(0))
    };
    assert_eq!(got, (false, false));
}

#[test]
#[deny(deprecated)]
fn a_guard_skips_the_length_check_of_a_zip() {
    let are_equal = |xs: &[i32], ys: &[i32]| {
        flowfuse::flow! {
            #![passes = 3]
            let (a, b) = (series(xs), series(ys));
            a.count() == b.count() && a.zip(b).all(|(x, y)| x == y)
        }
    };
    assert_eq!(
        [are_equal(&[1], &[1]), are_equal(&[1], &[2]), are_equal(&[1], &[1, 2])],
        [true, false, false]
    );
}

#[test]
#[deny(deprecated)]
fn the_test_of_a_first_sink_runs_before_the_loop() {
    let log = std::cell::RefCell::new(Vec::new());
    let wanted = || {
        log.borrow_mut().push(9);
        true
    };
    let count = fused! {
        let s = series([1, 2]);
        let count = if wanted() { s.count() } else { 0 };
        s.for_each(|x| log.borrow_mut().push(x));
        count
    };
    assert_eq!((count, log.take()), (2, vec![9, 1, 2]));
    let is_long = fused! {
        let s = series([1, 2]);
        let is_long = wanted() && s.count() > 1;
        s.for_each(|x| log.borrow_mut().push(x));
        is_long
    };
    assert_eq!((is_long, log.take()), (true, vec![9, 1, 2]));
}

#[test]
fn a_masked_total_keeps_the_bits_of_floats() {
    crate::support::sweep(|xs| {
        for scale in [0.37, -0.0, f64::INFINITY] {
            let floats = Vec::from_iter(xs.iter().map(|&x| x as f64 * scale));
            let kept = || floats.iter().zip(xs).filter(|&(_, x)| x % 3 == 0).map(|(&float, _)| float);
            let (sum, product) = fused! {
                let s = series(&floats).zip(series(xs)).filter(|&(_, x)| x % 3 == 0).map(|(float, _)| float);
                (s.sum(), s.map(|float| float as f32).product())
            };
            let expected = (kept().sum::<f64>(), kept().map(|float| float as f32).product::<f32>());
            assert!(sum.to_bits() == expected.0.to_bits() || sum.is_nan() && expected.0.is_nan());
            assert!(product.to_bits() == expected.1.to_bits() || product.is_nan() && expected.1.is_nan());
        }
    });
}

#[test]
fn a_lone_sink_stays_behind_a_test_that_reads_the_same_slice() {
    for (xs, expected) in [(&[1, 2][..], (false, 0)), (&[1, 3], (true, 1))] {
        let mut starts = 0;
        let mut start = || {
            starts += 1;
            8
        };
        let is_large = flow! {
            let s = stream(xs.iter().copied());
            series(xs).sum() % 2 == 0 && s.fold(start(), |bits, x| bits ^ x) > 9
        };
        assert_eq!((is_large, starts), expected);
    }
}

#[test]
fn a_shared_worker_waits_for_an_exit_in_the_test_of_its_guard() {
    fn totals(xs: &[i32], calls: &mut usize) -> Option<(bool, i32)> {
        flow! {
            #![passes = 4]
            let s = series(xs);
            let t = s.map(|x| {
                *calls += 1;
                x + 5
            });
            let is_large = each![10i32.checked_div(x)?; x in s].sum() > 9 && t.sum() > 9;
            Some((is_large, t.sum()))
        }
    }
    for (xs, expected) in
        [([1, 0], (None, 0)), ([1, 2], (Some((true, 13)), 2)), ([5, 5], (Some((false, 20)), 2))]
    {
        let mut calls = 0;
        assert_eq!((totals(&xs, &mut calls), calls), expected);
    }
}
