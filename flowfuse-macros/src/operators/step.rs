//! What the compiler knows about a map or a sink. The runtime's traits say how its state is called.

use super::grouped::{Asked, Keeping, Lookup};

/// How a step takes an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Move,
    Borrow,
    /// It runs once for each element, but does not look at it.
    Ignore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worker {
    None,
    /// The user's, which the threads of a parallel flow share.
    Shared,
    /// One that is bound the same way in every flow.
    Local,
}

/// What a step does, as far as that bears on its loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It only calls its worker, and has no state.
    Call,
    /// It has a state, of which nothing more is known.
    Opaque,
    /// It gives a running total.
    Running,
    /// It gives a copy of what its element refers to.
    Copy,
    Clone,
    /// It shows its element to its worker, and gives it on.
    Inspect,
    /// It gives the number of elements before this one.
    Counter,
    /// Each of its consumers takes a different part of its output.
    Split,
    /// It takes one of those parts.
    Half,
    Gather,
    /// It gives the elements of an array as a tuple.
    Tuple,
    /// It has a state, and may find its input to be of the wrong shape.
    Check,
    /// What it lets through depends only on how many elements came before.
    Position(Position),
    /// It lets elements through until its worker first says no.
    Prefix,
    /// It lets elements through once its worker has said no.
    Suffix,
    /// It gives what its worker does, until the first `None`.
    MappedPrefix,
    /// The same, with a state for the worker.
    RunningPrefix,
    /// It pairs its element with the next of a counted source, until that has none.
    Pair,
    Dedup,
    /// The same by a worker, an element at a time.
    DedupBy,
    /// It lets through the first element with each key.
    Unique,
    /// It stands for a step in a view whose outputs are read back, and finishes where that did.
    Replay,
    /// The same for a `Dedup`, of which only the places of the outputs are read back.
    ReplayDelayed,
    /// It gives the number of its element's group.
    Table(Lookup),
    /// It keeps the state of another map or sink for each group.
    PerGroup(Keeping),

    Count,
    Last,
    First,
    /// `any` and `all`, whose state is one flag.
    Flag,
    /// `sum` and `product`.
    Total,
    /// The same under `#![reassociate]`.
    LanedTotal,
    /// `checked_sum`.
    ExactTotal,
    Fold,
    Reduce,
    /// A fold by one associative operator, which the optimiser can run under a mask.
    MaskedFold,
    /// As `Fold` or `MaskedFold`, from a value that its worker makes.
    FoldReduce {
        is_masked: bool,
    },
    /// A fold that its worker can end.
    TryFold,
    /// A sink that is there for what its worker does.
    Each,
    Extreme,
    ExtremeBy,
    /// It sums up each strip from a column.
    Summary,
    /// It keeps the few best by its worker's keys, an element at a time.
    BestBy,
    /// It packs flags into bits.
    Bitmap,
    /// It keeps one element at most of a strip, by a column of keys or flags.
    Choice,
    /// A choice of the first element whose flag is set.
    Hit,
    Collect,
    /// It collects into the user's vector.
    Append,
    /// It collects into a type that is named by a turbofish.
    Collection,
    /// It fills a vector with something other than its elements.
    Tabulate,
    /// It fills a vector with running results.
    Scan(Option<Block>),
    /// A sink that `#![reassociate]` has work in blocks.
    Blocks(Block),
    /// A sink of the user's own, which may do anything. A parallel flow has it work in blocks.
    Own(Option<Block>),
    Write,
    Scatter,
    /// Its result comes from the table above it.
    OfTable(Asked),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Take,
    Skip,
    StepBy,
    Windows,
    Chunks,
}

/// When a step wants no more elements.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Never,
    /// After a number of them that its state knows.
    Counted,
    /// At the first match. More elements then change nothing.
    Found,
    /// When its worker or an element says so.
    Told,
    /// As this step does, if the state's `may_stop` is true.
    ByType(&'static Step),
}

/// How a sink takes a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intake {
    /// As it does any element.
    Push,
    /// The same, once it is primed.
    Primed,
    /// The same, once its worker has started it.
    Started,
    /// Through an intake that stays in registers.
    Register,
    /// Through one whose lanes are as narrow as the elements, for a strip of bounded length.
    Narrow,
    /// Through one that fills a column.
    Column,
    /// Through one that writes into a vector's spare room.
    Spare,
    /// Its first input goes to a column, from which it chooses the one element to take.
    Choice,
}

impl Intake {
    /// Whether something stands in for the sink during a strip.
    pub fn is_opened(self) -> bool {
        matches!(self, Intake::Register | Intake::Narrow | Intake::Column | Intake::Spare)
    }
}

/// Whether a parallel flow can run a step, outside segments and inner pipelines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threads {
    Many,
    /// Only where each task knows how many elements came before it.
    AtSourceRate,
    /// No; the text is the repair.
    One(&'static str),
}

/// The size of the blocks that `#![reassociate]` groups a sink's elements by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// Starting a block is cheap.
    Fine,
    /// Starting a block calls the user's code, and perhaps builds a large accumulator.
    Coarse,
}

/// A map or a sink: a binder on the runtime's `Series`, and the state that it gives.
#[derive(Debug)]
pub struct Step {
    pub binder: &'static str,
    pub kind: Kind,
    pub inputs: &'static [Access],
    pub worker: Worker,
    pub end: End,
    pub threads: Threads,
    /// The step that stands in for it under `#![reassociate]`.
    pub regrouped: Option<&'static Step>,
}

impl Step {
    /// A step with no worker, which takes its one input by value.
    pub const fn new(binder: &'static str, kind: Kind) -> Step {
        let (inputs, worker) = (&[Access::Move], Worker::None);
        Step { binder, kind, inputs, worker, end: End::Never, threads: Threads::Many, regrouped: None }
    }

    /// A step with the user's worker.
    pub const fn working(binder: &'static str, kind: Kind) -> Step {
        Step { worker: Worker::Shared, ..Step::new(binder, kind) }
    }

    pub const fn call(binder: &'static str) -> Step {
        Step::working(binder, Kind::Call)
    }

    pub fn has_worker(&self) -> bool {
        self.worker != Worker::None
    }

    pub fn has_state(&self) -> bool {
        self.kind != Kind::Call
    }

    pub fn finishes(&self) -> bool {
        matches!(self.end, End::Counted | End::Found | End::Told)
    }

    pub fn searches(&self) -> bool {
        matches!(self.end, End::Found)
    }

    /// The step that stands in for it if its types let it finish early.
    pub fn stopping(&self) -> Option<&'static Step> {
        if let End::ByType(step) = self.end { Some(step) } else { None }
    }

    /// Whether it gives a last output after its last input.
    pub fn delays(&self) -> bool {
        matches!(self.kind, Kind::Dedup | Kind::DedupBy | Kind::ReplayDelayed)
    }

    /// Whether it is a guard that can take a whole column at once.
    pub fn sieves(&self) -> bool {
        matches!(
            self.kind,
            Kind::Position(_)
                | Kind::Prefix
                | Kind::Suffix
                | Kind::MappedPrefix
                | Kind::RunningPrefix
                | Kind::Pair
                | Kind::Dedup
                | Kind::Unique
        )
    }

    /// Whether it is such a guard, and moves what it keeps by a mask.
    pub fn compresses(&self) -> bool {
        matches!(self.kind, Kind::Dedup | Kind::Unique)
    }

    /// Whether it is a map that goes on for ever by the number of elements alone.
    pub fn only_counts(&self) -> bool {
        matches!(self.kind, Kind::Counter | Kind::Position(Position::Skip | Position::StepBy))
    }

    /// Whether it is a running total that can take a whole column at once.
    pub fn sums_columns(&self) -> bool {
        self.kind == Kind::Running && !self.has_worker()
    }

    /// Whether it is a sink of the user's own.
    pub fn is_own(&self) -> bool {
        matches!(self.kind, Kind::Own(_) | Kind::PerGroup(Keeping::Own))
    }

    /// Whether it is a map that can take a whole column at once, and gives one.
    pub fn maps_columns(&self) -> bool {
        self.sums_columns() || matches!(self.lookup(), Some(Lookup::Key | Lookup::Index))
    }

    /// Whether it stands above a `flatten` that is a guard, and gives the slots of an Arrow array.
    pub fn gives_slots(&self) -> bool {
        self.binder == "as_options"
    }

    pub fn adds(&self) -> bool {
        self.binder == "sum"
    }

    /// Whether it gives arrays, whose length is its turbofish.
    pub fn gives_arrays(&self) -> bool {
        matches!(self.kind, Kind::Position(Position::Windows | Position::Chunks))
    }

    /// Whether its output is made of its input's elements as they are.
    pub fn rearranges(&self) -> bool {
        matches!(self.kind, Kind::Inspect | Kind::Dedup) || self.gives_arrays()
    }

    /// Whether it may give an error, for which its binder takes a name.
    pub fn is_fallible(&self) -> bool {
        matches!(self.kind, Kind::Gather | Kind::Check | Kind::Write | Kind::Scatter)
            || self.lookup().is_some_and(Lookup::is_by_index)
    }

    /// Whether it is worth telling how many elements are coming.
    pub fn is_sized(&self) -> bool {
        matches!(
            self.kind,
            Kind::Collect
                | Kind::Collection
                | Kind::Append
                | Kind::Tabulate
                | Kind::Bitmap
                | Kind::Scan(_)
                | Kind::Write
        )
    }

    /// Whether it writes to something that it borrows, and so cannot start afresh for each segment.
    pub fn borrows_output(&self) -> bool {
        matches!(self.kind, Kind::Append | Kind::Write | Kind::Scatter)
    }

    /// Whether it is cheaper to run under a mask than to pack its input.
    pub fn is_cheap(&self) -> bool {
        matches!(
            self.kind,
            Kind::Count
                | Kind::Last
                | Kind::Flag
                | Kind::Total
                | Kind::ExactTotal
                | Kind::MaskedFold
                | Kind::FoldReduce { is_masked: true }
        )
    }

    /// Whether it is a sink that is better off taking an option than standing in a branch.
    pub fn takes_offers(&self, is_short: bool) -> bool {
        match self.kind {
            Kind::Fold | Kind::Reduce | Kind::FoldReduce { .. } | Kind::Extreme => true,
            Kind::Collect
            | Kind::Append
            | Kind::ExtremeBy
            | Kind::Summary
            | Kind::Bitmap
            | Kind::First
            | Kind::Choice
            | Kind::Hit
            | Kind::TryFold => is_short,
            Kind::Each => is_short && self.finishes(),
            _ => self.is_cheap(),
        }
    }

    /// How many of its first elements it rejects, given its argument, if it rejects no others.
    pub fn lead(&self, count: usize) -> Option<usize> {
        match self.kind {
            Kind::Position(Position::Skip) => Some(count),
            Kind::Position(Position::Windows) => count.checked_sub(1),
            _ => None,
        }
    }

    pub fn intake(&self) -> Intake {
        match self.kind {
            Kind::Fold | Kind::MaskedFold | Kind::Total | Kind::Running => Intake::Primed,
            Kind::FoldReduce { .. } => Intake::Started,
            Kind::Extreme | Kind::ExtremeBy => Intake::Register,
            Kind::Summary | Kind::Bitmap | Kind::LanedTotal | Kind::Collection | Kind::Own(_) => {
                Intake::Column
            }
            Kind::Collect | Kind::Append | Kind::Scan(_) => Intake::Spare,
            Kind::Choice | Kind::Hit => Intake::Choice,
            _ => Intake::Push,
        }
    }

    pub fn block(&self) -> Option<Block> {
        match self.kind {
            Kind::LanedTotal => Some(Block::Fine),
            Kind::Blocks(block) => Some(block),
            Kind::Scan(block) | Kind::Own(block) => block,
            _ => None,
        }
    }
}
