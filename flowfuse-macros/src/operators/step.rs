//! What the compiler knows about one piece of the runtime.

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

/// How a sink takes a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// With `push`, as it does any element.
    Push,
    /// With `push`, after `prime`. The state also has `vectorises`.
    Primed,
    /// Through `open()`.
    Register,
    /// Through `open(cpu, mirror)`.
    Column,
    /// Through `open(count, progress)`.
    Window,
    /// Its first input goes to a column, from which `choose` picks the one element to push.
    Choice,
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
    pub inputs: &'static [Access],
    pub worker: Worker,
    /// Without a state, the step is a call of its worker.
    pub state: bool,
    /// The state has `is_done`.
    pub finishes: bool,
    /// The state has `flush` and `step_strip`.
    pub delays: bool,
    /// Its output is made of its input's elements as they are.
    pub rearranges: bool,
    /// Each of its consumers takes a different part of its output.
    pub splits: bool,
    /// The binder takes a name for errors, and the step gives an `Outcome`.
    pub fallible: bool,
    /// The state has `at_most` and `exactly`.
    pub sized: bool,
    /// It writes to something that it borrows, so it cannot start afresh for each segment.
    pub borrows_output: bool,
    /// Pushing after it is done changes nothing, so a speculated strip need not check.
    pub searches: bool,
    /// It is cheaper to run under a mask than to pack its input.
    pub cheap: bool,
    /// Its output is the number of elements before this one.
    pub counts: bool,
    /// It takes a const argument by turbofish.
    pub turbofish: bool,
    /// The binder takes a type by turbofish, and gives a value whose method `choose` does the binding.
    pub chooses: bool,
    /// It rejects exactly its first `n - offset` elements, where `n` is its argument.
    pub leads: Option<usize>,
    pub lane: Lane,
    pub threads: Threads,
    /// The step that stands in for it under `#![reassociate]`.
    pub regrouped: Option<&'static Step>,
    /// The step that stands in for it if the state's `may_stop` is true.
    pub stopping: Option<&'static Step>,
    /// The state has `end_block`.
    pub block: Option<Block>,
}

impl Step {
    /// A step with a state and no worker, which takes its one input by value.
    pub const fn new(binder: &'static str) -> Step {
        Step {
            binder,
            inputs: &[Access::Move],
            worker: Worker::None,
            state: true,
            finishes: false,
            delays: false,
            rearranges: false,
            splits: false,
            fallible: false,
            sized: false,
            borrows_output: false,
            searches: false,
            cheap: false,
            counts: false,
            turbofish: false,
            chooses: false,
            leads: None,
            lane: Lane::Push,
            threads: Threads::Many,
            regrouped: None,
            stopping: None,
            block: None,
        }
    }

    /// A step with a state and the user's worker.
    pub const fn working(binder: &'static str) -> Step {
        Step { worker: Worker::Shared, ..Step::new(binder) }
    }

    /// A step that only calls the user's worker.
    pub const fn call(binder: &'static str) -> Step {
        Step { state: false, ..Step::working(binder) }
    }

    pub fn has_worker(&self) -> bool {
        self.worker != Worker::None
    }
}
