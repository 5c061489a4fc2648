//! Sources as a loop holds them: with the name and the length that an error would report.

use super::slices::{Refs, RefsMut};
use super::{Origin, Reader, Source};
use crate::bits::BitSlice;
use crate::error::{Error, Fault, Length, Name, Outcome};
use crate::series::Series;
use crate::state::least;
use crate::workers::{fits, unfit};
use core::ops::Range;

/// A source of known length.
pub struct Indexed<R> {
    pub(crate) reader: R,
    pub(crate) name: Name,
    pub(crate) length: usize,
}

/// A source of unknown length.
pub struct Stream<I> {
    pub(crate) iterator: I,
    pub(crate) name: Name,
    pub(crate) taken: usize,
    pub(crate) ended: bool,
}

/// What is known of a series before it is computed.
#[derive(Clone, Copy)]
pub struct Extent {
    pub(super) name: Name,
    pub(super) length: usize,
    /// As [`Reader::covered`].
    pub(super) covered: Option<usize>,
}

impl Extent {
    /// The extent of a series of the same length, but with other elements.
    #[inline(always)]
    pub fn mapped(self) -> Extent {
        Extent { covered: None, ..self }
    }
}

type Bound<R> = (Series<<R as Reader>::Item>, Indexed<R>);

#[inline(always)]
pub(crate) fn bind<R: Reader>(name: Name, reader: R) -> Bound<R> {
    (Series::NEW, Indexed { length: reader.remaining(), reader, name })
}

/// It has one bound, and its result names no trait, so that a wrong source is reported once.
#[inline(always)]
pub fn series<T, R>(name: Name, source: impl Source<Item = T, Reader = R>) -> (Series<T>, Indexed<R>) {
    start(name, source)
}

#[inline(always)]
fn start<S: Source>(name: Name, source: S) -> (Series<S::Item>, Indexed<S::Reader>) {
    bind(name, source.reader())
}

fits!(source[T, R: Reader] Series<()> => (Series<T>, Indexed<R>));
unfit!(Series: source);

/// What `generate` maps over.
#[inline(always)]
pub fn indices(name: Name, length: usize) -> Bound<<Range<usize> as Source>::Reader> {
    bind(name, (0..length).reader())
}

#[inline(always)]
pub fn refs<'a, T>(name: Name, slice: &'a [T]) -> Bound<Refs<'a, T>> {
    bind(name, Refs(slice))
}

#[inline(always)]
pub fn refs_mut<'a, T>(name: Name, slice: &'a mut [T]) -> Bound<RefsMut<'a, T>> {
    bind(name, RefsMut(slice))
}

#[inline(always)]
pub fn repeat_n<T: Clone>(name: Name, value: T, length: usize) -> Bound<crate::RepeatN<T>> {
    bind(name, crate::repeat_n(value, length))
}

#[inline(always)]
pub fn stream<I: IntoIterator>(name: Name, source: I) -> (Series<I::Item>, Stream<I::IntoIter>) {
    (Series::NEW, Stream { iterator: source.into_iter(), name, taken: 0, ended: false })
}

#[cold]
fn unequal(left: Name, left_length: Length, right: Name, right_length: Length) -> Error {
    Fault::Lengths { left, left_length, right, right_length }.into()
}

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        self.reader.remaining()
    }

    #[inline(always)]
    pub fn __read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        self.reader.read(count)
    }

    /// Where the remaining elements can be found without reading them.
    #[inline(always)]
    pub fn __origin<'a>(&self) -> Option<Origin<'a, R::Item>>
    where
        R: 'a,
    {
        self.reader.plain().map(Origin::Plain).or(self.reader.places().map(Origin::Places))
    }

    #[inline(always)]
    pub fn __bitmap<'a>(&self) -> Option<BitSlice<'a>>
    where
        R: 'a,
    {
        self.reader.bitmap()
    }

    #[inline(always)]
    pub fn __element_size(&self) -> usize {
        size_of::<R::Item>()
    }

    /// `strip`, or less for a source that is unlikely to be in any cache. A strip reads in a burst
    /// and then works in the cache, and only short bursts let the hardware keep fetching ahead.
    #[inline(always)]
    pub fn __shorten(&self, strip: usize) -> usize {
        const CACHE_BYTES: usize = 16 << 20;
        const BURST_BYTES: usize = 1024;
        let size = size_of::<R::Item>().max(1);
        let is_far = self.reader.plain().is_some() && self.length > CACHE_BYTES / size;
        if is_far { least(strip, (BURST_BYTES / size).next_power_of_two().max(128)) } else { strip }
    }

    #[inline(always)]
    pub fn __pull(&mut self) -> Option<R::Item> {
        if self.__remaining() == 0 { None } else { Some(self.__read(1)(0)) }
    }

    #[inline(always)]
    pub fn __extent(&self) -> Extent {
        Extent { name: self.name, length: self.length, covered: self.reader.covered() }
    }

    /// The check that zipping two sources makes, with one that another loop reads.
    #[inline(always)]
    pub fn __same_extent(&self, Extent { name, length, .. }: Extent) -> Outcome<()> {
        self.__same_length(&Indexed { reader: (), name, length })
    }

    /// The check that zipping two sources makes.
    #[inline(always)]
    pub fn __same_length<Other>(&self, other: &Indexed<Other>) -> Outcome<()> {
        if self.length == other.length {
            return Ok(());
        }
        Err(unequal(self.name, Length::Exactly(self.length), other.name, Length::Exactly(other.length)))
    }

    /// The next element, which must exist because `pace`, of the same rate, has one.
    #[inline(always)]
    pub fn __follow(&mut self, pace: Name, pace_length: Option<usize>) -> Outcome<R::Item> {
        match self.__pull() {
            Some(element) => Ok(element),
            None => Err(too_short(self.name, self.length, pace, pace_length)),
        }
    }

    /// Checks that nothing is left now that `pace`, of the same rate, has ended.
    #[inline(always)]
    pub fn __end_with(&mut self, pace: Name) -> Outcome<()> {
        match self.__remaining() {
            0 => Ok(()),
            left => {
                let taken = self.length.saturating_sub(left);
                Err(unequal(pace, Length::Exactly(taken), self.name, Length::Exactly(self.length)))
            }
        }
    }
}

#[cold]
fn too_short(name: Name, length: usize, pace: Name, pace_length: Option<usize>) -> Error {
    let pace_length = pace_length.map_or(Length::MoreThan(length), Length::Exactly);
    unequal(pace, pace_length, name, Length::Exactly(length))
}

impl<I: Iterator> Stream<I> {
    /// A guess that sizes strips and is trusted for nothing else.
    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        if self.ended { 0 } else { self.iterator.size_hint().0 }
    }

    /// The next element. An iterator that has ended is not asked again.
    #[inline(always)]
    pub fn __pull(&mut self) -> Option<I::Item> {
        if self.ended {
            return None;
        }
        let element = self.iterator.next();
        match element {
            Some(_) => self.taken = self.taken.wrapping_add(1),
            None => self.ended = true,
        }
        element
    }

    /// Takes all that is left. An adapter such as `Chain` or `Flatten` then runs loops of its own.
    #[inline(always)]
    pub fn __fold<S>(&mut self, states: S, body: impl FnMut(S, I::Item) -> S) -> S {
        if core::mem::replace(&mut self.ended, true) {
            states
        } else {
            (&mut self.iterator).fold(states, body)
        }
    }

    /// Hands the next `count` elements to `body`, or all that there are. As in [`fold`](Self::fold), an
    /// adapter runs loops of its own.
    #[inline(always)]
    pub fn __for_next(&mut self, count: usize, mut body: impl FnMut(I::Item)) {
        if self.ended || count == 0 {
            return;
        }
        let left = self.iterator.try_fold(
            count,
            #[inline(always)]
            |left, element| {
                body(element);
                if left > 1 { Some(left - 1) } else { None }
            },
        );
        (self.taken, self.ended) = (self.taken.wrapping_add(count - left.unwrap_or(0)), left.is_some());
    }

    /// Whether it says that fewer than `count` elements are left.
    #[inline(always)]
    pub fn __is_below(&self, count: usize) -> bool {
        self.iterator.size_hint().1.is_some_and(|most| most < count)
    }

    /// As [`Indexed::follow`].
    #[inline(always)]
    pub fn __follow(&mut self, pace: Name, pace_length: Option<usize>) -> Outcome<I::Item> {
        match self.__pull() {
            Some(element) => Ok(element),
            None => Err(too_short(self.name, self.taken, pace, pace_length)),
        }
    }

    /// As [`Indexed::end_with`].
    #[inline(always)]
    pub fn __end_with(&mut self, pace: Name) -> Outcome<()> {
        let taken = self.taken;
        match self.__pull() {
            None => Ok(()),
            Some(_) => Err(unequal(pace, Length::Exactly(taken), self.name, Length::MoreThan(taken))),
        }
    }
}

/// An iterator whose `next` is compiled into its caller.
pub struct Pulled<F>(pub F);

impl<T, F: FnMut() -> Option<T>> Iterator for Pulled<F> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.0()
    }
}
