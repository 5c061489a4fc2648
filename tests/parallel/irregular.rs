//! Nested and segmented flows: a task takes whole outer elements.

use flowfuse::try_flow;
use itertools::Itertools;

use crate::support::inputs::{offsets_of, rows, segment_lengths};
use crate::support::panics::assert_mentions;
use crate::{on_each_pool, sweep};

#[test]
fn flat_map_keeps_its_order() {
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let inner = series(xs).flat_map(|x| series(0..x % 5).map(|y| x * y).skip(1));
            (inner.collect(), inner.sum())
        };
        let inner = xs.iter().flat_map(|x| (1..x % 5).map(move |y| x * y));
        assert_eq!(got, (inner.clone().collect(), inner.sum()));
    });
}

#[test]
fn a_few_outer_elements_with_long_inner_loops() {
    on_each_pool(|| {
        let got = fused! {
            #![parallel]
            each![(x, y); x in series(0..20), y in series(0..x * 100), if y % 97 == x].collect()
        };
        assert_eq!(got, (0..20).flat_map(|x| (x..x * 100).step_by(97).map(move |y| (x, y))).collect_vec());
    });
}

#[test]
fn an_inner_flow_may_be_sequential() {
    on_each_pool(|| {
        let got = fused! {
            #![parallel]
            series(0..5000).map(|n| stream(0..n % 4).fold(n, |all, x| all * 2 + x)).collect()
        };
        assert_eq!(got, (0..5000).map(|n| (0..n % 4).fold(n, |all, x| all * 2 + x)).collect_vec());
    });
}

#[test]
fn sequential_operators_work_within_a_segment() {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        let starts = offsets_of(&lengths);
        let got = fused! {
            #![parallel]
            let row = series(xs).per(offsets(&starts));
            (
                row.fold(1i64, |hash, x| hash.wrapping_mul(31) ^ x).collect(),
                row.skip(1).take(2).concat().collect(),
            )
        };
        let table = rows(xs, &lengths);
        let hashes = table.iter().map(|row| row.iter().fold(1i64, |hash, x| hash.wrapping_mul(31) ^ x));
        assert_eq!(
            got,
            (hashes.collect(), table.iter().flat_map(|row| row.iter().copied().skip(1).take(2)).collect())
        );
    });
}

#[test]
fn segments_are_never_split_however_uneven() {
    let lengths = [vec![0; 5000], vec![30_000, 1], vec![2; 3000], vec![9000, 0]].concat();
    let total: usize = lengths.iter().sum();
    let (starts, values) = (offsets_of(&lengths), (0..total).collect_vec());
    let indices = lengths
        .iter()
        .enumerate()
        .flat_map(|(row, &length)| (0..length).map(move |i| (row, i)))
        .collect_vec();
    on_each_pool(|| {
        let got = fused! {
            #![parallel]
            let segs = segments(series(&lengths));
            let row = series(&values).per(segs);
            (
                row.count().collect(),
                row.first().collect(),
                series(0..lengths.len()).replicate(segs).zip(segs.indices()).collect(),
            )
        };
        assert_eq!(got.0, lengths);
        assert_eq!(got.1, starts.windows(2).map(|w| (w[0] < w[1]).then_some(w[0])).collect_vec());
        assert_eq!(got.2, indices);
    });
}

#[test]
fn runs_are_never_split() {
    sweep(|xs| {
        let keys = xs.iter().map(|&x| x > 0).collect_vec();
        let got = fused! {
            #![parallel]
            let groups = runs(series(&keys));
            series(xs).per(groups).count().zip(groups.keys()).collect()
        };
        assert_eq!(got, keys.into_iter().dedup_with_count().collect_vec());
    });
}

#[test]
fn a_bad_descriptor_is_an_error() {
    on_each_pool(|| {
        let values = vec![1; 20_000];
        let mut starts = (0..=10_000).map(|i| i * 2).collect::<Vec<u32>>();
        starts[7000] = 5;
        let lengths = vec![2; 10_001];
        let falling = try_flow! {
            #![parallel]
            series(&values).per(offsets(&starts)).sum().collect()
        };
        let long = try_flow! {
            #![parallel]
            series(&values).per(segments(series(&lengths))).sum().collect()
        };
        assert_mentions(falling.unwrap_err(), &["starts", "7000"]);
        assert_mentions(long.unwrap_err(), &["lengths", "20000"]);
    });
}

#[test]
fn computed_lengths_and_keys_take_a_pass_of_their_own() {
    let lengths: Vec<u32> = (0..9000).map(|row| row % 7).collect();
    let values = (0..lengths.iter().sum::<u32>()).collect_vec();
    let (mut rest, mut row_sums) = (&values[..], Vec::new());
    for &length in &lengths {
        row_sums.push(rest.split_off(..length as usize).unwrap().iter().sum::<u32>());
    }
    on_each_pool(|| {
        let sums = planned! {
            loops: 2, buffers: 1;
            #![parallel]
            #![passes = 2]
            series(&values).per(segments(series(&lengths).map(|length| length as usize))).sum().collect()
        };
        assert_eq!(sums, row_sums);
        let counts = planned! {
            loops: 2, buffers: 1;
            #![parallel]
            #![passes = 2]
            let s = series(&values);
            s.per(runs(s.map(|x| x / 10))).count().collect()
        };
        assert_eq!(counts, values.chunks(10).map(<[u32]>::len).collect_vec());
    });
}

#[test]
fn the_keys_of_an_unused_descriptor_are_not_computed() {
    let total = flowfuse::flow! {
        #![parallel]
        #![passes = 2]
        let keys = series([1, 0]).map(|x| 1 / x);
        let _unused = runs(keys);
        series([1, 2]).sum()
    };
    assert_eq!(total, 3);
}
