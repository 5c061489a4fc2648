//! What flows cost to compile, and how fast they run in a debug build.
//!
//! `cargo bench -p flowfuse-benches --bench build_cost -- [fifty] [operators] [merge] [debug] [--markdown]`
//!
//! Each time is a whole cargo command on one crate, with its dependencies already built and
//! incremental compilation off.

mod sources;

use std::io;
use std::process::ExitCode;

use flowfuse_benches::table::{figure, render, verdict};

use crate::sources::{CHAINS, FLOWS};
use flowfuse_benches::scratch::Scratch;

const RELEASE: (&str, &[&str]) = ("release build", &["build", "--release"]);
const CHECK: (&str, &[&str]) = ("cargo check", &["check"]);

type Row = Vec<String>;
type Part = fn(&Scratch) -> io::Result<Vec<Row>>;

const PARTS: [(&str, Part); 4] =
    [("fifty", fifty), ("operators", operators), ("merge", merge), ("debug", debug)];

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> io::Result<()> {
    let (flags, wanted): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        return Err(io::Error::other(format!("`{unknown}` is none of {}", names.join(", "))));
    }
    let scratch = Scratch::new(std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("build-cost"))?;
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("{}", render(&part(&scratch)?, flags.iter().any(|flag| flag == "--markdown")));
        }
    }
    Ok(())
}

fn header(title: &str, subject: &str, baseline: &str) -> Vec<Row> {
    vec![[title, subject, baseline, "ratio", "at most", "met"].map(str::to_owned).into()]
}

fn row(label: &str, seconds: f64, baseline: f64, limit: f64) -> Row {
    let milliseconds = |seconds: f64| format!("{} ms", figure(seconds * 1e3));
    let ratio = seconds / baseline;
    vec![
        label.to_owned(),
        milliseconds(seconds),
        milliseconds(baseline),
        figure(ratio),
        limit.to_string(),
        verdict(ratio <= limit),
    ]
}

fn fifty(scratch: &Scratch) -> io::Result<Vec<Row>> {
    let mut rows = header("50 functions", "flows", "iterators");
    for ((label, command), limit) in [(RELEASE, 4.0), (CHECK, 2.0)] {
        let time = |functions| scratch.time(command, &sources::fifty(functions));
        rows.push(row(label, time(FLOWS)?, time(CHAINS)?, limit));
    }
    Ok(rows)
}

fn operators(scratch: &Scratch) -> io::Result<Vec<Row>> {
    let mut rows = header("one flow", "100 operators", "10 operators");
    for (shape, source) in [("long", sources::long as fn(usize) -> String), ("wide", sources::wide)] {
        for (label, command) in [RELEASE, CHECK] {
            let time = |operators| scratch.time(command, &source(operators));
            rows.push(row(&format!("{shape}, {label}"), time(100)?, time(10)?, 10.0));
        }
    }
    Ok(rows)
}

fn merge(scratch: &Scratch) -> io::Result<Vec<Row>> {
    let mut rows = header("merge", "eight ways", "two ways");
    for (label, command) in [RELEASE, CHECK] {
        let time = |ways| scratch.time(command, &sources::merge(ways));
        rows.push(row(label, time(8)?, time(2)?, 5.0));
    }
    Ok(rows)
}

fn debug(scratch: &Scratch) -> io::Result<Vec<Row>> {
    let mut rows = header("debug run time", "flow", "iterators");
    for line in scratch.run_debug(&sources::race())?.lines() {
        let [name, flow, chain] = line.split(' ').collect::<Vec<_>>()[..] else {
            return Err(io::Error::other(format!("unexpected output: {line}")));
        };
        let seconds = |text: &str| text.parse().map_err(io::Error::other);
        rows.push(row(name, seconds(flow)?, seconds(chain)?, 1.5));
    }
    Ok(rows)
}
