//! A generated flow, as a graph in which every node follows its inputs.

mod features;
mod kernels;
mod operators;
mod refusals;
mod types;

use std::ops::Range;

pub use features::Feature;
pub use operators::{Capture, Extreme, InnerSource, Mask, Operator, Pipeline, Sink, Worker, chain_output};
pub use types::{Scalar, Type};

pub type NodeId = usize;

/// The most groups of sources in a program. A group has one data length and one set of segments.
pub const GROUPS: usize = 4;

/// How much of an endless stream the oracle computes.
pub const ENDLESS: usize = 700;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub options: Options,
    pub nodes: Vec<Node>,
    /// The workers that give the length of an inner source.
    pub length_workers: Vec<usize>,
    /// The sinks whose results some worker captures.
    pub captured: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub scalar: bool,
    pub speculate: bool,
    pub reassociate: bool,
    pub parallel: bool,
    pub grain: Option<usize>,
    /// Written with `try_flow!`.
    pub fallible: bool,
}

impl Options {
    pub fn regroups(self) -> bool {
        self.reassociate || self.parallel
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub inputs: Vec<NodeId>,
    /// The ids of its workers, nested ones included.
    pub workers: Range<usize>,
    /// The earliest pass in which it can run, from 0.
    pub pass: usize,
    /// Written in place, with no `let`, if it has a single use.
    pub inline: bool,
}

/// How many elements a source has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    Data(usize),
    Segments(usize),
}

impl Extent {
    pub fn group(self) -> usize {
        match self {
            Self::Data(group) | Self::Segments(group) => group,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Slice(Scalar),
    Vec(Scalar),
    Refs(Scalar),
    /// A counted iterator of a slice, and the same as a stream.
    Iter(Scalar),
    SliceStream(Scalar),
    /// A stream of every other element of a slice, by std's adapters.
    StridedStream(Scalar),
    /// A stream of two slices that std's adapters zip and map.
    MappedStream(Worker, Scalar),
    /// A vector that is mapped, and then read from its end.
    Reversed(Worker, Scalar),
    /// The last element of each chunk of a slice.
    Rows(Scalar),
    /// Flags from the middle of a bitmap.
    Bitmap,
    Range,
    Generate(Worker, Scalar),
    /// `series` of `flowfuse::generate`, a `Source` that cannot be replayed.
    Generated(Worker, Scalar),
    Repeat(Scalar),
    /// Each pull counts as a call of the worker.
    Stream(Worker, Scalar),
    /// A stream without end, of which no sink needs [`ENDLESS`] elements. Each pull calls the worker.
    Endless(Worker, Scalar),
    /// The lengths of the group's segments.
    Lengths,
}

#[derive(Clone, Copy, Debug)]
pub enum Join {
    Merge(Scalar),
    MergeBy(Worker),
    Chain,
    ZipShortest,
    /// `join_by` on the numbers that [`Operator::Number`] gave both sides.
    ByNumber(Worker),
    /// The joins of sets, whose sides are both an [`Operator::Rising`].
    Intersection,
    Union,
    Difference,
}

/// How a keyed view finds an element's group.
#[derive(Clone, Copy, Debug)]
pub enum Grouping {
    By(Worker, Scalar),
    ByIndex(Worker, usize),
}

impl Grouping {
    pub fn key(self) -> Scalar {
        match self {
            Self::By(_, key) => key,
            Self::ByIndex(..) => Scalar::Usize,
        }
    }
}

/// What a node does. The comments list its inputs, where there are several.
#[derive(Clone, Debug)]
pub enum Kind {
    Source(Source, Extent),
    Apply(Operator),
    Zip,
    Unzip,
    /// One of the two results of an `Unzip`.
    Field(usize),
    Partition(Worker),
    /// One of the two results of a `Partition`.
    Side(bool),
    Selector,
    /// Series, selector.
    Pack(bool),
    /// Selector, the series at its rate, the series at its complement's.
    Combine,
    /// Left, right.
    Join(Join),
    Segments,
    /// A group's offsets, as integers of the named type.
    Offsets(usize, &'static str),
    Runs,
    Keys,
    Indices,
    /// Outer series, descriptor.
    Replicate,
    /// Values, descriptor. All consumers of the view share these operators.
    Per(Vec<Operator>),
    PerSink(Vec<Operator>, Sink),
    Concat(Vec<Operator>),
    /// A keyed view.
    Groups(Grouping),
    /// The operators that all consumers of a keyed view share.
    InGroups(Vec<Operator>),
    GroupSink(Vec<Operator>, Sink),
    GroupConcat(Vec<Operator>),
    GroupKeys,
    Sink(Sink),
}

impl Kind {
    /// Whether it is a sink of the flow or of a keyed view, which runs even if nothing uses its result.
    pub fn always_runs(&self) -> bool {
        matches!(self, Self::Sink(_) | Self::GroupSink(..) | Self::GroupKeys)
    }
}

impl Program {
    pub fn passes(&self) -> usize {
        self.nodes.iter().map(|node| node.pass).max().unwrap_or(0) + 1
    }

    pub fn worker_count(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.workers.end)
    }

    pub fn sinks(&self) -> impl Iterator<Item = (NodeId, Sink)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.filter_map(|(id, node)| match node.kind {
            Kind::Sink(sink) => Some((id, sink)),
            _ => None,
        })
    }

    /// By node, whether `id` is that node or reads from it.
    pub fn upstream(&self, id: NodeId) -> Vec<bool> {
        let mut found = vec![false; self.nodes.len()];
        found[id] = true;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if found[id] {
                node.inputs.iter().for_each(|&input| found[input] = true);
            }
        }
        found
    }

    pub fn consumers(&self, id: NodeId) -> usize {
        let inputs = self.nodes.iter().flat_map(|node| &node.inputs);
        inputs.filter(|&&input| input == id).count()
    }
}
