//! Guards without a branch: what is below them sees only the elements that pass.

use flowfuse::{explain, flow};

use crate::support::ledger::Ledger;
use crate::support::{Calls, sweep};

fn guards(plan: &str) -> Vec<&str> {
    plan.lines()
        .filter(|line| line.trim_start().starts_with("guard "))
        .filter_map(|line| line.rsplit("by a ").next())
        .collect()
}

#[test]
fn light_sinks_take_a_mask_and_heavy_workers_a_compress() {
    assert_eq!(guards(explain! { series(xs).filter(|&x| x > 0).map(|x| x ^ 1).max() }), ["mask"]);
    assert_eq!(guards(explain! { series(xs).filter(|&x| x > 0).map(|x| f(x)).max() }), ["compress"]);
    assert_eq!(guards(explain! { series(xs).filter(|&x| x > 0.0).map(|x| x.ln()).sum() }), ["compress"]);
}

#[test]
fn a_scalar_loop_keeps_its_branch_unless_the_workers_below_are_light() {
    let light = explain! { refs(xs).filter(|x| p(x)).map(|x| x.price * 2).any(|x| x > 9) };
    let unknown = explain! { refs(xs).filter(|x| p(x)).map(|x| x.price()).any(|x| x > 9) };
    assert!(light.contains("scalar, because"), "{light}");
    assert_eq!((guards(light), guards(unknown)), (vec!["mask"], vec!["branch"]));
}

#[test]
fn each_light_sink_agrees_with_iterators() {
    sweep(|xs| {
        let got = flow! {
            let s = series(xs).filter(|&x| x > 0).map(|x| x & 0xff);
            let totals = (
                s.sum(), s.count(), s.fold(1i64, |a, x| a.wrapping_mul(31) ^ x), s.reduce(|a, x| x ^ a >> 1)
            );
            (totals, s.min(), s.max(), s.last(), s.max_by(|a, b| (a & 7).cmp(&(b & 7))), s.collect())
        };
        let s = || xs.iter().filter(|&&x| x > 0).map(|x| x & 0xff);
        let totals = (
            s().sum(),
            s().count(),
            s().fold(1i64, |a, x| a.wrapping_mul(31) ^ x),
            s().reduce(|a, x| x ^ a >> 1),
        );
        let by = s().max_by(|a, b| (a & 7).cmp(&(b & 7)));
        assert_eq!(got, (totals, s().min(), s().max(), s().next_back(), by, Vec::from_iter(s())));
    });
}

#[test]
fn the_neutral_element_of_an_extreme_can_be_the_answer() {
    for length in [3, 100] {
        let xs = vec![u8::MAX; length];
        assert_eq!(flow! { series(&xs).filter(|&x| x > 0).min() }, Some(u8::MAX));
        assert_eq!(flow! { series(&xs).filter(|&x| x == 0).min() }, None);
    }
}

#[test]
fn rejected_floats_leave_no_trace() {
    for length in [1, 50] {
        let xs = [f64::NAN, -0.0, f64::INFINITY, 5.0].repeat(length);
        let (sum, least): (f64, _) = flow! { let s = series(&xs).filter(|&x| x == 0.0); (s.sum(), s.fmin()) };
        assert_eq!((sum.to_bits(), least.map(f64::to_bits)), ((-0f64).to_bits(), Some((-0f64).to_bits())));
        assert_eq!(flow! { series(&xs).filter(|&x| x < 0.0).fmax() }, None);
    }
}

#[test]
fn positions_count_only_what_passes() {
    sweep(|xs| {
        let got = flow! { series(xs).filter(|&x| x > 0).skip(2).step_by(3).enumerate().collect() };
        assert_eq!(got, Vec::from_iter(xs.iter().copied().filter(|&x| x > 0).skip(2).step_by(3).enumerate()));
    });
}

#[test]
fn a_light_worker_that_could_panic_is_not_run_in_vain() {
    sweep(|xs| {
        let table = [3, 1, 4, 1];
        let got = flow! { series(xs).filter(|&x| x & 7 < 4).map(|x| table[x as usize & 7]).sum() };
        assert_eq!(got, xs.iter().filter(|&x| x & 7 < 4).map(|&x| table[x as usize & 7]).sum::<i32>());
    });
}

#[test]
fn an_overloaded_operator_is_not_run_in_vain() {
    #[derive(Clone, Copy)]
    struct Noted<'a>(i64, &'a Calls<i64>);
    impl std::ops::Not for Noted<'_> {
        type Output = i64;

        fn not(self) -> i64 {
            self.1.note(self.0 & 1)
        }
    }
    sweep(|xs| {
        let calls = Calls::new();
        let noted = Vec::from_iter(xs.iter().map(|&x| Noted(x, &calls)));
        let kept = Vec::from_iter(xs.iter().filter(|&&x| x > 0).map(|x| x & 1));
        assert_eq!(
            flow! { series(&noted).filter(|x| x.0 > 0).map(|x| !x).max() },
            kept.iter().copied().max()
        );
        assert_eq!(calls.take(), kept);
    });
}

#[test]
fn combine_takes_each_element_from_its_side() {
    sweep(|xs| {
        let got = flow! {
            let s = series(xs).filter(|&x| x & 1 == 0);
            let sel = mk_sel(s.map(|x| x > 0));
            let both = combine(sel, s.pack(sel).map(|x| x.wrapping_mul(3)), s.pack(!sel));
            (both.collect(), both.min())
        };
        let both = xs.iter().filter(|&x| x & 1 == 0).map(|&x| if x > 0 { x.wrapping_mul(3) } else { x });
        assert_eq!(got, (both.clone().collect(), both.min()));
    });
}

#[test]
fn owned_elements_are_dropped_once() {
    let ledger = Ledger::default();
    let flags = [true, false, false, true, false];
    let (kept, last) = flow! {
        let (kept, rest) = zip(stream(ledger.make_many(5)), series(&flags)).partition(|x| x.1);
        (kept.map(|x| x.0).collect(), rest.map(|x| x.0).last())
    };
    assert_eq!((kept.len(), last.is_some(), ledger.clones()), (2, true, 0));
    drop((kept, last));
    ledger.assert_balanced();
}

#[test]
fn searches_and_choices_see_only_what_passes() {
    sweep(|xs| {
        let got = flow! {
            let s = series(xs).filter(|&x| x > 0);
            (
                s.find(|&x| x & 3 == 1),
                s.position(|x| x & 7 == 1),
                s.first(),
                s.min_by_key(|&x| x & 3),
                s.count()
            )
        };
        let s = || xs.iter().copied().filter(|&x| x > 0);
        let (found, place) = (s().find(|&x| x & 3 == 1), s().position(|x| x & 7 == 1));
        assert_eq!(got, (found, place, s().next(), s().min_by_key(|&x| x & 3), s().count()));
    });
}

#[test]
fn a_float_total_has_the_bits_of_the_elements_that_pass() {
    sweep(|xs| {
        macro_rules! check {
            ($($float:ty),*) => {$(
                let value = |&x: &i64| if x & 1 == 0 { (x % 9) as $float / 7.0 } else { <$float>::NAN };
                let values = Vec::from_iter(xs.iter().map(value));
                let (sum, product, none) = flow! {
                    let rows = series(xs).zip(series(&values));
                    let kept = rows.filter(|&(x, _)| x & 1 == 0).map(|(_, value)| value);
                    (kept.sum(), kept.product(), kept.filter(|&value| value > 2.0).sum())
                };
                let kept = || values.iter().filter(|value| !value.is_nan());
                let expected: [$float; 3] = [kept().sum(), kept().product(), -0.0];
                assert_eq!([sum, product, none].map(<$float>::to_bits), expected.map(<$float>::to_bits));
            )*};
        }
        check!(f32, f64);
    });
}

#[test]
fn a_sink_that_can_fail_sees_nothing_rejected_and_nothing_after_its_failure() {
    sweep(|xs| {
        let got = flow! {
            let s = series(xs).filter(|&x| x & 1 == 0);
            (
                s.try_fold(0, |a, x| if x & 15 == 4 { Err(x) } else { Ok(a ^ x) }),
                s.try_for_each(|x| if x & 7 < 3 { Err(x) } else { Ok(()) }),
                s.map(|x| x & 1 == 0).all_equal(),
                s.map(|x| x & 2 == 0).all_equal(),
                s.count(),
            )
        };
        let s = || xs.iter().copied().filter(|&x| x & 1 == 0);
        let folded = s().try_fold(0, |a, x| if x & 15 == 4 { Err(x) } else { Ok(a ^ x) });
        let each = s().try_for_each(|x| if x & 7 < 3 { Err(x) } else { Ok(()) });
        let are_alike = s().all(|x| x & 2 == 0) || s().all(|x| x & 2 != 0);
        assert_eq!(got, (folded, each, true, are_alike, s().count()));
    });
}

#[test]
fn a_dedup_takes_a_compress_above_a_second_guard_unless_that_is_summed() {
    assert_eq!(guards(explain! { series(xs).dedup().filter(|&x| x > 0).sum() }), ["mask", "mask"]);
    assert_eq!(guards(explain! { series(xs).dedup().filter(|&x| x > 0).max() }), ["compress", "mask"]);
    sweep(|xs| {
        let mut runs = Vec::from_iter(xs.iter().map(|x| x & 3));
        runs.dedup();
        let got = flow! { series(xs).map(|x| x & 3).dedup().filter(|&x| x != 1).reduce(|a, x| a ^ x) };
        assert_eq!(got, runs.into_iter().filter(|&x| x != 1).reduce(|a, x| a ^ x));
    });
}

#[test]
fn the_last_float_below_a_mask_keeps_its_bits() {
    crate::support::sweep(|xs| {
        let keeps = |x: i64| x & 3 == 1;
        // A negative integer gives a NaN with a payload.
        let wide = |x: i64| f64::from_bits(x as u64 | 2);
        let narrow = |x: i64| f32::from_bits(x as u32 | 2);
        let (last_wide, last_narrow, count) = fused! {
            let kept = series(xs).filter(|&x| keeps(x));
            (kept.map(wide).last(), kept.map(narrow).last(), kept.count())
        };
        let last = xs.iter().copied().rfind(|&x| keeps(x));
        assert_eq!(last_wide.map(f64::to_bits), last.map(|x| wide(x).to_bits()));
        assert_eq!(last_narrow.map(f32::to_bits), last.map(|x| narrow(x).to_bits()));
        assert_eq!(count, xs.iter().filter(|&&x| keeps(x)).count());
    });
    let all_set = f64::from_bits(u64::MAX);
    let last = flowfuse::flow! { series(&[all_set, 1.0]).filter(|x| x.is_nan()).last() };
    assert_eq!(last.map(f64::to_bits), Some(u64::MAX));
}

#[test]
fn max_by_below_a_mask_compares_only_what_passes() {
    crate::support::sweep(|xs| {
        let (mut seen, mut expected) = (Vec::new(), Vec::new());
        let compare = |log: &mut Vec<(i64, i64)>, a: &i64, b: &i64| {
            log.push((*a, *b));
            (a >> 4).cmp(&(b >> 4))
        };
        let got = fused! { series(xs).filter(|&x| x & 1 == 0).max_by(|a, b| compare(&mut seen, a, b)) };
        let best = xs.iter().copied().filter(|&x| x & 1 == 0).max_by(|a, b| compare(&mut expected, a, b));
        assert_eq!((got, seen), (best, expected));
    });
}
