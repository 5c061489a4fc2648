//! The variables of a running network, and what each action does to them.

use super::networks::{Kind, Move, Network};
use crate::machine::process::{Action, ChannelId};
use std::collections::VecDeque;

pub type Value = u64;

/// The most moves that an automaton makes.
const MOVES: usize = 30;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Channel {
    pub sending: Option<Value>,
    pub queue: VecDeque<Value>,
    pub received: Option<Value>,
    /// Every element that has entered the queue.
    pub sent: Vec<Value>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Memory {
    steps: usize,
    /// What a source has left, what a sink has got, or what another node holds back.
    pub values: VecDeque<Value>,
}

pub struct Store<'a> {
    network: &'a Network,
    pub channels: Vec<Channel>,
    pub memories: Vec<Memory>,
}

pub fn pair(a: Value, b: Value) -> Value {
    (a * 31 + b) % 1009
}

impl<'a> Store<'a> {
    /// `data` has the elements of each source, in order.
    pub fn new(network: &'a Network, data: &[Vec<Value>]) -> Store<'a> {
        let mut memories = vec![Memory::default(); network.nodes.len()];
        let sources = memories.iter_mut().zip(&network.nodes).filter(|(_, node)| node.inputs.is_empty());
        sources.zip(data).for_each(|((memory, _), values)| memory.values.extend(values));
        Store { network, channels: vec![Channel::default(); network.channels], memories }
    }

    pub fn send(&mut self, channel: ChannelId) {
        let channel = &mut self.channels[channel.0];
        let value = channel.sending.take().expect("there is an element to send");
        channel.queue.push_back(value);
        channel.sent.push(value);
    }

    /// Whether there was an element to receive.
    pub fn receive(&mut self, channel: ChannelId) -> bool {
        let channel = &mut self.channels[channel.0];
        channel.queue.pop_front().map(|value| channel.received = Some(value)).is_some()
    }

    fn peek(&self, channel: ChannelId) -> Value {
        self.channels[channel.0].received.expect("an element was received")
    }

    fn take(&mut self, channel: ChannelId) -> Value {
        self.channels[channel.0].received.take().expect("an element was received")
    }

    /// Runs an action, and gives the arm that it chooses.
    pub fn act(&mut self, action: Action) -> usize {
        let nodes = &self.network.nodes;
        let arm = |yes: bool| usize::from(!yes);
        match action {
            Action::Read { region } | Action::Flush { region, .. } => {
                let value = self.memories[region].values.pop_front();
                self.channels[nodes[region].outputs[0].0].sending = value;
                return arm(value.is_some() || matches!(action, Action::Flush { .. }));
            }
            Action::Wanted { region } => {
                let steps = self.memories[region].steps;
                return arm(
                    matches!(nodes[region].kind, Kind::Take(most) | Kind::Sink(most) if steps < most),
                );
            }
            Action::Holds(channel) => return arm(self.channels[channel.0].sending.is_some()),
            Action::First { a, b, .. } => return arm(self.peek(a) <= self.peek(b)),
            Action::Compare { a, b, .. } => return (self.peek(a).cmp(&self.peek(b)) as i8 + 1) as usize,
            Action::Resume { join, state } => return self.resume(join, state),
            Action::Step { region } => self.step(region),
            Action::Forward { from, to } => self.channels[to.0].sending = Some(self.take(from)),
            Action::Pair { a, b, to } => self.channels[to.0].sending = Some(pair(self.take(a), self.take(b))),
            Action::Deliver { join, input } => {
                let value = self.take(nodes[join].inputs[input]);
                self.memories[join].values.push_back(value);
            }
            // What fusion worked out of a buffer must be true of the queue that stands for it.
            Action::Send { channel, at } => {
                assert_eq!(self.channels[channel.0].queue.len(), usize::from(at));
                self.send(channel);
            }
            Action::Receive { channel, held } => {
                assert_eq!(self.channels[channel.0].queue.len(), usize::from(held));
                assert!(self.receive(channel));
            }
            Action::Notify(_) => {}
            _ => unreachable!("no node here has {action:?}"),
        }
        0
    }

    fn step(&mut self, region: usize) {
        let node = &self.network.nodes[region];
        let (value, memory) = (self.take(node.inputs[0]), &mut self.memories[region]);
        memory.steps += 1;
        let results = match node.kind {
            Kind::Map => [Some(value + value / 3), None],
            Kind::Filter | Kind::Partition => {
                [true, false].map(|side| ((value % 3 > 0) == side).then_some(value))
            }
            Kind::Group => {
                memory.values.push_front(value);
                [memory.values.remove(1).filter(|&last| last != value), None]
            }
            Kind::Sink(_) => return memory.values.push_back(value),
            _ => [Some(value); 2],
        };
        node.outputs
            .iter()
            .zip(results)
            .for_each(|(output, result)| self.channels[output.0].sending = result);
    }

    /// An automaton's move, and what it pushes, depend on all that it has pulled.
    fn resume(&mut self, join: usize, state: usize) -> usize {
        let (node, memory) = (&self.network.nodes[join], &mut self.memories[join]);
        let Kind::Automaton(states) = &node.kind else { unreachable!("only an automaton is resumed") };
        memory.steps += 1;
        let digest = memory.values.iter().copied().fold(memory.steps as Value, pair);
        let arm =
            if memory.steps > MOVES { states[state].len() } else { digest as usize % states[state].len() };
        if let Some(&Move::Push { output, .. }) = states[state].get(arm) {
            self.channels[node.outputs[output].0].sending = Some(digest);
        }
        arm
    }
}
