//! Ordinary Rust around the series: order of evaluation, and names.

use crate::support::Calls;

#[test]
fn a_sink_is_an_ordinary_value() {
    #[derive(Debug, PartialEq)]
    struct Stats {
        count: usize,
        mean: f64,
        largest: u32,
        ends: [Option<u32>; 2],
    }
    let got = fused! {
        let s = series(1..=4u32);
        Stats {
            count: s.count(),
            mean: s.map(f64::from).sum() / s.count() as f64,
            largest: s.max().unwrap_or(0),
            ends: [s.first(), s.last()],
        }
    };
    assert_eq!(got, Stats { count: 4, mean: 2.5, largest: 4, ends: [Some(1), Some(4)] });
}

#[test]
fn methods_after_a_sink_belong_to_its_value() {
    let got = fused! {
        let s = series(1..=4);
        (
            s.max().map(|x| x * 2).filter(|&x| x > 0),
            s.collect().into_iter().rev().take(2).sum::<i32>(),
            s.sum().max(11),
        )
    };
    assert_eq!(got, (Some(8), 7, 11));
}

#[test]
fn lets_take_patterns_types_and_mut() {
    let got = fused! {
        let s = series(1..=4);
        let (low, high): (Option<u8>, _) = (s.min(), s.max());
        let mut all = s.collect();
        all.reverse();
        (low, high, all)
    };
    assert_eq!(got, (Some(1), Some(4), vec![4, 3, 2, 1]));
}

#[test]
fn a_sink_may_be_a_condition_or_a_scrutinee() {
    let got = fused! {
        let s = series(1..=4);
        let size = if s.count() > 3 { "long" } else { "short" };
        match s.max() {
            Some(largest) => format!("{size} {largest}"),
            None => String::new(),
        }
    };
    assert_eq!(got, "long 4");
}

#[test]
fn sources_workers_and_arguments_are_evaluated_once_in_written_order() {
    let order = Calls::new();
    let got = fused! {
        let a = series({
            order.note("a");
            0..100
        });
        order.note("between");
        let b = series({
            order.note("b");
            0..100
        })
        .map({
            order.note("worker");
            |x| x * 2
        });
        let pairs = b.zip(a).skip({
            order.note("skip");
            98
        });
        pairs.fold(
            {
                order.note("init");
                0
            },
            {
                order.note("fold");
                |sum, (b, a)| {
                    order.note("run");
                    sum + a + b
                }
            },
        )
    };
    assert_eq!(got, 3 * (98 + 99));
    assert_eq!(order.take(), ["a", "between", "b", "worker", "skip", "init", "fold", "run", "run"]);
}

#[test]
fn an_argument_has_the_value_it_had_where_it_was_written() {
    let got = fused! {
        let mut n = 2;
        let front = series(0..10).take(n).map(move |x| x + n);
        n += 5;
        (front.collect(), n)
    };
    assert_eq!(got, (vec![2, 3], 7));
}

#[test]
fn later_statements_see_all_the_effects_of_a_loop() {
    let got = fused! {
        let mut seen = Vec::new();
        let mut out = Vec::new();
        let s = series(0..3).inspect(|&x| seen.push(x));
        s.collect_into(&mut out);
        seen.push(9);
        out.push(8);
        (seen, out)
    };
    assert_eq!(got, (vec![0, 1, 2, 9], vec![0, 1, 2, 8]));
}

#[test]
#[expect(deprecated, reason = "`scale` overtakes the loop")]
fn between_sinks_a_let_runs_first_only_if_an_operator_needs_it() {
    let order = Calls::new();
    let got = fused! {
        let s = series(1..=2).inspect(|_| {
            order.note("loop");
        });
        let total = s.sum();
        let doubled = {
            order.note("waits");
            total * 2
        };
        let tripled = {
            order.note("waits too");
            doubled + total
        };
        let scale = {
            order.note("in place");
            10
        };
        let scaled = s.map(|x| x * scale).collect();
        order.note("after");
        (tripled, scaled)
    };
    assert_eq!(got, (9, vec![10, 20]));
    assert_eq!(order.take(), ["in place", "loop", "loop", "waits", "waits too", "after"]);
}

#[test]
fn a_waiting_let_keeps_the_names_it_was_written_under() {
    let got = fused! {
        let s = series(1..=3);
        let k = 10;
        let scaled = s.sum() * k;
        let k = 1000;
        let shifted = s.map(|x| x + k).collect();
        (scaled, shifted, k)
    };
    assert_eq!(got, (60, vec![1001, 1002, 1003], 1000));
}

#[test]
fn a_waiting_let_does_not_shadow_a_later_one() {
    let got = fused! {
        let s = series(1..=3);
        let x = s.sum();
        let kept = x + 1;
        let x = 100;
        let shifted = s.map(|y| y + x).collect();
        (kept, x, shifted)
    };
    assert_eq!(got, (7, 100, vec![101, 102, 103]));
}

#[test]
fn a_waiting_let_keeps_a_name_from_outside_the_flow() {
    let k = 10;
    let got = fused! {
        let s = series(1..=3);
        let scaled = s.sum() * k;
        let k = "shadow";
        (scaled, s.count(), k)
    };
    assert_eq!(got, (60, 3, "shadow"));
}

#[test]
fn series_and_values_shadow_each_other() {
    let s = &[1, 2, 3];
    let got = fused! {
        let s = series(s);
        let alias = s;
        let s = s.map(|x| x * 2);
        let s = s.zip(alias).map(|(s, alias)| s + alias).sum();
        s + 1
    };
    assert_eq!(got, 19);
}

#[test]
fn names_bound_inside_a_worker_are_not_results_or_series() {
    let got = fused! {
        let s = series(1..=3);
        let total = s.sum();
        let by_parameter = s.map(|total| total * 2).collect();
        let by_pattern = s
            .map(|x| match Some(x + 1) {
                Some(s) => {
                    let total = s;
                    total + 1
                }
                None => 0,
            })
            .collect();
        (total, by_parameter, by_pattern)
    };
    assert_eq!(got, (6, vec![2, 4, 6], vec![3, 4, 5]));
}

#[test]
fn fields_and_methods_are_not_uses_of_a_name() {
    struct Order {
        total: i32,
    }
    let got = fused! {
        let s = series(1..=3);
        let total = s.sum();
        let abs = s.count();
        (total, abs, s.map(|x| Order { total: -x }).map(|order| order.total.abs()).collect())
    };
    assert_eq!(got, (6, 3, vec![1, 2, 3]));
}

#[test]
fn a_name_in_a_macro_or_a_format_string_counts_as_used() {
    let got = fused! {
        let s = series(1..=3);
        let total = s.sum();
        let width = s.count();
        let inline = format!("{total:>3} {{total}}");
        let as_width = format!("{:width$}", 1);
        let listed = vec![total; 2];
        (inline, as_width, listed, s.max())
    };
    assert_eq!(got, ("  6 {total}".to_owned(), "  1".to_owned(), vec![6, 6], Some(3)));
}

#[test]
fn one_loop_may_feed_the_next() {
    let got = planned! {
        loops: 3, buffers: 0;
        let total = series(1..=3).sum();
        let mut scaled = series(0..total).map(|x| x * total).collect();
        scaled.reverse();
        series(&scaled).take(2).collect()
    };
    assert_eq!(got, [30, 24]);
}

#[test]
fn the_sinks_of_two_loops_may_alternate() {
    let got = planned! {
        loops: 2, buffers: 0;
        let a = series(1..=3);
        let b = series(10..12);
        let a_total = a.sum();
        let b_total = b.sum();
        let a_count = a.count();
        (a_total, b_total, a_count, b.count())
    };
    assert_eq!(got, (6, 21, 3, 2));
}

#[test]
fn items_and_loops_are_ordinary_statements() {
    let got = fused! {
        use std::ops::Neg;
        const SCALE: i32 = 3;
        let mut offset = 0;
        for i in 0..4 {
            offset += i;
        }
        let s = series(0..3).map(scaled).map(Neg::neg);
        fn scaled(x: i32) -> i32 {
            x * SCALE
        }
        s.map(|x| x + offset).collect()
    };
    assert_eq!(got, [6, 3, 0]);
}

#[test]
fn a_worker_is_any_expression_that_is_a_function() {
    fn above(floor: i32) -> impl Fn(&i32) -> bool {
        move |&x| x > floor
    }
    let boxed: Box<dyn Fn(i32) -> i32> = Box::new(|x| x + 1);
    let mut calls = 0;
    let mut counting = |x| {
        calls += 1;
        x
    };
    let got = fused! {
        let double = |x: i32| x * 2;
        series(0..4).map(double).map(&boxed).map(&mut counting).filter(above(3)).map(Some).collect()
    };
    assert_eq!((got, calls), (vec![Some(5), Some(7)], 4));
}

#[test]
fn a_source_may_borrow_a_temporary() {
    let got = fused! { series("a,b".to_uppercase().as_bytes()).filter(u8::is_ascii_alphabetic).collect() };
    assert_eq!(got, b"AB");
}

#[test]
fn qualified_source_words_and_iterators_are_left_alone() {
    let got = fused! {
        let pairs: Vec<_> = std::iter::zip(0..2, std::iter::repeat_n(5, 9)).collect();
        series(&pairs).map(|(a, b)| (0..a).zip(0..b).count()).collect()
    };
    assert_eq!(got, [0, 1]);
}

#[test]
fn a_sink_may_stand_in_a_macro_call_an_assignment_or_a_for() {
    let mut total = 1;
    let text = fused! {
        let s = series(0..3);
        format!("{} {:?}", s.sum(), s.max())
    };
    fused! {
        total += series(0..3).sum();
    };
    fused! {
        for x in series(0..3).collect() {
            total *= x + 1;
        }
    };
    assert_eq!((&*text, total), ("3 Some(2)", 24));
}

#[test]
fn a_borrow_ends_with_its_loop() {
    let got = planned! {
        loops: 2, buffers: 0;
        let mut data = vec![1, 2];
        let total = series(&data).sum();
        data.push(total);
        refs_mut(&mut data).for_each(|x| *x += 1);
        data
    };
    assert_eq!(got, [2, 3, 4]);
}

#[test]
fn a_source_that_two_passes_read_may_be_annotated() {
    let got = planned! {
        loops: 2, buffers: 0;
        #![passes = 2]
        let s: Series<u8> = series([1, 2]);
        let total = s.sum();
        s.map(|x| x + total).collect()
    };
    assert_eq!(got, [4, 5]);
}
