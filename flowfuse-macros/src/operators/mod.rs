//! The operator table: each operator's name, arguments and lowering to primitives.
//!
//! Most operators are one [`Step`] in one of a few [`Form`]s. Adding such an operator takes a line
//! in [`table`], a binder and a state in the runtime, and nothing in the scheduler or an emitter.

pub mod grouped;
pub mod needs;
mod step;
pub mod substitutes;
pub mod table;
#[cfg(test)]
mod tests;

pub use step::{Access, Block, End, Intake, Kind, Position, Step, Threads, Worker};

use proc_macro2::Ident;

pub struct Operator {
    pub name: &'static str,
    /// How it is written, for messages and for the reference.
    pub usage: &'static str,
    /// The least and the most arguments that it takes.
    pub arity: (usize, usize),
    pub form: Form,
}

/// How a source's elements are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// By index, and again if a later pass needs them.
    Replayable,
    /// By index, once.
    Indexed,
    Stream,
    /// By index, through the operators that it stands for.
    Derived,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Merge,
    Chain,
    ZipShortest,
    /// `join_by`
    Inner,
    Intersection,
    Union,
    Difference,
}

impl Join {
    pub fn has_worker(self) -> bool {
        !matches!(self, Join::Chain | Join::ZipShortest)
    }

    /// Whether the runtime can make it from two columns.
    pub fn has_kernel(self) -> bool {
        self != Join::Inner
    }

    /// Whether its worker may be the user's, and so have effects.
    pub fn may_call_user(self) -> bool {
        matches!(self, Join::Merge | Join::Inner)
    }

    /// For each input, whether the join may end before that has.
    pub fn cuts_short(self) -> [bool; 2] {
        match self {
            Join::Merge | Join::Chain | Join::Union => [false, false],
            Join::Difference => [false, true],
            Join::ZipShortest | Join::Inner | Join::Intersection => [true, true],
        }
    }

    pub fn ends_early(self) -> bool {
        self.cuts_short().contains(&true)
    }
}

/// How an operator becomes primitives.
pub enum Form {
    /// A source, made by the runtime's function of the same name.
    Source(Reading),
    /// A range of indices, then a map.
    Generate,
    Zip,
    /// The same, or a join if the rates differ.
    ZipEq,
    MkSel,
    Pack,
    Combine,
    /// One output for each input.
    Map(&'static Step),
    /// A counter, zipped with its input.
    Enumerate,
    Unzip,
    /// A step that gives flags, then a selector and a pack.
    Filter(&'static Step),
    /// As `Filter`, with a second pack by the complement.
    Partition,
    /// A map to results, whose two kinds become two series.
    PartitionMap,
    /// Windows, then a map to tuples.
    TupleWindows,
    /// A step that gives options, then a selector of those that are present.
    Sift(&'static Step),
    FlatMap,
    Flatten,
    Segments,
    Offsets,
    Runs,
    Per,
    /// Segments of one length, and their view.
    Chunks,
    /// A map to keys or indices, their table, and its view.
    GroupBy,
    GroupKeys,
    Reverse,
    Concat,
    Replicate,
    Indices,
    Keys,
    Join(Join),
    Sink(&'static Step),
    /// A sink whose type can be named, and the step that the name calls for.
    Collect,
    /// A sink whose type can be named, after a map that converts to it.
    Total {
        convert: &'static Step,
        sink: &'static Step,
    },
    /// The first element that this guard lets through.
    FirstOf(&'static Form),
    /// A map to flags, and a sink of those that reads from either end.
    LastPosition,
    /// A counter, packed by a map to flags.
    Positions,
    /// A map from each element to a key or flag, then a sink of those, and perhaps of the elements.
    Keyed {
        key: &'static Step,
        sink: &'static Step,
    },
}

impl Form {
    pub fn is_sink(&self) -> bool {
        matches!(
            self,
            Form::Sink(_)
                | Form::Collect
                | Form::Total { .. }
                | Form::Keyed { .. }
                | Form::FirstOf(_)
                | Form::LastPosition
        )
    }
}

/// What an operator does with an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Value,
    /// It calls it.
    Worker,
    /// It writes to it.
    Output,
    /// It calls its methods.
    Sink,
}

impl Step {
    /// What it does with the argument at `index`, of `count`.
    pub fn argument(&self, index: usize, count: usize) -> Argument {
        match index {
            0 if self.borrows_output() => Argument::Output,
            // Two arguments are a first state and a worker. Any other number are all workers.
            0 if count == 2 => Argument::Value,
            _ if self.has_worker() => Argument::Worker,
            _ if self.is_own() => Argument::Sink,
            _ => Argument::Value,
        }
    }

    /// Whether it is a sink that gives `None` if, and only if, it has seen no element.
    pub fn is_none_only_if_empty(&self) -> bool {
        const SINKS: &[&str] = &[
            "first",
            "last",
            "min",
            "max",
            "min_by",
            "max_by",
            "min_by_key",
            "max_by_key",
            "reduce",
            "regrouped_reduce",
        ];
        SINKS.contains(&self.binder)
    }

    pub fn is_zero_only_if_empty(&self) -> bool {
        self.kind == Kind::Count
    }
}

impl Operator {
    fn step(&self) -> Option<&'static Step> {
        match *if let Form::FirstOf(guard) = &self.form { guard } else { &self.form } {
            Form::Map(step) | Form::Filter(step) | Form::Sift(step) | Form::Sink(step) => Some(step),
            Form::Keyed { key, .. } => Some(key),
            _ => None,
        }
    }

    /// What a method does with the argument at `index`.
    pub fn argument(&self, index: usize) -> Argument {
        match (&self.form, index) {
            (
                Form::Partition | Form::PartitionMap | Form::Positions | Form::LastPosition | Form::FlatMap,
                _,
            )
            | (Form::Join(_), 1) => Argument::Worker,
            (Form::GroupBy, _) if index + 1 == self.arity.0 => Argument::Worker,
            _ => self.step().map_or(Argument::Value, |step| step.argument(index, self.arity.0)),
        }
    }

    /// Whether a method may panic or give an error, whatever its workers do.
    pub fn may_fail(&self) -> bool {
        matches!(self.form, Form::Zip | Form::ZipEq | Form::Per | Form::Replicate | Form::Total { .. })
            || matches!((&self.form, self.arity.0), (Form::GroupBy, 2))
            || self.step().is_some_and(|step| step.is_fallible())
    }
}

fn find(table: &'static [Operator], name: &Ident) -> Option<&'static Operator> {
    let name = name.to_string();
    table.iter().find(|operator| operator.name == name)
}

/// The source or selector word of this name.
pub fn function(name: &Ident) -> Option<&'static Operator> {
    find(table::FUNCTIONS, name)
}

/// The method of this name on a series.
pub fn method(name: &Ident) -> Option<&'static Operator> {
    find(table::METHODS, name)
}

/// The method of this name on a segment descriptor.
pub fn descriptor_method(name: &Ident) -> Option<&'static Operator> {
    find(table::DESCRIPTOR_METHODS, name)
}

/// The name among `known` that is spelled most like `name`, if a slip or two could make that of it.
pub fn nearest(name: &Ident, known: impl Iterator<Item = String>) -> Option<String> {
    let name = name.to_string();
    let distance = |known: &String| {
        let likeness = strsim::jaro_winkler(&name, known);
        (strsim::damerau_levenshtein(&name, known), ((1.0 - likeness) * 1000.0) as u32)
    };
    known.min_by_key(distance).filter(|nearest| distance(nearest).0 <= (name.len() / 3).min(3))
}
