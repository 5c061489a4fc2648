//! Sinks that write into the user's slice.

use super::collect::Collect;
use crate::error::{Fault, Length, Name, Outcome};
use crate::numbers::Index;
use crate::state::{Fork, fresh};
use crate::traits::{Finish, Merge, Progress, Sink, State, TrySink};
use alloc::vec::Vec;

pub struct WriteTo<'a, T> {
    pub(crate) name: Name,
    pub(crate) slots: &'a mut [T],
    pub(crate) filled: usize,
    /// The length of the series, if it is known.
    pub(crate) length: Option<usize>,
}

/// A task's elements, which have room until they are joined.
pub struct Gathered<T>(Collect<T>);
fresh!([T] Gathered<T>, |old| Gathered(old.0.fresh()), + Fork);

impl<T> Fork for WriteTo<'_, T> {
    type Part = Gathered<T>;

    fn fork(&self, _position: usize) -> Gathered<T> {
        Gathered(Collect::new(Vec::new()))
    }
}

impl<T> State for Gathered<T> {
    #[inline]
    fn at_most(&mut self, count: usize) {
        self.0.at_most(count);
    }

    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.0.exactly(count);
    }
}

impl<T> TrySink<(), T> for Gathered<T> {
    #[inline(always)]
    fn try_push(&mut self, _: &mut (), element: T) -> Outcome<()> {
        self.0.push(&mut (), element);
        Ok(())
    }
}

impl<T> State for WriteTo<'_, T> {
    #[inline]
    fn at_most(&mut self, _count: usize) {}

    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.length = Some(count);
    }
}

impl<T> TrySink<(), T> for WriteTo<'_, T> {
    #[inline(always)]
    fn try_push(&mut self, _: &mut (), element: T) -> Outcome<()> {
        let room = self.slots.len();
        if self.filled >= room {
            let needed = self.length.map_or(Length::MoreThan(room), Length::Exactly);
            return Err(Fault::NoRoom { output: self.name, room, needed }.into());
        }
        self.slots[self.filled] = element;
        self.filled += 1;
        Ok(())
    }
}

impl<T> Merge<(), Gathered<T>> for WriteTo<'_, T> {
    fn merge(&mut self, _: &mut (), part: Gathered<T>, _: Progress) -> Outcome<()> {
        let mut elements = part.0.vec.into_iter();
        let free = &mut self.slots[self.filled..];
        self.filled += free.len().min(elements.len());
        free.iter_mut().zip(&mut elements).for_each(|(slot, element)| *slot = element);
        elements.try_for_each(|element| self.try_push(&mut (), element))
    }
}

impl<T> Finish<()> for WriteTo<'_, T> {
    type Output = usize;

    #[inline]
    fn finish(self, _: &mut ()) -> usize {
        self.filled
    }
}

pub struct ScatterWith<'a, T>(pub(crate) Name, pub(crate) &'a mut [T]);

impl<T> State for ScatterWith<'_, T> {}

impl<T, V, W: FnMut(&mut T, V), I: Index> TrySink<W, (I, V)> for ScatterWith<'_, T> {
    #[inline(always)]
    fn try_push(&mut self, worker: &mut W, (index, value): (I, V)) -> Outcome<()> {
        if index.position() >= self.1.len() {
            return Err(
                Fault::OutOfBounds { table: self.0, index: index.widen(), length: self.1.len() }.into()
            );
        }
        worker(&mut self.1[index.position()], value);
        Ok(())
    }
}

impl<T, W> Finish<W> for ScatterWith<'_, T> {
    type Output = ();

    #[inline]
    fn finish(self, _: &mut W) {}
}
