//! Searches that pass over the stretches in which nothing matches.

use crate::support::{Calls, at_each_level};
use flowfuse::{explain, flow, kernel};

const LENGTH: usize = 1000;

/// Zeros, with a one at each place around the ends of the lead and of the first stretches, or nowhere.
fn with_one_match(check: impl Fn(&[u8], Option<usize>)) {
    let places = [0, 64, 192, 320, 448, 576, 832, 960, LENGTH - 1].map(|end| end.saturating_sub(1)..=end);
    at_each_level(|| {
        for place in places.iter().cloned().flatten().map(Some).chain([None]) {
            check(&Vec::from_iter((0..LENGTH).map(|at| u8::from(Some(at) == place))), place);
        }
    });
}

#[test]
fn only_a_lone_search_with_harmless_workers_skims() {
    let skims = |plan: &str| plan.contains("skims to its match");
    assert!(skims(explain! { series(xs).position(|x| x == k) }));
    assert!(skims(explain! { series(xs).zip(series(ys)).enumerate().find(|&(_, (x, y))| x < y) }));
    assert!(!skims(explain! { #![speculate] series(xs).position(|x| f(x)) }));
    assert!(!skims(explain! { #![parallel] series(xs).position(|x| x == k) }));
    assert!(!skims(explain! { let s = series(xs); (s.position(|x| x == k), s.find(|&x| x > k)) }));
}

#[test]
fn a_match_is_found_wherever_it_lies() {
    with_one_match(|bytes, place| {
        let words = Vec::from_iter(bytes.iter().map(|&byte| i32::from(byte)));
        let floats = Vec::from_iter(bytes.iter().map(|&byte| f64::from(byte)));
        assert_eq!(flow! { series(bytes).position(|x| x == 1) }, place);
        assert_eq!(flow! { series(bytes).rposition(|x| x == 1) }, place);
        assert_eq!(flow! { refs(&words).position(|&x| x > 0) }, place);
        assert_eq!(flow! { series(words.clone()).position(|x| x > 0) }, place);
        assert_eq!(flow! { series(&floats).find(|&x| x > 0.5) }, place.map(|_| 1.0));
        let pair =
            flow! { series(bytes).zip(series(&words)).enumerate().find(|&(_, (x, y))| x > 0 && y > 0) };
        assert_eq!(pair, place.map(|at| (at, (1, 1))));
        assert_eq!(
            flow! { series(bytes).skip(70).position(|x| x == 1) },
            place.and_then(|at| at.checked_sub(70))
        );
    });
}

#[test]
fn a_kernel_counts_what_it_skims_in_earlier_batches() {
    with_one_match(|bytes, place| {
        let mut search = kernel!(|bytes: Series<u8>| bytes.position(|x| x == 1));
        for batch in bytes.chunks(450) {
            search.feed(batch);
        }
        assert_eq!(search.finish(), place);
    });
}

#[test]
fn a_source_that_computes_its_elements_is_read_once() {
    at_each_level(|| {
        let calls = Calls::new();
        let source = flowfuse::generate(LENGTH, |at| calls.note(at));
        assert_eq!(flow! { series(source).position(|at| at == 700) }, Some(700));
        assert_eq!(calls.take().len(), 701);
    });
}
