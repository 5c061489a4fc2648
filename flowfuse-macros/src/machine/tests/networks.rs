//! Networks of small operators, each of which can be written as a process.

use crate::graph::NodeId;
use crate::machine::process::{Action, ChannelId, Label, Operation, Process};
use crate::machine::processes::built_in;
use crate::operators::Join;
use crate::tests::random::Random;

pub const JOINS: [Join; 7] = [
    Join::Merge,
    Join::Chain,
    Join::ZipShortest,
    Join::Inner,
    Join::Intersection,
    Join::Union,
    Join::Difference,
];

#[derive(Clone, Debug)]
pub enum Kind {
    Source,
    Map,
    Filter,
    /// Copies its input to two outputs.
    Split,
    /// Sends each element to one of two outputs.
    Partition,
    Take(usize),
    Skip(usize),
    /// Gives one of each run of equal elements, when the run has ended.
    Group,
    Join(Join),
    /// The paper's: pulls two from each input, then pushes all four.
    Alt2,
    /// Any control flow, as a user's process may have: the moves that each state chooses among.
    Automaton(Vec<Vec<Move>>),
    /// Keeps at most this many elements.
    Sink(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Move {
    Pull { input: usize, next: usize, ended: usize },
    Push { output: usize, next: usize },
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub inputs: Vec<ChannelId>,
    pub outputs: Vec<ChannelId>,
}

#[derive(Debug, Default)]
pub struct Network {
    pub nodes: Vec<Node>,
    pub channels: usize,
}

impl Network {
    pub fn add<const N: usize>(&mut self, kind: Kind, inputs: &[ChannelId]) -> [ChannelId; N] {
        let outputs = std::array::from_fn(|at| ChannelId(self.channels + at));
        self.channels += N;
        self.nodes.push(Node { kind, inputs: inputs.to_vec(), outputs: outputs.to_vec() });
        outputs
    }

    pub fn sink(&mut self, input: ChannelId) {
        let [] = self.add(Kind::Sink(usize::MAX), &[input]);
    }

    /// A connected network without directed cycles.
    pub fn random(random: &mut Random) -> Network {
        let mut network = Network::default();
        let mut open = Vec::from(network.add::<1>(Kind::Source, &[]));
        if random.one_in(3) {
            open = network.add::<2>(Kind::Split, &open).into();
        }
        for _ in 0..1 + random.below(3) + usize::from(random.one_in(8)) * 2 {
            let a = open.swap_remove(random.below(open.len()));
            let (choice, count) = (random.below(14), random.below(4));
            if choice < 5 {
                let kinds = [Kind::Map, Kind::Filter, Kind::Take(count), Kind::Skip(count), Kind::Group];
                open.extend(network.add::<1>(kinds[choice].clone(), &[a]));
                continue;
            }
            if choice < 9 {
                open.extend(network.add::<2>(if choice == 5 { Kind::Partition } else { Kind::Split }, &[a]));
                continue;
            }
            let [b] = match open.len() {
                count if count == 0 || random.one_in(4) => network.add(Kind::Source, &[]),
                count => [open.swap_remove(random.below(count))],
            };
            match choice {
                9 => open.extend(network.add::<2>(automaton(random), &[a, b])),
                10 if random.one_in(2) => open.extend(network.add::<1>(Kind::Alt2, &[a, b])),
                _ => open.extend(network.add::<1>(Kind::Join(random.pick(&JOINS)), &[a, b])),
            }
        }
        for channel in open {
            let most = if random.one_in(3) { random.below(5) } else { usize::MAX };
            let [] = network.add(Kind::Sink(most), &[channel]);
        }
        network
    }

    /// Whether two paths lead from one node to another, directions aside. Only then can it deadlock.
    pub fn rejoins(&self) -> bool {
        self.channels >= self.nodes.len()
    }

    pub fn processes(&self) -> Vec<Process> {
        self.nodes.iter().enumerate().map(|(index, node)| node.process(index)).collect()
    }
}

fn automaton(random: &mut Random) -> Kind {
    let states = 1 + random.below(3);
    let any_move = |random: &mut Random| {
        let (port, next, ended) = (random.below(2), random.below(states), random.below(states));
        if random.one_in(2) {
            Move::Pull { input: port, next, ended }
        } else {
            Move::Push { output: port, next }
        }
    };
    Kind::Automaton(
        (0..states).map(|_| (0..1 + random.below(2)).map(|_| any_move(random)).collect()).collect(),
    )
}

impl Node {
    /// Its actions name it by `region`, its place in the network.
    fn process(&self, region: usize) -> Process {
        let (inputs, outputs) = (&self.inputs[..], &self.outputs[..]);
        let mut process = Process::new(inputs.iter().copied(), outputs.iter().copied());
        let p = &mut process;
        let (finish, top) = (p.finish(), p.label());
        let push = |p: &mut Process, next: Label, &output: &ChannelId| p.add(Operation::Push(output), [next]);
        let push_held = |p: &mut Process, next: Label, output: &ChannelId| {
            let held = push(p, next, output);
            p.case(Action::Holds(*output), [held, next])
        };
        let step = |p: &mut Process, input: ChannelId, next: Label, ended: Label| {
            let step = p.case(Action::Step { region }, [next]);
            p.take(input, step, ended)
        };
        let flush = |p: &mut Process, next: Label| p.case(Action::Flush { region, index: 0 }, [next]);
        p.start = top;
        let body = match &self.kind {
            &Kind::Join(join) => return built_in(join, NodeId(region), [inputs[0], inputs[1]], outputs[0]),
            Kind::Source => {
                let send = push(p, top, &outputs[0]);
                p.case(Action::Read { region }, [send, finish])
            }
            Kind::Map | Kind::Split => {
                // As in the paper, the element keeps its room until it has been passed on.
                let drop = p.add(Operation::Drop(inputs[0]), [top]);
                let send = outputs.iter().fold(drop, |next, output| push(p, next, output));
                let step = p.case(Action::Step { region }, [send]);
                p.add(Operation::Pull(inputs[0]), [step, finish])
            }
            Kind::Filter | Kind::Partition => {
                let send = outputs.iter().fold(top, |next, output| push_held(p, next, output));
                step(p, inputs[0], send, finish)
            }
            Kind::Take(_) | Kind::Sink(_) => {
                let send = outputs.iter().fold(top, |next, output| push(p, next, output));
                let step = step(p, inputs[0], send, finish);
                p.case(Action::Wanted { region }, [step, finish])
            }
            &Kind::Skip(count) => {
                p.start = (0..count).fold(top, |next, _| p.take(inputs[0], next, finish));
                let send = push(p, top, &outputs[0]);
                step(p, inputs[0], send, finish)
            }
            Kind::Group => {
                let (send, send_last) = (push_held(p, top, &outputs[0]), push_held(p, finish, &outputs[0]));
                let end = flush(p, send_last);
                step(p, inputs[0], send, end)
            }
            Kind::Alt2 => {
                let send = (0..4).fold(top, |next, _| {
                    let send = push(p, next, &outputs[0]);
                    flush(p, send)
                });
                [1, 1, 0, 0]
                    .into_iter()
                    .fold(send, |next, input| self.deliver(p, region, input, [next, finish]))
            }
            Kind::Automaton(states) => self.automaton(p, region, states, finish),
        };
        let body = if outputs.is_empty() { body } else { p.while_wanted(body, finish) };
        p.link(top, body);
        process
    }

    fn deliver(&self, p: &mut Process, join: usize, input: usize, [next, ended]: [Label; 2]) -> Label {
        let deliver = p.case(Action::Deliver { join, input }, [next]);
        p.take(self.inputs[input], deliver, ended)
    }

    fn automaton(&self, p: &mut Process, join: usize, states: &[Vec<Move>], finish: Label) -> Label {
        let labels: Vec<Label> = states.iter().map(|_| p.label()).collect();
        for (state, moves) in states.iter().enumerate() {
            let arms = moves.iter().map(|&step| match step {
                Move::Pull { input, next, ended } => {
                    self.deliver(p, join, input, [labels[next], labels[ended]])
                }
                Move::Push { output, next } => p.add(Operation::Push(self.outputs[output]), [labels[next]]),
            });
            let arms: Vec<Label> = arms.chain([finish]).collect();
            let resume = p.case(Action::Resume { join, state }, arms);
            let probe = p.while_wanted(resume, finish);
            p.link(labels[state], probe);
        }
        labels[0]
    }
}
