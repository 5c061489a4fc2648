//! Syntax to graph: resolves names, lowers operators, and lifts sinks out of ordinary Rust.
//!
//! It always gives a flow. What is wrong in it is reported and replaced by [`POISON`], which the
//! emitter gives the error type, so that the rest still expands and nothing else is reported.

mod chains;
mod code;
mod collecting;
mod compounds;
mod comprehensions;
mod conditions;
mod detached;
mod drops;
mod group_results;
mod groups;
mod imports;
mod inlining;
mod lifting;
mod lowering;
mod names;
mod parameters;
mod pipelines;
mod shapes;
mod sizes;
mod sources;
mod statements;

pub use imports::{Import, Imports};

use super::{Binding, Declared, Doubt, Flow, Graph, Item, Mark, MarkKind, NodeId, Origin, Primitive, Site};
use crate::errors::{ErrorCode, Mistake, Mistakes, Place};
use crate::limits;
use crate::options::Options;
use crate::syntax::effects::Known;
use crate::syntax::enclosure::Enclosure;
use crate::syntax::expected::mark_lets;
use crate::syntax::kernel::Parameter;
use crate::syntax::names::Variable;
use proc_macro2::Ident;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Expr, Stmt};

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
    Value(Value),
    /// A worker that a pipeline was given, which is written out where the pipeline uses it.
    Worker(Box<super::Code>),
    /// Its mistake has been reported.
    Poison,
}

/// An ordinary Rust value.
#[derive(Clone, Default)]
struct Value {
    /// The sinks that it is computed from.
    needs: BTreeSet<NodeId>,
    declared: Declared,
    known: Option<Known>,
    /// As in [`Use`](crate::syntax::effects::Use).
    generation: Option<usize>,
}

impl Meaning {
    fn value() -> Meaning {
        Meaning::Value(Value::default())
    }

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
struct Names<'a> {
    meanings: BTreeMap<Variable, Meaning>,
    operators: &'a [Import],
    /// Tells this body's rate labels from those of others.
    number: usize,
    enclosure: Option<&'a Enclosure>,
}

/// What all the flows of one macro call share.
struct Shared<'a> {
    imports: &'a Imports,
    mistakes: Mistakes,
    warnings: Mistakes,
    doubts: Vec<Doubt>,
    inlined: BTreeSet<usize>,
    reading: Reading,
    ends_rates: bool,
    operators: usize,
    depth: usize,
    scopes: usize,
    marks: usize,
}

struct Builder<'a, 'b> {
    shared: &'b mut Shared<'a>,
    flow: Flow,
    names: Names<'a>,
    /// Whether the code that is being read is in a branch.
    in_branch: bool,
    /// Whether the statement that is being read has been found to choose between series.
    refused_choice: bool,
    /// The series of each comprehension with a `?` or a `return`, and the statement that makes it again.
    exits: Vec<(NodeId, Stmt)>,
    groups: groups::Groups,
}

pub struct Built {
    pub flow: Flow,
    pub mistakes: Mistakes,
    pub warnings: Mistakes,
    pub doubts: Vec<Doubt>,
    /// The definitions of the pipelines that it calls.
    pub inlined: BTreeSet<usize>,
    /// Whether an exit gives a rate of its own to a comprehension that is otherwise a map.
    pub ends_rates: bool,
}

/// How to take what can be taken in two ways.
#[derive(Clone, Copy)]
pub struct Reading {
    /// Each name in doubt is the result that it may be.
    pub assumes_worst: bool,
    /// A comprehension that is a map keeps its rate, so that an exit in it leaves only its worker.
    pub keeps_rates: bool,
}

/// Only a kernel has `parameters`.
pub fn build(
    parameters: &[Parameter],
    mut statements: Vec<Stmt>,
    options: Options,
    imports: &Imports,
    reading: Reading,
) -> Built {
    let (mistakes, warnings, doubts, inlined) = Default::default();
    let mut shared = Shared {
        imports,
        mistakes,
        warnings,
        doubts,
        inlined,
        reading,
        ends_rates: false,
        operators: 0,
        depth: 0,
        scopes: 0,
        marks: 0,
    };
    let mut builder = Builder::new(&mut shared, options, Site::Statement, &imports.of_flow);
    builder.parameters(parameters);
    mark_lets(&mut statements);
    builder.body(statements);
    let flow = builder.flow;
    // What a mistake has removed might have told a size.
    if shared.mistakes.is_empty() {
        shared.mistakes = sizes::untold(&flow);
    }
    Built {
        flow,
        mistakes: shared.mistakes,
        warnings: shared.warnings,
        doubts: shared.doubts,
        inlined: shared.inlined,
        ends_rates: shared.ends_rates,
    }
}

impl<'a, 'b> Builder<'a, 'b> {
    fn new(shared: &'b mut Shared<'a>, options: Options, site: Site, operators: &'a [Import]) -> Self {
        let flow = Flow {
            options,
            site,
            graph: Graph::default(),
            items: Vec::new(),
            marks: BTreeMap::new(),
            namings: Vec::new(),
            inner: Vec::new(),
            imports: BTreeMap::new(),
            operand_of: None,
        };
        let names = Names { meanings: BTreeMap::new(), operators, number: 0, enclosure: None };
        Builder {
            shared,
            flow,
            names,
            in_branch: false,
            refused_choice: false,
            exits: Vec::new(),
            groups: Default::default(),
        }
    }

    fn meaning(&self, name: &Ident) -> Option<&Meaning> {
        self.names.meanings.get(&Variable::of(name))
    }

    fn report(&mut self, mistake: Mistake) -> Meaning {
        // Everything after a limit is reached would repeat it, as would each use of a series that is
        // taken for a value.
        let repeats = |seen: &Mistake| match mistake.code {
            ErrorCode::TooLarge => seen.code == ErrorCode::TooLarge,
            ErrorCode::SeriesEscapes => mistake.names_the_same(seen),
            _ => false,
        };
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

    /// Adds a mark, and gives the expression that stands for it.
    fn mark(&mut self, kind: MarkKind, needs: BTreeSet<NodeId>, place: Place) -> Expr {
        let mut name = crate::syntax::mark(self.shared.marks);
        name.set_span(name.span().located_at(place.start));
        self.flow.marks.insert(self.shared.marks, Mark { place, kind, items: 0..0, needs });
        self.shared.marks += 1;
        Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.into() })
    }

    /// Gives the newest mark the items from `start` on.
    fn own_items(&mut self, start: usize) {
        if let Some(mark) = self.flow.marks.values_mut().next_back() {
            mark.items = start..self.flow.items.len();
        }
    }

    fn node(&mut self, primitive: Primitive, inputs: &[NodeId], origin: &Origin) -> NodeId {
        self.flow.graph.add(primitive, inputs.to_vec(), origin.clone())
    }

    fn bind(&mut self, node: NodeId, binding: Binding) -> NodeId {
        self.flow.graph[node].needs.extend(binding.code().into_iter().flat_map(|code| &code.needs));
        if let Binding::Method { turbofish: Some(types), .. } | Binding::Annotation(types) = &binding {
            let imports = self.names.enclosure.and_then(|enclosure| enclosure.imports(types, &|_| true));
            self.flow.imports.extend(imports.map(|imports| (self.flow.items.len(), imports)));
        }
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
