//! Three ways to run: a network unfused, a machine by its labels, and a machine as structured code.

use super::store::Store;
use crate::machine::process::{Action, ChannelId, Instruction, Label, Operation, Process};
use crate::machine::structure::Control;
use std::collections::BTreeSet;

/// Far more steps than any of these machines needs.
const FUEL: usize = 1_000_000;

/// Kahn's semantics: each queue is unbounded, and a producer never learns that its consumer has left.
/// Each process comes after its producers, so it can run to its end in turn.
pub fn run_unfused(processes: &[Process], store: &mut Store) {
    let mut closed: BTreeSet<ChannelId> = BTreeSet::new();
    for process in processes {
        let mut label = process.start;
        loop {
            let Instruction { operation, next } = process.at(label);
            let mut arm = 0;
            match *operation {
                Operation::Pull(channel) => {
                    assert!(closed.contains(&channel), "a producer closes its outputs before it is done");
                    arm = usize::from(!store.receive(channel));
                }
                Operation::Push(channel) => store.send(channel),
                Operation::Close(channel) => closed.extend([channel]),
                Operation::Case(action) => arm = store.act(action),
                Operation::Drop(_) | Operation::Abandon(_) | Operation::Probe(_) | Operation::Jump => {}
                Operation::Done => break,
                Operation::Stray(_) | Operation::Stuck | Operation::Impossible => {
                    panic!("an unfused process took an impossible path")
                }
            }
            label = next[arm];
        }
    }
}

/// Runs a machine's instructions, and records which.
pub struct Run<'a, A> {
    process: &'a Process,
    act: A,
    trace: Vec<Label>,
}

enum Exit {
    Continue(Label),
    Break(Label),
    Enter(Label),
    Done,
}

impl<'a, A: FnMut(Action) -> usize> Run<'a, A> {
    pub fn new(process: &'a Process, act: A) -> Run<'a, A> {
        Run { process, act, trace: Vec::new() }
    }

    /// The arm that an instruction chooses, unless the machine is done.
    fn instruction(&mut self, label: Label) -> Option<usize> {
        self.trace.push(label);
        assert!(self.trace.len() < FUEL, "the machine does not stop");
        match self.process.at(label).operation {
            Operation::Case(action) => Some((self.act)(action)),
            Operation::Jump => Some(0),
            Operation::Done => None,
            other => panic!("a fused machine reached {other:?}"),
        }
    }

    pub fn by_labels(mut self) -> Vec<Label> {
        let mut label = self.process.start;
        while let Some(arm) = self.instruction(label) {
            label = self.process.at(label).next[arm];
        }
        self.trace
    }

    pub fn structured(mut self, entries: &[(Label, Vec<Control>)]) -> Vec<Label> {
        let mut code = &entries[0].1;
        loop {
            match self.block(code) {
                Exit::Enter(to) => code = &entries.iter().find(|entry| entry.0 == to).expect("an entry").1,
                Exit::Done => return self.trace,
                Exit::Continue(to) | Exit::Break(to) => panic!("nothing around the jump is labelled {to:?}"),
            }
        }
    }

    fn block(&mut self, code: &[Control]) -> Exit {
        for control in code {
            match control {
                Control::Run(label) if self.instruction(*label).is_none() => return Exit::Done,
                Control::Run(_) => {}
                Control::Branch(label, arms) => {
                    let arm = self.instruction(*label).expect("a branch chooses an arm");
                    return self.block(&arms[arm]);
                }
                Control::Loop(label, body) => loop {
                    match self.block(body) {
                        Exit::Continue(to) if to == *label => {}
                        exit => return exit,
                    }
                },
                Control::Block(label, body) => match self.block(body) {
                    Exit::Break(to) if to == *label => {}
                    exit => return exit,
                },
                Control::Continue(to) => return Exit::Continue(*to),
                Control::Break(to) => return Exit::Break(*to),
                Control::Enter(to) => return Exit::Enter(*to),
            }
        }
        panic!("structured code ends in a jump")
    }
}
