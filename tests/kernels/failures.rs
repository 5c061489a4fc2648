//! Errors and panics in the middle of the input.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use flowfuse::{kernel, try_flow};

fn message(run: impl FnOnce()) -> String {
    let panic = catch_unwind(AssertUnwindSafe(run)).unwrap_err();
    panic
        .downcast_ref::<&str>()
        .map_or_else(|| panic.downcast_ref::<String>().unwrap().clone(), |text| text.to_string())
}

#[test]
fn a_batch_of_unequal_slices_is_refused_whole() {
    let mut dot = kernel!(|a: Series<i32>, b: Series<i32>| a.zip(b).map(|(a, b)| a * b).sum());
    let expected = "lengths differ: this batch has 2 elements for `a`, but 1 for `b`";
    assert_eq!(dot.try_feed((&[1, 2], &[3])).unwrap_err().to_string(), expected);
    assert_eq!(message(|| dot.feed((&[1, 2], &[3]))), expected);
    dot.feed((&[1, 2], &[3, 4]));
    assert_eq!(dot.finish(), 11);
}

#[test]
fn an_error_keeps_what_came_before_it_and_comes_again() {
    let (table, mut found) = ([10, 11], Vec::new());
    let mut places = vec![1; 700];
    places[600] = 2;
    let expected = try_flow! { series(&places).gather(&table).count() }.unwrap_err();
    let mut lookup = kernel!(|s: Series<usize>| s.gather(&table).collect_into(&mut found));
    assert_eq!(lookup.try_feed(&places[..100]), Ok(()));
    assert_eq!(lookup.try_feed(&places[100..]), Err(expected.clone()));
    assert_eq!(lookup.try_feed(&[0]), Err(expected.clone()));
    assert_eq!(lookup.try_finish(), Err(expected));
    assert_eq!(found, [11; 600]);
}

#[test]
fn another_source_must_end_with_the_input() {
    let zipped = || kernel!(|s: Series<u8>| s.zip(series(0..3)).collect());
    let mut short = zipped();
    short.feed(b"ab");
    let error = short.try_finish().unwrap_err().to_string();
    assert!(error.starts_with("lengths differ: `s` has 2 elements, but `series(0..3)` has 3"), "{error}");
    let error = zipped().try_feed(b"abcd").unwrap_err().to_string();
    assert!(
        error.starts_with("lengths differ: `s` has more than 3 elements, but `series(0..3)` has 3"),
        "{error}"
    );

    let mut streamed = kernel!(|s: Series<u8>| s.zip(stream("xy".chars())).collect());
    streamed.feed(b"a");
    streamed.feed(b"b");
    assert_eq!(streamed.finish(), [(b'a', 'x'), (b'b', 'y')]);
}

#[test]
fn segments_must_cover_the_input() {
    let sums = || kernel!(|s: Series<u8>| s.per(offsets(&[0, 1, 3])).sum().collect());
    let mut short = sums();
    short.feed(&[1, 2]);
    let expected = "segment 1 of `offsets(&[0, 1, 3])` has length 2 and ends at 3, but `s` has 2 elements";
    assert_eq!(message(|| drop(short.finish())), expected);
    let error = sums().try_feed(&[1, 2, 3, 4]).unwrap_err();
    assert_eq!(error.to_string(), "`offsets(&[0, 1, 3])` covers 3 elements, but `s` has more than 3");
}

#[test]
fn a_panic_drops_each_element_and_ends_the_kernel() {
    let owner = Rc::new(());
    let mut clones = kernel!(|s: Series<u8>| s.map(|x| (10 / x, owner.clone())).dedup().collect());
    clones.feed(&[1, 2, 2]);
    assert_eq!(Rc::strong_count(&owner), 3);
    assert_eq!(message(|| clones.feed(&[3, 0, 4])), "attempt to divide by zero");
    assert_eq!(Rc::strong_count(&owner), 1);
    assert_eq!(message(|| clones.feed(&[1])), "this kernel has panicked, and cannot go on");
    assert_eq!(message(|| drop(clones.finish())), "this kernel has panicked, and cannot go on");
}

#[test]
fn a_kernel_that_is_dropped_drops_what_it_holds_and_finishes_nothing() {
    let (owner, mut has_finished) = (Rc::new(()), false);
    let mut clones = kernel!(|s: Series<u8>| {
        let all = s.map(|_| owner.clone()).collect();
        has_finished = !all.is_empty();
    });
    clones.feed(&[1, 2]);
    drop(clones);
    assert_eq!((Rc::strong_count(&owner), has_finished), (1, false));
}
