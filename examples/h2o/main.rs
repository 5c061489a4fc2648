//! The first five group-by queries of the H2O db-benchmark, checked against `HashMap` code and timed.
//!
//! `cargo run --release --example h2o`

mod flows;
mod maps;
mod table;

use std::hint::black_box;
use std::time::{Duration, Instant};

use table::{Names, Table};

const ROWS: usize = 10_000_000;
const RUNS: usize = 3;

fn main() {
    println!("{ROWS} rows, best of {RUNS} runs\n");
    println!("{:<26}{:>8}{:>11}{:>11}", "query", "groups", "HashMap", "flowfuse");
    for Outcome { query, groups, map, flow } in run(ROWS) {
        println!("{query:<26}{groups:>8}{map:>11.1?}{flow:>11.1?}  ({:.2}x)", map.div_duration_f64(flow));
    }
    println!("\nThe answers are equal, the floats to the last bit.");
}

struct Outcome {
    query: &'static str,
    groups: usize,
    map: Duration,
    flow: Duration,
}

fn run(rows: usize) -> [Outcome; 5] {
    let names = Names::new(rows);
    let table = &Table::generate(rows, &names);
    [
        race("sum v1 by id1", table, maps::q1, flows::q1),
        race("sum v1 by id1, id2", table, maps::q2, flows::q2),
        race("sum v1, mean v3 by id3", table, maps::q3, flows::q3),
        race("mean v1, v2, v3 by id4", table, maps::q4, flows::q4),
        race("sum v1, v2, v3 by id6", table, maps::q5, flows::q5),
    ]
}

type Query<'a, Key, Figures> = fn(&Table<'a>) -> Vec<(Key, Figures)>;

fn race<'a, Key: Ord + Copy, Figures: PartialEq>(
    query: &'static str,
    table: &Table<'a>,
    map: Query<'a, Key, Figures>,
    flow: Query<'a, Key, Figures>,
) -> Outcome {
    let timed = |query: Query<'a, Key, Figures>, best: &mut Duration| {
        let start = Instant::now();
        let mut answer = black_box(query(black_box(table)));
        *best = start.elapsed().min(*best);
        answer.sort_by_key(|group| group.0);
        answer
    };
    let mut outcome = Outcome { query, groups: 0, map: Duration::MAX, flow: Duration::MAX };
    for _ in 0..RUNS {
        let expected = timed(map, &mut outcome.map);
        assert!(timed(flow, &mut outcome.flow) == expected, "the answers to `{query}` differ");
        outcome.groups = expected.len();
    }
    outcome
}

#[test]
fn the_flows_agree_with_the_maps() {
    let groups = run(20_000).map(|outcome| outcome.groups);
    assert_eq!([groups[0], groups[2], groups[3], groups[4]], [100, 200, 100, 200]);
    assert!((8000..10_000).contains(&groups[1]));
}
