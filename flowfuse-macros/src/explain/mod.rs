//! A plan in words, or as a picture.

mod choices;
mod integers;
mod names;
mod notes;
mod outline;
mod picture;
mod text;

use crate::graph::Site;
use crate::loops::FlowPlan;
use crate::options::Format;
use crate::passes::{Op, Pass};
use crate::plan::Plan;
use std::fmt::{Display, Write};

/// A list goes on to a new line at about this many characters.
const WIDTH: usize = 90;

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
            Page { text: &mut text, depth: 0 }.flow(whole, &mut 0);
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

/// Text at some depth of indentation.
struct Page<'a> {
    text: &'a mut String,
    depth: usize,
}

impl Page<'_> {
    fn inner(&mut self) -> Page<'_> {
        Page { text: self.text, depth: self.depth + 1 }
    }

    fn say(&mut self, words: impl Display) {
        line(self.text, self.depth, format_args!("{words}"));
    }

    /// A list, on as few lines as hold it. What is repeated stands once.
    fn items(&mut self, items: Vec<String>) {
        let mut lines: Vec<String> = Vec::new();
        for (_, item) in items.iter().enumerate().filter(|&(index, item)| !items[..index].contains(item)) {
            let item = match items.iter().filter(|other| *other == item).count() {
                1 => item.clone(),
                count => format!("{item} ({count} times)"),
            };
            match lines.last_mut() {
                Some(last) if last.len() + item.len() < WIDTH => *last += &format!("; {item}"),
                _ => lines.push(item),
            }
        }
        lines.into_iter().for_each(|words| self.say(words));
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn line(text: &mut String, depth: usize, line: std::fmt::Arguments<'_>) {
    // Writing to a `String` cannot fail.
    let _ = writeln!(text, "{:indent$}{line}", "", indent = 2 * depth);
}
