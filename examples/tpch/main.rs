//! TPC-H Q1 and Q6 together, in one pass over `lineitem`.
//!
//! `cargo run --release --example tpch [SCALE]`
//!
//! The scale factor is 1 by default, where the answers are checked against the published ones.

mod lineitem;
mod queries;
mod report;

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use lineitem::LineItems;
use queries::{Answers, PLAN, q1_and_q6_flow, q1_and_q6_hashed, q1_and_q6_iterators};

const RUNS: usize = 7;

fn main() -> ExitCode {
    let scale = std::env::args().nth(1).map_or(Ok(1.0), |text| report::parse_scale(&text));
    match scale.and_then(run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run(scale: f64) -> Result<(), String> {
    let table: LineItems = lineitem::generate(scale, 1, 1).collect();
    println!("lineitem at scale factor {scale}: {} rows\n", table.price.len());
    let is_note =
        |line: &&str| ["fast:", "slow:", "help:"].iter().any(|note| line.trim_start().starts_with(note));
    PLAN.lines().filter(|line| !is_note(line)).for_each(|line| println!("{line}"));
    println!();

    let answers = q1_and_q6_flow(&table);
    print!("{}", report::render(&answers));
    if answers != q1_and_q6_iterators(&table) || answers != q1_and_q6_hashed(&table) {
        return Err("the flow and the iterators disagree".to_owned());
    }
    if scale != 1.0 {
        println!("These equal the iterators' answers; only scale factor 1 has published ones.\n");
    } else if report::matches_published(&answers) {
        println!("These equal the published answers.\n");
    } else {
        return Err("these are not the published answers".to_owned());
    }

    let mut best = [Duration::MAX; 3];
    for _ in 0..RUNS {
        for (best, query) in best.iter_mut().zip([q1_and_q6_flow, q1_and_q6_hashed, q1_and_q6_iterators]) {
            *best = time(query, &table).min(*best);
        }
    }
    let [fused, hashed, told] = best;
    println!("Best of {RUNS} runs: flowfuse takes {fused:.1?}. Its speed is");
    println!("  {:.2}x that of iterators into a hash map", hashed.div_duration_f64(fused));
    println!("  {:.2}x that of iterators that are told each row's group", told.div_duration_f64(fused));
    Ok(())
}

fn time(query: fn(&LineItems) -> Answers, table: &LineItems) -> Duration {
    let start = Instant::now();
    black_box(query(black_box(table)));
    start.elapsed()
}

#[test]
fn one_pass_gives_the_iterators_answers() {
    assert_eq!(PLAN.lines().next(), Some("loops: 2, buffers: 1"));
    let table: LineItems = lineitem::generate(0.01, 1, 1).collect();
    let answers = q1_and_q6_flow(&table);
    assert_eq!(answers, q1_and_q6_iterators(&table));
    assert!(answers.q6 > 0 && answers.q1.iter().all(|totals| totals.count > 0));
    assert!(!report::matches_published(&answers));
}

#[test]
fn a_bad_scale_factor_is_refused() {
    for text in ["0", "-1", "NaN", "1000", "one"] {
        assert!(report::parse_scale(text).is_err(), "{text}");
    }
    assert_eq!(report::parse_scale("0.0001").and_then(run), Ok(()));
}
