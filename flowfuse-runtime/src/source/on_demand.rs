//! The readers of a [`Kept`] source that no pass is sure to read to its end.

use super::Reader;
use super::kept::Kept;
use super::slices::Owned;
use crate::state::{inlined, unwrap};
use core::ops::Range;

pub struct LazilyLent<'a, R: Reader> {
    pub(super) kept: &'a Kept<R>,
    pub(super) unread: Range<usize>,
}

impl<'a, R: Reader> Reader for LazilyLent<'a, R> {
    type Item = &'a R::Item;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> &'a R::Item {
        let (kept, start) = (self.kept, self.unread.start);
        self.unread.start += count;
        inlined(
            #[inline(always)]
            move |index| kept.element(start + index),
        )
    }
}

pub struct LazilyCloned<'a, R: Reader>(pub(super) LazilyLent<'a, R>);

impl<R: Reader<Item: Clone>> Reader for LazilyCloned<'_, R> {
    type Item = R::Item;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let mut lent = self.0.read(count);
        inlined(
            #[inline(always)]
            move |index| lent(index).clone(),
        )
    }
}

/// The elements that earlier passes have stored, and then the rest of the source.
pub struct LazilyMoved<R: Reader> {
    pub(super) stored: Owned<R::Item>,
    pub(super) rest: Option<R>,
}

impl<R: Reader> Reader for LazilyMoved<R> {
    type Item = R::Item;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.stored.remaining() + self.rest.as_ref().map_or(0, R::remaining)
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let front = count.min(self.stored.remaining());
        let mut stored = self.stored.read(front);
        let mut rest = self.rest.as_mut().map(|rest| rest.read(count - front));
        inlined(
            #[inline(always)]
            move |index| match &mut rest {
                Some(rest) if index >= front => rest(index - front),
                _ => stored(index),
            },
        )
    }
}

/// As [`LazilyMoved`], but the rest of the source stays where it is.
pub struct LazilyEmptied<'a, R: Reader> {
    pub(super) stored: Owned<R::Item>,
    pub(super) rest: LazilyLent<'a, R>,
}

impl<R: Reader> Reader for LazilyEmptied<'_, R> {
    type Item = R::Item;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.rest.remaining()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> R::Item {
        let (kept, start, front) =
            (self.rest.kept, self.rest.unread.start, count.min(self.stored.remaining()));
        self.rest.unread.start += count;
        let mut stored = self.stored.read(front);
        inlined(
            #[inline(always)]
            move |index| if index < front { stored(index) } else { unwrap(kept.pass_to(start + index)) },
        )
    }
}

pub struct LazilyCounted<'a, R: Reader>(pub(super) LazilyLent<'a, R>);

impl<R: Reader> Reader for LazilyCounted<'_, R> {
    type Item = ();

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) {
        let (kept, start) = (self.0.kept, self.0.unread.start);
        self.0.unread.start += count;
        inlined(
            #[inline(always)]
            move |index| {
                if !R::REPLAYS && !R::HOLDS {
                    kept.pass_to(start + index);
                }
            },
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        R::REPLAYS || R::HOLDS
    }
}
