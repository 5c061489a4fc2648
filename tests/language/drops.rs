//! Every element is dropped exactly once, however the loop ends.

use crate::support::inputs::Misreported;
use crate::support::ledger::Ledger;
use crate::support::panics::{assert_fails, fail_if};
use crate::support::{at_each_level, in_case};

const COUNT: i64 = 600;

/// Runs `run` with a failure due at several positions, and checks the ledger after each.
fn check_failures(ledger_for: fn(i64) -> Ledger, run: impl Fn(&Ledger, i64)) {
    at_each_level(|| {
        for at in [0, 1, 31, 32, 511, 512, COUNT - 1] {
            in_case(format!("a failure at {at}"), || {
                let ledger = ledger_for(at);
                assert_fails(|| run(&ledger, at));
                ledger.assert_balanced();
            });
        }
    });
}

/// For a `run` whose worker panics at the position that it is given.
fn check_worker(run: impl Fn(&Ledger, i64)) {
    check_failures(|_| Ledger::default(), run);
}

#[test]
fn a_map_panics_over_an_owned_vector() {
    check_worker(|ledger, at| {
        fused! {
            series(ledger.make_many(COUNT))
                .map(|t| {
                    fail_if(t.value == at);
                    t
                })
                .collect()
        };
    });
}

#[test]
fn a_map_from_plain_numbers_panics() {
    check_worker(|ledger, at| {
        fused! {
            series(0..COUNT)
                .map(|x| {
                    let t = ledger.make(x);
                    fail_if(x == at);
                    t
                })
                .collect()
        };
    });
}

#[test]
fn a_predicate_panics_between_outputs() {
    check_worker(|ledger, at| {
        fused! {
            let s = series(0..COUNT).map(|x| ledger.make(x));
            let (yes, no) = s.partition(|t| {
                fail_if(t.value == at);
                t.value % 3 == 0
            });
            (s.collect(), yes.collect(), no.last())
        };
    });
}

#[test]
fn a_fold_panics_while_it_holds_the_accumulator() {
    check_worker(|ledger, at| {
        fused! {
            series(0..COUNT).fold(ledger.make(-1), |_held, x| {
                fail_if(x == at);
                ledger.make(x)
            })
        };
    });
}

#[test]
fn operators_that_hold_elements_release_them() {
    check_worker(|ledger, at| {
        fused! {
            let s = stream(ledger.make_many(COUNT)).inspect(|t| fail_if(t.value == at));
            (
                s.dedup().collect(),
                s.array_chunks::<7>().collect(),
                s.array_windows::<3>().last(),
                s.prescan(ledger.make(-1), |_, t| t).last(),
                s.max_by_key(|t| t.value % 10),
                s.reduce(|a, _| a),
            )
        };
    });
}

#[test]
fn borrowed_outputs_stay_valid() {
    check_worker(|ledger, at| {
        let (mut appended, mut overwritten) = (ledger.make_many(3), ledger.make_many(COUNT));
        fused! {
            let s = generate(COUNT as usize, |i| ledger.make(i as i64)).inspect(|t| fail_if(t.value == at));
            s.collect_into(&mut appended);
            s.write_to(&mut overwritten)
        };
    });
}

#[test]
fn an_inner_loop_panics() {
    check_worker(|ledger, at| {
        fused! {
            series(ledger.make_many(COUNT))
                .flat_map(|t| series(vec![t.clone(), t.clone(), t]))
                .inspect(|t| fail_if(t.value == at))
                .collect()
        };
    });
}

#[test]
fn a_segment_panics() {
    check_worker(|ledger, at| {
        fused! {
            let rows = segments(repeat_n(6, COUNT as usize / 6));
            series(ledger.make_many(COUNT)).per(rows).inspect(|t| fail_if(t.value == at)).collect().collect()
        };
    });
}

#[test]
fn a_join_panics_while_it_holds_both_heads() {
    check_worker(|ledger, at| {
        fused! {
            series(ledger.make_many(COUNT))
                .merge_by(series(ledger.make_many(COUNT)), |a, b| {
                    fail_if(a.value == at);
                    a.value <= b.value
                })
                .collect()
        };
    });
}

#[test]
fn a_second_pass_panics_over_its_buffer() {
    check_worker(|ledger, at| {
        planned! {
            loops: 2, buffers: 1;
            #![passes = 2]
            let s = series(0..COUNT).map(|x| ledger.make(x));
            let count = s.count();
            s.map(|t| {
                fail_if(t.value == at);
                (t, count)
            })
            .collect()
        };
    });
}

#[test]
fn a_clone_panics() {
    check_failures(Ledger::failing_clone, |ledger, _| {
        fused! {
            let s = series(ledger.make_many(COUNT));
            (s.collect(), s.filter(|t| t.value % 2 == 0).collect(), s.collect())
        };
    });
}

#[test]
fn the_drop_of_a_rejected_element_panics() {
    check_failures(Ledger::failing_drop, |ledger, at| {
        fused! { series(ledger.make_many(COUNT)).filter(|t| t.value != at).collect() };
    });
}

#[test]
fn the_drop_of_an_unread_element_panics() {
    check_failures(Ledger::failing_drop, |ledger, _| {
        fused! { series(ledger.make_many(COUNT)).take(20).map(|t| t.value).collect() };
    });
}

#[test]
fn the_drop_of_an_overwritten_element_panics() {
    check_failures(Ledger::failing_drop, |ledger, _| {
        let mut out = ledger.make_many(COUNT);
        fused! { series(COUNT..2 * COUNT).map(|x| ledger.make(x)).write_to(&mut out) };
    });
}

#[test]
fn an_early_exit_drops_the_rest() {
    at_each_level(|| {
        let ledger = Ledger::default();
        let got = fused! {
            let s = series(ledger.make_many(COUNT));
            (
                s.find(|t| t.value == 40).map(|t| t.value),
                s.map(|t| if t.value < 50 { Ok(t) } else { Err(t.value) }).try_collect().err(),
            )
        };
        assert_eq!(got, (Some(40), Some(50)));
        ledger.assert_balanced();
    });
}

#[test]
fn a_shape_error_drops_what_was_made() {
    at_each_level(|| {
        let ledger = Ledger::default();
        let liar = Misreported { inner: ledger.make_many(COUNT - 1).into_iter(), claimed: COUNT as usize };
        let zipped = flowfuse::try_flow! { series(ledger.make_many(COUNT)).zip(stream(liar)).collect() };
        assert!(zipped.is_err());
        ledger.assert_balanced();
    });
}

#[test]
fn zero_sized_elements_are_dropped_too() {
    use std::cell::Cell;
    thread_local!(static DROPS: Cell<usize> = const { Cell::new(0) });
    struct Unit;
    impl Drop for Unit {
        fn drop(&mut self) {
            DROPS.set(DROPS.get() + 1);
        }
    }
    at_each_level(|| {
        let units: Vec<_> = (0..600).map(|_| Unit).collect();
        let kept = fused! { series(units).step_by(2).take(100).collect() };
        assert_eq!((kept.len(), DROPS.take()), (100, 500));
        drop(kept);
        assert_eq!(DROPS.take(), 100);
    });
}
