//! A plan in words, or as a picture.

mod choices;
mod operations;
mod picture;
mod text;

use crate::graph::{NodeId, Site};
use crate::loops::FlowPlan;
use crate::options::Format;
use crate::passes::{Op, Pass};
use crate::plan::Plan;
use std::fmt::Write;

pub fn explain(whole: &FlowPlan) -> String {
    let plan = whole.plan;
    let flows = outermost(plan);
    let loops: usize =
        flows.iter().map(|plan| plan.loops.iter().filter(|each| !each.pass.is_idle()).count()).sum();
    let buffers: usize = all(plan)
        .iter()
        .flat_map(|plan| &plan.loops)
        .map(|each| each.pass.stores.len() + each.producers.len() + tables(&each.pass))
        .sum();
    let summary = format!("loops: {loops}, buffers: {buffers}");
    match plan.flow.options.format {
        Format::Text => {
            let mut text = summary + "\n";
            text::Page { text: &mut text, depth: 0 }.flow(whole, &mut 0);
            text
        }
        Format::Mermaid => picture::mermaid(&all(plan), &summary),
        Format::Dot => picture::dot(&all(plan), &summary),
    }
}

/// A table counts as one buffer, with all the states of its groups.
fn tables(pass: &Pass) -> usize {
    pass.graph.select(Op::is_table).len()
}

/// The flows whose loops are inside no worker.
fn outermost<'a>(plan: &'a Plan<'a>) -> Vec<&'a Plan<'a>> {
    let inner = plan.inner.iter().filter(|inner| inner.flow.site == Site::Statement);
    [plan].into_iter().chain(inner.flat_map(outermost)).collect()
}

fn all<'a>(plan: &'a Plan<'a>) -> Vec<&'a Plan<'a>> {
    [plan].into_iter().chain(plan.inner.iter().flat_map(all)).collect()
}

/// The user's name for a series, or a made-up one.
fn name(plan: &Plan, node: NodeId) -> String {
    let graph = &plan.rated.graph;
    match graph.nodes.get(node.0).and_then(|node| node.origin.name.as_ref()) {
        Some(name) => name.to_string(),
        None => format!("s{}", node.0 + 1),
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn line(text: &mut String, depth: usize, line: std::fmt::Arguments<'_>) {
    // Writing to a `String` cannot fail.
    let _ = writeln!(text, "{:indent$}{line}", "", indent = 2 * depth);
}
