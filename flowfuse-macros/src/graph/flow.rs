//! The Rust side of a flow: its statements, and the arguments that its nodes are bound with.

use super::{Graph, NodeId};
use crate::errors::Place;
use crate::options::Options;
use crate::syntax::hidden;
use crate::syntax::names::Variable;
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeSet;
use syn::PatIdent;

pub struct Flow {
    pub options: Options,
    pub site: Site,
    pub graph: Graph,
    /// In written order.
    pub items: Vec<Item>,
    pub inner: Vec<Flow>,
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
    /// The variable that holds a sink's result.
    pub fn result(self) -> Ident {
        hidden(&format!("_result{}", self.0))
    }
}

/// The user's code, with sinks and inner flows replaced by names.
#[derive(Clone, Default)]
pub struct Code {
    pub tokens: TokenStream,
    pub inner: Vec<InnerId>,
    /// The variables that it uses.
    pub uses: BTreeSet<Variable>,
    /// The sinks whose results it needs.
    pub needs: BTreeSet<NodeId>,
    /// The variables through which it needs them.
    pub carriers: Vec<(Ident, BTreeSet<NodeId>)>,
    pub is_closure: bool,
    pub is_reference: bool,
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
        body: Code,
    },
    Zip,
    Combine,
    Unwrap,
    Indices,
    /// Checks the element type.
    Annotation(TokenStream),
    Process {
        function: TokenStream,
        arguments: Vec<ProcessArgument>,
    },
}

pub enum ProcessArgument {
    Input(NodeId),
    Output(NodeId),
    Ordinary(Code),
}

impl Binding {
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
            Binding::Pipeline { body, .. } => vec![body],
            Binding::Process { arguments, .. } => {
                let ordinary = arguments.iter().filter_map(|argument| match argument {
                    ProcessArgument::Ordinary(code) => Some(code),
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
    pub code: Code,
    pub place: Place,
}

pub enum Role {
    Let(Vec<PatIdent>),
    /// A statement that is itself a sink.
    Sink,
    /// A `fn`, `use` or other item, which does nothing at run time.
    Declaration,
    /// Any other statement: it may not stand inside a loop's stretch of sinks.
    Effect,
    /// The flow's value.
    Result,
}

impl Item {
    pub fn code(&self) -> Vec<&Code> {
        match self {
            Item::Bind(_, binding) => binding.code(),
            Item::Statement(statement) => vec![&statement.code],
        }
    }
}
