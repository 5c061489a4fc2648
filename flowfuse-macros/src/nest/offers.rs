//! Guards without a branch.
//!
//! Below such a guard, each node gives an option and each sink is *offered* one, so that the flags never
//! reach the branch predictor. That suits a guard with only maps, other guards and light sinks below it.

use super::{Loop, Nest, Statement};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::{Kind, Step};
use crate::options::Options;
use crate::passes::{Op, Subgraph};
use crate::syntax::weight::Weight;
use std::collections::BTreeSet;

/// The guards of `nest` that need no branch are marked so, and the elements below them become slots.
pub fn mark(nest: &mut Nest, options: &Options) {
    if options.strips && !options.scalar {
        let marker = Marker { graph: &nest.graph, is_parallel: options.parallel.is_some(), is_short: false };
        marker.each(&mut nest.root, &mut nest.values.slots);
    }
}

#[derive(Clone, Copy)]
struct Marker<'a> {
    graph: &'a Subgraph,
    is_parallel: bool,
    /// Whether the loop leaves long inputs to its strips. On a short one, a wrong guess at a branch costs
    /// more than storing and counting in vain for every element.
    is_short: bool,
}

impl Marker<'_> {
    fn each(self, each: &mut Loop, slots: &mut BTreeSet<NodeId>) {
        Marker { is_short: each.strips.is_ok() && !self.is_parallel, ..self }.block(&mut each.body, slots);
    }

    fn block(self, block: &mut [Statement], slots: &mut BTreeSet<NodeId>) {
        for statement in block {
            let nodes = self.nodes(statement);
            match statement {
                Statement::Guard { select, .. } if nodes.is_some() && !self.goes_by(*select, |_| true) => {
                    offer(statement);
                    slots.extend(nodes.into_iter().flatten().filter(|&id| !self.graph[id].is_sink()));
                }
                Statement::Guard { body, .. } | Statement::Wanted { body, .. } => self.block(body, slots),
                Statement::Loop(each) => self.each(each, slots),
                _ => {}
            }
        }
    }

    /// The nodes of a statement, if they can all run on options.
    fn nodes(self, statement: &Statement) -> Option<Vec<NodeId>> {
        let body = match statement {
            Statement::Run(node) => return self.takes_options(&self.graph[*node]).then(|| vec![*node]),
            Statement::Guard { select, body, .. }
                if !self.goes_by(*select, |step| !self.counts_in_vain(step)) =>
            {
                body
            }
            // A task sets aside the failures of what it may not have wanted.
            Statement::Wanted { body, .. } if !self.is_parallel => body,
            _ => return None,
        };
        Some(body.iter().map(|each| self.nodes(each)).collect::<Option<Vec<_>>>()?.concat())
    }

    /// Whether a guard is of such a kind, and predictable: it goes by position, or changes its answer once.
    fn goes_by(self, select: NodeId, is_such: impl Fn(&Step) -> bool) -> bool {
        let test = self.graph.get(select).and_then(|select| self.graph.get(select.series()));
        test.is_some_and(|test| test.finishes() || test.step_is(|step| step.sieves() && is_such(step)))
    }

    fn counts_in_vain(self, step: &Step) -> bool {
        self.is_short && step.only_counts()
    }

    fn takes_options(self, op: &Op) -> bool {
        let is_stored = |op: &Op| op.held.is_some() || op.is_lent || !op.until.is_empty();
        let inputs = op.inputs.iter().filter_map(|&input| self.graph.get(self.graph.base(input)));
        let is_light = match op.primitive {
            Primitive::Map(step) => {
                matches!(step.kind, Kind::Call | Kind::Copy | Kind::Clone | Kind::Tuple)
                    || self.counts_in_vain(step)
            }
            Primitive::Sink(step) => step.takes_offers(self.is_short),
            Primitive::Select(_) | Primitive::Unwrap | Primitive::Zip | Primitive::Combine => true,
            _ => false,
        };
        is_light && op.weight <= Weight::Light && !inputs.chain([op]).any(is_stored)
    }
}

fn offer(statement: &mut Statement) {
    if let Statement::Guard { is_offered, .. } = statement {
        *is_offered = true;
    }
    if let Statement::Guard { body, .. } | Statement::Wanted { body, .. } = statement {
        body.iter_mut().for_each(offer);
    }
}
