//! Readers of elements that lie in memory.

use super::{Places, Plain, Reader, Source, Split};
use crate::state::{empty_slot, inlined, unwrap};
use alloc::boxed::Box;
use alloc::vec::{self, Vec};

/// Defines a reader of a shared slice, from how it turns a place into an element.
macro_rules! slice_reader {
    (
        $name:ident, [$($bound:tt)*], $jumps:literal, $item:ty,
        |$place:ident| $element:expr $(, $plain:item)?
    ) => {
        pub struct $name<'a, T>(pub(crate) &'a [T]);

        impl<'a, T: $($bound)*> Reader for $name<'a, T> {
            type Item = $item;
            const REPLAYS: bool = true;
            const READS_BACK: bool = true;

            #[inline(always)]
            fn remaining(&self) -> usize {
                self.0.len()
            }

            #[inline(always)]
            fn read(&mut self, count: usize) -> impl FnMut(usize) -> $item {
                let (front, rest) = self.0.split_at(count);
                self.0 = rest;
                inlined(#[inline(always)] move |index| {
                    let $place = &front[index];
                    $element
                })
            }

            #[inline(always)]
            fn replay(&self) -> Option<Self> {
                Some($name(self.0))
            }

            #[inline(always)]
            fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> $item {
                let (rest, back) = self.0.split_at(self.0.len() - count);
                self.0 = rest;
                inlined(#[inline(always)] move |index| {
                    let $place = unwrap(back.iter().nth_back(index));
                    $element
                })
            }

            #[inline(always)]
            fn jumps(&self) -> bool {
                $jumps
            }

            $($plain)?
        }

        impl<T: Sync + $($bound)*> Split for $name<'_, T> {
            fn split_front(&mut self, count: usize) -> Self {
                let (front, rest) = self.0.split_at(count);
                self.0 = rest;
                $name(front)
            }
        }
    };
}
// Only a slice of `Copy` elements becomes a `Copied`.
slice_reader!(
    Copied,
    [Clone],
    true,
    T,
    |place| place.clone(),
    #[inline(always)]
    fn plain<'b>(&self) -> Option<Plain<'b, T>>
    where
        Self: 'b,
    {
        Some(Plain(self.0))
    }
);
slice_reader!(Cloned, [Clone], false, T, |place| place.clone());
slice_reader!(
    Refs,
    [Sized],
    true,
    &'a T,
    |place| place,
    #[inline(always)]
    fn places(&self) -> Option<Places<&'a T>> {
        Some(Places::of(self.0))
    }
);

macro_rules! slice_sources {
    ($([$($generics:tt)*] $source:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, T: Copy, $($generics)*> Source for $source {
            type Item = T;
            type Reader = Copied<'a, T>;

            #[inline(always)]
            fn length(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn reader(self) -> Copied<'a, T> {
                Copied(&self[..])
            }
        }
    )*};
}
slice_sources! {
    [] &'a [T];
    [] &'a Vec<T>;
    [] &'a Box<[T]>;
    [const N: usize] &'a [T; N];
    [] &'a mut [T];
    [] &'a mut Vec<T>;
    [] &&'a [T];
    [] &&'a Vec<T>;
}

pub struct RefsMut<'a, T>(pub(crate) &'a mut [T]);

impl<'a, T> RefsMut<'a, T> {
    #[inline(always)]
    fn front(&mut self, count: usize) -> &'a mut [T] {
        let (front, rest) = core::mem::take(&mut self.0).split_at_mut(count);
        self.0 = rest;
        front
    }
}

impl<'a, T> Reader for RefsMut<'a, T> {
    type Item = &'a mut T;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> &'a mut T {
        lend::<T, false>(self.front(count))
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> &'a mut T {
        let rest = self.front(self.0.len() - count);
        lend::<T, true>(core::mem::replace(&mut self.0, rest))
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }
}

/// Lends elements by ascending indices, which count from the end if `BACK`.
#[inline(always)]
fn lend<'a, T, const BACK: bool>(elements: &'a mut [T]) -> impl FnMut(usize) -> &'a mut T {
    let (first, count, mut next) = (elements.as_mut_ptr(), elements.len(), 0);
    inlined(
        #[inline(always)]
        move |index| {
            if index < next || index >= count {
                empty_slot();
            }
            next = index + 1;
            // SAFETY: the index is in range, and above all that came before, so no element is lent twice.
            unsafe { &mut *first.add(if BACK { count - 1 - index } else { index }) }
        },
    )
}

impl<T: Send> Split for RefsMut<'_, T> {
    fn split_front(&mut self, count: usize) -> Self {
        RefsMut(self.front(count))
    }
}

/// Moves the elements out of a vector.
pub struct Owned<T> {
    elements: vec::IntoIter<T>,
    /// Elements that were read past but never asked for still lead `elements`.
    remaining: usize,
}

impl<T> Owned<T> {
    #[inline(always)]
    fn skip_unasked(&mut self) {
        if self.elements.len() > self.remaining {
            self.elements.nth(self.elements.len() - self.remaining - 1);
        }
    }
}

impl<T> Reader for Owned<T> {
    type Item = T;
    const HOLDS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        self.skip_unasked();
        assert!(count <= self.elements.len());
        self.remaining -= count;
        let elements = &mut self.elements;
        inlined(
            #[inline(always)]
            move |_| match elements.next() {
                Some(element) => element,
                None => empty_slot(),
            },
        )
    }

    fn into_vec(mut self) -> Vec<T> {
        self.skip_unasked();
        self.elements.collect()
    }
}

impl<T: Send> Split for Owned<T> {
    fn split_front(&mut self, count: usize) -> Self {
        self.skip_unasked();
        self.remaining -= count;
        self.elements.by_ref().take(count).collect::<Vec<T>>().reader()
    }
}

impl<T> Source for Vec<T> {
    type Item = T;
    type Reader = Owned<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn reader(self) -> Owned<T> {
        Owned { remaining: self.len(), elements: self.into_iter() }
    }
}

/// Copies the elements of an array that was passed by value.
pub struct Array<T, const N: usize> {
    elements: [T; N],
    unread: core::ops::Range<usize>,
}

impl<T: Copy, const N: usize> Reader for Array<T, N> {
    type Item = T;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let front = &self.elements[self.unread.clone()][..count];
        self.unread.start += count;
        inlined(
            #[inline(always)]
            move |index| front[index],
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let unread = &self.elements[self.unread.clone()];
        self.unread.end -= count;
        inlined(
            #[inline(always)]
            move |index| *unwrap(unread.iter().nth_back(index)),
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }

    fn replay(&self) -> Option<Self> {
        Some(Array { elements: self.elements, unread: self.unread.clone() })
    }
}

impl<T: Copy + Send, const N: usize> Split for Array<T, N> {
    fn split_front(&mut self, count: usize) -> Self {
        let start = self.unread.start;
        self.unread.start += count;
        Array { elements: self.elements, unread: start..start + count }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Copy, const N: usize> Source for [T; N] {
    type Item = T;
    type Reader = Array<T, N>;

    #[inline(always)]
    fn length(&self) -> usize {
        N
    }

    #[inline(always)]
    fn reader(self) -> Array<T, N> {
        Array { elements: self, unread: 0..N }
    }
}
