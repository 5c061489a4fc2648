//! Ordered nodes to nested blocks.

use super::demand::is_finisher;
use super::order::{Order, openers};
use super::strips::NoStrips;
use super::{Demand, Demands, Loop, Statement};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;

struct Builder<'a> {
    graph: &'a Subgraph,
    demands: &'a Demands,
    order: &'a Order,
}

/// A block that is still being filled.
enum Open {
    Guard(RateId),
    Wanted(Demand),
}

/// The outermost loop. A stage runs to the end of its strip whatever its demand.
pub fn root(graph: &Subgraph, demands: &Demands, order: &Order, is_stage: bool) -> Loop {
    let rate = graph.iter().map(|(_, op)| graph.root_of(op.rate)).next().expect("a loop has nodes");
    let heads = graph.select(|op| op.rate == rate && op.inputs.is_empty());
    let demand =
        if is_stage { Demand::always() } else { Demand::any(heads.into_iter().map(|head| &demands[head])) };
    let builder = Builder { graph, demands, order };
    let body = builder.block(order.members(None), rate, &demand);
    Loop { opener: None, rate, demand, body, end: builder.flushes(None), strips: Err(NoStrips::Unplanned) }
}

impl Builder<'_> {
    /// `members`, which are at `rate` or under guards of it. `known` was checked just before.
    ///
    /// A node's demand names only finishers that are below it, so nothing in the same iteration can
    /// end it before the node has run, and one check serves many nodes. The exception is the end of
    /// a run, which feeds sinks before the current element gets to them.
    fn block(&self, members: &[NodeId], rate: RateId, known: &Demand) -> Vec<Statement> {
        let (mut outermost, mut open): (Vec<Statement>, Vec<(Open, Vec<Statement>)>) =
            (Vec::new(), Vec::new());
        let mut known = known.clone();
        for &id in members.iter().filter(|&&id| !self.graph[id].primitive.is_alias()) {
            let demand = &self.demands[id];
            let mut guards: Vec<RateId> = self
                .graph
                .path(self.graph[id].rate)
                .map(|(side, _)| side)
                .take_while(|&side| side != rate)
                .collect();
            let mut fits = |block: &Open| match block {
                Open::Guard(side) => guards.pop_if(|outermost| outermost == side).is_some(),
                Open::Wanted(wanted) => demand.implies(wanted),
            };
            let depth = open.iter().take_while(|(block, _)| fits(block)).count();
            self.close(&mut open, depth, &mut outermost);
            open.extend(guards.into_iter().rev().map(|side| (Open::Guard(side), Vec::new())));
            let is_checked =
                |(block, _): &(Open, _)| matches!(block, Open::Wanted(wanted) if wanted.implies(demand));
            if !known.implies(demand) && !open.iter().any(is_checked) {
                open.push((Open::Wanted(demand.clone()), Vec::new()));
            }
            open.last_mut().map_or(&mut outermost, |(_, body)| body).extend(self.statements(id));
            if matches!(self.graph[id].primitive, Primitive::Runs) || self.ends_runs(id) {
                known = Demand::always();
                let depth = open.iter().take_while(|(block, _)| matches!(block, Open::Guard(_))).count();
                self.close(&mut open, depth, &mut outermost);
            }
        }
        self.close(&mut open, 0, &mut outermost);
        outermost
    }

    fn ends_runs(&self, id: NodeId) -> bool {
        let op = &self.graph[id];
        op.repeats()
            && self.graph.any(|inner| inner.delays() && self.graph.is_within(inner.rate, op.opened[0]))
    }

    fn close(&self, open: &mut Vec<(Open, Vec<Statement>)>, depth: usize, outermost: &mut Vec<Statement>) {
        while open.len() > depth
            && let Some((block, body)) = open.pop()
        {
            let statement = match block {
                Open::Wanted(demand) => Statement::Wanted { demand, body },
                Open::Guard(side) => {
                    let select = self.graph.opener(side).expect("a guard has a selector");
                    Statement::Guard {
                        select,
                        keep: self.graph[select].opened[0] == side,
                        is_offered: false,
                        body,
                    }
                }
            };
            open.last_mut().map_or(&mut *outermost, |(_, body)| body).push(statement);
        }
    }

    fn statements(&self, id: NodeId) -> Vec<Statement> {
        let op = &self.graph[id];
        match op.primitive {
            Primitive::FlatMap(_) | Primitive::Segments => {
                let (rate, demand) = (op.opened[0], self.demands[id].clone());
                let mut body = Vec::from_iter(
                    matches!(op.primitive, Primitive::FlatMap(_)).then_some(Statement::Element(id)),
                );
                body.extend(self.block(self.order.members(Some(id)), rate, &demand));
                // A segment that is wanted at its start stays so, unless something in it can finish.
                let is_inside = |op: &Op| self.graph.is_within(op.rate, rate);
                let lasts = matches!(op.primitive, Primitive::Segments)
                    && !self.graph.any(|op| is_inside(op) && is_finisher(op));
                let demand = if lasts { Demand::always() } else { demand };
                let each = Loop {
                    opener: Some(id),
                    rate,
                    demand,
                    body,
                    end: self.flushes(Some(id)),
                    strips: Err(NoStrips::Unplanned),
                };
                self.restarts(id).chain([Statement::Loop(Box::new(each))]).collect()
            }
            Primitive::Runs => {
                let early = self.block(&self.run_members(id, true), op.opened[0], &Demand::always());
                vec![Statement::Runs {
                    runs: id,
                    end: self.run_end(id),
                    start: self.restarts(id).chain(early).collect(),
                }]
            }
            _ => vec![Statement::Run(id)],
        }
    }

    /// A sink in a view restarts when its result is taken.
    fn restarts(&self, descriptor: NodeId) -> impl Iterator<Item = Statement> + use<> {
        let states = self.graph.select(|op| {
            op.scope.descriptor() == Some(descriptor)
                && op.primitive.has_state()
                && !matches!(op.primitive, Primitive::Sink(_))
        });
        states.into_iter().map(Statement::Restart)
    }

    /// The outer nodes of `runs` that are `early`: those that its data needs, through `replicate`.
    fn run_members(&self, runs: NodeId, early: bool) -> Vec<NodeId> {
        let members = self.order.members(Some(runs));
        let replicated =
            self.graph.select(|op| matches!(op.primitive, Primitive::Replicate) && op.descriptor() == runs);
        let member_of = |id: NodeId| {
            [id].into_iter()
                .chain(openers(self.graph, self.graph[id].rate))
                .find(|each| members.contains(each))
        };
        let needed =
            self.order.needed_by(replicated.into_iter().filter_map(|id| member_of(self.graph[id].series())));
        members.iter().copied().filter(|member| needed.contains(member) == early).collect()
    }

    fn run_end(&self, runs: NodeId) -> Vec<Statement> {
        let mut end = self.flushes(Some(runs));
        end.extend(self.block(&self.run_members(runs, false), self.graph[runs].opened[0], &Demand::always()));
        end
    }

    /// What ends the segments of `view`, or the whole loop.
    fn flushes(&self, view: Option<NodeId>) -> Vec<Statement> {
        let flush = |node: NodeId| {
            let op = &self.graph[node];
            let body = if matches!(op.primitive, Primitive::Runs) {
                self.run_end(node)
            } else {
                let select = self.graph.select(|select| {
                    matches!(select.primitive, Primitive::Select(_)) && select.series() == node
                });
                let is_below = |&id: &NodeId| {
                    select.iter().any(|&select| {
                        id == select
                            || self.graph.is_within(self.graph[id].rate, self.graph[select].opened[0])
                    })
                };
                let members = self.order.members(openers(self.graph, op.rate).next());
                self.block(
                    &Vec::from_iter(members.iter().copied().filter(is_below)),
                    op.rate,
                    &self.demands[node],
                )
            };
            match (Statement::Flush { node, body }, &self.demands[node]) {
                (flush, demand) if demand.is_always() => flush,
                (flush, demand) => Statement::Wanted { demand: demand.clone(), body: vec![flush] },
            }
        };
        self.graph.select(|op| op.delays() && op.scope.descriptor() == view).into_iter().map(flush).collect()
    }
}
