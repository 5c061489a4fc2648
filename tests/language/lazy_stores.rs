//! A series that crosses passes is computed only as far as some pass needs it, each element once.

use std::cell::Cell;

use flowfuse::flow;
use itertools::Itertools;

use crate::support::ledger::Unique;
use crate::support::{Calls, sweep_lengths};

#[test]
fn an_endless_stream_ends_if_every_pass_does() {
    let got = planned! {
        loops: 2, buffers: 1;
        #![passes = 2]
        let s = stream(1u64..);
        let total = s.take(3).sum();
        s.take(3).map(|x| x * total).collect()
    };
    assert_eq!(got, [6, 12, 18]);

    let got = flow! {
        #![passes = 3]
        let s = stream(1u64..).flat_map(|n| series(0..n).map(move |i| i * n)).merge(stream((0..).step_by(7)));
        let at = s.position(|x| x > 10).unwrap();
        let total = s.take(at).sum();
        s.find(|&x| x > total)
    };
    let s = || (1u64..).flat_map(|n| (0..n).map(move |i| i * n)).merge((0..).step_by(7));
    let total = s().take_while(|&x| x <= 10).sum();
    assert_eq!(got, s().find(|&x| x > total));
}

#[test]
fn a_worker_is_called_as_far_as_the_furthest_pass_reads() {
    for (first, second) in [0, 1, 5, 40, 600].into_iter().cartesian_product([0, 2, 40, 700]) {
        let calls = Calls::new();
        let got = flow! {
            #![passes = 2]
            let s = series(0..650).map(|x| calls.note(x) * 2);
            let total = s.take(first).sum();
            s.take(second).map(|x| x + total).collect()
        };
        let total: usize = (0..first).map(|x| x * 2).sum();
        assert_eq!(got, (0..second.min(650)).map(|x| x * 2 + total).collect_vec());
        assert_eq!(calls.take(), (0..first.max(second).min(650)).collect_vec());
    }
}

#[test]
fn a_sink_beside_a_stored_series_does_not_drag_it_along() {
    let got = flow! {
        #![passes = 2]
        let s = series([1, 2, 0]);
        let shares = s.map(|x| 10 / x);
        let (first, total) = (shares.first().unwrap(), s.sum());
        shares.take(2).map(|x| x + first + total).collect()
    };
    assert_eq!(got, [23, 18]);
}

#[test]
fn two_stored_series_are_each_read_to_their_own_end() {
    let (a_calls, b_calls) = (Calls::new(), Calls::new());
    let got = flow! {
        #![passes = 2]
        let s = stream(0..);
        let (a, b) = (s.map(|x| a_calls.note(x) + 1), s.map(|x| b_calls.note(x) * 2));
        let total = a.zip(b).take(2).map(|(x, y)| x + y).sum();
        (
            a.take(3).fold(total, |t, x| t + x),
            b.take(5).fold(total, |t, x| t + x),
            a.zip(b).find(|p| p.0 < total)
        )
    };
    assert_eq!(got, (11, 25, Some((1, 0))));
    assert_eq!((a_calls.take(), b_calls.take()), (vec![0, 1, 2], vec![0, 1, 2, 3, 4]));
}

#[test]
fn a_source_that_cannot_be_replayed_is_read_as_far_as_a_pass_needs() {
    sweep_lengths(|n| {
        let calls = Calls::new();
        let got = flow! {
            #![passes = 3]
            let s = series(flowfuse::generate(usize::MAX, |i| calls.note(i).to_string()));
            let width = s.take(n / 2).map_ref(String::len).sum();
            let last = s.take(n).filter(|text| text.len() <= width + 1).last();
            s.take(n + 2).filter(|text| Some(text) != last.as_ref()).count()
        };
        assert_eq!((got, calls.take()), (n + 2 - n.min(1), (0..n + 2).collect_vec()));
    });
}

#[test]
fn laziness_asks_for_no_clone() {
    let got = flow! {
        #![passes = 2]
        let s = stream(0..).map(Unique::new);
        let count = s.take_while(|x| *x != Unique::new(2)).count();
        s.take(count + 1).collect()
    };
    assert_eq!(got, [0, 1, 2].map(Unique::new));

    let got = flow! {
        #![passes = 2]
        let (one, others) = stream(0..).map(Unique::new).partition(|x| *x == Unique::new(1));
        let count = one.take(1).collect().len();
        others.take(count + 1).collect()
    };
    assert_eq!(got, [0, 2].map(Unique::new));
}

#[test]
fn an_endless_series_can_follow_itself() {
    let got = flow! {
        #![passes = 2]
        let s = stream(1..);
        s.take_while(|&x| x < 4).chain(s).take(5).collect()
    };
    assert_eq!(got, [1, 2, 3, 1, 2]);
}

#[test]
fn a_process_is_resumed_by_a_later_pass() {
    #[flowfuse::process]
    fn doubled(input: flowfuse::Input<i32>, output: flowfuse::Output<i32>) {
        while let Some(x) = input.pull() {
            output.push(x);
            output.push(x);
        }
    }
    let got = flow! {
        #![passes = 2]
        #![operators(doubled)]
        let s = stream(1..).doubled();
        let total = s.take(3).sum();
        s.take(5).map(|x| x * total).collect()
    };
    assert_eq!(got, [4, 4, 8, 8, 12]);
}

#[test]
fn an_inner_pipeline_may_store_lazily() {
    let got = flow! {
        #![passes = 2]
        series(1..3)
            .flat_map(|n| {
                let s = stream(n..);
                let total = s.take(2).sum();
                s.take(2).map(move |x| x * total)
            })
            .collect()
    };
    assert_eq!(got, [3, 6, 10, 15]);
}

#[test]
#[expect(deprecated, reason = "the series is stored whole")]
fn a_variable_that_a_stored_worker_writes_can_be_read_between_the_passes() {
    let mut calls = 0;
    let got = flow! {
        #![passes = 2]
        let s = series([1, 2]).inspect(|_| calls += 1);
        let total = s.take(2).sum();
        let seen = calls;
        s.take(1).map(|x| x + total + seen).collect()
    };
    assert_eq!(got, [6]);
}

#[test]
fn a_shared_reference_lets_the_workers_of_two_passes_use_one_value() {
    let calls = Calls::new();
    let got = flow! {
        #![passes = 2]
        let calls = &calls;
        let s = stream(1..).map(|x| calls.note(x));
        let total = s.take(2).sum();
        s.take(1).map(|x| calls.note(x * total)).collect()
    };
    assert_eq!((got, calls.take()), (vec![3], vec![1, 2, 3]));
}

#[test]
fn the_workers_of_two_passes_over_an_open_range_can_call_one_function() {
    let is_prime = |n: u32| (2..n).all(|d| !n.is_multiple_of(d));
    let twin = flow! {
        #![passes = 2]
        let primes = stream(2..).filter(|&n| is_prime(n));
        let total = primes.take(4).sum();
        primes.find(|&p| p > total && is_prime(p + 2))
    };
    assert_eq!(twin, Some(29));
}

#[test]
#[expect(deprecated, reason = "the series is stored whole")]
fn two_passes_may_call_one_closure_that_writes() {
    let mut sum = 0;
    let mut add = |x: u32| {
        sum += x;
        x
    };
    let got = flowfuse::flow! {
        #![passes = 4]
        let s = series(1..4).map(|x| add(x) + 1);
        let first = s.take(2).sum();
        s.take(1).map(|x| add(x + first)).collect()
    };
    assert_eq!(got, [7]);
}

#[test]
fn a_later_pass_that_only_counts_a_computed_source_needs_no_clone_of_it() {
    struct Unique(usize);
    let made = &std::cell::Cell::new(0);
    let source = flowfuse::generate(100, |at| {
        made.set(made.get() + 1);
        Unique(at)
    });
    let got = flowfuse::flow! {
        #![passes = 2]
        let s = series(source);
        let front = s.take(3).map(|x| x.0).collect();
        let counted = s.take(front.len() + 2).count();
        (front, counted)
    };
    assert_eq!((got, made.get()), ((vec![0, 1, 2], 5), 5));
}

#[test]
fn a_lazily_stored_side_of_a_selector_runs_to_the_end_with_its_pass() {
    let calls = &std::cell::Cell::new(0);
    let found = flow! {
        #![passes = 2]
        let all = series(0..10);
        let low = mk_sel(all.map(|x| x < 4));
        let doubled = all.map(|x| x * 2 + calls.replace(calls.get() + 1) / 99).pack(low);
        let first = doubled.first().unwrap_or(0);
        combine(low, doubled, all.pack(!low)).any(|x| x == first - 1)
    };
    assert_eq!((found, calls.get()), (false, 10));
}

#[test]
fn a_chain_reads_a_series_that_is_stored_as_far_as_it_is_read() {
    let (xs, ys) = ([1, 20], [3, 4, 5]);
    let got = flow! {
        #![passes = 2]
        let (numbers, sevens) = (series(&xs), repeat_n(7, 100));
        let pairs = sevens.zip_shortest(series(&ys));
        let floor = pairs.nth(1).map_or(0, |pair| pair.1);
        let above = pairs.take(600).map(|pair| pair.1 - floor).collect();
        let total = numbers.chain(sevens).sum();
        (numbers.filter(|&x| x > floor).sum(), above, total)
    };
    assert_eq!(got, (20, vec![-1, 0, 1], 721));
}

#[test]
fn sinks_that_stop_by_their_type_end_an_endless_stream() {
    type Digits = Result<Vec<u8>, u32>;
    struct FirstThree(Vec<u32>);
    impl flowfuse::Sink<u32> for FirstThree {
        type Output = Vec<u32>;
        const FINISHES_EARLY: bool = true;

        fn push(&mut self, x: u32) {
            self.0.push(x);
        }

        fn is_done(&self) -> bool {
            self.0.len() == 3
        }

        fn finish(self) -> Vec<u32> {
            self.0
        }
    }
    let calls = Calls::new();
    let got = flow! {
        #![passes = 4]
        let s = stream(250u32..).map(|x| calls.note(x));
        let large = s.map(|x| u8::try_from(x).map_err(|_| x)).collect::<Digits>().unwrap_err();
        let total = s.map(|x| large.checked_sub(x)).sum::<Option<u32>>();
        let product = s.map(|x| total.ok_or(x)).product::<Result<u32, u32>>();
        s.map(|x| x + product.unwrap_err()).sink(FirstThree(Vec::new()))
    };
    assert_eq!(got, [500, 501, 502]);
    assert_eq!(calls.take(), Vec::from_iter(250..258));
}

#[test]
fn totals_of_numbers_need_no_lazy_store() {
    let plan = flowfuse::explain! {
        #![passes = 2]
        let s = stream([1, 2, 3].into_iter().filter(|&x| x > 1));
        let total = s.sum();
        s.map(|x| x * total).sum()
    };
    assert!(plan.contains("buffers: 1") && !plan.contains("as far as it is read"), "{plan}");
}

thread_local!(static LOG: Cell<Vec<i32>> = const { Cell::new(Vec::new()) });

fn logged(x: i32) -> i32 {
    LOG.set([LOG.take(), vec![x]].concat());
    x
}

#[test]
#[deny(deprecated)]
fn a_later_let_waits_for_a_sink_that_resumes_the_series() {
    let got = flow! {
        #![passes = 3]
        let s = series(1..9).map(|x| logged(x) + 1);
        let first = s.first().unwrap_or(0);
        let total = s.take(logged(3) as usize).sum();
        let between = logged(0);
        (first, total, between, s.map(|x| logged(-x)).take(1).sum())
    };
    assert_eq!((got, LOG.take()), ((2, 9, 0, -2), vec![1, 3, 2, 3, 0, -2]));
}
