//! The value that `kernel!` gives.

use super::batch::Batch;
#[cfg(feature = "std")]
use super::batch::Bytes;
use super::margins::{Cuts, Margin};
use super::parts::{CanMerge, Parts};
use super::port::{Coroutine, Port, Signal, Stop, coroutine};
use super::{Kernel, MergeKernel};
use crate::error::{Error, Fault, Name, Outcome, check};
use crate::series::Series;
use crate::state::least;
use alloc::boxed::Box;
use core::future::Future;
use core::mem::take;

/// Every strip's length divides this. A strip must not cross the end of a block, so for a loop that cannot
/// see to that, a batch is cut at a multiple of it.
const LONGEST_STRIP: usize = 512;

/// A kernel. It has the methods of [`Kernel`] and [`MergeKernel`] as its own too, so that they need no
/// import.
#[must_use = "a kernel does nothing until it is fed"]
pub struct Batched<In: Batch, P, R, F> {
    coroutine: Coroutine<In, P, F>,
    names: &'static [Name],
    cuts: Cuts<In::Row>,
    /// What the body ended with, once it has.
    outcome: Option<Outcome<R>>,
    is_done: bool,
    /// Whether each batch goes to the body as it is.
    is_direct: bool,
    /// Where its input starts and ends, in that of all the kernels that will be merged.
    start: usize,
    end: usize,
    /// Whether it was told where it starts.
    is_placed: bool,
    /// If so: the input before the body's first element, and whether that has come.
    front: Margin<In>,
    has_begun: bool,
    /// Likewise, the elements of an unfinished chunk.
    back: Margin<In>,
    /// Whether it has taken in a short last chunk, after which nothing can follow.
    is_closed: bool,
    /// The first and the last of its elements, if it has `runs`.
    ends: Option<(In::Row, In::Row)>,
}

impl<In: Batch> Series<In> {
    /// Runs `body` up to its loop. The `names` are those of its parameters.
    pub fn kernel<P, R>(
        self,
        names: &'static [Name],
        body: impl AsyncFnOnce(Port<'_, In, P>) -> R,
    ) -> Batched<In, P, R, impl Future<Output = R>> {
        let mut kernel = Batched {
            coroutine: coroutine(body),
            names,
            cuts: Cuts::ANYWHERE,
            outcome: None,
            is_done: false,
            is_direct: false,
            start: 0,
            end: 0,
            is_placed: false,
            front: Margin::default(),
            has_begun: true,
            back: Margin::default(),
            is_closed: false,
            ends: None,
        };
        kernel.signal(None, 0);
        kernel.cuts = kernel.coroutine.cuts();
        kernel.is_direct = !kernel.cuts.is_cut && !kernel.cuts.spreads && kernel.cuts.same_run.is_none();
        kernel
    }
}

impl<In: Batch, P, R, F: Future<Output = R>> Batched<In, P, R, F> {
    #[inline(always)]
    fn note(&mut self, stop: Stop<R, P>) -> Option<P> {
        match stop {
            Stop::Waits { is_done } => self.is_done = is_done,
            Stop::Returned(value) => (self.outcome, self.is_done) = (Some(Ok(value)), true),
            Stop::Failed(error) => self.outcome = Some(Err(error)),
            Stop::HandedOver(part) => return Some(part),
        }
        None
    }

    fn signal(&mut self, signal: Option<Signal>, position: usize) -> Option<P> {
        if self.outcome.is_some() {
            return None;
        }
        let stop = self.coroutine.resume(signal, position, None);
        self.note(stop)
    }

    #[inline(always)]
    fn failure(&self) -> Outcome<()> {
        if let Some(Err(error)) = &self.outcome { Err(error.clone()) } else { Ok(()) }
    }

    /// Has the body take a batch that starts at `position`.
    #[inline(always)]
    fn run(&mut self, batch: In::Slices<'_>, position: usize, length: usize) {
        if length > 0 && !self.is_done && self.outcome.is_none() {
            let stop = self.coroutine.resume(Some(Signal::Feed), position, Some((&batch, length)));
            self.note(stop);
        }
    }

    /// As `run`, for a body whose strips and tasks must end where blocks do.
    fn run_aligned(&mut self, batch: In::Slices<'_>, position: usize, length: usize) {
        let Cuts { block, spreads, is_cut, .. } = self.cuts;
        let up_to = |multiple: usize| least(position.wrapping_neg() & (multiple - 1), length);
        let strips = if is_cut { up_to(LONGEST_STRIP) } else { 0 };
        let blocks = if spreads { up_to(block).max(strips) } else { length };
        let mut done = 0;
        for end in [strips, blocks, length - ((length - blocks) & (block - 1)), length] {
            self.run(In::split(In::split(batch, end).0, done).1, position.wrapping_add(done), end - done);
            done = end;
        }
    }

    /// Feeds a batch of which some part may have to be held back.
    fn feed_with_margins(&mut self, mut batch: In::Slices<'_>, mut length: usize) -> Outcome<()> {
        if length == 0 {
            return Ok(());
        } else if self.is_closed && !self.is_done {
            return Err(Fault::CutChunk { position: self.end }.into());
        }
        let held = if self.has_begun { 0 } else { self.belonging_to_front(batch, length) };
        if self.cuts.same_run.is_some() {
            let first = self.ends.map_or(In::row(batch, 0), |(first, _)| first);
            self.ends = Some((first, In::row(batch, length - 1)));
        }
        let mut position = self.end.wrapping_add(held);
        self.end = self.end.wrapping_add(length);
        if !self.has_begun {
            (batch, length) = (self.front.__hold(batch, held), length - held);
            if length == 0 {
                return Ok(());
            }
            self.begin();
        }
        if !self.is_placed || self.cuts.chunk == 1 {
            self.run_aligned(batch, position, length);
            return Ok(());
        }
        let (chunk, mut back) = (self.cuts.chunk, take(&mut self.back));
        let missing = least((chunk - back.length) % chunk, length);
        (batch, position, length) = (back.__hold(batch, missing), position + missing, length - missing);
        if back.length == chunk {
            self.run(take(&mut back).slices(), position - chunk, chunk);
        }
        let (whole, rest) = In::split(batch, length - length % chunk);
        self.run(whole, position, length - length % chunk);
        back.__hold(rest, length % chunk);
        self.back = back;
        Ok(())
    }

    /// How many of the next elements come before the first place where this kernel can take over.
    fn belonging_to_front(&self, batch: In::Slices<'_>, length: usize) -> usize {
        let count = least(self.cuts.first_after(self.start).saturating_sub(self.end), length);
        let Some(same_run) = self.cuts.same_run else { return count };
        let before =
            |at: usize| if at > 0 { Some(In::row(batch, at - 1)) } else { self.ends.map(|ends| ends.1) };
        let ends_run = |&at: &usize| before(at).is_some_and(|before| !same_run(before, In::row(batch, at)));
        (count..length).find(ends_run).unwrap_or(length)
    }

    fn begin(&mut self) {
        if !core::mem::replace(&mut self.has_begun, true) {
            self.signal(Some(Signal::Start), self.start + self.front.length);
        }
    }

    /// Checks that `later` can follow this kernel.
    fn check_cut(&self, later: &Self) -> Outcome<()> {
        let (position, cuts) = (self.end, &self.cuts);
        let neighbours = cuts.same_run.zip(self.ends.zip(later.ends));
        Err(match later.start {
            start if start == position => return Ok(()),
            start if later.is_placed => Fault::Misplaced { start, position },
            _ if cuts.counts => Fault::Unplaced { position },
            _ if position % cuts.chunk != 0 => Fault::CutChunk { position },
            _ if neighbours.is_some_and(|(same_run, (own, later))| same_run(own.1, later.0)) => {
                Fault::CutRun { position }
            }
            _ => return Ok(()),
        }
        .into())
    }

    /// See [`Kernel::feed`].
    #[inline]
    #[track_caller]
    pub fn feed(&mut self, batch: In::Slices<'_>) {
        check(self.try_feed(batch));
    }

    /// See [`Kernel::try_feed`].
    #[inline]
    pub fn try_feed(&mut self, batch: In::Slices<'_>) -> Result<(), Error> {
        let (length, position) = (In::length(batch, self.names)?, self.end);
        if self.is_direct {
            self.end = position.wrapping_add(length);
            self.run(batch, position, length);
        } else {
            self.feed_with_margins(batch, length)?;
        }
        self.failure()
    }

    /// See [`Kernel::is_done`].
    #[inline]
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// See [`Kernel::finish`].
    #[track_caller]
    pub fn finish(self) -> R {
        check(self.try_finish())
    }

    /// See [`Kernel::try_finish`].
    pub fn try_finish(mut self) -> Result<R, Error> {
        if self.start != 0 {
            return Err(Fault::Unmerged { start: self.start }.into());
        }
        let back = take(&mut self.back);
        self.run(back.slices(), self.end - back.length, back.length);
        self.signal(Some(Signal::End), self.end);
        crate::state::unwrap(self.outcome)
    }

    /// See [`Kernel::feed_reader`].
    #[cfg(feature = "std")]
    pub fn feed_reader(&mut self, reader: impl std::io::Read) -> std::io::Result<()>
    where
        In: Bytes,
    {
        Kernel::feed_reader(self, reader)
    }

    /// See [`MergeKernel::starting_at`].
    #[track_caller]
    pub fn starting_at(self, position: usize) -> Self
    where
        P: Parts<Obstacle<()>: CanMerge>,
    {
        assert!(self.end == 0 && !self.is_placed, "`starting_at` must come once, before the kernel is fed");
        let has_begun = position == 0;
        Batched { start: position, end: position, is_placed: true, is_direct: false, has_begun, ..self }
    }

    /// See [`MergeKernel::merge`].
    #[track_caller]
    pub fn merge(&mut self, later: Self)
    where
        P: Parts<Obstacle<()>: CanMerge>,
    {
        check(self.try_merge(later));
    }

    /// See [`MergeKernel::try_merge`].
    pub fn try_merge(&mut self, mut later: Self) -> Result<(), Error>
    where
        P: Parts<Obstacle<()>: CanMerge>,
    {
        self.failure()?;
        if later.end == 0 {
            return later.failure();
        }
        if !self.is_done {
            self.check_cut(&later)?;
        }
        self.try_feed(later.front.slices())?;
        let count = later.end - later.start - later.front.length - later.back.length;
        if count > 0 && !self.is_done {
            if self.is_closed {
                return Err(Fault::CutChunk { position: self.end }.into());
            }
            self.begin();
            match later.signal(Some(Signal::HandOver), later.end) {
                Some(part) => {
                    self.coroutine.offer(part);
                    self.signal(Some(Signal::TakeIn), self.end + count);
                }
                None => self.outcome = self.outcome.take().or(later.outcome.take()),
            }
            self.is_closed = !count.is_multiple_of(self.cuts.chunk);
            self.is_direct &= !self.is_closed;
            self.ends = later.ends.map(|(first, last)| (self.ends.map_or(first, |ends| ends.0), last));
        }
        self.end += count;
        self.try_feed(later.back.slices())
    }
}

impl<In: Batch, P, R, F: Future<Output = R>> Kernel<In> for Batched<In, P, R, F> {
    type Output = R;

    #[inline]
    fn try_feed(&mut self, batch: In::Slices<'_>) -> Result<(), Error> {
        Batched::try_feed(self, batch)
    }

    #[inline]
    fn is_done(&self) -> bool {
        self.is_done
    }

    fn try_finish(self) -> Result<R, Error> {
        Batched::try_finish(self)
    }

    fn try_finish_boxed(self: Box<Self>) -> Result<R, Error> {
        Batched::try_finish(*self)
    }
}

impl<In: Batch, P: Parts<Obstacle<()>: CanMerge>, R, F: Future<Output = R>> MergeKernel<In>
    for Batched<In, P, R, F>
{
    #[track_caller]
    fn starting_at(self, position: usize) -> Self {
        Batched::starting_at(self, position)
    }

    fn try_merge(&mut self, later: Self) -> Result<(), Error> {
        Batched::try_merge(self, later)
    }
}

impl<In: Batch, P, R, F> core::fmt::Debug for Batched<In, P, R, F> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut kernel = f.debug_struct("Kernel");
        kernel.field("input", &(self.start..self.end)).field("is_done", &self.is_done).finish_non_exhaustive()
    }
}
