//! Code that a machine stops and resumes: user-defined processes, and the loops around a join.
//!
//! Each is an `async` block on the stack, polled by the machine. It has no executor and no waker,
//! and it is suspended only at a port.

use crate::error::Outcome;
use crate::series::Series;
use alloc::collections::VecDeque;
use core::cell::{Cell, RefCell};
use core::future::Future;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// A series that a `#[flowfuse::process]` reads.
pub struct Input<T> {
    element: Cell<Option<T>>,
    asked: Cell<bool>,
}

/// A series that a `#[flowfuse::process]` writes.
pub struct Output<T> {
    element: Cell<Option<T>>,
    abandoned: Cell<bool>,
}

/// Suspends once, then takes what the machine left in the port.
pub struct Suspend<'a, T> {
    port: &'a Cell<Option<T>>,
    suspended: bool,
}

impl<T> Future for Suspend<'_, T> {
    type Output = Option<T>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<T>> {
        if self.suspended {
            return Poll::Ready(self.port.take());
        }
        self.suspended = true;
        Poll::Pending
    }
}

/// Suspends once.
pub struct Yield(bool);

impl Future for Yield {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        if core::mem::replace(&mut self.0, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

impl<T> Input<T> {
    /// The next element, or `None` once the series has ended. In a process, write `input.pull()`
    /// with no `.await`; its type is `Option<T>`.
    #[inline(always)]
    pub fn pull(&self) -> impl Future<Output = Option<T>> {
        self.asked.set(true);
        Suspend { port: &self.element, suspended: false }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(_: Series<T>) -> Self {
        Input { element: Cell::new(None), asked: Cell::new(false) }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __waits(&self) -> bool {
        self.asked.replace(false)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __deliver(&self, element: Option<T>) {
        self.element.set(element);
    }
}

impl<T> Output<T> {
    /// Hands on one element. In a process, write `output.push(x)` with no `.await`.
    #[inline(always)]
    pub fn push(&self, element: T) -> impl Future<Output = ()> + use<T> {
        self.element.set(Some(element));
        Yield(false)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __push(&self, element: T) -> impl Future<Output = ()> + use<T> {
        self.push(element)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __new() -> Self {
        Output { element: Cell::new(None), abandoned: Cell::new(false) }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __queued(&self) -> Queued<'_, T> {
        Queued { port: self, waiting: RefCell::new(VecDeque::new()) }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __series(&self) -> Series<T> {
        Series::NEW
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __fetch(&self) -> Option<T> {
        self.element.take()
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __is_abandoned(&self) -> bool {
        self.abandoned.get()
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __abandon(&self) {
        self.abandoned.set(true);
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __is_full(&self) -> bool {
        let element = self.element.take();
        let is_full = element.is_some();
        self.element.set(element);
        is_full
    }
}

/// An output that a macro pushes to from a closure, where the process cannot be suspended.
pub struct Queued<'a, T> {
    port: &'a Output<T>,
    waiting: RefCell<VecDeque<T>>,
}

impl<T> Queued<'_, T> {
    #[inline]
    pub fn __enqueue(&self, element: T) {
        self.waiting.borrow_mut().push_back(element);
    }

    #[inline]
    pub async fn push(&self, element: T) {
        self.__enqueue(element);
        self.__flush().await;
    }

    /// Hands on all that waits.
    #[inline]
    pub async fn __flush(&self) {
        let next = || self.waiting.borrow_mut().pop_front();
        while let Some(element) = next() {
            self.port.push(element).await;
        }
    }
}

/// Whether outputs that get their elements together have got them. Each is `(full, abandoned)`.
#[inline(always)]
pub fn are_ready<const N: usize>(outputs: [(bool, bool); N]) -> bool {
    outputs.iter().any(|&(full, _)| full) && outputs.iter().all(|&(full, abandoned)| full || abandoned)
}

/// An input as the source of a loop that is a coroutine.
pub struct Inlet<'a, T>(pub &'a Input<T>);

impl<T> Inlet<'_, T> {
    #[inline(always)]
    pub fn __pull(&self) -> impl Future<Output = Option<T>> {
        self.0.pull()
    }

    /// As for a stream: a guess.
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        0
    }
}

/// Runs `future` to its next port, or to its end.
#[inline(always)]
pub fn resume<F: Future>(future: Pin<&mut F>) -> Option<F::Output> {
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    }
}

/// A machine has no room for what a process did out of sight of the compiler.
#[cold]
#[track_caller]
pub fn stuck() -> ! {
    panic!(
        "[unbounded-buffer] a process pulled or pushed in an order that its syntax does not show, and a \
         series that it shares cannot wait for that; write out in its body what a macro, a `cfg` or a \
         constant hides there, and the compiler will say what the flow needs"
    )
}

/// A loop with one output, read an element at a time.
pub struct Feeder<'a, F, T> {
    future: Pin<&'a mut F>,
    port: &'a Output<T>,
    ended: bool,
}

impl<'a, F: Future<Output = Outcome<()>>, T> Feeder<'a, F, T> {
    #[inline(always)]
    pub fn new(future: Pin<&'a mut F>, port: &'a Output<T>) -> Self {
        Feeder { future, port, ended: false }
    }

    #[inline(always)]
    pub fn __pull(&mut self) -> Outcome<Option<T>> {
        if self.ended {
            return Ok(None);
        }
        match resume(self.future.as_mut()) {
            None => Ok(self.port.element.take()),
            Some(outcome) => {
                self.ended = true;
                outcome.map(|()| None)
            }
        }
    }

    /// As for a stream: a guess.
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        0
    }

    /// Gives up the output, and lets the loop finish feeding its own sinks.
    #[inline]
    pub fn __drain(&mut self) -> Outcome<()> {
        self.port.__abandon();
        while self.__pull()?.is_some() {}
        Ok(())
    }
}

/// A loop with one input, given an element at a time. Its only stop is at that input.
pub struct Consumer<'a, F, T> {
    future: Pin<&'a mut F>,
    port: &'a Input<T>,
    ended: bool,
}

impl<'a, F: Future<Output = Outcome<()>>, T> Consumer<'a, F, T> {
    #[inline(always)]
    pub fn new(future: Pin<&'a mut F>, port: &'a Input<T>) -> Self {
        Consumer { future, port, ended: false }
    }

    /// Runs the loop until it needs an element, or ends.
    #[inline(always)]
    pub fn __advance(&mut self) -> Outcome<()> {
        let outcome = resume(self.future.as_mut());
        self.ended = outcome.is_some();
        outcome.unwrap_or(Ok(()))
    }

    #[inline(always)]
    pub fn __is_done(&self) -> bool {
        self.ended
    }

    #[inline(always)]
    pub fn __push(&mut self, element: T) -> Outcome<()> {
        if self.ended {
            return Ok(());
        }
        self.port.__deliver(Some(element));
        self.__advance()
    }

    /// Ends the input, and lets the loop finish.
    #[inline]
    pub fn __finish(&mut self) -> Outcome<()> {
        while !self.ended {
            self.__advance()?;
        }
        Ok(())
    }
}
