//! Sinks that can finish early.

use crate::error::Outcome;
use crate::level::Supported;
use crate::offers::{folded, hits};
use crate::optimiser::seldom;
use crate::state::{fresh, take};
use crate::strip::column::Column;
use crate::traits::{Choose, Finish, Merge, Offer, Progress, Push, State};
use core::ops::ControlFlow;

/// `any`, which looks for a `true`, and `all`, which looks for a `false`.
pub struct Seek<const WANTED: bool>(pub(crate) bool);
fresh!([const WANTED: bool] Seek<WANTED>, |_| Seek(false), + Fork);

impl<const WANTED: bool> State for Seek<WANTED> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0
    }

    /// Ends a task's search, if its answer will not count.
    #[inline(always)]
    fn __close_if(&mut self, is_closed: bool) {
        self.0 |= is_closed;
    }
}

impl<const WANTED: bool> Push<(), bool> for Seek<WANTED> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        self.0 |= flag == WANTED;
    }
}

impl<const WANTED: bool> Offer<(), bool> for Seek<WANTED> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), flag: Option<bool>) {
        self.__push(&mut (), flag.unwrap_or(!WANTED));
    }
}

impl<const WANTED: bool> Seek<WANTED> {
    /// As `offer`, in a loop that branches on the answer after each element.
    #[inline(always)]
    pub fn __offer_singly(&mut self, _: &mut (), flag: Option<bool>) {
        self.0 |= hits(true, flag.map(|flag| flag == WANTED));
    }
}

impl<const WANTED: bool> Merge<(), Self> for Seek<WANTED> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.0 |= part.0;
        Ok(())
    }
}

impl<const WANTED: bool> Finish<()> for Seek<WANTED> {
    type Output = bool;

    #[inline]
    fn __finish(self, _: &mut ()) -> bool {
        self.0 == WANTED
    }
}

pub struct Position {
    pub(crate) passed: usize,
    pub(crate) found: bool,
}
fresh!([] Position, |_| Position { passed: 0, found: false }, + Fork);

impl Position {
    /// Takes `count` flags of which none is set.
    #[inline(always)]
    pub fn __miss(&mut self, count: usize) {
        self.passed += count;
    }
}

impl State for Position {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.found
    }
}

impl Push<(), bool> for Position {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        if flag {
            seldom();
            self.found = true;
        } else if !self.found {
            self.passed += 1;
        }
    }
}

impl Offer<(), bool> for Position {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), flag: Option<bool>) {
        if hits(true, flag) {
            self.__push(&mut (), true);
        } else if !self.found {
            self.passed += usize::from(flag.is_some());
        }
    }
}

impl Choose<bool> for Position {
    /// Passes over a strip up to its first hit, which is the one flag worth pushing.
    #[inline(always)]
    fn __choose(&mut self, cpu: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        if self.found {
            return None;
        }
        let count = flags.__remaining();
        let hit = flags.first_set(cpu);
        self.passed += hit.unwrap_or(count);
        Some((hit?, true))
    }
}

impl Merge<(), Self> for Position {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if !self.found {
            *self = Position { passed: self.passed + part.passed, found: part.found };
        }
        Ok(())
    }
}

impl Finish<()> for Position {
    type Output = Option<usize>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<usize> {
        self.found.then_some(self.passed)
    }
}

pub struct First<T>(pub(crate) Option<T>);
fresh!([T] First<T>, |_| First(None), + Fork);

impl<T> State for First<T> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.is_some()
    }
}

impl<T> Push<(), T> for First<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0 = Some(element);
    }
}

impl<T> Offer<(), T> for First<T> {}

impl<T> Merge<(), Self> for First<T> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.0 = self.0.take().or(part.0);
        Ok(())
    }
}

impl<T> Finish<()> for First<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        self.0
    }
}

/// `find`, fed each element with its flag.
pub struct Find<T>(pub(crate) First<T>);
fresh!([T] Find<T>, |_| Find(First(None)), + Fork);

impl<T> Find<T> {
    /// As [`Position::__miss`].
    #[inline(always)]
    pub fn __miss(&mut self, _count: usize) {}
}

impl<T> State for Find<T> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.__is_done()
    }
}

impl<T> Push<(), (bool, T)> for Find<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (flag, element): (bool, T)) {
        if flag && !self.__is_done() {
            self.0.__push(&mut (), element);
        }
    }
}

impl<T> Choose<bool> for Find<T> {
    /// The place of the one element of a strip that is worth pushing, if any is.
    #[inline(always)]
    fn __choose(&mut self, cpu: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        if self.__is_done() { None } else { Some((flags.first_set(cpu)?, true)) }
    }
}

impl<T> Merge<(), Self> for Find<T> {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part.0, progress)?;
        Ok(())
    }
}

impl<T> Finish<()> for Find<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        self.0.__finish(&mut ())
    }
}

/// What `?` works on; std's own trait is not stable.
#[diagnostic::on_unimplemented(
    message = "this worker must return an `Option`, a `Result` or a `ControlFlow`, not `{Self}`",
    label = "its worker gives `{Self}`",
    note = "for a worker that cannot fail, write `fold` or `for_each`"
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
        #[diagnostic::do_not_recommend]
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

impl<A, R: Try<Output = A>> State for TryFold<A, R> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.stop.is_some()
    }
}

impl<A, R: Try<Output = A>, T, W: FnMut(A, T) -> R> Push<W, T> for TryFold<A, R> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        match worker(take(&mut self.so_far), element).branch() {
            Ok(so_far) => self.so_far = Some(so_far),
            Err(stop) => self.stop = Some(stop),
        }
    }
}

impl<A, R: Try<Output = A>, T, W: FnMut(A, T) -> R> Offer<W, T> for TryFold<A, R> {
    #[inline(always)]
    fn __offer(&mut self, worker: &mut W, element: Option<T>) {
        if self.__is_done() {
            return;
        }
        let step = |so_far: Result<A, R>, element| worker(so_far?, element).branch();
        match folded(Ok(take(&mut self.so_far)), element, step) {
            Ok(so_far) => self.so_far = Some(so_far),
            Err(stop) => self.stop = Some(stop),
        }
    }
}

impl<A, R: Try<Output = A>, W> Finish<W> for TryFold<A, R> {
    type Output = R;

    #[inline]
    fn __finish(mut self, _: &mut W) -> R {
        self.stop.unwrap_or_else(|| R::from_output(take(&mut self.so_far)))
    }
}

pub struct TryForEach<R>(pub(crate) First<R>);
fresh!([R] TryForEach<R>, |_| TryForEach(First(None)), + Fork);

impl<R: Try<Output = ()>> State for TryForEach<R> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.__is_done()
    }
}

impl<R: Try<Output = ()>, T, W: FnMut(T) -> R> Push<W, T> for TryForEach<R> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        if let Err(stop) = worker(element).branch() {
            self.0.__push(&mut (), stop);
        }
    }
}

impl<R: Try<Output = ()>, T, W: FnMut(T) -> R> Offer<W, T> for TryForEach<R> {
    #[inline(always)]
    fn __offer(&mut self, worker: &mut W, element: Option<T>) {
        let stop = folded(None, element, |_, element| worker(element).branch().err());
        if hits(true, Some(stop.is_some())) {
            self.0.0 = stop;
        }
    }
}

impl<R: Try<Output = ()>, W> Merge<W, Self> for TryForEach<R> {
    fn __merge(&mut self, _: &mut W, part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part.0, progress)?;
        Ok(())
    }
}

impl<R: Try<Output = ()>, W> Finish<W> for TryForEach<R> {
    type Output = R;

    #[inline]
    fn __finish(self, _: &mut W) -> R {
        self.0.__finish(&mut ()).unwrap_or_else(|| R::from_output(()))
    }
}
