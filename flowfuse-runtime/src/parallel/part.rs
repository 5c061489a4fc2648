//! One task's part of a source.
//!
//! Most readers just split. One whose elements depend on those before them is read as the task is
//! cut, which happens in source order, and the task gets the elements.

use super::exits::{Failure, catch};
use crate::bits::BitSlice;
use crate::source::feed::Indexed;
use crate::source::{Nullable, Places, Plain, Reader, Split};
use crate::state::empty_slot;
use crate::state::inlined;
use alloc::boxed::Box;
use alloc::vec::{IntoIter, Vec};

pub struct Part<R: Reader> {
    reader: R,
    /// What stands in for `reader`, which is then empty.
    ahead: Option<Box<Ahead<R::Item>>>,
}

/// Elements that were read ahead.
struct Ahead<T> {
    elements: IntoIter<T>,
    remaining: usize,
    /// How many of `elements` belong to the last window, which may stop short of them.
    unasked: usize,
    /// The panic that cut them short, which happens only if the task reads that far.
    failure: Option<Failure>,
}

impl<T> Ahead<T> {
    fn read(reader: &mut impl Reader<Item = T>, count: usize) -> Self {
        let mut elements = Vec::new();
        let failure = catch(|| {
            elements.extend((0..count).map(reader.read(count)));
            Ok(())
        });
        Ahead { elements: elements.into_iter(), remaining: count, unasked: 0, failure: failure.err() }
    }

    #[inline]
    fn advance(&mut self, count: usize) {
        self.elements.by_ref().take(self.unasked).for_each(drop);
        (self.remaining, self.unasked) = (self.remaining - count, count);
    }

    #[inline(always)]
    fn next(&mut self) -> T {
        self.unasked -= 1;
        self.elements.next().unwrap_or_else(|| {
            self.failure.take().map(Failure::raise);
            empty_slot()
        })
    }
}

impl<R: Split> Indexed<R> {
    /// The reader for one task. Data that segments overrun is cut short, for the task to report.
    #[inline]
    pub fn split_front(&mut self, count: usize) -> Indexed<Part<R>> {
        let count = count.min(self.__remaining());
        let reads_ahead = R::is_ordered() && count < self.__remaining();
        let reader = self.reader.split_front(if reads_ahead { 0 } else { count });
        let ahead = reads_ahead.then(|| Box::new(Ahead::read(&mut self.reader, count)));
        Indexed { reader: Part { reader, ahead }, name: self.name, length: self.length }
    }
}

impl<R: Split> Reader for Part<R> {
    type Item = R::Item;
    const REPLAYS: bool = R::REPLAYS;
    const SPREADS_BITS: bool = R::SPREADS_BITS;

    #[inline(always)]
    fn remaining(&self) -> usize {
        match &self.ahead {
            Some(ahead) if R::is_ordered() => ahead.remaining,
            _ => self.reader.remaining(),
        }
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let mut ahead = if R::is_ordered() { self.ahead.as_deref_mut() } else { None };
        if let Some(ahead) = &mut ahead {
            ahead.advance(count);
        }
        let mut own = self.reader.read(if ahead.is_some() { 0 } else { count });
        inlined(
            #[inline(always)]
            move |index| match &mut ahead {
                Some(ahead) => ahead.next(),
                None => own(index),
            },
        )
    }

    #[inline(always)]
    fn plain<'a>(&self) -> Option<Plain<'a, R::Item>>
    where
        Self: 'a,
    {
        self.reader.plain()
    }

    #[inline(always)]
    fn places(&self) -> Option<Places<R::Item>> {
        self.reader.places()
    }

    #[inline(always)]
    fn bitmap<'a>(&self) -> Option<BitSlice<'a>>
    where
        Self: 'a,
    {
        self.reader.bitmap()
    }

    #[inline(always)]
    fn nullable<'a>(&self) -> Option<Nullable<'a, R::Item>>
    where
        Self: 'a,
    {
        self.reader.nullable()
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        !R::is_ordered() && self.reader.jumps()
    }

    fn replay(&self) -> Option<Self> {
        Some(Part { reader: self.reader.replay()?, ahead: None })
    }
}
