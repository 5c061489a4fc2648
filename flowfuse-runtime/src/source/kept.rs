//! A source that several passes read.
//!
//! The macro cannot tell a slice from an owned vector or a generic source, so the choice between
//! reading again and holding the elements is the constant `Reader::REPLAYS`. An owned vector is
//! held where it is; only a source that computes its elements is stored.

use super::feed::Indexed;
use super::slices::{Cloned, Owned, Refs, inlined};
use super::{Plain, Reader, Source, Split};
use crate::error::Name;
use crate::state::{SharedElement, empty_slot};
use alloc::vec::Vec;
use core::ops::Deref;

pub struct Kept<R: Reader> {
    replayed: Option<R>,
    held: Vec<R::Item>,
    name: Name,
    length: usize,
}

impl<R: Reader> Kept<R> {
    #[inline(always)]
    pub fn new(Indexed { reader, name, length }: Indexed<R>) -> Self {
        if R::REPLAYS {
            Kept { replayed: Some(reader), held: Vec::new(), name, length }
        } else {
            Kept { replayed: None, held: reader.into_vec(), name, length }
        }
    }

    #[inline(always)]
    fn again<H>(&self, held: H) -> Indexed<Pass<R, H>> {
        let replayed = self.replayed.as_ref().and_then(R::replay);
        Indexed { reader: Pass { replayed, held }, name: self.name, length: self.length }
    }

    /// For a pass that takes the elements by value.
    #[inline(always)]
    pub fn cloned(&self) -> Indexed<Pass<R, Cloned<'_, R::Item>>>
    where
        R::Item: SharedElement,
    {
        self.again(Cloned(&self.held))
    }

    /// For a pass that only borrows the elements.
    #[inline(always)]
    pub fn lent(&self) -> Indexed<Pass<R, Refs<'_, R::Item>>> {
        self.again(Refs(&self.held))
    }

    /// For the last pass, which gets the move.
    #[inline(always)]
    pub fn moved(self) -> Indexed<Pass<R, Owned<R::Item>>> {
        let reader = Pass { replayed: self.replayed, held: self.held.reader() };
        Indexed { reader, name: self.name, length: self.length }
    }
}

pub struct Pass<R, H> {
    replayed: Option<R>,
    held: H,
}

/// An element that a pass may only borrow.
pub enum Lent<'a, T> {
    Replayed(T),
    Held(&'a T),
}

impl<T> Deref for Lent<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        match self {
            Lent::Replayed(element) => element,
            Lent::Held(element) => element,
        }
    }
}

/// A reader of held elements, and how its elements and replayed ones become one type.
pub trait Holder<T>: Reader {
    type Element;
    fn replayed(element: T) -> Self::Element;
    fn held(element: Self::Item) -> Self::Element;
    fn replayed_plain(elements: Plain<'_, T>) -> Option<Plain<'_, Self::Element>>;
}

macro_rules! holder {
    ([$($generics:tt)*] $holder:ty, $element:ty, $replayed:expr, $held:expr, $plain:expr) => {
        impl<$($generics)*> Holder<T> for $holder {
            type Element = $element;

            #[inline(always)]
            fn replayed(element: T) -> $element {
                $replayed(element)
            }

            #[inline(always)]
            fn held(element: Self::Item) -> $element {
                $held(element)
            }

            #[inline(always)]
            fn replayed_plain(elements: Plain<'_, T>) -> Option<Plain<'_, $element>> {
                $plain(elements)
            }
        }
    };
}
holder!([T: Clone] Cloned<'_, T>, T, core::convert::identity, core::convert::identity, Some);
holder!([T] Owned<T>, T, core::convert::identity, core::convert::identity, Some);
holder!(['a, T] Refs<'a, T>, Lent<'a, T>, Lent::Replayed, Lent::Held, |_| None);

impl<R: Reader, H: Holder<R::Item>> Reader for Pass<R, H> {
    type Item = H::Element;
    const REPLAYS: bool = R::REPLAYS || H::REPLAYS;

    #[inline(always)]
    fn remaining(&self) -> usize {
        match &self.replayed {
            _ if !R::REPLAYS => self.held.remaining(),
            Some(reader) => reader.remaining(),
            None => panic!("`Reader::replay` gave `None`, though `REPLAYS` is true"),
        }
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> H::Element {
        let mut replayed = match &mut self.replayed {
            _ if !R::REPLAYS => None,
            Some(reader) => Some(reader.read(count)),
            None => empty_slot(),
        };
        let mut held = self.held.read(if R::REPLAYS { 0 } else { count });
        inlined(
            #[inline(always)]
            move |index| match &mut replayed {
                Some(replayed) => H::replayed(replayed(index)),
                None => H::held(held(index)),
            },
        )
    }

    #[inline(always)]
    fn plain<'a>(&self) -> Option<Plain<'a, H::Element>>
    where
        Self: 'a,
    {
        match &self.replayed {
            _ if !R::REPLAYS => None,
            Some(reader) => H::replayed_plain(reader.plain()?),
            None => empty_slot(),
        }
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        self.replayed.as_ref()?.covered()
    }

    fn replay(&self) -> Option<Self> {
        Some(Pass { replayed: self.replayed.as_ref().and_then(R::replay), held: self.held.replay()? })
    }
}

impl<R: Split, H: Holder<R::Item> + Split> Split for Pass<R, H> {
    fn split_front(&mut self, count: usize) -> Self {
        Pass {
            replayed: self.replayed.as_mut().map(|reader| reader.split_front(count)),
            held: self.held.split_front(if R::REPLAYS { 0 } else { count }),
        }
    }
}
