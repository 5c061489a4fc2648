//! Temporaries in the arguments of operators end as they do in Rust, or as soon after as they can.

#![deny(deprecated)]

use std::cell::RefCell;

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
