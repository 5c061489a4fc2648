//! Failures beyond an early exit.
//!
//! A task cannot know that an earlier one is about to finish a search, so it may meet an error or a
//! panic that the sequential loop would never reach. It sets that aside with the sinks that the work
//! was for, and goes on for the others. When the task's turn comes, the failure counts only if one of
//! those sinks is still unfinished.

use crate::error::{Error, Outcome};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;
use core::sync::atomic::{AtomicBool, Ordering};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

impl Failure {
    /// Goes on with a panic, or gives the error.
    #[cold]
    pub(super) fn raise(self) -> Error {
        match self {
            Failure::Error(error) => error,
            Failure::Panic(payload) => resume_unwind(payload),
        }
    }
}

/// Whatever `run` leaves half done is not used again: its failure either reaches the caller, or
/// closes all the sinks that it worked for.
#[inline(always)]
pub fn catch<T>(run: impl FnOnce() -> Outcome<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(error)) => Err(Failure::Error(error)),
        Err(payload) => Err(Failure::Panic(payload)),
    }
}

/// Undoes [`catch`].
#[inline]
pub fn resume_failure<T>(caught: Result<T, Failure>) -> Outcome<T> {
    caught.map_err(Failure::raise)
}

/// Which sinks the tasks joined so far have finished.
pub(super) struct Finished<const N: usize>(pub(super) [AtomicBool; N]);

impl<const N: usize> Finished<N> {
    pub(super) fn publish(&self, finished: [bool; N]) {
        self.0
            .iter()
            .zip(finished)
            .filter(|&(_, is)| is)
            .for_each(|(flag, _)| flag.store(true, Ordering::Relaxed));
    }

    #[inline(always)]
    fn has(&self, sink: usize) -> bool {
        self.0[sink].load(Ordering::Relaxed)
    }
}

/// One task's knowledge of the `N` sinks that can finish early.
pub struct Exits<'a, const N: usize> {
    finished: &'a Finished<N>,
    /// Whether all earlier tasks were joined before this one began, so that any failure counts.
    is_oldest: bool,
    closed: [bool; N],
    set_aside: Vec<(Failure, [bool; N])>,
}

impl<'a, const N: usize> Exits<'a, N> {
    #[inline(always)]
    pub(super) fn new(finished: &'a Finished<N>, is_oldest: bool) -> Self {
        let closed = core::array::from_fn(|sink| finished.has(sink));
        Exits { finished, is_oldest, closed, set_aside: Vec::new() }
    }

    /// Whether this task should do no more for a sink.
    #[inline(always)]
    pub fn __is_closed(&self, sink: usize) -> bool {
        self.closed[sink]
    }

    /// Looks again at what earlier tasks have finished, for an inner loop that may have no end.
    #[inline(always)]
    pub fn __refresh(&mut self, sink: usize) {
        if self.finished.has(sink) {
            self.closed[sink] = true;
        }
    }

    /// Takes the failure of work that was for `sinks`, and if `is_needed`, for one that takes everything.
    #[cold]
    pub fn __fail(&mut self, failure: Failure, is_needed: bool, sinks: [bool; N]) -> Outcome<()> {
        if is_needed || self.is_oldest {
            return Err(failure.raise());
        }
        self.closed.iter_mut().zip(sinks).for_each(|(closed, failed)| *closed |= failed);
        self.set_aside.push((failure, sinks));
        Ok(())
    }

    /// The first failure that counts, now that all earlier tasks are joined.
    pub(super) fn settle(self) -> Result<(), Failure> {
        let counts = |sinks: &[bool; N]| (0..N).any(|sink| sinks[sink] && !self.finished.has(sink));
        self.set_aside
            .into_iter()
            .find(|(_, sinks)| counts(sinks))
            .map_or(Ok(()), |(failure, _)| Err(failure))
    }
}
