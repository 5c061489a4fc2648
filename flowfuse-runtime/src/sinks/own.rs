//! `sink`: a user's [`Sink`] as the state of a loop.

use super::absorb::absorbs;
use crate::error::Outcome;
use crate::probe::{IfCopy, Moved};
use crate::series::Series;
use crate::sink::{MergeSink, Sink};
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, Regroup, State, Strip};
use crate::workers::{fits, unfit};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::{replace, take};
use core::ops::{Deref, DerefMut};

/// The bound that a sink needs when it starts more than once.
#[diagnostic::on_unimplemented(
    message = "the sink `{Self}` starts afresh for each segment, group or task, so it must implement `Clone`",
    label = "each gets a clone of this sink",
    note = "write `#[derive(Clone)]` on it"
)]
pub trait RepeatedSink {
    fn repeat(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<S: Clone> RepeatedSink for S {
    #[inline(always)]
    fn repeat(&self) -> Self {
        self.clone()
    }
}

/// A sink of `T`s, which merges, if at all, by `MergeSink<M>`.
pub struct Own<S, T, M> {
    sink: S,
    /// Whether it has had an element. If not, a merge leaves it out.
    is_fed: bool,
    types: PhantomData<fn(T, M)>,
}
fresh!([S: RepeatedSink, T, M] Own<S, T, M>, |old| Own::new(old.sink.repeat()), + Fork);

impl<T> Series<T> {
    /// [`Own::if_merges`] settles `M`.
    #[inline]
    pub fn sink<S: Sink<T>, M>(self, sink: S) -> (Series<S::Output>, (), Own<S, T, M>) {
        (Series::NEW, (), Own::new(sink))
    }
}

fits!(sink[S: Sink<T>, T, M, Output] Series<T> => (Series<Output>, (), Own<S, T, M>));
unfit!(Series: sink);

impl<S, T, M> Own<S, T, M> {
    #[inline(always)]
    fn new(sink: S) -> Self {
        Own { sink, is_fed: false, types: PhantomData }
    }

    #[inline(always)]
    pub fn __if_merges(&self) -> IfMerges<S> {
        IfMerges(OfElements, PhantomData)
    }
}

/// The [probe](crate::probe) of whether a sink's `MergeSink` is written without a parameter.
pub struct IfMerges<S>(OfElements, PhantomData<fn(S)>);
pub struct OfElements;

impl<S> Deref for IfMerges<S> {
    type Target = OfElements;

    #[inline(always)]
    fn deref(&self) -> &OfElements {
        &self.0
    }
}

impl<S: MergeSink> IfMerges<S> {
    #[inline(always)]
    pub fn __choose<T>(&self, _: &Own<S, T, ()>) {}
}

impl OfElements {
    #[inline(always)]
    pub fn __choose<S, T>(&self, _: &Own<S, T, T>) {}
}

impl<S: Sink<T>, T, M> Own<S, T, M> {
    /// A loop may go on for its other sinks without asking this one.
    #[inline(always)]
    fn feed(&mut self, push: impl FnOnce(&mut S)) {
        if !self.sink.is_done() {
            push(&mut self.sink);
            self.is_fed = true;
        }
        if !S::FINISHES_EARLY && self.sink.is_done() {
            unannounced(core::any::type_name::<S>());
        }
    }

    fn absorb(&mut self, later: Self, merge: impl FnOnce(&mut S, S)) {
        if self.sink.is_done() || !later.is_fed {
            return;
        }
        if self.is_fed { merge(&mut self.sink, later.sink) } else { *self = later }
    }

    /// The state for a parallel loop.
    #[inline]
    pub fn in_blocks(self) -> InBlocks<S, T, M>
    where
        S: RepeatedSink + MergeSink<M>,
    {
        InBlocks { is_first: true, ..InBlocks::new(self.sink, S::repeat, S::merge) }
    }
}

#[cold]
fn unannounced(sink: &str) -> ! {
    panic!(
        "the sink `{sink}` is done early; add `const FINISHES_EARLY: bool = true;` to its `impl \
         flowfuse::Sink`"
    )
}

impl<S: Sink<T>, T, M> State for Own<S, T, M> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        S::FINISHES_EARLY && self.sink.is_done()
    }

    #[inline(always)]
    fn __may_stop(&self) -> bool {
        S::FINISHES_EARLY
    }
}

impl<S: Sink<T>, T, M> Push<(), T> for Own<S, T, M> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.feed(
            #[inline(always)]
            |sink| sink.push(element),
        );
    }
}

impl<S: Sink<T>, T, M> Offer<(), T> for Own<S, T, M> {}

impl<S: Sink<T> + MergeSink<M>, T, M> Merge<(), Self> for Own<S, T, M> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.absorb(part, S::merge);
        Ok(())
    }
}

impl<S: Sink<T>, T, M> Finish<()> for Own<S, T, M> {
    type Output = S::Output;

    #[inline]
    fn __finish(self, _: &mut ()) -> S::Output {
        self.sink.finish()
    }
}

impl<T: Copy> IfCopy<T> {
    /// The room that a user's sink opens with: a column, if it can take the elements out of a slice.
    #[inline(always)]
    pub fn __room<'a>(&self, column: Mirror<'a, T>) -> Mirror<'a, T> {
        column
    }
}

impl<T> Moved<T> {
    #[inline(always)]
    pub fn __room(&self, _: Mirror<'_, T>) {}
}

impl<'a, S: Sink<T> + 'a, T: Copy + 'a, M: 'a> Open<'a, Mirror<'a, T>> for Own<S, T, M> {
    type Intake = AsSlice<'a, S, T, M>;

    #[inline(always)]
    fn __open(&'a mut self, _: Strip, column: Mirror<'a, T>) -> Self::Intake {
        AsSlice { own: self, column }
    }
}

/// Hands a sink the elements of a strip in one call.
pub struct AsSlice<'a, S, T, M> {
    own: &'a mut Own<S, T, M>,
    column: Mirror<'a, T>,
}

impl<S, T, M> Push<(), T> for AsSlice<'_, S, T, M> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.column.__push(element);
    }
}

impl<S: Sink<T>, T: Copy, M> Intake for AsSlice<'_, S, T, M> {
    #[inline(always)]
    fn __close(mut self) {
        let elements = self.column.as_slice();
        if !elements.is_empty() {
            self.own.feed(
                #[inline(always)]
                |sink| sink.push_slice(elements),
            );
        }
    }
}

impl<'a, S: Sink<T> + 'a, T: 'a, M: 'a> Open<'a, ()> for Own<S, T, M> {
    type Intake = Singly<'a, S, T, M>;

    #[inline(always)]
    fn __open(&'a mut self, _: Strip, _: ()) -> Self::Intake {
        Singly(self)
    }
}

/// Hands on elements that a sink could not take out of a slice.
pub struct Singly<'a, S, T, M>(&'a mut Own<S, T, M>);

impl<S: Sink<T>, T, M> Push<(), T> for Singly<'_, S, T, M> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0.__push(&mut (), element);
    }
}

impl<S, T, M> Intake for Singly<'_, S, T, M> {
    #[inline(always)]
    fn __close(self) {}
}

/// A sink of a parallel loop. Each block of the source gets a clone, and those are merged from left to
/// right, so the result does not depend on how blocks are dealt to tasks. It dereferences to the current one.
pub struct InBlocks<S, T, M> {
    ended: Vec<Own<S, T, M>>,
    current: Own<S, T, M>,
    start: S,
    /// Whether no block comes before its own, so that each can be merged as it ends.
    is_first: bool,
    /// As bounds, these would repeat the error for a missing one at every use of the state.
    repeat: fn(&S) -> S,
    merge: fn(&mut S, S),
}

impl<S, T, M> InBlocks<S, T, M> {
    fn new(start: S, repeat: fn(&S) -> S, merge: fn(&mut S, S)) -> Self {
        InBlocks {
            ended: Vec::new(),
            current: Own::new(repeat(&start)),
            start,
            is_first: false,
            repeat,
            merge,
        }
    }
}
fresh!(
    [S, T, M] InBlocks<S, T, M>,
    |old| InBlocks::new((old.repeat)(&old.start), old.repeat, old.merge),
    + Fork
);

impl<S: Sink<T>, T, M> InBlocks<S, T, M> {
    fn add(&mut self, block: Own<S, T, M>) {
        match self.ended.first_mut() {
            Some(first) if self.is_first => first.absorb(block, self.merge),
            _ => self.ended.push(block),
        }
    }

    /// Merges all its blocks into the current one.
    fn settle(&mut self) {
        let mut blocks = take(&mut self.ended).into_iter();
        if let Some(first) = blocks.next() {
            let last = replace(&mut self.current, first);
            blocks.chain([last]).for_each(|block| self.current.absorb(block, self.merge));
        }
    }
}

impl<S, T, M> Deref for InBlocks<S, T, M> {
    type Target = Own<S, T, M>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.current
    }
}

impl<S, T, M> DerefMut for InBlocks<S, T, M> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.current
    }
}

impl<S: Sink<T>, T, M> Regroup<()> for InBlocks<S, T, M> {
    /// A block that is done is the last that counts, so it stays.
    #[inline]
    fn __end_block(&mut self, _: &mut ()) {
        if self.current.is_fed && !self.current.__is_done() {
            let block = replace(&mut self.current, Own::new((self.repeat)(&self.start)));
            self.add(block);
        }
    }
}

impl<S: Sink<T>, T, M> Merge<(), Self> for InBlocks<S, T, M> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.settle();
        part.ended.into_iter().chain([part.current]).for_each(|block| self.current.absorb(block, self.merge));
        Ok(())
    }
}

absorbs!([S: Sink<T>, T, M] InBlocks<S, T, M>, |own, _: (), later| {
    own.__end_block(&mut ());
    if !own.current.__is_done() {
        later.ended.into_iter().for_each(|block| own.add(block));
        own.current = later.current;
    }
});

impl<S: Sink<T>, T, M> Finish<()> for InBlocks<S, T, M> {
    type Output = S::Output;

    fn __finish(mut self, _: &mut ()) -> S::Output {
        self.settle();
        self.current.sink.finish()
    }
}
