//! The variables of generated code. All are hygienic, and start with `_` so that none is "unused".

use crate::graph::NodeId;
use crate::loops::variables::Variable;
use crate::rates::RateId;
use crate::syntax::hidden;
use proc_macro2::{Ident, Span};
use syn::Lifetime;

pub fn local(name: &str) -> Ident {
    hidden(&format!("_{name}"))
}

pub fn numbered(name: &str, number: usize) -> Ident {
    hidden(&format!("_{name}{number}"))
}

pub fn indexed(name: &str, number: usize, index: usize) -> Ident {
    hidden(&format!("_{name}{number}_{index}"))
}

pub fn label(name: &str, number: usize) -> Lifetime {
    Lifetime::new(&format!("'_{name}{number}"), Span::mixed_site())
}

pub fn flow_label() -> Lifetime {
    label("flow", 0)
}

pub fn variable(variable: &Variable) -> Ident {
    match *variable {
        Variable::Reader(node) => reader(node),
        Variable::Worker(node) => worker(node),
        Variable::State(node) => state(node),
        Variable::Template(node) => template(node),
        Variable::Value(node) => value(node),
        Variable::Position => local("position"),
        Variable::Total => local("total"),
    }
}

pub fn variables(variables: &[Variable]) -> Vec<Ident> {
    variables.iter().map(variable).collect()
}

macro_rules! names {
    ($of:ty: $($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        pub fn $name(of: $of) -> Ident {
            numbered(stringify!($name), of.0)
        }
    )*};
}

names! { NodeId:
    handle,
    worker,
    state,
    /// What the state of a node in a view starts from, in each segment.
    template,
    reader,
    /// The function that gives a reader's elements, for one counted loop.
    window,
    /// The slice that a reader is about to read from, if it has one.
    origin,
    /// The same when its loop began.
    first_origin,
    /// The same for a bitmap.
    bitmap,
    /// The same for the values and the bitmap of its options.
    nullable,
    /// A source that several loops read.
    kept,
    /// What is left of a table after its loop.
    closed,
    /// The groups of a task's table, by their numbers in the loop's.
    renumbering,
    /// A series that is stored as far as it is read.
    lazy,
    /// The same, for a loop whose sinks ask the tables of its producer.
    asked,
    value,
    /// What takes a sink's pushes during one strip.
    intake,
    /// What an outlet is about to send, or an inlet has received.
    slot,
    /// Where a coroutine leaves an element for the code around it.
    port,
    /// Whether the consumer of an outlet has finished.
    abandoned,
}

names! { RateId:
    /// The one counter of a rate.
    index,
    /// The elements in the current counted loop.
    count,
    /// The elements of the current segment before that loop.
    offset,
    /// The length of the current segment.
    length,
    /// The element that was pulled for this iteration.
    pulled,
}
