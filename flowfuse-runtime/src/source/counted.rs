//! An iterator of a slice below std's adapters, as a stream that can become a counted source.
//!
//! Std's adapters hide their parts. So an expansion wraps the iterator before the user's code adapts it,
//! and that code then finds the methods here in place of `Iterator`'s.

use super::iterators::SliceIterator;
use super::positions::{Clones, Copies, Front, Mapped, Numbered, Pairs, Rest, Stride};
use super::{Reader, Source};
use crate::numbers::is_built_in;
use core::iter::Zip;

/// The elements of a reader as an iterator.
pub struct Counted<R>(pub(super) R);

/// An iterator whose elements a reader can give.
pub trait Countable: Iterator {
    type Reader: Reader<Item = Self::Item>;

    fn counted(self) -> Counted<Self::Reader>;
}

impl<I: SliceIterator + Source<Item = <I as Iterator>::Item>> Countable for I {
    type Reader = <I as Source>::Reader;

    #[inline(always)]
    fn counted(self) -> Counted<Self::Reader> {
        Counted(self.reader())
    }
}

impl<R: Reader> Countable for Counted<R> {
    type Reader = R;

    #[inline(always)]
    fn counted(self) -> Self {
        self
    }
}

impl<R: Reader> Iterator for Counted<R> {
    type Item = R::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<R::Item> {
        if self.0.remaining() == 0 {
            self.0.run_out();
            return None;
        }
        Some(self.0.read(1)(0))
    }

    #[inline(always)]
    fn nth(&mut self, place: usize) -> Option<R::Item> {
        if place > 0 {
            self.0.pass_over(place.min(self.0.remaining()));
        }
        self.next()
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.remaining(), Some(self.0.remaining()))
    }
}

impl<R: Reader> Counted<R> {
    #[inline(always)]
    pub(crate) fn into_reader(self) -> R {
        self.0
    }

    #[inline(always)]
    pub fn take(self, count: usize) -> Counted<Front<R>> {
        Counted(Front::new(self.0, count))
    }

    #[inline(always)]
    pub fn skip(self, count: usize) -> Counted<Rest<R>> {
        Counted(Rest::new(self.0, count))
    }

    #[inline(always)]
    #[track_caller]
    pub fn step_by(self, step: usize) -> Counted<Stride<R>> {
        assert!(step != 0, "`step_by` needs a step of at least 1");
        Counted(Stride::new(self.0, step - 1))
    }

    #[inline(always)]
    pub fn enumerate(self) -> Counted<Numbered<R>> {
        Counted(Numbered { reader: self.0, next: 0 })
    }

    #[inline(always)]
    pub fn map<U, F: FnMut(R::Item) -> U>(self, worker: F) -> Counted<Mapped<R, F>> {
        Counted(Mapped { reader: self.0, worker, is_harmless: false })
    }

    #[inline(always)]
    pub fn copied<'a, T: Copy + 'a>(self) -> Counted<Copies<R>>
    where
        R: Reader<Item = &'a T>,
    {
        Counted(Copies(self.0))
    }

    #[inline(always)]
    pub fn cloned<'a, T: Clone + 'a>(self) -> Counted<Clones<R>>
    where
        R: Reader<Item = &'a T>,
    {
        Counted(Clones { reader: self.0, is_harmless: is_built_in::<T>() })
    }

    #[inline(always)]
    pub fn zip<S: Second<R>>(self, second: S) -> S::Zipped {
        second.after(self)
    }
}

/// The argument of a `zip`.
pub trait Second<R> {
    type Zipped;

    fn after(self, first: Counted<R>) -> Self::Zipped;
}

/// One that is known to be counted. It is no iterator, so that the two cases do not overlap.
pub struct Side<S>(pub(crate) S);

impl<R, S> Second<R> for Side<S> {
    type Zipped = Counted<Pairs<R, S>>;

    #[inline(always)]
    fn after(self, first: Counted<R>) -> Self::Zipped {
        Counted(Pairs(first.0, self.0))
    }
}

impl<R: Reader, I: IntoIterator> Second<R> for I {
    type Zipped = Zip<Counted<R>, I::IntoIter>;

    #[inline(always)]
    fn after(self, first: Counted<R>) -> Self::Zipped {
        core::iter::zip(first, self)
    }
}
