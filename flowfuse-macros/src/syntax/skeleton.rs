//! The skeleton of a user's process: the orders in which its body can pull and push.
//!
//! The body stays ordinary Rust, compiled where it is defined. Fusion needs only this automaton,
//! which takes every branch as possible, except that it follows whether a `pull` gave `Some` and
//! counts a `for` over a short literal range. It decides which flows have bounded memory, but no
//! answer rests on it: see `machine/strays.rs`.

use super::control_flow::sites;
use super::definition::{Parameter, Role};
use crate::errors::{ErrorCode, Mistake};
use crate::limits;
use std::collections::BTreeSet;
use syn::Block;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Pull(usize),
    Push(usize),
    End,
}

/// Where a process may stop next, and the state it is then in.
#[derive(Debug, PartialEq)]
pub struct Move {
    pub stop: Stop,
    pub next: usize,
    /// The state after a pull that found its input ended.
    pub ended: usize,
}

/// How to take code that may not run as its syntax reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// A macro does nothing, a `cfg` holds, and operands run from left to right.
    Literal,
    /// Each of those may go either way.
    Wary,
}

/// A deterministic automaton for each reading.
#[derive(Debug)]
pub struct Skeleton {
    literal: Vec<Vec<Move>>,
    /// `None` if it is the same, or too large.
    wary: Option<Vec<Vec<Move>>>,
    inputs: usize,
    pub outputs: usize,
}

/// The place just after a stop; for a pull, one for each outcome.
pub(super) type Point = usize;
/// The points from which the code being read can be reached without another stop.
pub(super) type Reach = BTreeSet<Point>;

pub(super) struct Site {
    pub stop: Stop,
    pub from: Reach,
    pub next: Point,
    pub ended: Point,
}

impl Skeleton {
    pub fn of(body: &Block, parameters: &[Parameter]) -> Result<Skeleton, Mistake> {
        let too_large = || {
            let problem = format!("this process has more than {} states", limits::MACHINE_STATES);
            Mistake::new(ErrorCode::TooLarge, body.brace_token.span.open(), problem)
                .repair("split it into several")
        };
        let literal = determinise(&sites(body, parameters, Reading::Literal)?).ok_or_else(too_large)?;
        let wary = sites(body, parameters, Reading::Wary).ok().and_then(|sites| determinise(&sites));
        let count = |role: Role| parameters.iter().filter(|parameter| parameter.role == role).count();
        Ok(Skeleton {
            wary: wary.filter(|wary| *wary != literal),
            literal,
            inputs: count(Role::Input),
            outputs: count(Role::Output),
        })
    }

    /// The moves of each state. The first state is the start.
    pub fn states(&self, reading: Reading) -> &[Vec<Move>] {
        self.wary.as_ref().filter(|_| reading == Reading::Wary).unwrap_or(&self.literal)
    }

    /// Whether the two readings differ.
    pub fn is_doubtful(&self) -> bool {
        self.wary.is_some()
    }

    /// Every stop that there is.
    pub fn stops(&self) -> impl Iterator<Item = Stop> + use<> {
        (0..self.inputs).map(Stop::Pull).chain((0..self.outputs).map(Stop::Push)).chain([Stop::End])
    }
}

/// The subset construction: at run time, only the port that a process stopped at can be seen.
fn determinise(sites: &[Site]) -> Option<Vec<Vec<Move>>> {
    let mut subsets = vec![Reach::from([0])];
    let mut states = Vec::new();
    while let Some(subset) = subsets.get(states.len()) {
        if subsets.len().max(sites.len()) > limits::MACHINE_STATES {
            return None;
        }
        let reached: Vec<&Site> = sites.iter().filter(|site| !site.from.is_disjoint(subset)).collect();
        let stops: BTreeSet<Stop> = reached.iter().map(|site| site.stop).collect();
        let mut state_of = |stop: Stop, point: fn(&Site) -> Point| {
            let subset: Reach =
                reached.iter().filter(|site| site.stop == stop).map(|site| point(site)).collect();
            subsets.iter().position(|known| *known == subset).unwrap_or_else(|| {
                subsets.push(subset);
                subsets.len() - 1
            })
        };
        let moves = stops.into_iter().map(|stop| Move {
            stop,
            next: state_of(stop, |site| site.next),
            ended: state_of(stop, |site| site.ended),
        });
        states.push(moves.collect());
    }
    Some(states)
}
