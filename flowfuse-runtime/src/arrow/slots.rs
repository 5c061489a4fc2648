//! Primitive and boolean arrays as sources of `Option`s.

use super::flags::{Spread, back, bitmap, front};
use crate::bits::bits;
use crate::source::{Nullable, Reader, Source, Split};
use crate::state::inlined;
use arrow_array::{Array, ArrowPrimitiveType, BooleanArray, PrimitiveArray};
use core::hint::select_unpredictable;
use core::ops::Range;

/// An array that `series` can read, or a reference to one. A clone shares its buffers.
pub trait Values: Array + Clone {
    type Value: Copy;
    /// What reading the values needs.
    type Room: Default + Send;

    /// A function that gives what the `count` slots from `start` on hold, null or not.
    fn values_at(
        &self,
        room: &mut Self::Room,
        start: usize,
        count: usize,
    ) -> impl FnMut(usize) -> Self::Value;

    /// The same for all slots, if they are numbers.
    fn as_slice(&self) -> Option<&[Self::Value]>;

    /// The slots from `start` on, if they outlast this value.
    #[inline(always)]
    fn nullable<'a>(&self, _start: usize) -> Option<Nullable<'a, Option<Self::Value>>>
    where
        Self: 'a,
    {
        None
    }
}

impl<P: ArrowPrimitiveType> Values for PrimitiveArray<P> {
    type Value = P::Native;
    type Room = ();

    #[inline(always)]
    fn values_at(&self, _: &mut (), start: usize, count: usize) -> impl FnMut(usize) -> P::Native {
        let values = &self.values()[start..][..count];
        inlined(
            #[inline(always)]
            move |index| values[index],
        )
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[P::Native]> {
        Some(self.values())
    }
}

impl Values for BooleanArray {
    type Value = bool;
    type Room = Spread;

    #[inline(always)]
    fn values_at(&self, room: &mut Self::Room, start: usize, count: usize) -> impl FnMut(usize) -> bool {
        let values = self.values();
        room.flags(Some(bits(values.values(), values.offset(), values.len())), start, count)
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[bool]> {
        None
    }
}

impl<A: Values> Values for &A {
    type Value = A::Value;
    type Room = A::Room;

    #[inline(always)]
    fn values_at(&self, room: &mut Self::Room, start: usize, count: usize) -> impl FnMut(usize) -> A::Value {
        A::values_at(self, room, start, count)
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[A::Value]> {
        A::as_slice(self)
    }

    #[inline(always)]
    fn nullable<'a>(&self, start: usize) -> Option<Nullable<'a, Option<A::Value>>>
    where
        Self: 'a,
    {
        let values = &A::as_slice(*self)?[start..];
        let validity = bitmap(*self).map(
            #[inline(always)]
            |bitmap| bitmap.part(start, values.len()),
        );
        Some(Nullable::of(values, validity))
    }
}

/// Reads the slots of an array.
pub struct Slots<A: Values> {
    array: A,
    unread: Range<usize>,
    validity: Spread,
    room: A::Room,
    /// Whether nothing will look at the next slots that are read.
    are_unseen: bool,
}

impl<A: Values> Slots<A> {
    #[inline(always)]
    fn new(array: A, unread: Range<usize>) -> Self {
        Slots { array, unread, validity: Spread::default(), room: A::Room::default(), are_unseen: false }
    }

    /// The `count` slots from `start` on, from the last if `BACK`.
    #[inline(always)]
    fn window<const BACK: bool>(
        &mut self,
        start: usize,
        count: usize,
    ) -> impl FnMut(usize) -> Option<A::Value> {
        let mut value = self.array.values_at(&mut self.room, start, count);
        let is_seen = !core::mem::take(&mut self.are_unseen);
        let mut is_valid = self.validity.flags(bitmap(&self.array), start, if is_seen { count } else { 0 });
        inlined(
            #[inline(always)]
            move |index| {
                let index = if BACK { count - 1 - index } else { index };
                select_unpredictable(is_seen && is_valid(index), Some(value(index)), None)
            },
        )
    }
}

impl<A: Values> Reader for Slots<A> {
    type Item = Option<A::Value>;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;
    const SPREADS_BITS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.end - self.unread.start
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item {
        let start = front(&mut self.unread, count).start;
        self.window::<false>(start, count)
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item {
        let start = back(&mut self.unread, count).start;
        self.window::<true>(start, count)
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(Slots::new(self.array.clone(), self.unread.clone()))
    }

    #[inline(always)]
    fn nullable<'a>(&self) -> Option<Nullable<'a, Self::Item>>
    where
        Self: 'a,
    {
        self.array.nullable(self.unread.start)
    }

    #[inline(always)]
    fn reads_in_place(&mut self) {
        self.are_unseen = self.nullable().is_some();
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }
}

impl<A: Values> Split for Slots<A> {
    fn split_front(&mut self, count: usize) -> Self {
        Slots::new(self.array.clone(), front(&mut self.unread, count))
    }
}

macro_rules! sources {
    ($([$($generics:tt)*] $source:ty => $held:ty, |$this:ident| $array:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Source for $source {
            type Item = Option<<$held as Values>::Value>;
            type Reader = Slots<$held>;

            #[inline(always)]
            fn length(&self) -> usize {
                Array::len(self)
            }

            #[inline(always)]
            fn reader(self) -> Slots<$held> {
                let $this = self;
                let length = Array::len(&$this);
                Slots::new($array, 0..length)
            }
        }
    )*};
}
sources! {
    [P: ArrowPrimitiveType] PrimitiveArray<P> => PrimitiveArray<P>, |array| array;
    ['a, P: ArrowPrimitiveType] &'a PrimitiveArray<P> => &'a PrimitiveArray<P>, |array| array;
    ['a, P: ArrowPrimitiveType] &&'a PrimitiveArray<P> => &'a PrimitiveArray<P>, |array| *array;
    [] BooleanArray => BooleanArray, |array| array;
    ['a] &'a BooleanArray => &'a BooleanArray, |array| array;
    ['a] &&'a BooleanArray => &'a BooleanArray, |array| *array;
}
