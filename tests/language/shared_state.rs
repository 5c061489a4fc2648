//! Workers that share a cell, or the elements of `refs_mut`, see each other's writes in written order.

#![deny(deprecated)]

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flowfuse::{explain, flow};

use crate::support::{Calls, sweep_lengths};

#[test]
fn a_filter_sees_what_the_map_below_it_did_to_the_element_before() {
    sweep_lengths(|n| {
        let (seen, locked) = (RefCell::new(HashSet::new()), Mutex::new(HashSet::new()));
        let by_cell = fused! {
            series(0..n)
                .map(|x| x % 5)
                .filter(|x| !seen.borrow().contains(x))
                .map(|x| seen.borrow_mut().insert(x))
                .count()
        };
        let by_lock = fused! {
            let fresh = series(0..n).map(|x| x % 5).filter(|x| !locked.lock().unwrap().contains(x));
            fresh.flat_map(|x| series(0..1).map(|_| locked.lock().unwrap().insert(x))).collect().len()
        };
        assert_eq!((by_cell, by_lock), (n.min(5), n.min(5)));
    });
}

#[test]
fn a_worker_that_borrows_waits_for_one_above_it_that_takes() {
    sweep_lengths(|n| {
        let last = Cell::new(usize::MAX);
        let got = fused! {
            let s = series(0..n);
            s.for_each(|x| last.set(x));
            s.filter(|&x| last.get() == x).collect()
        };
        assert_eq!(got, Vec::from_iter(0..n));
    });
}

#[test]
fn the_type_decides_where_the_syntax_does_not() {
    fn note(calls: &RefCell<Vec<usize>>, x: usize) -> usize {
        calls.borrow_mut().push(x);
        x
    }
    fn bump(counter: &AtomicUsize) -> usize {
        counter.fetch_add(1, Relaxed)
    }
    sweep_lengths(|n| {
        let (calls, counter) = (std::rc::Rc::new(RefCell::new(Vec::new())), &AtomicUsize::new(0));
        fused! { series(0..n).filter(|&x| note(&calls, x) < n).map(|x| note(&calls, x)).collect() };
        assert_eq!(calls.take(), Vec::from_iter((0..2 * n).map(|x| x / 2)));
        let got = fused! {
            series(0..n).filter(|_| bump(counter).is_multiple_of(2)).map(|_| bump(counter)).collect()
        };
        assert_eq!(got, Vec::from_iter((0..n).map(|x| 2 * x + 1)));
    });
}

#[test]
fn a_closure_of_the_flow_shares_what_it_captures() {
    sweep_lengths(|n| {
        let turn = Cell::new(0);
        let got = fused! {
            let next = || turn.replace(turn.get() + 1);
            series(0..n).filter(|_| next() % 2 == 0).map(|_| next()).collect()
        };
        assert_eq!(got, Vec::from_iter((0..n).map(|x| 2 * x + 1)));
    });
}

#[test]
fn sharing_what_is_no_cell_keeps_the_strips() {
    let plan = explain! { series(xs).filter(|x| line.height(x) > 0).max_by_key(|x| line.height(x)) };
    assert!(plan.contains("loop 1 over series(xs): strips"), "{plan}");
    let plan = explain! { series(xs).filter(|_| a.get() > 0).map(|x| a.get() + b.replace(x)).collect() };
    assert!(plan.contains("loop 1 over series(xs): strips"), "{plan}");
    let plan = explain! { series(xs).filter(|_| a.get() > 0).map(|x| a.replace(x)).collect() };
    assert!(plan.contains("share a cell"), "{plan}");
}

#[test]
#[expect(deprecated, reason = "the filter cannot wait for a consumer that takes the only copy")]
fn elements_that_cannot_be_cloned_still_compile() {
    struct Unique(i32);
    let total = Cell::new(0);
    let got = flow! {
        let s = series(1..4).map(Unique);
        s.for_each(|x| total.set(total.get() + x.0));
        s.filter(|_| total.get() < 100).count()
    };
    assert_eq!((got, total.get()), (3, 6));
}

#[test]
fn each_consumer_of_refs_mut_sees_what_those_before_it_did() {
    fn negate(x: &mut i64) {
        *x = -*x;
    }
    sweep_lengths(|n| {
        let mut xs = Vec::from_iter(0..n as i64);
        let got = fused! {
            let s = refs_mut(&mut xs);
            let before = s.map_ref(|x| **x).sum();
            s.for_each(|x| *x *= 10);
            s.filter(|x| **x % 20 == 0).for_each(negate);
            let olds = s.enumerate().fold(Vec::new(), |mut olds, (i, x)| {
                olds.push(std::mem::replace(x, *x + i as i64));
                olds
            });
            (before, olds, s.map_ref(|x| **x).collect())
        };
        let olds = Vec::from_iter((0..n as i64).map(|x| if x % 2 == 0 { -10 * x } else { 10 * x }));
        let news = Vec::from_iter(olds.iter().zip(0..).map(|(x, i)| x + i));
        assert_eq!((got, &xs), (((0..n as i64).sum(), olds, news.clone()), &news));
    });
}

#[test]
fn a_zip_with_refs_mut_may_have_several_consumers() {
    let mut xs = [1, 2];
    let got = fused! {
        let pairs = refs_mut(&mut xs).zip(series([10, 20]));
        pairs.for_each(|(x, y)| *x += y);
        pairs.map(|(x, y)| *x * y).sum()
    };
    assert_eq!((got, xs), (550, [11, 22]));
}

#[test]
fn a_later_pass_over_refs_mut_sees_an_earlier_one() {
    fn normalise(xs: &mut [i32]) -> Result<i32, i32> {
        planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = refs_mut(xs);
            s.try_for_each(|x| if *x < 0 { Err(*x) } else { *x += 1; Ok(()) })?;
            Ok(s.map_ref(|x| 12 / **x).sum())
        }
    }
    assert_eq!((normalise(&mut [0, 1, 2]), normalise(&mut [0, -1, 0])), (Ok(22), Err(-1)));
}

#[test]
fn a_consumer_may_still_keep_the_references() {
    let mut xs = [1, 2];
    let (kept, total) = fused! {
        let s = refs_mut(&mut xs);
        (s.map(|x| x).collect(), s.map_ref(|x| **x).sum())
    };
    assert_eq!((kept, total), (vec![&mut 1, &mut 2], 3));
}

#[test]
fn refs_mut_is_lent_to_each_of_several_passes() {
    let (mut xs, calls) = ([1, 2], Calls::new());
    let total = flowfuse::flow! {
        #![passes = 3]
        let s = refs_mut(&mut xs);
        let before = s.map_ref(|x| **x).sum();
        s.for_each(|x| *x += calls.note(before));
        let after = s.map_ref(|x| **x).sum();
        s.for_each(|x| *x *= after);
        s.map_ref(|x| **x).sum()
    };
    assert_eq!((total, xs), (81, [36, 45]));
}
