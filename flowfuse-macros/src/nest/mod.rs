//! The loop nest: start, body, guards and end, with one counter for each rate.
//!
//! This is the schedule of *Data Flow Fusion with Series Expressions in Haskell*, extended with
//! early exits, inner loops and segments. Nodes keep their written order as far as they can, so a
//! guard is opened again when the user's sinks alternate between rates.

mod blocks;
pub mod demand;
mod exits;
mod failures;
pub mod nulls;
mod offers;
mod order;
mod planner;
pub mod shape;
mod stages;
pub mod strips;
pub mod tasks;
mod values;

pub use demand::{Demand, Demands};
pub use values::Values;

use crate::errors::Mistake;
use crate::graph::{Entry, NodeId, Primitive};
use crate::operators::Kind;
use crate::options::Options;
use crate::passes::Op;
use crate::passes::Subgraph;
use crate::rates::RateId;
use std::rc::Rc;
use strips::{NoStrips, Stage};

pub enum Statement {
    Run(NodeId),
    /// Binds the element of a `flat_map`'s inner loop.
    Element(NodeId),
    Guard {
        select: NodeId,
        keep: bool,
        /// Whether it has [no branch](offers). Nor then has any guard inside it.
        is_offered: bool,
        body: Vec<Statement>,
    },
    /// Runs only while some consumer of the body is unfinished.
    Wanted {
        demand: Demand,
        body: Vec<Statement>,
    },
    Loop(Box<Loop>),
    /// At a change of key, runs `end` for the old run and `start` for the new one.
    Runs {
        runs: NodeId,
        end: Vec<Statement>,
        start: Vec<Statement>,
    },
    /// Hands on what a node was holding back, by running `body` once more.
    Flush {
        node: NodeId,
        body: Vec<Statement>,
    },
    /// Gives a node in a view a fresh state.
    Restart(NodeId),
}

/// One loop of the nest.
pub struct Loop {
    /// The `flat_map` or descriptor that opens it, unless it is outermost.
    pub opener: Option<NodeId>,
    pub rate: RateId,
    /// The loop goes on while this holds.
    pub demand: Demand,
    pub body: Vec<Statement>,
    /// Each is a flush, perhaps under a demand.
    pub end: Vec<Statement>,
    /// The same body for a strip of elements, or why there is none.
    pub strips: Result<Box<Stage>, NoStrips>,
}

pub struct Nest {
    pub graph: Subgraph,
    pub demands: Demands,
    pub values: Values,
    pub root: Loop,
}

impl Nest {
    /// The scalar nest of a graph with one root rate and no process.
    pub fn scalar(graph: Subgraph, options: &Options) -> Result<Nest, Mistake> {
        let demands = Demands::of(&graph);
        Nest::build(graph, demands, None, options)
    }

    /// As [`Nest::scalar`], with strips for each loop that can have them.
    pub fn with_strips(graph: Subgraph, options: &Options) -> Result<Nest, Mistake> {
        let demands = Demands::of(&graph);
        let mut nest = Nest::with_branches(graph, demands, None, options)?;
        let Nest { graph, demands, values, root } = &mut nest;
        planner::Planner { graph, demands, values, options }.plan_loops(root);
        offers::mark(&mut nest, options);
        Ok(nest)
    }

    /// `outer` is the nest that this one is a stage of.
    fn build(
        graph: Subgraph,
        demands: Demands,
        outer: Option<&Values>,
        options: &Options,
    ) -> Result<Nest, Mistake> {
        let mut nest = Nest::with_branches(graph, demands, outer, options)?;
        offers::mark(&mut nest, options);
        Ok(nest)
    }

    fn with_branches(
        graph: Subgraph,
        demands: Demands,
        outer: Option<&Values>,
        options: &Options,
    ) -> Result<Nest, Mistake> {
        let order = order::Order::of(&graph, options)?;
        let root = blocks::root(&graph, &demands, &order, outer.is_some());
        let values = Values::of(&graph, &root, outer);
        Ok(Nest { graph, demands, values, root })
    }

    /// Whether the loop around `rate` evidently stays scalar, whatever the types.
    pub fn defies_vectors(&self, rate: RateId) -> bool {
        let is_serial = |op: &Op| {
            op.step_is(|step| match step.kind {
                Kind::Write => op.rate != self.root.rate,
                kind => {
                    step.is_fallible() || matches!(kind, Kind::Inspect | Kind::Running | Kind::Scan(None))
                }
            })
        };
        !self.graph.is_in_loop(rate) && self.graph.any(|op| is_serial(op) || op.repeats() && !op.unrolls())
    }

    /// The sources at `rate`.
    pub fn sources(&self, rate: RateId) -> Vec<NodeId> {
        self.graph.select(|op| op.rate == rate && matches!(op.primitive, Primitive::Source(_)))
    }

    /// What decides how many elements a source must have, as an error names it.
    pub fn pace(&self, source: NodeId) -> Rc<str> {
        let graph = &self.graph;
        graph[graph.opener(graph[source].rate).unwrap_or_else(|| self.pacer())].origin.call.clone()
    }

    /// The source or inlet whose end is the outermost loop's end. The others follow it.
    pub fn pacer(&self) -> NodeId {
        let rank = |&id: &NodeId| match &self.graph[id] {
            op if matches!(op.primitive, Primitive::Inlet(Entry::Feeder | Entry::Channel)) => 0,
            op if op.is_indexed() => 1,
            op if !op.until.is_empty() => 5,
            _ if self.root.demand.implies(&self.demands[id]) => 2,
            op if op.held.is_none() => 3,
            _ => 4,
        };
        let heads = self.graph.select(|op| op.rate == self.root.rate && op.inputs.is_empty());
        heads.into_iter().min_by_key(rank).expect("a root rate has a source")
    }
}

impl Statement {
    /// The blocks directly inside it, in the order in which an element meets them.
    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Statement::Run(_) | Statement::Element(_) | Statement::Restart(_) => Vec::new(),
            Statement::Guard { body, .. }
            | Statement::Wanted { body, .. }
            | Statement::Flush { body, .. } => vec![body],
            Statement::Loop(each) => vec![&each.body, &each.end],
            Statement::Runs { end, start, .. } => vec![start, end],
        }
    }
}

/// The loops in `block`, at any depth.
pub fn loops(block: &[Statement]) -> Vec<&Loop> {
    let mut found = Vec::new();
    for statement in block {
        if let Statement::Loop(each) = statement {
            found.push(&**each);
        }
        found.extend(statement.blocks().into_iter().flat_map(loops));
    }
    found
}
