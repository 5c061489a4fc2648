//! The choices of a loop's plan, in words.

use super::list;
use super::names::Names;
use crate::graph::NodeId;
use crate::loops::batches::{Batches, Pace};
use crate::loops::checks::Check;
use crate::loops::hints::{Certainty, Hint};
use crate::loops::nest::{Driver, NestPlan};
use crate::nest::Loop;
use crate::nest::strips::{Guard, NoStrips};
use crate::passes::Subgraph;
use crate::plan::Plan;
use crate::simplify::Derivation;

pub fn back_end(plan: &Plan, each: &Loop) -> String {
    let reason = match each.strips {
        Ok(_) => return "strips, because its workers may run a block at a time".to_owned(),
        Err(NoStrips::Asked) if plan.flow.options.scalar => "the flow says `#![scalar]`",
        Err(NoStrips::Asked) => "its workers share a cell",
        Err(NoStrips::Lends) => "one consumer of `refs_mut` writes what another reads",
        Err(NoStrips::OnlyCounts) => "it only counts or keeps the last, and tests nothing",
        Err(NoStrips::ExitsEarly) => "it can finish early, and might be seen to run past that point",
        Err(NoStrips::EndsGroups) => "a group can finish early, and its workers must stop there",
        Err(NoStrips::HoldsLoop) => "it holds an inner loop, and only innermost loops have strips",
        Err(NoStrips::Short) => "its length is a small constant, and it is unrolled",
        Err(NoStrips::Runs) => "each key decides whether a run ends",
        Err(NoStrips::Paced) => "a source is read an element at a time, in step with something else",
        Err(NoStrips::HandsOn) => "it hands its elements to another loop, which has its own back end",
        Err(NoStrips::Fails) => "strips could not stop its effects at the element that fails",
        Err(NoStrips::TooWide) => "strips would need too many columns",
        Err(NoStrips::Unplanned) => "it runs for one element at a time",
    };
    format!("scalar, because {reason}")
}

/// The same for an outermost loop, whose driver may leave its strips unused.
pub fn outermost(plan: &Plan, nest: &NestPlan) -> String {
    let root = &nest.nest.root;
    match nest.driver {
        _ if root.strips.is_err() || nest.strips().is_some() => back_end(plan, root),
        Driver::Folded { .. } => "folded, because it only reduces a stream".to_owned(),
        _ => "scalar, because it may have to wait for a batch at any element".to_owned(),
    }
}

pub fn batches(batches: &Batches) -> String {
    let pace = match batches.pace {
        Pace::Whole { .. } => "the loop runs for each batch",
        Pace::Chunked(_) => "the loop runs for the whole chunks of each batch, and waits within the others",
        Pace::Suspended => "the loop waits wherever a batch ends",
    };
    format!("{pace}, and {}", if batches.merge.is_some() { "can merge" } else { "cannot merge" })
}

pub fn guard(guard: Guard) -> &'static str {
    match guard {
        Guard::Branch => "a branch",
        Guard::Mask => "a mask",
        Guard::Compress => "a compress",
        Guard::Span => "a span of the column",
    }
}

/// What a check means to the user, unless it is only the compiler's own affair.
pub fn check(names: &Names, check: &Check) -> Option<String> {
    Some(match check {
        Check::SameLength(first, _) if names.groups_of(*first).is_some() => return None,
        Check::Covers { descriptor, .. } | Check::SegmentsEnd { descriptor, .. }
            if names.call(*descriptor).starts_with("chunks(") =>
        {
            return None;
        }
        Check::SameLength(..) => "zipped sources have one length".to_owned(),
        Check::SameExtent(zipped) => {
            format!("{} and {} have one length", names.short(zipped.own), names.short(zipped.later))
        }
        Check::Covers { descriptor, .. } | Check::SegmentsEnd { descriptor, .. } => {
            format!("{} covers its data", names.short(*descriptor))
        }
        Check::EndsWith { source, pace } => format!("{} ends with {pace}", names.short(*source)),
        Check::ProducerEnds(_) | Check::RunsOut(_) => return None,
    })
}

/// What a sink is told of its length, if that is exact.
pub fn hint(names: &Names, hint: &Hint) -> Option<String> {
    let is_of_groups = |source: &NodeId| names.groups_of(*source).is_some();
    (matches!(hint.certainty, Certainty::Exactly) && !hint.sources.iter().any(is_of_groups))
        .then(|| format!("{} is told its exact length before the loop", names.sink(hint.sink)))
}

pub fn derivation(graph: &Subgraph, derivation: &Derivation) -> String {
    let of = |above: &Derivation| self::derivation(graph, above);
    match derivation {
        Derivation::Source(source) | Derivation::Stream(source) => graph[*source].origin.call.to_string(),
        Derivation::Map(node, above) | Derivation::Position(node, above) => {
            format!("{}.{}", of(above), graph[*node].origin.call)
        }
        Derivation::Enumerate(above) => format!("{}.enumerate()", of(above)),
        Derivation::Zip(parts) => format!("zip({})", list(parts.iter().map(of))),
    }
}
