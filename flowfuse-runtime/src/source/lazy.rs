//! A stored series that no pass is sure to read to its end.
//!
//! The loop that computes it is a coroutine, which is resumed when a reader first needs an element.
//! Readers give [`Held`] elements, which stay in the buffer until a consumer takes them.

use super::Reader;
use super::feed::{Extent, Indexed, Stream, stream};
use crate::coroutine::{Output, resume};
use crate::error::{Name, Outcome};
use crate::series::Series;
use crate::state::inlined;
use crate::state::{SharedElement, peek, take};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{OnceCell, Ref, RefCell};
use core::future::Future;
use core::ops::Range;
use core::pin::Pin;

enum Producer<F> {
    Suspended(Pin<Box<F>>),
    Ended(Outcome<()>),
}

struct Buffer<T, F> {
    elements: RefCell<Vec<Option<T>>>,
    port: Rc<Output<T>>,
    producer: RefCell<Producer<F>>,
}

impl<T, F: Future<Output = Outcome<()>>> Buffer<T, F> {
    /// Computes the elements up to `index`, and says whether the series has that one.
    #[inline]
    fn reach(&self, index: usize) -> Outcome<bool> {
        let (mut elements, mut producer) = (self.elements.borrow_mut(), self.producer.borrow_mut());
        while elements.len() <= index {
            match &mut *producer {
                Producer::Ended(outcome) => return outcome.clone().map(|()| false),
                Producer::Suspended(future) => match resume(future.as_mut()) {
                    None => elements.push(self.port.__fetch()),
                    Some(outcome) => *producer = Producer::Ended(outcome),
                },
            }
        }
        Ok(true)
    }
}

/// The series, with its [`Extent`] if it has a source's rate, or else with its name.
pub struct Lazy<T, F, Known, Closed> {
    buffer: Rc<Buffer<T, F>>,
    known: Known,
    tables: Rc<OnceCell<Closed>>,
}

/// Where a producer leaves, at its end, the tables that the sinks of a pass ask.
pub struct Tables<Closed>(Rc<OnceCell<Closed>>);

impl<Closed> Tables<Closed> {
    #[inline]
    pub fn __leave(self, closed: Closed) {
        self.0.get_or_init(|| closed);
    }
}

impl<T, F: Future<Output = Outcome<()>>, Known, Closed> Lazy<T, F, Known, Closed> {
    #[inline]
    pub fn new(
        _: Series<T>,
        known: Known,
        producer: impl FnOnce(Rc<Output<T>>, Tables<Closed>) -> F,
    ) -> Self {
        let (port, tables) = (Rc::new(Output::__new()), Rc::default());
        let future = producer(Rc::clone(&port), Tables(Rc::clone(&tables)));
        let producer = RefCell::new(Producer::Suspended(Box::pin(future)));
        Lazy { buffer: Rc::new(Buffer { elements: RefCell::default(), port, producer }), known, tables }
    }

    /// The series again, for a pass to ask when it finishes.
    #[inline]
    pub fn __asked(&self) -> Lazy<T, F, (), Closed> {
        Lazy { buffer: Rc::clone(&self.buffer), known: (), tables: Rc::clone(&self.tables) }
    }

    /// Computes the rest of the series, since any element may open a group.
    #[inline]
    pub fn __closed(&self) -> Outcome<&Closed> {
        self.buffer.reach(usize::MAX)?;
        Ok(self.tables.get().expect("a producer that has ended has left its tables"))
    }
}

impl<T, F, Closed> Lazy<T, F, Extent, Closed> {
    #[inline]
    pub fn __reader(&self) -> Indexed<Counted<T, F>> {
        let Extent { name, length, covered } = self.known;
        let reader = Counted { buffer: Rc::clone(&self.buffer), unread: 0..length, covered };
        Indexed { reader, name, length }
    }
}

impl<T, F: Future<Output = Outcome<()>>, Closed> Lazy<T, F, Name, Closed> {
    #[inline]
    pub fn __reader(&self) -> Stream<Uncounted<T, F>> {
        stream(self.known, Uncounted { buffer: Rc::clone(&self.buffer), next: 0 }).1
    }
}

/// A reader of a series of known length.
pub struct Counted<T, F> {
    buffer: Rc<Buffer<T, F>>,
    unread: Range<usize>,
    covered: Option<usize>,
}

impl<T, F> Reader for Counted<T, F> {
    type Item = Held<T, F>;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> Held<T, F> {
        let (buffer, start) = (&self.buffer, self.unread.start);
        self.unread.start += count;
        inlined(
            #[inline(always)]
            move |index| Held { buffer: Rc::clone(buffer), index: start + index },
        )
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        self.covered
    }
}

impl<T, F: Future<Output = Outcome<()>>> Indexed<Counted<T, F>> {
    /// Lets the producer make the checks that follow its last element.
    #[inline]
    pub fn __end(&self) -> Outcome<()> {
        self.reader.buffer.reach(self.length).map(drop)
    }
}

/// A reader of a series of unknown length. A failure counts as an element, which reports it.
pub struct Uncounted<T, F> {
    buffer: Rc<Buffer<T, F>>,
    next: usize,
}

impl<T, F> Uncounted<T, F> {
    fn advance(&mut self) -> Held<T, F> {
        self.next += 1;
        Held { buffer: Rc::clone(&self.buffer), index: self.next - 1 }
    }
}

impl<T, F: Future<Output = Outcome<()>>> Iterator for Uncounted<T, F> {
    type Item = Held<T, F>;

    #[inline]
    fn next(&mut self) -> Option<Held<T, F>> {
        self.buffer.reach(self.next).unwrap_or(true).then(|| self.advance())
    }
}

impl<T, F: Future<Output = Outcome<()>>> Stream<Uncounted<T, F>> {
    /// Whether there is a next element.
    #[inline]
    pub fn __goes_on(&self) -> bool {
        self.iterator.buffer.reach(self.iterator.next).unwrap_or(true)
    }

    /// Moves past an element that nothing wants, without computing it.
    #[inline]
    pub fn __pass_over(&mut self) -> Held<T, F> {
        self.iterator.advance()
    }
}

/// An element in the buffer.
pub struct Held<T, F> {
    buffer: Rc<Buffer<T, F>>,
    index: usize,
}

impl<T, F: Future<Output = Outcome<()>>> Held<T, F> {
    /// Computes the element, unless another reader has. The other methods need this first.
    #[inline]
    pub fn computed(self) -> Outcome<Self> {
        self.buffer.reach(self.index)?;
        Ok(self)
    }

    #[inline]
    pub fn lent(&self) -> Ref<'_, T> {
        Ref::map(self.buffer.elements.borrow(), |elements| peek(&elements[self.index]))
    }

    #[inline]
    pub fn cloned(&self) -> T
    where
        T: SharedElement,
    {
        T::share(&self.lent())
    }

    /// For the last consumer of the element.
    #[inline]
    pub fn moved(&self) -> T {
        take(&mut self.buffer.elements.borrow_mut()[self.index])
    }
}

impl<T, F> Held<Option<T>, F> {
    /// Only an option that is present is ever moved out.
    #[inline]
    pub fn is_present(&self) -> bool {
        !matches!(self.buffer.elements.borrow()[self.index], Some(None))
    }
}
