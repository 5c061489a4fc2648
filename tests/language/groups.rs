//! Keyed views, against the same iterator chain run on each group.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use flowfuse::{flow, try_flow};
use itertools::Itertools;

use crate::support::inputs::{random, rows, segment_lengths};
use crate::support::ledger::{Ledger, Unique};
use crate::support::panics::{assert_fails, assert_mentions, fail_if};
use crate::support::{Calls, at_each_level, sweep};

/// Each key with its elements, in the order in which the keys first appear.
pub fn grouped<T: Clone, K: Hash + Eq + Clone>(xs: &[T], key: impl Fn(&T) -> K) -> Vec<(K, Vec<T>)> {
    let mut groups = xs.iter().cloned().into_group_map_by(&key);
    xs.iter().map(key).unique().map(|key| (key.clone(), groups.remove(&key).unwrap())).collect()
}

/// One test an entry: the chain gives on a keyed view what it gives on an iterator of each group.
macro_rules! same_for_each_group {
    ($($name:ident { $($chain:tt)* } $(=> { $($plain:tt)* })?)*) => {$(
        #[test]
        fn $name() {
            sweep(|xs| {
                for keys in [3, 50] {
                    let expected = grouped(xs, |x| x % keys).into_iter().map(|(_, group)| {
                        same_for_each_group!(@plain group.into_iter(), { $($chain)* } $({ $($plain)* })?)
                    });
                    let results = planned! {
                        loops: 2, buffers: 1; series(xs).group_by(|x| x % keys) $($chain)*.collect()
                    };
                    assert_eq!(results, expected.collect_vec());
                }
            });
        }
    )*};
    (@plain $group:expr, { $($chain:tt)* }) => { $group $($chain)* };
    (@plain $group:expr, $chain:tt { $($plain:tt)* }) => { $group $($plain)* };
}

same_for_each_group! {
    count { .count() }
    sum { .sum::<i64>() }
    narrow_sum_below_a_filter { .filter(|x| x % 2 == 0).map(|x| i32::from(x as i8)).sum::<i32>() }
    float_sum { .map(|x| x as f64 * 0.1).sum::<f64>() }
    min_below_a_filter { .filter(|&x| x > 5).map(|x| x as i32).min() }
    max { .max() }
    max_of_strings { .map(|x| x.to_string()).max() }
    min_by_key { .min_by_key(|x| x % 7) }
    fold { .fold(1i64, |a, x| a.wrapping_mul(3) ^ x) }
    reduce { .reduce(|a, b| a / 2 - b) }
    last { .last() }
    first { .first() } => { .next() }
    nth { .map(|x| x + 1).nth(2) }
    any { .any(|x| x > 90) }
    position { .position(|x| x % 4 == 1) }
    find_map { .find_map(|x| (x % 4 == 1).then_some(x * 2)) }
    collect { .collect::<Vec<i64>>() }
    collect_a_set { .collect::<BTreeSet<i64>>() }
    positions_within { .skip(1).step_by(2).take(3).collect::<Vec<_>>() }
    take_none { .map(|x| x + 1).take(0).count() }
    prefixes { .skip_while(|x| x % 2 == 0).take_while(|x| x % 11 != 0).count() }
    scan { .scan(0, |total, x| { *total += x; (*total < 300).then_some(*total) }).last() }
    enumerate { .filter(|x| x % 2 == 0).enumerate().map(|(i, x)| i as i64 * x).sum::<i64>() }
    filter_map { .filter_map(|x| u8::try_from(x).ok()).max() }
    dedup { .map(|x| x > 0).dedup().collect::<Vec<_>>() }
    unique { .map(|x| x % 4).unique().collect::<Vec<_>>() }
    counts { .map(|x| x % 4).counts() }
    windows {
        .array_windows::<2>().map(|[a, b]| b - a).max()
    } => { .tuple_windows().map(|(a, b)| b - a).max() }
    best_few { .k_smallest(2) } => { .k_smallest(2).collect_vec() }
    arrays { .flat_map(|x| [x, 1]).sum::<i64>() }
    ranges { .flat_map(|x| 0..x % 3).count() }
    endless_inner_loops { .flat_map(|x| x..).take(3).collect::<Vec<_>>() }
    inner_pipelines { .flat_map(|x| series(0..x % 4).map(|i| i * x)).sum::<i64>() }
        => { .flat_map(|x| (0..x % 4).map(move |i| i * x)).sum::<i64>() }
    sum_of_options { .map(|x| (x != 7).then_some(x)).sum::<Option<i64>>() }
}

#[test]
fn several_sinks_share_a_table_and_come_in_the_order_of_first_appearance() {
    let sales = [("elm", 3), ("ash", 5), ("elm", 4)];
    let report = planned! { loops: 2, buffers: 1;
        let by_shop = series(&sales).group_by(|sale| sale.0);
        let amounts = by_shop.map(|sale| sale.1);
        zip(by_shop.keys(), amounts.sum(), amounts.filter(|&a| a > 4).count()).collect()
    };
    assert_eq!(report, [("elm", 7, 0), ("ash", 5, 1)]);
}

#[test]
fn results_can_be_named_and_read_apart() {
    sweep(|xs| {
        let groups = grouped(xs, |x| x % 5);
        let results = flow! {
            let s = series(xs);
            let by = s.group_by(|x| x % 5);
            let (counts, signs) = (by.count(), s.group_by(|&x| x > 0).count());
            let (most, other) = (by.keys().count(), signs.collect());
            (by.keys().collect(), counts.max(), most, other, s.sum())
        };
        let signs = grouped(xs, |&x| x > 0).iter().map(|group| group.1.len()).collect();
        let keys = groups.iter().map(|group| group.0).collect();
        assert_eq!(
            results,
            (keys, groups.iter().map(|group| group.1.len()).max(), groups.len(), signs, xs.iter().sum())
        );
    });
}

#[test]
fn the_loops_over_groups_need_no_passes() {
    let xs = [1.0, 3.0, 2.0, 2.0];
    let (of_all, of_best) = flow! {
        let s = series(&xs);
        let sums = s.group_by(|&x| x < 2.5).sum();
        let (total, best) = (s.sum(), sums.fmax().unwrap());
        (sums.map(|sum| sum / total).collect(), sums.map(|sum| sum / best).rev().collect())
    };
    assert_eq!((of_all, of_best), (vec![0.625, 0.375], vec![0.6, 1.0]));
}

#[test]
fn a_second_pass_shares_the_table() {
    sweep(|xs| {
        let calls = Calls::new();
        let results = flow! {
            #![passes = 2]
            let s = series(xs);
            let by = s.group_by(|x| calls.note(*x) % 9);
            let firsts = by.first();
            let top = s.max().unwrap_or(0);
            zip(firsts, by.filter(|&x| x == top).count(), by.keys()).collect()
        };
        let top = xs.iter().max();
        let expected = grouped(xs, |x| x % 9)
            .into_iter()
            .map(|(key, group)| (Some(group[0]), group.iter().filter(|&x| Some(x) == top).count(), key));
        assert_eq!((results, calls.take()), (expected.collect(), xs.to_vec()));
    });
}

#[test]
fn a_later_pass_leaves_a_view_below_a_guard_or_a_flat_map() {
    sweep(|xs| {
        let (above, items) = flow! {
            #![passes = 2]
            let view = series(xs).group_by(|x| x % 3);
            let (even, twice) = (view.filter(|x| x % 2 == 0), view.flat_map(|x| repeat_n(x, 2)).concat());
            let (groups, greatest) = (even.count().count() as i64, twice.max());
            (even.concat().filter(|&x| x > groups).collect(), twice.map(|x| Some(x) == greatest).count())
        };
        let groups = xs.iter().map(|x| x % 3).unique().count() as i64;
        assert_eq!(above, Vec::from_iter(xs.iter().copied().filter(|&x| x % 2 == 0 && x > groups)));
        assert_eq!(items, 2 * xs.len());
    });
}

#[test]
fn the_end_of_one_group_is_not_the_end_of_a_joined_series() {
    let (merged, zipped) = flow! {
        let by = series([1, 9, 2, 3, 4, 6]).group_by(|x| x % 2).map_accum((), |_, x| x);
        let fronts = series([1, 3, 2, 5, 4]).group_by(|x| x % 2).inspect(|_| ()).take(1).concat();
        (by.take_while(|&x| x < 9).concat().merge(series([0, 7])).collect(), fronts.zip_shortest(series(0..9)).collect())
    };
    assert_eq!((merged, zipped), (vec![0, 1, 2, 4, 6, 7], vec![(1, 0), (2, 1)]));
}

#[test]
fn concat_keeps_the_original_order() {
    sweep(|xs| {
        let (running, firsts) = planned! { loops: 1, buffers: 1;
            let by = series(xs).group_by(|x| x % 6);
            (by.postscan(0, |a, x| a + x).concat().collect(), by.take(2).concat().collect())
        };
        let (mut totals, mut seen) = (HashMap::new(), HashMap::new());
        let total = |x: &i64| *totals.entry(x % 6).and_modify(|total| *total += x).or_insert(*x);
        assert_eq!(running, xs.iter().map(total).collect_vec());
        let is_early = |x: &i64| *seen.entry(x % 6).and_modify(|count| *count += 1).or_insert(1) <= 2;
        assert_eq!(firsts, xs.iter().copied().filter(is_early).collect_vec());
    });
}

#[test]
fn a_worker_stops_for_each_group_that_has_finished() {
    at_each_level(|| {
        let (xs, calls) = (Vec::from_iter(0..2000), Calls::new());
        let found = flow! {
            let seen = series(&xs).group_by(|x| x % 3).map(|x| calls.note(x));
            zip(seen.find(|&x| x > 4), seen.take(1).count()).collect()
        };
        assert_eq!(found, [(Some(6), 1), (Some(7), 1), (Some(5), 1)]);
        assert_eq!(calls.take(), [0, 1, 2, 3, 4, 5, 6, 7]);
        let sums: Vec<Option<i32>> = flow! {
            series(&xs).group_by(|x| x % 2).map(|x| Some(calls.note(x)).filter(|&x| x < 2)).sum().collect()
        };
        assert_eq!((sums, calls.take()), (vec![None, None], vec![0, 1, 2, 3]));
    });
}

#[test]
fn a_view_meets_other_series_of_its_rate() {
    sweep(|xs| {
        let results = flow! {
            let s = series(xs);
            let (by, odd) = (s.group_by(|x| x % 4), mk_sel(s.map(|x| x % 2 != 0)));
            let mixed = combine(odd, by.pack(odd).map(|x| -x), s.pack(!odd));
            let (small, large) = series(0..xs.len()).zip(by).partition(|pair| pair.1 < 9);
            zip(mixed.sum(), small.count(), large.last()).collect()
        };
        let expected = grouped(&xs.iter().copied().enumerate().collect_vec(), |pair| pair.1 % 4)
            .into_iter()
            .map(|(_, group)| {
                let mixed = group.iter().map(|&(_, x)| if x % 2 != 0 { -x } else { x }).sum::<i64>();
                (
                    mixed,
                    group.iter().filter(|pair| pair.1 < 9).count(),
                    group.into_iter().rfind(|pair| pair.1 >= 9),
                )
            });
        assert_eq!(results, expected.collect_vec());
    });
}

#[test]
fn any_series_can_be_grouped() {
    sweep(|xs| {
        let counts =
            |xs: Vec<i64>| grouped(&xs, |x| x % 5).iter().map(|group| (group.0, group.1.len())).collect_vec();
        macro_rules! check {
            ({ $($series:tt)* }, $plain:expr) => {
                let results = flow! {
                    let by = $($series)*.group_by(|x| x % 5);
                    by.keys().zip(by.count()).collect()
                };
                assert_eq!(results, counts($plain.collect()));
            };
        }
        let all = || xs.iter().copied();
        check!({ series(xs).filter(|x| x % 2 == 0) }, all().filter(|x| x % 2 == 0));
        check!({ stream(all().filter(|&x| x > 3)) }, all().filter(|&x| x > 3));
        check!({ series(xs).take(40) }, all().take(40));
        check!({ series(xs).rev() }, all().rev());
        check!({ series(xs).dedup() }, all().dedup());
        check!({ series(xs).flat_map(|x| 0..x % 40) }, all().flat_map(|x| 0..x % 40));
        check!({ series(xs).chain(series(0..9)) }, all().chain(0..9));
        check!({ series(0..70).merge(series(30..99)) }, (0..70).merge(30..99));
        check!(
            { series(xs).group_by(|&x| x).sum() },
            grouped(xs, |&x| x).iter().map(|group| group.1.iter().sum())
        );
    });
}

#[test]
fn by_index_has_exactly_its_groups() {
    sweep(|xs| {
        for count in [3, 40] {
            let index = |x: &i64| x.rem_euclid(count as i64 - 1) as u8;
            let results = planned! { loops: 2, buffers: 1;
                let by = series(xs).group_by_index(count, index);
                zip(by.keys(), by.sum(), by.max(), by.count()).collect()
            };
            let expected = (0..count).map(|key| {
                let group = || xs.iter().copied().filter(|x| usize::from(index(x)) == key);
                (key, group().sum::<i64>(), group().max(), group().count())
            });
            assert_eq!(results, expected.collect_vec());
        }
    });
    let names = ["a", "b"].map(str::to_owned);
    let counts = flow! {
        series(["b", "b"])
            .group_by_index(names.len(), move |x| usize::from(*x == names[1]))
            .count()
            .collect()
    };
    assert_eq!(counts, [0, 2]);
}

#[test]
fn an_index_out_of_bounds_is_an_error_after_the_elements_before_it() {
    at_each_level(|| {
        for (length, stray) in [(5, 4), (2000, 4), (2000, -1)] {
            let (mut xs, mut seen) = (vec![1; length], Vec::new());
            xs[length * 2 / 3] = stray;
            let outcome =
                try_flow! { series(&xs).group_by_index(4, |&x| x).concat().collect_into(&mut seen) };
            assert_mentions(
                outcome.unwrap_err(),
                &["group_by_index", "the len is 4", &format!("the index is {stray}")],
            );
            assert_eq!(seen.len(), length * 2 / 3);
            assert!(try_flow! { series(&xs).group_by_index(4, |&x| x).sum().collect() }.is_err());
        }
        assert_eq!(flow! { series(0..0).group_by_index(0, |&x| x).count().collect() }, []);
    });
}

#[test]
fn groups_can_be_divided_again() {
    sweep(|xs| {
        let results = flow! {
            let by = series(xs).group_by(|x| x % 3);
            let inner = by.filter(|&x| x > 20).group_by(|x| x % 5);
            let signs = runs(by.map(|x| x > 0));
            zip(
                by.keys(),
                inner.keys().zip(inner.sum()).collect(),
                by.group_by_index(2, |&x| usize::from(x > 90)).count().collect(),
                by.chunks(4).max().collect(),
                signs.keys().zip(by.per(signs).count()).collect(),
                signs.indices().max(),
            )
            .collect()
        };
        let expected = grouped(xs, |x| x % 3).into_iter().map(|(key, group)| {
            let large = grouped(&group.iter().copied().filter(|&x| x > 20).collect_vec(), |x| x % 5);
            let signs =
                group.chunk_by(|a, b| (*a > 0) == (*b > 0)).map(|run| (run[0] > 0, run.len())).collect_vec();
            (
                key,
                large.iter().map(|(key, group)| (*key, group.iter().sum::<i64>())).collect_vec(),
                [false, true]
                    .map(|is_large| group.iter().filter(|&&x| (x > 90) == is_large).count())
                    .to_vec(),
                group.chunks(4).map(|chunk| chunk.iter().copied().max()).collect_vec(),
                signs.clone(),
                signs.iter().map(|run| run.1 - 1).max(),
            )
        });
        assert_eq!(results, expected.collect_vec());
    });
}

#[test]
fn segments_and_inner_flows_have_groups_of_their_own() {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        let rows = rows(xs, &lengths);
        let sums = |row: &[i64]| {
            grouped(row, |x| x % 3).iter().map(|(key, group)| (*key, group.iter().sum::<i64>())).collect_vec()
        };
        let expected = rows.iter().map(|row| sums(row)).collect_vec();
        let in_segments = flow! {
            let by = series(xs).per(segments(series(&lengths))).group_by(|x| x % 3);
            by.keys().zip(by.sum()).collect().collect()
        };
        assert_eq!(in_segments, expected);
        let in_runs = flow! {
            let s = series(xs);
            s.per(runs(s.map(|x| x > 0))).group_by(|x| x % 3).keys().count().collect()
        };
        assert_eq!(
            in_runs,
            xs.chunk_by(|a, b| (*a > 0) == (*b > 0)).map(|run| sums(run).len()).collect_vec()
        );
        let in_pipelines = flow! {
            series(&rows)
                .flat_map(|row| { let by = series(row).group_by(|x| x % 3); by.keys().zip(by.sum()) })
                .collect()
        };
        assert_eq!(in_pipelines, expected.concat());
    });
}

#[test]
fn keys_and_elements_may_be_owned_and_need_no_clone() {
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Name(String);
    let results = flow! {
        let by = series(1..6).map(Unique::new).group_by(|x| Name((*x.0 % 2).to_string()));
        by.keys().zip(by.collect()).collect()
    };
    let group =
        |name: &str, xs: &[i64]| (Name(name.to_owned()), xs.iter().copied().map(Unique::new).collect());
    assert_eq!(results, [group("1", &[1, 3, 5]), group("0", &[2, 4])]);
    let words = ["a".to_owned(), "b".to_owned(), "a".to_owned()];
    assert_eq!(flow! { refs(&words).group_by(|word| word.as_str()).keys().collect() }, ["a", "b"]);
    let mut xs = [1, 2, 3, 4];
    flow! {
        refs_mut(&mut xs)
            .group_by(|x| **x % 2)
            .map_accum(0, |total, x| { *total += *x; *x = *total })
            .concat()
            .count()
    };
    assert_eq!(xs, [1, 2, 4, 6]);
}

#[test]
fn a_sink_in_a_branch_may_be_the_first_to_ask_for_the_keys() {
    for wanted in [false, true] {
        let results = flow! {
            let by = series([3, 4, 3]).group_by(|&x| x);
            let counts = by.count().collect();
            let most = if wanted { by.keys().max() } else { None };
            (counts, most, by.keys().collect())
        };
        assert_eq!(results, (vec![2, 1], wanted.then_some(4), vec![3, 4]));
    }
}

#[test]
fn a_panic_drops_each_element_once() {
    let ledger = Ledger::default();
    assert_fails(|| {
        flow! {
            series(ledger.make_many(99))
                .group_by(|x| { fail_if(x.value == 70); x.value % 5 })
                .collect()
                .collect()
        }
    });
    ledger.assert_balanced();
}

#[test]
fn counts_and_unique_agree_with_itertools() {
    sweep(|xs| {
        let all = || xs.iter().copied();
        let results = fused! {
            let s = series(xs);
            (
                s.counts(),
                s.map(|x| x as u8 % 5).counts(),
                s.unique().collect(),
                s.unique_by(|x| x % 7).collect()
            )
        };
        let expected = (
            all().counts(),
            all().map(|x| x as u8 % 5).counts(),
            all().unique().collect(),
            all().unique_by(|x| x % 7).collect(),
        );
        assert_eq!(results, expected);
        let words = all().map(|x| (x % 30).to_string()).collect_vec();
        assert_eq!(flow! { refs(&words).counts() }, words.iter().counts());
        assert_eq!(
            flow! { series(words.clone()).unique().take(9).collect() },
            words.into_iter().unique().take(9).collect_vec()
        );
    });
    let xs = random(1).take(5000).map(|x| x % 7).chain([1 << 40]).collect_vec();
    at_each_level(|| assert_eq!(flow! { series(&xs).counts() }, xs.iter().copied().counts()));
}
