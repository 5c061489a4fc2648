//! Each statement of a nest and each instruction of a machine, in a few words.

use super::{list, name};
use crate::graph::{Entry, Exit, Inputs, NodeId, Primitive};
use crate::machine::Machine;
use crate::machine::process::{Action, ChannelId, Operation};
use crate::nest::Nest;
use crate::operators::{Access, Reading};
use crate::plan::Plan;

/// A series by the name of the variable that holds its element.
pub fn element(plan: &Plan, nest: &Nest, series: NodeId) -> String {
    let aliases = std::iter::successors(Some(series), |&id| {
        nest.graph.get(id).filter(|op| op.primitive.is_alias()).map(|op| op.series())
    });
    let is_named =
        |id: &NodeId| plan.rated.graph.nodes.get(id.0).is_some_and(|node| node.origin.name.is_some());
    name(plan, aliases.into_iter().find(is_named).unwrap_or(nest.graph.base(series)))
}

pub fn run(plan: &Plan, nest: &Nest, node: NodeId) -> String {
    let op = &nest.graph[node];
    let shown = op
        .inputs
        .iter()
        .enumerate()
        .filter(|&(at, _)| op.primitive.access(at) != Access::Ignore || op.primitive.step().is_some());
    let (own, call, inputs) =
        (name(plan, node), &op.origin.call, list(shown.map(|(_, &input)| element(plan, nest, input))));
    match op.primitive {
        Primitive::Source(Reading::Derived) => format!("{own} = next of {call}"),
        Primitive::Source(_) => match plan.rated.graph.nodes.get(node.0).map(|written| &written.primitive) {
            Some(Primitive::Source(_)) => format!("{own} = next of {call}"),
            Some(Primitive::Again { of, .. }) => format!("{own} = next of {}, read again", name(plan, *of)),
            _ => format!("{own} = next of its buffer"),
        },
        Primitive::Inlet(Entry::Consumer) => format!("{own} = next that is yielded"),
        Primitive::Inlet(Entry::Feeder) => format!("{own} = next of its feeder"),
        Primitive::Inlet(_) => format!("{own} = next of {call}"),
        Primitive::Sink(_) if node.0 >= plan.rated.graph.nodes.len() => format!("buffer takes {inputs}"),
        Primitive::Sink(_) => format!("{call} takes {inputs}"),
        Primitive::Outlet(Exit::Channel | Exit::Port) => format!("send {inputs}"),
        Primitive::Outlet(_) => format!("yield {inputs}"),
        Primitive::Unwrap => format!("{own} = what {inputs} holds"),
        Primitive::Zip | Primitive::Meet => format!("{own} = ({inputs})"),
        Primitive::Results => format!("{own} = {call} of the segment"),
        Primitive::Indices | Primitive::Keys => format!("{own} = {call}"),
        _ => format!("{own} = {call} of {inputs}"),
    }
}

pub fn operation(plan: &Plan, machine: &Machine, operation: Operation) -> String {
    let network = &machine.network;
    let channel = |channel: ChannelId| {
        let (node, graph) = (network.channels[channel.0].node, &network.regions[network.region(channel)]);
        format!(
            "c{} ({})",
            channel.0 + 1,
            element(plan, graph, *graph.graph[node].inputs.first().unwrap_or(&node))
        )
    };
    let join = |index: usize| &network.joins[index].op.origin.call;
    match operation {
        Operation::Case(Action::Step { region }) => format!("run region {}", region + 1),
        Operation::Case(Action::Read { region }) => format!("case region {} runs | has ended", region + 1),
        Operation::Case(Action::Flush { region, .. }) => format!("flush region {}", region + 1),
        Operation::Case(Action::Followers { region }) => {
            format!("check the streams of region {}", region + 1)
        }
        Operation::Case(Action::End { region }) => format!("check the lengths of region {}", region + 1),
        Operation::Case(Action::Wanted { region }) => format!("case region {} is wanted", region + 1),
        Operation::Case(Action::Exhausted(outlet)) => format!("case {} is exhausted", channel(outlet)),
        Operation::Case(Action::Holds(outlet)) => format!("case {} has an element", channel(outlet)),
        Operation::Case(Action::Advance { region }) => {
            format!("case region {} is suspended | has ended", region + 1)
        }
        Operation::Case(Action::Ready(outlet)) => format!("case {} is ready", channel(outlet)),
        Operation::Case(Action::Fetch(outlet)) => format!("fetch {}", channel(outlet)),
        Operation::Case(Action::Asks(inlet)) => format!("case {} is awaited", channel(inlet)),
        Operation::Case(Action::Hand(inlet)) => format!("hand over {}", channel(inlet)),
        Operation::Case(Action::Forward { from, to }) => {
            format!("forward {} to {}", channel(from), channel(to))
        }
        Operation::Case(Action::Pair { a, b, .. }) => format!("pair {} with {}", channel(a), channel(b)),
        Operation::Case(Action::First { a, b, .. }) => {
            format!("case {} comes before {}", channel(a), channel(b))
        }
        Operation::Case(Action::Compare { a, b, .. }) => {
            format!("case {} is below | equal to | above {}", channel(a), channel(b))
        }
        Operation::Case(Action::Resume { join: index, .. }) => {
            format!("case where {} stops next", join(index))
        }
        Operation::Case(Action::Wake { join: index }) => format!("resume {}, which has strayed", join(index)),
        Operation::Case(Action::Locate { join: index }) => {
            format!("case where {} has strayed to", join(index))
        }
        Operation::Case(Action::Open { join: index }) => format!("open {}", join(index)),
        Operation::Case(Action::Next { join: index }) => format!("case {} has an element", join(index)),
        Operation::Case(Action::Deliver { join: index, input }) => {
            format!("give {} to {}", channel(network.joins[index].inputs[input]), join(index))
        }
        Operation::Case(Action::Send { channel: to, .. }) | Operation::Push(to) => {
            format!("push {}", channel(to))
        }
        Operation::Case(Action::Receive { channel: from, .. }) | Operation::Pull(from) => {
            format!("pull {}", channel(from))
        }
        Operation::Case(Action::Notify(from)) | Operation::Abandon(from) => {
            format!("abandon {}", channel(from))
        }
        Operation::Drop(from) => format!("drop {}", channel(from)),
        Operation::Close(to) => format!("close {}", channel(to)),
        Operation::Probe(to) => format!("case {} is wanted", channel(to)),
        Operation::Jump => "jump".to_owned(),
        Operation::Done => "done".to_owned(),
        Operation::Case(Action::Strayed) => "case where the machine was left".to_owned(),
        Operation::Stray(_) => "follow a process that has left its skeleton".to_owned(),
        Operation::Stuck => "panic: no room to follow a process".to_owned(),
        Operation::Impossible => "unreachable".to_owned(),
    }
}
