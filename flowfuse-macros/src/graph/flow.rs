//! The Rust side of a flow: its statements, and the arguments that its nodes are bound with.

use super::{Graph, NodeId};
use crate::errors::Place;
use crate::operators::Kind;
use crate::options::Options;
use crate::syntax::effects::{Effects, Manner, Piece, Use};
use crate::syntax::indexing::only_indexes;
use crate::syntax::names::Variable;
use crate::syntax::temporaries::{Borrows, Named};
use crate::syntax::weight::Weight;
use crate::syntax::{as_name, bare, hidden};
use proc_macro2::{Ident, TokenStream};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use syn::{Expr, PatIdent};

pub struct Flow {
    pub options: Options,
    pub site: Site,
    pub graph: Graph,
    /// In written order.
    pub items: Vec<Item>,
    /// By their numbers, which no two flows of one macro call share.
    pub marks: BTreeMap<usize, Mark>,
    /// The items of each `let` that names series. One in a pipeline comes before that of its caller.
    pub namings: Vec<Range<usize>>,
    pub inner: Vec<Flow>,
    /// For each binding of a pipeline whose types name items of its module, what imports those.
    pub imports: BTreeMap<usize, TokenStream>,
    /// If it is a chain within a larger expression, what that code does.
    pub operand_of: Option<Effects>,
}

/// What stands in ordinary code for a part of the graph that was written there.
pub struct Mark {
    /// Where an error about its value is shown.
    pub place: Place,
    pub kind: MarkKind,
    /// The items that were written there, those of the marks within them included.
    pub items: Range<usize>,
    /// The sinks whose results it is computed from.
    pub needs: BTreeSet<NodeId>,
}

pub enum MarkKind {
    Sink(NodeId),
    /// The call of a pipeline that gives a value. Its last item is the `let` of this variable.
    Call(Ident),
    /// A `let` that names a series in a nested block.
    Series,
}

/// A name that may or may not be a result of the flow, where only rustc can tell.
pub enum Doubt {
    /// A proc macro made up one of the two.
    Hygiene { used: Ident, bound: Ident },
    /// It is a word in the body of a `macro_rules!`.
    InMacro(Ident),
    /// The same, where that body is plain arithmetic. The word is a variable, but the macro may go unused.
    InArithmetic(Ident),
}

/// Where a name that some code uses is bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Declared {
    #[default]
    Outside,
    /// By this item.
    By(usize),
    /// Within the statement that the code was lifted out of.
    InBlock,
}

/// Where a flow stands in the one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// In a statement or an argument, or in no other flow.
    Statement,
    /// In a closure.
    Worker,
    /// It is the worker of this `flat_map`, and ends in a series.
    Pipeline(NodeId),
    /// It is a branch at the end of such a worker.
    Branch,
}

/// An index into [`Flow::inner`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InnerId(pub usize);

const PLACEHOLDER: &str = "__flowfuse_inner_";

impl InnerId {
    /// The name that stands for the inner flow in [`Code`] until it is emitted.
    pub fn placeholder(self) -> Ident {
        hidden(&format!("{PLACEHOLDER}{}", self.0))
    }

    pub fn from_placeholder(name: &Ident) -> Option<InnerId> {
        name.to_string().strip_prefix(PLACEHOLDER)?.parse().ok().map(InnerId)
    }
}

impl NodeId {
    /// The variable that holds the length of a [measured](super::Node::is_measured) source.
    pub fn length(self) -> Ident {
        hidden(&format!("_measure{}", self.0))
    }

    /// The variable that holds a sink's result.
    pub fn result(self) -> Ident {
        hidden(&format!("_result{}", self.0))
    }
}

/// The user's code, with marks for its sinks and placeholders for its inner flows.
#[derive(Clone, Default)]
pub struct Code {
    pub tokens: TokenStream,
    /// The same without the `imports`.
    pub written: TokenStream,
    pub inner: Vec<InnerId>,
    /// The names that it uses.
    pub names: Vec<(Variable, Declared)>,
    /// In a pipeline, the `use`s that bring the items among those into scope.
    pub imports: Option<TokenStream>,
    /// The bindings that settle types for it, and so must be compiled first.
    pub typed_by: Vec<usize>,
    /// What evaluating it does.
    pub pieces: Vec<Piece>,
    /// For an argument: what a call of it does, and what running through it does.
    pub called: Effects,
    pub iterated: Effects,
    /// Whether it is a worker whose arithmetic cannot panic if it is given only floats.
    pub keeps_to_floats: bool,
    /// How long it takes, as a worker.
    pub weight: Weight,
    pub borrows: Borrows,
    /// Whether it is a `let` that may keep a temporary alive.
    pub extends: bool,
    /// If it may borrow from temporaries, the same with a `let` for each.
    pub named: Option<Named>,
    /// The sinks whose results it needs.
    pub needs: BTreeSet<NodeId>,
    /// The variables through which it needs them.
    pub carriers: Vec<(Ident, BTreeSet<NodeId>)>,
    pub is_closure: bool,
    /// Whether it is a closure that names the type of a parameter or of its result.
    pub names_types: bool,
    pub is_reference: bool,
    /// Whether it is evidently a number or a range of them, which borrows nothing.
    pub is_number: bool,
}

impl Code {
    /// What evaluating it does, in the stretches between its marks.
    pub fn evaluated(&self) -> impl Iterator<Item = &Effects> + Clone {
        self.pieces
            .iter()
            .filter_map(|piece| if let Piece::Code(effects) = piece { Some(effects) } else { None })
    }

    /// What evaluating all of it does.
    pub fn effects(&self) -> Effects {
        let mut all = Effects::default();
        self.evaluated().for_each(|effects| all.add(effects));
        all
    }

    /// Whether it is a closure that uses its last parameter only as a slice, if at all.
    pub fn only_indexes(&self) -> bool {
        self.inner.is_empty()
            && self.typed_by.is_empty()
            && syn::parse2(self.written.clone()).is_ok_and(|worker| only_indexes(&worker))
    }

    /// Notes that its value is `Copy`, so that a variable or a field which is all of it does not move.
    pub fn copy_its_place(&mut self) {
        fn is_place(expr: &Expr) -> bool {
            match bare(expr) {
                Expr::Field(field) => is_place(&field.base),
                root => as_name(root).is_some(),
            }
        }
        if let [Piece::Code(effects)] = &mut self.pieces[..]
            && let [found @ Use { manner: Manner::Moved, .. }] = &mut effects.uses[..]
            && syn::parse2(self.written.clone()).is_ok_and(|expr| is_place(&expr))
        {
            found.manner = Manner::Copied;
        }
    }

    pub fn marks(&self) -> impl Iterator<Item = usize> {
        self.pieces
            .iter()
            .filter_map(|piece| if let Piece::Mark(mark, _) = piece { Some(*mark) } else { None })
    }
}

pub enum Item {
    Bind(NodeId, Binding),
    Statement(Statement),
}

/// How a node gets its handle, and its worker and state or its reader.
pub enum Binding {
    Source {
        function: Ident,
        arguments: Vec<Code>,
        fallible: bool,
    },
    Method {
        receiver: NodeId,
        binder: Ident,
        /// Whether the worker is bound for sharing between threads.
        shared: bool,
        turbofish: Option<TokenStream>,
        /// Whether the binder takes the call's text, for errors.
        named: bool,
        /// Other series whose handles it takes.
        handles: Vec<NodeId>,
        arguments: Vec<Code>,
    },
    /// A `flat_map` whose closure is an inner pipeline.
    Pipeline {
        receiver: NodeId,
        capture: Option<syn::Token![move]>,
        pattern: TokenStream,
        body: Box<Code>,
    },
    Zip,
    Combine,
    Unwrap,
    Indices,
    /// Checks the element type.
    Annotation(TokenStream),
    /// Checks that it is that of the handle which this code gives.
    Signature(Box<Code>),
    Process {
        function: TokenStream,
        arguments: Vec<ProcessArgument>,
    },
}

pub enum ProcessArgument {
    Input(NodeId),
    Output(NodeId),
    Ordinary(Box<Code>),
}

impl Binding {
    /// Whether it only checks the type of a node that is bound elsewhere.
    pub fn is_check(&self) -> bool {
        matches!(self, Binding::Annotation(_) | Binding::Signature(_))
    }

    /// The other nodes whose handles it binds.
    pub fn outputs(&self) -> Vec<NodeId> {
        let Binding::Process { arguments, .. } = self else { return Vec::new() };
        let output = |argument: &ProcessArgument| {
            if let ProcessArgument::Output(port) = *argument { Some(port) } else { None }
        };
        arguments.iter().filter_map(output).collect()
    }

    pub fn code(&self) -> Vec<&Code> {
        match self {
            Binding::Source { arguments, .. } | Binding::Method { arguments, .. } => {
                arguments.iter().collect()
            }
            Binding::Pipeline { body, .. } | Binding::Signature(body) => vec![body],
            Binding::Process { arguments, .. } => {
                let ordinary = arguments.iter().filter_map(|argument| match argument {
                    ProcessArgument::Ordinary(code) => Some(&**code),
                    ProcessArgument::Input(_) | ProcessArgument::Output(_) => None,
                });
                ordinary.collect()
            }
            Binding::Zip | Binding::Combine | Binding::Unwrap | Binding::Indices | Binding::Annotation(_) => {
                Vec::new()
            }
        }
    }
}

pub struct Statement {
    pub role: Role,
    pub code: Box<Code>,
    pub place: Place,
    /// Whether it belongs to the body of a pipeline.
    pub is_inlined: bool,
    /// Whether it is the `let` of a test that was written as a part of the next statement.
    pub is_test: bool,
    /// The caller's code, if it binds a parameter of that pipeline.
    pub argument: Option<Box<Argument>>,
}

pub struct Argument {
    pub value: Code,
    /// The statement as it is when the value is in the variable [`evaluated_ahead`].
    pub ahead: TokenStream,
    /// Whether the signature shows that the parameter has nothing to drop.
    pub is_primitive: bool,
}

/// The variable for the argument of `item` at `index`, when it is evaluated before the item runs.
pub fn evaluated_ahead(item: usize, index: usize) -> Ident {
    hidden(&format!("_ahead{item}_{index}"))
}

pub enum Role {
    Let(Vec<PatIdent>),
    /// A statement that is itself a sink.
    Sink,
    /// What does nothing at run time: an item, or a `let` without a value. It has the names of its
    /// macro or its variables.
    Declaration(Vec<Variable>),
    /// Any other statement.
    Effect,
    /// The flow's value.
    Result,
}

impl Flow {
    pub fn is_kernel(&self) -> bool {
        self.graph.nodes.first().is_some_and(|node| node.fed.is_some())
    }

    /// Whether `item` binds an operator whose arguments are evidently numbers, which borrow nothing.
    pub fn takes_only_numbers(&self, item: usize) -> bool {
        let Item::Bind(node, binding) = &self.items[item] else { return false };
        self.graph[*node].primitive.step().is_some_and(|step| matches!(step.kind, Kind::Position(_)))
            || binding.code().iter().all(|code| code.is_number)
    }

    /// How `node` gets its handle.
    pub fn binding(&self, node: NodeId) -> Option<&Binding> {
        self.items.iter().find_map(|item| match item {
            Item::Bind(bound, binding) if *bound == node && !binding.is_check() => Some(binding),
            _ => None,
        })
    }
}

impl Role {
    pub fn binds(&self) -> Vec<Variable> {
        match self {
            Role::Let(names) => names.iter().map(|name| Variable::of(&name.ident)).collect(),
            Role::Declaration(names) => names.clone(),
            Role::Sink | Role::Effect | Role::Result => Vec::new(),
        }
    }
}

impl Item {
    pub fn statement(&self) -> Option<&Statement> {
        if let Item::Statement(statement) = self { Some(statement) } else { None }
    }

    /// The arguments that it gives to an operator.
    pub fn arguments(&self) -> Vec<&Code> {
        match self {
            Item::Bind(_, binding) if binding.is_check() || matches!(binding, Binding::Pipeline { .. }) => {
                Vec::new()
            }
            Item::Bind(_, binding) => binding.code(),
            Item::Statement(statement) => statement.argument.iter().map(|argument| &argument.value).collect(),
        }
    }

    pub fn code(&self) -> Vec<&Code> {
        match self {
            Item::Bind(_, binding) => binding.code(),
            Item::Statement(statement) => vec![&statement.code],
        }
    }
}
