//! A flow as a dataflow graph of a few primitives, beside the Rust code that surrounds it.

pub mod build;
mod flow;
mod inputs;

pub use inputs::{Input, Inputs};

pub use flow::{
    Argument, Binding, Code, Declared, Doubt, Flow, InnerId, Item, Mark, MarkKind, ProcessArgument, Role,
    Site, Statement, evaluated_ahead,
};

use crate::errors::Place;
use crate::operators::{Access, Join, Reading, Step};
use crate::syntax::skeleton::Skeleton;
use proc_macro2::Ident;
use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

/// Nodes are numbered in the order in which they are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);

/// How long a node's state lasts before it starts afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// For the whole loop.
    Whole,
    /// For one segment of this descriptor of lengths.
    Segment(NodeId),
    /// For one run of this descriptor of keys.
    Run(NodeId),
}

impl Scope {
    pub fn descriptor(self) -> Option<NodeId> {
        match self {
            Scope::Whole => None,
            Scope::Segment(descriptor) | Scope::Run(descriptor) => Some(descriptor),
        }
    }

    pub fn is_whole(self) -> bool {
        self == Scope::Whole
    }

    pub fn is_view(self) -> bool {
        self != Scope::Whole
    }
}

/// [`Primitive::names`] names the inputs of each.
#[derive(Clone, Debug)]
pub enum Primitive {
    Source(Reading),
    Map(&'static Step),
    Zip,
    /// A zip whose elements nothing looks at.
    Meet,
    /// Opens two rates, one for each value of the test.
    Select(Test),
    /// No code: the same value, under a guard.
    Pack {
        keep: bool,
    },
    Unwrap,
    Combine,
    /// Opens an inner loop.
    FlatMap(Inner),
    /// A descriptor that opens an inner loop.
    Segments,
    /// A descriptor that opens an outer rate.
    Runs,
    /// No code: `per` enters a view, and `concat` leaves it. A keyed view is entered with its table for a
    /// descriptor, and left with none.
    View {
        enters: bool,
    },
    Replicate,
    Indices,
    Keys,
    Sink(&'static Step),
    /// The results of a sink in a view, one for each segment.
    Results,
    /// Reads its inputs in an order of its own, and so needs a machine.
    Process(Process),
    /// One of its outputs.
    Port(usize),
    /// Elements that leave for code outside this graph.
    Outlet(Exit),
    /// Elements that arrive from code outside this graph.
    Inlet(Entry),
    /// Keeps the elements for a later pass.
    Store,
    /// The elements backwards. It becomes a direction of the sources above it, before rates are inferred.
    Reverse,
    /// A second traversal of `of`, at the same rate or at a new one.
    Again {
        of: NodeId,
        same_rate: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Flag,
    Present,
}

/// What a `flat_map` runs for each element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inner {
    /// The element itself is iterated.
    Element,
    /// The same, in a loop that runs only if the element is an array.
    Array,
    /// The worker gives an `IntoIterator`.
    Iterator,
    /// The worker gives a range, which is counted.
    Source,
    /// The worker runs an inner pipeline, in one place or in several branches. A detached one
    /// borrows nothing from the worker's call.
    Pipeline { branches: bool, detached: bool },
}

#[derive(Clone, Debug)]
pub enum Process {
    Join(Join),
    User(Rc<Skeleton>),
    /// Passes its input on unchanged, into a region of its own.
    Relay,
    /// A `flat_map` above a join, whose inner elements are pulled from an iterator.
    Flatten {
        nest: NodeId,
        inner: Inner,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// From an inner pipeline, by calling the loop body of its `flat_map`.
    Call,
    /// From a detached inner pipeline, as the `next` of an iterator.
    Return,
    /// From a coroutine, by suspending it.
    Suspend,
    /// To a coroutine, by resuming it.
    Consumer,
    /// To a channel of a machine, from a region that is suspended at each of its outlets.
    Port,
    /// To a channel of a machine.
    Channel,
    /// To the columns of a later stage of the strip.
    Columns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// From a coroutine.
    Feeder,
    /// Into a coroutine, which is suspended until one comes.
    Consumer,
    /// From a channel of a machine.
    Channel,
    /// From the head of a `flat_map`'s loop.
    Head,
    /// From the columns of an earlier stage of the strip.
    Columns,
}

impl Primitive {
    pub fn step(&self) -> Option<&'static Step> {
        match self {
            Primitive::Map(step) | Primitive::Sink(step) => Some(step),
            _ => None,
        }
    }

    /// Whether the node is another name for its first input.
    pub fn is_alias(&self) -> bool {
        matches!(self, Primitive::Pack { .. } | Primitive::View { .. })
    }

    /// Whether it has the elements that a selector keeps or rejects.
    pub fn is_packed(&self) -> bool {
        matches!(self, Primitive::Pack { .. } | Primitive::Unwrap)
    }

    /// Whether a worker is bound for it.
    pub fn has_worker(&self) -> bool {
        match self {
            Primitive::Map(step) | Primitive::Sink(step) => step.has_worker(),
            Primitive::FlatMap(inner) => !matches!(inner, Inner::Element | Inner::Array),
            Primitive::Process(Process::Join(join)) => join.has_worker(),
            _ => false,
        }
    }

    pub fn has_state(&self) -> bool {
        match self {
            Primitive::Map(step) | Primitive::Sink(step) => step.has_state(),
            other => matches!(other, Primitive::Segments | Primitive::Runs),
        }
    }

    /// How the node takes its input at `index`.
    pub fn access(&self, index: usize) -> Access {
        use Primitive::*;
        match (self, index) {
            (Map(step) | Sink(step), _) => step.inputs[index],
            (Select(Test::Present) | Replicate, 0) => Access::Borrow,
            (Combine, 1 | 2) | (Zip | Process(_) | Outlet(_), _) => Access::Move,
            (Select(_) | Unwrap | FlatMap(_) | Segments | Runs | Store, 0) => Access::Move,
            _ => Access::Ignore,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub primitive: Primitive,
    pub inputs: Vec<NodeId>,
    pub scope: Scope,
    /// The tables of the keyed views that it is in, outermost first. They lie within its scope.
    pub tables: Vec<NodeId>,
    /// For a source with the results of a keyed view, the table of that.
    pub groups_of: Option<NodeId>,
    /// The node whose handle has this one's element type.
    pub typed_by: NodeId,
    /// The sinks whose results this node's arguments, or its inputs', are computed from.
    pub needs: BTreeSet<NodeId>,
    /// For a step that rejects exactly its first few elements, how many.
    pub lead: Option<usize>,
    /// For the segments of `chunks`, their length if it is a literal.
    pub length: Option<usize>,
    /// Whether it is the descriptor of `chunks`.
    pub is_of_chunks: bool,
    /// Whether it is a source that may own its elements, for all that its syntax shows.
    pub may_own: bool,
    /// Whether it is a source, or a second traversal, that is read from its end.
    pub is_reversed: bool,
    /// Whether it is a source whose length `chunks` asks for, or a map that is bound with the count of
    /// its table.
    pub is_measured: bool,
    pub fed: Option<Fed>,
    /// Whether it is a stream that may be an iterator of a slice, for all that its syntax shows.
    pub may_be_slice: bool,
    /// Whether it is an iterator with a constant size, as `windows(2)` has, which a dispatch would turn
    /// into a variable.
    pub has_constant_size: bool,
    /// Whether its worker ends in `then` or `then_some`.
    pub gives_options: bool,
    /// Whether it is a total whose type is written as an `Option` or a `Result`.
    pub is_attempt: bool,
    /// For a source or a map, the place of a `mk_sel` whose flags it gives.
    pub selected_at: Option<proc_macro2::Span>,
    pub origin: Origin,
}

/// What a source of a kernel gets from the batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fed {
    /// Their elements. Of several parameters, each has one column of a batch.
    Parameter { column: Option<usize> },
    /// The lengths of their `chunks`.
    Chunks,
}

/// Where and how the user wrote a node.
#[derive(Clone, Debug)]
pub struct Origin {
    pub place: Place,
    /// The call, as in `filter(..)`.
    pub call: Rc<str>,
    /// The name that a `let` gave it.
    pub name: Option<Ident>,
}

impl Origin {
    /// The call of the guard by which an exit ends a comprehension.
    pub const COMPREHENSION: &str = "each![..]";

    /// The node as a message names it.
    pub fn describe(&self) -> String {
        match &self.name {
            Some(name) => format!("`{name}`"),
            None => format!("`{}`", self.call),
        }
    }
}

/// `let name: Series<label, _>`.
#[derive(Clone, Debug)]
pub struct Label {
    pub label: Ident,
    /// Labels of different pipelines' bodies never meet.
    pub scope: usize,
    pub series: NodeId,
}

/// The name of a series, where it is bound or used.
#[derive(Clone, Debug)]
pub struct Mention {
    pub name: Ident,
    pub series: NodeId,
    pub binds: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub labels: Vec<Label>,
    /// In written order, and only for an editor.
    pub mentions: Vec<Mention>,
}

impl Graph {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    /// Adds a node, which takes its view and its needs from its inputs.
    pub fn add(&mut self, primitive: Primitive, inputs: Vec<NodeId>, origin: Origin) -> NodeId {
        let id = NodeId(self.nodes.len());
        let descriptor = primitive.input(Input::Descriptor, &inputs);
        let table = descriptor.filter(|&table| self[table].primitive.step().and_then(Step::lookup).is_some());
        let tables = match (&primitive, table, descriptor) {
            (Primitive::View { enters: true }, Some(table), _) => self.tables_with(table),
            (.., Some(descriptor)) => self[descriptor].tables.clone(),
            (Primitive::View { .. }, ..) => {
                self[inputs[0]].tables.split_last().expect("only a keyed view is left so").1.to_vec()
            }
            _ => inputs
                .iter()
                .map(|&input| &self[input].tables)
                .max_by_key(|tables| tables.len())
                .cloned()
                .unwrap_or_default(),
        };
        let scope = match (&primitive, descriptor) {
            (_, Some(descriptor)) if table.is_some() => self[descriptor].scope,
            (Primitive::View { enters: true }, Some(runs))
                if matches!(self[runs].primitive, Primitive::Runs) =>
            {
                Scope::Run(runs)
            }
            (Primitive::View { enters: true }, Some(segments)) => Scope::Segment(segments),
            (Primitive::View { .. } | Primitive::Results | Primitive::Replicate, Some(descriptor)) => {
                self[descriptor].scope
            }
            _ => inputs
                .iter()
                .map(|&input| self[input].scope)
                .max_by_key(|scope| scope.descriptor())
                .unwrap_or(Scope::Whole),
        };
        let typed_by = |name: Input| primitive.input(name, &inputs).map_or(id, |input| self[input].typed_by);
        let typed_by = match primitive {
            Primitive::Results => typed_by(Input::Sink),
            Primitive::Keys => typed_by(Input::Descriptor),
            Primitive::Pack { .. }
            | Primitive::View { .. }
            | Primitive::Replicate
            | Primitive::Outlet(_)
            | Primitive::Reverse
            | Primitive::Store => typed_by(Input::Series),
            Primitive::Again { of, .. } => self[of].typed_by,
            _ => id,
        };
        let needs = inputs.iter().flat_map(|&input| &self[input].needs).copied().collect();
        self.nodes.push(Node {
            primitive,
            inputs,
            scope,
            tables,
            groups_of: None,
            typed_by,
            needs,
            lead: None,
            length: None,
            may_own: false,
            is_reversed: false,
            is_measured: false,
            fed: None,
            may_be_slice: false,
            has_constant_size: false,
            gives_options: false,
            is_attempt: false,
            is_of_chunks: false,
            selected_at: None,
            origin,
        });
        id
    }

    /// The tables of what is in the view of `table`.
    pub fn tables_with(&self, table: NodeId) -> Vec<NodeId> {
        [&self[table].tables[..], &[table]].concat()
    }

    /// Whether a loop runs for the sake of this node.
    pub fn is_goal(&self, id: NodeId) -> bool {
        match self[id].primitive {
            Primitive::Sink(_) => self[id].scope.is_whole(),
            Primitive::Outlet(_) | Primitive::Store => true,
            _ => false,
        }
    }

    /// The nodes that lead to a goal.
    pub fn live(&self) -> BTreeSet<NodeId> {
        self.upstream(self.ids().filter(|&id| self.is_goal(id)), |_| false)
    }

    /// `from` and all that they read, but nothing above a node for which `stop` holds.
    pub fn upstream(
        &self,
        from: impl IntoIterator<Item = NodeId>,
        stop: impl Fn(NodeId) -> bool,
    ) -> BTreeSet<NodeId> {
        let (mut found, mut open) = (BTreeSet::new(), Vec::from_iter(from));
        while let Some(id) = open.pop() {
            if found.insert(id) && !stop(id) {
                open.extend(self[id].inputs.iter().chain(self[id].scope.descriptor().as_ref()));
            }
        }
        found
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0]
    }
}
