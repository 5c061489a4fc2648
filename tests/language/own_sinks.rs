//! `sink` gives a user's `Sink` the elements that `collect` would get.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use flowfuse::{Sink, explain, flow, try_flow};
use paper_operators::HyperLogLog;

use crate::support::ledger::{Ledger, Unique};
use crate::support::panics::{assert_fails, assert_mentions, fail_if};
use crate::support::sinks::{All, all, front};
use crate::support::{Calls, at_each_level, sweep, sweep_lengths};

/// Notes where each slice lies, and counts the elements that come singly.
#[derive(Default)]
struct Slices(Vec<Range<*const i64>>, usize);

impl Sink<i64> for Slices {
    type Output = Self;

    fn push(&mut self, _: i64) {
        self.1 += 1;
    }

    fn push_slice(&mut self, elements: &[i64]) {
        assert!(!elements.is_empty());
        self.0.push(elements.as_ptr_range());
    }

    fn finish(self) -> Self {
        self
    }
}

/// Calls a function, and is neither `Clone` nor a `MergeSink`.
struct Each<F>(F);

impl<T, F: FnMut(T)> Sink<T> for Each<F> {
    type Output = ();

    fn push(&mut self, element: T) {
        self.0(element);
    }

    fn finish(self) {}
}

fn positive(xs: &[i64]) -> Vec<i64> {
    xs.iter().copied().filter(|&x| x > 0).collect()
}

#[test]
fn it_goes_beside_other_consumers_and_below_guards() {
    sweep(|xs| {
        let (whole, sum, kept, early, lent) = fused! {
            let s = series(xs);
            let kept = s.filter(|&x| x > 0);
            (
                s.sink(all()),
                s.sum(),
                kept.sink(all()),
                kept.take(40).sink(all()),
                s.map(|x| (x, 1u8)).sink(all())
            )
        };
        assert_eq!((&*whole, sum, &kept), (xs, xs.iter().sum(), &positive(xs)));
        assert_eq!(early, kept[..kept.len().min(40)]);
        assert_eq!(lent, Vec::from_iter(xs.iter().map(|&x| (x, 1))));
        assert_eq!(fused! { refs(xs).sink(all()) }, Vec::from_iter(xs));
        assert_eq!(fused! { stream(xs.iter().filter(|&&x| x > 0)).copied().sink(all()) }, kept);
        assert_eq!(fused! { series(xs).chain(series(&kept)).sink(all()) }, [xs, &kept].concat());
    });
}

#[test]
fn strips_come_as_slices_and_a_slice_is_not_copied() {
    let xs = Vec::from_iter(0..1700);
    at_each_level(|| {
        let Slices(slices, singles) = flow! { series(&xs).sink(Slices::default()) };
        assert_eq!((slices[0].start..slices[slices.len() - 1].end, singles), (xs.as_ptr_range(), 0));
        assert!(slices.windows(2).all(|pair| pair[0].end == pair[1].start));
        let Slices(slices, singles) = flow! { series(&xs).filter(|x| x % 2 == 0).sink(Slices::default()) };
        let bytes: usize = slices.iter().map(|slice| slice.end.addr() - slice.start.addr()).sum();
        assert!(bytes / 8 + singles == 850 && singles < 16, "{bytes} bytes, and {singles} elements singly");
    });
    assert!(explain! { series(xs).sink(Slices::default()) }.contains("strips"));
}

#[test]
fn each_segment_gets_a_clone_of_the_starting_value() {
    sweep(|xs| {
        let (rows, fronts) = fused! {
            let rows = series(xs).chunks(70);
            (rows.sink(All(vec![7])).collect(), rows.filter(|&x| x > 0).sink(front(3)).collect())
        };
        assert_eq!(rows, Vec::from_iter(xs.chunks(70).map(|row| [&[7], row].concat())));
        assert_eq!(
            fronts,
            Vec::from_iter(xs.chunks(70).map(|row| Vec::from_iter(positive(row).into_iter().take(3))))
        );
        let runs = fused! {
            let s = series(xs);
            s.per(runs(s.map(i64::signum))).sink(all()).collect()
        };
        assert_eq!(runs, Vec::from_iter(xs.chunk_by(|a, b| a.signum() == b.signum())));
    });
}

#[test]
fn it_goes_within_and_below_inner_pipelines() {
    sweep(|xs| {
        let (within, below) = fused! {
            let s = series(xs);
            (
                s.map(|x| series(0..x).sink(front(2))).collect(),
                s.flat_map(|x| series(0..x).map(|y| y * 2)).sink(All(Vec::new()))
            )
        };
        assert_eq!(within, Vec::from_iter(xs.iter().map(|&x| Vec::from_iter((0..x).take(2)))));
        assert_eq!(below, Vec::from_iter(xs.iter().flat_map(|&x| (0..x).map(|y| y * 2))));
    });
}

#[test]
fn its_value_and_its_result_can_cross_passes() {
    sweep(|xs| {
        let half = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(xs);
            let kept = s.filter(|&x| x > 0).sink(all());
            s.sink(front(kept.len()))
        };
        assert_eq!(half, xs[..positive(xs).len()]);
    });
}

#[test]
fn one_that_is_done_stops_the_work_that_only_it_needs() {
    assert_eq!(flow! { stream(1..).map(|x| x * x).sink(front(3)) }, [1, 4, 9]);
    sweep(|xs| {
        for count in [0, 1, 600] {
            let (calls, wanted) = (Calls::new(), &xs[..xs.len().min(count)]);
            let (mapped, sum) = fused! {
                let s = series(xs);
                (s.map(|x| calls.note(x)).sink(front(count)), s.sum())
            };
            assert_eq!((&*mapped, &*calls.take(), sum), (wanted, wanted, xs.iter().sum()));
            // Nothing is spared here, so the loop keeps its strips.
            let (own, greatest) = fused! {
                let s = series(xs);
                (s.sink(front(count)), s.max())
            };
            assert_eq!((&*own, greatest), (wanted, xs.iter().copied().max()));
        }
    });
}

#[test]
fn to_be_done_without_saying_so_is_a_panic_with_the_repair() {
    struct Forgetful(bool);
    impl Sink<i32> for Forgetful {
        type Output = ();

        fn push(&mut self, _: i32) {
            self.0 = true;
        }

        fn is_done(&self) -> bool {
            self.0
        }

        fn finish(self) {}
    }
    let panic = std::panic::catch_unwind(|| flow! { stream(1..).sink(Forgetful(false)) }).unwrap_err();
    assert_mentions(
        panic.downcast_ref::<String>().unwrap(),
        &["Forgetful", "const FINISHES_EARLY: bool = true"],
    );
}

#[test]
fn elements_need_not_be_copy_or_clone() {
    #[derive(Debug, PartialEq)]
    struct Plain(i64);
    sweep(|xs| {
        assert_eq!(
            fused! { series(xs).map(Unique::new).sink(all()) },
            Vec::from_iter(xs.iter().copied().map(Unique::new))
        );
        assert_eq!(
            fused! { series(xs).map(Plain).sink(all()) },
            Vec::from_iter(xs.iter().copied().map(Plain))
        );
        let mut ys = xs.to_vec();
        fused! { refs_mut(&mut ys).sink(Each(|y: &mut i64| *y += 1)) };
        assert_eq!(ys, Vec::from_iter(xs.iter().map(|x| x + 1)));
    });
}

#[test]
fn the_type_of_the_elements_may_be_inferred_after_the_flow() {
    let words = flow! { series(["elm", "ash"]).map(|word| word.into()).sink(all()) };
    let words: Vec<String> = words;
    assert_eq!(words, ["elm", "ash"]);
}

#[test]
fn a_generic_function_takes_any_sink() {
    fn run<T, S: Sink<T>>(elements: Vec<T>, sink: S) -> S::Output {
        flow! { series(elements).sink(sink) }
    }
    assert_eq!(run(Vec::from_iter(0..100), front(2)), [0, 1]);
    assert_eq!(run(vec!["elm".to_owned()], all()), ["elm"]);
}

#[test]
fn a_panic_drops_each_element_once() {
    let ledger = Ledger::default();
    assert_fails(|| {
        flow! { series(ledger.make_many(100)).inspect(|each| fail_if(each.value == 60)).sink(all()) }
    });
    ledger.assert_balanced();
}

#[test]
fn it_has_had_the_elements_before_an_error() {
    let table = [5, 6];
    sweep_lengths(|length| {
        let indices = Vec::from_iter((0..length).map(|at| at % 2).chain([2, 0]));
        let wanted = Vec::from_iter((0..length).map(|at| table[at % 2]));
        let (mut whole, mut sixes) = (Vec::new(), 0);
        let outcome = try_flow! {
            let found = series(&indices).gather(&table);
            (found.sink(Each(|x| whole.push(x))), found.filter(|&x| x == 6).sink(Each(|_| sixes += 1)))
        };
        assert!(outcome.is_err());
        assert_eq!((whole, sixes), (wanted, length / 2));
    });
}

#[test]
fn what_it_borrows_is_written_in_order() {
    let mut seen = Vec::new();
    let (sum, before) = flow! {
        #![passes = 2]
        let s = series(1..=3);
        let sum = s.sum();
        let before = seen.len();
        s.sink(Each(|x| seen.push(x)));
        (sum, before)
    };
    assert_eq!((sum, before, seen), (6, 0, vec![1, 2, 3]));

    struct Reads<'a>(&'a Cell<i32>, &'a RefCell<Vec<i32>>);
    impl Sink<i32> for Reads<'_> {
        type Output = ();

        fn push(&mut self, _: i32) {
            self.1.borrow_mut().push(self.0.get());
        }

        fn finish(self) {}
    }
    let (latest, read) = (Cell::new(0), RefCell::default());
    flow! { series(0..700).inspect(|&x| latest.set(x)).sink(Reads(&latest, &read)) };
    assert_eq!(read.take(), Vec::from_iter(0..700));
}

#[test]
fn one_in_a_branch_runs_only_if_it_is_reached() {
    for (limit, wanted) in [(2, 3), (3, 0)] {
        let mut calls = 0;
        flow! {
            #![passes = 2]
            let s = series(0..3);
            if s.count() > limit { s.sink(Each(|_| calls += 1)) }
        };
        assert_eq!(calls, wanted);
    }
}

#[test]
fn a_sketch_from_another_crate_counts_different_elements() {
    let (many, few) = fused! {
        let s = series(0..60_000u64);
        (
            s.map(|x| x / 3).sink(HyperLogLog::new(12)),
            s.map(|x| (x % 50).to_string()).sink(HyperLogLog::new(12))
        )
    };
    assert!((many / 20_000.0 - 1.0).abs() < 0.05 && (few - 50.0).abs() < 2.5, "{many}, {few}");
}
