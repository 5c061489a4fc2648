//! Descriptors, views by segment, and the ways between the two rates.

use itertools::Itertools;

use crate::support::inputs::{offsets_of, rows, segment_lengths, strict};
use crate::support::{Calls, sweep};

/// Runs `check` on values, the lengths of their segments, and the segments themselves.
fn sweep_rows(mut check: impl FnMut(&[i64], &[usize], &[&[i64]])) {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        check(xs, &lengths, &rows(xs, &lengths));
    });
}

/// One test an entry: a chain on a view gives, for each segment, what it gives on an iterator.
macro_rules! same_in_each_segment {
    ($($name:ident { $($chain:tt)* })*) => {$(
        #[test]
        fn $name() {
            sweep_rows(|xs, lengths, rows| {
                let got = fused! { series(xs).per(segments(series(lengths))) $($chain)* .collect() };
                assert_eq!(got, rows.iter().map(|row| row.iter().copied() $($chain)*).collect_vec());
            });
        }
    )*};
}

same_in_each_segment! {
    sum { .sum::<i64>() }
    float_sum { .map(|x| x as f64 / 7.0).sum::<f64>() }
    count_below_a_guard { .filter(|&x| x > 0).count() }
    collect_below_a_guard { .filter(|&x| x > 0).collect::<Vec<_>>() }
    fold_from_an_owned_value { .fold(String::from(">"), |text, x| text + &x.to_string()) }
    max_by_key { .enumerate().max_by_key(|&(_, x)| x / 8) }
    a_search_skips_the_rest_of_its_segment { .position(|x| x > 0) }
    counted_guards_start_afresh { .skip(1).step_by(2).take(3).collect::<Vec<_>>() }
    while_guards_start_afresh { .skip_while(|&x| x > 0).take_while(|&x| x < 50).count() }
    dedup_starts_afresh { .map(|x| x / 60).dedup().collect::<Vec<_>>() }
    flat_map_stays_in_its_segment { .flat_map(|x| 0..x % 4).last() }
}

#[test]
fn offsets_of_every_type() {
    fn cast<T: TryFrom<usize>>(starts: &[usize]) -> Vec<T> {
        starts.iter().map(|&at| T::try_from(at).ok().unwrap()).collect()
    }
    sweep_rows(|xs, lengths, rows| {
        let starts = offsets_of(lengths);
        let (a, b, c, d) =
            (cast::<u32>(&starts), cast::<u64>(&starts), cast::<i32>(&starts), cast::<i64>(&starts));
        let sums = [
            fused! { series(xs).per(offsets(&starts)).sum().collect() },
            fused! { series(xs).per(offsets(&a)).sum().collect() },
            fused! { series(xs).per(offsets(&b)).sum().collect() },
            fused! { series(xs).per(offsets(&c[..])).sum().collect() },
            fused! { series(xs).per(offsets(&d[..])).sum().collect() },
        ];
        for got in sums {
            assert_eq!(got, rows.iter().map(|row| row.iter().sum::<i64>()).collect_vec());
        }
    });
}

#[test]
fn no_segments_cover_no_data() {
    let none: &[i64] = &[];
    assert_eq!(fused! { series(none).per(offsets(&[0usize])).count().collect() }, [0; 0]);
    assert_eq!(fused! { series(none).per(segments(series(0..0))).count().collect() }, [0; 0]);
}

#[test]
fn a_named_view_has_many_sinks_which_zip_with_outer_sources() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let sizes = series(lengths);
            let row = series(xs).per(segments(sizes));
            zip(row.min(), row.first(), row.count(), sizes, series(0..lengths.len())).collect()
        };
        let expected = rows
            .iter()
            .enumerate()
            .map(|(i, row)| (row.iter().copied().min(), row.first().copied(), row.len(), row.len(), i));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn both_rates_may_have_flat_consumers() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let values = series(xs);
            let sums = values.per(segments(series(lengths))).sum();
            (
                sums.filter(|&sum| sum > 0).collect(),
                sums.max(),
                values.enumerate().last(),
                values.take(40).sum(),
            )
        };
        let sums = || rows.iter().map(|row| row.iter().sum::<i64>());
        let expected = (
            sums().filter(|&sum| sum > 0).collect(),
            sums().max(),
            xs.iter().copied().enumerate().next_back(),
            xs.iter().take(40).sum(),
        );
        assert_eq!(got, expected);
    });
}

#[test]
fn state_above_a_view_runs_on_and_state_below_it_restarts() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let values = series(xs);
            let running = values.per(segments(series(lengths))).postscan(0, |sum, x| sum + x).concat();
            running.zip(values).enumerate().collect()
        };
        let expected = rows.iter().flat_map(|row| {
            row.iter().scan(0, |sum, &x| {
                *sum += x;
                Some((*sum, x))
            })
        });
        assert_eq!(got, expected.enumerate().collect_vec());
    });
}

#[test]
fn concat_after_a_guard_gives_the_survivors() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! { series(xs).per(segments(series(lengths))).take(2).concat().collect() };
        assert_eq!(got, rows.iter().flat_map(|row| row.iter().copied().take(2)).collect_vec());
    });
}

#[test]
fn windows_do_not_cross_segments() {
    sweep_rows(|xs, lengths, rows| {
        let (windows, chunks) = fused! {
            let row = series(xs).per(segments(series(lengths)));
            (row.array_windows::<2>().concat().collect(), row.array_chunks::<2>().concat().collect())
        };
        assert_eq!(windows, rows.iter().flat_map(|row| row.windows(2)).collect_vec());
        assert_eq!(chunks, rows.iter().flat_map(|row| row.chunks_exact(2)).collect_vec());
    });
}

#[test]
fn replicate_and_indices_have_the_inner_rate() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let segs = segments(series(lengths));
            let names = generate(lengths.len(), |i| i.to_string());
            zip(names.replicate(segs), segs.indices(), series(xs)).collect()
        };
        let expected = rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &x)| (i.to_string(), j, x)));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn a_descriptor_needs_no_data() {
    let got = fused! {
        let sizes = series(0..4);
        let segs = segments(sizes);
        sizes.replicate(segs).zip(segs.indices()).collect()
    };
    assert_eq!(got, [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)]);
}

#[test]
fn lengths_and_data_may_be_computed_or_streamed() {
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let segs = segments(stream(lengths).copied().filter(|&length| length > 0));
            stream(strict(xs)).per(segs).collect().collect()
        };
        assert_eq!(got, rows.iter().copied().filter(|row| !row.is_empty()).collect_vec());
    });
}

#[test]
fn an_early_exit_at_the_outer_rate_reads_no_later_segment() {
    sweep_rows(|xs, lengths, rows| {
        let calls = Calls::new();
        let got = fused! {
            series(xs).map(|x| calls.note(x)).per(segments(series(lengths))).count().take(4).collect()
        };
        assert_eq!(got, lengths[..lengths.len().min(4)]);
        assert_eq!(calls.take(), rows[..rows.len().min(4)].concat());
    });
}

#[test]
fn sparse_matrix_times_vector() {
    let vector = (0..50).map(|i| f64::from(i) / 3.0).collect_vec();
    sweep_rows(|xs, lengths, rows| {
        let columns = xs.iter().map(|&x| x as usize % 50).collect_vec();
        let starts = offsets_of(lengths);
        let got = fused! {
            let terms = series(&columns).gather(&vector).zip(series(xs)).map(|(v, x)| v * x as f64);
            terms.per(offsets(&starts)).sum().map(f64::to_bits).collect()
        };
        let product = |row: &&[i64]| row.iter().map(|&x| vector[x as usize % 50] * x as f64).sum::<f64>();
        assert_eq!(got, rows.iter().map(product).map(f64::to_bits).collect_vec());
    });
}

#[test]
fn segments_of_segments() {
    let got = fused! {
        let days = series(1..=6).per(segments(series(&[2, 0, 1, 3]))).sum();
        days.per(segments(series(&[3, 0, 1]))).collect().collect()
    };
    assert_eq!(got, [vec![3, 0, 3], vec![], vec![15]]);
}

#[test]
fn runs_give_a_key_and_a_result_for_each_run() {
    sweep(|xs| {
        let keys = xs.iter().map(|x| x / 60).collect_vec();
        let got = fused! {
            let groups = runs(series(&keys));
            let group = series(xs).per(groups);
            zip(groups.keys(), group.sum(), group.count()).collect()
        };
        let groups = xs.chunk_by(|a, b| a / 60 == b / 60);
        assert_eq!(got, groups.map(|run| (run[0] / 60, run.iter().sum(), run.len())).collect_vec());
    });
}

#[test]
fn runs_of_owned_keys_below_a_guard() {
    sweep(|xs| {
        let got = fused! {
            let kept = stream(strict(xs)).filter(|&x| x > 0);
            let groups = runs(kept.map(|x| (x / 60).to_string()));
            (groups.keys().zip(kept.per(groups).max()).collect(), groups.indices().collect())
        };
        let kept = xs.iter().copied().filter(|&x| x > 0).collect_vec();
        let groups = || kept.chunk_by(|a, b| a / 60 == b / 60);
        let maxima = groups().map(|run| ((run[0] / 60).to_string(), run.iter().copied().max()));
        assert_eq!(got, (maxima.collect(), groups().flat_map(|run| 0..run.len()).collect()));
    });
}

#[test]
fn keys_replicate_back_along_their_runs() {
    sweep(|xs| {
        let got = fused! {
            let groups = runs(series(xs).map(|x| x / 60));
            groups.keys().replicate(groups).collect()
        };
        assert_eq!(got, xs.iter().map(|x| x / 60).collect_vec());
    });
}

#[test]
fn runs_of_an_endless_stream() {
    let got = fused! {
        let s = stream(0u32..);
        s.per(runs(s.map(u32::isqrt))).count().take(4).collect()
    };
    assert_eq!(got, [1, 3, 5, 7]);
}

#[test]
fn the_sieve_scatters_multiples() {
    let mut prime = [true; 100];
    fused! {
        series(2..10).flat_map(|p| series(p * p..100).step_by(p)).map(|i| (i, false)).scatter(&mut prime)
    };
    let by_division = (2..100).filter(|&n| (2..n).all(|d| n % d != 0));
    assert_eq!((2..100).filter(|&n| prime[n]).collect_vec(), by_division.collect_vec());
}

#[test]
fn a_view_with_an_inner_loop_crosses_passes_by_its_concat() {
    let got = flowfuse::flow! {
        #![passes = 2]
        let s = series([1, 2, 3]).per(offsets(&[0, 2, 3])).flat_map(|n| 0..n).skip(1).concat();
        let total = s.sum();
        s.map(|x| x + total).collect()
    };
    assert_eq!(got, [4, 5, 5, 6]);
}

#[test]
fn rows_of_any_mean_length_have_the_same_sums() {
    crate::support::at_each_level(|| {
        for longest in [3, 20, 70, 300] {
            let lengths = Vec::from_iter((0..50).map(|row| row * 37 % longest));
            let xs = Vec::from_iter(0..lengths.iter().sum::<usize>());
            let mut rest = xs.iter();
            let sums =
                Vec::from_iter(lengths.iter().map(|&length| rest.by_ref().take(length).sum::<usize>()));
            assert_eq!(fused! { series(&xs).per(segments(series(&lengths))).sum().collect() }, sums);
            let even = Vec::from_iter(xs.chunks(longest).map(|chunk| chunk.iter().sum::<usize>()));
            assert_eq!(fused! { series(&xs).chunks(longest).sum().collect() }, even);
        }
    });
}

#[test]
fn segments_above_an_exit_keep_their_strips() {
    let plan = flowfuse::explain! { series(xs).per(offsets(bounds)).sum().position(is_large) };
    assert!(plan.lines().any(|line| line.contains("inner loop") && line.contains(": strips")), "{plan}");
    sweep_rows(|xs, lengths, rows| {
        let most = |row: &[i64], count: usize| row.iter().take(count).copied().max();
        let got = fused! { series(xs).per(segments(series(lengths))).max().position(|most| most > Some(90)) };
        assert_eq!(got, rows.iter().position(|row| most(row, usize::MAX) > Some(90)));
        let got = fused! {
            series(xs).per(segments(series(lengths))).take(2).max().position(|most| most > Some(90))
        };
        assert_eq!(got, rows.iter().position(|row| most(row, 2) > Some(90)));
    });
}

#[test]
fn chunks_of_a_short_constant_length_are_unrolled_and_keep_their_last() {
    assert!(flowfuse::explain! { series(xs).chunks(3).sum().collect() }.contains("it is unrolled"));
    crate::support::sweep(|xs| {
        let got = flowfuse::flow! { series(xs).chunks(3).fold(0i64, |a, x| a >> 1 ^ x).collect() };
        assert_eq!(got, Vec::from_iter(xs.chunks(3).map(|chunk| chunk.iter().fold(0, |a, x| a >> 1 ^ x))));
    });
}

#[test]
fn segments_that_a_position_rejects_are_left_out() {
    use flowfuse::explain;
    let is_left_out = |plan: &str| plan.contains("left out where");
    assert!(is_left_out(explain! { series(xs).chunks(w).sum().step_by(k).collect() }));
    assert!(is_left_out(explain! { series(xs).per(offsets(bounds)).filter(p).max().nth(k) }));
    assert!(!is_left_out(explain! { series(xs).chunks(w).collect().skip(k).count() }));
    assert!(!is_left_out(explain! { let s = series(xs); (s.chunks(w).sum().nth(k), s.max()) }));
    assert!(!is_left_out(explain! { let s = series(xs).chunks(w).sum(); (s.nth(k), s.max()) }));
    sweep_rows(|xs, lengths, rows| {
        let got = fused! {
            let view = series(xs).per(segments(series(lengths)));
            let both = zip(view.sum(), view.filter(|&x| x > 0).count());
            both.map(|(sum, n)| sum ^ n as i64).step_by(3).collect()
        };
        let of = |row: &&[i64]| row.iter().sum::<i64>() ^ row.iter().filter(|&&x| x > 0).count() as i64;
        assert_eq!(got, rows.iter().map(of).step_by(3).collect_vec());
        let got = fused! { series(xs).per(segments(series(lengths))).max().nth(2) };
        assert_eq!(got, rows.get(2).map(|row| row.iter().copied().max()));
    });
}

#[test]
fn a_rejected_segment_still_calls_its_workers_and_moves_states_on() {
    sweep_rows(|xs, lengths, rows| {
        let mut seen = Vec::new();
        let got = fused! {
            let numbered = series(xs).enumerate().per(segments(series(lengths)));
            numbered.map(|(at, x)| { seen.push(x); at }).max().skip(2).collect()
        };
        let ends = offsets_of(lengths).into_iter().skip(1).zip(rows);
        let lasts = ends.map(|(end, row)| (!row.is_empty()).then(|| end - 1));
        assert_eq!((got, &seen[..]), (lasts.skip(2).collect_vec(), xs));
    });
}
