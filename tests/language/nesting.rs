//! `flat_map`, `flatten` and inner flows.

use itertools::Itertools;

use crate::support::inputs::{rows, segment_lengths};
use crate::support::ledger::Unique;
use crate::support::{Calls, sweep, sweep_lengths};

same_as_iterator! {
    flat_map_of_a_range { .flat_map(|x| 0..x % 5).collect::<Vec<_>>() }
    flat_map_of_an_iterator { .flat_map(|x| (0..x % 4).rev().map(move |y| x * y)).collect::<Vec<_>>() }
    flat_map_of_an_array { .flat_map(|x| [x, -x]).collect::<Vec<_>>() }
    flat_map_by_path { .flat_map(i64::to_le_bytes).filter(|&byte| byte > 9).count() }
    flatten_options { .map(|x| (x > 0).then_some(x)).flatten().collect::<Vec<_>>() }
    flatten_twice { .map(|x| [vec![x; 2], vec![]]).flatten().flatten().collect::<Vec<_>>() }
    state_below_flat_map_spans_the_inner_loops {
        .flat_map(|x| 0..x % 5).dedup().skip(3).step_by(2).enumerate().collect::<Vec<_>>()
    }
    a_search_leaves_both_loops { .flat_map(|x| x..x + 3).position(|y| y > 99) }
}

#[test]
fn inner_loops_of_every_length() {
    sweep(|xs| {
        let table = rows(xs, &segment_lengths(xs.len()));
        let got = fused! {
            let kept = series(&table).flat_map(|row| series(row).filter(|&x| x > 0));
            (kept.collect(), kept.sum(), kept.enumerate().max_by_key(|&(_, x)| x))
        };
        let kept = || xs.iter().copied().filter(|&x| x > 0);
        assert_eq!(got, (kept().collect(), kept().sum(), kept().enumerate().max_by_key(|&(_, x)| x)));
    });
}

#[test]
fn an_inner_pipeline_uses_the_outer_element_with_or_without_move() {
    sweep_lengths(|n| {
        let scale = 3;
        let expected = (1..4).flat_map(|x| (0..n).map(move |y| x * y * scale)).collect_vec();
        assert_eq!(
            fused! { series(1..4).flat_map(|x| series(0..n).map(|y| x * y * scale)).collect() },
            expected
        );
        assert_eq!(
            fused! { series(1..4).flat_map(move |x| series(0..n).map(move |y| x * y * scale)).collect() },
            expected
        );
    });
}

#[test]
fn an_inner_pipeline_borrows_an_owned_outer_element() {
    let got = fused! {
        series(0..4).map(|n| vec![n; n]).flat_map(|row| refs(&row).map(|x| x + row.len())).collect()
    };
    assert_eq!(got, [2, 4, 4, 6, 6, 6]);
}

#[test]
fn an_inner_pipeline_consumes_an_owned_outer_element() {
    let got = fused! {
        series(0..3).map(|n| (0..n).map(Unique::new).collect_vec()).flat_map(|row| series(row)).collect()
    };
    assert_eq!(got, [0, 0, 1].map(Unique::new));
}

#[test]
fn inner_state_starts_afresh_for_each_outer_element() {
    sweep(|xs| {
        let table = rows(xs, &segment_lengths(xs.len()));
        let got = fused! {
            series(&table)
                .flat_map(|row| series(row).map(|x| x / 30).dedup().skip(1).enumerate().take(40))
                .collect()
        };
        let expected =
            table.iter().flat_map(|row| row.iter().map(|x| x / 30).dedup().skip(1).enumerate().take(40));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn pipelines_nest_four_deep() {
    let got = fused! {
        series(0..7)
            .flat_map(|a| {
                series(0..=a).flat_map(|b| series(b..a).flat_map(|c| generate(c, |d| [a, b, c, d])))
            })
            .collect()
    };
    let mut expected = Vec::new();
    for a in 0..7 {
        for b in 0..=a {
            for c in b..a {
                expected.extend((0..c).map(|d| [a, b, c, d]));
            }
        }
    }
    assert_eq!(got, expected);
}

#[test]
fn every_level_may_have_consumers() {
    sweep(|xs| {
        let got = fused! {
            let outer = series(xs);
            let middle = outer.flat_map(|x| series(0..x % 4));
            let inner = middle.flat_map(|y| repeat_n(y, y as usize));
            (outer.sum(), middle.collect(), inner.take(50).collect(), middle.any(|y| y == 2), outer.last())
        };
        let middle = || xs.iter().flat_map(|x| 0..x % 4);
        let inner = middle().flat_map(|y| std::iter::repeat_n(y, y as usize));
        let expected = (
            xs.iter().sum(),
            middle().collect(),
            inner.take(50).collect(),
            middle().any(|y| y == 2),
            xs.last().copied(),
        );
        assert_eq!(got, expected);
    });
}

#[test]
fn a_block_may_name_values_and_series_before_its_pipeline() {
    let sizes = [2, 0, 3];
    let got = fused! {
        series(0..3)
            .flat_map(|i| {
                let size = sizes[i];
                let s = series(0..size);
                s.zip(s.map(|x| x + size))
            })
            .collect()
    };
    assert_eq!(got, [(0, 2), (1, 3), (0, 3), (1, 4), (2, 5)]);
}

#[test]
fn branches_may_have_different_shapes() {
    sweep(|xs| {
        let got = fused! {
            series(xs)
                .flat_map(|x| {
                    if x > 90 {
                        series(0..x).filter(|y| y % 7 == 0)
                    } else if x > 0 {
                        repeat_n(x, 2)
                    } else {
                        stream(None)
                    }
                })
                .flat_map(|y| match y % 3 {
                    0 => series(&[7, 8]).map(|z| z + y),
                    1 if y > 50 => series(0..2).flat_map(|z| series(z..2)),
                    rest => stream([rest]),
                })
                .enumerate()
                .collect()
        };
        let expected = xs
            .iter()
            .flat_map(|&x| match x {
                91.. => (0..x).step_by(7).collect(),
                1.. => vec![x; 2],
                _ => vec![],
            })
            .flat_map(|y| match y % 3 {
                0 => vec![7 + y, 8 + y],
                1 if y > 50 => vec![0, 1, 1],
                rest => vec![rest],
            });
        assert_eq!(got, expected.enumerate().collect_vec());
    });
}

#[test]
fn a_long_run_of_branches_is_not_copied_exponentially() {
    macro_rules! through_branches {
        ($($k:literal)*) => {(
            fused! {
                series(0..9)
                    $(.flat_map(|x| if x % $k == 0 { series(x..x + 2) } else { repeat_n(x + 3, 1) }))*
                    .collect()
            },
            (0..9) $(.flat_map(|x| if x % $k == 0 { x..x + 2 } else { x + 3..x + 4 }))* .collect_vec(),
        )};
    }
    let (got, expected) = through_branches!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);
    assert_eq!(got, expected);
}

#[test]
fn an_endless_inner_loop_ends_under_an_early_exit() {
    sweep_lengths(|n| {
        let outer = Calls::new();
        let got = fused! { stream(5..).flat_map(|x| stream(outer.note(x)..)).take(n).collect() };
        assert_eq!(got, (5..5 + n).collect_vec());
        assert_eq!(outer.take(), [5][..n.min(1)]);
    });
}

#[test]
fn a_finished_endless_inner_loop_lets_the_outer_loop_go_on() {
    let got = fused! {
        let s = series(1..=100);
        (s.flat_map(|x| stream(x..)).find(|&y| y == 70), s.flat_map(|x| stream(x..).take(2)).count(), s.sum())
    };
    assert_eq!(got, (Some(70), 200, 5050));
}

#[test]
fn inner_workers_keep_their_captured_state() {
    let mut calls = 0;
    let got = fused! {
        series(0..4)
            .flat_map(|x| {
                series(0..x).map(|_| {
                    calls += 1;
                    calls
                })
            })
            .collect()
    };
    assert_eq!((got, calls), (vec![1, 2, 3, 4, 5, 6], 6));
}

#[test]
fn a_pipeline_that_ends_in_a_sink_is_an_inner_flow() {
    sweep(|xs| {
        let table = rows(xs, &segment_lengths(xs.len())).into_iter().map(<[i64]>::to_vec).collect_vec();
        let got = fused! {
            refs(&table).filter(|row| series(*row).any(|x| x > 0)).map(|row| series(row).sum()).collect()
        };
        let expected =
            table.iter().filter(|row| row.iter().any(|&x| x > 0)).map(|row| row.iter().sum::<i64>());
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn an_inner_flow_may_branch_and_nest() {
    let got = fused! {
        series(0..5usize)
            .map(|n| {
                let s = series(0..n).map(|m| series(0..=m).sum());
                (s.max(), s.sum() + s.count())
            })
            .collect()
    };
    assert_eq!(got, [(None, 0), (Some(0), 1), (Some(1), 3), (Some(3), 7), (Some(6), 14)]);
}

#[test]
fn an_inner_flow_under_a_condition_runs_only_when_chosen() {
    let got = fused! {
        series(0..4).map(|n| if n == 0 { 0 } else { series(0..3).map(|x| 12 * x / n).sum() }).collect()
    };
    assert_eq!(got, [0, 36, 18, 12]);
}

#[test]
fn one_branch_may_be_an_array_and_another_a_pipeline() {
    let got = fused! { series(0..3).flat_map(|x| if x > 0 { series(0..x) } else { [7, 8] }).collect() };
    assert_eq!(got, [7, 8, 0, 0, 1]);
}

#[test]
fn an_inner_series_of_an_array_is_unrolled_as_the_array_is() {
    let plans = [
        flowfuse::explain! { series(xs).flat_map(|x| series([x, !x])).collect() },
        flowfuse::explain! { series(xs).flat_map(|x| [x, !x]).collect() },
    ];
    assert_eq!(plans[0], plans[1]);
    crate::support::sweep(|xs| {
        let got = flowfuse::flow! { series(xs).flat_map(|x| series([x, !x])).collect() };
        assert_eq!(got, Vec::from_iter(xs.iter().flat_map(|&x| [x, !x])));
    });
}
