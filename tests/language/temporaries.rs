//! Temporaries in the arguments of operators end as they do in Rust, or as soon after as they can.

#![deny(deprecated)]

use std::cell::RefCell;

/// Logs 99 when it is dropped.
struct Noisy<'a>(&'a RefCell<Vec<usize>>);

impl Noisy<'_> {
    fn size(&self) -> usize {
        2
    }
}

impl Drop for Noisy<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().push(99);
    }
}

fn note(log: &RefCell<Vec<usize>>, value: usize) -> usize {
    log.borrow_mut().push(value);
    value
}

#[flowfuse::pipeline]
fn shifted(s: Series<usize>, by: usize) -> Series<usize> {
    s.map(move |x| x ^ by)
}

#[test]
fn the_let_of_a_series_drops_the_guards_that_it_does_not_borrow_from() {
    let cell = RefCell::new(vec![1, 2, 3]);
    let got = fused! {
        let s = series(0..cell.borrow_mut().len());
        let copy = series(cell.borrow_mut().clone());
        let lent = series(&cell.borrow_mut().to_vec());
        zip(s, copy, lent).map(|(i, a, b)| cell.borrow_mut()[i] + a + b).sum()
    };
    assert_eq!(got, 18);
}

#[test]
fn the_guard_in_a_sink_ends_with_its_statement() {
    let out = RefCell::new(Vec::new());
    let got = fused! {
        let s = series([1, 2, 3]);
        s.collect_into(&mut out.borrow_mut());
        let count = s.count();
        (count, out.borrow_mut().len())
    };
    assert_eq!(got, (3, 3));
}

#[test]
fn a_temporary_of_any_sink_lasts_until_the_loop_has_run() {
    let got = fused! {
        let s = series([0usize, 1]);
        let lower = s.gather("ab".to_string().as_bytes()).collect();
        let shift = 1;
        let upper = s.map(|i| i ^ shift).gather("AB".to_string().as_bytes()).collect();
        (lower, upper, s.count())
    };
    assert_eq!(got, (b"ab".to_vec(), b"BA".to_vec(), 2));
}

#[test]
fn a_guard_that_a_series_borrows_from_ends_with_its_loop() {
    let cell = RefCell::new(vec![1, 2]);
    let got = fused! {
        let s = series(&*cell.borrow());
        let total = s.sum();
        cell.borrow_mut().push(total);
        s.count()
    };
    assert_eq!((got, cell.take()), (2, vec![1, 2, 3]));
}

#[test]
fn a_temporary_in_a_source_is_dropped_before_the_loop_if_a_range_is_all_that_is_left() {
    let log = RefCell::new(Vec::new());
    fused! {
        let s = series(0..Noisy(&log).size());
        s.for_each(|i| log.borrow_mut().push(i));
    };
    assert_eq!(log.take(), [99, 0, 1]);
}

#[test]
fn a_temporary_outlasts_a_let_that_its_loop_needs() {
    let k = 1;
    let got = flowfuse::flow! {
        let s = series([2, 0]);
        let picked = s.gather(String::from("abc").as_bytes()).collect();
        let k = k + 1;
        (picked, s.map(|x| x + k).sum(), k)
    };
    assert_eq!(got, (b"ca".to_vec(), 6, 2));
}

#[test]
fn a_temporary_outlasts_the_code_after_its_sink() {
    let log = RefCell::new(Vec::new());
    let named = fused! {
        let s = series(0..5);
        let first = (s.take(Noisy(&log).size()).count(), note(&log, 1));
        (first, s.count())
    };
    assert_eq!((named, log.take()), (((2, 1), 5), vec![1, 99]));
    let alone = fused! { (series(0..5).take(Noisy(&log).size()).count(), note(&log, 1)) };
    assert_eq!((alone, log.take()), ((2, 1), vec![1, 99]));
}

#[test]
fn the_temporary_of_a_later_sink_gets_a_spare_pass() {
    let log = RefCell::new(Vec::new());
    flowfuse::flow! {
        #![passes = 2]
        let s = series(0..5);
        let all = s.count();
        let _ = (s.skip(note(&log, 0)).take(Noisy(&log).size()).count(), note(&log, all));
    };
    assert_eq!(log.take(), [0, 5, 99]);
}

#[test]
fn the_temporaries_of_a_pipelines_argument_outlast_its_workers() {
    let (log, cell) = (RefCell::new(Vec::new()), RefCell::new(4));
    let is_held = flowfuse::flow! {
        #![operators(shifted)]
        let s = series(0..2);
        s.shifted(Noisy(&log).size()).for_each(|x| log.borrow_mut().push(x));
        series(0..1).shifted(*cell.borrow()).all(|_| cell.try_borrow_mut().is_err())
    };
    assert_eq!((is_held, log.take()), (true, vec![2, 3, 99]));
}

#[test]
fn a_variable_that_a_temporary_borrowed_can_be_assigned() {
    struct Wrapper<'a>(&'a usize);
    let mut n = 2;
    fused! {
        let s = series(0..5);
        n = s.take(*Wrapper(&n).0).count() + std::hint::black_box(1);
    };
    assert_eq!(n, 3);
}

#[test]
fn what_a_pipelines_workers_borrow_ends_with_its_call() {
    #[flowfuse::pipeline]
    fn weighed(s: Series<usize>, log: &RefCell<Vec<usize>>) -> usize {
        let weight = Noisy(log);
        s.map(|x| x ^ weight.size()).sum()
    }
    let log = RefCell::new(Vec::new());
    let got = flowfuse::flow! {
        #![operators(weighed)]
        let s = series(0..2);
        let count = s.count();
        let total = s.weighed(&log);
        (count, total, log.take())
    };
    assert_eq!(got, (2, 5, vec![99]));
}

#[test]
#[expect(deprecated, reason = "the table outlives its statement")]
fn a_temporary_that_must_wait_for_another_loop_is_kept() {
    fn table() -> Vec<usize> {
        vec![7, 8]
    }
    let got = flowfuse::flow! {
        let s = series([1, 0]);
        let picked = s.gather(table().as_slice()).collect();
        let other = series(1..4);
        let count = other.count();
        other.for_each(drop);
        let total = other.sum();
        (picked, s.map(|x| x + total + count).sum())
    };
    assert_eq!(got, (vec![8, 7], 19));
}

#[test]
fn a_temporary_lasts_until_the_end_of_the_let_that_names_a_series() {
    let log = RefCell::new(Vec::new());
    let got = fused! {
        let s = series(0..Noisy(&log).size() * 5).map(|x| x + 1).skip(note(&log, 1)).take(note(&log, 3));
        let first = note(&log, 4);
        first + s.sum()
    };
    assert_eq!((got, &log.take()[..4]), (13, &[1, 3, 99, 4][..]));

    let cell = RefCell::new(vec![7; 5]);
    let is_held = || usize::from(cell.try_borrow_mut().is_err());
    let got = fused! {
        let s = series(0..cell.borrow().len()).skip(is_held());
        let nested = {
            let t = s.take(cell.borrow().len()).skip(is_held());
            t.collect()
        };
        (nested, is_held())
    };
    assert_eq!(got, (vec![2, 3, 4], 0));
}

#[test]
fn a_series_whose_length_was_read_from_a_variable_is_stored_lazily() {
    let (log, mut stack) = (RefCell::new(Vec::new()), vec![0; 3]);
    let total = flowfuse::flow! {
        #![passes = 3]
        let s = series(0..stack.len()).map(|x| note(&log, x));
        let is_large = stack.is_empty() && s.map(|x| note(&log, x + 10)).sum() > 9;
        stack.push(note(&log, 50 + usize::from(is_large)));
        s.sum()
    };
    assert_eq!((total, log.take()), (3, vec![50, 0, 1, 2]));
}
