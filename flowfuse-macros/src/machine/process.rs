//! The process language.
//!
//! A channel has three places for an element: what its producer is about to send, the buffer, and
//! what its consumer last received. `Push` and `Pull` move an element along; actions fill the first
//! place and empty the last.

use crate::graph::NodeId;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChannelId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label(pub usize);

/// Each variant lists the labels that follow it, if it has not just one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// `[received, ended]`. Waits for an element, or for the channel to be closed.
    Pull(ChannelId),
    /// Frees the room that the pulled element had in the channel.
    Drop(ChannelId),
    /// Waits for room. On an abandoned channel it does nothing.
    Push(ChannelId),
    /// The producer will push no more.
    Close(ChannelId),
    /// The consumer will pull no more.
    Abandon(ChannelId),
    /// `[wanted, abandoned]`
    Probe(ChannelId),
    /// Runs an action, which chooses among the labels.
    Case(Action),
    Jump,
    /// `[]`
    Done,
    /// `[]`. A user's process has strayed, and the run goes on at this arm of another machine.
    Stray(usize),
    /// `[]`. A user's process has strayed from its skeleton, and cannot be followed.
    Stuck,
    /// `[]`. A path that no run takes.
    Impossible,
}

/// What fusion does not look into. Each lists its arms, if it has not just one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// Runs a region for the element that it received.
    Step { region: usize },
    /// `[ran, ended]`. Runs a region for the next element of its source.
    Read { region: usize },
    /// Runs one statement of a region's end.
    Flush { region: usize, index: usize },
    /// Checks that the streams at a region's own rate ended together, before a flush relies on it.
    Followers { region: usize },
    /// Checks that its other sources have ended too.
    End { region: usize },
    /// `[yes, no]`. Whether a region has an unfinished consumer.
    Wanted { region: usize },
    /// `[yes, no]`. Whether a guard above this outlet has finished.
    Exhausted(ChannelId),
    /// `[yes, no]`. Whether there is an element to send.
    Holds(ChannelId),
    /// `[suspended, ended]`. Resumes a region that is a coroutine.
    Advance { region: usize },
    /// `[yes, no]`. Whether such a region has filled the ports of this one's rate that are wanted.
    Ready(ChannelId),
    /// Makes what is in such a port the next to send.
    Fetch(ChannelId),
    /// `[yes, no]`. Whether such a region waits for this, its input.
    Asks(ChannelId),
    /// Gives such a region what its input received.
    Hand(ChannelId),
    /// Makes what one channel received the next to send on another.
    Forward { from: ChannelId, to: ChannelId },
    /// Likewise, for a pair.
    Pair { a: ChannelId, b: ChannelId, to: ChannelId },
    /// `[a, b]`. Which of two received elements a merge takes.
    First { join: NodeId, a: ChannelId, b: ChannelId },
    /// `[less, equal, greater]`
    Compare { join: NodeId, a: ChannelId, b: ChannelId },
    /// Makes the iterator of a `flat_map` from the element that it received.
    Open { join: usize },
    /// `[yes, no]`. Whether that iterator gives an element to send.
    Next { join: usize },
    /// One arm for each move of this state of its skeleton, and one more for any other stop.
    Resume { join: usize, state: usize },
    /// One arm for each `Stray` that leads to this machine, and one more that is impossible.
    Strayed,
    /// Resumes a user's process that has strayed.
    Wake { join: usize },
    /// One arm for each stop that such a process can have made, and one more that is impossible.
    Locate { join: usize },
    /// Hands a user's process what its input received.
    Deliver { join: usize, input: usize },
    /// What fusion leaves of a push: the element goes into the buffer at this place.
    Send { channel: ChannelId, at: u8 },
    /// What fusion leaves of a pull: the first of this many elements leaves the buffer.
    Receive { channel: ChannelId, held: u8 },
    /// What fusion leaves of an abandon: the producer's region stops computing the element.
    Notify(ChannelId),
}

impl Operation {
    /// Whether it only chooses a label, so that it can go if its labels are all the same.
    pub fn is_test(self) -> bool {
        matches!(
            self,
            Operation::Jump
                | Operation::Probe(_)
                | Operation::Case(Action::Wanted { .. } | Action::Exhausted(_) | Action::Holds(_))
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instruction {
    pub operation: Operation,
    pub next: Vec<Label>,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub inputs: BTreeSet<ChannelId>,
    pub outputs: BTreeSet<ChannelId>,
    pub start: Label,
    pub instructions: Vec<Instruction>,
}

impl Process {
    pub fn new(
        inputs: impl IntoIterator<Item = ChannelId>,
        outputs: impl IntoIterator<Item = ChannelId>,
    ) -> Process {
        let (inputs, outputs) = (inputs.into_iter().collect(), outputs.into_iter().collect());
        Process { inputs, outputs, start: Label(0), instructions: Vec::new() }
    }

    pub fn at(&self, label: Label) -> &Instruction {
        &self.instructions[label.0]
    }

    /// The labels that a run can reach while no user's process has strayed.
    pub fn foreseen(&self) -> BTreeSet<Label> {
        let (mut found, mut open) = (BTreeSet::new(), vec![self.start]);
        while let Some(label) = open.pop() {
            let Instruction { operation, next } = self.at(label);
            if found.insert(label) && !matches!(operation, Operation::Case(Action::Locate { .. })) {
                open.extend(next);
            }
        }
        found
    }

    pub fn add(&mut self, operation: Operation, next: impl Into<Vec<Label>>) -> Label {
        self.instructions.push(Instruction { operation, next: next.into() });
        Label(self.instructions.len() - 1)
    }

    /// A label that [`link`](Self::link) gives its meaning later.
    pub fn label(&mut self) -> Label {
        self.add(Operation::Impossible, [])
    }

    pub fn link(&mut self, label: Label, to: Label) {
        self.instructions[label.0] = Instruction { operation: Operation::Jump, next: vec![to] };
    }

    pub fn case(&mut self, action: Action, arms: impl Into<Vec<Label>>) -> Label {
        self.add(Operation::Case(action), arms)
    }

    /// Pulls, and drops at once: the element has been moved out, so its room is free.
    pub fn take(&mut self, channel: ChannelId, received: Label, ended: Label) -> Label {
        let drop = self.add(Operation::Drop(channel), [received]);
        self.add(Operation::Pull(channel), [drop, ended])
    }

    /// Goes to `wanted` unless all outputs are abandoned.
    pub fn while_wanted(&mut self, wanted: Label, abandoned: Label) -> Label {
        self.outputs
            .clone()
            .into_iter()
            .fold(abandoned, |next, output| self.add(Operation::Probe(output), [wanted, next]))
    }

    /// Lets go of every channel, and stops.
    pub fn finish(&mut self) -> Label {
        let done = self.add(Operation::Done, []);
        let closes = self.outputs.iter().map(|&output| Operation::Close(output));
        let operations: Vec<Operation> =
            closes.chain(self.inputs.iter().map(|&input| Operation::Abandon(input))).collect();
        operations.into_iter().fold(done, |next, operation| self.add(operation, [next]))
    }
}
