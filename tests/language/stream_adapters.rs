//! Iterators of slices below std's adapters, and zipped ones, as streams.

use crate::support::panics::assert_mentions;
use crate::support::{Calls, sweep};
use flowfuse::{explain, flow, try_flow};
use itertools::Itertools;
use std::collections::BTreeSet;

#[test]
fn they_are_counted_and_give_what_std_gives() {
    macro_rules! check {
        ($iterator:expr) => {{
            assert_mentions(explain! { stream($iterator).collect() }, &["is counted"]);
            let all = $iterator.collect_vec();
            let (kept, last) = fused! { let s = stream($iterator); (s.filter(|_| true).collect(), s.last()) };
            assert_eq!((&kept, last.as_ref()), (&all, all.last()));
            assert_eq!(fused! { stream($iterator).nth(3) }.as_ref(), all.get(3));
        }};
    }
    sweep(|xs| {
        let set = BTreeSet::from_iter(xs);
        check!(xs.iter().skip(2).take(600));
        check!(xs.iter().rev().copied().step_by(3).enumerate().skip(1));
        check!(xs.iter().skip(usize::MAX).step_by(usize::MAX));
        check!(xs.windows(2).enumerate().map(|(at, pair)| pair[1] ^ at as i64));
        check!(xs.iter().zip(xs.iter().skip(1)).zip(&xs[xs.len() / 4..]).take(40));
        check!(xs.iter().cloned().take(513));
        check!(xs.iter().zip(set.iter()));
        check!(set.iter().skip(1).zip(xs.iter().step_by(2)));
    });
}

#[test]
fn their_closures_see_just_what_is_pulled() {
    sweep(|xs| {
        let calls = Calls::new();
        let found = xs.iter().skip(1).map(|&x| calls.note(x)).position(|x| x > 90);
        let expected = (found, calls.take());
        let found = fused! { stream(xs.iter().skip(1).map(|&x| calls.note(x))).position(|x| x > 90) };
        assert_eq!((found, calls.take()), expected);
        let found =
            fused! { #![speculate] stream(xs.iter().skip(1).map(|&x| calls.note(x))).position(|x| x > 90) };
        assert_eq!((found, calls.take()), expected);
        assert_eq!(
            fused! { stream(xs.iter().map(|&x| calls.note(x))).step_by(7).count() },
            xs.len().div_ceil(7)
        );
        assert_eq!(calls.take(), xs);
    });
}

#[test]
fn methods_of_another_type_by_the_same_names_are_its_own() {
    struct Shelf;
    impl Shelf {
        fn iter(&self) -> Shelf {
            Shelf
        }
        fn skip(&self, from: u8) -> std::ops::Range<u8> {
            from..5
        }
    }
    assert_eq!(fused! { stream(Shelf.iter().skip(3)).collect() }, [3, 4]);
}

#[test]
fn they_keep_their_temporaries_and_take_results() {
    let total = flow! {
        let s = stream("a b c".to_owned().split(' ').collect_vec().iter().skip(1).map(|word| word.len()));
        let extra = 1;
        s.sum() + extra
    };
    assert_eq!(total, 3);
    let xs = [5, 6, 7];
    assert_eq!(flow! { stream(xs.iter().skip(series(0..1).count())).copied().collect() }, [6, 7]);
}

#[test]
fn zipped_ones_are_counted_if_their_lengths_agree() {
    assert_mentions(explain! { stream(xs.iter()).zip(series(ys)).count() }, &["is counted"]);
    sweep(|xs| {
        let pairs = fused! { stream(xs.iter()).zip(stream(xs.iter().rev())).zip(series(xs)).collect() };
        assert_eq!(pairs, xs.iter().zip(xs.iter().rev()).zip(xs.iter().copied()).collect_vec());
    });
    let (xs, calls) = ([1, 2, 3], Calls::new());
    let error = try_flow! { stream(xs.iter().skip(1)).zip(series(&xs)).for_each(|(_, x)| _ = calls.note(x)) };
    assert_mentions(error.unwrap_err().to_string(), &["2", "3"]);
    assert_eq!(calls.take(), [1, 2]);
    assert_eq!(fused! { stream(xs.iter().skip(1)).zip(series(&xs)).first() }, Some((&2, 1)));
}

#[test]
#[should_panic = "`step_by` needs a step of at least 1"]
fn a_step_of_nothing_is_refused() {
    flow! { stream([1].iter().step_by(0)).count() };
}

#[test]
#[deny(unused_parens)]
fn the_test_of_their_types_leaves_the_code_as_it_is() {
    struct Upto {
        end: usize,
    }
    impl Upto {
        fn iter(&self) -> std::ops::Range<usize> {
            0..self.end
        }
    }
    #[allow(non_upper_case_globals)]
    const first: usize = 1;
    assert_eq!(flow! { stream(Upto { end: 4 }.iter().skip(first)).sum() }, 6);
    let (xs, words) = ([1, 2, 3], "a b".split(' ').collect());
    assert_eq!(flow! { stream((xs.iter()).zip(&words)).count() + stream((xs.iter()).skip(1)).count() }, 4);
    let _: BTreeSet<&str> = words;
}
