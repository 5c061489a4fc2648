//! Finding an order in which a whole network fuses.
//!
//! Fusing two processes commits to one interleaving, which may leave no way to fuse a third. The
//! first order tried starts at a consumer and walks up to the sources, which nearly always works.
//! After that come the other orders, and then deeper channels.

use super::cleanup::clean;
use super::fusion::{Failure, fuse, fuse_or_stick};
use super::process::Process;
use crate::limits;

/// The states that the first order may explore, and that the search at one depth may.
pub const FIRST_BUDGET: usize = 40 * limits::MACHINE_STATES;
pub const SEARCH_BUDGET: usize = 5 * limits::MACHINE_STATES;

/// The one process that a connected network becomes, and the depth that its channels needed.
pub fn fuse_all(processes: &[Process]) -> Result<(Process, u8), Failure> {
    let processes: Vec<Process> = processes.iter().map(clean).collect();
    let mut first_failure = None;
    for depth in [1, 2, 4, limits::CHANNEL_DEPTH] {
        let mut search = Search { depth, may_stick: false, budget: FIRST_BUDGET, failure: None };
        if let Some(process) = search.extend(None, &processes.iter().collect::<Vec<&Process>>()) {
            return Ok((process, depth));
        }
        if *first_failure.get_or_insert(search.failure.unwrap_or(Failure::TooLarge)) == Failure::TooLarge {
            break;
        }
    }
    Err(first_failure.unwrap_or(Failure::TooLarge))
}

/// The one process at a given depth, if the search finds one.
pub fn fuse_at(processes: &[Process], depth: u8, may_stick: bool, budget: usize) -> Option<Process> {
    let processes: Vec<Process> = processes.iter().map(clean).collect();
    Search { depth, may_stick, budget, failure: None }.extend(None, &Vec::from_iter(&processes))
}

struct Search {
    depth: u8,
    /// Whether a strayed process may deadlock.
    may_stick: bool,
    budget: usize,
    /// The failure of the first order.
    failure: Option<Failure>,
}

impl Search {
    fn extend(&mut self, fused: Option<&Process>, rest: &[&Process]) -> Option<Process> {
        if rest.is_empty() {
            return fused.cloned();
        }
        let touches = |next: &Process| {
            fused.is_none_or(|fused| {
                !fused.inputs.is_disjoint(&next.outputs) || !fused.outputs.is_disjoint(&next.inputs)
            })
        };
        let unfused_consumers =
            |next: &Process| rest.iter().filter(|other| !other.inputs.is_disjoint(&next.outputs)).count();
        let mut candidates: Vec<usize> = (0..rest.len()).filter(|&index| touches(rest[index])).collect();
        candidates.sort_by_key(|&index| unfused_consumers(rest[index]));
        for index in candidates {
            let others = [&rest[..index], &rest[index + 1..]].concat();
            let result = match fused {
                None => Ok(rest[index].clone()),
                Some(fused) => {
                    let fuse = if self.may_stick { fuse_or_stick } else { fuse };
                    fuse(fused, rest[index], self.depth, &mut self.budget).map(|process| clean(&process))
                }
            };
            match result.and_then(within_limit) {
                Ok(process) => match self.extend(Some(&process), &others) {
                    None => {}
                    found => return found,
                },
                Err(failure) if self.failure.is_none() => {
                    self.failure = Some(failure);
                    self.budget = self.budget.min(SEARCH_BUDGET);
                }
                Err(_) => {}
            }
            if self.budget == 0 {
                return None;
            }
        }
        None
    }
}

fn within_limit(process: Process) -> Result<Process, Failure> {
    if process.instructions.len() > limits::MACHINE_STATES { Err(Failure::TooLarge) } else { Ok(process) }
}
