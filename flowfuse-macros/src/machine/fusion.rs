//! Fusing two processes into one that does the work of both.
//!
//! A state of the result is a label of each, with what is statically known of the channels between
//! them. In each state one process is chosen to step. As in the paper, jumps go first and a pull is
//! put off; beyond that the consumer goes before the producer. That makes the machine lazy: no
//! element is computed, and no stream pulled, until something waits for it.

use super::process::{Action, ChannelId, Instruction, Label, Operation, Process};
use crate::limits;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Neither process can step: one may wait for room in a channel, and one for an element.
    Deadlock {
        full: Option<ChannelId>,
        empty: Option<ChannelId>,
    },
    TooLarge,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct ChannelState {
    pending: u8,
    /// The consumer has pulled an element and not yet dropped it.
    have: bool,
    closed: bool,
    abandoned: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    labels: [Label; 2],
    channels: Vec<ChannelState>,
}

struct Pair<'a> {
    /// The one that goes first, then the other.
    processes: [&'a Process; 2],
    between: Vec<ChannelId>,
    depth: u8,
}

/// Fuses `next` into `fused`, with room for `depth` elements in each channel between them.
/// `budget` is spent by one for each state.
pub fn fuse(fused: &Process, next: &Process, depth: u8, budget: &mut usize) -> Result<Process, Failure> {
    fuse_or(fused, next, depth, budget, Err)
}

/// As [`fuse`], but a deadlock that only a strayed process can reach is left for run time.
pub fn fuse_or_stick(
    fused: &Process,
    next: &Process,
    depth: u8,
    budget: &mut usize,
) -> Result<Process, Failure> {
    let mut first = None;
    let result = fuse_or(fused, next, depth, budget, |failure| {
        first.get_or_insert(failure);
        Ok((Operation::Stuck, Vec::new()))
    })?;
    let is_foreseen =
        result.foreseen().into_iter().any(|label| result.at(label).operation == Operation::Stuck);
    first.filter(|_| is_foreseen).map_or(Ok(result), Err)
}

fn fuse_or(
    fused: &Process,
    next: &Process,
    depth: u8,
    budget: &mut usize,
    mut on_deadlock: impl FnMut(Failure) -> Result<Step, Failure>,
) -> Result<Process, Failure> {
    let (down, up) = (&fused.outputs & &next.inputs, &fused.inputs & &next.outputs);
    let between: BTreeSet<ChannelId> = &down | &up;
    let processes = if up.is_empty() { [next, fused] } else { [fused, next] };
    let mut result = Process::new(
        &(&fused.inputs | &next.inputs) - &between,
        &(&fused.outputs | &next.outputs) - &between,
    );
    let pair = Pair { processes, between: between.into_iter().collect(), depth };

    let start = State {
        labels: processes.map(|process| process.start),
        channels: vec![ChannelState::default(); pair.between.len()],
    };
    let (mut labels, mut states) = (BTreeMap::from([(start.clone(), Label(0))]), vec![start]);
    while let Some(state) = states.get(result.instructions.len()) {
        *budget = budget.checked_sub(1).ok_or(Failure::TooLarge)?;
        // Clean-up takes out most states, which are jumps.
        if states.len() > 8 * limits::MACHINE_STATES {
            return Err(Failure::TooLarge);
        }
        let (operation, successors) = pair.choose(state).or_else(&mut on_deadlock)?;
        let next = successors.into_iter().map(|successor| {
            *labels.entry(successor).or_insert_with_key(|successor| {
                states.push(successor.clone());
                Label(states.len() - 1)
            })
        });
        result.instructions.push(Instruction { operation, next: next.collect() });
    }
    Ok(result)
}

type Step = (Operation, Vec<State>);

impl Pair<'_> {
    fn choose(&self, state: &State) -> Result<Step, Failure> {
        use Operation::{Abandon, Case, Close, Done, Drop, Jump, Pull, Push};
        let waits = [0, 1].map(|side| self.processes[side].at(state.labels[side]).operation);
        match (self.step(state, 0), self.step(state, 1)) {
            (Some(first), Some(second)) => Ok(match (first.0, waits[1]) {
                // The second goes ahead only with what runs none of the user's code, and decides nothing.
                (_, Jump | Drop(_)) | (Pull(_), Close(_) | Abandon(_) | Case(Action::Notify(_))) => second,
                _ => first,
            }),
            (Some(only), None) | (None, Some(only)) => Ok(only),
            (None, None) if waits == [Done, Done] => Ok((Done, Vec::new())),
            (None, None) => Err(Failure::Deadlock {
                full: waits
                    .iter()
                    .find_map(|wait| if let Push(channel) = *wait { Some(channel) } else { None }),
                empty: waits
                    .iter()
                    .find_map(|wait| if let Pull(channel) = *wait { Some(channel) } else { None }),
            }),
        }
    }

    /// The step of one process, or `None` if it is blocked or done.
    fn step(&self, state: &State, side: usize) -> Option<Step> {
        use Operation::*;
        let Instruction { operation, next } = self.processes[side].at(state.labels[side]);
        let moved = |label: Label| {
            let mut state = state.clone();
            state.labels[side] = label;
            state
        };
        let shared = match *operation {
            Done => return None,
            Pull(channel) | Drop(channel) | Push(channel) | Close(channel) | Abandon(channel)
            | Probe(channel) => self.between.iter().position(|&each| each == channel),
            Case(_) | Jump | Stray(_) | Stuck | Impossible => None,
        };
        let Some(index) = shared else {
            return Some((*operation, next.iter().copied().map(moved).collect()));
        };
        let (channel, old) = (self.between[index], state.channels[index]);
        let (operation, arm, new) = match *operation {
            Pull(_) if old.pending > 0 => (
                Case(Action::Receive { channel, held: old.pending }),
                0,
                ChannelState { pending: old.pending - 1, have: true, ..old },
            ),
            Pull(_) if old.closed => (Jump, 1, old),
            Drop(_) => (Jump, 0, ChannelState { have: false, ..old }),
            Push(_) | Close(_) if old.abandoned => (Jump, 0, old),
            Push(_) if old.closed => return Some((Impossible, Vec::new())),
            Push(_) if old.pending + u8::from(old.have) < self.depth => (
                Case(Action::Send { channel, at: old.pending }),
                0,
                ChannelState { pending: old.pending + 1, ..old },
            ),
            Close(_) => (Jump, 0, ChannelState { closed: true, ..old }),
            Abandon(_) => (
                Case(Action::Notify(channel)),
                0,
                ChannelState { abandoned: true, ..ChannelState::default() },
            ),
            Probe(_) => (Jump, usize::from(old.abandoned), old),
            _ => return None,
        };
        let mut successor = moved(next[arm]);
        successor.channels[index] = new;
        Some((operation, vec![successor]))
    }
}
