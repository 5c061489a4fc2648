//! Figures by keys of several kinds.

use std::hash::Hash;

use fastrand::Rng;
use flowfuse::flow;
use foldhash::HashMap;
use itertools::Itertools;

use crate::data::{CACHED, integers};
use crate::{Cell, Contest, Goal, Peer, Workload};

const ROWS: usize = 1 << 22;
const GROUPS: [(u64, &str); 3] = [(100, "10^2 groups"), (10_000, "10^4 groups"), (1_000_000, "10^6 groups")];

pub fn cells() -> Vec<Cell> {
    let mut cells = Vec::new();
    for ((groups, input), ratio) in GROUPS.into_iter().zip([1.0, 1.0, 1.3]) {
        let cell =
            Cell::new("group_scattered", ROWS, move |workload| count_and_sum(workload, groups, scattered));
        cells.push(
            cell.input(input).goal(Goal::times(ratio, Peer::Hand)).goal(Goal::times(5.0, Peer::Itertools)),
        );
    }
    for (groups, input) in GROUPS {
        let cell = Cell::new("group_close", ROWS, move |workload| {
            count_and_sum(workload, groups, |key| key + 70_000)
        });
        cells.push(cell.input(input).goal(Goal::times(2.0, Peer::Hand)));
    }
    for (groups, input) in GROUPS {
        let cell = Cell::new("group_strings", ROWS, move |workload| by_strings(workload, groups));
        cells.push(cell.input(input).goal(Goal::times(1.0, Peer::Hand)));
    }
    for (groups, input) in GROUPS {
        cells.push(Cell::new("group_floats", ROWS, move |workload| floats(workload, groups)).input(input));
    }
    for (groups, input) in &GROUPS[..2] {
        let cell = Cell::new("group_parallel", ROWS, move |workload| parallel(workload, *groups));
        cells.push(cell.input(input).goal(Goal::times(1.6, Peer::Sequential)).widest_level_only());
    }
    cells.extend([
        Cell::new("counts_skewed", CACHED, counts).goal(Goal::times(5.0, Peer::Hand)),
        Cell::new("group_skewed", CACHED, group_counts),
        Cell::new("group_index_skewed", CACHED, index_counts),
    ]);
    cells
}

fn scattered(key: u64) -> u64 {
    Rng::with_seed(key).u64(..)
}

type Rows<K> = (Vec<K>, Vec<i64>);
type Totals<K> = Vec<(K, usize, i64)>;

fn rows<K>(rng: &mut Rng, size: usize, groups: u64, key: impl Fn(u64) -> K) -> Rows<K> {
    ((0..size).map(|_| key(rng.u64(..groups))).collect(), integers(rng, size))
}

fn sorted<I, K: Ord>(_: &I, totals: Totals<K>) -> Totals<K> {
    totals.into_iter().sorted().collect()
}

fn of_map<I, K: Ord>(input: &I, map: impl IntoIterator<Item = (K, (usize, i64))>) -> Totals<K> {
    sorted(input, map.into_iter().map(|(key, (count, sum))| (key, count, sum)).collect())
}

fn contest<K: Copy + Hash + Ord + 'static>(
    contest: Contest<Rows<K>, Totals<K>>,
) -> Contest<Rows<K>, Totals<K>> {
    contest
        .enter(Some(Peer::Hand), count_and_sum_hand, of_map)
        .enter(Some(Peer::Itertools), count_and_sum_itertools, of_map)
        .enter(None, count_and_sum_flow, sorted)
}

fn count_and_sum(workload: Workload, groups: u64, key: fn(u64) -> u64) -> Contest<Rows<u64>, Totals<u64>> {
    contest(workload.inputs(|rng, size| rows(rng, size, groups, key)))
}

/// Each row has its own bytes, as a column of strings does.
fn by_strings(workload: Workload, groups: u64) -> Contest<Rows<&'static str>, Totals<&'static str>> {
    contest(workload.inputs(|rng, size| {
        let (words, values) = rows(rng, size, groups, |key| format!("id{key} "));
        (words.concat().leak().split_terminator(' ').collect(), values)
    }))
}

fn parallel(workload: Workload, groups: u64) -> Contest<Rows<u64>, Totals<u64>> {
    workload
        .inputs(|rng, size| rows(rng, size, groups, scattered))
        .peer(Peer::Sequential, count_and_sum_flow)
        .flow(count_and_sum_parallel_flow)
}

#[inline(never)]
fn count_and_sum_flow<K: Copy + Hash + Eq>((keys, values): &Rows<K>) -> Totals<K> {
    flow!({
        let by_key = series(keys).zip(series(values)).group_by(|row| row.0);
        zip(by_key.keys(), by_key.count(), by_key.map(|row| row.1).sum()).collect()
    })
}

#[inline(never)]
fn count_and_sum_parallel_flow((keys, values): &Rows<u64>) -> Totals<u64> {
    flow!(
        {
            #![parallel]
            let by_key = series(keys).zip(series(values)).group_by(|row| row.0);
            zip(by_key.keys(), by_key.count(), by_key.map(|row| row.1).sum()).collect()
        }
    )
}

#[inline(never)]
fn count_and_sum_hand<K: Copy + Hash + Eq>((keys, values): &Rows<K>) -> HashMap<K, (usize, i64)> {
    let mut totals = HashMap::<K, (usize, i64)>::default();
    for (&key, &value) in keys.iter().zip(values) {
        let (count, sum) = totals.entry(key).or_default();
        (*count, *sum) = (*count + 1, *sum + value);
    }
    totals
}

#[inline(never)]
fn count_and_sum_itertools<K: Copy + Hash + Eq>(
    (keys, values): &Rows<K>,
) -> std::collections::HashMap<K, (usize, i64)> {
    keys.iter()
        .copied()
        .zip(values)
        .into_grouping_map()
        .fold((0, 0), |(count, sum), _, value| (count + 1, sum + value))
}

/// The mean and the greatest of floats, by scattered keys.
fn floats(workload: Workload, groups: u64) -> Contest<Rows<u64>, Vec<(u64, f64, f64)>> {
    let by_key = |mut all: Vec<(u64, f64, f64)>| {
        all.sort_by_key(|group| group.0);
        all
    };
    let of_map = move |_: &_, map: HashMap<u64, (usize, f64, f64)>| {
        by_key(map.into_iter().map(|(key, (count, sum, max))| (key, sum / count as f64, max)).collect())
    };
    workload
        .inputs(|rng, size| rows(rng, size, groups, scattered))
        .enter(Some(Peer::Hand), floats_hand, of_map)
        .enter(None, group_floats_flow, move |_, all| by_key(all))
}

#[inline(never)]
fn group_floats_flow((keys, values): &Rows<u64>) -> Vec<(u64, f64, f64)> {
    flow!({
        let by_key = series(keys).zip(series(values)).group_by(|row| row.0);
        let values = by_key.map(|row| row.1 as f64);
        zip(by_key.keys(), by_key.count(), values.sum(), values.fmax())
            .map(|(key, count, sum, max)| (key, sum / count as f64, max.unwrap_or(f64::NAN)))
            .collect()
    })
}

#[inline(never)]
fn floats_hand((keys, values): &Rows<u64>) -> HashMap<u64, (usize, f64, f64)> {
    let mut totals = HashMap::default();
    for (&key, &value) in keys.iter().zip(values) {
        let (count, sum, max) = totals.entry(key).or_insert((0, 0.0, f64::NEG_INFINITY));
        let value = value as f64;
        (*count, *sum, *max) = (*count + 1, *sum + value, if value > *max { value } else { *max });
    }
    totals
}

/// Seven keys, each a quarter as common as the one before.
fn skewed(workload: Workload) -> Contest<Vec<u8>, [usize; 7]> {
    let draw =
        |rng: &mut Rng, size| (0..size).map(|_| (rng.u32(..).leading_zeros() / 2).min(6) as u8).collect();
    workload.inputs(draw).peer(Peer::Hand, |keys: &Vec<u8>| {
        let mut counts = [0; 256];
        keys.iter().for_each(|&key| counts[usize::from(key)] += 1);
        std::array::from_fn(|key| counts[key])
    })
}

fn by_key(counts: impl IntoIterator<Item = (u8, usize)>) -> [usize; 7] {
    let mut all = [0; 7];
    counts.into_iter().for_each(|(key, count)| all[usize::from(key)] = count);
    all
}

fn counts(workload: Workload) -> Contest<Vec<u8>, [usize; 7]> {
    skewed(workload).flow(|keys| by_key(flow! { series(keys).counts() }))
}

fn group_counts(workload: Workload) -> Contest<Vec<u8>, [usize; 7]> {
    skewed(workload).flow(|keys| {
        by_key(flow!({
            let groups = series(keys).group_by(|&key| key);
            groups.keys().zip(groups.count()).collect()
        }))
    })
}

fn index_counts(workload: Workload) -> Contest<Vec<u8>, [usize; 7]> {
    skewed(workload).flow(|keys| {
        by_key((0..).zip(flow! { series(keys).group_by_index(7, |&key| key).count().collect() }))
    })
}
