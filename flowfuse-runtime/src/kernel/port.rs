//! A kernel's body as a coroutine, and the port through which it is lent one batch after another.
//!
//! A batch lives only for one [`Coroutine::resume`]. The body can reach it only through a borrow of its
//! [`Port`], and may be suspended only once [`Port::next`] has ended all such borrows and taken the batch
//! away. A body that is suspended in any other way, that panics or that ends, is dropped before `resume`
//! returns.

use super::batch::Batch;
use super::margins::{Cuts, SameRun};
use super::parts::Serial;
use crate::error::Error;
use alloc::boxed::Box;
use core::cell::Cell;
use core::future::{Future, pending, poll_fn};
use core::marker::PhantomData;
use core::pin::Pin;
use core::ptr::{NonNull, null};
use core::sync::atomic::{AtomicBool, Ordering};
use core::task::Poll;

/// Why a body is resumed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Feed,
    End,
    /// Its input starts at [`Port::position`].
    Start,
    /// It is to give up the states of its sinks.
    HandOver,
    /// It is to take in those of a later kernel, whose input ended at [`Port::position`].
    TakeIn,
}

/// What the two sides leave for each other. `P` is what a kernel hands over in a merge.
struct Exchange<In: Batch, P> {
    signal: Cell<Option<Signal>>,
    /// An `In::Slices`, or null.
    batch: Cell<*const ()>,
    position: Cell<usize>,
    length: Cell<usize>,
    /// Whether the body has asked to be suspended since it was resumed.
    waits: AtomicBool,
    is_done: Cell<bool>,
    error: Cell<Option<Error>>,
    part: Cell<Option<P>>,
    cuts: Cell<Cuts<In::Row>>,
}

/// The body's side. It works for any `'p`, so it cannot leave the body.
pub struct Port<'p, In: Batch, P> {
    exchange: NonNull<Exchange<In, P>>,
    /// The last one.
    signal: Signal,
    lifetime: PhantomData<&'p ()>,
    input: PhantomData<fn(In) -> In>,
}

// SAFETY: the one port of an exchange cannot leave its body, so it is used only while that is being
// resumed or dropped, and the coroutine's side touches nothing then. It gives out references to elements,
// and moves a `P`.
unsafe impl<In: Batch + Sync, P: Send> Send for Port<'_, In, P> {}

/// Tells the code around a coroutine within the body whether that was suspended for want of a batch.
#[derive(Clone, Copy)]
pub struct Watch<'p>(&'p AtomicBool);

impl Watch<'_> {
    #[inline(always)]
    pub fn waits(self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Suspends the code around it too.
    #[inline(always)]
    pub fn wait(self) -> impl Future<Output = ()> {
        poll_fn(move |_| if self.waits() { Poll::Pending } else { Poll::Ready(()) })
    }
}

impl<'p, In: Batch, P> Port<'p, In, P> {
    #[inline(always)]
    fn exchange(&self) -> &Exchange<In, P> {
        // SAFETY: a coroutine frees its exchange only after its body, which holds the port.
        unsafe { self.exchange.as_ref() }
    }

    #[inline(always)]
    pub fn __watch(&self) -> Watch<'p> {
        // SAFETY: as in `exchange`, since nothing with the lifetime `'p` can leave the body.
        Watch(unsafe { &(*self.exchange.as_ptr()).waits })
    }

    /// Gives the batch back. No borrow of it is left, as this borrows the port uniquely.
    #[inline(always)]
    fn suspend(&mut self) {
        self.exchange().batch.set(null());
        self.exchange().waits.store(true, Ordering::Relaxed);
    }

    /// Waits for the next signal.
    #[inline(always)]
    pub fn __next(&mut self, is_done: bool) -> Next<'_, 'p, In, P> {
        self.exchange().is_done.set(is_done);
        self.suspend();
        Next(self)
    }

    /// The position of the batch's first element.
    #[inline(always)]
    pub fn __position(&self) -> usize {
        self.exchange().position.get()
    }

    /// How many elements the batch has from `position` on.
    #[inline(always)]
    pub fn __left(&self, position: usize) -> usize {
        self.exchange().length.get().saturating_sub(position.wrapping_sub(self.__position()))
    }

    /// The batch from `position` on.
    #[inline(always)]
    pub fn __batch(&self, position: usize) -> In::Slices<'_> {
        let batch = self.exchange().batch.get().cast::<In::Slices<'_>>();
        assert!(!batch.is_null(), "a kernel read a batch that it had given back; this is a bug in flowfuse");
        // SAFETY: the `resume` that is under way has set the pointer, to slices that outlive it. They are
        // shared references, so their lifetime can be shortened, and the module's rule ends this borrow
        // in time.
        In::split(unsafe { *batch }, position.wrapping_sub(self.__position())).1
    }

    #[inline(always)]
    pub fn __row(&self, position: usize) -> In::Row {
        In::row(self.__batch(position), 0)
    }

    /// Waits for the batch with the element at `position`, and says whether it came before another signal
    /// did.
    pub async fn __reach(&mut self, position: usize) -> bool {
        while self.signal == Signal::Feed && self.__left(position) == 0 {
            self.__next(false).await;
        }
        self.signal == Signal::Feed
    }

    /// After a loop: the signal that ended it, or else the next that is no batch. Only the end comes twice.
    pub async fn __pause(&mut self) -> Signal {
        while self.signal == Signal::Feed {
            self.__next(true).await;
        }
        let after = if self.signal == Signal::End { Signal::End } else { Signal::Feed };
        core::mem::replace(&mut self.signal, after)
    }

    /// Sets the fields of [`Cuts`].
    #[inline]
    pub fn __describe(
        &mut self,
        block: usize,
        chunk: usize,
        counts: bool,
        spreads: bool,
        is_cut: bool,
        same_run: Option<SameRun<In::Row>>,
    ) {
        self.exchange().cuts.set(Cuts { block, chunk, counts, spreads, is_cut, same_run });
    }

    /// What comes with [`Signal::TakeIn`].
    pub fn __part(&mut self) -> P {
        crate::state::unwrap(self.exchange().part.take())
    }

    /// Ends the body, which is never resumed after this.
    pub fn __hand_over<R>(&mut self, part: P) -> impl Future<Output = R> + use<In, P, R> {
        self.exchange().part.set(Some(part));
        self.suspend();
        pending()
    }

    /// Likewise.
    #[cold]
    pub fn __fail<R>(&mut self, error: Error) -> impl Future<Output = R> + use<In, P, R> {
        self.exchange().error.set(Some(error));
        self.suspend();
        pending()
    }
}

impl<In: Batch, Operator> Port<'_, In, Serial<Operator>> {
    /// Settles the type of a kernel that this operator keeps from merging.
    #[inline(always)]
    pub fn __never_merges(&self, _: Operator) {}
}

impl<In: Batch> Port<'_, In, ()> {
    /// Settles the type of a kernel that reads no parameter.
    #[inline(always)]
    pub fn __reads_nothing(&self) {}
}

pub struct Next<'a, 'p, In: Batch, P>(&'a mut Port<'p, In, P>);

impl<In: Batch, P> Future for Next<'_, '_, In, P> {
    type Output = Signal;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut core::task::Context<'_>) -> Poll<Signal> {
        let Some(signal) = self.0.exchange().signal.take() else { return Poll::Pending };
        self.0.signal = signal;
        Poll::Ready(signal)
    }
}

/// How a body came to stop.
pub(super) enum Stop<R, P> {
    Waits { is_done: bool },
    Returned(R),
    Failed(Error),
    HandedOver(P),
}

/// The caller's side.
pub(super) struct Coroutine<In: Batch, P, F> {
    /// It is out of here while it runs, so a panic drops it.
    body: Option<Pin<Box<F>>>,
    exchange: NonNull<Exchange<In, P>>,
}

// SAFETY: between two calls the exchange holds no batch, and a `P` only if the body could have.
unsafe impl<In: Batch, P: Send, F: Send> Send for Coroutine<In, P, F> {}
// SAFETY: nothing can be done with a shared one.
unsafe impl<In: Batch, P, F> Sync for Coroutine<In, P, F> {}

/// A body that has not yet run.
pub(super) fn coroutine<In: Batch, P, R>(
    body: impl AsyncFnOnce(Port<'_, In, P>) -> R,
) -> Coroutine<In, P, impl Future<Output = R>> {
    let exchange = NonNull::from(Box::leak(Box::new(Exchange {
        signal: Cell::new(None),
        batch: Cell::new(null()),
        position: Cell::new(0),
        length: Cell::new(0),
        waits: AtomicBool::new(false),
        is_done: Cell::new(false),
        error: Cell::new(None),
        part: Cell::new(None),
        cuts: Cell::new(Cuts::ANYWHERE),
    })));
    let port: Port<'static, In, P> =
        Port { exchange, signal: Signal::Feed, lifetime: PhantomData, input: PhantomData };
    Coroutine { body: Some(Box::pin(body(port))), exchange }
}

impl<In: Batch, P, F: Future> Coroutine<In, P, F> {
    #[inline(always)]
    fn exchange(&self) -> &Exchange<In, P> {
        // SAFETY: it is freed only in `drop`.
        unsafe { self.exchange.as_ref() }
    }

    /// What the body has said of itself.
    pub fn cuts(&mut self) -> Cuts<In::Row> {
        self.exchange().cuts.get()
    }

    /// Leaves a part for the next [`Signal::TakeIn`].
    pub fn offer(&mut self, part: P) {
        self.exchange().part.set(Some(part));
    }

    /// Runs the body until it stops. The first call has no signal. A batch comes with its length.
    #[inline(always)]
    pub fn resume(
        &mut self,
        signal: Option<Signal>,
        position: usize,
        batch: Option<(&In::Slices<'_>, usize)>,
    ) -> Stop<F::Output, P> {
        let Some(mut body) = self.body.take() else { poisoned() };
        let exchange = self.exchange();
        exchange.signal.set(signal);
        exchange.batch.set(batch.map_or(null(), |(slices, _)| core::ptr::from_ref(slices).cast()));
        exchange.position.set(position);
        exchange.length.set(batch.map_or(0, |(_, length)| length));
        exchange.waits.store(false, Ordering::Relaxed);
        if let Some(value) = crate::coroutine::resume(body.as_mut()) {
            return Stop::Returned(value);
        }
        assert!(exchange.waits.load(Ordering::Relaxed), "a kernel's body cannot `.await`");
        if let Some(error) = exchange.error.take() {
            return Stop::Failed(error);
        }
        if signal == Some(Signal::HandOver) {
            return Stop::HandedOver(crate::state::unwrap(exchange.part.take()));
        }
        let is_done = exchange.is_done.get();
        self.body = Some(body);
        Stop::Waits { is_done }
    }
}

#[cold]
fn poisoned() -> ! {
    panic!("this kernel has panicked, and cannot go on")
}

impl<In: Batch, P, F> Drop for Coroutine<In, P, F> {
    fn drop(&mut self) {
        /// Frees the exchange, also if the body panics as it is dropped.
        struct Free<T>(NonNull<T>);

        impl<T> Drop for Free<T> {
            fn drop(&mut self) {
                // SAFETY: it came from a box, and the port has gone with the body.
                drop(unsafe { Box::from_raw(self.0.as_ptr()) });
            }
        }
        let _exchange = Free(self.exchange);
        self.body = None;
    }
}
