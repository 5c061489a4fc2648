//! Regions, joins and users' operators, each written as a process.

use super::network::JoinNode;
use super::process::{Action, ChannelId, Label, Operation, Process};
use super::rewrite::lead;
use super::strays::Strays;
use super::{Network, suspended};
use crate::graph::{self, Exit, Inputs, NodeId, Primitive};
use crate::nest::{Nest, Statement};
use crate::operators::Join;
use crate::syntax::skeleton::{Reading, Skeleton, Stop};

/// The processes of a network: its regions, then its joins.
pub fn of(network: &Network, reading: Reading, strays: Strays) -> Vec<Process> {
    let regions = network.regions.iter().enumerate().map(|(index, nest)| {
        if network.ports(index).is_empty() {
            region(network, index, nest)
        } else {
            suspended::process(network, index)
        }
    });
    let joins = network.joins.iter().enumerate().map(|(index, join)| match &join.op.primitive {
        Primitive::Process(graph::Process::User(skeleton)) => user(index, join, skeleton, reading, strays),
        Primitive::Process(graph::Process::Join(kind)) => built_in(
            *kind,
            join.node,
            [join.inputs[0], join.inputs[1]],
            join.outputs[0].expect("a join is live by its output"),
        ),
        Primitive::Process(graph::Process::Flatten { .. }) => flatten(index, join),
        Primitive::Process(graph::Process::Relay) => relay(join),
        _ => unreachable!("a join is a process"),
    });
    regions.chain(joins).collect()
}

pub fn built_in(kind: Join, join: NodeId, [a, b]: [ChannelId; 2], to: ChannelId) -> Process {
    let mut process = Process::new([a, b], [to]);
    let p = &mut process;
    let (finish, begin) = (p.finish(), p.label());
    // Sends what `action` gives, and goes on at `next` if more is wanted.
    let send = |p: &mut Process, action: Action, next: Label| {
        let probe = p.while_wanted(next, finish);
        let push = p.add(Operation::Push(to), [probe]);
        p.case(action, [push])
    };
    // Copies the rest of an input. Gives the labels that start before a pull, and after one.
    let drain = |p: &mut Process, from: ChannelId, ended: Label| {
        let pull = p.label();
        let forward = send(p, Action::Forward { from, to }, pull);
        let take = p.take(from, forward, ended);
        p.link(pull, take);
        (pull, forward)
    };
    let first = match kind {
        Join::Chain => {
            let (second, _) = drain(p, b, finish);
            drain(p, a, second).0
        }
        Join::ZipShortest => {
            let pair = send(p, Action::Pair { a, b, to }, begin);
            let second = p.take(b, pair, finish);
            p.take(a, second, finish)
        }
        Join::Merge => {
            let ((_, only_a), (pull_only_b, only_b), compare) =
                (drain(p, a, finish), drain(p, b, finish), p.label());
            let (next_a, next_b) = (p.take(a, compare, only_b), p.take(b, compare, only_a));
            let arms = [
                send(p, Action::Forward { from: a, to }, next_a),
                send(p, Action::Forward { from: b, to }, next_b),
            ];
            let first = p.case(Action::First { join, a, b }, arms);
            p.link(compare, first);
            p.take(a, next_b, pull_only_b)
        }
        Join::Inner | Join::Intersection => {
            let compare = p.label();
            let (next_a, next_b) = (p.take(a, compare, finish), p.take(b, compare, finish));
            let both =
                if kind == Join::Inner { Action::Pair { a, b, to } } else { Action::Forward { from: a, to } };
            let both = send(p, both, begin);
            let order = p.case(Action::Compare { join, a, b }, [next_a, both, next_b]);
            p.link(compare, order);
            p.take(a, next_b, finish)
        }
        Join::Union => {
            let ((_, only_a), (pull_only_b, only_b), compare) =
                (drain(p, a, finish), drain(p, b, finish), p.label());
            let (next_a, next_b) = (p.take(a, compare, only_b), p.take(b, compare, only_a));
            let arms = [(a, next_a), (a, begin), (b, next_b)]
                .map(|(from, next)| send(p, Action::Forward { from, to }, next));
            let order = p.case(Action::Compare { join, a, b }, arms);
            p.link(compare, order);
            p.take(a, next_b, pull_only_b)
        }
        Join::Difference => {
            let ((_, only_a), compare) = (drain(p, a, finish), p.label());
            let (next_a, next_b) = (p.take(a, compare, finish), p.take(b, compare, only_a));
            let less = send(p, Action::Forward { from: a, to }, next_a);
            let order = p.case(Action::Compare { join, a, b }, [less, begin, next_b]);
            p.link(compare, order);
            p.take(a, next_b, finish)
        }
    };
    p.link(begin, first);
    p.start = p.while_wanted(begin, finish);
    process
}

fn relay(node: &JoinNode) -> Process {
    let (from, to) = (node.inputs[0], node.outputs[0].expect("a relay is live by its output"));
    let mut p = Process::new([from], [to]);
    let (finish, start) = (p.finish(), p.label());
    let push = p.add(Operation::Push(to), [start]);
    let forward = p.case(Action::Forward { from, to }, [push]);
    let take = p.take(from, forward, finish);
    let probe = p.while_wanted(take, finish);
    p.link(start, probe);
    p.start = start;
    p
}

fn flatten(join: usize, node: &JoinNode) -> Process {
    let (from, to) = (node.inputs[0], node.outputs[0].expect("a `flat_map` is live by its output"));
    let mut p = Process::new([from], [to]);
    let (finish, pull, next) = (p.finish(), p.label(), p.label());
    let probe = p.while_wanted(next, finish);
    let push = p.add(Operation::Push(to), [probe]);
    let step = p.case(Action::Next { join }, [push, pull]);
    let open = p.case(Action::Open { join }, [next]);
    let take = p.take(from, open, finish);
    p.link(next, step);
    p.link(pull, take);
    p.start = p.while_wanted(pull, finish);
    p
}

fn user(join: usize, node: &JoinNode, skeleton: &Skeleton, reading: Reading, strays: Strays) -> Process {
    let mut p = Process::new(node.inputs.iter().copied(), node.outputs.iter().flatten().copied());
    let finish = p.finish();
    let serve = |p: &mut Process, stop: Stop, next: Label, ended: Label| match stop {
        Stop::End => finish,
        Stop::Push(output) => node.outputs[output].map_or(next, |to| p.add(Operation::Push(to), [next])),
        Stop::Pull(input) => {
            let deliver = p.case(Action::Deliver { join, input }, [next]);
            p.take(node.inputs[input], deliver, ended)
        }
    };
    let strayed = match strays {
        Strays::Stuck => p.add(Operation::Stuck, []),
        Strays::Followed => {
            let (again, impossible) = (p.label(), p.label());
            let arms = skeleton.stops().map(|stop| serve(&mut p, stop, again, again));
            let arms: Vec<Label> = arms.chain([impossible]).collect();
            let locate = p.case(Action::Locate { join }, arms);
            let wake = p.case(Action::Wake { join }, [locate]);
            let probe = p.while_wanted(wake, finish);
            p.link(again, probe);
            locate
        }
    };
    let states: Vec<Label> = skeleton.states(reading).iter().map(|_| p.label()).collect();
    for (state, moves) in skeleton.states(reading).iter().enumerate() {
        let arms = moves.iter().map(|step| serve(&mut p, step.stop, states[step.next], states[step.ended]));
        let arms: Vec<Label> = arms.chain([strayed]).collect();
        let resume = p.case(Action::Resume { join, state }, arms);
        let probe = p.while_wanted(resume, finish);
        p.link(states[state], probe);
    }
    p.start = states[0];
    p
}

/// What is known, without looking at values, about the steps in which an outlet has an element.
/// Without such knowledge no series could be joined with its own tail.
struct Outlet {
    node: NodeId,
    channel: ChannelId,
    /// It has none in this many steps, then one in every step until a guard above it finishes.
    lead: Option<usize>,
    can_finish: bool,
}

impl Network {
    /// The guards whose end is the end of an outlet's series.
    pub fn finishers(&self, channel: ChannelId) -> Vec<NodeId> {
        let graph = &self.regions[self.region(channel)].graph;
        let tests = graph
            .path(graph[self.channels[channel.0].node].rate)
            .map(|(_, opener)| (opener, graph[opener].series()));
        // Above a node that holds an element back, the end of a guard is not yet the end.
        let tests = tests.take_while(|&(opener, test)| !graph[opener].delays() && !graph[test].delays());
        tests.map(|(_, test)| test).filter(|&test| graph[test].ends_series()).collect()
    }
}

fn outlet(network: &Network, nest: &Nest, node: NodeId) -> Option<Outlet> {
    let (graph, channel) = (&nest.graph, network.channel(node)?);
    Some(Outlet {
        node,
        channel,
        lead: lead(graph, graph[node].rate),
        can_finish: !network.finishers(channel).is_empty(),
    })
}

/// The node that a statement of a region's end flushes.
fn flushed(statement: &Statement) -> Option<NodeId> {
    match statement {
        Statement::Flush { node, .. } => Some(*node),
        other => flushed(other.blocks().first()?.first()?),
    }
}

fn region(network: &Network, region: usize, nest: &Nest) -> Process {
    let graph = &nest.graph;
    let outlets = graph.select(|op| matches!(op.primitive, Primitive::Outlet(Exit::Channel)));
    let outlets: Vec<Outlet> = outlets.into_iter().filter_map(|node| outlet(network, nest, node)).collect();
    let input = network.channel(nest.pacer());
    let mut p = Process::new(input, outlets.iter().map(|outlet| outlet.channel));

    let push_if_held = |p: &mut Process, channel: ChannelId, next: Label, otherwise: Label| {
        let push = p.add(Operation::Push(channel), [next]);
        p.case(Action::Holds(channel), [push, otherwise])
    };
    let mut end = p.finish();
    let has_followers = graph.select(|op| op.inputs.is_empty()).len() > 1;
    if has_followers {
        end = p.case(Action::End { region }, [end]);
    }
    for (index, statement) in nest.root.end.iter().enumerate().rev() {
        let is_below = |outlet: &&Outlet| {
            graph
                .path(graph[outlet.node].rate)
                .any(|(_, opener)| [opener, graph[opener].series()].map(Some).contains(&flushed(statement)))
        };
        end = outlets
            .iter()
            .filter(is_below)
            .fold(end, |next, outlet| push_if_held(&mut p, outlet.channel, next, next));
        end = p.case(Action::Flush { region, index }, [end]);
    }
    if has_followers {
        end = p.case(Action::Followers { region }, [end]);
    }

    // The first steps are unrolled until every lead is used up.
    let longest_lead = outlets.iter().filter_map(|outlet| outlet.lead).max().unwrap_or(0);
    let steady = p.label();
    let mut top = steady;
    for step in (0..=longest_lead).rev() {
        let mut next = top;
        for &Outlet { channel, lead, can_finish, .. } in outlets.iter().rev() {
            next = match lead {
                None => push_if_held(&mut p, channel, next, next),
                Some(lead) if step < lead => next,
                Some(_) if can_finish => {
                    let close = p.add(Operation::Close(channel), [next]);
                    push_if_held(&mut p, channel, next, close)
                }
                Some(_) => p.add(Operation::Push(channel), [next]),
            };
        }
        next = match input {
            Some(input) => {
                let run = p.case(Action::Step { region }, [next]);
                p.take(input, run, end)
            }
            None => p.case(Action::Read { region }, [next, end]),
        };
        let terms = nest.root.demand.terms();
        let only_outlets = terms
            .iter()
            .all(|term| term.len() == 1 && outlets.iter().any(|outlet| term.contains(&outlet.node)));
        if only_outlets && terms.len() == outlets.len() {
            next = p.while_wanted(next, end);
        } else if !nest.root.demand.is_always() {
            next = p.case(Action::Wanted { region }, [next, end]);
        }
        for outlet in outlets.iter().filter(|outlet| outlet.can_finish) {
            let close = p.add(Operation::Close(outlet.channel), [next]);
            next = p.case(Action::Exhausted(outlet.channel), [close, next]);
        }
        if step == longest_lead {
            p.link(steady, next);
        }
        top = next;
    }
    p.start = top;
    p
}
