//! A nest as an outline: its sinks and named series, under the guards and inner loops that they are in.

use super::names::Names;
use super::{Page, choices};
use crate::graph::{NodeId, Primitive};
use crate::loops::picks;
use crate::nest::strips::Guard;
use crate::nest::{self, Loop, Nest, Statement};
use crate::passes::Op;
use crate::rates::RateId;

pub struct Outline<'a> {
    pub names: Names<'a>,
    pub nest: &'a Nest,
    /// Whether the outermost loop takes the strips that it has.
    pub has_strips: bool,
}

impl<'a> Outline<'a> {
    pub fn write(&self, page: &mut Page) {
        self.rate(page, self.nest.root.rate);
    }

    fn rate(&self, page: &mut Page, rate: RateId) {
        let (graph, mut items) = (&self.nest.graph, Vec::new());
        for (id, op) in graph.iter().filter(|(_, op)| op.rate == rate) {
            let is_used = |&(below, _): &(RateId, bool)| graph.any(|op| op.rate == below);
            for (below, keep) in op.opened.iter().copied().zip([true, false]).filter(is_used) {
                page.items(std::mem::take(&mut items));
                page.say(self.heading(id, below, keep));
                self.rate(&mut page.inner(), below);
            }
            items.extend(self.item(id, op));
        }
        page.items(items);
    }

    fn item(&self, id: NodeId, op: &Op) -> Option<String> {
        let names = &self.names;
        let stored = names.pass.stores.iter().find(|&&(store, _)| store == id);
        match op.primitive {
            _ if stored.is_some() => stored.map(|&(_, stored)| format!("stores {}", names.long(stored))),
            Primitive::Sink(_) => Some(names.chain(id)),
            Primitive::Outlet(_) => Some(format!("hands on {}", names.long(*op.inputs.first()?))),
            Primitive::Source(_) | Primitive::Inlet(_) => None,
            // These stand in a heading.
            _ if !op.opened.is_empty() || self.guard_of(id).is_some() => None,
            _ => op.origin.name.is_some().then(|| names.definition(id)),
        }
    }

    /// The selector that the same call made, if `id` is what a guard lets through.
    fn guard_of(&self, id: NodeId) -> Option<NodeId> {
        let op = &self.nest.graph[id];
        let select = *op.inputs.get(1).filter(|_| op.primitive.is_packed())?;
        self.names.are_one_call(id, select).then_some(select)
    }

    fn heading(&self, opener: NodeId, rate: RateId, keep: bool) -> String {
        let (names, op) = (&self.names, &self.nest.graph[opener]);
        let label = names.plan.rated.label(rate).map(|label| format!(" at the rate {label}"));
        let label = label.unwrap_or_default();
        match op.primitive {
            Primitive::Select(_) => {
                format!(
                    "guard {}{label}, by {}",
                    self.guard(opener, rate, keep),
                    choices::guard(self.how(opener))
                )
            }
            Primitive::Runs => format!("at the end of each run of {}{label}", names.definition(opener)),
            _ if op.unrolls() => format!("{}{label}, unrolled if those are arrays", names.definition(opener)),
            _ => {
                let how = self.inner(opener).map(|each| format!(": {}", choices::back_end(names.plan, each)));
                let picker = picks::picker(names.plan, &self.nest.graph, opener);
                let picked = picker.map(|picker| {
                    format!(
                        "; left out where {} rejects it, if nothing can tell",
                        self.nest.graph[picker].origin.call
                    )
                });
                let (how, picked) = (how.unwrap_or_default(), picked.unwrap_or_default());
                format!("inner loop {}{label}{how}{picked}", names.definition(opener))
            }
        }
    }

    fn guard(&self, select: NodeId, side: RateId, keep: bool) -> String {
        let names = &self.names;
        let mut members = self.nest.graph.iter().filter(|(_, op)| op.rate == side).map(|(id, _)| id);
        match (members.find(|&id| self.guard_of(id) == Some(select)), keep) {
            (Some(member), true) => names.definition(member),
            (Some(member), false) => {
                let name = names.given(member).map(|name| format!("{name} = ")).unwrap_or_default();
                format!("{name}what {} rejects", names.chain(member))
            }
            (None, true) => names.definition(select),
            (None, false) => format!("!{}", names.long(select)),
        }
    }

    pub fn inner(&self, opener: NodeId) -> Option<&'a Loop> {
        nest::loops(&self.nest.root.body).into_iter().find(|each| each.opener == Some(opener))
    }

    /// How a guard runs on a long input.
    pub fn how(&self, select: NodeId) -> Guard {
        let graph = &self.nest.graph;
        let around = graph.path(graph[select].rate).map(|(_, opener)| opener);
        let around = around.into_iter().find(|&opener| graph[opener].repeats() && !graph[opener].unrolls());
        let around = around.map_or(self.has_strips.then_some(&self.nest.root), |opener| self.inner(opener));
        match around.and_then(|each| each.strips.as_ref().ok()) {
            Some(stage) => stage.guard(select),
            None if is_offered(&self.nest.root.body, select) => Guard::Mask,
            None => Guard::Branch,
        }
    }
}

fn is_offered(block: &[Statement], wanted: NodeId) -> bool {
    block.iter().any(|statement| {
        matches!(*statement, Statement::Guard { select, is_offered: true, .. } if select == wanted)
            || statement.blocks().into_iter().any(|block| is_offered(block, wanted))
    })
}
