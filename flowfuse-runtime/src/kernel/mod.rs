//! Kernels: flows that take their input in batches.
//!
//! The body of a kernel is a coroutine, whose loop is suspended at a [`Port`](port::Port) between batches.
//! So it owns and borrows its variables as any closure's body does. [`Batched`](batched::Batched) resumes it.

pub mod batch;
pub mod batched;
mod margins;
pub mod parts;
pub mod port;
pub mod readers;

use crate::error::{Error, check};
use alloc::boxed::Box;
use batch::Batch;
#[cfg(feature = "std")]
use {batch::Bytes, std::io};

/// What `kernel!` gives: a flow that takes its input in batches.
///
/// `In` is the element type of the kernel's parameter, or for several, [`Columns`](crate::Columns) of a
/// tuple of those. The trait lets a function return a kernel as `impl Kernel<u8, Output = usize>`, and a
/// struct hold one by a type parameter or as a `Box<dyn Kernel<u8, Output = usize>>`.
pub trait Kernel<In: Batch> {
    /// The value of the kernel's body.
    type Output;

    /// Takes the next elements: a slice, or for several parameters a tuple of slices of one length.
    ///
    /// # Panics
    /// Where [`try_feed`](Self::try_feed) gives an error.
    #[inline]
    #[track_caller]
    fn feed(&mut self, batch: In::Slices<'_>) {
        check(self.try_feed(batch));
    }

    /// As [`feed`](Self::feed), but gives the [`Error`].
    ///
    /// A batch whose slices differ in length is refused whole, and the kernel can go on. After an error of
    /// the flow, every later call gives that error again.
    fn try_feed(&mut self, batch: In::Slices<'_>) -> Result<(), Error>;

    /// Whether every sink has finished early, so that more input would change nothing.
    fn is_done(&self) -> bool;

    /// Ends the input, runs the rest of the body, and gives its value.
    ///
    /// # Panics
    /// Where [`try_finish`](Self::try_finish) gives an error.
    #[inline]
    #[track_caller]
    fn finish(self) -> Self::Output
    where
        Self: Sized,
    {
        check(self.try_finish())
    }

    /// As [`finish`](Self::finish), but gives the [`Error`].
    fn try_finish(self) -> Result<Self::Output, Error>
    where
        Self: Sized;

    /// What [`try_finish`](Self::try_finish) of a `Box<dyn Kernel>` calls.
    fn try_finish_boxed(self: Box<Self>) -> Result<Self::Output, Error>;

    /// Feeds the bytes of `reader`, through one buffer, to their end or until the kernel [is
    /// done](Self::is_done).
    ///
    /// It retries `Interrupted`. After another error, all that was read has been fed, and the kernel can go
    /// on. An [`Error`] of the flow comes inside one of the kind `InvalidData`.
    #[cfg(feature = "std")]
    fn feed_reader(&mut self, mut reader: impl io::Read) -> io::Result<()>
    where
        Self: Sized,
        In: Bytes,
    {
        /// Large enough to hide a system call, and small enough to stay in the second-level cache.
        const BUFFER: usize = 64 << 10;
        let mut buffer = alloc::vec![0; BUFFER];
        while !self.is_done() {
            let count = match reader.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            let fed = self.try_feed(In::batch(&buffer[..count]));
            fed.map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))?;
        }
        Ok(())
    }
}

/// A kernel whose input can be shared out among several, which are then merged.
#[diagnostic::on_unimplemented(
    message = "this kernel cannot merge",
    note = "a kernel can merge if every operator could run under `#![parallel]`, and its loop reads \
        only its parameters"
)]
pub trait MergeKernel<In: Batch>: Kernel<In> + Sized {
    /// Says that this kernel's input follows `position` elements that others are fed. It can then be cut
    /// anywhere, and merges to the result of one kernel. It must be merged, and cannot finish by itself.
    ///
    /// # Panics
    /// If it has been fed already.
    #[must_use]
    fn starting_at(self, position: usize) -> Self;

    /// Takes in a kernel that was fed the input after this one's. This one can then be fed what follows both.
    ///
    /// # Panics
    /// Where [`try_merge`](Self::try_merge) gives an error.
    #[track_caller]
    fn merge(&mut self, later: Self) {
        check(self.try_merge(later));
    }

    /// As [`merge`](Self::merge), but gives the [`Error`]: one that either kernel has met, or that `later`
    /// needed [`starting_at`](Self::starting_at) or was told another position.
    fn try_merge(&mut self, later: Self) -> Result<(), Error>;
}

impl<In: Batch, K: Kernel<In> + ?Sized> Kernel<In> for Box<K> {
    type Output = K::Output;

    #[inline]
    fn try_feed(&mut self, batch: In::Slices<'_>) -> Result<(), Error> {
        K::try_feed(self, batch)
    }

    fn is_done(&self) -> bool {
        K::is_done(self)
    }

    fn try_finish(self) -> Result<K::Output, Error> {
        K::try_finish_boxed(self)
    }

    fn try_finish_boxed(self: Box<Self>) -> Result<K::Output, Error> {
        K::try_finish_boxed(*self)
    }
}
