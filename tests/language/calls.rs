//! Which elements a worker sees, in what order, and when a loop stops.

use itertools::Itertools;

use crate::support::{Calls, at_each_level, sweep, sweep_lengths};

/// One test an entry: the chain pulls as many elements through a map, and from a stream, as it does
/// on an iterator.
macro_rules! pulls_as_an_iterator {
    ($($name:ident { $($chain:tt)* })*) => {$(
        #[test]
        fn $name() {
            sweep(|xs| {
                let calls = Calls::new();
                let expected = (xs.iter().map(|&x| calls.note(x)) $($chain)*, calls.take());
                let mapped = fused! { series(xs).map(|x| calls.note(x)) $($chain)* };
                assert_eq!((mapped, calls.take()), expected);
                let streamed = fused! { stream(xs.iter().map(|&x| calls.note(x))) $($chain)* };
                assert_eq!((streamed, calls.take()), expected);
            });
        }
    )*};
}

pulls_as_an_iterator! {
    find { .find(|&x| x > 0) }
    all { .all(|x| x > 0) }
    try_fold { .try_fold(0i16, |sum, x| sum.checked_add(x as i16)) }
    take { .take(40).sum::<i64>() }
    take_nothing { .take(0).sum::<i64>() }
    take_below_a_guard { .filter(|&x| x > 0).take(40).sum::<i64>() }
    take_while { .take_while(|&x| x <= 0).count() }
    take_below_dedup { .dedup().take(40).sum::<i64>() }
    take_below_flat_map { .flat_map(|x| 0..x % 4).take(40).sum::<i64>() }
}

#[test]
fn a_shared_worker_runs_once_an_element_in_order() {
    sweep(|xs| {
        let (mapped, tested, guarded, keyed) = (Calls::new(), Calls::new(), Calls::new(), Calls::new());
        fused! {
            let s = series(xs).map(|x| mapped.note(x));
            let kept = s.filter(|&x| tested.note(x) > 0).map(|x| guarded.note(x));
            (s.sum(), kept.collect(), kept.count(), kept.max_by_key(|&x| keyed.note(x)))
        };
        let positive = xs.iter().copied().filter(|&x| x > 0).collect_vec();
        assert_eq!(mapped.take(), xs);
        assert_eq!(tested.take(), xs);
        assert_eq!(guarded.take(), positive);
        assert_eq!(keyed.take(), positive);
    });
}

#[test]
fn a_second_guard_sees_only_what_the_first_kept() {
    sweep(|xs| {
        let tested = Calls::new();
        fused! { series(xs).filter(|&x| x > 0).filter(|&x| tested.note(x) > 50).count() };
        assert_eq!(tested.take(), xs.iter().copied().filter(|&x| x > 0).collect_vec());
    });
}

#[test]
fn partition_asks_once_for_both_sides() {
    sweep(|xs| {
        let tested = Calls::new();
        fused! {
            let (yes, no) = series(xs).partition(|&x| tested.note(x) > 0);
            (yes.collect(), no.sum())
        };
        assert_eq!(tested.take(), xs);
    });
}

#[test]
fn while_predicates_are_not_asked_after_they_fail() {
    sweep(|xs| {
        let (skipping, taking) = (Calls::new(), Calls::new());
        fused! {
            let s = series(xs);
            (s.skip_while(|&x| skipping.note(x) <= 0).count(), s.take_while(|&x| taking.note(x) <= 0).count())
        };
        let asked = xs.iter().copied().take_while_inclusive(|&x| x <= 0).collect_vec();
        assert_eq!(skipping.take(), asked);
        assert_eq!(taking.take(), asked);
    });
}

#[test]
fn a_finished_branch_stops_while_the_loop_goes_on() {
    sweep(|xs| {
        let (searched, taken) = (Calls::new(), Calls::new());
        let (_, _, total) = fused! {
            let s = series(xs);
            (s.map(|x| searched.note(x)).any(|x| x > 0), s.map(|x| taken.note(x)).take(40).count(), s.sum())
        };
        assert_eq!(searched.take(), xs.iter().copied().take_while_inclusive(|&x| x <= 0).collect_vec());
        assert_eq!(taken.take(), xs[..xs.len().min(40)]);
        assert_eq!(total, xs.iter().sum::<i64>());
    });
}

#[test]
fn one_side_of_a_zip_stops_when_the_zip_has_finished() {
    sweep(|xs| {
        let calls = Calls::new();
        fused! {
            let s = series(xs);
            (s.zip(series(xs).map(|x| calls.note(x))).take(40).count(), s.sum())
        };
        assert_eq!(calls.take(), xs[..xs.len().min(40)]);
    });
}

#[test]
fn a_loop_ends_with_its_slowest_sink() {
    sweep_lengths(|n| {
        let mut naturals = 0..;
        let got = fused! {
            let s = stream(&mut naturals);
            (s.first(), s.find(|&x| x == n), s.take(20).count())
        };
        assert_eq!(got, (Some(0), Some(n), 20));
        assert_eq!(naturals.next(), Some((n + 1).max(20)));
    });
}

#[test]
fn try_collect_stops_at_the_error() {
    sweep_lengths(|n| {
        let mut naturals = 0..;
        let got = fused! { stream(&mut naturals).map(|x| if x == n { Err(x) } else { Ok(x) }).try_collect() };
        assert_eq!((got, naturals.next()), (Err(n), Some(n + 1)));
    });
}

#[test]
fn generate_is_not_called_past_an_early_exit() {
    sweep_lengths(|n| {
        let calls = Calls::new();
        let got = fused! { generate(usize::MAX, |i| calls.note(i)).position(|i| i == n) };
        assert_eq!((got, calls.take()), (Some(n), (0..=n).collect()));
    });
}

#[test]
fn a_series_that_reaches_no_sink_never_runs() {
    let calls = Calls::new();
    let total = fused! {
        let s = series(0..100);
        let _unused = s.map(|x| calls.note(x));
        s.sum()
    };
    assert_eq!((total, calls.take()), (4950, vec![]));
}

#[test]
fn scalar_interleaves_effects_in_written_order() {
    at_each_level(|| {
        let calls = Calls::new();
        fused! {
            #![scalar]
            let s = series(0..600).map(|x| calls.note(('a', x)).1);
            let even = s.filter(|&x| calls.note(('b', x)).1 % 2 == 0);
            s.for_each(|x| {
                calls.note(('c', x));
            });
            even.for_each(|x| {
                calls.note(('d', x));
            });
            s.for_each(|x| {
                calls.note(('e', x));
            });
        };
        let steps = |x| if x % 2 == 0 { "abcde" } else { "abce" }.chars().map(move |step| (step, x));
        assert_eq!(calls.take(), (0..600).flat_map(steps).collect_vec());
    });
}
