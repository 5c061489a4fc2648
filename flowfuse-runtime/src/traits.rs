//! What an expansion may ask of the state of an operator.
//!
//! A loop starts each state, steps it with every element, merges the states of its tasks if it is
//! parallel, and finishes its sinks. An operator's worker `W` is handed in with each call, and is `()`
//! if there is none. Its input `In` is the element, a reference to it, a pair of a key and an element,
//! or `()`.

use crate::error::Outcome;
use crate::level::Supported;
use crate::strip::column::Column;
use crate::strip::storage::Storage;

/// What any state can be asked or told.
pub trait State {
    /// Whether it wants no more elements. Only a search may be given any after that.
    #[inline(always)]
    fn __is_done(&self) -> bool {
        false
    }

    /// Whether it might finish early, where that depends on a type. Known when optimised.
    #[inline(always)]
    fn __may_stop(&self) -> bool {
        false
    }

    /// Ends a task's search, if its answer will not count.
    #[inline(always)]
    fn __close_if(&mut self, _is_closed: bool) {}

    /// Tells the optimiser what it holds, before a dense loop.
    #[inline(always)]
    fn __prime(&mut self) {}

    /// Whether a dense loop around it might be vectorised.
    #[inline(always)]
    fn __vectorises(&self) -> bool {
        true
    }

    /// At most `count` elements are coming.
    #[inline(always)]
    fn __at_most(&mut self, _count: usize) {}

    /// The sources above have about `count` elements.
    #[inline(always)]
    fn __about(&mut self, _count: usize) {}

    /// Exactly `count` elements are coming.
    #[inline(always)]
    fn __exactly(&mut self, _count: usize) {}
}

/// Gives one output for each input. An output of `bool` or `Option` feeds a guard.
pub trait Step<W, In> {
    type Output;

    fn __step(&mut self, worker: &mut W, input: In) -> Self::Output;
}

/// A sink whose worker makes its first value, which a dense loop wants before its first element.
pub trait Start<W> {
    fn __start(&mut self, worker: &mut W);
}

/// A sink whose first value is its first element.
pub trait Resume {
    /// Whether it has had that, and it is an integer.
    fn __has_begun(&self) -> bool;

    /// Tells the optimiser so.
    fn __resume(&mut self);
}

/// A step that holds an element back, until the next or the end.
pub trait Delay {
    type Held;

    fn __flush(&mut self) -> Option<Self::Held>;
}

/// How freely a [`Sieve`] may call its worker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    /// On just the elements that the operator would have shown it.
    Exact,
    /// On later ones too.
    Ahead,
    /// On any, and more than once.
    Harmless,
}

/// What a [`Sieve`] is given besides its elements.
pub struct Sieving<'a> {
    pub cpu: Supported,
    pub calls: Calls,
    pub room: &'a mut Storage,
}

/// A guard that takes the columns `C` of a whole strip at once. Its output is read as a column is.
pub trait Sieve<'a, W, C> {
    type Output;

    fn __sieve(&mut self, worker: &mut W, sieving: Sieving<'a>, elements: C) -> Self::Output;
}

/// A step that can finish early, and whose outputs an earlier pass has stored.
pub trait Replay<Output> {
    /// Takes one of those outputs, and finishes where that pass did.
    fn __replay(&mut self, output: Output) -> Output;
}

/// How the state of a sink takes an element. The trait that users implement is [`crate::Sink`].
pub trait Push<W, In> {
    fn __push(&mut self, worker: &mut W, input: In);
}

/// A sink below a guard without a branch, which gets an option in every iteration.
pub trait Offer<W, In>: Push<W, In> {
    #[inline(always)]
    fn __offer(&mut self, worker: &mut W, input: Option<In>) {
        if let Some(input) = input {
            self.__push(worker, input);
        }
    }
}

/// A sink that may find its input to be of the wrong shape.
pub trait TrySink<W, In> {
    fn __try_push(&mut self, worker: &mut W, input: In) -> Outcome<()>;
}

/// Gives a sink's result. A large state has this for `&mut`, since each move takes stack in a debug build.
pub trait Finish<W> {
    type Output;

    fn __finish(self, worker: &mut W) -> Self::Output;
}

/// Gives the results of a sink in a keyed view that has `count` groups.
pub trait FinishGroups<W> {
    type Output;

    fn __finish_groups(self, worker: &mut W, count: usize) -> alloc::vec::Vec<Self::Output>;
}

/// How far a loop is through its source, from which an output's final length is forecast.
#[derive(Clone, Copy)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

impl Progress {
    /// For a kernel or a group, where nothing tells how much is to come.
    pub const UNKNOWN: Progress = Progress { done: 0, total: 0 };
}

/// A sink of a kernel that takes in a later kernel's otherwise than by [`Merge`], and can then go on
/// where that was.
pub trait Absorb<W> {
    /// It borrows nothing that the later kernel was given to write to.
    type Part;

    fn into_part(self) -> Self::Part;

    fn absorb(&mut self, worker: &mut W, part: Self::Part) -> Outcome<()>;
}

/// A sink of a parallel loop.
pub trait Merge<W, Part> {
    /// Takes in the state of the next task.
    fn __merge(&mut self, worker: &mut W, part: Part, progress: Progress) -> Outcome<()>;
}

/// A sink that `#![reassociate]` has work in blocks.
pub trait Regroup<W> {
    fn __end_block(&mut self, worker: &mut W);
}

/// What a sink is told of a strip.
#[derive(Clone, Copy)]
pub struct Strip {
    pub cpu: Supported,
    /// The most elements that it will get.
    pub count: usize,
    pub progress: Progress,
}

/// A sink that takes a strip through an [`Intake`]. The `Room` is a column for it to use, or `()`.
pub trait Open<'a, Room> {
    type Intake: Intake;

    fn __open(&'a mut self, strip: Strip, room: Room) -> Self::Intake;
}

/// Stands in for a sink during one strip, in a form that can be vectorised.
pub trait Intake {
    fn __close(self);
}

/// A sink that wants at most one element of a strip, by a column of keys.
pub trait Choose<K> {
    /// The place and the key of that element.
    fn __choose(&mut self, cpu: Supported, keys: Column<'_, K>) -> Option<(usize, K)>;
}
