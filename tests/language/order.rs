//! Statements among the sinks of a loop happen in written order.

#![deny(deprecated)]

use std::cell::{Cell, RefCell};

use flowfuse::flow;

use crate::support::Calls;

#[test]
fn lets_between_sinks_keep_their_order() {
    let mut stack = vec![100, 10];
    let got = fused! {
        let s = series([1, 2, 3]);
        let a = s.sum() * stack.pop().unwrap();
        let b = stack.pop().unwrap();
        (a, b, s.count())
    };
    assert_eq!(got, (60, 100, 3));
}

#[test]
fn a_let_sees_what_the_sink_above_it_did() {
    let (cell, mut plain) = (Cell::new(0), 0);
    let got = fused! {
        let s = series([1, 2, 3]);
        s.for_each(|x| cell.set(cell.get() + x));
        s.for_each(|x| plain += x);
        let seen = (cell.get(), plain);
        (seen, s.count())
    };
    assert_eq!(got, ((6, 6), 3));
}

#[test]
fn a_let_does_not_jump_over_the_question_mark_above_it() {
    fn spread(xs: &[i32]) -> Option<i32> {
        fused! {
            let s = series(xs);
            let low = s.min()?;
            let first = xs[0];
            let high = s.max()?;
            Some(high - low + first)
        }
    }
    assert_eq!((spread(&[]), spread(&[2, 5])), (None, Some(5)));
}

#[test]
fn any_statement_may_stand_between_sinks_if_no_later_operator_can_tell() {
    struct Limits {
        low: Option<i32>,
        cut: i32,
    }
    impl Limits {
        fn update(&mut self, xs: &[i32], log: &mut Vec<String>) -> usize {
            fused! {
                let s = series(xs);
                self.low = s.min();
                log.push(format!("{:?}", self.low));
                if self.low == Some(0) {
                    return usize::MAX;
                }
                s.filter(|&x| x > self.cut).count()
            }
        }
    }
    let (mut limits, mut log) = (Limits { low: None, cut: 2 }, Vec::new());
    assert_eq!((limits.update(&[3, 1, 4], &mut log), limits.update(&[0], &mut log)), (2, usize::MAX));
    assert_eq!(log, ["Some(1)", "Some(0)"]);
}

#[test]
fn a_let_that_a_later_worker_could_see_runs_first_if_nothing_else_can() {
    let mut stack = vec![1, 2, 3];
    let got = fused! {
        let s = series([10, 20]);
        let total = s.sum();
        let top = stack.pop();
        (total, top, s.map(|x| x + stack.len()).collect())
    };
    assert_eq!(got, (30, Some(3), vec![12, 22]));
}

#[test]
fn a_let_may_end_a_borrow_that_a_later_operator_would_clash_with() {
    let (mut out, name) = (vec![7], String::from("abc"));
    let view = &out;
    let got = fused! {
        let s = series([1, 2]);
        let total = s.sum();
        let before = view.len();
        let letters = name.len() + total;
        s.collect_into(&mut out);
        (before, letters)
    };
    assert_eq!((got, out), ((1, 6), vec![7, 1, 2]));
}

#[test]
fn loops_run_in_the_order_of_their_first_sinks() {
    let log = RefCell::new(Vec::new());
    let got = planned! {
        loops: 3, buffers: 0;
        let (a, b) = (series([1, 2]), series([5]));
        a.for_each(|x| log.borrow_mut().push(x));
        series([9]).for_each(|x| log.borrow_mut().push(x));
        b.for_each(|x| log.borrow_mut().push(x));
        (b.count(), a.count())
    };
    assert_eq!((got, log.take()), ((1, 2), vec![1, 2, 9, 5]));
}

#[test]
fn a_loop_runs_in_the_middle_of_an_expression() {
    let cell = Cell::new(0);
    let got = fused! {
        let s = series([1, 2]);
        (cell.get(), s.inspect(|x| cell.set(*x)).count(), cell.get(), s.sum())
    };
    assert_eq!(got, (0, 2, 2, 3));

    let mut k = 1;
    let bump = |k: &mut i32| std::mem::replace(k, 10);
    let got = fused! {
        let s = series([1, 2]);
        (bump(&mut k), s.map(|x| x * k).sum())
    };
    assert_eq!(got, (1, 30));
}

#[test]
fn a_named_series_runs_its_workers_where_its_sink_is() {
    let calls = Calls::new();
    let got = fused! {
        let s = series("ab".to_owned().as_bytes()).map(|x| x + 1);
        s.collect()
    };
    assert_eq!(got, b"bc");
    fused! {
        let s = series([1, 2]).map(|x| calls.note(x));
        (calls.note(0), s.count(), calls.note(3))
    };
    assert_eq!(calls.take(), [0, 1, 2, 3]);
}

#[test]
fn a_call_may_borrow_what_a_sink_among_its_arguments_reads() {
    let mut xs = vec![1, 2];
    fused! {
        let s = series(&xs);
        Vec::push(&mut xs, s.map(|x| x + xs.len()).sum());
    };
    let got = fused! {
        let s = series(&xs);
        (xs.pop(), s.sum())
    };
    assert_eq!(got, (Some(7), 10));
}

#[test]
fn a_spare_pass_keeps_the_order_that_one_loop_cannot() {
    let cell = Cell::new(0);
    let got = planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s = series([1, 2, 3]);
        s.for_each(|x| cell.set(cell.get() + x));
        let seen = cell.get();
        (s.map(|x| x + seen).collect(), s.count())
    };
    assert_eq!(got, (vec![7, 8, 9], 3));

    let (mut total, mut k) = (0, 1);
    let got = planned! {
        loops: 3, buffers: 0;
        #![passes = 3]
        let s = series([1, 2]);
        s.for_each(|x| total += x);
        let shifted = s.map(|x| x + total).collect();
        k += shifted[0];
        s.map(|x| x * k).collect()
    };
    assert_eq!(got, [5, 10]);
}

#[test]
fn a_sink_is_not_moved_to_an_earlier_pass_than_one_that_it_could_see() {
    let log = RefCell::new(Vec::new());
    planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s = series([1, 2]);
        let total = s.sum();
        s.for_each(|x| log.borrow_mut().push(x * total));
        s.for_each(|x| log.borrow_mut().push(x));
    };
    assert_eq!(log.take(), [3, 1, 6, 2]);
}

#[test]
fn variables_are_dropped_in_written_order_even_if_one_runs_early() {
    struct Noisy<'a>(i32, &'a RefCell<Vec<i32>>);
    impl Drop for Noisy<'_> {
        fn drop(&mut self) {
            self.1.borrow_mut().push(self.0);
        }
    }
    let log = RefCell::new(Vec::new());
    let got = fused! {
        let s = series([1, 2]);
        let _first = Noisy(s.sum(), &log);
        let _second = Noisy(20, &log);
        let third = Noisy(30, &log);
        s.map(|x| x + third.0).collect()
    };
    assert_eq!((got, log.take()), (vec![31, 32], vec![30, 20, 3]));
}

#[test]
fn what_is_overtaken_by_a_shadowing_let_keeps_its_meaning() {
    let mut log = Vec::new();
    let k = 2;
    let got = flow! {
        let s = series([1, 2]);
        let text = &format!("{}", s.sum() * k);
        let later;
        #[cfg(any())]
        let text = missing;
        log.push(k + 4);
        later = s.count();
        let k = 100;
        (text.clone(), later, s.filter(|&x| x < k).count())
    };
    assert_eq!((got, log), (("6".to_owned(), 2, 2), vec![6]));
}

mod ordinary_flows {
    #![deny(deprecated)]

    use flowfuse::flow;

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Point(i32);

    impl Point {
        fn origin() -> Point {
            Point(0)
        }

        fn score(&self) -> i32 {
            self.0 * 2
        }

        fn plus(self, other: Point) -> Point {
            Point(self.0 + other.0)
        }
    }

    struct Model(Vec<i32>);

    impl Model {
        fn weights(&self) -> &[i32] {
            &self.0
        }

        fn scale(&self, x: i32) -> i32 {
            x * self.0[0]
        }
    }

    #[test]
    fn methods_that_share_nothing_draw_no_warning() {
        let (points, describe) = ([Point(1), Point(2)], |x: i32| x.to_string());
        let got = flow! {
            let s = series(points);
            let text = describe(s.map(|point| point.score()).sum());
            (text, s.fold(Point::origin(), Point::plus), s.map(|point| point.score()).max())
        };
        assert_eq!(got, ("6".to_owned(), Point(3), Some(4)));
    }

    #[test]
    fn nor_do_those_that_share_a_value_without_cells() {
        let model = Model(vec![3, 5]);
        let got = flow! {
            let s = series([1, 2]).map(|x| model.scale(x));
            (s.sum(), s.zip(series(model.weights())).map(|(x, w)| x * w).sum())
        };
        assert_eq!(got, (9, 39));
    }

    #[test]
    #[expect(deprecated, reason = "the argument of `fold` overtakes `map`")]
    fn a_cell_in_the_shared_value_draws_one() {
        let calls = crate::support::Calls::new();
        let got = flow! {
            let s = series([1, 2]).map(|x| calls.note(x));
            (s.sum(), s.fold(calls.note(0), |a, b| a + b))
        };
        assert_eq!((got, calls.take()), ((3, 3), vec![0, 1, 2]));
    }
}

#[test]
#[deny(deprecated)]
fn code_before_the_first_sink_of_a_statement_precedes_the_later_sinks() {
    let calls = crate::support::Calls::new();
    flowfuse::flow! {
        let s = series([1, 2]);
        let pair = (calls.note(0), s.sum());
        s.for_each(|x| _ = calls.note(x));
        pair
    };
    assert_eq!(calls.take(), [0, 1, 2]);
}

#[test]
#[deny(deprecated)]
fn a_sink_waits_for_a_statement_that_follows_a_second_pass() {
    let calls = crate::support::Calls::new();
    flowfuse::flow! {
        #![passes = 3]
        let s = series([1, 2]);
        let total = s.sum();
        s.for_each(|x| _ = calls.note(x + total));
        calls.note(0);
        s.for_each(|x| _ = calls.note(x));
    };
    assert_eq!(calls.take(), [4, 5, 0, 1, 2]);
}

#[test]
#[allow(unused_variables, reason = "that is the case")]
fn a_series_that_leads_nowhere_does_not_move_the_loop() {
    let mut log = Vec::new();
    let mut note = |x: i32| {
        log.push(x);
        x
    };
    let got = flowfuse::flow! {
        let s = series(1..3).map(|x| note(x + 10));
        let (before, most) = (note(5), s.max());
        let unused = s.map(|x| x.pow(2) ^ before).take(2);
        (most, s.collect())
    };
    assert_eq!((got, log), ((Some(12), vec![11, 12]), vec![5, 11, 12]));
}

#[test]
#[should_panic = "divide by zero"]
fn a_needed_question_mark_does_not_hide_the_panic_of_a_sink_above_it() {
    fn scaled(xs: &[i64], scale: Option<i64>) -> Option<i64> {
        flowfuse::flow! {
            #![passes = 2]
            let s = series(xs);
            let shares = s.map(|x| 100 / x).sum();
            let scale = scale?;
            Some(shares ^ s.map(|x| x ^ scale).sum())
        }
    }
    scaled(&[0], None);
}
