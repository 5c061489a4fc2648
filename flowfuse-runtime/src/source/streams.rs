//! Positions on a stream. Its own `nth` then passes over what is left out.

use super::Reader;
use super::counted::Counted;
use super::feed::{Indexed, Stream, stream};
use crate::state::least;
use crate::steps::{Skip, StepBy, Take};

impl<I: Iterator> Stream<I> {
    #[inline(always)]
    fn through<J: Iterator>(self, adapt: impl FnOnce(I) -> J) -> Stream<J> {
        stream(self.name, adapt(self.iterator)).1
    }

    #[inline(always)]
    pub fn take(self, Take(count): Take) -> Stream<impl Iterator<Item = I::Item>> {
        self.through(|iterator| iterator.take(count))
    }

    #[inline(always)]
    pub fn skip(self, Skip(wait): Skip) -> Stream<impl Iterator<Item = I::Item>> {
        self.through(|iterator| iterator.skip(wait))
    }

    #[inline(always)]
    pub fn step_by(self, StepBy { gap, .. }: StepBy) -> Stream<impl Iterator<Item = I::Item>> {
        // `StepBy::nth` would ask again after a `None`.
        self.through(|iterator| iterator.fuse().step_by(gap + 1))
    }

    #[inline(always)]
    pub fn map<U>(
        self,
        _is_harmless: bool,
        worker: impl FnMut(I::Item) -> U,
    ) -> Stream<impl Iterator<Item = U>> {
        self.through(|iterator| iterator.map(worker))
    }

    #[inline(always)]
    pub fn cloned<'a, T: Clone + 'a>(self, _is_harmless: bool) -> Stream<impl Iterator<Item = T>>
    where
        I: Iterator<Item = &'a T>,
    {
        self.through(Iterator::cloned)
    }

    #[inline(always)]
    pub fn enumerate(self) -> Stream<impl Iterator<Item = (usize, I::Item)>> {
        self.through(Iterator::enumerate)
    }

    #[inline(always)]
    pub fn zip<J: Iterator>(self, other: Stream<J>) -> Stream<impl Iterator<Item = (I::Item, J::Item)>> {
        self.through(|iterator| Pairs(iterator, other.iterator))
    }
}

impl<R: Reader> Indexed<R> {
    /// The elements as a stream, for a loop that does not take one in each iteration.
    #[inline(always)]
    pub fn uncounted(self) -> Stream<Counted<R>> {
        stream(self.name, Counted(self.reader)).1
    }
}

/// Unlike std's, it asks both sides the same way whatever their types.
struct Pairs<A, B>(A, B);

impl<A: Iterator, B: Iterator> Iterator for Pairs<A, B> {
    type Item = (A::Item, B::Item);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.1.next()?))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((first, first_most), (second, second_most)) = (self.0.size_hint(), self.1.size_hint());
        (least(first, second), first_most.into_iter().chain(second_most).min())
    }
}
