//! The skeleton of a user's process: the orders in which its body can pull and push.
//!
//! The body stays ordinary Rust, compiled where it is defined. Fusion needs only this automaton,
//! which takes every branch as possible, except that it follows whether a `pull` gave `Some` and
//! counts a `for` over a short literal range.

use super::as_name;
use super::control_flow::sites;
use super::definition::{Parameter, Role};
use crate::errors::{ErrorCode, Mistake};
use crate::limits;
use proc_macro2::Ident;
use std::collections::BTreeSet;
use syn::{Block, Expr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Pull(usize),
    Push(usize),
    End,
}

/// Where a process may stop next, and the state it is then in.
#[derive(Debug)]
pub struct Move {
    pub stop: Stop,
    pub next: usize,
    /// The state after a pull that found its input ended.
    pub ended: usize,
}

/// A deterministic automaton, which starts in state 0.
#[derive(Debug)]
pub struct Skeleton {
    pub states: Vec<Vec<Move>>,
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

/// The ports of a process, each with the stop that it makes.
pub fn ports(parameters: &[Parameter]) -> Vec<(Ident, Stop)> {
    let of = |role: Role, stop: fn(usize) -> Stop| {
        let names = parameters.iter().filter(move |each| each.role == role).filter_map(Parameter::name);
        names.enumerate().map(move |(index, name)| (name.clone(), stop(index)))
    };
    of(Role::Input, Stop::Pull).chain(of(Role::Output, Stop::Push)).collect()
}

/// The stop that `expr` makes, if it is `input.pull()` or `output.push(..)`.
pub fn stop_of(ports: &[(Ident, Stop)], expr: &Expr) -> Option<Stop> {
    let Expr::MethodCall(call) = expr else { return None };
    let name = as_name(&call.receiver)?;
    let &(_, stop) = ports.iter().find(|(port, _)| port == name)?;
    (call.method == if matches!(stop, Stop::Pull(_)) { "pull" } else { "push" }).then_some(stop)
}

impl Skeleton {
    pub fn of(body: &Block, parameters: &[Parameter]) -> Result<Skeleton, Mistake> {
        let sites = sites(body, parameters)?;
        let too_large = || {
            let problem = format!("this process has more than {} states", limits::MACHINE_STATES);
            Mistake::new(ErrorCode::TooLarge, body.brace_token.span.open(), problem)
                .repair("split it into several")
        };
        let outputs = parameters.iter().filter(|parameter| parameter.role == Role::Output).count();
        Ok(Skeleton { states: determinise(&sites).ok_or_else(too_large)?, outputs })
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
