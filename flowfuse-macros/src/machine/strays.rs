//! Fusing a network whose users' processes may leave their skeletons.
//!
//! Syntax cannot show all that a body does: a macro named `todo` may be the user's, and `zero` in a
//! pattern may be a constant. So a process that stops where its skeleton did not foresee has only
//! *strayed*. From then on the machine looks at all its ports after each stop. Only if it then
//! needs more room than a channel has is the machine *stuck*, which takes shared inputs.

use super::fusion::Failure;
use super::process::Process;
use super::search::{fuse_all, fuse_at};
use super::{Network, processes};
use crate::graph::{self, Primitive};
use crate::syntax::skeleton::{Reading, Skeleton};

/// What a machine does when a process has strayed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strays {
    Followed,
    Stuck,
}

pub struct Fused {
    pub process: Process,
    /// How many elements each channel can hold.
    pub depth: u8,
    /// Which automaton of each skeleton the process follows.
    pub reading: Reading,
}

pub fn fuse(network: &Network) -> Result<Fused, Failure> {
    let skeletons: Vec<&Skeleton> = network
        .joins
        .iter()
        .filter_map(|join| match &join.op.primitive {
            Primitive::Process(graph::Process::User(skeleton)) => Some(&**skeleton),
            _ => None,
        })
        .collect();
    let foreseen = |reading: Reading| {
        let (process, depth) = fuse_all(&processes::of(network, reading, Strays::Stuck))?;
        Ok(Fused { process, depth, reading })
    };
    let fused = match foreseen(Reading::Wary) {
        Err(_) if skeletons.iter().any(|skeleton| skeleton.is_doubtful()) => foreseen(Reading::Literal),
        fused => fused,
    }?;
    if skeletons.is_empty() {
        return Ok(fused);
    }
    let processes = processes::of(network, fused.reading, Strays::Followed);
    let may_stick = !network.shared_inputs().is_empty();
    let followed = fuse_at(&processes, fused.depth, may_stick);
    Ok(Fused { process: followed.unwrap_or(fused.process), ..fused })
}
