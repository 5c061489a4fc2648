//! Sinks that can finish early.

use super::collect::Progress;
use crate::level::Supported;
use crate::state::{fresh, take};
use crate::strip::column::Column;
use crate::strip::mask::Mask;
use core::ops::ControlFlow;

/// `any`, which looks for a `true`, and `all`, which looks for a `false`.
pub struct Seek<const WANTED: bool>(pub(crate) bool);
fresh!([const WANTED: bool] Seek<WANTED>, |_| Seek(false), + Fork);

impl<const WANTED: bool> Seek<WANTED> {
    #[inline(always)]
    pub fn push(&mut self, flag: bool) {
        self.0 |= flag == WANTED;
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0
    }

    /// Ends a task's search, if its answer will not count.
    #[inline(always)]
    pub fn close_if(&mut self, is_closed: bool) {
        self.0 |= is_closed;
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        self.0 |= part.0;
    }

    #[inline]
    pub fn finish(self) -> bool {
        self.0 == WANTED
    }
}

pub struct Position {
    pub(crate) passed: usize,
    pub(crate) found: bool,
}
fresh!([] Position, |_| Position { passed: 0, found: false }, + Fork);

impl Position {
    #[inline(always)]
    pub fn push(&mut self, flag: bool) {
        self.found |= flag;
        self.passed += usize::from(!self.found);
    }

    /// Passes over a strip up to its first hit, which is the one flag worth pushing.
    #[inline(always)]
    pub fn choose(&mut self, cpu: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        if self.found {
            return None;
        }
        let count = flags.remaining();
        let hit = Mask::new(cpu, flags).first();
        self.passed += hit.unwrap_or(count);
        Some((hit?, true))
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.found
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        if !self.found {
            *self = Position { passed: self.passed + part.passed, found: part.found };
        }
    }

    #[inline]
    pub fn finish(self) -> Option<usize> {
        self.found.then_some(self.passed)
    }
}

pub struct First<T>(pub(crate) Option<T>);
fresh!([T] First<T>, |_| First(None), + Fork);

impl<T> First<T> {
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        self.0 = Some(element);
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0.is_some()
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        self.0 = self.0.take().or(part.0);
    }

    #[inline]
    pub fn finish(self) -> Option<T> {
        self.0
    }
}

/// `find`, fed each element with its flag.
pub struct Find<T>(pub(crate) First<T>);
fresh!([T] Find<T>, |_| Find(First(None)), + Fork);

impl<T> Find<T> {
    #[inline(always)]
    pub fn push(&mut self, flag: bool, element: T) {
        if flag && !self.is_done() {
            self.0.push(element);
        }
    }

    /// The place of the one element of a strip that is worth pushing, if any is.
    #[inline(always)]
    pub fn choose(&self, cpu: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        if self.is_done() { None } else { Some((Mask::new(cpu, flags).first()?, true)) }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0.is_done()
    }

    pub fn join(&mut self, part: Self, progress: Progress) {
        self.0.join(part.0, progress);
    }

    #[inline]
    pub fn finish(self) -> Option<T> {
        self.0.finish()
    }
}

/// What `?` works on; std's own trait is not stable.
#[diagnostic::on_unimplemented(
    message = "this worker must return an `Option`, a `Result` or a `ControlFlow`, not `{Self}`"
)]
pub trait Try {
    type Output;
    fn from_output(output: Self::Output) -> Self;
    fn branch(self) -> Result<Self::Output, Self>
    where
        Self: Sized;
}

macro_rules! tries {
    ($([$($generics:tt)*] $kind:ty, $goes_on:path;)*) => {$(
        impl<$($generics)*> Try for $kind {
            type Output = T;

            #[inline(always)]
            fn from_output(output: T) -> Self {
                $goes_on(output)
            }

            #[inline(always)]
            fn branch(self) -> Result<T, Self> {
                match self {
                    $goes_on(output) => Ok(output),
                    stop => Err(stop),
                }
            }
        }
    )*};
}
tries! {
    [T] Option<T>, Some;
    [T, E] Result<T, E>, Ok;
    [T, B] ControlFlow<B, T>, ControlFlow::Continue;
}

pub struct TryFold<A, R> {
    pub(crate) so_far: Option<A>,
    pub(crate) stop: Option<R>,
}
fresh!([A: Clone, R] TryFold<A, R>, |old| TryFold { so_far: old.so_far.clone(), stop: None });

impl<A, R: Try<Output = A>> TryFold<A, R> {
    #[inline(always)]
    pub fn push<T>(&mut self, worker: &mut impl FnMut(A, T) -> R, element: T) {
        match worker(take(&mut self.so_far), element).branch() {
            Ok(so_far) => self.so_far = Some(so_far),
            Err(stop) => self.stop = Some(stop),
        }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.stop.is_some()
    }

    #[inline]
    pub fn finish<W>(mut self, _: &mut W) -> R {
        self.stop.unwrap_or_else(|| R::from_output(take(&mut self.so_far)))
    }
}

pub struct TryForEach<R>(pub(crate) First<R>);
fresh!([R] TryForEach<R>, |_| TryForEach(First(None)), + Fork);

impl<R: Try<Output = ()>> TryForEach<R> {
    #[inline(always)]
    pub fn push<T>(&mut self, worker: &mut impl FnMut(T) -> R, element: T) {
        if let Err(stop) = worker(element).branch() {
            self.0.push(stop);
        }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0.is_done()
    }

    pub fn join<W>(&mut self, _: &mut W, part: Self, progress: Progress) {
        self.0.join(part.0, progress);
    }

    #[inline]
    pub fn finish<W>(self, _: &mut W) -> R {
        self.0.finish().unwrap_or_else(|| R::from_output(()))
    }
}
