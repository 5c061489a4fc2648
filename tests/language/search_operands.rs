//! Workers that are harmless only for some operands: arithmetic on floats, and reads of fields.

use crate::support::sweep;
use flowfuse::{explain, flow};
use itertools::Itertools;
use std::cell::Cell;
use std::ops::Deref;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Row {
    id: u32,
    price: i64,
}

fn runs_ahead(plan: &str) -> bool {
    plan.contains("growing strips")
}

#[test]
fn fields_are_searched_as_iterators_do() {
    sweep(|xs| {
        let rows = xs.iter().zip(0..).map(|(&price, id)| Row { id, price }).collect_vec();
        let boxed = rows.iter().copied().map(Box::new).collect_vec();
        let expected = rows.iter().position(|row| row.price > 0 && row.id > 200);
        assert_eq!(fused! { series(&rows).position(|row| row.price > 0 && row.id > 200) }, expected);
        assert_eq!(fused! { refs(&rows).position(|row| row.price > 0 && row.id > 200) }, expected);
        assert_eq!(fused! { refs(&boxed).position(|row| row.price > 0 && row.id > 200) }, expected);
        assert_eq!(
            fused! { refs(&rows).skip_while(|row| row.id < 300).collect() },
            rows.iter().skip_while(|row| row.id < 300).collect_vec()
        );
    });
}

#[test]
fn a_field_behind_a_deref_is_read_only_as_far_as_the_match() {
    thread_local!(static READS: Cell<usize> = const { Cell::new(0) });
    #[derive(Clone, Copy)]
    struct Watched(Row);
    impl Deref for Watched {
        type Target = Row;

        fn deref(&self) -> &Row {
            READS.set(READS.get() + 1);
            &self.0
        }
    }
    let rows = (0..1000).map(|id| Watched(Row { id, price: 0 })).collect_vec();
    assert_eq!((flow! { series(&rows).position(|row| row.id == 300) }, READS.take()), (Some(300), 301));
    assert_eq!((flow! { refs(&rows).position(|row| row.id == 300) }, READS.take()), (Some(300), 301));
}

#[test]
fn float_arithmetic_runs_ahead_and_the_same_text_on_integers_does_not() {
    assert!(runs_ahead(explain! { series(xs).position(|x| (x - target).abs() < 1e-6) }));
    assert!(runs_ahead(explain! { series(xs).zip(series(ys)).all(|(x, y)| x * y > limit) }));
    assert!(!runs_ahead(explain! { series(xs).position(|x| x as u8 + 1 == 0) }));
    let floats = (0..1000).map(f64::from).collect_vec();
    let target = 700.0;
    assert_eq!(flow! { series(&floats).position(|x| (x - target).abs() < 1e-6) }, Some(700));
    // The element after the match would divide by zero.
    let (integers, (whole, wanted)) = ((0..1000).map(|at| 301 - at).collect_vec(), (1000, 1000));
    assert_eq!(flow! { series(&integers).position(|x| whole / x == wanted) }, Some(300));
    let rows = integers.iter().map(|&price| Row { id: 0, price }).collect_vec();
    assert_eq!(flow! { series(&rows).position(|row| whole / row.price == wanted) }, Some(300));
}

#[test]
fn a_variable_that_is_named_like_a_macro_has_its_type_tested() {
    let (matches, mut xs) = (std::hint::black_box(0u32), vec![0.0; 1000]);
    (xs[200], xs[201]) = (1.0, 2.0);
    assert_eq!(
        flow! { series(&xs).position(|x| x == 1.0 || x > 1.0 && (matches / (matches * matches)) as f64 > x) },
        Some(200)
    );
}

#[test]
fn a_field_behind_a_raw_pointer_may_be_captured() {
    let (row, xs) = (Row { id: 300, price: 0 }, (0..1000).collect_vec());
    let pointer = &raw const row;
    // SAFETY: the row outlives the flow.
    assert_eq!(
        unsafe {
            flow! { series(&xs).position(|x| x == (*pointer).id) }
        },
        Some(300)
    );
}

#[test]
fn a_variable_that_is_named_like_a_type_has_its_type_tested() {
    thread_local!(static TESTS: Cell<usize> = const { Cell::new(0) });
    struct Counted(u32);
    impl PartialEq<u32> for Counted {
        fn eq(&self, other: &u32) -> bool {
            TESTS.set(TESTS.get() + 1);
            self.0 == *other
        }
    }
    let (char, matches, xs) = (Counted(300), Counted(300), (0..1000).collect_vec());
    assert_eq!((flow! { series(&xs).position(|x| char == x) }, TESTS.take()), (Some(300), 301));
    assert_eq!((flow! { series(&xs).position(|x| matches == x) }, TESTS.take()), (Some(300), 301));
}
