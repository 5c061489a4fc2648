//! Machine fusion, for loops whose order of reads depends on the values.
//!
//! This follows *Machine Fusion: Merging merges, more or less*. The graph between joins falls into
//! *regions*, each an ordinary nest that runs for one element at a time. Regions and joins are
//! processes that pull from and push to channels, and fusing them pair by pair leaves one state
//! machine with a fixed number of variables, or finds that none exists.
//!
//! The product of states grows fast, so it is taken only where it must be. A part of the graph that
//! is linked to the rest by one series is a *feeder*: a loop of its own that is suspended at each
//! element. A tree of joins thus costs one small machine for each.

mod cleanup;
mod consumers;
mod feeders;
mod fusion;
mod network;
pub mod pipe;
pub mod process;
mod processes;
mod rewrite;
mod search;
mod strays;
pub mod structure;
mod suspended;
#[cfg(test)]
mod tests;

pub use consumers::Link;
pub use network::Network;

use crate::errors::{ErrorCode, Mistake, Mistakes};
use crate::graph::{self, NodeId, Primitive};
use crate::limits;
use crate::nest::Nest;
use crate::options::Options;
use crate::passes::{Op, Subgraph};
use crate::syntax::skeleton::Reading;
use fusion::Failure;
use process::{ChannelId, Process};

/// A loop, with the loops that feed it and those that it feeds.
pub struct Schedule {
    /// Each with the inlet that it fills.
    pub feeders: Vec<(NodeId, Schedule)>,
    pub engine: Engine,
    pub consumers: Vec<(consumers::Link, Schedule)>,
}

pub enum Engine {
    Nest(Box<Nest>),
    Machine(Box<Machine>),
}

pub struct Machine {
    pub network: Network,
    pub process: Process,
    /// What takes over once a user's process has left its skeleton.
    pub strayed: Option<Process>,
    /// How many elements each channel can hold.
    pub depth: u8,
    /// Which automaton of each user's process it follows.
    pub reading: Reading,
    pub warning: Option<Mistake>,
}

pub enum Refusal {
    Mistake(Mistake),
    /// Another traversal for this input of this process would be a way out.
    Deadlock {
        mistake: Mistake,
        process: NodeId,
        input: usize,
    },
}

impl From<Mistake> for Refusal {
    fn from(mistake: Mistake) -> Refusal {
        Refusal::Mistake(mistake)
    }
}

/// How far to go for a single loop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Every region runs in steps, which is fastest.
    Plain,
    /// Regions and consumers may be coroutines, and each cycle of the graph gets a region of its own.
    Thorough,
}

/// Makes ids for the nodes that scheduling adds.
pub struct Ids(pub usize);

impl Ids {
    fn next(&mut self) -> NodeId {
        self.0 += 1;
        NodeId(self.0)
    }
}

/// What `attempt` gives with plain effort or, if no machine comes of that, with more.
pub fn with_least_effort<T>(attempt: impl Fn(Effort) -> Result<T, Mistakes>) -> Result<T, Mistakes> {
    let has = |mistakes: &Mistakes, code: ErrorCode| mistakes.iter().any(|each| each.code == code);
    match attempt(Effort::Plain) {
        Err(first) if has(&first, ErrorCode::UnboundedBuffer) || has(&first, ErrorCode::TooLarge) => {
            attempt(Effort::Thorough)
                .map_err(|second| if has(&second, ErrorCode::UnboundedBuffer) { second } else { first })
        }
        plain => plain,
    }
}

pub fn is_process(op: &Op) -> bool {
    matches!(op.primitive, Primitive::Process(_))
}

/// Whether a process is one that the user wrote as such.
fn is_join(op: &Op) -> bool {
    matches!(op.primitive, Primitive::Process(graph::Process::Join(_) | graph::Process::User(_)))
}

pub fn schedule(
    mut graph: Subgraph,
    options: &Options,
    effort: Effort,
    ids: &mut Ids,
) -> Result<Schedule, Refusal> {
    let (mut feeders, mut consumers) = (Vec::new(), Vec::new());
    if !graph.any(is_process) {
        return Ok(Schedule {
            feeders,
            consumers,
            engine: Engine::Nest(Box::new(Nest::with_strips(graph, options)?)),
        });
    }
    if let Some(&join) = graph.select(is_process).get(limits::JOINS) {
        let problem = format!("this loop has more than {} joins", limits::JOINS);
        let mistake = Mistake::new(ErrorCode::TooLarge, graph[join].origin.place, problem);
        return Err(mistake
            .repair("`collect()` the output of a join that is read to its end, in a flow of its own")
            .into());
    }
    graph = rewrite::flatten_by_pulling(&graph, ids);
    if effort == Effort::Thorough {
        graph = suspended::relay_cycles(graph, ids);
        while let Some(cut) = consumers::cut(&graph, ids) {
            consumers.push((cut.link, schedule(cut.consumer, options, effort, ids)?));
            graph = cut.rest;
        }
    }
    while let Some(cut) = feeders::cut(&graph, effort, ids)? {
        feeders.push((cut.inlet, schedule(cut.feeder, options, effort, ids)?));
        graph = cut.rest;
    }
    let graph = match effort {
        Effort::Plain => rewrite::relay_forks(graph, ids),
        Effort::Thorough => suspended::relay_cycles(graph, ids),
    };
    let network = Network::of(&graph, options, ids)?;
    match strays::fuse(&network) {
        Ok(strays::Fused { process, strayed, depth, reading, warning }) => Ok(Schedule {
            feeders,
            consumers,
            engine: Engine::Machine(Box::new(Machine { network, process, strayed, depth, reading, warning })),
        }),
        Err(Failure::Deadlock { full, empty }) => Err(deadlock(&network, full, empty)),
        Err(Failure::TooLarge) => {
            let place = network
                .joins
                .iter()
                .max_by_key(|join| is_join(&join.op))
                .expect("a machine has a process")
                .op
                .origin
                .place;
            let problem = format!(
                "fusing the joins that share inputs here takes more than {} states",
                limits::MACHINE_STATES
            );
            let mistake = Mistake::new(ErrorCode::TooLarge, place, problem);
            Err(mistake
                .repair("`collect()` the output of a join that is read to its end, in a flow of its own")
                .into())
        }
    }
}

fn deadlock(network: &Network, full: Option<ChannelId>, empty: Option<ChannelId>) -> Refusal {
    // The channels that the user can see are the inputs of joins.
    let inputs = network.shared_inputs();
    let pick = |channel: Option<ChannelId>, taken: Option<(usize, usize)>| {
        let is_free = |input: &&(usize, usize)| Some(**input) != taken;
        let named = inputs
            .iter()
            .filter(is_free)
            .find(|&&(join, at)| Some(network.joins[join].inputs[at]) == channel);
        named.or(inputs.iter().rfind(is_free)).copied()
    };
    let full = pick(full, None).unwrap_or((0, 0));
    let empty = pick(empty, Some(full)).unwrap_or(full);
    let describe = |(join, at): (usize, usize)| {
        let join = &network.joins[join];
        describe_input(&join.op, at, &network.channels[join.inputs[at].0].series)
    };
    let problem = format!(
        "elements would pile up without bound at {}, while {} waits for later ones",
        describe(full),
        describe(empty)
    );
    let join = &network.joins[full.0];
    let other = [empty].into_iter().chain(inputs.iter().copied()).find(|input| input.0 != full.0);
    let mistake = match other.map(|(other, _)| &network.joins[other].op.origin) {
        Some(other) => {
            let problem =
                format!("`{}` and `{}` wait for each other: {problem}", join.op.origin.call, other.call);
            unbounded(&join.op, problem).note(other.place, "the other consumer is here")
        }
        None => unbounded(&join.op, problem + " from the same source"),
    };
    Refusal::Deadlock { mistake, process: join.node, input: full.1 }
}

fn describe_input(process: &Op, at: usize, series: &str) -> String {
    let ordinal = ["first", "second", "third", "fourth"]
        .get(at)
        .map_or(format!("{}th", at + 1), |&word| word.to_owned());
    format!("the {ordinal} input of `{}` ({series})", process.origin.call)
}

fn unbounded(process: &Op, problem: String) -> Mistake {
    Mistake::new(ErrorCode::UnboundedBuffer, process.origin.place, problem)
        .repair("allow another traversal with `#![passes = 2]` (or one more than the flow has)")
}

impl Schedule {
    /// The nests of the loop's own engine.
    pub fn own_nests(&self) -> &[Nest] {
        match &self.engine {
            Engine::Nest(nest) => std::slice::from_ref(nest),
            Engine::Machine(machine) => &machine.network.regions,
        }
    }

    /// Its warnings, and those of its parts.
    pub fn warnings(&self) -> Vec<&Mistake> {
        let own = match &self.engine {
            Engine::Nest(_) => None,
            Engine::Machine(machine) => machine.warning.as_ref(),
        };
        own.into_iter().chain(self.parts().flat_map(Schedule::warnings)).collect()
    }

    /// Its feeders and consumers.
    pub fn parts(&self) -> impl Iterator<Item = &Schedule> {
        self.feeders
            .iter()
            .map(|(_, feeder)| feeder)
            .chain(self.consumers.iter().map(|(_, consumer)| consumer))
    }

    /// Every nest of the loop, those of its parts included.
    pub fn nests(&self) -> Vec<&Nest> {
        self.own_nests().iter().chain(self.parts().flat_map(Schedule::nests)).collect()
    }
}
