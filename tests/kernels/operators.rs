//! Each kind of operator keeps its state from batch to batch.

use std::cell::Cell;
use std::collections::BTreeMap;

use flowfuse::{explain, flow, kernel};

use crate::cuts::{batches, sweep};

#[flowfuse::pipeline]
fn steps_above(s: Series<i64>, floor: i64) -> Series<i64> {
    s.array_windows::<2>().map(|[a, b]| b - a).filter(move |&step| step > floor)
}

same_as_flow! { check_cuts, s;
    guards {
        let (even, odd) = s.partition(|x| x % 2 == 0);
        (even.collect(), odd.filter(|&x| x > 0).fold(1, |acc: i64, x| acc.wrapping_mul(31) ^ x), s.last())
    }
    only_counts { (s.count(), s.last()) }
    positions {
        (
            s.skip(40).step_by(7).take(900).collect(),
            s.nth(1200),
            s.enumerate().skip(3).max_by_key(|pair| pair.1)
        )
    }
    a_lone_take { s.take(1000).sum() }
    windows { (s.array_windows::<3>().collect(), s.array_chunks::<7>().collect()) }
    windows_longer_than_a_first_strip { s.array_windows::<40>().map(|all| all[0] - all[39]).collect() }
    windows_beside_blocks [reassociate] {
        (s.array_windows::<2>().filter(|[a, b]| a < b).count(), s.map(|x| x as f64 / 7.0).sum())
    }
    floats_in_blocks_below_a_guard [reassociate] { s.map(|x| x as f64 * 0.3).filter(|&x| x > 0.0).sum() }
    dedup { s.filter(|&x| x != 0).dedup().collect() }
    scans {
        let running = s.running_sum();
        (
            running.max(),
            s.prescan(0, |a, x| a ^ x).collect(),
            s.scan(0, |n, x| { *n += 1; (*n < 1400).then_some(x) }).count()
        )
    }
    prefixes { (s.take_while(|&x| x < 99).count(), s.skip_while(|&x| x < 98).collect()) }
    a_search { s.position(|x| x == 99) }
    searches [speculate] { (s.find(|&x| x * x > 9900), s.all(|x| x < 99), s.any(|x| x == 1000)) }
    a_sum_that_stops { s.map(|x| (x != 99).then_some(x)).sum() }
    the_best_few { (s.k_smallest(5), s.enumerate().k_largest_by_key(9, |pair| pair.1), s.position_max()) }
    owned_elements { s.map(|x| (x, x.to_string())).dedup().collect::<BTreeMap<_, _>>() }
    floats_in_order { s.map(|x| x as f64 / 7.0).sum() }
    floats_in_blocks [reassociate] {
        let f = s.map(|x| x as f64 / 7.0);
        (f.sum(), f.filter(|&x| x > 0.0).sum(), f.reduce(|a, b| a + b), f.collect_scan(|a, b| a + b))
    }
    floats_in_blocks_below_positions [reassociate] { s.skip(3).step_by(2).map(|x| x as f32 / 7.0).sum() }
    floats_in_inner_blocks [reassociate] {
        (s.flat_map(|x| [x as f32 / 7.0, 0.1]).sum(), s.flat_map(|x| 0..x % 5).map(|x| x as f32 / 3.0).sum())
    }
    inner_pipelines {
        s.flat_map(|x| series(0..x).filter(|i| i % 9 == 0).map(|i| i + x)).step_by(11).collect()
    }
    runs_stay_open {
        let by_sign = runs(s.map(|x| x > 0));
        let view = s.per(by_sign);
        (by_sign.keys().zip(view.sum()).collect(), view.dedup().postscan(0, |a, x| a + x).concat().collect())
    }
    chunks_stay_open {
        let rows = s.chunks(100);
        (rows.sum().collect(), rows.filter(|&x| x > 0).collect().last())
    }
    long_chunks { s.chunks(300).sum().collect() }
    short_chunks { s.chunks(3).max().enumerate().collect() }
    one_chunk { s.chunks(usize::MAX).collect().collect() }
    chunks_below_a_guard { s.filter(|&x| x > 0).chunks(10).first().collect() }
    chunks_with_an_exit { s.chunks(40).sum().position(|total| total > 900) }
    later_loops {
        let (kept, total) = (s.filter(|&x| x > 0).collect(), s.sum());
        series(&kept).rev().map(|x| x - total).collect()
    }
    earlier_loops { let floor = series(1..10).sum(); s.filter(|&x| x > floor).count() }
    pipelines [operators(steps_above)] { s.steps_above(50).collect() }
    a_shared_cell {
        let seen = Cell::new(0);
        (s.inspect(|_| seen.set(seen.get() + 1)).count(), s.map(|x| x * seen.get()).sum())
    }
    variables_of_the_body {
        let (table, mut counts, mut log) = (Vec::from_iter(0..200), [0; 200], Vec::new());
        let places = s.map(|x| (x + 100) as usize);
        places.map(|place| (place, 1)).scatter_with(&mut counts, |count, one| *count += one);
        places.gather(&table).filter(|&x| x > table.len() / 2).collect_into(&mut log);
        (counts, log, table.len())
    }
}

#[test]
fn several_parameters_have_one_rate() {
    sweep(|xs, longest| {
        let weights = Vec::from_iter(xs.iter().rev().map(|&x| x as f32 / 3.0));
        let flags = Vec::from_iter(xs.iter().map(|x| x % 3 == 0));
        let mut kernel = kernel!(|x: Series<i64>, weight: Series<f32>, _: Series<()>, flag: Series<bool>| {
            (x.sum(), weight.pack(mk_sel(flag)).sum(), weight.zip(x).map(|(w, x)| w * x as f32).fmax())
        });
        for batch in batches(0..xs.len(), longest) {
            kernel.feed((&xs[batch.clone()], &weights[batch.clone()], &vec![(); batch.len()], &flags[batch]));
        }
        let expected = flow! {
            let (x, weight, flag) = (series(xs), series(&weights), series(&flags));
            (x.sum(), weight.pack(mk_sel(flag)).sum(), weight.zip(x).map(|(w, x)| w * x as f32).fmax())
        };
        assert_eq!(kernel.finish(), expected);
    });
}

#[test]
fn other_sources_keep_step_with_a_parameter() {
    sweep(|xs, longest| {
        let lengths = Vec::from_iter(batches(0..xs.len(), 90).into_iter().map(|row| row.len()));
        let weights = Vec::from_iter(xs.iter().rev().copied());
        let mut zipped = kernel!(|s: Series<i64>| series(&weights).zip(s).filter(|(w, x)| w < x).collect());
        let mut data = kernel!(|s: Series<i64>| {
            let rows = segments(series(&lengths));
            let products = s.zip(series(&weights)).zip(rows.indices()).map(|((x, w), i)| x * w + i as i64);
            products.per(rows).sum().collect()
        });
        for batch in batches(0..xs.len(), longest) {
            zipped.feed(&xs[batch.clone()]);
            data.feed(&xs[batch]);
        }
        let mut rows = kernel!(|lengths: Series<usize>| series(xs).per(segments(lengths)).min().collect());
        lengths.chunks(3).for_each(|batch| rows.feed(batch));

        assert_eq!(
            zipped.finish(),
            flow! { series(&weights).zip(series(xs)).filter(|(w, x)| w < x).collect() }
        );
        assert_eq!(rows.finish(), flow! { series(xs).per(segments(series(&lengths))).min().collect() });
        let expected = flow! {
            let rows = segments(series(&lengths));
            let products = zip(series(xs), series(&weights), rows.indices())
                .map(|(x, w, i)| x * w + i as i64);
            products.per(rows).sum().collect()
        };
        assert_eq!(data.finish(), expected);
    });
}

#[test]
fn a_parameter_can_have_an_element_for_each_run() {
    let mut named = kernel!(|names: Series<char>| {
        series([1, 2, 3, 4]).per(runs(series([7, 7, 8, 9]))).sum().zip(names).collect()
    });
    named.feed(&['a']);
    named.feed(&['b', 'c']);
    assert_eq!(named.finish(), [(3, 'a'), (3, 'b'), (4, 'c')]);
}

#[test]
fn counts_of_bytes_do_not_wrap_in_their_lanes() {
    crate::support::at_each_level(|| {
        for length in [0, 127, 128, 129, 256, 1000, 8192 + 64, 40_000] {
            let bytes = Vec::from_iter((0..length).map(|index| if index % 1001 == 1000 { 0u8 } else { 7 }));
            let mut counts = kernel!(|s: Series<u8>| {
                (
                    s.filter(|&x| x == 7).count(),
                    s.enumerate().filter(|&(i, x)| i % 2 == 0 && x == 0).count(),
                    s.count(),
                )
            });
            bytes.chunks(20_000).for_each(|batch| counts.feed(batch));
            assert_eq!(counts.finish(), (length - length / 1001, (length + 1001) / 2002, length));
        }
    });
}

#[test]
fn a_kernel_runs_on_strips() {
    let flat = explain!(|s: Series<i64>| s.filter(|&x| x > 0).skip(1).collect());
    assert!(flat.starts_with("loops: 1, buffers: 0"), "{flat}");
    assert!(
        flat.contains("the loop runs for each batch, and cannot merge") && flat.contains("it takes strips"),
        "{flat}"
    );
    let arrays = explain!(|s: Series<i64>| s.skip(1).flat_map(|x| [x, -x]).collect());
    assert!(arrays.contains("unrolled if those are arrays"), "{arrays}");
    let chunked = explain!(|s: Series<i64>| s.chunks(100).sum().max());
    assert!(chunked.contains("can merge") && chunked.contains("strips, because"), "{chunked}");
}
