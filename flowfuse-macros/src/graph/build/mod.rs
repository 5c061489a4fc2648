//! Syntax to graph: resolves names, lowers operators, and lifts sinks out of ordinary Rust.
//!
//! It always gives a flow. What is wrong in it is reported and replaced by [`POISON`], which the
//! emitter gives the error type, so that the rest still expands and nothing else is reported.

mod chains;
mod code;
mod detached;
mod imports;
mod lifting;
mod lowering;
mod pipelines;
mod shapes;
mod statements;

pub use imports::{Import, Imports};

use super::{Binding, Flow, Graph, Item, NodeId, Origin, Primitive, Site};
use crate::errors::{ErrorCode, Mistake, Mistakes, Place};
use crate::limits;
use crate::options::Options;
use crate::syntax::names::Variable;
use proc_macro2::Ident;
use std::collections::{BTreeMap, BTreeSet};
use syn::Stmt;

pub const POISON: &str = "__flowfuse_poison";

/// What an expression or a name stands for.
#[derive(Clone)]
enum Meaning {
    Series(NodeId),
    Selector {
        select: NodeId,
        keep: bool,
    },
    Descriptor(NodeId),
    /// What `unzip`, `partition` and some user-defined operators give.
    Several(Vec<Meaning>),
    /// An ordinary Rust value, and the sinks that it is computed from.
    Value(BTreeSet<NodeId>),
    /// A worker that a pipeline was given, which is written out where the pipeline uses it.
    Worker(Box<super::Code>),
    /// Its mistake has been reported.
    Poison,
}

impl Meaning {
    fn noun(&self) -> &'static str {
        match self {
            Meaning::Series(_) => "a series",
            Meaning::Selector { .. } => "a selector",
            Meaning::Descriptor(_) => "a segment descriptor",
            Meaning::Several(_) => "a tuple of series",
            Meaning::Value(_) | Meaning::Worker(_) | Meaning::Poison => "an ordinary value",
        }
    }

    /// Whether it exists only in the graph.
    fn is_flow_thing(&self) -> bool {
        !matches!(self, Meaning::Value(_) | Meaning::Worker(_))
    }
}

/// The names that one body sees: a flow's, or an inlined pipeline's.
struct Scope<'a> {
    names: BTreeMap<Variable, Meaning>,
    operators: &'a [Import],
    /// Tells this body's rate labels from those of others.
    number: usize,
}

/// What all the flows of one macro call share.
struct Shared<'a> {
    imports: &'a Imports,
    mistakes: Mistakes,
    operators: usize,
    depth: usize,
    scopes: usize,
}

struct Builder<'a, 'b> {
    shared: &'b mut Shared<'a>,
    flow: Flow,
    scope: Scope<'a>,
    /// Sinks lifted out of the code that is being read.
    lifted: BTreeSet<NodeId>,
}

pub fn build(statements: Vec<Stmt>, options: Options, imports: &Imports, mistakes: &mut Mistakes) -> Flow {
    let mut shared = Shared { imports, mistakes: Vec::new(), operators: 0, depth: 0, scopes: 0 };
    let mut builder = Builder::new(&mut shared, options, Site::Statement, &imports.of_flow);
    builder.body(statements);
    let flow = builder.flow;
    mistakes.append(&mut shared.mistakes);
    flow
}

impl<'a, 'b> Builder<'a, 'b> {
    fn new(shared: &'b mut Shared<'a>, options: Options, site: Site, operators: &'a [Import]) -> Self {
        let flow = Flow { options, site, graph: Graph::default(), items: Vec::new(), inner: Vec::new() };
        let scope = Scope { names: BTreeMap::new(), operators, number: 0 };
        Builder { shared, flow, scope, lifted: BTreeSet::new() }
    }

    fn meaning(&self, name: &Ident) -> Option<&Meaning> {
        self.scope.names.get(&Variable::of(name))
    }

    fn report(&mut self, mistake: Mistake) -> Meaning {
        // Everything after a limit is reached would repeat it.
        let repeats =
            |seen: &Mistake| seen.code == ErrorCode::TooLarge && mistake.code == ErrorCode::TooLarge;
        if !self.shared.mistakes.iter().any(repeats) {
            self.shared.mistakes.push(mistake);
        }
        Meaning::Poison
    }

    /// Counts an operator against the limit.
    fn count_operator(&mut self, place: Place) -> Result<(), Meaning> {
        self.shared.operators += 1;
        if self.shared.operators <= limits::OPERATORS {
            return Ok(());
        }
        let problem = format!("this flow has more than {} operators", limits::OPERATORS);
        let mistake = Mistake::new(ErrorCode::TooLarge, place, problem);
        Err(self.report(mistake.repair("merge neighbouring workers, or split the flow in two")))
    }

    /// Runs `build` one inner flow or pipeline deeper.
    fn deeper<T>(
        &mut self,
        place: impl FnOnce() -> Place,
        build: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, Meaning> {
        if self.shared.depth >= limits::DEPTH {
            let problem = format!("inner flows and pipelines are nested more than {} deep", limits::DEPTH);
            let mistake = Mistake::new(ErrorCode::TooLarge, place(), problem);
            return Err(self.report(mistake.repair("move the inner part into a function")));
        }
        self.shared.depth += 1;
        let built = build(self);
        self.shared.depth -= 1;
        Ok(built)
    }

    fn node(&mut self, primitive: Primitive, inputs: &[NodeId], origin: &Origin) -> NodeId {
        self.flow.graph.add(primitive, inputs.to_vec(), origin.clone())
    }

    fn bind(&mut self, node: NodeId, binding: Binding) -> NodeId {
        self.flow.graph[node].needs.extend(binding.code().into_iter().flat_map(|code| &code.needs));
        self.flow.items.push(Item::Bind(node, binding));
        node
    }

    fn bound(
        &mut self,
        primitive: Primitive,
        inputs: &[NodeId],
        origin: &Origin,
        binding: Binding,
    ) -> NodeId {
        let node = self.node(primitive, inputs, origin);
        self.bind(node, binding)
    }
}
