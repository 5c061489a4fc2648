//! How often, and on what, each worker may be called.
//!
//! A node's trace says what each of its outputs cost. Going backwards from the sinks, the traces
//! give the demand on every node, and so the calls of its workers. Where the language allows a
//! choice, as when a join reads ahead, the least and the most demand differ.

use super::Trace;
use crate::program::{Extent, Join, Kind, NodeId, Operator, Program, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    /// The calls are the first of the possible ones.
    Prefix,
    /// In order, but any may be missing: a view's consumers finish afresh in each segment.
    Subsequence,
    Unordered,
    /// A nested worker that may run past an early exit.
    Unknown,
}

#[derive(Debug)]
pub struct Calls {
    pub least: usize,
    /// The arguments of the most calls that are allowed.
    possible: Vec<u64>,
    order: Order,
}

impl Calls {
    pub fn most(&self) -> usize {
        self.possible.len()
    }

    pub fn argument(&self, call: usize) -> u64 {
        self.possible[call]
    }

    pub fn check(&self, mut calls: Vec<u64>) -> Result<(), String> {
        let (count, least, most) = (calls.len(), self.least, self.most());
        if count < least || (count > most && self.order != Order::Unknown) {
            return Err(format!("ran {count} times, not {least} to {most}"));
        }
        let stray = |calls: &[u64], possible: &[u64]| {
            let mut possible = possible.iter();
            calls.iter().position(|call| !possible.any(|p| p == call))
        };
        let wrong = match self.order {
            Order::Prefix => calls.iter().zip(&self.possible).position(|(a, b)| a != b),
            Order::Subsequence => stray(&calls, &self.possible),
            Order::Unordered => {
                let mut possible = self.possible.clone();
                possible.sort_unstable();
                calls.sort_unstable();
                stray(&calls, &possible)
            }
            Order::Unknown => None,
        };
        wrong.map_or(Ok(()), |call| Err(format!("got a wrong argument in call {call} of {count}")))
    }
}

/// A range of pulls of a node's output. The pull after the last element finds the end.
#[derive(Clone, Copy, Default)]
struct Demand {
    least: usize,
    most: usize,
}

pub fn expect(program: &Program, traces: &[Trace], mut logs: Vec<Vec<u64>>) -> Vec<Calls> {
    let demands = demands(program, traces);
    let options = program.options;
    let mut all = Vec::new();
    for (id, ((node, trace), demand)) in program.nodes.iter().zip(traces).zip(demands).enumerate() {
        let shared_view = matches!(node.kind, Kind::Per(_) | Kind::InGroups(_));
        let nested = match &node.kind {
            Kind::Apply(_) => node.workers.len() > 1,
            kind => {
                matches!(kind, Kind::Per(_) | Kind::PerSink(..) | Kind::Concat(_)) || runs_in_groups(kind)
            }
        };
        let order = match () {
            () if options.speculate && nested => Order::Unknown,
            // Tasks are cut by position, so a view is stored beyond its exits in each segment.
            () if options.parallel && exits_in_view(&node.kind) && program.may_cross(id) => Order::Unknown,
            // A later pass, task or kernel does not know which groups have finished.
            () if exits_in_groups(&node.kind) && (options.parallel || program.shares_groups(id)) => {
                Order::Unknown
            }
            () if options.parallel || runs_in_groups(&node.kind) => Order::Unordered,
            // Past its exit, a worker runs in the strips of long segments but not in short ones.
            () if options.speculate => Order::Subsequence,
            () if shared_view => Order::Subsequence,
            () => Order::Prefix,
        };
        for (column, id) in (node.inputs.len()..).zip(node.workers.clone()) {
            let mut possible = std::mem::take(&mut logs[id]);
            if demand.most < trace.end() {
                possible.truncate(trace.after(demand.most)[column]);
            }
            let least = trace.after(if shared_view { 0 } else { demand.least })[column];
            all.push(Calls { least, possible, order });
        }
    }
    all
}

fn demands(program: &Program, traces: &[Trace]) -> Vec<Demand> {
    let mut demands = vec![Demand::default(); traces.len()];
    let mut live = vec![false; traces.len()];
    for (id, node) in program.nodes.iter().enumerate().rev() {
        let (trace, demand) = (&traces[id], &mut demands[id]);
        if node.kind.always_runs() {
            (live[id], demand.least, demand.most) = (true, trace.end(), trace.end());
        }
        if !live[id] {
            continue;
        }
        if may_run_to_the_end(program, id) {
            demand.most = trace.end();
        }
        // The oracle's `concat` takes all its input at once, and so cannot tell what less would cost.
        if matches!(node.kind, Kind::GroupConcat(_)) && demand.least < trace.end() {
            demand.least = 0;
        }
        let slack = usize::from(reads_ahead(&node.kind));
        if demand.least < trace.end() || ends_early(&node.kind) {
            demand.least = demand.least.saturating_sub(slack);
        }
        let (least, most) = (trace.after(demand.least), trace.after(demand.most));
        if let Kind::Join(_) = node.kind {
            demand.most = trace.end().min(demand.most + 1);
        }
        for (column, &input) in node.inputs.iter().enumerate() {
            let (demand, end) = (&mut demands[input], traces[input].end());
            demand.least = demand.least.max(least[column]);
            demand.most = demand.most.max(most[column] + slack).min(end);
            live[input] = true;
        }
    }
    demands
}

/// Whether the node may be an element ahead of, or behind, what its output has needed so far.
fn reads_ahead(kind: &Kind) -> bool {
    use Kind::*;
    matches!(kind, Combine | Join(_) | Runs | Per(_) | Replicate)
}

fn exits_in_view(kind: &Kind) -> bool {
    matches!(kind, Kind::Per(operators) if operators.iter().any(Operator::exits_early))
}

fn exits_in_groups(kind: &Kind) -> bool {
    match kind {
        Kind::GroupSink(_, sink) if sink.exits_early() => true,
        Kind::InGroups(operators) | Kind::GroupSink(operators, _) | Kind::GroupConcat(operators) => {
            operators.iter().any(Operator::exits_early)
        }
        _ => false,
    }
}

/// Whether the oracle calls its workers a group at a time, and not in the order of the elements.
fn runs_in_groups(kind: &Kind) -> bool {
    matches!(kind, Kind::InGroups(_) | Kind::GroupSink(..) | Kind::GroupConcat(_))
}

/// Whether its output can end before its inputs have.
fn ends_early(kind: &Kind) -> bool {
    matches!(kind, Kind::Join(Join::ZipShortest | Join::ByNumber(_) | Join::Intersection | Join::Difference))
}

fn may_run_to_the_end(program: &Program, id: NodeId) -> bool {
    let node = &program.nodes[id];
    let group = |kind: &Kind| match *kind {
        Kind::Source(_, extent) => Some(Extent::group(extent)),
        Kind::Offsets(group, _) => Some(group),
        _ => None,
    };
    // A stream keeps in step with the sources that share its loop, to check their lengths.
    let shares_loop = matches!(node.kind, Kind::Source(Source::Stream(..) | Source::MappedStream(..), _))
        && {
            let groups = program.nodes.iter().map(|other| group(&other.kind));
            groups.filter(|&other| other == group(&node.kind)).count() > 1
        };
    let may_be_stored = super::stores::may_be_stored_whole(program, id);
    // A descriptor checks that it covers its data, for as long as anything reads that data.
    let checks_cover = matches!(node.kind, Kind::Segments);
    let is_eager = matches!(node.kind, Kind::GroupConcat(_));
    program.options.speculate
        || program.options.parallel
        || shares_loop
        || may_be_stored
        || checks_cover
        || is_eager
}
