//! The text of the report: a table for each case, then the goals that were missed.

use flowfuse::__private::Level;
use flowfuse_benches::table::{figure, render, verdict};
use flowfuse_benches::{Contender, size_label};
use itertools::Itertools;

use crate::measure::{Measurement, Outcome};

pub fn preamble() -> String {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    format!(
        "{}, {} threads. Times are the flow's, in ns an element, with allocation.\n\
         A ratio is the peer's time over the flow's: above 1, flowfuse is faster.\n\
         Figures with slashes are {}; a single figure is for the widest level timed.\n\
         A goal against `a+b` is against the faster of the two. A level with no goal of its own\n\
         must reach 0.91x the first peer (0.83x on 8 elements).\n",
        model.map_or(std::env::consts::ARCH, |(_, name)| name),
        rayon::current_num_threads(),
        Level::available().map(|level| level.name()).join("/"),
    )
}

/// One row for each cell of a case.
pub fn case_table(measurements: &[Measurement<'_>], markdown: bool) -> String {
    let first = &measurements[0];
    let peers = first.peers.iter().map(|peer| peer.name());
    let header = [first.cell.case, "input", "ns"].into_iter().chain(peers).chain(["met", "goal"]);
    let mut rows = vec![header.map(str::to_owned).collect()];
    rows.extend(measurements.iter().map(row));
    render(&rows, markdown)
}

fn row(measurement: &Measurement<'_>) -> Vec<String> {
    let by_level =
        |value: &dyn Fn(Level) -> f64| measurement.levels.iter().map(|&level| figure(value(level))).join("/");
    let mut row = vec![
        size_label(measurement.cell.size),
        measurement.cell.input.to_owned(),
        by_level(&|level| measurement.time(Contender::Flow(level))),
        by_level(&|level| measurement.ratio(measurement.peers[0], level)),
    ];
    let others = measurement.peers[1..].iter();
    row.extend(others.map(|&peer| figure(measurement.ratio(peer, measurement.widest()))));
    let outcomes = measurement.outcomes();
    row.extend([verdict(outcomes.iter().all(Outcome::met)), goals(&outcomes)]);
    row
}

/// Such as `2/5/10x iterators, 2x branch-free`.
fn goals(outcomes: &[Outcome]) -> String {
    let describe = |against: String| {
        let goals = outcomes.iter().map(|outcome| &outcome.goal);
        let mut figures: Vec<String> =
            goals.filter(|goal| goal.against() == against).map(|goal| goal.figure()).collect();
        if figures.iter().all_equal() {
            figures.truncate(1);
        }
        format!("{}x {against}", figures.join("/"))
    };
    outcomes.iter().map(|outcome| outcome.goal.against()).unique().map(describe).join(", ")
}

pub fn misses(measurements: &[Measurement<'_>], markdown: bool) -> String {
    let mut rows = vec![["missed", "level", "ratio", "goal"].map(str::to_owned).to_vec()];
    let mut total = 0;
    for measurement in measurements {
        let outcomes = measurement.outcomes();
        total += outcomes.len();
        rows.extend(outcomes.iter().filter(|outcome| !outcome.met()).map(|outcome| {
            vec![
                measurement.cell.label(),
                outcome.level.name().to_owned(),
                figure(outcome.ratio),
                outcome.goal.to_string(),
            ]
        }));
    }
    match rows.len() - 1 {
        0 => format!("All {total} goals are met.\n"),
        missed => format!("{}\n{} of {total} goals are met.\n", render(&rows, markdown), total - missed),
    }
}
