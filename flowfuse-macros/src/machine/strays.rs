//! Fusing a network whose users' processes may leave their skeletons.
//!
//! Syntax cannot show all that a body does: a macro named `todo` may be the user's, and `zero` in a
//! pattern may be a constant. So a process that stops where its skeleton did not foresee has only
//! *strayed*. From then on the machine looks at all its ports after each stop. Only if it then
//! needs more room than a channel has is the machine *stuck*, which takes shared inputs.

use super::cleanup::clean;
use super::fusion::Failure;
use super::process::{Action, Instruction, Label, Operation, Process};
use super::search::{FIRST_BUDGET, SEARCH_BUDGET, fuse_all, fuse_at};
use super::{Network, processes};
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{self, Primitive};
use crate::passes::Op;
use crate::syntax::skeleton::{Reading, Skeleton};

/// What a machine does when a process has strayed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strays {
    Followed,
    Stuck,
}

pub struct Fused {
    pub process: Process,
    /// What takes over once a user's process has strayed.
    pub strayed: Option<Process>,
    /// How many elements each channel can hold.
    pub depth: u8,
    /// Which automaton of each skeleton it follows.
    pub reading: Reading,
    pub warning: Option<Mistake>,
}

pub fn fuse(network: &Network) -> Result<Fused, Failure> {
    let find = |test: fn(&Skeleton) -> bool| {
        network.joins.iter().find(
            |join| matches!(&join.op.primitive, Primitive::Process(graph::Process::User(user)) if test(user)),
        )
    };
    let doubtful = find(Skeleton::is_doubtful);
    let (has_users, is_doubtful) = (find(|_| true).is_some(), doubtful.is_some());
    let foreseen =
        |reading: Reading| Ok((fuse_all(&processes::of(network, reading, Strays::Stuck))?, reading));
    let ((process, depth), reading) = match foreseen(Reading::Wary) {
        Err(_) if is_doubtful => foreseen(Reading::Literal),
        fused => fused,
    }?;
    let followed = has_users.then(|| {
        let may_stick = !network.shared_inputs().is_empty();
        // A large machine is not worth compiling for processes that show no sign of straying.
        let budget = if may_stick && !is_doubtful { SEARCH_BUDGET } else { FIRST_BUDGET };
        fuse_at(&processes::of(network, reading, Strays::Followed), depth, may_stick, budget)
    });
    let (process, strayed) = match followed.flatten().map(split) {
        Some((foreseen, strayed)) => (foreseen, Some(strayed)),
        None => (process, None),
    };
    let can_stick = strayed
        .as_ref()
        .is_none_or(|strayed| strayed.instructions.iter().any(|each| each.operation == Operation::Stuck));
    let warning = doubtful.filter(|_| reading == Reading::Literal && can_stick).map(|join| warning(&join.op));
    Ok(Fused { process, strayed, depth, reading, warning })
}

fn warning(process: &Op) -> Mistake {
    let problem = format!(
        "a macro, a `cfg` or a compound assignment in `{}` may change the order of its pulls and pushes; \
         a series that it shares could not wait for that, and the flow would panic",
        process.origin.call
    );
    Mistake::new(ErrorCode::UnboundedBuffer, process.origin.place, problem).repair(
        "write out what that code does in the process, or move it to a function if it has no jump or port",
    )
}

/// The machine up to the first stray, and from there on. In one loop with the second, the first
/// is optimised far worse.
fn split(whole: Process) -> (Process, Process) {
    let is_locate =
        |label: &Label| matches!(whole.at(*label).operation, Operation::Case(Action::Locate { .. }));
    let mut arms: Vec<Label> = whole.foreseen().into_iter().filter(is_locate).collect();
    let (mut foreseen, mut strayed) = (whole.clone(), whole);
    for (arm, label) in arms.iter().enumerate() {
        foreseen.instructions[label.0] = Instruction { operation: Operation::Stray(arm), next: Vec::new() };
    }
    arms.push(strayed.label());
    strayed.start = strayed.case(Action::Strayed, arms);
    (clean(&foreseen), clean(&strayed))
}
