//! The choices of a loop's plan, in words.

use super::{list, name};
use crate::loops::batches::{Batches, Pace};
use crate::loops::checks::Check;
use crate::loops::hints::{Certainty, Hint};
use crate::loops::nest::Driver;
use crate::loops::strips::Strips;
use crate::nest::Loop;
use crate::nest::strips::{Guard, NoStrips, Stage};
use crate::passes::Subgraph;
use crate::plan::Plan;
use crate::simplify::Derivation;

pub fn back_end(each: &Loop) -> String {
    let reason = match &each.strips {
        Ok(stage) => return strips(stage),
        Err(NoStrips::Asked) => "the flow says `#![scalar]`, or its workers share a cell",
        Err(NoStrips::Lends) => "one consumer of `refs_mut` writes what another reads",
        Err(NoStrips::OnlyCounts) => "it only counts or keeps the last, and tests nothing",
        Err(NoStrips::ExitsEarly) => {
            "it can finish early, and only evidently harmless workers may run past that (`#![speculate]` allows any, for counted sources)"
        }
        Err(NoStrips::EndsGroups) => {
            "a group can finish early, and its workers must stop there (`#![speculate]` lets them run on)"
        }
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

fn strips(stage: &Stage) -> String {
    let compresses = stage.masks();
    format!(
        "strips, because its workers may run a block at a time (compressed guards: {compresses}, columns: {}); \
         scalar for short inputs and for large or owning elements",
        stage.columns().len()
    )
}

pub fn batches(batches: &Batches) -> String {
    let pace = match batches.pace {
        Pace::Whole { .. } => "the loop runs for each batch",
        Pace::Suspended => "the loop waits wherever a batch ends",
    };
    format!("{pace}, and {}", if batches.merge.is_some() { "can merge" } else { "cannot merge" })
}

pub fn driver(driver: &Driver) -> String {
    let strips = |strips: &Strips| format!("strips from {} elements on", strips.least);
    match driver {
        Driver::Iterator => "an iterator, an element for each call".to_owned(),
        Driver::Dense(_) => "the loop of its `flat_map`".to_owned(),
        Driver::Folded { is_wide: false, .. } => "the stream's own `fold`".to_owned(),
        Driver::Folded { .. } => "the stream's own `fold`, with the widest vectors if it is long".to_owned(),
        Driver::Elements => "an element at a time".to_owned(),
        Driver::Dispatched { rows: None, .. } => {
            "an element at a time, with strips in its inner loops".to_owned()
        }
        Driver::Dispatched { .. } => {
            "a segment at a time, with the widest vectors if the segments are long".to_owned()
        }
        Driver::Vectors(own) => {
            format!("strips with no column, and the widest vectors from {} elements on", own.least)
        }
        Driver::Strips(own) => strips(own),
        Driver::Searching { strips: own, lead, .. } => format!(
            "{lead} single elements, then growing strips{}",
            if own.provisos.is_empty() { "" } else { " if the types are primitive" }
        ),
        Driver::Alternating { strips: own, registers, .. } => format!(
            "{}, by turns with single elements{}",
            strips(own),
            if registers.is_some() { "; numbers of 4 or 8 bytes are compressed in registers" } else { "" }
        ),
    }
}

pub fn guard(guard: Guard) -> &'static str {
    match guard {
        Guard::Branch => "a branch",
        Guard::Mask => "a mask",
        Guard::Compress => "a compress",
        Guard::Span => "a span of the column",
    }
}

pub fn check(plan: &Plan, check: &Check) -> String {
    let name = |node| name(plan, node);
    match check {
        Check::SameLength(first, other) => format!("{} and {} have one length", name(*first), name(*other)),
        Check::SameExtent(zipped) => {
            format!("{} and {} have one length", name(zipped.own), name(zipped.later))
        }
        Check::Covers { descriptor, data, .. } | Check::SegmentsEnd { descriptor, data, .. } => {
            format!("{} covers {}", name(*descriptor), name(*data))
        }
        Check::EndsWith { source, pace } => format!("{} ends with {pace}", name(*source)),
        Check::ProducerEnds(source) | Check::RunsOut(source) => {
            format!("the producer of {} has ended", name(*source))
        }
    }
}

pub fn hint(plan: &Plan, hint: &Hint) -> String {
    let sources = Vec::from_iter(hint.sources.iter().map(|&source| name(plan, source))).join(" and ");
    let items = if hint.arrays.is_empty() { "" } else { "items for the " };
    match hint.certainty {
        Certainty::Exactly => format!("exactly the {items}elements of {sources}"),
        Certainty::AtMost => format!("at most the {items}elements of {sources}"),
        Certainty::About => format!("room at first by the length of {sources}"),
    }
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
