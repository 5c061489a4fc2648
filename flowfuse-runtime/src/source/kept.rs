//! A source that several passes read.
//!
//! The macro cannot tell a slice from an owned vector or a generic source, so the choice between
//! reading again and holding the elements is the constant `Reader::REPLAYS`. An owned vector is
//! held where it is; only a source that computes its elements is stored. If no pass is sure to
//! read such a source to its end, the passes read it *lazily*, and store only what they need.

use super::feed::{Extent, Indexed};
use super::generated::{RepeatN, repeat_n};
use super::on_demand::{LazilyCloned, LazilyCounted, LazilyEmptied, LazilyLent, LazilyMoved};
use super::shelf::Shelf;
use super::slices::{Cloned, Owned, Refs, RefsMut};
use super::{Nullable, Plain, Reader, Source, Split};
use crate::error::Name;
use crate::state::inlined;
use crate::state::{SharedElement, empty_slot};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::{OnceCell, RefCell};
use core::convert::identity;
use core::ops::Deref;

pub struct Kept<R: Reader> {
    /// It is at the start if it replays, and otherwise after the elements on the shelf.
    reader: RefCell<Option<R>>,
    held: OnceCell<Vec<R::Item>>,
    shelf: OnceCell<Box<Shelf<R::Item>>>,
    name: Name,
    length: usize,
}

impl<R: Reader> Kept<R> {
    #[inline(always)]
    pub fn new(Indexed { reader, name, length }: Indexed<R>) -> Self {
        Kept {
            reader: RefCell::new(Some(reader)),
            held: OnceCell::new(),
            shelf: OnceCell::new(),
            name,
            length,
        }
    }

    #[inline(always)]
    pub fn __extent(&self) -> Extent {
        Extent { name: self.name, length: self.length, covered: None }
    }

    /// All the elements, unless they are replayed.
    #[inline(always)]
    fn held(&self) -> &[R::Item] {
        if R::REPLAYS {
            return &[];
        }
        self.held.get_or_init(|| self.reader.take().map_or(Vec::new(), R::into_vec))
    }

    /// One element, computed now unless a pass has needed it before.
    #[inline(always)]
    pub(super) fn element(&self, index: usize) -> &R::Item {
        if R::HOLDS {
            return &self.held()[index];
        }
        let next = || match &mut *self.reader.borrow_mut() {
            Some(reader) => reader.read(1)(0),
            None => empty_slot(),
        };
        self.shelf.get_or_init(|| Box::new(Shelf::new())).reach(index, next)
    }

    #[inline(always)]
    fn again<H>(&self, held: H) -> Indexed<Pass<R, H>> {
        let replayed = if R::REPLAYS { self.reader.borrow().as_ref().and_then(R::replay) } else { None };
        Indexed { reader: Pass { replayed, held }, name: self.name, length: self.length }
    }

    /// For a pass that takes the elements by value.
    #[inline(always)]
    pub fn __cloned(&self) -> Indexed<Pass<R, Cloned<'_, R::Item>>>
    where
        R::Item: SharedElement,
    {
        self.again(Cloned(self.held()))
    }

    /// For a pass that only borrows the elements.
    #[inline(always)]
    pub fn __lent(&self) -> Indexed<Pass<R, Refs<'_, R::Item>>> {
        self.again(Refs(self.held()))
    }

    /// For a pass that looks at no element.
    #[inline(always)]
    pub fn __counted(&self) -> Indexed<RepeatN<()>> {
        Indexed { reader: repeat_n((), self.length), name: self.name, length: self.length }
    }

    /// All the elements. What is left can only be [`counted`](Self::counted).
    #[inline(always)]
    pub fn __emptied(&mut self) -> Self {
        let (reader, held, shelf) = Default::default();
        core::mem::replace(self, Kept { reader, held, shelf, name: self.name, length: self.length })
    }

    /// For the last pass, which gets the move.
    #[inline(always)]
    pub fn moved(self) -> Indexed<Pass<R, Owned<R::Item>>> {
        self.held();
        let held = self.held.into_inner().unwrap_or_default().reader();
        let reader = Pass { replayed: self.reader.into_inner(), held };
        Indexed { reader, name: self.name, length: self.length }
    }

    #[inline(always)]
    pub fn __lazily_cloned(&self) -> Indexed<Pass<R, LazilyCloned<'_, R>>>
    where
        R::Item: SharedElement,
    {
        self.again(LazilyCloned(LazilyLent { kept: self, unread: 0..self.length }))
    }

    #[inline(always)]
    pub fn __lazily_lent(&self) -> Indexed<Pass<R, LazilyLent<'_, R>>> {
        self.again(LazilyLent { kept: self, unread: 0..self.length })
    }

    #[inline(always)]
    pub fn lazily_moved(self) -> Indexed<Pass<R, LazilyMoved<R>>> {
        let shelved = || self.shelf.into_inner().map_or(Vec::new(), |shelf| shelf.into_vec());
        let stored = self.held.into_inner().unwrap_or_else(shelved).reader();
        let reader = self.reader.into_inner();
        let (replayed, rest) = if R::REPLAYS { (reader, None) } else { (None, reader) };
        Indexed {
            reader: Pass { replayed, held: LazilyMoved { stored, rest } },
            name: self.name,
            length: self.length,
        }
    }
}

impl<R: Reader> Kept<R> {
    /// Computes the elements up to `index` and keeps none. It gives the last, unless that was computed
    /// before.
    pub(super) fn pass_to(&self, index: usize) -> Option<R::Item> {
        let mut reader = self.reader.borrow_mut();
        let (reader, mut last) = (reader.as_mut()?, None);
        for _ in self.length.saturating_sub(reader.remaining())..=index {
            last = Some(reader.read(1)(0));
        }
        last
    }

    /// For the last pass that looks at elements. Those after it may compute more, only to count them.
    #[inline(always)]
    pub fn __lazily_emptied(&mut self) -> Indexed<Pass<R, LazilyEmptied<'_, R>>> {
        if R::HOLDS {
            self.held();
        }
        let shelved = self.shelf.take().map_or(Vec::new(), |shelf| shelf.into_vec());
        let stored = self.held.take().unwrap_or(shelved).reader();
        self.again(LazilyEmptied { stored, rest: LazilyLent { kept: self, unread: 0..self.length } })
    }

    #[inline(always)]
    pub fn __lazily_counted(&self) -> Indexed<LazilyCounted<'_, R>> {
        let reader = LazilyCounted(LazilyLent { kept: self, unread: 0..self.length });
        Indexed { reader, name: self.name, length: self.length }
    }
}

impl<'a, T: 'a, R: Reader<Item = &'a mut T>> Kept<R> {
    /// For a pass that writes to the elements and leaves them to a later one.
    #[inline(always)]
    pub fn __reborrowed(&mut self) -> Indexed<Reborrowed<'_, 'a, T>> {
        self.held();
        let reader = Reborrowed(RefsMut(self.held.get_mut().map_or(&mut [], Vec::as_mut_slice)));
        Indexed { reader, name: self.name, length: self.length }
    }
}

pub struct Reborrowed<'k, 'a, T>(RefsMut<'k, &'a mut T>);

impl<'k, T> Reader for Reborrowed<'k, '_, T> {
    type Item = &'k mut T;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> &'k mut T {
        let mut next = self.0.read(count);
        inlined(
            #[inline(always)]
            move |index| &mut **next(index),
        )
    }
}

impl<T: Send> Split for Reborrowed<'_, '_, T> {
    fn split_front(&mut self, count: usize) -> Self {
        Reborrowed(self.0.split_front(count))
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
    fn replayed_nullable(elements: Nullable<'_, T>) -> Option<Nullable<'_, Self::Element>>;
    /// A holder of no elements, to stand beside a reader that replays.
    fn unused(&self) -> Self;
}

macro_rules! holder {
    (
        [$($generics:tt)*] $holder:ty, $element:ty, $replayed:expr, $held:expr, $plain:expr,
        |$old:pat_param| $unused:expr
    ) => {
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

            #[inline(always)]
            fn replayed_nullable(elements: Nullable<'_, T>) -> Option<Nullable<'_, $element>> {
                $plain(elements)
            }

            #[inline(always)]
            fn unused(&self) -> Self {
                let $old = self;
                $unused
            }
        }
    };
}
holder!([T: Clone] Cloned<'_, T>, T, identity, identity, Some, |_| Cloned(&[]));
holder!([T] Owned<T>, T, identity, identity, Some, |_| Vec::new().reader());
holder!(['a, T] Refs<'a, T>, Lent<'a, T>, Lent::Replayed, Lent::Held, |_| None, |_| Refs(&[]));
holder!(
    [T: Clone, R: Reader<Item = T>] LazilyCloned<'_, R>, T, identity, identity, Some,
    |old| LazilyCloned(LazilyLent { unread: 0..0, ..old.0 })
);
holder!(
    [T, R: Reader<Item = T>] LazilyMoved<R>, T, identity, identity, Some,
    |_| LazilyMoved { stored: Vec::new().reader(), rest: None }
);
holder!(
    [T, R: Reader<Item = T>] LazilyEmptied<'_, R>, T, identity, identity, Some,
    |old| LazilyEmptied { stored: Vec::new().reader(), rest: LazilyLent { unread: 0..0, ..old.rest } }
);
holder!(
    ['a, T: 'a, R: Reader<Item = T>] LazilyLent<'a, R>, Lent<'a, T>, Lent::Replayed, Lent::Held, |_| None,
    |old| LazilyLent { unread: 0..0, ..*old }
);

impl<R: Reader, H: Holder<R::Item>> Reader for Pass<R, H> {
    type Item = H::Element;
    const REPLAYS: bool = R::REPLAYS || H::REPLAYS;
    const SPREADS_BITS: bool = R::SPREADS_BITS;
    const READS_BACK: bool = if R::REPLAYS { R::READS_BACK } else { H::READS_BACK };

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
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> H::Element {
        let mut replayed =
            self.replayed.as_mut().filter(|_| R::REPLAYS).map(|reader| reader.read_back(count));
        let mut held = self.held.read_back(if R::REPLAYS { 0 } else { count });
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
    fn nullable<'a>(&self) -> Option<Nullable<'a, H::Element>>
    where
        Self: 'a,
    {
        match &self.replayed {
            _ if !R::REPLAYS => None,
            Some(reader) => H::replayed_nullable(reader.nullable()?),
            None => empty_slot(),
        }
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        self.replayed.as_ref().is_some_and(R::jumps)
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        self.replayed.as_ref()?.covered()
    }

    fn replay(&self) -> Option<Self> {
        let held = if R::REPLAYS { self.held.unused() } else { self.held.replay()? };
        Some(Pass { replayed: self.replayed.as_ref().and_then(R::replay), held })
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
